"""The interface of optimizers."""

from abc import ABC, abstractmethod
from typing import ClassVar

import attrs

from windpm_core.arrays import Ints
from windpm_core.interfaces.run import Run
from windpm_core.model.plugin import Plugin
from windpm_core.model.problem import Problem


@attrs.frozen(kw_only=True)
class Optimizer(Plugin, ABC):
    """A search for the best schedules. windpm evaluates again whatever it returns.

    Args:
        seed: The seed of the search's random numbers.
        time_limit: The longest that the search may take, in seconds.

    Attributes:
        takes_batch_rules: Whether it can work with black-box objectives and constraints.
    """

    kind = "optimizer"
    takes_batch_rules: ClassVar[bool] = True

    seed: int = attrs.field(default=1, validator=attrs.validators.ge(0))
    time_limit: float | None = attrs.field(default=None, validator=attrs.validators.optional(attrs.validators.gt(0)))

    @abstractmethod
    def search(self, problem: Problem, run: Run) -> Ints:
        """Search for good schedules.

        Args:
            problem: What to solve.
            run: The random generator, the stop signal, and any schedules to start from.

        Returns:
            Shape (schedules, jobs): each job's start, counted from 0. windpm keeps only the best feasible rows.
        """
