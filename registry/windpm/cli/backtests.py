"""How the commands show a backtest."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

import attrs

from windpm.cli.console import print_table
from windpm_core.results.comparisons import Gain, columns, gain, legend
from windpm_core.results.replays import LARGER_ERRORS, Backtest, ReplayedYear

_FIELDS = "energy_mwh", "late_shifts", "wasted_trips"


def print_backtest(backtest: Backtest) -> None:
    """Print the dispatchers side by side by year, and the gain of each that reads forecasts."""
    shown = columns(backtest)
    cells = [
        _aligned(
            ["MWh", "late", "wasted"],
            *([f"{getattr(year, field):,.0f}" for field in _FIELDS] for year in each.by_year),
            [f"{each.mean(field):,.{field != 'energy_mwh':d}f}" for field in _FIELDS],
            [f"{each.score_mwh:,.0f}", "", ""],
        )
        for each in shown
    ]
    labels = [each.label for each in shown]
    if bounds := backtest.bound_mwh:
        labels.append("bound")
        cells.append(["MWh", *(f"{bound:,.0f}" for bound in bounds), "", f"{fmean(bounds):,.0f}"])
    print("\nSide by side: the energy lost, the shifts late or undone, and the wasted trips\n")
    names = ["weather of", *map(str, backtest.years), "mean", "mean score"]
    print_table(["", *labels], zip(names, *cells, strict=True))
    print("", *legend(backtest), sep="\n")
    for name, other, own in _gains(backtest):
        print(f"\n{name} {own.clause(other)}.")


def _aligned(*rows: Sequence[str]) -> list[str]:
    """Several columns as one, so that they share a heading. The bars keep empty cells from being trimmed away."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [" ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) + " |" for row in rows]


def _gains(backtest: Backtest, *plans: tuple[str, Sequence[ReplayedYear]]) -> list[tuple[str, str, Gain]]:
    """The gain of each dispatcher that reads forecasts, over each that does not and over some plans."""
    reading = backtest.with_larger_errors
    others = [*(each for each in backtest.by_dispatcher.items() if each[0] not in reading), *plans]
    return [(name, other, gain(backtest, name, by_year)) for name in reading for other, by_year in others]


def backtest_document(backtest: Backtest, *plans: tuple[str, Sequence[ReplayedYear]]) -> dict[str, Any]:
    """The backtest for --json, with the gains. `plans` are further replays to measure them against, by label."""
    return attrs.asdict(backtest) | {
        "forecasts": "simulated",
        "larger_errors": LARGER_ERRORS,
        "gains": [
            {"dispatcher": name, "over": other, "share": own.share, "with_larger_errors": own.share_with_larger_errors}
            for name, other, own in _gains(backtest, *plans)
        ],
    }
