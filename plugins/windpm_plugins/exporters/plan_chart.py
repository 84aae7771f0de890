"""One plan as a Gantt chart in an image file."""

from __future__ import annotations

import textwrap
import warnings
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import numpy as np

from windpm_core import Exporter, Farm, Plan, Result, hookimpl
from windpm_core.arrays import Floats, Ints
from windpm_core.wording import day_range, figure
from windpm_plugins.exporters.barred import Barred, barred
from windpm_plugins.exporters.kinds import WORKED_COLOUR, WORKED_LABEL, kinds
from windpm_plugins.exporters.stops import Stop, saving, stops_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

_MOST_NAMES = 200
_LONGEST_NAME = 40
_BAR_HEIGHT = 0.76
# With text.parse_math on, matplotlib would read a name with two dollar signs as a formula.
_STYLE = {"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none", "font.size": 9}


@attrs.frozen
class PlanChart(Exporter):
    """Draws one plan as a Gantt chart, in a PNG or SVG file.

    Each turbine has a row, with the earliest at the top. Closed periods are shaded, and deadlines are marked. With a
    jobs table, each kind of job has a colour, and shared stops are outlined.
    """

    name = "chart"
    takes_jobs = True
    suffixes = (".png", ".svg")

    def write(self, result: Result, path: Path) -> None:
        import matplotlib.style
        from matplotlib.figure import Figure

        turbines = len(result.farm.turbines)
        margin, per_row = (2.4, 0.2) if result.farm.job_table else (1.8, 0.16)
        height = margin + per_row * turbines if turbines <= _MOST_NAMES else 10
        values = (f"{m.name} {figure(result.values(1)[m.name])} {m.unit}".strip() for m in result.objectives)
        with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
            if path.suffix.lower() == ".svg":
                warnings.filterwarnings("ignore", "Glyph .* missing")  # The viewer's fonts will draw it.
            picture = Figure(figsize=(11, height), layout="constrained")
            picture.suptitle(textwrap.fill(f"Maintenance plan: {', '.join(values)}", 110), fontsize=12)
            _draw(axes := picture.add_subplot(), result)
            columns = 5 if max(map(len, axes.get_legend_handles_labels()[1])) <= 30 else 3
            picture.legend(loc="outside lower center", ncols=columns, frameon=False)
            picture.savefig(path, dpi=150, format=path.suffix[1:].lower())


def _draw(axes: Axes, result: Result) -> None:
    """Draw a row for each turbine, sorted by start, with its outages over the forbidden periods."""
    farm, plan = result.farm, result.plan(1)
    order, stops = _earliest_first(farm, plan), stops_of(farm, plan)
    first, last = _season(farm, plan)
    row, edges = order.argsort(), _time_axis(axes, farm, first, last)
    _draw_outages(axes, result, stops, row, edges)
    if farm.job_table:
        axes.set_title(saving(stops, farm.naming.unit), fontsize=9)
    if shared := [(row[stop.turbine], stop.start - 1, stop.end) for stop in stops if len(stop.lanes) > 1]:
        middle, spans = np.array(shared)[:, 0], edges[np.array(shared)[:, 1:]]
        style = {"facecolor": "white", "edgecolor": "#17242f", "linewidth": 1.6, "zorder": 2.5}
        _rectangles(axes, middle - _BAR_HEIGHT / 2, middle + _BAR_HEIGHT / 2, spans, label="Shared stop", **style)
    for rule in barred(result):
        _shade(axes, rule, farm, row, edges)
    _turbine_axis(axes, [farm.turbines[i] for i in order])
    axes.set(xlim=(edges[first - 1], edges[last]), axisbelow=True)
    axes.grid(color="#e9eef2")
    axes.tick_params(length=0)
    axes.spines[:].set_color("#aebac4")


def _season(farm: Farm, plan: Plan) -> tuple[int, int]:
    """The first and the last period to show: by date, those of the plan with a margin, and otherwise all."""
    if not farm.by_date:
        return 1, farm.periods
    first, last = min(outage.start for outage in plan), max(outage.end for outage in plan)
    margin = 2 + (last - first) // 25
    return max(first - margin, 1), min(last + margin, farm.periods)


def _earliest_first(farm: Farm, plan: Plan) -> Ints:
    """Sort the turbines by the first outage of their own jobs, since a job that stops them all would make a tie."""
    firsts = {
        int(farm.work.turbine[farm.job_index(job)]): (start, end)
        for job, start, end in sorted(plan, key=lambda outage: outage[1:], reverse=True)
    }
    return np.array(sorted(range(len(farm.turbines)), key=lambda i: firsts.get(i, (farm.periods + 1, 0))))


def _draw_outages(axes: Axes, result: Result, stops: list[Stop], row: Ints, edges: Floats) -> None:
    """Draw each outage on every turbine that it stops, in its lane and in the colour of its kind."""
    farm, worked = result.farm, set(result.worked)
    bars = [
        (-1 if outage in worked else farm.job_index(outage.job), stop.turbine, lane, len(stop.lanes), *outage[1:])
        for stop in stops
        for lane, outages in enumerate(stop.lanes)
        for outage in outages
    ]
    job, turbine, lane, lanes, start, end = np.array(bars).T
    top, bottom = (row[turbine] + _BAR_HEIGHT * (side / lanes - 0.5) for side in (lane, lane + 1))
    spans = edges[np.column_stack([start - 1, end])]
    for label, colour, jobs in [*map(attrs.astuple, kinds(farm)), (WORKED_LABEL, WORKED_COLOUR, [-1])]:
        # matplotlib leaves a label out of the legend if it begins with an underscore.
        name, own = _shortened(label).replace("_", " _", label.startswith("_")), np.isin(job, jobs)
        _rectangles(axes, top[own], bottom[own], spans[own], facecolor=colour, label=name, zorder=3)


def _shade(axes: Axes, rule: Barred, farm: Farm, row: Ints, edges: Floats) -> None:
    """Shade one constraint's forbidden periods, and mark its deadlines. `row` is each turbine's row in the chart."""
    shared, own_rows, some_rows = len(rule.shared), row[rule.own[:, 0]], row[rule.partly[:, 0]]
    top = np.r_[np.zeros(shared), own_rows] - 0.5
    bottom = np.r_[np.full(shared, len(row)), own_rows + 1] - 0.5
    spans = edges[np.r_[rule.shared, rule.own[:, 1:]]]
    _rectangles(axes, top, bottom, spans, facecolor=rule.colour, alpha=0.3, label=rule.label)
    spans, label = edges[rule.partly[:, 1:]], f"{rule.label}, some jobs"
    _rectangles(axes, some_rows - 0.5, some_rows + 0.5, spans, facecolor=rule.colour, alpha=0.11, label=label)
    deadline, turbine = farm.stops.of_each(rule.due[:, 0])
    axes.scatter(edges[rule.due[deadline, 1]], row[turbine], marker="<", s=20, color="#b8322a", zorder=4)


def _rectangles(axes: Axes, top: ArrayLike, bottom: ArrayLike, spans: Floats, **style: object) -> None:
    """Draw a rectangle for each row (left, right) of `spans`."""
    from matplotlib.collections import PolyCollection

    left, right = spans.T
    corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]]).transpose(2, 0, 1)
    if len(corners):
        axes.add_collection(PolyCollection(list(corners), **{"linewidth": 0, **style}))  # type: ignore[arg-type]


def _turbine_axis(axes: Axes, names: list[str]) -> None:
    """Label the rows from the top down, unless there are too many names to read."""
    if len(names) <= _MOST_NAMES:
        axes.set_yticks(np.arange(len(names)), [_shortened(name) for name in names], fontsize=8)
    else:
        axes.set(yticks=[], ylabel=f"{len(names):,} turbines, earliest first")
    axes.set_ylim(len(names) - 0.5, -0.5)


def _time_axis(axes: Axes, farm: Farm, first: int, last: int) -> Floats:
    """Label the time axis from period `first` to `last`, and return the x coordinates of all periods' boundaries."""
    from matplotlib import dates, ticker

    if farm.dates is None:
        axes.set_xlabel("Period")
        axes.xaxis.set_major_locator(ticker.MaxNLocator(14, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
        return np.linspace(0.5, farm.periods + 0.5, farm.periods + 1)
    locator = dates.AutoDateLocator(minticks=3, maxticks=14)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))  # type: ignore[no-untyped-call]
    days = farm.days(first)[0], farm.days(last)[1]
    axes.set_xlabel(day_range(*days) if farm.by_date else f"{days[0]} to {days[1]}")
    after = farm.days(farm.periods)[1] + timedelta(1)
    return np.asarray(dates.date2num([*farm.dates, after]))  # type: ignore[no-untyped-call]


def _shortened(name: str) -> str:
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


@hookimpl
def windpm_register() -> list[type[PlanChart]]:
    return [PlanChart]
