"""Printing a command so that the user can paste it into their shell."""

import os
import re
import shlex
import sys


def shell_command(*words: str) -> str:
    """Join the words, with the quotes of a POSIX shell, or on Windows with those of cmd and PowerShell."""
    return " ".join(map(_windows_word, words)) if sys.platform == "win32" else shlex.join(words)


def _windows_word(word: str) -> str:
    if re.fullmatch(r"[\w./\\:-]+", word):
        return word
    # Both shells take double quotes, but PowerShell still expands $ and ` in them. Only cmd sets PROMPT.
    if re.search(r"[$`]", word) and "PROMPT" not in os.environ:
        return "'{}'".format(word.replace("'", "''"))
    return f'"{word}"'
