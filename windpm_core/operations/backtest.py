"""Running several dispatchers through the same past years, beside the perfect-foresight bound."""

from collections.abc import Callable, Sequence

from windpm_core.model.problem import Problem
from windpm_core.operations.foresight import Foresight
from windpm_core.operations.replay import Replayer
from windpm_core.operations.samples import Samples
from windpm_core.operations.season import Season
from windpm_core.results.replays import LARGER_ERRORS, Backtest, Replay, ReplayedYear

_NO_BOUND = "the campaign has too many kinds of jobs for the perfect-foresight bound"


def backtest(
    problem: Problem,
    replayers: Sequence[Replayer],
    years: Sequence[int],
    report: Callable[[str, float], None],
    known: Replay | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Backtest:
    """Compare dispatchers, a year at a time.

    Args:
        problem: A site's problem.
        replayers: The dispatchers, in the order in which to show them.
        years: The years of the weather.
        report: Is told the step, and the share that is done.
        known: A replay of one of the dispatchers in these years, which need not be repeated.
        should_stop: Is asked before each year. The backtest holds the years before it first answers True.
    """
    assert problem.farm.history
    foresight = Foresight(Season(problem))
    usual: dict[str, tuple[ReplayedYear, ...]] = {each.name: () for each in replayers}
    larger: dict[str, tuple[ReplayedYear, ...]] = {each.name: () for each in replayers if each.reads_forecasts}
    bounds: list[float | None] = []
    for done, year in enumerate(years):
        if should_stop():
            break
        report("comparing dispatchers in past years", done / len(years))
        for each in replayers:
            usual[each.name] += (known.by_year[done] if known and known.dispatcher == each.name else each.year(year),)
            if each.reads_forecasts:
                larger[each.name] += (each.year(year, LARGER_ERRORS),)
        bounds.append(None if None in bounds else foresight.bound(Samples.of_years(problem.farm.history, [year])))
    return Backtest(
        years=tuple(years[: len(bounds)]),
        by_dispatcher=usual,
        with_larger_errors=larger,
        penalty_mwh=foresight.penalty_mwh,
        bound_mwh=() if None in bounds else tuple(bound or 0.0 for bound in bounds),
        notes=(_NO_BOUND,) * (None in bounds),
    )
