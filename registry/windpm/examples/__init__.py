"""The bundled examples, each in its own folder."""

import os
import re
import shutil
import tempfile
from contextlib import suppress
from datetime import date
from pathlib import Path

from windpm_core import InputError
from windpm_core.tables import read_table, read_text, write_workbook
from windpm_core.wording import listed, unknown

_WORKBOOK = "farm.xlsx"
# A file that a manifest shares with another example, as in ../site/curve.csv.
_SHARED = re.compile(r"\.\./[\w-]+/([\w.-]*\w)")


def names() -> list[str]:
    """Return the names of the bundled examples."""
    return sorted({file.parent.name for file in Path(__file__).parent.glob("*/*.toml")})


def example(name: str) -> Path:
    """Find a bundled example. To edit one, copy it with `init`.

    Args:
        name: The example's name, such as "starter", "campaign", "site", "farm50" or "paper-study".

    Returns:
        The path of its manifest, or of its study file if it is a study.

    Raises:
        InputError: No example has this name.
    """
    if name not in names():
        raise InputError(unknown("example", name, names()))
    folder = Path(__file__).parent / name
    return folder / ("study.toml" if (folder / "study.toml").exists() else "windpm.toml")


def init(folder: str | os.PathLike[str], name: str = "starter", *, xlsx: bool = False) -> Path:
    """Copy a bundled example into a folder, to edit it there.

    Args:
        folder: Where the copy goes. It is created if it does not exist.
        name: The example's name, as for `example`.
        xlsx: Whether to put the example's tables in one workbook, farm.xlsx, with a sheet for each.

    Returns:
        The path of the copy's manifest or study file.

    Raises:
        InputError: The example is unknown or has no tables for `xlsx`, the folder cannot be written, or the copy would
            change an existing file. No file is ever overwritten.
    """
    source, folder = example(name), Path(folder)
    with tempfile.TemporaryDirectory() as scratch:
        staged = Path(scratch, name)
        # Work on a writable copy, since an installed example may be read-only.
        _copy(source.parent, staged)
        for manifest in source.parent.glob("*.toml"):
            _bring_shared(manifest, staged)
        if xlsx:
            _into_workbook(staged)
        if taken := [file.as_posix() for file in _files(staged) if _would_change(folder / file, staged / file)]:
            raise InputError(f"{folder}: already has {listed(taken)}; choose another folder, since none is overwritten")
        try:
            _copy(staged, folder)
        except OSError as error:
            raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    return folder / source.name


def _files(folder: Path) -> list[Path]:
    found = (file.relative_to(folder) for file in folder.rglob("*") if file.is_file())
    return sorted(file for file in found if "__pycache__" not in file.parts)


def _copy(source: Path, target: Path) -> None:
    for file in _files(source):
        if not (target / file).exists():
            (target / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source / file, target / file)


def _bring_shared(manifest: Path, staged: Path) -> None:
    """Add the files of other examples that a manifest names to its copy, so that the copy stands alone."""
    text = read_text(manifest)
    for shared in _SHARED.finditer(text):
        shutil.copyfile(manifest.parent / shared[0], staged / shared[1])
    if _SHARED.search(text):
        (staged / manifest.name).write_text(_SHARED.sub(r"\1", text), encoding="utf-8")


def _would_change(old: Path, new: Path) -> bool:
    return os.path.lexists(old) and not (old.is_file() and old.read_bytes() == new.read_bytes())


def _into_workbook(folder: Path) -> None:
    """Move the CSV files that the manifest names into one workbook, and point the manifest at its sheets."""
    manifest = folder / "windpm.toml"
    text = read_text(manifest) if manifest.exists() else ""
    files = [folder / name for name in re.findall(r'"([\w-]+\.csv)"', text) if (folder / name).exists()]
    if not files:
        raise InputError(f"the example '{folder.name}' has no tables of its own to put in a workbook")
    sheets = {}
    for file in dict.fromkeys(files):
        table = read_table(file)
        columns = [map(_typed, column) for column in table.columns]
        sheets[file.stem] = ([_typed(each.text) for each in table.headings], zip(*columns, strict=True))
        text = text.replace(f'"{file.name}"', f'"{_WORKBOOK}#{file.stem}"')
        file.unlink()
    write_workbook(folder / _WORKBOOK, sheets)
    manifest.write_text(text, encoding="utf-8")


def _typed(text: str) -> object:
    """Convert a cell's text to a number or a date where it is one, so that a spreadsheet treats it as such."""
    if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text):
        return float(text)
    with suppress(ValueError):
        return date.fromisoformat(text)
    return text
