"""Following plans through the planning years."""

import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.model.problem import Problem
from windpm_core.operations.dispatcher import Dispatcher
from windpm_core.operations.queues import Queue
from windpm_core.operations.samples import Samples
from windpm_core.operations.season import Score, Season
from windpm_core.operations.simulator import Outcome


class Trial:
    """Simulates a problem's schedules.

    Args:
        problem: A site's problem.
        following: A dispatcher that follows a plan, by a `Queue`.
    """

    def __init__(self, problem: Problem, following: Dispatcher) -> None:
        self.season, self._following = Season(problem), following
        self._moved = Samples.for_planning(self.season.simulator.history, moves=2)

    def outcome(self, starts: Ints, *, moved: bool = False) -> Outcome:
        """The runs in the planning years as they were, or with `moved`, also some days earlier and later."""
        self.season.follow(starts)
        queue = self._following.policy(self.season)
        assert isinstance(queue, Queue)
        return self.season.simulator.run_queue(queue, self._moved if moved else self.season.as_they_were)

    def score(self, starts: Ints, *, moved: bool = False) -> Score:
        """The score of those runs."""
        return self.season.score_of(self.outcome(starts, moved=moved))

    def risks(self, schedules: Ints) -> Floats:
        """By schedule: the largest chance of any job to be late, in the planning years as they were."""
        return np.array([self.outcome(starts).chance_late.max() for starts in schedules])
