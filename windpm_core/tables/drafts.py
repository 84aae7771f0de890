"""Drafts: files are written in a hidden folder and then moved into place, so that a failure spares the old ones.

`tempfile` is of no use here. On Windows, its folders are private to their owner, and a file that is moved out of one
stays so. Before Python 3.13, it also retries almost for ever in a folder that denies access.
"""

import os
import re
import shutil
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from windpm_core.errors import InputError

# Windows limits a path to 260 characters, so a draft's name is only this and four more.
DRAFT_PREFIX = ".wpm"
_LONGEST_WINDOWS_FOLDER = 247
WINDOWS_DEVICE = re.compile(r"^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.IGNORECASE)
# On Windows, a virus scanner or a synchronising program holds a new file for a moment. These are seconds.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8) if sys.platform == "win32" else ()


@contextmanager
def replacing(file: Path) -> Iterator[Path]:
    """Yield a temporary path with the same file name. It replaces `file` if the block ends without an error."""
    target = file.resolve()
    with ExitStack() as stack:
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(taking_turns(target.parent))
            draft = stack.enter_context(draft_folder(draft_beside(target))) / file.name
            draft.touch()  # A name that the system refuses is not the writer's fault.
            draft.unlink()
        except OSError as error:
            raise InputError(f"{file}: cannot be written: {why_refused(error)}") from None
        yield draft
        with naming_if_refused(file):
            move(draft, target)


def draft_beside(target: Path) -> Path:
    """Return the path of a draft folder next to `target`. It is the same each time, so that leftovers are found."""
    return target.parent / f"{DRAFT_PREFIX}{zlib.crc32(os.fsencode(target.name)) & 0xFFFF:04x}"


@contextmanager
def draft_folder(path: Path) -> Iterator[Path]:
    """Yield an empty folder with the usual permissions, in place of any leftover, and delete it afterwards."""
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir()
    try:
        yield path
    finally:
        shutil.rmtree(path, ignore_errors=True)


@contextmanager
def taking_turns(folder: Path) -> Iterator[None]:
    """Hold an exclusive lock on the folder, where the system supports it."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


def move(source: Path, target: Path) -> None:
    """Rename a file over another, or a folder to a free name."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


@contextmanager
def naming_if_refused(file: Path) -> Iterator[None]:
    """Turn a failure to replace `file` into an `InputError` that names it. The system's own error names the draft."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot replace {file}: {why_refused(error)}{advice_to_close(error)}") from None


def advice_to_close(error: OSError) -> str:
    """Return the ending of a message about a file that exists. Windows denies access to one that is in use."""
    return "; if it is open in Excel or another program, close it" if isinstance(error, PermissionError) else ""


def why_refused(error: OSError) -> str:
    """Return why a write failed, in other words where the system's would mislead."""
    if isinstance(error, FileExistsError):
        return f"{error.filename} is in the way"
    if isinstance(error, FileNotFoundError) and len(str(error.filename)) > _LONGEST_WINDOWS_FOLDER:
        return "the path is too long, as Windows allows 260 characters; choose a shorter one"
    return error.strerror or str(error)
