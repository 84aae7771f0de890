"""The factor from the unit that a table states for a column to the unit that a plugin reads."""

import re
from collections.abc import Iterable, Iterator, Mapping

from windpm_core.columns import Column
from windpm_core.tables import cells
from windpm_core.tables.cell_units import agrees
from windpm_core.tables.headings import (
    Heading,
    Unit,
    heading,
    is_money,
    normalised,
    split_rate,
    stated_unit,
    unit_of,
    units_in,
)
from windpm_core.tables.periods import Periods
from windpm_core.tables.table import Table
from windpm_core.wording import listed

_WH_PER_MWH = 1e6
# A title such as "Costs in kEUR" holds for the columns that have one of these words in their name.
_TITLE_SUBJECTS = {"cost", "wage", "price", "duration"}


def with_title_units(table: Table, columns: Mapping[str, int], currency: str) -> dict[str, Heading]:
    """Return the heading of each named column. One that has no unit takes that of a title which speaks of it.

    A unit in a title that speaks of no column gets a note, if it would change a figure.
    """
    headings = {name: table.headings[at] for name, at in columns.items()}
    bare = [name for name, each in headings.items() if not each.unit and _TITLE_SUBJECTS & set(name.split("_"))]
    for title in (part for row in table.titles for cell in row for part in re.split(r"[,;]| and ", cell)):
        if not (unit := title if unit_of(title) and len(title) > 1 else stated_unit(title, ["time"])):
            continue
        words = {word.removesuffix("s") for word in re.findall(r"[a-z]+", title.casefold())} & _TITLE_SUBJECTS
        stated = units_in(unit)[0]
        fitting = [name for name in bare if ("duration" in name) == (stated.measures == "time")]
        for name in (meant := [name for name in fitting if words & set(name.split("_"))]):
            headings[name] = heading(f"{headings[name].text} ({unit})")
        if fitting and not meant and (stated.measures == "time" or _multiple(stated, currency) != 1):
            table.notes.append(
                f"{table.place}: '{cells.shortened(title.strip())}' above the header is not applied; "
                f"if it is the unit of {listed(fitting)}, put it in the heading"
            )
    return headings


def mixed_currencies(tables: Iterable[Table]) -> Iterator[str]:
    """Yield a fault if the columns that were read state different currencies, since they would be added up."""
    stated = {code: place for table in tables for code, place in table.currencies.items()}
    if any(not agrees([Unit(one, 1)], [Unit(other, 1)]) for one in stated for other in stated):
        yield f"{' and '.join(stated.values())}; windpm converts no money, so give all amounts in one currency"


def unit_factor(table: Table, given: Heading, need: Column, periods: Periods, currency: str = "") -> float:
    """Return the factor from the unit of the heading `given` to that of `need`. If none exists, record a fault."""
    if not given.unit or need.kind in ("flag", "period") or given.closeness(need.name) == 2:
        return 1
    stated, *per = split_rate(given.unit)
    have, want = unit_of(stated), unit_of(heading(need.name).unit)
    place = f"{table.place}: '{cells.shortened(given.text)}' is in {cells.shortened(given.unit)}"
    # `(peak)` is a remark and is ignored, but `(working days)` is an unknown unit and is refused.
    is_remark = have is None and not any(map(unit_of, re.findall(r"\w{2,}", stated)))
    if want:
        expected = heading(need.name).unit
        if normalised(given.stem) == normalised(need.name):  # The name has its own unit, as in `demand_mw (peak)`.
            if is_remark or have == want:
                return 1
        elif have and have.measures == want.measures:
            return have.size / want.size
    elif need.kind == "length":
        expected = "periods"
        if have and have.measures == "time":
            if not periods.hours:
                table.notes.append(f"{place}, which are taken to be the periods, since those have no dates")
            return have.size / (periods.hours or have.size)
        if is_remark:
            return 1
    else:
        expected = f"plain figures for each period{f', with money in {currency}' if currency else ''}"
        is_per_period = not (per and periods.differs_from(unit_of(per[0])))
        if have and is_money(have):
            table.currencies.setdefault(have.measures, place)
        if is_per_period and (
            factor := _per_mwh(given, need, currency) or (1 if is_remark else _multiple(have, currency))
        ):
            return factor
    table.fault(f"{place}, which cannot be converted for '{need.name}'; expected {expected}")
    return 1


def _per_mwh(given: Heading, need: Column, currency: str) -> float | None:
    """Return the factor for a price in a unit such as `EUR/kWh` or `ct/kWh`, or None for anything else."""
    match units_in(given.unit):
        case [money, energy] if need.name == "price" and energy.measures == "energy":
            return (factor := _multiple(money, currency)) and factor * _WH_PER_MWH / energy.size
    return None


def _multiple(unit: Unit | None, currency: str) -> float | None:
    """Return the factor for a column that is declared without a unit: 1000 for kEUR, or None if `unit` is unfit."""
    if unit and is_money(unit):
        ours = unit_of(currency) or Unit(unit.measures, 1)
        is_same = agrees([Unit(unit.measures, 1)], [Unit(ours.measures, 1)])
        return unit.size / ours.size if is_same else None
    if unit and (unit.measures == "time" or unit.size == 1):
        return 1
    return unit.size if unit and unit.measures == "number" else None
