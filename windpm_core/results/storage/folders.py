"""Replacing some of a folder's files all at once, and leaving its other files alone.

The new files are written to a hidden draft. A new folder is that draft, renamed. In a folder that exists, renaming the
draft to `_READY` decides the change, and whoever finds it there after a kill completes it.
"""

import ctypes
import os
import shutil
import sys
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_DRAFT, _READY = ".windpm-draft", ".windpm-ready"
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep", "lost+found")


@contextmanager
def drafting(folder: Path, obsolete: Collection[str] = ()) -> Iterator[Path]:
    """An empty folder whose files reach `folder` if the block ends well. The `obsolete` ones go, renewed or not."""
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    with _locked(folder.parent):
        for leftover in (_beside(folder), folder / _DRAFT):
            shutil.rmtree(leftover, ignore_errors=True)
        _complete(folder)
        draft = folder / _DRAFT if folder.exists() else _beside(folder)
        draft.mkdir()
        try:
            yield draft
            _flush(draft)
            if draft.parent != folder:
                draft.rename(folder)
                return
            with _out_of_sight(folder) as hidden:
                (hidden / _DRAFT).rename(hidden / _READY)
                for name in (name for name in obsolete if not (hidden / _READY / name).exists()):
                    (hidden / name).unlink(missing_ok=True)
                _complete(hidden)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def recover(folder: Path) -> None:
    """Complete a change that was decided when its process was killed."""
    if (folder / _READY).is_dir():
        with _locked(folder.resolve().parent):
            _complete(folder)


def is_vacant(folder: Path) -> bool:
    """Whether the folder holds nothing that a user put there."""
    return all(entry.name in (_DRAFT, *_LITTER) for entry in folder.iterdir())


def _beside(folder: Path) -> Path:
    return folder.with_name(f".{folder.name[:200]}{_DRAFT}")


def _complete(folder: Path) -> None:
    ready = folder / _READY
    if ready.is_dir():
        for file in sorted(entry for entry in ready.rglob("*") if not entry.is_dir()):
            target = folder / file.relative_to(ready)
            target.parent.mkdir(parents=True, exist_ok=True)
            file.replace(target)
        shutil.rmtree(ready)


def _flush(draft: Path) -> None:
    """Some file systems tell of a full disk only now, and a power cut must not leave names without contents."""
    for file in (entry for entry in draft.rglob("*") if entry.is_file()):
        with file.open("r+b" if sys.platform == "win32" else "rb") as stream:
            os.fsync(stream.fileno())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Writers take turns, where the system has locks."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


@contextmanager
def _out_of_sight(folder: Path) -> Iterator[Path]:
    """Where the system can, a hard-linked copy stands in meanwhile, so that no program ever sees old and new mixed.

    The folder itself comes back, as a shell may be inside it.
    """
    aside = _beside(folder)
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
    """Swap two names in one step, which Python has no call for."""
    at_working_folder, exchange = -100, 2
    call = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if not call or call(at_working_folder, bytes(first), at_working_folder, bytes(second), exchange):
        raise OSError(f"cannot exchange {first} and {second}")
