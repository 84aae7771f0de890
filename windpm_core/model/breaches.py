"""The ways in which a plan breaks a form or a black-box rule, in a planner's words."""

from collections.abc import Iterator

import numpy as np

from windpm_core.errors import blamed_on
from windpm_core.model.constraint import BatchConstraint
from windpm_core.model.evaluation import batch_violations
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import AllowedStarts, Form, Limit, Order, Total
from windpm_core.model.plans import Breach, Outage, Schedules
from windpm_core.wording import counted, figure, figures_apart, listed, singular


def form_breaches(form: Form, farm: Farm, outages: dict[str, list[Outage]], footprint: Footprint) -> Iterator[Breach]:
    """The breaches of one fitted form, by a plan that is given both by job and as `Footprint.of_plan`."""
    match form:
        case AllowedStarts():
            yield from _outside_window(form, farm, footprint)
        case Limit():
            yield from (breach for side in form.sides() for breach in _beyond_limit(side, farm, footprint))
        case Total():
            yield from (breach for side in form.sides() for breach in _beyond_total(side, farm, footprint))
        case Order():
            yield from _out_of_order(form, farm, outages)


def black_box_breaches(rule: BatchConstraint, farm: Farm, schedule: Schedules) -> Iterator[Breach]:
    """The breach of a black-box rule by a batch of one schedule, with the jobs and periods that the rule blames."""
    if not (amount := batch_violations(rule, farm, schedule)[0]):
        return
    with blamed_on(rule.name):
        culprits, shape = rule.culprits(farm, schedule), (1, *farm.shape)
        if culprits is not None and np.shape(culprits) != shape:
            raise ValueError(f"culprits() returned the shape {np.shape(culprits)}, not {shape}")
    message = f"the rule is broken by {figure(amount)}"
    if culprits is None or not np.any(culprits):
        yield Breach(rule.name, message, amount)
        return
    _, jobs, periods = np.nonzero(culprits)
    names = tuple(farm.jobs[i] for i in np.unique(jobs))
    message += f" {farm.naming.during(periods + 1)}: {listed(names)}"
    yield Breach(rule.name, message, amount, names, int(periods.min()) + 1)


def _outside_window(window: AllowedStarts, farm: Farm, footprint: Footprint) -> Iterator[Breach]:
    fault = window.fault.load(footprint)
    for i in np.flatnonzero(fault.any(axis=1)):
        job, amount = farm.jobs[i], fault[i].sum()
        when = farm.naming.during(footprint.active.period[footprint.active.job == i] + 1)
        message = f"{job}, {_state(farm)} {when}, {window.why} ({farm.naming.count(amount)})"
        yield Breach(window.plugin, message, amount, (job,), int(np.flatnonzero(fault[i])[0]) + 1)


def _beyond_limit(limit: Limit, farm: Farm, footprint: Footprint) -> Iterator[Breach]:
    uses, load = limit.load(footprint), limit.load(footprint.together())[0]
    excess = limit.excess(load)
    using = uses != 0 if limit.is_floor else uses > 0
    over = np.flatnonzero(excess)
    # By date, consecutive periods that miss the same bound make one breach.
    is_apart = (np.diff(over) > 1) | (np.diff(limit.ceiling[over]) != 0) | (not farm.by_date)
    for periods in np.split(over, np.flatnonzero(is_apart) + 1) if len(over) else ():
        users, loads = tuple(farm.jobs[i] for i in np.flatnonzero(using[:, periods].any(axis=1))), load[periods]
        who = f"{farm.naming.during(periods + 1)}, the plan" if farm.by_date else farm.naming.when(periods + 1)
        fault = _beyond(limit, farm, loads.max(), limit.ceiling[periods[0]], varies=bool(np.ptp(loads)))
        message = f"{who} {fault}" + (f": {listed(users)}" if users else "")
        yield Breach(limit.plugin, message, excess[periods].sum(), users, int(periods[0]) + 1)


def _beyond_total(total: Total, farm: Farm, footprint: Footprint) -> Iterator[Breach]:
    load = total.load(footprint.together()).sum()
    if excess := float(total.excess(load)):
        yield Breach(total.plugin, f"the whole plan {_beyond(total, farm, load, float(total.ceiling))}", excess)


def _beyond(form: Limit | Total, farm: Farm, load: float, ceiling: float, *, varies: bool = False) -> str:
    """With `varies`, `load` is the worst of several."""
    resource = singular(form.resource) if farm.by_date and abs(load) == 1 else form.resource
    if form.is_floor:
        used, least = figures_apart(-load, -ceiling)
        return f"uses {'as little as ' * varies}{used} {resource}, and must use at least {least}"
    needed, available = figures_apart(load, ceiling)
    return f"needs {'up to ' * varies}{needed} {resource}, {available} available"


def _out_of_order(order: Order, farm: Farm, outages: dict[str, list[Outage]]) -> Iterator[Breach]:
    naming = farm.naming
    free_period = f"free {naming.unit}"
    for first, second in ((farm.jobs[i], farm.jobs[j]) for i, j in order.pairs):
        if not outages[second]:
            continue
        start = outages[second][0].start
        end = max((outage.end for outage in outages[first]), default=farm.periods)
        free, begins = start - end - 1, f"{second} begins {naming.during(start, 'first')}"
        if free < 0:
            never = "is never done" if farm.job_table else "is never serviced"
            state = f"is {_state(farm)} until {naming.when(end, 'last')}" if outages[first] else never
            lag = f", and {counted(order.min_lag, free_period)} must follow" if order.min_lag else ""
            yield Breach(
                order.plugin, f"{begins}, but {first} {state}{lag}", order.min_lag - free, (first, second), start
            )
        elif free != (lag_kept := max(order.min_lag, free if order.max_lag is None else min(free, order.max_lag))):
            wanted = f"at {'least' if free < lag_kept else 'most'} {lag_kept}"
            message = f"{begins}, with {counted(free, free_period)} after {first}; there must be {wanted}"
            yield Breach(order.plugin, message, abs(free - lag_kept), (first, second), start)


def _state(farm: Farm) -> str:
    return "under way" if farm.job_table else "down"
