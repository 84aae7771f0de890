"""A dispatcher on one drawn site, and the seasons that it is run through there."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

import attrs
import numpy as np
from hypothesis import strategies as st

from windpm_core.errors import PluginError, blamed_on
from windpm_core.interfaces import Plugin
from windpm_core.model.farm import Farm
from windpm_core.model.own_rules import first_days
from windpm_core.model.past import Past
from windpm_core.model.plans import Outage, Plan, plan_of
from windpm_core.model.plugin import check_takes_jobs
from windpm_core.model.problem import Problem
from windpm_core.operations.dispatcher import Day, Dispatcher, Policy, simulate
from windpm_core.operations.queues import Queue
from windpm_core.operations.season import Season
from windpm_core.operations.years import chosen_years
from windpm_core.testing.campaigns import EARLY_DAYS, campaigns, made_easy
from windpm_core.testing.cases import Fault, farm_arrays, snapshot
from windpm_core.testing.drawing import repeating, scales_for
from windpm_core.testing.showing import shown_season
from windpm_core.testing.stand_ins import Lateness
from windpm_core.testing.strategies import Subject, plugin_for, with_needs

_DAY_ARRAYS = ("left", "ready", "forecast", "wind_ms", "wave_m")
_MIDDLE = 7
_NO_PLAN = "\nWithout a plan, `season.planned` is None. A dispatcher that needs a plan must then raise InputError."


class Rehearsal:
    """A dispatcher's run through a year of a site that was not planned on.

    Args:
        dispatcher: The dispatcher.
        farm: The site.
        plan: The season's plan, if there is one.
        past: What precedes a season that starts in the middle.
        in_full: Run all such years, and watch the season's arrays for changes.

    Attributes:
        asked: Each `Day` as it was before the policy saw it, with the orders for it. A `Queue` is never asked.
        changed: The names of the inputs that the dispatcher wrote to.
        undone: By job: the shifts that were never worked, in the first year.
    """

    def __init__(
        self, dispatcher: Dispatcher, farm: Farm, plan: Plan | None, past: Past | None = None, *, in_full: bool = False
    ) -> None:
        assert farm.history
        check_takes_jobs(farm, [dispatcher])
        self.dispatcher, self._plan = dispatcher, plan
        self._problem = Problem(farm, [Lateness()], past=past)
        self.season = season = Season(self._problem, plan)
        self.asked: list[tuple[Day, list[int]]] = []
        self.changed: list[str] = []
        before = self._inputs() if in_full else {}
        years = chosen_years(farm.history, None)[: None if in_full else 1]
        with self._blamed():
            self.policy = dispatcher.policy(season)
            watched = self._watched if callable(self.policy) else self.policy
            outcome = simulate(watched, season, farm.history, years, lambda share: None)
        if in_full:
            self.changed += [name for name, now in self._inputs().items() if before.get(name) != now]
        never = outcome.logs[0] == season.campaign.days
        self.undone = np.bincount(season.simulator.job_of_entry, never).astype(np.int64)

    def policy_of(self, dispatcher: Dispatcher) -> Policy:
        """A new policy, for a new copy of the season."""
        with self._blamed():
            return dispatcher.policy(Season(self._problem, self._plan))

    def orders(self, policy: Policy, day: Day) -> list[int]:
        """What a policy orders on a day. It is given a copy of the day."""
        given = attrs.evolve(day, forecast=day.forecast.copy())
        with self._blamed(day):
            if isinstance(policy, Queue):
                raise TypeError("policy() returned a function at one time, and a Queue at another")
            if (jobs := policy(given)) is None:
                raise TypeError("its policy returned None; return the positions of today's jobs, or an empty list")
            orders: list[int] = self.season.simulator.checked(jobs).tolist()
        self.changed += [
            f"day.{name}" for name in _DAY_ARRAYS if getattr(day, name).tobytes() != getattr(given, name).tobytes()
        ]
        return orders

    def fault(self, message: str, day: Day | None = None) -> Fault:
        """A failed check, with this season and the day as its example."""
        return Fault(message, scene=shown_season(self.dispatcher, self.season, day))

    def _watched(self, day: Day) -> list[int]:
        self.asked.append((day, self.orders(self.policy, day)))
        return self.asked[-1][1]

    def _inputs(self) -> dict[str, str]:
        season, campaign = self.season, self.season.campaign
        arrays = {f"season.{name}": getattr(season, name) for name in ("planned", "workable", "due", "safe_to_begin")}
        arrays |= {f"season.campaign.{name}": each for name, each in attrs.asdict(campaign, recurse=False).items()}
        arrays["season.campaign.resources"] = campaign.places
        arrays |= {f"season.{name}": values for name, values in farm_arrays(season.farm).items()}
        return snapshot(self.dispatcher, arrays)

    @contextmanager
    def _blamed(self, day: Day | None = None) -> Iterator[None]:
        """Turn the dispatcher's exception into a fault that shows where it happened."""
        try:
            with blamed_on(self.dispatcher.name):
                yield
        except PluginError as error:
            if isinstance(error.__cause__, Fault):  # It has passed through the simulator, and has its day already.
                raise error.__cause__ from error.__cause__.__cause__
            hint = _NO_PLAN if self._plan is None and "NoneType" in str(error) else ""
            raise self.fault(f"{error}{hint}", day) from error.__cause__


@attrs.define(eq=False, slots=False)
class SiteCase:
    """One dispatcher on one drawn site. What several checks need is run once.

    Attributes:
        plugin: The dispatcher.
        farm: The site.
        plan: An outage for every job, or None.
        left_out: How many of the plan's outages are left out in the drawn weather.
        head_start: The days of work that precede a season that starts in the middle.
    """

    plugin: Dispatcher
    farm: Farm
    plan: list[Outage] | None
    left_out: int
    head_start: int

    @cached_property
    def as_drawn(self) -> Rehearsal:
        """The run in changeable weather, with a fleet that may be too small."""
        return Rehearsal(self.plugin, self.farm, self.plan and self.plan[self.left_out :], in_full=True)

    @cached_property
    def easy_farm(self) -> Farm:
        """The site in perfect weather, with ample time."""
        return made_easy(self.farm)

    @cached_property
    def easy(self) -> Rehearsal:
        """The run on `easy_farm`."""
        return Rehearsal(self.plugin, self.easy_farm, self.plan)

    def past(self) -> Past:
        """A first week on `easy_farm`, in whose last days the jobs were worked in their order."""
        season = self.easy.season
        may_begin = np.arange(season.campaign.days) >= _MIDDLE - self.head_start
        (log, *_) = season.simulator.run_queue(Queue(range(len(season.due)), may_begin), season.as_they_were).logs
        left = np.bincount(season.simulator.job_of_entry, log >= _MIDDLE).astype(np.int64)
        return Past(self.farm.period_of(season.date(_MIDDLE)), (), shifts_left=tuple(left.tolist()))


@st.composite
def site_cases(draw: st.DrawFn, subject: Subject, max_jobs: int, jobs: bool) -> Callable[[], SiteCase]:
    """A strategy for cases, on sites that have the columns which the dispatcher declares."""
    farm = draw(campaigns(max_jobs, jobs))
    sample: Plugin = plugin_for(subject, farm)
    farm = with_needs(draw, farm, sample, st.sampled_from(scales_for(sample)))
    plan = None
    if draw(st.booleans()):
        days = repeating(draw, (len(farm.jobs),), 0, EARLY_DAYS - 1)
        plan = plan_of(farm, np.searchsorted(first_days(farm), days, side="right") - 1)
    left_out, head_start = draw(st.sampled_from([0, 0, 1])), draw(st.integers(1, 3))
    return lambda: SiteCase(plugin_for(subject, farm), farm, plan, left_out, head_start)  # type: ignore[arg-type]
