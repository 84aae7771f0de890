"""Writing a result folder through the exporters, and opening one."""

import errno
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from windpm.assembly import PathLike
from windpm.discovery import installed
from windpm.interrupts import holding_ctrl_c, stopping_on_ctrl_c
from windpm.parameters import configured
from windpm_core import Exporter, InputError, PluginError, Result, Run, WindpmError
from windpm_core.errors import blamed_on
from windpm_core.model.plugin import check_takes_jobs
from windpm_core.results.storage import FILES, RECORD, read_document, read_result
from windpm_core.results.storage.folders import drafting, is_vacant, recover, try_writing
from windpm_core.tables.drafts import advice_to_close, naming_if_refused, why_refused

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def open_result(folder: PathLike) -> Result:
    """Read a result folder. It needs neither the inputs nor the plugins that it was solved with.

    Args:
        folder: The result folder, or one of the result's files in it, such as result.json.

    Raises:
        InputError: The folder cannot be read, or holds no result, a damaged one, or one in a newer format.
    """
    path = Path(folder)
    if path.name in FILES and path.is_file():
        path = path.parent
    recover(path)
    try:
        return read_result(path)
    except OSError as error:
        raise InputError(f"cannot read {error.filename or path}: {error.strerror}{advice_to_close(error)}") from None


def check_destination(out: Path) -> None:
    """Refuse a folder that cannot be written, or that holds something other than a result."""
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
        with naming_if_refused(file):
            # On Windows, this fails while a spreadsheet has the file open.
            file.open("r+b").close()


def check_writable(out: Path) -> None:
    """Refuse a folder that cannot be written. Permissions do not show a full disk, so this tries a write."""
    try:
        nearest = next(path for path in (out, *out.absolute().parents) if path.is_symlink() or path.exists())
        if not nearest.is_dir():
            raise InputError(f"cannot write to {out}: {nearest} is not a folder")
        try_writing(out)
    except OSError as error:
        raise InputError(f"cannot write to {out}: {why_refused(error)}") from None


def save(result: Result, out: PathLike, *, exporters: Iterable[Exporter] = ()) -> Path:
    """Write a result folder, completely or not at all.

    An earlier result in the folder is replaced. Other files in it stay.

    Args:
        result: What `solve`, `replan` or `open_result` returned.
        out: The result folder. It must be new, empty or an earlier result's.
        exporters: Exporters to run in addition to the result's files and its report, such as `Setup.exporters`.

    Returns:
        The path of the folder.

    Raises:
        InputError: The folder cannot be written, or holds something else. The plans are then saved in a temporary
            folder if possible, and the message names it.
        PluginError: The report or one of `exporters` failed, or does not take the farm's jobs. Everything else has
            been saved.
    """
    folder = Path(out)
    with holding_ctrl_c():
        try:
            check_destination(folder)
            with drafting(folder, FILES) as draft:
                _export(_installed("files"), result, draft)
                failures, interrupted = _run_exporters(draft, result, exporters)
        except (InputError, OSError) as error:
            cause = f"cannot write to {folder}: {why_refused(error)}" if isinstance(error, OSError) else error
            raise InputError(f"{cause}{_save_elsewhere(result)}") from None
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
    """Run one exporter. A full disk is raised as an `OSError`, since it is not the plugin's fault."""
    check_takes_jobs(result.farm, [exporter])
    try:
        with blamed_on(exporter.name):
            exporter.write(result, draft)
    except PluginError as error:
        if isinstance(error.__cause__, OSError) and error.__cause__.errno in _DISK_FULL:
            raise error.__cause__ from None
        raise


def _run_exporters(draft: Path, result: Result, exporters: Iterable[Exporter]) -> tuple[list[str], bool]:
    """Write the report and the other exporters' files. Return the failures, and whether Ctrl-C was pressed."""
    given = [exporter for exporter in exporters if exporter.name != "files"]
    failures, run = [], Run()
    # None stands for the default report, which Ctrl-C does not stop.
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


def _save_elsewhere(result: Result) -> str:
    """Try to save the result in a temporary folder, so that a long search is not lost. Return the message's ending."""
    spare = None
    try:
        spare = Path(tempfile.mkdtemp(prefix="windpm-result-"))
        _export(_installed("files"), result, spare)
    except (OSError, WindpmError):
        if spare:
            shutil.rmtree(spare, ignore_errors=True)
        return ""
    return f"; the plans are in {spare} instead"
