"""Some of a problem's rules, to ask which of them conflict."""

from collections.abc import Collection

from windpm_core.arrays import Bools
from windpm_core.problem import Problem


class Rules:
    """The forms of a problem's constraints, but for those of the plugins `without`."""

    def __init__(self, problem: Problem, without: Collection[str] = ()) -> None:
        self.farm = problem.farm
        self.windows = tuple(form for form in problem.windows if form.plugin not in without)
        self.limits = tuple(form for form in problem.limits if form.plugin not in without)
        self.orders = tuple(form for form in problem.orders if form.plugin not in without)
        self.allowed: Bools = self.farm.ends <= self.farm.periods
        for window in self.windows:
            self.allowed &= window.allowed(self.farm)
