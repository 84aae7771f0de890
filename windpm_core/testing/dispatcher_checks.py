"""What must hold of dispatchers. A function's name is its check's name."""

import numpy as np

from windpm_core.errors import InputError
from windpm_core.operations.dispatcher import Day, Policy
from windpm_core.operations.queues import Queue
from windpm_core.operations.season import Season
from windpm_core.testing.campaigns import without_forecasts
from windpm_core.testing.rule_checks import copied
from windpm_core.testing.seasons import Rehearsal, SiteCase
from windpm_core.wording import counted, listed

_STATELESS = (
    "A policy must keep nothing from one call to the next. If it draws random numbers, seed them from the day, as in "
    "`np.random.default_rng(day.number)`."
)


def keeps_the_rules(case: SiteCase) -> None:
    """It orders only shifts that the rules allow."""
    _no_refusal(case.as_drawn)


def inputs_untouched(case: SiteCase) -> None:
    """It changes neither the season, nor the day, nor its own parameters."""
    if changed := dict.fromkeys(case.as_drawn.changed):
        raise case.as_drawn.fault(f"it changed {', '.join(changed)}; work on a copy")


def deterministic(case: SiteCase) -> None:
    """The same day gets the same orders, whatever was asked before, and the same season gets the same queue."""
    run = case.as_drawn
    _same(run, run.policy, "asked again after other days")
    _same(run, run.policy_of(case.plugin), "set up again")


def picklable(case: SiteCase) -> None:
    """It can be sent to another process, and gives the same orders there."""
    _same(case.as_drawn, case.as_drawn.policy_of(copied(case.plugin)), "once pickled")


def finishes(case: SiteCase) -> None:
    """In perfect weather and with ample time, it gets all the work done."""
    _no_refusal(case.easy)
    _all_done(case.easy, "in perfect weather and with ample time")


def unknown_forecast(case: SiteCase) -> None:
    """Where the forecast is NaN, it still keeps the rules."""
    if not isinstance(case.easy.policy, Queue):
        _no_refusal(Rehearsal(case.plugin, without_forecasts(case.easy_farm), case.plan))


def mid_season(case: SiteCase) -> None:
    """In a season that starts in the middle, with jobs begun, it still keeps the rules and gets the work done."""
    past = case.past()
    try:
        run = Rehearsal(case.plugin, case.easy_farm, case.plan, past)
    except InputError as error:
        raise case.easy.fault(f"it takes this season, and refuses it when it starts a week later: {error}") from None
    _no_refusal(run)
    if not case.easy.undone.any():
        hint = " No day before `season.start` is dispatched, and `day.left` says what is still to do."
        _all_done(run, f"in perfect weather, in a season that starts on day {run.season.start}", hint)


def _names(season: Season, jobs: list[int]) -> str:
    return listed([season.farm.jobs[job] for job in jobs]) or "nothing"


def _no_refusal(run: Rehearsal) -> None:
    for day, orders in run.asked:
        if day.fitting(orders) != orders:
            *earlier, job = next(orders[:n] for n in range(1, len(orders) + 1) if day.fitting(orders[:n]) != orders[:n])
            why = f"{run.season.farm.jobs[job]} {_why_refused(run.season, day, job, earlier)}"
            hint = "`day.fitting(jobs)` keeps the jobs that the rules allow."
            raise run.fault(f"on day {day.number} it ordered {_names(run.season, orders)}, but {why}. {hint}", day)


def _why_refused(season: Season, day: Day, job: int, earlier: list[int]) -> str:
    campaign, after = season.campaign, season.farm.work.after
    if job in earlier:
        return "can have only one shift a day"
    if campaign.appointment[job] >= 0:
        return "is someone else's appointment, which nobody orders"
    if not day.left[job]:
        return "is finished"
    if day.number < campaign.release[job]:
        return f"is not released until day {campaign.release[job]}"
    if not (campaign.is_open[day.number] or campaign.any_weather[job]):
        return "cannot be worked on a day off"
    free = season.simulator.places[day.number] - campaign.uses[earlier].sum(axis=0)
    if full := [campaign.resources[each].name for each in np.flatnonzero(campaign.uses[job] & (free <= 0))]:
        return f"finds no free place of {listed(full)}"
    return f"must wait until the day after the last shift of {_names(season, after[after[:, 1] == job, 0].tolist())}"


def _all_done(run: Rehearsal, when: str, hint: str = "") -> None:
    if jobs := np.flatnonzero(run.undone).tolist():
        shifts = counted(int(run.undone.sum()), "shift")
        raise run.fault(f"{when}, it left {shifts} of {_names(run.season, jobs)} undone.{hint}")


def _same(run: Rehearsal, other: Policy, when: str) -> None:
    if isinstance(run.policy, Queue):
        for name in ("order", "may_begin"):
            if not np.array_equal(getattr(run.policy, name), getattr(other, name, ())):
                raise run.fault(f"{when}, it returns a queue with another `{name}`. Seed any random numbers.")
    # Backwards, so that what the policy remembers of earlier days and years cannot be the same.
    for day, orders in reversed(run.asked):
        if (again := run.orders(other, day)) != orders:
            first, second = _names(run.season, orders), _names(run.season, again)
            raise run.fault(f"on day {day.number} it ordered {first}, but {when}, {second}. {_STATELESS}", day)
