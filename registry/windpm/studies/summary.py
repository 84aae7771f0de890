"""Comparing a study's runs: their hypervolumes, the rows of summary.csv, and each variant's statistics."""

from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any, NamedTuple

import attrs
import numpy as np

from windpm.studies.design import shown
from windpm.studies.runs import StudyRun
from windpm_core.arrays import Floats
from windpm_core.results.fronts import best_rows, score
from windpm_core.results.result import Measure


class Span(NamedTuple):
    """The lowest, median and highest value of a figure over the seeds."""

    low: float
    median: float
    high: float


@attrs.frozen
class Variant:
    """The runs that differ only in their seed."""

    label: str
    runs: tuple[StudyRun, ...]

    @property
    def feasible(self) -> list[StudyRun]:
        """The runs that found a plan."""
        return [run for run in self.runs if run.status == "feasible"]

    @property
    def outcome(self) -> str:
        """The number of runs of each status, as in `1 feasible, 2 failed`."""
        statuses = [run.status for run in self.runs]
        return ", ".join(f"{statuses.count(status)} {status}" for status in dict.fromkeys(statuses))

    @property
    def hypervolume(self) -> Span | None:
        """The hypervolume over the seeds, or None if no run has one."""
        return _span(run.hypervolume for run in self.runs)

    @property
    def seconds(self) -> Span | None:
        """The search time over the seeds, or None if no run has one."""
        return _span(run.seconds for run in self.runs)

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """Each objective's lowest and highest value on a front, as medians over the seeds."""
        each = [_ranges(run) for run in self.feasible]
        ends = {name: np.median([own[name] for own in each], axis=0).tolist() for name in (each[0] if each else ())}
        return {name: (low, high) for name, (low, high) in ends.items()}

    @property
    def typical(self) -> StudyRun | None:
        """The feasible run of median hypervolume."""
        ranked = sorted(self.feasible, key=lambda run: run.hypervolume or 0)
        return ranked[len(ranked) // 2] if ranked else None


def variants(runs: Iterable[StudyRun]) -> list[Variant]:
    """Group the runs by variant."""
    grouped: dict[str, list[StudyRun]] = {}
    for run in runs:
        grouped.setdefault(run.variant, []).append(run)
    return [Variant(label, tuple(own)) for label, own in grouped.items()]


def measures(runs: Iterable[StudyRun]) -> list[Measure]:
    """Return every objective that occurs in the runs, once each."""
    return list({measure.name: measure for run in runs for measure in run.objectives}.values())


def scored(runs: Sequence[StudyRun]) -> tuple[StudyRun, ...]:
    """Give each run its hypervolume, relative to the joint front of its problem. A problem's only run gets none."""
    by_problem: dict[int | None, list[StudyRun]] = {}
    for run in (run for run in runs if run.objectives):
        by_problem.setdefault(run.problem, []).append(run)
    shares: dict[StudyRun, float] = {}
    for own in by_problem.values():
        joint = np.concatenate([_points(run) for run in own])
        if len(own) > 1 and len(joint):
            reference = joint[best_rows(joint)]
            shares |= {run: score(_points(run), reference) for run in own}
    return tuple(attrs.evolve(run, hypervolume=shares.get(run)) for run in runs)


def summary_rows(runs: Sequence[StudyRun]) -> list[dict[str, Any]]:
    """Return the rows of summary.csv. Every row has every column."""
    names = [measure.name for measure in measures(runs)]
    rows = []
    for run, settings in zip(runs, setting_cells(runs), strict=True):
        ranges = _ranges(run)
        row: dict[str, Any] = {"run": run.folder.name, "variant": run.variant, "seed": run.seed} | settings
        row |= {"problem": run.problem, "status": run.status, "stop_reason": run.stop_reason}
        row |= {"plans": len(run.front), "hypervolume": run.hypervolume, "seconds": run.seconds}
        for name in names:
            row[f"{name}_min"], row[f"{name}_max"] = ranges.get(name, (None, None))
        rows.append(row | {"message": "; ".join(run.message.splitlines())})
    return rows


def setting_cells(runs: Sequence[StudyRun]) -> list[dict[str, object]]:
    """Return each run's cell for every manifest key that the study changes."""
    keys = dict.fromkeys(key for run in runs for key in run.settings)
    return [{key: _cell(run.settings.get(key)) for key in keys} for run in runs]


def _cell(value: object) -> object:
    return value if value is None or type(value) in (int, float) else shown(value)


def _points(run: StudyRun) -> Floats:
    """Return the front with maximised objectives negated, so that less is better in every column."""
    return np.where([measure.maximise for measure in run.objectives], -run.front, run.front)


def _ranges(run: StudyRun) -> dict[str, tuple[float, float]]:
    columns = zip(run.objectives, run.front.T.tolist(), strict=True)
    return {measure.name: (min(values), max(values)) for measure, values in columns if values}


def _span(values: Iterable[float | None]) -> Span | None:
    known = [value for value in values if value is not None]
    return Span(min(known), median(known), max(known)) if known else None
