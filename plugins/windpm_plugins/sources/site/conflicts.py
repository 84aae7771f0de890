"""The faults of a campaign whose dates rule out a job in any weather."""

from collections.abc import Iterator
from itertools import chain

import attrs
import numpy as np

from windpm_core import Farm
from windpm_core.model.campaign import Campaign
from windpm_core.wording import counted, listed, span
from windpm_plugins.sources.site.horizon import Horizon
from windpm_plugins.sources.site.inputs.job_columns import by_row


def conflicts(campaign: Campaign, given: Farm, horizon: Horizon) -> Iterator[str]:
    """Yield a fault for each row with a job that cannot be done. A fleet that is only too small is no fault."""
    dated = _Dated(campaign, given, horizon)
    # A job gets one fault, and a later check has the plainer cause.
    causes = dict(chain(dated.out_of_order(), dated.too_few_days(), dated.overbooked(), dated.broken_appointments()))
    for row, jobs in by_row(given, sorted(causes)):
        others = f"; {counted(len(jobs) - 1, 'more job')} of that row cannot be done either" * (len(jobs) > 1)
        yield f"{row}: {given.jobs[jobs[0]]} {causes[jobs[0]]}{others}"


@attrs.frozen(eq=False)
class _Dated:
    """Each check yields a job, and the rest of a sentence that begins with its name."""

    campaign: Campaign
    given: Farm
    horizon: Horizon

    def too_few_days(self) -> Iterator[tuple[int, str]]:
        campaign, days = self.campaign, self.horizon.days
        room = (campaign.may_work & (np.arange(campaign.days) <= campaign.deadline[:, None])).sum(axis=1)
        has_fleet = campaign.has_fleet
        # The farm itself refuses a job that is longer than the horizon.
        for job in np.flatnonzero((room < campaign.shifts) & (campaign.shifts <= campaign.days)).tolist():
            first, last = days[campaign.release[job]], days[campaign.deadline[job]]
            fleet = [each for each, used in zip(campaign.resources, campaign.uses[job], strict=True) if used]
            names = " and ".join(each.name for each in fleet if not each.units.all())
            if last < first:
                yield job, f"has its dates in the wrong order: its release is {first}, and its deadline is {last}"
            elif absent := [each.name for each in fleet if not each.units.any()]:
                yield job, f"has no day to be worked on: the count of {listed(absent)} is 0 on every day"
            elif not has_fleet[job].any():
                yield job, f"has no day to be worked on: {names} are never there together"
            else:
                kind = "day" if campaign.any_weather[job] or campaign.is_open.all() else "working day"
                found = f"only {counted(room[job], kind)}" if room[job] else f"no {kind}"
                takes = counted(campaign.shifts[job], "day" if campaign.any_weather[job] else "shift")
                with_fleet = f" with {names}" if names else ""
                yield job, f"cannot fit: it takes {takes}, and from {first} to {last} it has {found}{with_fleet}"

    def broken_appointments(self) -> Iterator[tuple[int, str]]:
        campaign, days = self.campaign, self.horizon.days
        for job in np.flatnonzero(campaign.appointment >= 0).tolist():
            first, length = campaign.appointment[job], campaign.shifts[job]
            starts = f"starts on {days[first]} and takes {counted(length, 'day')}"
            if first + length > campaign.days:
                yield job, f"{starts}, so it runs past the end of the horizon, {days[-1]}"
            elif first < campaign.release[job]:
                yield job, f"starts on {days[first]}, before its release, {days[campaign.release[job]]}"
            elif first + length - 1 > campaign.deadline[job]:
                yield job, f"{starts}, so it ends after its deadline, {days[campaign.deadline[job]]}"

    def overbooked(self) -> Iterator[tuple[int, str]]:
        """Appointments alone may need more places than a resource has."""
        campaign, jobs = self.campaign, np.flatnonzero(self.campaign.appointment >= 0)
        since = np.arange(campaign.days) - campaign.appointment[jobs, None]
        under_way = (since >= 0) & (since < campaign.shifts[jobs, None])
        for resource, uses, places in zip(campaign.resources, campaign.uses[jobs].T, campaign.places, strict=True):
            takes = under_way & uses[:, None]
            over = takes & (takes.cumsum(axis=0) > places)
            for at in np.flatnonzero(over.any(axis=1)).tolist():
                day = over[at].argmax()
                others = [self.given.jobs[job] for job in jobs[:at][takes[:at, day]][: places[day]]]
                taken = f"its {counted(places[day], 'place')} went to {listed(others)}" if others else "none is there"
                yield jobs[at], f"overbooks {resource.name} on {self.horizon.days[day]}: {taken}"

    def out_of_order(self) -> Iterator[tuple[int, str]]:
        """A job may be due before one that it waits for can have been worked."""
        campaign, days = self.campaign, self.horizon.days
        is_fixed, (earlier, later) = campaign.appointment >= 0, self.given.work.after.T
        busy_until = np.where(is_fixed, campaign.appointment + campaign.shifts - 1, campaign.release)
        due = np.where(is_fixed, campaign.appointment, campaign.deadline)
        wrong = due[later] <= busy_until[earlier]
        for first, job in zip(earlier[wrong].tolist(), later[wrong].tolist(), strict=True):
            own = "starts on" if is_fixed[job] else "must end by"
            last = days[min(busy_until[first], campaign.days - 1)]
            other = f"is appointed for {span(days[campaign.appointment[first]], last)}"
            other = other if is_fixed[first] else f"has its release on {last}"
            yield job, f"{own} {days[due[job]]}, but waits for {self.given.jobs[first]}, which {other}"
