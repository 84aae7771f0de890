"""The report's text about the result as a whole. The templates call these functions."""

import json
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np

from windpm_core import Farm, Order, Plan, Result
from windpm_core.results.result import Measure
from windpm_core.wording import counted, day_range, figure, listed, year_ranges
from windpm_plugins.exporters.kinds import kinds

SEARCH_LOSS = "lost-revenue"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_LONGEST_SETTING = 240
_TABLES = ("farm", "attitude", "objective", "constraint", "optimizer")


def title(result: Result) -> str:
    """Return the page's title, which begins with a site's name."""
    outcome = _outcome(result)
    return f"{result.site.name}: {outcome.lower()}" if result.site and result.site.name else outcome


def _outcome(result: Result) -> str:
    if len(result.front):
        return "Maintenance plan" + "s" * (len(result.front) > 1)
    return "No plan can keep every rule" if result.status == "infeasible" else "No feasible plan was found"


def scope(result: Result) -> str:
    """Return the subtitle: the farm's size and dates, and the period from which it was planned again."""
    farm = result.farm
    parts = [counted(len(farm.turbines), "turbine"), counted(farm.periods, "period")]
    if farm.job_table:
        parts.insert(1, counted(len(farm.jobs), "job"))
    if farm.dates is not None:
        parts.append(f"{day(farm.days(1)[0])} to {day(farm.days(farm.periods)[1])}")
    if replan := result.manifest.get("replan"):
        parts.append(f"planned again from period {replan['from']}; what earlier work alone breaks is forgiven")
    return " · ".join(parts)


def season(result: Result, plan: Plan) -> str:
    """Return a site's subtitle: a plan's days or else the horizon, the farm's size, and the day of a replan."""
    farm = result.farm
    start, end = min((start for _, start, _ in plan), default=1), max((end for *_, end in plan), default=farm.periods)
    dates = day_range(farm.days(start)[0], farm.days(min(end, farm.periods))[1])
    parts = [f"Season planned for {dates}" if plan else dates, counted(len(farm.turbines), "turbine")]
    if farm.job_table:
        parts.append(counted(len(farm.jobs), "job"))
    if replan := result.manifest.get("replan"):
        parts.append(f"planned again from {farm.naming.when(replan['from'], 'first')}")
    if result.undated:
        parts.append(f"{counted(len(result.undated), 'finished job')} without dates not shown")
    return " · ".join(parts)


def is_estimate(result: Result, measure: Measure) -> bool:
    """Return whether an objective is the search's estimate of a loss for which a site's replay has the figure."""
    return result.farm.by_date and measure.name == SEARCH_LOSS


def label(result: Result, measure: Measure) -> str:
    """Return an objective's name with its unit."""
    name = "search's estimate of loss" if is_estimate(result, measure) else measure.name
    return f"{name} ({measure.unit})" if measure.unit else name


def lag(farm: Farm, order: Order) -> str:
    """Say how many free periods an order wants between two jobs, or return "" if any number will do."""
    if order.max_lag is None:
        return f"at least {farm.naming.count(order.min_lag)} between" if order.min_lag else ""
    least = "" if order.min_lag == order.max_lag else f"{order.min_lag} to "
    return f"{least}{farm.naming.count(order.max_lag)} between"


def day(when: date | str) -> str:
    """Format a date as in "3 May 2027", whatever the locale."""
    when = date.fromisoformat(when) if isinstance(when, str) else when
    return f"{when.day} {_MONTHS[when.month - 1]} {when.year}"


def gains(result: Result) -> Iterator[tuple[int, str]]:
    """For each objective, yield the solution that improves most on the user's plan, and a sentence about it.

    Only solutions that are no worse in any objective count.
    """
    if not result.baseline or any(measure.name not in result.baseline.values for measure in result.objectives):
        return
    own = np.array([result.baseline.values[measure.name] for measure in result.objectives])
    improvement = (result.front - own) * [1 if measure.maximise else -1 for measure in result.objectives]
    improvement[np.abs(improvement) <= 1e-9 * np.abs(own)] = 0
    improvement[(improvement < 0).any(axis=1)] = 0
    for column, measure in enumerate(result.objectives):
        if gain := improvement[:, column].max():
            share = f" ({figure(float(f'{100 * gain / abs(own[column]):.3g}'))}%)" if own[column] else ""
            amount = f"{figure(gain)} {measure.unit}".strip()
            others = " or ".join(other.name for other in result.objectives if other is not measure)
            name = "the search's estimate of " * is_estimate(result, measure) + measure.name
            said = f"{'raises' if measure.maximise else 'lowers'} {name} by {amount}{share}"
            yield (
                int(improvement[:, column].argmax()) + 1,
                said + (f", and is no worse in {others}." if others else "."),
            )


def settings(result: Result) -> Iterator[tuple[str, str, str]]:
    """Yield the manifest table, the name and the parameters of each plugin."""
    for place in _TABLES:
        given = result.manifest.get(place, [])
        for table in [given] if isinstance(given, Mapping) else given:
            parameters = [_setting(key, value) for key, value in table.items() if key != "use" and value is not None]
            if table:
                yield place, table.get("use", ""), ", ".join(parameters)


def _setting(key: str, value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, default=str)
    return f"{key} = {text if len(text) <= _LONGEST_SETTING else text[:_LONGEST_SETTING] + ' …'}"


def planning_years(result: Result) -> str:
    """Name the years of weather that a site's plan was made on. Results of earlier releases do not keep them."""
    return year_ranges(result.site.planned_years) if result.site else "the planning years"


def restarted(result: Result) -> str:
    """Name the kinds of job whose turbines run between their shifts."""
    restarts = set(result.site.restarts if result.site else ())
    shares = {kind.label: len(restarts.intersection(kind.jobs)) / len(kind.jobs) for kind in kinds(result.farm)}
    return listed([label if share == 1 else f"some of {label}" for label, share in shares.items() if share])
