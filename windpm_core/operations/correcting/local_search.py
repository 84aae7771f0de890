"""Local search on a plan, with the simulator as the judge.

Each move shifts or packs a whole group of jobs. There are few such moves, so they cannot fit the chance details of
the planning years, as moves of single jobs would.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from windpm_core.arrays import Bools, Ints, tolerance
from windpm_core.model.list_scheduling import ListScheduler
from windpm_core.model.problem import Problem
from windpm_core.operations.correcting.trials import Trial

_SHIFTS_DAYS = (1, 2, 4, 7, 14, 28)
_PACKING_STEP_DAYS = 7
_MOST_GROUPS = 10
_MOST_ROUNDS = 4
_FINALISTS, _MOST_FINALISTS = 4, 12
# A smaller gain in the planning years is more likely chance than something that other years will repeat.
_LEAST_GAIN = 0.001


class Standing(NamedTuple):
    """How good a plan is. Smaller is better, in the order of the fields.

    Attributes:
        shortfall: As in `Score`, in the planning years as they were.
        doubt: If there is no such shortfall, that in the same years when they are moved by some days.
        given_up: How much worse than at first the objectives are that the simulator does not measure, as shares.
        loss: As in `Score`, if lost revenue is an objective, and otherwise 0.
    """

    shortfall: float
    doubt: float
    given_up: float
    loss: float

    def beats(self, other: "Standing") -> bool:
        """Whether this is better, by more than chance."""
        return self < other._replace(loss=other.loss - _LEAST_GAIN * abs(other.loss))


class LocalSearch:
    """Improves one plan of a site's problem.

    Args:
        problem: The problem.
        trial: Simulates its plans.
        starts: A feasible schedule.
        for_loss: Whether to lower the simulated loss, if lost revenue is an objective. Being on time comes first.
    """

    def __init__(self, problem: Problem, trial: Trial, starts: Ints, *, for_loss: bool) -> None:
        self._problem, self._trial, self._starts, self._due = problem, trial, starts, trial.season.due
        self._scheduler, self._jobs = ListScheduler(problem), np.arange(len(starts))
        is_loss = [any(need.name == "expected_loss" for need in each.needs) for each in problem.objectives]
        self._is_simulated = np.array(is_loss) & for_loss
        self._first_values = problem.evaluate(starts).values[0] * problem.signs
        self._period_days = (problem.farm.days(1)[1] - problem.farm.days(1)[0]).days + 1
        self._seen: set[bytes] = set()

    def improved(self, on_step: Callable[[float], bool]) -> Ints:
        """The best schedule found. `on_step` is told the share that is done, and says whether to stop."""
        starts, groups = self._starts, self._groups()
        best, _ = next(self._finalists([starts]))
        for number in range(_MOST_ROUNDS):
            before = best
            for at, group in enumerate(groups):
                if not any(best) or on_step((number + at / len(groups)) / _MOST_ROUNDS):
                    return starts
                for standing, schedule in self._finalists(self._moves(starts, group, is_first_round=number == 0)):
                    if standing.beats(best):
                        best, starts = standing, schedule
            if best == before:
                break
        return starts

    def _finalists(self, schedules: Iterable[Ints | None]) -> Iterator[tuple[Standing, Ints]]:
        """Try the new, feasible schedules in the planning years, and the best of them in the moved years too."""
        new = {key: each for each in schedules if each is not None and (key := each.tobytes()) not in self._seen}
        self._seen |= new.keys()
        rows = np.array(list(new.values()), dtype=np.int64).reshape(-1, len(self._jobs))
        evaluation = self._problem.evaluate(rows)
        worse = evaluation.values * self._problem.signs - self._first_values - 1000 * tolerance(self._first_values)
        given_up = (worse.clip(0) / (np.abs(self._first_values) + 1e-9))[:, ~self._is_simulated].sum(axis=1)
        weight, tried = float(self._is_simulated.any()), []
        for row in np.flatnonzero(evaluation.feasible).tolist():
            shortfall, loss = self._trial.score(rows[row])
            tried.append((Standing(shortfall, 0, given_up[row], weight * loss), row))
        sure = 0
        for standing, row in sorted(tried)[:_MOST_FINALISTS]:
            doubt, loss = self._trial.score(rows[row], moved=True)
            yield standing._replace(doubt=0 if standing.shortfall else doubt, loss=weight * loss), rows[row]
            if (sure := sure + (standing.shortfall > 0 or not doubt)) == _FINALISTS:
                return

    def _groups(self) -> list[Bools]:
        """All jobs, the jobs of each resource, and the jobs that are alike. The largest groups come first."""
        assert self._problem.farm.history
        campaign = self._problem.farm.history.campaign
        _, kind = np.unique(np.column_stack([campaign.uses, self._due]), axis=0, return_inverse=True)
        largest = np.argsort(-np.bincount(kind.ravel()), kind="stable")[:_MOST_GROUPS]
        groups = np.vstack([self._jobs >= 0, campaign.uses.T, kind.ravel() == largest[:, None]])
        groups = np.unique(groups & (self._problem.allowed.sum(axis=1) > 1), axis=0)
        return sorted((group for group in groups if group.any()), key=lambda group: -group.sum())[:_MOST_GROUPS]

    def _moves(self, starts: Ints, group: Bools, *, is_first_round: bool) -> Iterator[Ints | None]:
        schedule, leader = self._scheduler.schedule, self._leaders(starts)
        # A job stays with its leader, unless it is moved without it.
        leader = np.where(group & ~group[leader], self._jobs, leader)
        for days in _SHIFTS_DAYS:
            for shift in (-days // self._period_days, days // self._period_days):
                yield schedule(starts + shift * group, starts + shift * group - 0.5 * group, leader)
        open_to = np.flatnonzero(self._problem.allowed[group].any(axis=0))
        firsts = open_to[open_to <= np.median(starts[group])][:: max(_PACKING_STEP_DAYS // self._period_days, 1)]
        ranks = [starts]
        if is_first_round:
            turbine = self._problem.farm.work.turbine
            urgency = np.full(len(self._jobs), self._due.max())
            np.minimum.at(urgency, leader, self._due)
            ranks += [urgency * self._problem.farm.periods + starts, turbine]
        for rank in ranks:
            for first in firsts:
                yield schedule(np.where(group, first, starts), np.where(group, rank, rank.max() + 1 + starts), leader)

    def _leaders(self, starts: Ints) -> Ints:
        """By job: the longest job of its turbine that overlaps it, which may be itself."""
        farm = self._problem.farm
        ends, leader = farm.ends[self._jobs, starts], self._jobs.copy()
        longest: dict[int, list[int]] = {}
        for job in np.lexsort((starts, starts - ends)).tolist():
            others = longest.setdefault(int(farm.work.turbine[job]), [])
            leader[job] = next((each for each in others if starts[each] < ends[job] and starts[job] < ends[each]), job)
            if leader[job] == job and farm.work.turbine[job] >= 0:
                others.append(job)
        return leader
