"""How a plugin declares the data it reads."""

from typing import Any, Literal, get_args

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats
from windpm_core.wording import unknown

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


@attrs.frozen
class Column:
    """A quantity that a plugin reads. Readers check files against it, and the test kit draws values for it.

    `per="both"` may come as a matrix, a turbines column, a periods column or a constant.
    """

    name: str
    per: Per = attrs.field(validator=_known)
    kind: Kind = attrs.field(default="amount", validator=_known)
    about: str = attrs.field(default="", kw_only=True)
    optional: bool = attrs.field(default=False, kw_only=True)
    """The column may be absent."""
    blanks: bool = attrs.field(default=False, kw_only=True)
    """Its cells may be empty."""

    @property
    def is_text(self) -> bool:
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
POWER = Column("power_mw", "both", about="what the turbine would generate")
DEMAND = Column("demand_mw", "period", about="what the farm must deliver")
CREW_VESSEL = Column("crew_vessel", "turbine", about="people who go by vessel", optional=True)
CREW_HELICOPTER = Column("crew_helicopter", "turbine", about="people who go by helicopter", optional=True)
CREW_ONSHORE = Column("crew_onshore", "turbine", about="people who support from shore", optional=True)
CREWS = (CREW_VESSEL, CREW_HELICOPTER, CREW_ONSHORE)
VESSELS = Column("vessels", "turbine", about="vessels that the job takes")
HELICOPTERS = Column("helicopters", "turbine", about="helicopters that the job takes")
