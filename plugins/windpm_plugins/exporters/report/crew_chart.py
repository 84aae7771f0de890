"""The layout of a plan by crew. The template draws it in plain HTML, so that it shows in a mail program's preview."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

import numpy as np

from windpm_core import Farm, Plan, Result
from windpm_core.results.replays import Replay
from windpm_core.results.sites import Hire, SiteFacts
from windpm_core.wording import counted
from windpm_plugins.exporters.crews import Stint, crew_lanes, crew_resources, day_number, runs, stints_of, units_by_day
from windpm_plugins.exporters.kinds import WORKED_COLOUR, WORKED_LABEL, kinds
from windpm_plugins.exporters.report.summary import days, deadlines

_MOST_DEADLINES = 3
# A deadline this many days after the work ends would only leave the chart empty.
_FAR_DAYS = 31


class Box(NamedTuple):
    """A rectangle over the days from `first` to before `stop`. `height` is a share of its row's."""

    first: int
    stop: int
    title: str
    text: str = ""
    colour: str = ""
    height: float = 1.0


class Row(NamedTuple):
    """A crew with its jobs, or a resource with its load under its `places`."""

    name: str
    bars: list[Box]
    away: list[Box]
    places: list[Box]


class Mark(NamedTuple):
    """A line at the end of a day, before the day `stop`. Its `kind` is "p50", "p90" or "due"."""

    stop: int
    label: str
    kind: str


class Season(NamedTuple):
    """The days that a plan's charts show, from `first` to before `stop`, and the days that they mark."""

    first: int
    stop: int
    marks: list[Mark]


def season(farm: Farm, plan: Plan, replay: Replay | None) -> Season:
    """Return the days of a plan's work, up to its P90 finish and the deadlines near that, with a margin."""
    stints, horizon = stints_of(farm, plan), day_number(farm, farm.days(farm.periods)[1]) + 1
    first, stop = min((each.first for each in stints), default=0), max((each.stop for each in stints), default=horizon)
    marks = []
    if replay:
        finishes = {"p50": replay.finish_p50, "p90": replay.finish_p90}
        marks = [_mark(farm, day, f"{kind.upper()} finish", kind) for kind, day in finishes.items() if day]
        stop = max([stop, *(mark.stop for mark in marks)])
        due = [_mark(farm, group.day, "Due", "due") for group in deadlines(farm, replay)]
        marks += [mark for mark in due if first <= mark.stop <= stop + _FAR_DAYS][:_MOST_DEADLINES]
        stop = max([stop, *(mark.stop for mark in marks)])
    margin = 1 + (stop - first) // 50
    # Labels point to the middle, so with the outermost on top no line crosses one.
    marks.sort(key=lambda mark: -abs(2 * mark.stop - first - stop))
    return Season(max(first - margin, 0), min(stop + margin, horizon), marks)


def _mark(farm: Farm, day: str, label: str, kind: str) -> Mark:
    return Mark(day_number(farm, day) + 1, f"{label} {days(farm, day)}", kind)


def ticks(farm: Farm, shown: Season) -> list[tuple[int, str]]:
    """Return the days to name on the axis: every day, Mondays, or the first of each month, as there is room."""
    length = shown.stop - shown.first
    dates = {day: _date(farm, day) for day in range(shown.first, shown.stop)}
    if length > 190:
        chosen = [day for day, when in dates.items() if when.day == 1]
    elif length > 70:
        chosen = [day for day, when in dates.items() if when.day in (1, 15)]
    else:
        chosen = [day for day, when in dates.items() if length <= 10 or when.weekday() == 0]
    # The last label needs room on its right.
    chosen = [day for day in chosen if shown.stop - day >= length / 16]
    return [(day, f"{dates[day].day} {days(farm, dates[day]).split()[1][:3]}") for day in chosen]


def rows(result: Result, site: SiteFacts, plan: Plan) -> list[Row]:
    """Return a row for each crew, and one for each resource whose use those do not show."""
    farm = result.farm
    colours = {job: kind.colour for kind in kinds(farm) for job in kind.jobs}

    def bar(stint: Stint) -> Box:
        first, stop, job, outage = stint
        turbine, done = farm.work.turbine[job], outage in result.worked
        about = WORKED_LABEL.lower() if done else counted(site.shifts[job], "shift")
        text = farm.jobs[job] if turbine < 0 else farm.turbines[turbine]
        title = f"{farm.jobs[job]}: {_days(farm, first, stop)}, {about}"
        return Box(first, stop, title, text, WORKED_COLOUR if done else colours[job])

    crews = [
        Row(lane.name, [bar(stint) for stint in lane.stints], [_away(farm, *days) for days in lane.away], [])
        for lane in crew_lanes(farm, site, plan)
    ]
    crew_of, stints = crew_resources(farm, site), stints_of(farm, plan)
    shared = [hire for hire in site.fleet if any(crew_of.get(job) is not hire for job in hire.jobs)]
    return crews + [_load(farm, hire, stints) for hire in shared]


def _load(farm: Farm, hire: Hire, stints: list[Stint]) -> Row:
    places, jobs = units_by_day(farm, hire) * hire.serves, set(hire.jobs)
    load = np.zeros_like(places)
    for first, stop, job, _ in stints:
        load[first:stop] += job in jobs
    load[places == 0] = 0
    top, used, offered = max(places.max(), load.max(), 1), [], []
    for first, stop, (busy, room) in _steps(list(zip(load.tolist(), places.tolist(), strict=True))):
        title = f"{_days(farm, first, stop)}: {busy} of {counted(room, 'place')} taken"
        used += [Box(first, stop, title, height=busy / top)] * bool(busy)
        offered += [Box(first, stop, title, height=room / top)] * bool(room)
    name = f"{hire.resource}, {counted(places.max(), 'place')}"
    return Row(name, used, [_away(farm, *days) for days in runs(places == 0)], offered)


def _steps(values: list[tuple[int, int]]) -> Iterator[tuple[int, int, tuple[int, int]]]:
    stop = 0
    for value, same in groupby(values):
        first, stop = stop, stop + len(list(same))
        yield first, stop, value


def _away(farm: Farm, first: int, stop: int) -> Box:
    return Box(first, stop, f"Not there {_days(farm, first, stop)}")


def _date(farm: Farm, day: int) -> date:
    return farm.days(1)[0] + timedelta(day)


def _days(farm: Farm, first: int, stop: int) -> str:
    return days(farm, _date(farm, first), _date(farm, stop - 1))
