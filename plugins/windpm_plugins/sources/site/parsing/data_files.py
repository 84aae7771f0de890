"""A file of weather, prices or a power curve: finding its columns and their units, with the user's settings."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

import attrs

from windpm_core import InputError
from windpm_core.arrays import Floats
from windpm_core.tables import Table
from windpm_core.tables.headings import normalised
from windpm_core.wording import listed, unknown
from windpm_plugins.sources.site.parsing.statements import Statements, statements
from windpm_plugins.sources.site.parsing.units import UNCLEAR, Quantity, Unit, given_unit, label_unit, title_unit
from windpm_plugins.sources.site.settings import File, Settings

_NO_READING = ("mm", "nan", "na", "n/a", "#n/a", "#nv", "n/e", "null", "none", "-", "--", "\N{EN DASH}")
UNIT_COLUMN = r"(?<!per)(?:units?|uom|einheit|enhed|eenheid)(?:ofmeasure(?:ment)?|name)?$"


@attrs.define(eq=False)
class DataFile:
    """An opened file, with the settings that apply to it.

    Args:
        site: The site, whose `columns` and `units` apply where the file has none of its own.
        key: The parameter that names the file, such as "prices".
        own: The file's own settings.
        table: The rows that hold its data.
        below: The rows of text between its header and its data, and a row of the units that its cells had.
        asked: The settings that were looked up, such as "units.wind".
        overridden: For each key of the site's `units` that applied, the unit that the file states, if any.
    """

    site: Settings
    key: str
    own: File
    table: Table
    below: list[list[str]]
    asked: set[str] = attrs.field(factory=set)
    overridden: dict[str, Unit | None] = attrs.field(factory=dict)

    @property
    def name(self) -> str:
        """The file's name, without its folder."""
        return self.table.file.name

    def setting(self, kind: str, key: str) -> str | None:
        """Return the entry `key` of the file's "columns" or "units", or else that of the site's."""
        if own := getattr(getattr(self.own, kind), key):
            self.asked.add(f"own {kind}.{key}")
            return str(own)
        if (self.key, key) == ("power_curve", "wind"):
            return None  # The site's settings for the wind are those of the weather.
        self.asked.add(f"{kind}.{key}")
        shared: str | None = getattr(getattr(self.site, kind), key)
        return shared

    def about(self, *columns: int) -> Statements:
        """Return the texts that describe these columns."""
        return statements(self.table, self.below, columns)

    def matching(self, pattern: str, unless: str = "(?!)") -> list[int]:
        """Return the columns whose normalised heading matches the regular expression `pattern` and not `unless`."""
        return list(_matching(tuple(each.text for each in self.table.headings), pattern, unless))

    def described(self, pattern: str, unless: str = "(?!)") -> list[int]:
        """Return the columns that match, as for `matching`, by a row under the header or a legend above it."""
        about = (self.about(column) for column in range(len(self.table.headings)))
        texts = [normalised(" ".join([*each.labels, *each.legends])) for each in about]
        return [at for at, text in enumerate(texts) if re.search(pattern, text) and not re.search(unless, text)]

    def filled(self, columns: Sequence[int]) -> list[int]:
        """Leave out the columns that have no reading, unless that leaves none."""
        cells = self.table.columns
        return [at for at in columns if any(text and text.casefold() not in _NO_READING for text in cells[at])] or [
            *columns
        ]

    def named(self, key: str) -> int | None:
        """Return the column that `columns.<key>` names. The site's entry applies only if the file has that heading."""
        if not (heading := self.setting("columns", key)):
            return None
        return self.table.require(heading) if getattr(self.own.columns, key) else self.table.find(heading)

    def choose(self, key: str, candidates: Sequence[int], noun: str) -> int:
        """Return the column that `columns.<key>` names, or else the only candidate that has readings."""
        if (column := self.named(key)) is not None:
            return column
        if len(candidates := self.filled(candidates)) == 1:
            return candidates[0]
        if heading := self.setting("columns", key):
            return self.table.require(heading)
        headings = self.table.headings
        texts = listed([f"'{headings[column].text}'" for column in candidates or range(len(headings))])
        cause = f"several columns may be the {noun}: {texts}" if candidates else f"has no {noun} among {texts}"
        raise InputError(f"{self.table.place}: {cause}; {self.column_advice(key)}")

    def example(self, kind: str, key: str, value: str = "...") -> str:
        """Show how the manifest sets an entry of "columns", "units" or "rows" for this file."""
        if kind == "rows" or getattr(getattr(self.own, kind), key) or (self.key, key) == ("power_curve", "wind"):
            return self.own_example(kind, f'{{ {key} = "{value}" }}')
        return f'{kind}.{key} = "{value}"'

    def own_example(self, key: str, value: str) -> str:
        """Show how the manifest gives this file a setting of its own. `value` is written in TOML."""
        return f'{self.key} = {{ file = "{self.own.file}", {key} = {value} }}'

    def column_advice(self, key: str) -> str:
        """Say what to do about a column that is missing or ambiguous."""
        return f"name the column in [farm], as {self.example('columns', key)}"

    def missing_unit_advice(self, key: str) -> str:
        """Say how to state a column's unit."""
        return f"put it in the heading, in brackets, or set {self.example('units', key)} in [farm]"

    def unit_advice(self, key: str) -> str:
        """Say how to correct the unit in which a column was read."""
        return f"set its true unit in [farm], as {self.example('units', key)}"

    def zone_advice(self) -> str:
        """Say how to state the time zone of this file."""
        return "set the file's zone in [farm], as " + self.own_example("timezone", '"..."')

    def value_of(self, pattern: str) -> str:
        """Return what a column such as `Unit` says of all rows, or an empty text. `pattern` matches its heading."""
        for column in self.matching(pattern):
            values = [text for text in dict.fromkeys(self.table.columns[column]) if text]
            if len({text.casefold() for text in values}) > 1:
                raise InputError(f"{self.table.place}: {self.mixture([column])}")
            if values:
                return values[0]
        return ""

    def mixture(self, columns: Sequence[int]) -> str:
        """Say that some columns tell several series apart, and how to choose one."""
        values = {
            self.table.headings[at].text: [*filter(None, dict.fromkeys(self.table.columns[at]))] for at in columns
        }
        kinds = " and ".join(f"'{heading}' ({listed(texts, 6)})" for heading, texts in values.items())
        rows = ", ".join(f'"{heading}" = "{texts[0]}"' for heading, texts in values.items())
        example = self.own_example("rows", f"{{ {rows} }}")
        return f"its rows differ in {kinds}; choose one series in [farm], as {example}"

    def unit(self, column: int, quantity: Quantity, default: str | None = None) -> Unit:
        """Return the unit that `units` sets, or else the one that the file states, or else `default`."""
        key = quantity.key
        if given := self.setting("units", key):
            if not (unit := given_unit(given, quantity)):
                raise InputError(f"[farm] units.{key}: {unknown('unit', given, quantity.units)}")
            if not getattr(self.own.units, key):
                self.overridden[key] = label_unit(self.table.headings[column].text, quantity)
            return unit
        unit = self.stated_unit(column, quantity) or given_unit(default or "", quantity)
        if unit is None or unit is UNCLEAR:
            heading = self.table.headings[column].text
            raise InputError(
                f"{self.table.place}: the unit of {f'{heading!r}' if heading else f'the {quantity.noun}'} is unclear; "
                f"{self.missing_unit_advice(key)}, with one of {listed(list(quantity.units))}"
            )
        return unit

    def stated_unit(self, column: int, quantity: Quantity) -> Unit | None:
        """Return the unit that the file states nearest to the column, which may be `UNCLEAR`."""
        return next(filter(None, self._stated_units(column, quantity)), None)

    def _stated_units(self, column: int, quantity: Quantity) -> Iterator[Unit | None]:
        about = self.about(column)
        labelled = [unit for text in about.labels if (unit := label_unit(text, quantity))]
        clear = [unit for unit in labelled if unit is not UNCLEAR]
        if any(unit != clear[0] for unit in clear):
            yield UNCLEAR
        yield from (*clear, *labelled)
        name = re.escape(normalised(self.table.headings[column].text))
        if cell := self.value_of(rf"^(?:{name}|.*(?:{quantity.topic}).*|measure(?:ment)?)?{UNIT_COLUMN}"):
            yield label_unit(f"({cell})", quantity)
        yield title_unit([f"{quantity.noun} {line}" for line in about.legends], quantity)
        yield title_unit(about.titles, quantity)

    def measurements(self, column: int) -> Floats:
        """Read a column of numbers, with NaN for empty cells and for markers such as `MM` or `n/a`."""
        missing = {text for text in set(self.table.columns[column]) if text.casefold() in _NO_READING}
        return self.table.numbers(column, blanks=True, missing=missing)


@lru_cache(maxsize=256)
def _matching(headings: tuple[str, ...], pattern: str, unless: str) -> tuple[int, ...]:
    """This is cached, since an ensemble's members and each day's forecast have the same headings."""
    names = map(normalised, headings)
    return tuple(at for at, name in enumerate(names) if re.search(pattern, name) and not re.search(unless, name))


def require_named(files: Sequence[DataFile], key: str) -> None:
    """Refuse an entry of the site's `columns` if none of the files that it is meant for has that heading."""
    meant = [file for file in files if not getattr(file.own.columns, key)]
    heading = meant and getattr(meant[0].site.columns, key)
    if heading and all(file.table.find(heading) is None for file in meant):
        meant[0].table.require(heading)


def _entries(owner: Settings | File, kind: str, ignore: Sequence[str]) -> list[str]:
    """Return the entries of "columns" or "units" that are set and not ignored, such as "units.wind"."""
    entries = [f"{kind}.{key}" for key, value in attrs.asdict(getattr(owner, kind)).items() if value]
    return [entry for entry in entries if kind not in ignore and entry not in ignore]


def unused_settings(site: Settings, files: Sequence[DataFile]) -> Iterator[str]:
    """Yield a note for each entry of `columns` and `units` that had no effect, or more effect than may be meant."""
    asked = {"columns.turbine"}.union(*(file.asked for file in files))
    for kind in ("columns", "units"):
        for entry in _entries(site, kind, site.ignore):
            if entry not in asked:
                yield f"{entry} has no effect, since it applies to no file that is read"
        for file in files:
            for entry in _entries(file.own, kind, site.ignore):
                if f"own {entry}" not in file.asked:
                    yield f"{file.name}: its {entry} has no effect, since no such column is read from it"
    for file in files:
        for key, stated in file.overridden.items():
            differ = any(other.overridden.get(key, stated) != stated for other in files)
            if differ and stated and stated is not UNCLEAR and stated.name not in getattr(site.units, key):
                yield (
                    f"{file.name}: units.{key} overrides the {stated.name} in its heading; "
                    "if it is meant for another file, set it for that file alone"
                )
