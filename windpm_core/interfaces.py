"""The kinds of plugin. Each is a frozen attrs class whose fields are its manifest parameters."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import attrs

from windpm_core.arrays import Floats, Ints
from windpm_core.columns import Column
from windpm_core.farm import Farm
from windpm_core.forms import AllowedStarts, Limit, Order, PeriodCurve, StartValue
from windpm_core.plans import Breach, Plan, Schedules

if TYPE_CHECKING:
    from windpm_core.problem import Problem
    from windpm_core.result import Result
    from windpm_core.run import Run


class Plugin:
    name: ClassVar[str]
    """What `use` says in a manifest; the class's own name unless it is set."""
    kind: ClassVar[str]
    needs: ClassVar[Sequence[Column]] = ()
    """The data it reads. It may be a property, where that depends on the parameters."""

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def notes(self, farm: Farm) -> Iterable[str]:
        """What the result should say about how this plugin read the farm."""
        return ()


class Objective(Plugin, ABC):
    """Something to minimise or maximise: the sum of its forms."""

    kind = "objective"
    maximise: ClassVar[bool] = False
    unit: ClassVar[str] = ""
    """Shown beside its values. "money" stands for the farm's currency."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "maximize" in vars(cls) and "maximise" not in vars(cls):
            raise TypeError(f"{cls.__name__} sets 'maximize', and would be minimised; spell it 'maximise'")

    @abstractmethod
    def forms(self, farm: Farm) -> Iterable[StartValue | PeriodCurve]: ...


class BatchObjective(Objective):
    """An objective that fits no form. Searches run it more slowly, and the MILP cannot."""

    def forms(self, farm: Farm) -> Iterable[StartValue | PeriodCurve]:
        return ()

    @abstractmethod
    def values(self, farm: Farm, schedules: Schedules) -> Floats:
        """One finite value per schedule."""


class Constraint(Plugin, ABC):
    """A rule that every plan must keep."""

    kind = "constraint"

    @abstractmethod
    def forms(self, farm: Farm) -> Iterable[AllowedStarts | Limit | Order]: ...

    def breaches(self, farm: Farm, plan: Plan) -> Iterable[Breach]:
        """Faults that forms cannot see, in a plan with missing, doubled, split or wrong-length outages."""
        return ()


class BatchConstraint(Constraint):
    """A rule that fits no form. Searches run it more slowly, and the MILP cannot."""

    def forms(self, farm: Farm) -> Iterable[AllowedStarts | Limit | Order]:
        return ()

    @abstractmethod
    def violations(self, farm: Farm, schedules: Schedules) -> Floats:
        """For each schedule: 0 if it keeps the rule, else more the further off it is."""


class Attitude(Plugin, ABC):
    """How much a loss of reserve matters in each period."""

    kind = "attitude"

    @abstractmethod
    def exponents(self, farm: Farm) -> Floats:
        """The attainment exponent s[t] >= 0 of each period."""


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


class Source(Plugin, ABC):
    """Where the farm comes from."""

    kind = "source"

    @abstractmethod
    def load(self, folder: Path, needs: Sequence[Column]) -> Farm:
        """Read the farm. Paths are relative to `folder`, and `needs` is what the problem's plugins declare."""


class Exporter(Plugin, ABC):
    """Writes a result, or one plan of it."""

    kind = "exporter"
    suffixes: ClassVar[tuple[str, ...]] = ()
    """The endings, such as ".csv", of the one-plan files it writes. With none, it adds files to a result folder."""

    @abstractmethod
    def write(self, result: Result, path: Path) -> None:
        """`path` is the folder; or, with `suffixes`, the file, and `result` then holds the chosen plan alone."""


KINDS = tuple(base.kind for base in (Source, Objective, Constraint, Attitude, Optimizer, Exporter))
