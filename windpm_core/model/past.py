"""Holding the past fixed when the rest of the year is planned again."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.errors import InputError, blamed_on
from windpm_core.model.excusing import Excuses
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.forms import AllowedStarts, Constant, Form, Limit, Order, PeriodCurve, StartValue, Total, Use
from windpm_core.model.objective import Objective
from windpm_core.model.overdue import with_later_deadlines
from windpm_core.model.pieces import footprint_of, remainder, share_left, steps_done
from windpm_core.model.plans import Outage, Plan, by_job
from windpm_core.model.rules import Rules

U = TypeVar("U", bound=Use)


class CurveShare(StartValue):
    """What the worked pieces add to a curve. A result keeps no curve, so this alone would misstate the objective."""


class Applied(NamedTuple):
    """A farm and its forms after a past.

    Attributes:
        farm: The farm, in which each job lasts as long as its last piece: the one that has begun, or its remainder.
        forms: The forms for one outage per job on that farm. They carry the share of the worked pieces.
        whole: The same rules and objectives for a plan that lists the worked pieces too.
        notes: What was forgiven.
    """

    farm: Farm
    forms: list[Form]
    whole: list[Form]
    notes: tuple[str, ...] = ()


@attrs.frozen
class Past:
    """The work that began before the time of replanning. It stays as it was, and no other work starts before `now`.

    Args:
        now: The first period to plan, counted from 1.
        begun: The outages that began before `now`, or early in that period, and that complete their jobs.
        worked: The pieces of jobs that were paused, all before `now`. Unless such a job has resumed, and so has an
            outage in `begun`, its remainder is planned.
        shifts_left: On a site, by job: the shifts that it still takes. Without it, they are estimated from the outages.
        undated: The jobs that are done, though nobody said when. They are in no plan, rule or objective.
        remainders: For a job that has begun and is still to plan: the periods that its rest takes, by start. By
            default that is the share of its duration that its worked pieces leave.
    """

    now: int
    begun: tuple[Outage, ...]
    worked: tuple[Outage, ...] = ()
    shifts_left: tuple[int, ...] | None = None
    undated: tuple[str, ...] = ()
    remainders: Mapping[str, Sequence[int]] = attrs.field(factory=dict, hash=False)

    @property
    def held(self) -> tuple[Outage, ...]:
        """The outages that a search holds fixed. It needs a start for every job, so an undated one has period 1."""
        return (*self.begun, *(Outage(job, 1, 1) for job in self.undated))

    def without_worked(self, plan: Plan) -> list[Outage]:
        """A plan's outages, less the worked pieces."""
        worked = set(self.worked)
        return [outage for outage in plan if tuple(outage) not in worked]

    def unmoved(self, farm: Farm, forms: list[Form], objectives: Sequence[Objective]) -> list[Form]:
        """The forms, where a worked piece is no change: `planned_start` is that of a job's last piece."""
        comparing = {each.name for each in objectives if any(need.name == "planned_start" for need in each.needs)}

        def without_pieces(form: Form) -> Form:
            if not (form.plugin in comparing and isinstance(form, StartValue) and form.at_start is not None):
                return form
            at_start = form.at_start.copy()
            for job, start, _ in self.worked:
                at_start[farm.job_index(job), start - 1] = 0
            return attrs.evolve(form, at_start=at_start)

        return [without_pieces(form) for form in forms] if self.worked else forms

    def applied(self, farm: Farm, forms: list[Form]) -> Applied:
        """The farm and the forms for replanning.

        The begun outages get their real lengths and a single allowed start, and a paused job the length of its
        remainder. Rules are relaxed just enough that the past alone breaks none. On a site, a deadline that is out of
        reach is moved for the search, and kept in `whole`.
        """
        if not 1 <= self.now <= farm.periods:
            raise InputError(f"cannot replan from period {self.now}: the horizon has periods 1 to {farm.periods}")
        pieces = _Pieces(self, farm)
        rest, fixed = pieces.rest, pieces.fixed
        allowed = np.where(fixed[:, None], False, np.arange(farm.periods) >= self.now - 1)
        allowed[pieces.last.first.job, pieces.last.first.period] = True
        why = f"changes what happened before {farm.naming.when(self.now, 'first')}"
        past = AllowedStarts(why, at_start=allowed, plugin="replan")

        excuses = Excuses(rest, self.now, fixed, pieces.all)
        windows = {form: excuses.window(form) for form in forms if isinstance(form, AllowedStarts)}
        rules = Rules(rest, [*windows.values(), past.fitted(rest)])
        whole: list[Form] = []
        for form in forms:
            match form:
                case AllowedStarts():
                    form = windows[form]
                case Limit():
                    form = excuses.limit(form, _load(form, pieces.all))
                case Total():
                    form = pieces.with_constants_once(form, forms)
                    form = excuses.total(form, pieces.resumed(form), rules.allowed)
                case Order():
                    form = excuses.order(attrs.evolve(form, pairs=form.pairs[~pieces.undated[form.pairs].any(axis=1)]))
            whole.append(form)
        whole.append(rules.windows[-1])
        carrying = [each for form in whole for each in pieces.carried(form, excuses)]
        if farm.history and self.now > 1:
            carrying, notes = with_later_deadlines(rest, carrying)
            excuses.notes += notes
        return Applied(rest, carrying, whole, tuple(excuses.notes))


class _Pieces:
    """The outages of a past, and the forms that stand for each job's last piece.

    The worked pieces lie in periods where nothing can change, so their share of any sum is a constant. So is the
    share of an undated job's stand-in, which is taken off again.

    Attributes:
        rest: The farm with the lengths of the last pieces.
        fixed: By job: whether its last piece has begun.
        undated: By job: whether it has only a stand-in.
        all: The footprint of the whole past.
        last: That of the last pieces that have begun, and of the stand-ins.
    """

    def __init__(self, past: Past, farm: Farm) -> None:
        self._past, self._farm = past, farm
        self._steps = np.zeros(len(farm.jobs), dtype=np.int64)
        self._paused = np.zeros(len(farm.jobs), dtype=bool)
        self.fixed = np.zeros(len(farm.jobs), dtype=bool)
        self.undated = np.isin(farm.jobs, past.undated)
        # The outages that the last pieces may be.
        self._possible = list(past.begun)
        duration = farm.duration.copy()
        both = zip(by_job(farm, past.worked).values(), by_job(farm, past.held).values(), strict=True)
        for i, (worked, begun) in enumerate(both):
            if (worked or begun) and (fault := _fault(farm, past, worked, begun)):
                raise InputError(f"{farm.jobs[i]} {fault}")
            self.fixed[i], self._paused[i], self._steps[i] = bool(begun), bool(worked), steps_done(farm, worked)
            if begun:
                duration[i] = min(begun[0].end, farm.periods) - begun[0].start + 1
            elif (stated := past.remainders.get(farm.jobs[i])) or worked:
                duration[i] = stated or remainder(farm, worked)
                starts = range(past.now, farm.periods + 1)
                self._possible += [Outage(farm.jobs[i], t, t + int(duration[i, t - 1]) - 1) for t in starts]
        self.rest = _with_duration(farm, duration)
        self.all, self.last = footprint_of(farm, [*past.worked, *past.begun]), Footprint.of_plan(farm, past.held)
        self._carries = self._paused | self.undated

    def resumed(self, form: U) -> U:
        """The form with each job's profile going on where its worked pieces left off."""
        if form.profile is None or not self._steps.any():
            return form
        width = form.profile.shape[1]
        steps = np.minimum(self._steps[:, None] + np.arange(width), width - 1)
        return attrs.evolve(form, profile=np.take_along_axis(form.profile, steps, axis=1))

    def carried(self, form: Form, excuses: Excuses) -> Iterator[Form]:
        """The forms that give for the last pieces what `form` gives for all pieces."""
        if isinstance(form, Constant):
            yield attrs.evolve(form, at_start=self._borne(form))
            return
        if isinstance(form, StartValue):
            form = form.for_plan(self._farm, [*self._past.worked, *self._possible])
        if not self._carries.any() or not isinstance(form, Use):
            yield form
            return
        last = self.resumed(self._without_undated(form) if isinstance(form, Limit) else form)
        with_pieces, without = _load(form, self.all), _load(last, self.last)
        if isinstance(last, Limit):
            # What follows a piece's end may reach into the periods to plan.
            taken = np.where(np.arange(self._farm.periods) < self._past.now - 1, 0, with_pieces - without)
            floor = None if last.floor is None else last.floor - taken
            yield excuses.limit(attrs.evolve(last, ceiling=last.ceiling - taken, floor=floor), without)
        elif isinstance(last, PeriodCurve):
            yield last
            with blamed_on(form.plugin):
                share = self._spread(float(np.sum(last.curve(with_pieces)) - np.sum(last.curve(without))))
                constant = CurveShare(at_start=share, plugin=form.plugin).fitted(self.rest)
            yield constant
        else:
            own = np.where(self._carries, (form.load(self.all) - last.load(self.last)).sum(axis=1), 0)
            share = own + self._spread(float((with_pieces - without).sum() - own.sum()))
            at_start = share[:, None] + (0 if last.at_start is None else last.at_start)
            yield attrs.evolve(last, at_start=np.broadcast_to(at_start, self.rest.shape))

    def with_constants_once(self, total: Total, forms: list[Form]) -> Total:
        """A total of an objective, in which only the jobs' last pieces bear that objective's constants."""
        for form in forms:
            if isinstance(form, Constant) and form.plugin == total.objective and self._carries.any():
                borne = self._borne(form)
                for job, start, _ in self._past.worked:
                    borne[self._farm.job_index(job), start - 1] = 0
                total = total.plus(Use(at_start=borne - np.asarray(form.at_start)))
        return total

    def _borne(self, constant: Constant) -> Floats:
        """By job and start: a constant's parts, of which the undated jobs bear none."""
        bears = ~self.undated | self.undated.all()
        return np.asarray(constant.at_start * (bears / bears.mean())[:, None])

    def _spread(self, amount: float) -> Floats:
        """By job: an amount that is no single job's, in equal parts for the jobs with worked pieces or a stand-in."""
        return np.where(self._carries, amount / self._carries.sum(), 0.0)

    def _without_undated(self, limit: Limit) -> Limit:
        """The limit, of which the stand-ins use nothing. A chart of it would otherwise show them."""
        if not self.undated.any():
            return limit
        amounts: dict[str, Any] = {}
        for name, values in limit.amounts.items():
            if name == "while_any":
                used, amounts[name] = self.all.of_groups(limit.groups), values.copy()
                amounts[name][np.setdiff1d(np.arange(len(values)), used.job[used.period == 0]), 0] = 0
            else:
                amounts[name] = np.where(self.undated[:, None], 0, values)
        return attrs.evolve(limit, **amounts)


def _load(form: Use, footprint: Footprint) -> Floats:
    return form.load(footprint.together()).ravel()


def _fault(farm: Farm, past: Past, worked: list[Outage], begun: list[Outage]) -> str | None:
    """Say why one job's outages cannot be its past."""
    now = farm.naming.when(past.now, "first")
    if len(begun) > 1:
        return f"began {len(begun)} outages before {now}; give all but the last as worked pieces"
    if worked and worked[-1].end >= past.now:
        return f"has a worked piece that ends {farm.naming.during(worked[-1].end, 'last')}; it must end before {now}"
    if any(later.start <= earlier.end for earlier, later in pairwise([*worked, *begun])):
        return "has pieces that overlap, or a worked piece after its last outage"
    if not begun and worked[0].job not in past.remainders and not share_left(farm, worked):
        return "has nothing left to plan after its worked pieces; give the last of them as begun"
    return None


def _with_duration(farm: Farm, duration: Ints) -> Farm:
    if farm.job_table:
        return attrs.evolve(farm, job_table=farm.job_table.with_columns(duration=duration))
    tables = {
        name: dict(getattr(farm, name)) for name in ("turbine_columns", "period_columns", "matrices", "constants")
    }
    for table in tables.values():
        table.pop("duration", None)
    tables["matrices"]["duration"] = duration
    return attrs.evolve(farm, **tables)  # type: ignore[arg-type]
