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
    """A search for the best schedules. The core checks whatever it returns."""

    kind = "optimizer"
    takes_batch_rules: ClassVar[bool] = True
    """Whether it can work with objectives and constraints that have no form."""

    seed: int = attrs.field(default=1, validator=attrs.validators.ge(0))
    time_limit: float | None = attrs.field(default=None, validator=attrs.validators.optional(attrs.validators.gt(0)))

    @abstractmethod
    def search(self, problem: Problem, run: Run) -> Ints:
        """Candidate schedules: a row each, of every turbine's start, counted from 0."""
