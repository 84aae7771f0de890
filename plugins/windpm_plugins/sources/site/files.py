"""Opening a site's files, and finding columns and units in their headers."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import attrs

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_core.tables import Spelling, Table, read_table, resolve_path
from windpm_core.tables.headings import normalised
from windpm_core.wording import listed, unknown

Units = Mapping[str, tuple[str, float]]
"""For each unit's name: a regular expression for its spellings, and its factor to the unit that windpm uses."""

SPEED: Units = {
    "m/s": (r"m ?/ ?s(ec)?|m[ _.]?s(\W*1)?|mps|(m|met(er|re)s?)[ _]per[ _]s(ec|econd)?", 1),
    "km/h": (r"km[ _/]?(h|hr)(\W*1)?|kph|kmph", 1 / 3.6),
    "kn": (r"kn|kts?|knots?|knoten", 1852 / 3600),
    "mph": (r"mp/?h|mi/h", 0.44704),
}
HEIGHT: Units = {"m": (r"m|met(er|re)s?", 1), "cm": ("cm", 0.01), "ft": ("ft|feet", 0.3048)}
POWER: Units = {"MW": ("mw", 1), "kW": ("kw", 1e-3), "W": ("w|watts?", 1e-6)}
_NO_READING = ("mm", "nan", "na", "n/a", "#n/a", "#nv", "n/e", "null", "none", "-", "--", "\N{EN DASH}")


@attrs.define
class Reader:
    """Reads a site's tables, and collects what the user is told about them.

    Args:
        folder: The folder that relative paths start from.
        spelling: The user's settings for numbers, dates and encoding.
        files: The files read so far.
        notes: The warnings so far.
        summary: The lines that `windpm check` prints to say what was read and derived.
    """

    folder: Path
    spelling: Spelling
    files: list[Path] = attrs.field(factory=list)
    tables: list[Table] = attrs.field(factory=list)
    notes: list[str] = attrs.field(factory=list)
    summary: list[str] = attrs.field(factory=list)

    def table(self, name: str, expect: Iterable[str | None], sheet: str) -> Table:
        """Read the table at the path `name`, which must have rows. `sheet` is the sheet to prefer in a workbook."""
        path = resolve_path(self.folder, name)
        table = read_table(path, filter(None, expect), sheets=[sheet], spelling=self.spelling)
        if not len(table):
            raise InputError(f"{table.place}: has no rows under its header")
        self.files.append(table.file)
        self.tables.append(table)
        self.notes += table.notes
        return table


def file_list(files: str | Sequence[str]) -> Sequence[str]:
    """Return a parameter that names one file or several as a sequence."""
    return [files] if isinstance(files, str) else files


def matching_columns(table: Table, pattern: str, unless: str = "^$") -> list[int]:
    """Return the columns whose normalised heading matches the regular expression `pattern` and not `unless`."""
    names = [normalised(each.text) for each in table.headings]
    return [column for column, name in enumerate(names) if re.search(pattern, name) and not re.search(unless, name)]


def choose_column(table: Table, key: str, named: str | None, candidates: Sequence[int], what: str) -> int:
    """Return the column `named` by the parameter `columns.<key>`, or else the only candidate."""
    if named:
        return table.require(named)
    if len(candidates) == 1:
        return candidates[0]
    texts = listed([f"'{table.headings[column].text}'" for column in candidates or range(len(table.headings))])
    cause = f"several columns may be the {what}: {texts}" if candidates else f"has no {what} among {texts}"
    raise InputError(f'{table.place}: {cause}; name the column in [farm], as columns.{key} = "..."')


def stated_unit(text: str, units: Units) -> str | None:
    """Return the unit in a heading's brackets, or else the one among its words, or None."""
    brackets = re.findall(r"[(\[]([^)\]]*)", text)
    for part in brackets or [re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)]:
        for name, (pattern, _) in units.items():
            if re.search(rf"(?<![a-z\d/])(?:{pattern})(?![a-z/])", part.casefold()):
                return name
    return stated_unit(re.sub(r"[(\[][^)\]]*[)\]]?", " ", text), units) if brackets else None


def column_unit(
    table: Table, column: int, key: str, given: str | None, units: Units, default: str | None = None
) -> str:
    """Return the unit `given` by the parameter `units.<key>`, or else the heading's, or else `default`."""
    heading = table.headings[column]
    if given:
        if name := stated_unit(given.casefold(), units):
            return name
        raise InputError(f"[farm] units.{key}: {unknown('unit', given, units)}")
    if name := stated_unit(heading.text, units) or (None if heading.unit else default):
        return name
    choices = " or ".join(f'"{name}"' for name in units)
    raise InputError(
        f"{table.place}: the unit of '{heading.text}' is unclear; "
        f"put it in the heading, in brackets, or set units.{key} = {choices} in [farm]"
    )


def measurements(table: Table, column: int) -> Floats:
    """Read a column of numbers, with NaN for empty cells and for markers such as `MM` or `n/a`."""
    missing = {text for text in set(table.columns[column]) if text.casefold() in _NO_READING}
    return table.numbers(column, blanks=True, missing=missing)
