"""Columns and checks that several plugins share."""

import numpy as np

from windpm_core import Column, Farm, InputError
from windpm_core.arrays import Floats
from windpm_core.wording import figure

CREW_VESSEL = Column("crew_vessel", "turbine", about="people who go by vessel", optional=True)
CREW_HELICOPTER = Column("crew_helicopter", "turbine", about="people who go by helicopter", optional=True)
CREW_ONSHORE = Column("crew_onshore", "turbine", about="people who support from shore", optional=True)
CREWS = (CREW_VESSEL, CREW_HELICOPTER, CREW_ONSHORE)
VESSELS = Column("vessels", "turbine", about="vessels that the job takes")
HELICOPTERS = Column("helicopters", "turbine", about="helicopters that the job takes")


def demand_within_reach(farm: Farm) -> Floats:
    """The gross reserve, after making sure that the whole farm can meet demand."""
    reserve, demand = farm.gross_reserve(), farm.per_period("demand_mw")
    if short := np.flatnonzero(reserve < 0).tolist():
        table = farm.origins.get("period", "the periods table")
        raise InputError(
            *(
                f"{table}: demand_mw in period {t + 1} is {figure(demand[t])}, "
                f"more than the {figure(demand[t] + reserve[t])} MW of the whole farm"
                for t in short
            )
        )
    return reserve
