"""Tiny farms with jobs under drawn forms, and their meaning in plain loops that share no code with the product."""

import itertools
from collections import defaultdict

import attrs
import numpy as np

from windpm_core import Constraint, Farm, Limit, Objective, Order, PeriodCurve, Problem, StartValue, Total
from windpm_core.columns import POWER

CURVES = {
    "convex": (lambda load: (load - 2) ** 2 / 4, 1),
    "step": (lambda load: 3.0 * (load >= 2) - load, None),
    "straight": (lambda load: 2 - 1.5 * load, 0),
}


@attrs.frozen(eq=False)
class Stating(Constraint):
    name, takes_jobs = "rule", True
    stated: list

    def forms(self, farm):
        return self.stated


def objective(name, stated, maximise=False):
    members = {"name": name, "takes_jobs": True, "needs": (POWER,), "maximise": maximise}
    return type(name, (Objective,), members | {"forms": lambda self, farm: stated})()


class DrawnJobs:
    """A drawn case. `stops` has each job's turbines, and the forms are kept as they were stated, unfitted."""

    def __init__(self, seed, jobs=4, periods=5):
        self.rng = rng = np.random.default_rng(seed)
        self.jobs, self.periods = jobs, periods
        own, string = rng.integers(0, 3, jobs), np.array(["x", "x", "y"])
        further = rng.choice(["", "string=x", "all"], jobs, p=[0.75, 0.15, 0.1])
        self.stops = [
            {i, *{"": (), "string=x": (0, 1), "all": (0, 1, 2)}[cell]} for i, cell in zip(own, further, strict=True)
        ]
        self.after = [(0, jobs - 1)] if rng.random() < 0.25 else []
        self.duration = rng.integers(1, 3, (jobs, periods if rng.random() < 0.3 else 1)) * np.ones(periods, dtype=int)
        self.power = rng.integers(1, 6, (3, periods)) / 2
        table = {
            "job": [f"J{j}" for j in range(jobs)],
            "turbine": ["" if cell == "all" else "ABC"[i] for i, cell in zip(own, further, strict=True)],
            "stops": further,
            "after": [""] * (jobs - 1) + ["J0" * len(self.after)],
            "duration": self.duration,
        }
        farm = Farm(
            "ABC", periods, job_table=table, turbine_columns={"string": string}, matrices={"power_mw": self.power}
        )
        price = rng.integers(-4, 9, periods)
        self.goals = {
            "cost": [StartValue(while_any=self.power * price), StartValue(**self._timings(-3, 9))],
            "other": [self._curve() for _ in range(rng.integers(1, 3))],
        }
        self.sample = [self._random_schedule() for _ in range(12)]
        self.rules = [getattr(self, f"_{kind}")() for kind in rng.choice(["limit", "total", "order", "budget"], 2)]
        goals = [objective("cost", self.goals["cost"]), objective("other", self.goals["other"], rng.random() < 0.3)]
        self.problem = Problem(farm, goals, [Stating(self.rules)])

    def schedules(self):
        """Every schedule that ends inside the horizon."""
        options = [[s for s in range(self.periods) if s + row[s] <= self.periods] for row in self.duration]
        return np.array(list(itertools.product(*options)))

    def values(self, starts):
        return [sum(self._value(form, starts) for form in forms) for forms in self.goals.values()]

    def is_feasible(self, starts):
        return all(self._keeps(form, starts) for form in [Order(self.after), *self.rules])

    def _value(self, form, starts):
        if isinstance(form, StartValue):
            return sum(self._load(form, starts))
        timed = form if form.amounts else StartValue(while_any=self.power)
        return form.curve(np.array(self._load(timed, starts))).sum()

    def _keeps(self, form, starts):
        if isinstance(form, Order):
            gaps = [
                starts[second] - starts[first] - self.duration[first, starts[first]] for first, second in form.pairs
            ]
            return all(form.min_lag <= gap <= (np.inf if form.max_lag is None else form.max_lag) for gap in gaps)
        loads = np.array(self._load(form, starts))
        if isinstance(form, Total):
            loads = self.values(starts)[0] if form.objective else loads.sum()
        return bool(np.all((loads <= form.ceiling) & (loads >= (-np.inf if form.floor is None else form.floor))))

    def _load(self, form, starts):
        load, under_way = defaultdict(float), defaultdict(set)
        for job, start in enumerate(starts):
            end = start + self.duration[job, start]
            for t in range(start, end):
                under_way[t].add(job)
                load[t] += 0 if form.while_active is None else form.while_active[job, t]
                load[t] += 0 if form.profile is None else form.profile[job, min(t - start, 1)]
            load[start] += 0 if form.at_start is None else form.at_start[job, start]
            load[end - 1] += 0 if form.at_end is None else form.at_end[job, end - 1]
            for step, amount in enumerate(() if getattr(form, "after_end", None) is None else form.after_end[job]):
                load[end + step] += amount
        by_turbine = [[job for job in range(self.jobs) if i in self.stops[job]] for i in range(3)]
        for group, members in enumerate(() if form.while_any is None else form.groups or by_turbine):
            for t in range(self.periods):
                load[t] += form.while_any[group, t] if under_way[t] & set(members) else 0
        return [load[t] for t in range(self.periods)]

    def _random_schedule(self):
        return [self.rng.choice(np.flatnonzero(np.arange(self.periods) + row <= self.periods)) for row in self.duration]

    def _timings(self, low, high, more=()):
        rng, timings = self.rng, {}
        names = ["while_active", "at_start", "at_end", "profile", "while_any", "while_any", "groups", "groups", *more]
        for name in rng.choice(names, 2):
            width = 2 if name in ("profile", "after_end") else self.periods
            timings[name] = rng.integers(low, high, (3 if name == "while_any" else self.jobs, width))
        if "groups" in timings:
            timings["groups"] = [
                rng.permutation(self.jobs)[:size].tolist() for size in rng.integers(0, self.jobs, 2) + 1
            ]
            timings["while_any"] = rng.integers(low, high, (2, self.periods))
        return timings

    def _curve(self):
        curve, bend = CURVES[self.rng.choice(list(CURVES))]
        return PeriodCurve(
            curve, bend=bend, **(self._timings(self.rng.choice([-1, 0]), 3) if self.rng.random() < 0.6 else {})
        )

    def _bounds(self, loads):
        """A ceiling, a floor or both, which some of the sampled schedules meet exactly."""
        ceiling, floor = np.max(loads[:3], axis=0), np.min(loads[:3], axis=0)
        return [(ceiling, None), (np.inf, floor), (ceiling, floor)][self.rng.integers(3)]

    def _limit(self):
        timings = self._timings(self.rng.choice([-1, 0, 0]), 3, more=["after_end"] * 2)
        loads = [self._load(Limit("", 0, **timings), starts) for starts in self.sample]
        return Limit("things", *self._bounds(loads), **timings)

    def _total(self):
        timings = self._timings(self.rng.choice([-2, 0]), 5)
        loads = [sum(self._load(Total("", 0, **timings), starts)) for starts in self.sample]
        return Total("things", *self._bounds(loads), **timings)

    def _budget(self):
        return Total("money", self.values(self.sample[0])[0], objective="cost")

    def _order(self):
        least = self.rng.integers(2)
        return Order([self.rng.permutation(self.jobs)[:2]], least, self.rng.choice([None, least, least + 1]))
