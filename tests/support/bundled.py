"""A tiny dated farm with a jobs table, awkward job names, and rules in every form."""

from datetime import timedelta

import attrs
import numpy as np

from support.awkward import FIRST_DAY, NAMES
from support.building import named, small_problem
from windpm_core import Constraint, Farm, Limit, Order, Total

SERVICES, REPAIR, SWITCHGEAR = ("service-A", "service-B", "service-C"), NAMES[0], NAMES[1]
PERIODS = 6


@attrs.frozen
class Charter(Constraint):
    """A vessel that serves the first two jobs. It uses each addition to the forms, also without a jobs table."""

    name = "charter"
    takes_jobs = True

    def forms(self, farm):
        on_board = np.arange(len(farm.jobs)) < 2
        yield Limit("vessels", 2, while_active=on_board, after_end=[[1, 0.5], *[[0.25]] * (len(farm.jobs) - 1)])
        yield Limit("crews", np.inf, floor=[0, 0, 1, *[0] * (farm.periods - 3)], while_active=1)
        yield Total("chartered weeks", 3, floor=2, while_any=1, groups=[on_board])
        yield Order([(0, 2)], min_lag=1, max_lag=3)


def bundled_problem():
    jobs = {
        "job": ["service", REPAIR, SWITCHGEAR],
        "turbine": ["each", "B", ""],
        "after": ["", "service-A", ""],
        "stops": ["", "", "string=west"],
        "duration": [[np.nan] * PERIODS, [2, 2, 2, 3, 2, 2], [1] * PERIODS],
        "deadline": [np.nan, 5, np.nan],
        "cost": [[9, 8, 7, 5, 3, 2], [4] * PERIODS, [30, 20, 20, 20, 10, 10]],
    }
    farm = Farm(
        "ABC",
        PERIODS,
        job_table=jobs,
        turbine_columns={"duration": [2, 1, 1], "power_mw": [8, 5, 3], "string": ["east", "west", "west"]},
        period_columns={"price": [10, -2, 20, 30, 40, 50], "demand_mw": [1, 1, 2, 3, 5, 6]},
        constants={"max_turbines": 2},
        dates=[FIRST_DAY + timedelta(weeks=week) for week in range(PERIODS)],
        currency="EUR",
    )
    return small_problem(farm, ["cost", "lost-revenue"], ["deadline", "period", named("budget", limit=60), Charter()])
