"""Atomic replacement of some of a folder's files, which leaves its other files alone.

The new files are first written to a hidden draft folder. If the target does not exist, the draft is renamed to it.
Otherwise, renaming the draft to `_READY` commits the change, and its files are then moved into place. If the process
is killed after the commit, the next reader or writer finds `_READY` and finishes the move.
"""

import ctypes
import os
import shutil
import sys
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_DRAFT, _READY = ".windpm-draft", ".windpm-ready"
_SYSTEM_FILES = (".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep", "lost+found")


@contextmanager
def drafting(folder: Path, obsolete: Collection[str] = ()) -> Iterator[Path]:
    """Yield an empty draft folder. Its files move to `folder` if the block ends without an error.

    Files named in `obsolete` are then deleted from `folder`, unless the draft replaces them.
    """
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    with _locked(folder.parent):
        for leftover in (_sibling_path(folder), folder / _DRAFT):
            shutil.rmtree(leftover, ignore_errors=True)
        _apply_ready(folder)
        draft = folder / _DRAFT if folder.exists() else _sibling_path(folder)
        draft.mkdir()
        try:
            yield draft
            _flush(draft)
            if draft.parent != folder:
                draft.rename(folder)
                return
            with _swapped_for_copy(folder) as hidden:
                (hidden / _DRAFT).rename(hidden / _READY)
                for name in (name for name in obsolete if not (hidden / _READY / name).exists()):
                    (hidden / name).unlink(missing_ok=True)
                _apply_ready(hidden)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def recover(folder: Path) -> None:
    """Finish a change that was committed by a process that was then killed."""
    if (folder / _READY).is_dir():
        with _locked(folder.resolve().parent):
            _apply_ready(folder)


def is_vacant(folder: Path) -> bool:
    """Return whether the folder holds no files of the user's."""
    return all(entry.name in (_DRAFT, *_SYSTEM_FILES) for entry in folder.iterdir())


def _sibling_path(folder: Path) -> Path:
    """Return the path of a hidden temporary folder next to `folder`."""
    return folder.with_name(f".{folder.name[:200]}{_DRAFT}")


def _apply_ready(folder: Path) -> None:
    """Move the files of a committed draft into place, if there is one."""
    ready = folder / _READY
    if ready.is_dir():
        for file in sorted(entry for entry in ready.rglob("*") if not entry.is_dir()):
            target = folder / file.relative_to(ready)
            target.parent.mkdir(parents=True, exist_ok=True)
            file.replace(target)
        shutil.rmtree(ready)


def _flush(draft: Path) -> None:
    """Force the files to disk, so that a power cut leaves no empty files and a full disk shows before the commit."""
    for file in (entry for entry in draft.rglob("*") if entry.is_file()):
        with file.open("r+b" if sys.platform == "win32" else "rb") as stream:
            os.fsync(stream.fileno())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold an exclusive lock on the folder, where the system supports it, so that writers take turns."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


@contextmanager
def _swapped_for_copy(folder: Path) -> Iterator[Path]:
    """Yield the folder under a hidden name, while a hard-linked copy takes its place.

    Other programs then never see a mix of old and new files. The original is swapped back afterwards, because it may
    be a shell's working directory. If the system cannot swap folders, the folder is yielded under its own name.
    """
    aside = _sibling_path(folder)
    try:
        shutil.copytree(folder, aside, symlinks=True, ignore=shutil.ignore_patterns(_DRAFT), copy_function=os.link)
        _exchange(folder, aside)
    except OSError:
        exchanged = False
    else:
        exchanged = True
    try:
        yield aside if exchanged else folder
        if exchanged:
            _exchange(folder, aside)
    finally:
        shutil.rmtree(aside, ignore_errors=True)


def _exchange(first: Path, second: Path) -> None:
    """Swap two paths atomically with Linux's `renameat2`, which Python does not wrap."""
    at_working_folder, exchange = -100, 2  # AT_FDCWD and RENAME_EXCHANGE
    call = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if not call or call(at_working_folder, bytes(first), at_working_folder, bytes(second), exchange):
        raise OSError(f"cannot exchange {first} and {second}")
