"""The steps that a solve adds on a site."""

import attrs

from windpm.assembly import dispatcher_named
from windpm_core import Problem, Result, Run
from windpm_core.operations.replay import Replayer
from windpm_core.results.replays import CAMPAIGN, Replay


def with_replays(problem: Problem, result: Result, run: Run) -> Result:
    """The result with its highlighted plans replayed, and a back-to-back campaign to compare them with."""
    run.report("replaying past years", 0)
    following, highlights = dispatcher_named("follow-plan"), result.highlights()
    replays = {n: _replay(problem, Replayer(problem, following, result.plan(n))) for n in set(highlights.values())}
    plain = _replay(problem, Replayer(problem, dispatcher_named("back-to-back")))
    return attrs.evolve(result, replays={label: replays[n] for label, n in highlights.items()} | {CAMPAIGN: plain})


def _replay(problem: Problem, replayer: Replayer) -> Replay:
    assert problem.farm.history
    years = problem.farm.history.planned_years
    planning, _ = replayer.run((years[0], years[-1])) if years else (None, None)
    return attrs.evolve(replayer.run()[0], planning_revenue=planning and planning.revenue and planning.revenue.mean)
