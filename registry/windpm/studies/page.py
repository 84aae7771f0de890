"""A study's report.html."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from windpm.studies.runs import StudyRun
from windpm.studies.sizing import Comparison
from windpm.studies.summary import Variant, measures, variants
from windpm_core.pages import render_page
from windpm_core.results.result import Measure

_HERE = Path(__file__).parent
_POINTS_DRAWN = 250


def study_page(title: str, runs: Sequence[StudyRun], notes: Sequence[str]) -> str:
    """Return the HTML of a study's report."""
    groups = variants(runs)
    charts = _front_charts(groups)
    return render_page(
        _HERE / "study.html",
        title=title,
        data={"variants": [_chart_data(variant) for variant in groups], "charts": charts},
        styles=[_HERE / "study.css"],
        scripts=[_HERE / "study.js"] if charts else [],
        runs=runs,
        variants=groups,
        measures={measure.name: _heading(measure) for measure in measures(runs)},
        charts=charts,
        problems=len({run.problem for run in runs} - {None}),
        replayed=any(plan.replay for run in runs for plan in run.highlights.values()),
        notes=notes,
    )


def fleet_page(title: str, comparison: Comparison, notes: Sequence[str]) -> str:
    """Return the HTML of the report of a study with a dispatcher."""
    points = [
        {
            "number": number,
            "name": choice.name,
            "cost": choice.cost,
            "loss": choice.loss.mean,
            "standing": choice.standing,
            "cheapest": choice is comparison.cheapest,
        }
        for number, choice in enumerate(comparison.ranked, 1)
        if choice.loss and choice.standing != "undone"
    ]
    return render_page(
        _HERE / "fleet.html",
        title=title,
        data={"points": points, "unit": comparison.unit},
        styles=[_HERE / "study.css"],
        scripts=[_HERE / "fleet.js"] if points else [],
        comparison=comparison,
        points=points,
        notes=notes,
    )


def _heading(measure: Measure) -> str:
    return f"{measure.name} ({measure.unit})" if measure.unit else measure.name


def _front_charts(groups: Sequence[Variant]) -> list[dict[str, Any]]:
    """Describe the charts: for each set of objectives, the first objective against each of the others."""
    members: dict[tuple[Measure, ...], list[int]] = {}
    for position, variant in enumerate(groups):
        if variant.typical:
            members.setdefault(variant.typical.objectives, []).append(position)
    return [
        {
            "variants": positions,
            "x": other,
            "axes": [_heading(objectives[other]), _heading(objectives[0])],
            "better": [f"{'higher' if each.maximise else 'lower'} {each.name}" for each in objectives],
            "mixed": len({groups[position].runs[0].problem for position in positions}) > 1,
        }
        for objectives, positions in members.items()
        for other in range(1, len(objectives)) or [0]
    ]


def _chart_data(variant: Variant) -> dict[str, Any]:
    """Return the data that study.js draws for a variant."""
    typical = variant.typical
    highlights = typical.highlights if typical else {}
    return {
        "label": variant.label,
        "problem": variant.runs[0].problem,
        "runs": [
            {"seed": run.seed, "hypervolume": run.hypervolume, "seconds": run.seconds, "front": _thinned(run)}
            | {"typical": run is typical}
            for run in variant.runs
        ],
        "plans": [{"label": label, "values": each.values, "outages": each.plan} for label, each in highlights.items()],
    }


def _thinned(run: StudyRun) -> list[list[float]]:
    """Return evenly spaced points of the front, so that the page stays small."""
    rows = np.linspace(0, len(run.front) - 1, min(len(run.front), _POINTS_DRAWN)).round().astype(int)
    return list(run.front[rows].tolist())
