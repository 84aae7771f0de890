"""Writing a result folder through the exporters, and opening one."""

import errno
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from windpm.assembly import PathLike
from windpm.discovery import installed
from windpm.interrupts import holding_ctrl_c, stopping_on_ctrl_c
from windpm.parameters import configured
from windpm_core import Exporter, InputError, PluginError, Result, Run, WindpmError
from windpm_core.errors import blamed_on
from windpm_core.results.storage import FILES, RECORD, read_document, read_result
from windpm_core.results.storage.folders import drafting, is_vacant, recover

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def open_result(folder: PathLike) -> Result:
    """Read a result folder. It needs neither the inputs nor the plugins that it was solved with."""
    path = Path(folder)
    if path.name in FILES and path.is_file():
        path = path.parent
    recover(path)
    return read_result(path)


def check_destination(out: Path) -> None:
    """Refuse a place that a result cannot be written to, or that holds something else."""
    check_writable(out)
    recover(out)
    if not out.exists() or is_vacant(out):
        return
    if not (out / RECORD).exists():
        raise InputError(f"{out} holds files and is not a result, so it is left alone; name a new or empty folder")
    try:
        read_document(out)
    except InputError as error:
        raise InputError(f"{error}; {out} is left alone, so name another folder") from None
    for file in (out / name for name in FILES if (out / name).exists()):
        try:
            # On Windows, this fails while a spreadsheet has the file open.
            file.open("r+b").close()
        except OSError as error:
            raise InputError(f"cannot replace {file}: {error.strerror}; close it, or name another folder") from None


def check_writable(out: Path) -> None:
    """By trying, since permission bits say nothing of a full or read-only disk."""
    try:
        nearest = next(path for path in (out, *out.absolute().parents) if path.is_symlink() or path.exists())
        if not nearest.is_dir():
            raise InputError(f"cannot write to {out}: {nearest} is not a folder")
        for name in out.absolute().parts[len(nearest.absolute().parts) :]:
            with suppress(FileNotFoundError):  # What is left is a name that the disk cannot take.
                (nearest / name).stat()
        with tempfile.TemporaryFile(dir=nearest, buffering=0) as probe:
            probe.write(b"probe")
    except OSError as error:
        raise InputError(f"cannot write to {out}: {error.strerror}") from None


def save(result: Result, out: PathLike, *, exporters: Iterable[Exporter] = ()) -> Path:
    """Write a result folder, whole or not at all. Other files in it stay.

    If the report or one of `exporters` fails, the rest is saved and then `PluginError` is raised.
    """
    folder = Path(out)
    with holding_ctrl_c():
        try:
            check_destination(folder)
            with drafting(folder, FILES) as draft:
                _export(_installed("files"), result, draft)
                failures, interrupted = _add_to(draft, result, exporters)
        except (InputError, OSError) as error:
            cause = f"cannot write to {folder}: {error.strerror or error}" if isinstance(error, OSError) else error
            raise InputError(f"{cause}{_rescued(result)}") from None
    if interrupted:
        raise KeyboardInterrupt
    if failures:
        raise PluginError("\n".join([*failures, f"the rest of the result is saved in {folder}"]))
    return folder


def _installed(name: str) -> Exporter:
    exporter = configured(installed().find(name, "exporter").plugin, {}, name)
    assert isinstance(exporter, Exporter)
    return exporter


def _export(exporter: Exporter, result: Result, draft: Path) -> None:
    try:
        with blamed_on(exporter.name):
            exporter.write(result, draft)
    except PluginError as error:
        if isinstance(error.__cause__, OSError) and error.__cause__.errno in _NO_ROOM:
            raise error.__cause__ from None
        raise


def _add_to(draft: Path, result: Result, exporters: Iterable[Exporter]) -> tuple[list[str], bool]:
    """The report and the other exporters' files. Returns what failed, and whether Ctrl-C came."""
    given = [exporter for exporter in exporters if exporter.name != "files"]
    failures, run = [], Run()
    for exporter in given if any(each.name == "report" for each in given) else [None, *given]:
        before, done = set(draft.iterdir()), False
        try:
            if exporter is None:
                _export(_installed("report"), result, draft)
                done = True
            else:
                # Ctrl-C must be able to end an exporter that hangs.
                with stopping_on_ctrl_c(run):
                    _export(exporter, result, draft)
                    done = True
        except WindpmError as error:
            failures.append(str(error))
        for partial in set() if done else set(draft.iterdir()) - before:
            shutil.rmtree(partial) if partial.is_dir() else partial.unlink()
    return failures, run.interrupted


def _rescued(result: Result) -> str:
    """A search may have taken hours, and the temporary folder may be on another disk."""
    spare = None
    try:
        spare = Path(tempfile.mkdtemp(prefix="windpm-result-"))
        _export(_installed("files"), result, spare)
    except (OSError, WindpmError):
        if spare:
            shutil.rmtree(spare, ignore_errors=True)
        return ""
    return f"; the plans are in {spare} instead"
