"""What the first screen of a site's report says about a plan."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import attrs
import numpy as np

from windpm_core import Farm, Result
from windpm_core.results.replays import DeadlineRisk, Replay
from windpm_core.results.sites import Hire
from windpm_core.wording import counted, day_range, year_ranges
from windpm_plugins.exporters.kinds import job_stems, job_types

# With fewer years, the spread of the differences is itself too uncertain to test against.
_FEWEST_YEARS = 5


@attrs.frozen
class Deadline:
    """The jobs that are due on one day.

    Args:
        day: The last day on which they are on time, as an ISO date.
        jobs: What they are called together, such as "80 lift jobs".
        count: Their number.
        chance: The share of the years in which the job that is most at risk is late.
    """

    day: str
    jobs: str
    count: int
    chance: float


def days(farm: Farm, first: date | str, last: date | str | None = None) -> str:
    """Name a day or a range of days. The year is left out if the horizon lies in one."""
    ends = [date.fromisoformat(day) if isinstance(day, str) else day for day in (first, last or first)]
    years = {farm.days(1)[0].year, farm.days(farm.periods)[1].year} if farm.dates else set()
    return day_range(ends[0], ends[1], years.pop() if len(years) == 1 else None)


def whole(value: float) -> str:
    """Format an amount without decimals, unless it is small."""
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value + 0.0:.2g}"


def percent(share: float) -> str:
    """Format a chance, without rounding it to 0% or to 100%."""
    if 0 < share < 0.001:
        return "under 0.1%"
    return f"{share:.1%}" if 0 < share < 0.01 or 0.99 < share < 1 else f"{share:.0%}"


def presence(farm: Farm, hire: Hire) -> str:
    """Say when a resource is there, as in "1 April to 31 October; only 3 from 19 July to 8 August"."""
    if not hire.spells:
        return "never there"
    most, changes, before = max(spell.count for spell in hire.spells), [], None
    for spell in hire.spells:
        first, last = date.fromisoformat(spell.first), date.fromisoformat(spell.last)
        if before and (first - before).days > 1:
            changes.append(f"away {days(farm, before + date.resolution, first - date.resolution)}")
        if spell.count < most:
            changes.append(f"only {spell.count} {'on' if first == last else 'from'} {days(farm, first, last)}")
        before = last
    if len(changes) > 3:
        changes[2:] = [counted(len(changes) - 2, "more change")]
    return "; ".join([days(farm, hire.spells[0].first, hire.spells[-1].last), *changes])


def is_too_often(result: Result, chance: float) -> bool:
    """Return whether a chance of being late is more than `on_time` allows."""
    return chance > (1 - result.site.on_time if result.site else 0) + 1e-9


def deadlines(farm: Farm, replay: Replay) -> list[Deadline]:
    """Group a replay's deadlines by their day, the most often missed first."""
    by_day: dict[str, list[DeadlineRisk]] = defaultdict(list)
    for risk in replay.deadlines:
        by_day[risk.deadline].append(risk)
    kinds = [job_stems(farm), job_types(farm)] if farm.job_table else []
    groups = [
        Deadline(day, _together(farm, [r.turbine for r in risks], kinds), len(risks), max(r.chance for r in risks))
        for day, risks in by_day.items()
    ]
    return sorted(groups, key=lambda group: (-group.chance, group.day))


def _together(farm: Farm, names: Sequence[str], kinds: Sequence[Sequence[str]]) -> str:
    if len(names) <= 2:
        return " and ".join(names)
    shared = ({kind[farm.job_index(name)] for name in names} for kind in kinds)
    return counted(len(names), next((f"{min(own)} job" for own in shared if len(own) == 1 and min(own)), farm.noun))


def comparison(plan: Replay, plain: Replay) -> str:
    """Compare a plan with working back to back, in one sentence.

    Both meet the same weather, so the losses are paired by year. A mean difference within two standard errors is
    noise. Money decides if there are prices, since the plan was made to save that.
    """
    pairs = list(zip(plan.by_year, plain.by_year, strict=True))
    energy = np.array([own.energy_mwh - other.energy_mwh for own, other in pairs])
    excess, size = energy, f"{whole(abs(energy.mean()))} MWh"
    if plan.revenue and plain.revenue:
        excess = np.array([(own.revenue or 0) - (other.revenue or 0) for own, other in pairs])
        money = f"{whole(abs(excess.mean()))} {plan.currency or 'in revenue'}"
        size = f"{size} or {money}" if energy.mean() * excess.mean() > 0 else money
    mean, base = float(excess.mean()), (plain.revenue or plain.energy_mwh).mean
    size += f" ({percent(abs(mean) / base)})" if base > 0 else ""
    difference = f"{size} {'more' if mean > 0 else 'less'}"
    loses = f"loses {difference} than working back to back"
    wins = f"wins in {(excess * mean > 0).sum()} of {len(pairs)} years"
    worse, lateness = _lateness(plan, plain)

    if abs(mean) <= 1e-9 * abs(base):
        said, but = "This plan loses the same as working back to back", True
    elif len(pairs) < _FEWEST_YEARS:
        said = f"This plan {loses}, in too few years to tell that from luck"
        but = worse == (mean < 0)
    elif abs(mean) <= 2 * excess.std(ddof=1) / np.sqrt(len(pairs)):
        said, but = f"This plan {loses}, which is within the year-to-year noise", True
    elif mean < 0:
        said, but = f"This plan {loses}, and {wins}", worse
    else:
        said, but = f"Working back to back {wins}: this plan loses {difference}", not worse
    return f"{said}; {'but ' * but}it {lateness}." if lateness else f"{said}."


def late_shifts(replay: Replay) -> int:
    """Return the number of shifts that are worked late or never, in all years together."""
    return sum(year.late_shifts for year in replay.by_year)


def _lateness(plan: Replay, plain: Replay) -> tuple[bool, str]:
    """Return whether the plan leaves more work late, and a clause on it. Work that is never done loses nothing."""
    if (late := late_shifts(plan)) != (usual := late_shifts(plain)):
        more, years = "more" if late > usual else "fewer", counted(len(plan.years), "year")
        return late > usual, f"leaves {more} shifts late or undone, {late:,} against {usual:,} in {years}"
    # The counts may tie, and results of earlier releases have none.
    if (own := plan.unfinished_chance) != (other := plain.unfinished_chance):
        return own > other, f"leaves work unfinished in {percent(own)} of years, against {percent(other)}"
    return False, ""


def basis(result: Result, replay: Replay) -> str:
    """Say on which years the figures rest."""
    said = f"The figures come from simulating the plan in the weather of {year_ranges(replay.years)}"
    if replay.overlap:
        which = "the same years" if replay.overlap == replay.years else f"{year_ranges(replay.overlap)} too"
        return f"{said}. It was made on {which}, which flatters it."
    if result.site:
        return f"{said}, which it had not seen: it was made on {year_ranges(result.site.planned_years)}."
    return f"{said}, which it had not seen."
