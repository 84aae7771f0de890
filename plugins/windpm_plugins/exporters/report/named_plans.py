"""The plans that a report presents by name: each strategy's, once, the user's own, and the nearest."""

import attrs

from windpm_core import Plan, Result
from windpm_core.results.replays import Replay


@attrs.frozen
class NamedPlan:
    """A plan with a name.

    Args:
        key: The solution's number, "baseline" or "nearest", as the scripts know it.
        name: The strategies that choose it, such as "Cheapest, compromise", or what else it is.
        plan: Its outages.
        replay: Its replay, if it has one.
    """

    key: int | str
    name: str
    plan: Plan
    replay: Replay | None = None


def strategies(result: Result) -> list[NamedPlan]:
    """Return the plans that the strategies choose, each once."""
    labels: dict[int, list[str]] = {}
    for label, solution in result.highlights().items():
        labels.setdefault(solution, []).append(label)
    plans = []
    for solution, own in labels.items():
        name = ", ".join(own) if len(result.front) > 1 else "the plan"
        replays = [result.replays[label] for label in own if label in result.replays]
        # `Result.only` keeps the replays of the plans that it drops, and then none is known to be this plan's.
        is_own = replays and all(replay.by_year == replays[0].by_year for replay in replays)
        plans.append(
            NamedPlan(solution, name[0].upper() + name[1:], result.plan(solution), replays[0] if is_own else None)
        )
    return plans


def named_plans(result: Result) -> list[NamedPlan]:
    """Return all plans with a name. The first is the one that the page opens with."""
    plans = sorted(strategies(result), key=lambda plan: plan.key != result.compromise())
    if result.diagnosis and result.diagnosis.nearest:
        plans.append(NamedPlan("nearest", "The nearest plan", result.diagnosis.nearest.plan))
    if result.baseline:
        plans.append(NamedPlan("baseline", "Your plan", result.baseline.plan))
    return plans


def replayed(result: Result) -> list[NamedPlan]:
    """Return what was replayed: the strategies' plans, and then the others, whose key is empty."""
    others = {label: replay for label, replay in result.replays.items() if label not in result.highlights()}
    plans = [plan for plan in strategies(result) if plan.replay]
    return plans + [NamedPlan("", label[0].upper() + label[1:], (), replay) for label, replay in others.items()]
