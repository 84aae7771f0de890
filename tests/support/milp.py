"""Problems and plugins for the tests of the MILP."""

import attrs
import numpy as np
from hypothesis import strategies as st

from support.building import named, small_farm
from windpm_core import Objective, Optimizer, PeriodCurve
from windpm_core.testing import problems

_OBJECTIVES = [
    "reliability cost",
    "cost ssr",
    "reliability",
    "ssr",
    "cost",
    "reliability ssr",
    "reliability cost changes",
]
_RULES = [
    *map(named, ["supply-demand", "period", "deadline", "weather", "manpower", "marine-ecosystem"]),
    named("priority", pairs=[["T1", "T2"]]),
]


def tiny_problems():
    objectives = st.sampled_from(_OBJECTIVES).map(lambda names: [named(name) for name in names.split()])
    rules = st.lists(st.sampled_from(_RULES), max_size=2, unique=True)
    return st.tuples(objectives, rules).flatmap(lambda plugins: problems(*plugins[0], *plugins[1]))


def trading_farm(turbines, periods, most_down=2):
    """A farm whose objectives conflict: work is cheap where it loses much power."""
    rng = np.random.default_rng(0)
    power = rng.uniform(2, 9, (turbines, periods))
    cost = np.round(100 - 9 * power + rng.uniform(0, 25, power.shape))
    return small_farm(turbines, periods, matrix={"power_mw": power, "cost": cost}, demand_mw=1, max_turbines=most_down)


@attrs.frozen(eq=False)
class Given(Optimizer):
    """An optimizer that returns the given schedules, feasible or not."""

    takes_jobs = True
    starts: list

    def search(self, problem, run):
        return np.array(self.starts)


@attrs.frozen
class Wavy(Objective):
    """A curve that states no bend. It jumps at 0.3 MW, and rounding can put a sum of powers on either side of that."""

    name = "wavy"

    def forms(self, farm):
        yield PeriodCurve(lambda lost: 3 + np.sin(9 * lost) - (lost > 0.3))
