"""The steps that a solve adds on a site: correcting the plans in the simulator, and replaying them."""

from collections.abc import Callable

import attrs
import numpy as np

from windpm.assembly import Setup, dispatcher_named
from windpm_core import AllowedStarts, Constraint, Dispatcher, Farm, Problem, Result, Run
from windpm_core.arrays import Ints
from windpm_core.operations.backtest import backtest
from windpm_core.operations.correcting.strings import along_strings
from windpm_core.operations.correcting.trials import Trial
from windpm_core.operations.replay import Replayer
from windpm_core.operations.shortages import missed_deadlines
from windpm_core.results.replays import CAMPAIGN, Replay
from windpm_core.wording import counted, year_ranges

# If more of a front than this is late too often, the search runs again.
_MANY = 0.2
# Where `on_time` is out of reach, a front keeps the plans whose chance is within this of the best one found.
_NEARLY_AS_SURE = 0.101
# The work of a solve's backtest, in jobs times days dispatched: some 8 seconds' worth. A day itself, and each kind of
# job, count as several jobs. No clock decides it, so the result is the same on every machine.
_MOST_JOB_DAYS, _JOBS_FOR_A_DAY, _JOBS_FOR_A_KIND = 400_000, 200, 6
_FEWEST_YEARS = 3


@attrs.frozen(eq=False)
class _NoLater(Constraint):
    """Each job starts by the period in `latest`."""

    name = "on_time"
    takes_jobs = True
    latest: Ints

    def forms(self, farm: Farm) -> list[AllowedStarts]:
        return [AllowedStarts("starts too late", at_start=np.arange(farm.periods) <= self.latest[:, None])]


def corrected(
    problem: Problem, result: Result, search: Callable[[Problem, Ints], Ints], run: Run
) -> tuple[Ints, list[str]]:
    """Schedules that hold up in the simulator, to take the place of a result's, and notes on the change.

    Args:
        problem: A site's problem.
        result: What the search found.
        search: Runs the optimizer on a problem from some schedules, and returns its feasible schedules.
        run: The search's run, for its stop signal and progress reports.
    """
    from windpm_core.operations.correcting.local_search import LocalSearch  # It imports numba.

    def on_step(share: float) -> bool:
        run.report("trying the plan in the planning years", share)
        return run.interrupted

    on_step(0)
    trial, kept, notes = Trial(problem, dispatcher_named("follow-plan")), result.starts, []
    allowed = 1 - trial.season.campaign.on_time + 1e-9
    risks = trial.risks(kept)
    if len(kept) == 1 or risks.max() > allowed:
        first = kept[result.compromise() - 1]
        best = LocalSearch(problem, trial, first, for_loss=len(kept) == 1).improved(on_step)[None]
        if (least := trial.risks(best)[0]) > allowed:
            allowed = least + _NEARLY_AS_SURE
        if len(kept) > 1 and (dropped := int((risks > allowed).sum())):
            notes.append(f"{counted(dropped, 'plan')} of the search would be late too often (on_time), and had to go")
            if dropped > _MANY * len(kept) and not run.should_stop():
                kept = np.vstack([kept, search(_no_later(problem, trial.season.due, best[0]), best)])
        kept = best if len(result.starts) == 1 else np.vstack([best, kept[trial.risks(kept) <= allowed]])
    kept = along_strings(problem, kept)
    return kept, [*notes, *missed_deadlines(trial.season, trial.outcome(kept[0]).chance_late)]


def _no_later(problem: Problem, due: Ints, starts: Ints) -> Problem:
    """The problem in which no job starts later than any that is due on the same day does in a schedule."""
    _, group = np.unique(due, return_inverse=True)
    latest = np.zeros(len(due), dtype=np.int64)
    np.maximum.at(latest, group, starts)
    return problem.replace(constraints=[*problem.constraints, _NoLater(latest[group])])


def with_replays(problem: Problem, result: Result, run: Run) -> Result:
    """The result with its highlighted plans replayed, and a back-to-back campaign to compare them with."""
    run.report("replaying past years", 0)
    following, highlights = dispatcher_named("follow-plan"), result.highlights()
    replays = {n: _replay(problem, Replayer(problem, following, result.plan(n))) for n in set(highlights.values())}
    plain = _replay(problem, Replayer(problem, dispatcher_named("back-to-back")))
    return attrs.evolve(result, replays={label: replays[n] for label, n in highlights.items()} | {CAMPAIGN: plain})


def forecast_dispatcher(setup: Setup) -> Dispatcher | None:
    """The dispatcher that a solve backtests. Only a site with jobs, and with years kept back, has one."""
    farm = setup.problem.farm
    if not (farm.history and farm.job_table) or farm.history.years == farm.history.planned_years:
        return None
    if np.isnan(farm.history.weather.hourly).all():  # Another source's history may have no hours to forecast.
        return None
    return (
        setup.dispatcher if setup.dispatcher and setup.dispatcher.name == "forecast" else dispatcher_named("forecast")
    )


def with_backtest(problem: Problem, result: Result, daily: Dispatcher, run: Run) -> Result:
    """The result with a dispatcher that reads forecasts and the perfect-foresight bound, as far as time allows."""
    plain, most = result.replays[CAMPAIGN], _affordable_years(problem)
    years, found = plain.years[-most:] if most >= _FEWEST_YEARS else (), None
    if years and run.remaining:
        run.report(f"preparing {daily.name}", 0)
        replayers = [Replayer(problem, daily)]
        found = backtest(problem, replayers, years, run.report, should_stop=run.should_stop)
    done = found.years if found else ()
    why = (
        "to keep the solve short"
        if done == years
        else "as Ctrl-C was pressed"
        if run.interrupted
        else "as time ran out"
    )
    which = f"was replayed only in {year_ranges(done)}" if done else "was not replayed"
    notes = (f"the dispatcher {daily.name} {which}, {why}; windpm replay takes all years",) * (done != plain.years)
    if not (found and done):
        return attrs.evolve(result, notes=(*result.notes, *notes))
    first = {plain.dispatcher: tuple(each for each in plain.by_year if each.year in done)}
    found = attrs.evolve(found, by_dispatcher=first | found.by_dispatcher, notes=(*notes, *found.notes))
    return attrs.evolve(result, backtest=found)


def _affordable_years(problem: Problem) -> int:
    assert problem.farm.history
    own = problem.farm.history.campaign
    days = int(own.may_work[own.appointment < 0].any(axis=0).sum())
    kinds = np.unique(np.column_stack([own.shifts, own.restart, own.release, own.deadline, own.uses]), axis=0)
    return _MOST_JOB_DAYS // max(days * (len(own.shifts) + _JOBS_FOR_A_DAY + _JOBS_FOR_A_KIND * len(kinds)), 1)


def _replay(problem: Problem, replayer: Replayer) -> Replay:
    assert problem.farm.history
    years = problem.farm.history.planned_years
    revenue = replayer.run((years[0], years[-1]))[0].revenue
    return attrs.evolve(replayer.run()[0], planning_revenue=revenue.mean if revenue else None)
