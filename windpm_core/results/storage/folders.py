"""Atomic replacement of some of a folder's files, which leaves its other files alone.

The new files are first written to a hidden draft folder. If the target does not exist, the draft is renamed to it.
Otherwise, renaming the draft to `_READY` commits the change, and its files are then moved into place. If the process
is killed after the commit, the next reader or writer finds `_READY` and finishes the move. If a file cannot be
replaced, as when Excel has it open, the moves and the commit are undone.
"""

import ctypes
import os
import shutil
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from windpm_core.errors import InputError
from windpm_core.results.storage.record import SCHEDULES
from windpm_core.tables.drafts import DRAFT_PREFIX, draft_beside, draft_folder, move, naming_if_refused, taking_turns

_DRAFT, _READY = f"{DRAFT_PREFIX}-new", f"{DRAFT_PREFIX}-set"
# What version 0.1.0 may have left behind.
_FORMER_DRAFT, _FORMER_READY = ".windpm-draft", ".windpm-ready"
_SYSTEM_FILES = (".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep", "lost+found")


@contextmanager
def drafting(folder: Path, obsolete: Collection[str] = ()) -> Iterator[Path]:
    """Yield an empty draft folder. Its files move to `folder` if the block ends without an error.

    Files named in `obsolete` are then deleted from `folder`, unless the draft replaces them.

    Raises:
        InputError: One of the folder's files cannot be replaced. They are then all as they were.
    """
    place = folder.resolve()
    place.parent.mkdir(parents=True, exist_ok=True)
    with _draft_for(place) as draft:
        _finish_moves(folder)
        yield draft
        _flush(draft)
        if draft.parent != place:
            move(draft, place)
            return
        with _swapped_for_copy(place) as hidden:
            _commit(hidden, obsolete, shown=folder)


def try_writing(folder: Path) -> None:
    """Write a small file at a path as long as the longest in a result's draft, and leave nothing behind."""
    place = folder.resolve()
    missing = [path for path in (place, *place.parents) if not path.exists()]
    with _draft_for(missing[-1] if missing else place) as draft:
        probe = draft.joinpath(*(path.name for path in reversed(missing)), SCHEDULES)
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.write_bytes(b"probe")


def recover(folder: Path) -> None:
    """Finish a change that was committed by a process that was then killed."""
    if (folder / _READY).is_dir() or (folder / _FORMER_READY).is_dir():
        with taking_turns(folder.resolve().parent):
            _finish_moves(folder)


def is_vacant(folder: Path) -> bool:
    """Return whether the folder holds no files of the user's."""
    drafts = (DRAFT_PREFIX, _FORMER_DRAFT)
    return all(entry.name.startswith(drafts) or entry.name in _SYSTEM_FILES for entry in folder.iterdir())


@contextmanager
def _draft_for(folder: Path) -> Iterator[Path]:
    """Yield a draft folder in `folder`, or beside it if it does not exist. Other writers wait meanwhile."""
    with taking_turns(folder.parent):
        for leftover in (draft_beside(folder), folder / _FORMER_DRAFT):
            shutil.rmtree(leftover, ignore_errors=True)
        with draft_folder(folder / _DRAFT if folder.exists() else draft_beside(folder)) as draft:
            yield draft


def _commit(folder: Path, obsolete: Collection[str], shown: Path) -> None:
    """Move all of the draft's files into `folder`, or none. Messages call the folder `shown`.

    At every step, also of the undoing, `_READY` holds each new file that is not in place. So `recover` can finish.
    """
    ready = folder / _READY
    move(folder / _DRAFT, ready)
    names = dict.fromkeys([*map(Path, obsolete), *_files(ready)])
    with draft_folder(folder / _DRAFT) as kept:
        ways_back = [(ready, kept / _READY)]
        try:
            for name in names:
                with naming_if_refused(shown / name):
                    ways_back += _replace_file(folder / name, ready / name, kept / name)
        except InputError:
            for source, target in reversed(ways_back):
                move(source, target)
            raise
    shutil.rmtree(ready, ignore_errors=True)


def _replace_file(target: Path, new: Path, kept: Path) -> list[tuple[Path, Path]]:
    """Move `new` over `target`, or delete `target` if there is no `new`. Return the moves that undo it, last first."""
    ways_back = []
    if os.path.lexists(target):
        kept.parent.mkdir(parents=True, exist_ok=True)
        # A copy, because Windows cannot delete a link to a file that is in use.
        shutil.copyfile(target, kept, follow_symlinks=False)
        ways_back.append((kept, target))
    if not os.path.lexists(new):
        target.unlink(missing_ok=True)
        return ways_back
    _move_file(new, target)
    return [*ways_back, (target, new)]


def _finish_moves(folder: Path) -> None:
    """Move the files of a committed draft into place, if there is one."""
    for ready in filter(Path.is_dir, (folder / _FORMER_READY, folder / _READY)):
        for name in _files(ready):
            with naming_if_refused(folder / name):
                _move_file(ready / name, folder / name)
        shutil.rmtree(ready, ignore_errors=True)


def _move_file(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    move(source, target)


def _files(folder: Path) -> list[Path]:
    """Return the relative paths of all files below the folder."""
    return sorted(entry.relative_to(folder) for entry in folder.rglob("*") if not entry.is_dir())


def _flush(draft: Path) -> None:
    """Force the files to disk, so that a power cut leaves no empty files and a full disk shows before the commit."""
    for file in (entry for entry in draft.rglob("*") if entry.is_file()):
        with file.open("r+b" if sys.platform == "win32" else "rb") as stream:
            os.fsync(stream.fileno())


@contextmanager
def _swapped_for_copy(folder: Path) -> Iterator[Path]:
    """Yield the folder under a hidden name, while a hard-linked copy takes its place.

    Other programs then never see a mix of old and new files. The original is swapped back afterwards, because it may
    be a shell's working directory. If the system cannot swap folders, the folder is yielded under its own name.
    """
    aside, hidden = draft_beside(folder), folder
    with ExitStack() as stack:
        if _renameat2():
            stack.callback(shutil.rmtree, aside, ignore_errors=True)
            with suppress(OSError):
                without_draft = shutil.ignore_patterns(_DRAFT)
                shutil.copytree(folder, aside, symlinks=True, ignore=without_draft, copy_function=os.link)
                _exchange(folder, aside)
                stack.callback(_exchange, folder, aside)
                hidden = aside
        yield hidden


def _renameat2() -> Callable[..., int] | None:
    """Return Linux's `renameat2`, which Python does not wrap, or None on other systems."""
    return getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None


def _exchange(first: Path, second: Path) -> None:
    """Swap two paths atomically."""
    at_working_folder, exchange = -100, 2  # AT_FDCWD and RENAME_EXCHANGE
    if not (call := _renameat2()) or call(at_working_folder, bytes(first), at_working_folder, bytes(second), exchange):
        raise OSError(f"cannot exchange {first} and {second}")
