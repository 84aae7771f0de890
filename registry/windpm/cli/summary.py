"""What `solve` and `replan` print when they end."""

import math
from pathlib import Path
from statistics import fmean
from typing import Any

import cattrs
import typer

from windpm.cli.backtests import backtest_document
from windpm.cli.console import print_json, print_notes, print_table
from windpm_core import Result
from windpm_core.results.comparisons import daily_gain
from windpm_core.results.replays import ReplayedYear
from windpm_core.wording import counted, figure, percent_at_most, year_ranges

_STOPPED = {"finished": "", "time-limit": ", stopped by the time limit", "interrupted": ", interrupted"}
_BREACHES_SHOWN = 10


def finish(result: Result, out: Path, as_json: bool) -> None:
    """Print the result, and exit with the code for its status."""
    print_notes((*result.notes, *(result.backtest.notes if result.backtest else ())))
    if as_json:
        print_json(_document(result, out))
    else:
        _print_front(result) if len(result.front) else _print_diagnosis(result)
        print(f"\nThe result is in {out}; open {out / 'report.html'}")
    raise typer.Exit(130 if result.stop_reason == "interrupted" else 0 if result.status == "feasible" else 1)


def _document(result: Result, out: Path) -> dict[str, Any]:
    records = {"bound": result.bound, "diagnosis": result.diagnosis, "baseline": result.baseline}
    return {
        "status": result.status,
        "stop_reason": result.stop_reason,
        "solutions": len(result.front),
        "highlights": {label: {"solution": n, **result.values(n)} for label, n in result.highlights().items()},
        **{name: cattrs.unstructure(record) for name, record in records.items() if record},
        **({"backtest": backtest_document(result.backtest, _main_plan(result))} if result.backtest else {}),
        "notes": result.notes,
        "effort": result.effort,
        "out": str(out),
    }


def _print_front(result: Result) -> None:
    seconds, by = result.effort["seconds"], result.manifest["optimizer"]["use"]
    print(f"{counted(len(result.front), 'plan')} found by {by} in {seconds:.1f} s{_STOPPED[result.stop_reason]}\n")
    header = ["", "solution", *(f"{m.name} ({m.unit})" if m.unit else m.name for m in result.objectives)]
    rows = [[label, str(n), *map(figure, result.values(n).values())] for label, n in result.highlights().items()]
    if result.gaps:
        header.append("optimal")
        for row in rows:
            row.append(_optimality(result.gaps[int(row[1]) - 1]))
    if plan := result.baseline:
        values = [figure(plan.values[m.name]) if m.name in plan.values else "" for m in result.objectives]
        label = "your plan" + (f" (breaches: {len(plan.breaches)})" if plan.breaches else "")
        rows.append([label, "", *values, *[""] * bool(result.gaps)])
    print_table(header, rows)
    if result.replays:
        _print_replays(result)
    if result.bound:
        print(*("", *(f"{label}: {said}" for label, said in result.bound.statements.items())), sep="\n")


def _print_replays(result: Result) -> None:
    replays = list(result.replays.values())
    print(f"\nThat values each job alone, in the planning years. Simulated in {year_ranges(replays[0].years)}:\n")
    rows = [
        [
            label,
            *(f"{energy:,.0f}" for energy in (each.energy_mwh.mean, each.energy_mwh.p90)),
            *(day or "unfinished" for day in (each.finish_p50, each.finish_p90)),
            f"{sum(year.late_shifts > 0 for year in each.by_year)} of {len(each.by_year)}",
        ]
        for label, each in result.replays.items()
    ]
    print_table(["", "mean loss (MWh)", "P90 loss", "P50 finish", "P90 finish", "years late or unfinished"], rows)
    if backtest := result.backtest:
        label, plan = _main_plan(result)
        print(f"\n{daily_gain(backtest, plan, f'the {label} plan')}")
        if backtest.bound_mwh:
            bound, penalty = fmean(backtest.bound_mwh), backtest.penalty_mwh
            print(
                f"With {penalty:,.0f} MWh added for each late shift, no dispatcher could lose under {bound:,.0f} MWh."
            )


def _main_plan(result: Result) -> tuple[str, tuple[ReplayedYear, ...]]:
    """The label and the replayed years of the plan that a gain is measured against."""
    label = "compromise" if "compromise" in result.replays else "best"
    return label, result.replays[label].by_year


def _optimality(gap: float | None) -> str:
    if gap is None or not 0 <= gap < math.inf:
        return "unknown"
    return f"within {percent_at_most(gap)}" if gap else "proven"


def _print_diagnosis(result: Result) -> None:
    proven = result.status == "infeasible"
    print(
        "Infeasible: no plan can keep every rule."
        if proven
        else f"No feasible plan was found{_STOPPED[result.stop_reason]}; one may still exist."
    )
    if not (diagnosis := result.diagnosis):
        return
    breaches = [str(breach) for breach in diagnosis.nearest.breaches] if diagnosis.nearest else []
    hidden = len(breaches) - _BREACHES_SHOWN
    sections = {
        "Why": diagnosis.findings,
        "Rules in conflict": [", ".join(diagnosis.conflict)] if diagnosis.conflict else [],
        "What would make room": [f"{relaxation.plugin}: {relaxation.message}" for relaxation in diagnosis.cures],
        "The nearest plan breaks": breaches[:_BREACHES_SHOWN] + [f"... and {hidden} more"] * (hidden > 0),
    }
    for title, lines in sections.items():
        if lines:
            print(f"\n{title}:", *lines, sep="\n  ")
