"""A farm with its objectives, constraints and attitude, reduced to forms."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce
from typing import Any, Self, TypeVar

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.columns import Column
from windpm_core.errors import InputError, blamed_on
from windpm_core.model.attitude import Attitude
from windpm_core.model.constraint import BatchConstraint, Constraint
from windpm_core.model.evaluation import Evaluation, Goal, evaluate
from windpm_core.model.farm import Farm
from windpm_core.model.forgiving import forgiving
from windpm_core.model.forms import AllowedStarts, Form, Limit, Order, PeriodCurve, StartValue, Total
from windpm_core.model.objective import BatchObjective, Objective
from windpm_core.model.own_rules import own_rules
from windpm_core.model.past import Applied, Past
from windpm_core.model.plugin import Plugin, check_takes_jobs
from windpm_core.model.quantities import notes_on_jobs
from windpm_core.model.rules import Rules
from windpm_core.model.usage import recording
from windpm_core.model.uses import on_common_groups
from windpm_core.wording import listed

F = TypeVar("F", bound=Form)
P = TypeVar("P", bound=Plugin)


class Problem(Rules):
    """A farm with its objectives, constraints and attitude. This is what an optimizer is given.

    Args:
        farm: The farm's data.
        objectives: One or more `Objective` instances, each with a different name.
        constraints: `Constraint` instances. Only the rules listed here hold.
        attitude: Sets the farm's exponents. Without one, the farm keeps its own, which are 1 by default.
        past: Work that has already begun. `windpm.replan` sets this.

    Raises:
        InputError: The farm lacks data that a plugin needs, or a plugin refuses it.
    """

    def __init__(
        self,
        farm: Farm,
        objectives: Iterable[Objective],
        constraints: Iterable[Constraint] = (),
        attitude: Attitude | None = None,
        *,
        past: Past | None = None,
    ) -> None:
        if not isinstance(farm, Farm):
            raise InputError(f"expected a Farm, found {farm!r}")
        self.objectives, self.constraints = _as_tuple("objectives", objectives), _as_tuple("constraints", constraints)
        self.attitude, self.past = attitude, past
        self.given_farm = farm
        plugins = self._checked_plugins()
        check_takes_jobs(farm, plugins)
        check_needs(farm, plugins)
        with recording() as self.readings:
            if attitude:
                farm = attrs.evolve(farm, exponents=_exponents(attitude, farm))
            forms = _stated(farm, self.objectives, self.constraints)
            forms = _with_objectives(past.unmoved(farm, forms, self.objectives) if past else forms, self.objectives)
            forms = on_common_groups([*forms, *own_rules(farm, [each.name for each in self.constraints])])
        self.notes = (*farm.notes, *(note for plugin in plugins for note in notes_of(plugin, farm)))
        self.notes += tuple(notes_on_jobs(farm, self.readings))
        self.notes += tuple(f"{form.plugin}: {note}" for form in forms for note in form.notes(farm))
        applied = past.applied(farm, forms) if past else Applied(farm, forms, forms)
        self.notes += applied.notes
        # What checks a whole plan, in which a paused job has several outages.
        self.whole = Rules(farm, applied.whole)
        super().__init__(applied.farm, applied.forms)
        batch_rules = (rule for rule in self.constraints if isinstance(rule, BatchConstraint))
        self.batch_rules = tuple(forgiving(rule, self.farm, past) if past else rule for rule in batch_rules)
        self.goals = tuple(
            Goal(objective, self._only(StartValue, objective.name), self._only(PeriodCurve, objective.name))
            for objective in self.objectives
        )

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[Any, ...]]:
        # Curves are closures, so a problem travels as its ingredients.
        return _rebuilt, (self._ingredients(),)  # type: ignore[return-value]

    def __repr__(self) -> str:
        return f"<Problem of {', '.join(goal.name for goal in self.goals)} on {self.farm!r}>"

    def replace(self, **changes: Any) -> "Problem":
        """A copy of the problem with some parts exchanged.

        Args:
            **changes: A new `farm`, `objectives`, `constraints`, `attitude` or `past`. A list replaces the whole list.
        """
        return _rebuilt(self._ingredients() | changes)

    @cached_property
    def signs(self) -> Floats:
        """Shape (objectives,): 1 or -1. Multiply values by these, and smaller is better in every objective."""
        return np.array([-1.0 if objective.maximise else 1.0 for objective in self.objectives])

    @property
    def black_boxes(self) -> tuple[str, ...]:
        """The names of the black-box objectives and constraints."""
        plugins = (*self.objectives, *self.constraints)
        return tuple(plugin.name for plugin in plugins if isinstance(plugin, BatchObjective | BatchConstraint))

    def evaluate(self, starts: Ints) -> Evaluation:
        """Score a batch of schedules.

        Args:
            starts: Shape (schedules, jobs): each job's start, counted from 0.

        Returns:
            An `Evaluation`, with `values` of shape (schedules, objectives), and `violation` and `feasible` by schedule.
        """
        return evaluate(self, self.goals, self.batch_rules, starts)

    def _ingredients(self) -> dict[str, Any]:
        names = ("objectives", "constraints", "attitude", "past")
        return {"farm": self.given_farm} | {name: getattr(self, name) for name in names}

    def _only(self, form: type[F], plugin: str) -> tuple[F, ...]:
        return tuple(each for each in self.forms if isinstance(each, form) and each.plugin == plugin)

    def _checked_plugins(self) -> list[Plugin]:
        attitudes = [self.attitude] if self.attitude else []
        for base, given in ((Objective, self.objectives), (Constraint, self.constraints), (Attitude, attitudes)):
            for plugin in given:
                if not isinstance(plugin, base):
                    raise InputError(f"{plugin!r} is not an instance of {base.__name__}{_hint(plugin)}")
        names = [objective.name for objective in self.objectives]
        if not names or len(set(names)) < len(names):
            raise InputError(f"a problem needs one or more objectives, each once; it has {', '.join(names) or 'none'}")
        return [*self.objectives, *self.constraints, *attitudes]


def _rebuilt(ingredients: dict[str, Any]) -> Problem:
    return Problem(**ingredients)


def _as_tuple(what: str, plugins: Iterable[P]) -> tuple[P, ...]:
    if isinstance(plugins, str) or not isinstance(plugins, Iterable):
        raise InputError(f"expected a list of {what}, found {plugins!r}")
    return tuple(plugins)


def _hint(plugin: object) -> str:
    if isinstance(plugin, str):
        return f"; write windpm.plugin({plugin!r})"
    return f"; write {plugin.__name__}()" if isinstance(plugin, type) else ""


def check_needs(farm: Farm, plugins: Sequence[Plugin]) -> None:
    """Raise an `InputError` that names each column which a plugin needs, and the farm does not have as declared."""
    wanted_by: dict[str, dict[str, None]] = {}
    for plugin in plugins:
        with blamed_on(plugin.name):
            if isinstance(plugin.needs, Column):
                raise TypeError("needs must be a tuple; put a comma after its one Column")
            for fault in (fault for column in plugin.needs for fault in farm.faults(column)):
                wanted_by.setdefault(fault, {})[plugin.name] = None
    if wanted_by:
        raise InputError(*(f"{fault} (needed by {', '.join(names)})" for fault, names in wanted_by.items()))


def notes_of(plugin: Plugin, farm: Farm) -> list[str]:
    """A plugin's notes on a farm, each after its name."""
    with blamed_on(plugin.name):
        return [f"{plugin.name}: {note}" for note in plugin.notes(farm)]


def _exponents(attitude: Attitude, farm: Farm) -> Floats:
    with blamed_on(attitude.name):
        exponents = np.array(attitude.exponents(farm), dtype=float)
        if exponents.shape != (farm.periods,) or not (np.isfinite(exponents) & (exponents >= 0)).all():
            raise ValueError(f"expected {farm.periods} finite exponents, each 0 or more, and got {exponents}")
    return exponents


def _with_objectives(forms: list[Form], objectives: Sequence[Objective]) -> list[Form]:
    """The forms, where each `Total` that names an objective has gained that objective's amounts."""
    by_name = {objective.name: objective for objective in objectives}

    def completed(total: Total) -> Total:
        name, own = total.objective, [form for form in forms if form.plugin == total.objective]
        if name not in by_name:
            raise InputError(f"{total.plugin}: it limits the objective '{name}'; list that beside {listed([*by_name])}")
        if isinstance(by_name[name], BatchObjective) or any(isinstance(form, PeriodCurve) for form in own):
            raise InputError(
                f"{total.plugin}: it limits the objective '{name}', which is not a sum of StartValue forms"
            )
        return reduce(Total.plus, (form for form in own if isinstance(form, StartValue)), total)

    return [completed(form) if isinstance(form, Total) and form.objective else form for form in forms]


def _stated(farm: Farm, objectives: Sequence[Objective], constraints: Sequence[Constraint]) -> list[Form]:
    forms: list[Form] = []
    faults: list[str] = []
    plugins: list[Objective | Constraint] = [*objectives, *constraints]
    for plugin in plugins:
        takes = (StartValue, PeriodCurve) if isinstance(plugin, Objective) else (AllowedStarts, Limit, Total, Order)
        names = ", ".join(form.__name__ for form in takes)
        try:
            with blamed_on(plugin.name):
                stated = plugin.forms(farm)
                if stated is None:
                    raise TypeError("forms() gave None; yield or return the forms")
                for form in [stated] if isinstance(stated, Form) else stated:
                    if not isinstance(form, takes):
                        raise TypeError(f"forms() gave {type(form).__name__}, not one of {names}")
                    forms.append(attrs.evolve(form.fitted(farm), plugin=plugin.name))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return forms
