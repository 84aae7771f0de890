"""How a plugin declares the data that it reads, and the columns that several plugins share."""

from collections.abc import Iterable
from typing import Any, Literal, get_args

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats
from windpm_core.wording import unknown

__all__ = [
    "CREWS",
    "CREW_HELICOPTER",
    "CREW_ONSHORE",
    "CREW_VESSEL",
    "DEMAND",
    "DURATION",
    "HELICOPTERS",
    "MAX_TURBINES",
    "POWER",
    "VESSELS",
    "Column",
]

Per = Literal["turbine", "period", "both"]
Kind = Literal["amount", "number", "count", "length", "flag", "period", "profile", "label"]

EXPECTED: dict[Kind, str] = {
    "amount": "a number, 0 or more",
    "number": "a finite number",
    "count": "a whole number, 0 or more",
    "length": "a whole number of periods, 1 or more",
    "flag": "yes or no (1 or 0)",
    "period": "a period number, 1 or more",
    "profile": "one number, 0 or more, for each period of the outage, with spaces between",
    "label": "a name",
}


def _known(column: "Column", field: "attrs.Attribute[Any]", value: object) -> None:
    if value not in (choices := get_args(field.type)):
        raise ValueError(f"the column '{column.name}': {unknown(field.name, str(value), choices)}")


def _texts(names: str | Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


@attrs.frozen
class Column:
    """A quantity that a plugin reads. Readers check files against it, and the test kit draws values for it.

    Args:
        name: The column's heading in users' tables. By custom it ends in its unit, as in `distance_km`.
        per: "turbine", "period", or "both" for a value by turbine and period. Users may give that as a matrix or as a
            column of either table. A constant can stand in for any column of numbers.
        kind: What a cell may hold:
            "amount", a number of 0 or more; "number", any finite number; "count", an integer of 0 or more;
            "length", a number of periods; "flag", yes or no; "period", a period counted from 1, or its date;
            "profile", an amount for each period of the outage; or "label", a name.
        about: A few words on its meaning, which `windpm plugins` shows.
        optional: The column may be absent.
        blanks: Its cells may be empty.
        aliases: Other headings that users give it, such as "due_date". They count if no column has the `name`.
    """

    name: str
    per: Per = attrs.field(validator=_known)
    kind: Kind = attrs.field(default="amount", validator=_known)
    about: str = attrs.field(default="", kw_only=True)
    optional: bool = attrs.field(default=False, kw_only=True)
    blanks: bool = attrs.field(default=False, kw_only=True)
    aliases: tuple[str, ...] = attrs.field(default=(), converter=_texts, kw_only=True)

    @property
    def is_text(self) -> bool:
        """Whether the farm holds this column as text."""
        return self.kind in ("profile", "label")

    def accepts(self, values: Floats) -> Bools:
        """Which values are of this column's kind. NaN stands for an empty cell."""
        good: Bools = np.isfinite(values)
        if self.kind != "number":
            good &= values >= (1 if self.kind in ("length", "period") else 0)
        if self.kind in ("count", "length", "flag", "period"):
            good &= values == np.round(values)
        if self.kind == "flag":
            good &= values <= 1
        return good | np.isnan(values) if self.blanks else good


DURATION = Column("duration", "both", "length", about="periods that the outage lasts, by turbine and start")
CAN_START = Column("can_start", "both", "flag", about="0 where no job can start, as on a day off", optional=True)
MAX_TURBINES = Column(
    "max_turbines", "period", "count", about="turbines that may be down at once", aliases=("teams", "number_of_teams")
)
MAX_JOBS = Column("max_jobs", "period", "count", about="jobs that may be under way at once", optional=True)
POWER = Column("power_mw", "both", about="what the turbine would generate")
DEMAND = Column("demand_mw", "period", about="what the farm must deliver")
CREW_VESSEL = Column("crew_vessel", "turbine", about="people who go by vessel", optional=True)
CREW_HELICOPTER = Column("crew_helicopter", "turbine", about="people who go by helicopter", optional=True)
CREW_ONSHORE = Column("crew_onshore", "turbine", about="people who support from shore", optional=True)
CREWS = (CREW_VESSEL, CREW_HELICOPTER, CREW_ONSHORE)
VESSELS = Column("vessels", "turbine", about="vessels that the job takes")
HELICOPTERS = Column("helicopters", "turbine", about="helicopters that the job takes")
