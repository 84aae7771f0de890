"""Reading how far a site's campaign has come: a row for each shift worked, or each job's status or hours left."""

import os
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from windpm_core.arrays import Bools, Ints
from windpm_core.errors import InputError
from windpm_core.model.campaign import Campaign
from windpm_core.model.farm import Farm
from windpm_core.tables.progress.rows import Row, progress_table, rows_of
from windpm_core.tables.table import Table
from windpm_core.wording import counted, figure, listed

_NAMES_SHOWN = 5
_REMARKS = {
    "assumed": "under way without hours_left or dates, so only one shift is taken as worked, and at least one as left",
    "blank": "listed without a date, a status or hours, and so taken as not begun",
    "short": "done after fewer shifts than the job takes",
    "cancelled": "cancelled, but planned again as long as the job is in the farm's data",
    "held": "an appointment counts as held on its days, whatever its status or hours say",
    "moved": "worked on other days than those of its appointment",
    "early": "worked before its release",
    "order": "begun before the end of a job that it comes after",
    "off": "worked on a day off",
    "fleet": "worked on a day without enough crews or vessels",
}


@attrs.frozen(eq=False, kw_only=True)
class WorkDone:
    """A campaign's progress on the morning of a day.

    Attributes:
        shifts_left: By job: the shifts that it still takes.
        begun: By job: True if it is under way or done. A job may have begun and still take all its shifts.
        worked: Shape (jobs, days): True where a shift is known to have been worked. A status or hours give no days.
        notes: What was assumed, and what happened although the rules forbid it.
    """

    shifts_left: Ints
    begun: Bools
    worked: Bools
    notes: tuple[str, ...] = ()


def campaign_of(farm: Farm) -> Campaign:
    """The farm's campaign, or an `InputError` that says why progress needs one."""
    if farm.history is None:
        raise InputError(
            'progress counts shifts, and only a farm with [farm] use = "site" has those; '
            "for this farm, give the plan so far, with a column 'status'"
        )
    return farm.history.campaign


def read_progress(
    source: str | os.PathLike[str] | Any, farm: Farm, today: date, day_first: bool | None = None
) -> WorkDone:
    """Read what was worked before `today`. A job that is not listed has not begun, unless it is a past appointment.

    Args:
        source: A file or a DataFrame with the column `job`, and `date`, `status` or `hours_left`.
        farm: A site.
        today: The first day that is still to work. A shift on that day or later is refused.
        day_first: Whether 03/04/2027 is 3 April, if the site says so.

    Raises:
        InputError: The progress cannot be read, or contradicts the jobs or itself.
    """
    campaign_of(farm)
    table = progress_table(Path(source) if isinstance(source, str | os.PathLike) else source, day_first)
    tally, by_job = _Tally(table, farm, today), defaultdict(list)
    for row in rows_of(table, farm):
        by_job[row.job].append(row)
    for job in sorted({*by_job, *np.flatnonzero(tally.campaign.appointment >= 0).tolist()}):
        tally.add(job, by_job[job])
    table.check()
    tally.remarked |= dict(_forbidden(farm, tally.left, tally.begun, tally.worked))
    notes = [
        f"{table.place}: {remark}: {listed([farm.jobs[job] for job in jobs], _NAMES_SHOWN)}"
        for key, remark in _REMARKS.items()
        if (jobs := tally.remarked.get(key))
    ]
    return WorkDone(shifts_left=tally.left, begun=tally.begun, worked=tally.worked, notes=(*table.notes, *notes))


class _Tally:
    """Adds up each job's rows, and records their faults in the table.

    Attributes:
        remarked: The jobs that each key of `_REMARKS` holds for.
    """

    def __init__(self, table: Table, farm: Farm, today: date) -> None:
        self._table, self._farm, self.campaign = table, farm, campaign_of(farm)
        self._first_day, self._today = farm.days(1)[0], today
        self.left = self.campaign.shifts.astype(np.int64)
        self.begun = np.zeros(len(farm.jobs), dtype=bool)
        self.worked = np.zeros((len(farm.jobs), self.campaign.days), dtype=bool)
        self.remarked: dict[str, list[int]] = defaultdict(list)

    def add(self, job: int, rows: list[Row]) -> None:
        shifts, days, held = int(self.campaign.shifts[job]), self._days(job, rows), self._held(job)
        if days and self.campaign.appointment[job] >= 0 and not days.issubset(held):
            self.remarked["moved"].append(job)
        else:
            days.update(held)
        left, statement = shifts - len(days), self._statement(rows)
        stated = statement and self._stated_left(statement, len(days))
        if stated is not None and stated != left:
            if stated and held:
                self.remarked["held"].append(job)
            else:
                self.remarked["short"] += [job] * bool(days and not stated)
                left = stated
        self.remarked["blank"] += [job] * bool(rows and not days and not statement)
        self.left[job] = left
        self.begun[job] = bool(days or left < shifts or (statement and statement.status in ("under way", "paused")))
        for day in days:
            self.worked[job, day] = True

    def _fault(self, row: Row, cause: str) -> None:
        self._table.fault(f"{self._table.place}, row {row.number}: {self._farm.jobs[row.job]} {cause}")

    def _held(self, job: int) -> range:
        """The days of the job's appointment that are over."""
        if (first := int(self.campaign.appointment[job])) < 0:
            return range(0)
        over = min((self._today - self._first_day).days, self.campaign.days)
        return range(first, min(first + int(self.campaign.shifts[job]), over))

    def _days(self, job: int, rows: list[Row]) -> set[int]:
        """The days of the job's shifts, counted from 0."""
        seen: dict[int, int] = {}
        shifts, days = int(self.campaign.shifts[job]), self.campaign.days
        for row in rows:
            if row.day is None:
                continue
            day = (row.day - self._first_day).days
            if not 0 <= day < days:
                last = self._first_day + timedelta(days - 1)
                self._fault(row, f"has a shift on {row.day}, outside the horizon, {self._first_day} to {last}")
            elif row.day >= self._today:
                self._fault(
                    row,
                    f"has a shift on {row.day}, but the progress is that of the morning of {self._today}; "
                    "delete the row, or plan from the day after the last shift",
                )
            elif day in seen:
                self._fault(row, f"already has a shift on {row.day}, in row {seen[day]}; a job takes one shift a day")
            elif len(seen) == shifts:
                self._fault(row, f"takes only {counted(shifts, 'shift')}, and this is one more; raise the job's hours")
            else:
                seen[day] = row.number
        return set(seen)

    def _statement(self, rows: list[Row]) -> Row | None:
        """The row whose status or hours hold now: the one without a date, or else that of the last shift."""
        if not (stating := [row for row in rows if row.status or row.hours_left is not None]):
            return None
        undated = [row for row in stating if row.day is None]
        for row in undated[1:]:
            self._fault(row, f"is already in row {undated[0].number}; keep one row, or give each shift its date")
        return undated[0] if undated else max(rows, key=lambda row: row.day or date.min)

    def _stated_left(self, row: Row, known: int) -> int | None:
        """The shifts left by a row's status and hours, given the number of shifts whose days are known."""
        job, hours, status = row.job, row.hours_left, row.status
        shifts, each = int(self.campaign.shifts[job]), float(self.campaign.hours_on_site[job])
        is_held = self.campaign.appointment[job] >= 0
        self.remarked["cancelled"] += [job] * (status == "cancelled")
        if status == "not started" and known and not is_held:
            self._fault(row, "is marked not started, but has a shift's date; a date is a day that was worked")
        if hours is None:
            if status in ("under way", "paused") and not known:
                self.remarked["assumed"].append(job)
                return max(shifts - 1, 1)
            if status in ("under way", "paused") and known == shifts and not is_held:
                self._fault(row, f"is marked {status}, but all of its shifts are worked; give its hours_left")
            return {"done": 0, "not started": shifts}.get(status)
        left, has = int(np.ceil(min(hours / each, shifts + 1) - 1e-9)), f"has {counted(hours, 'hour')} left"
        if left > shifts:
            takes = f"{counted(shifts, 'shift')} of {figure(each)} hours"
            self._fault(row, f"{has}, more than its {takes}; correct that, or raise the job's hours")
        elif (status == "done" and left) or (status in ("under way", "paused") and not left):
            self._fault(row, f"is marked {status}, but {has}; correct one of them")
        elif status == "not started" and left < shifts:
            self._fault(row, f"is marked not started, but {has} of {figure(shifts * each)}; correct one of them")
        return left


def _forbidden(farm: Farm, left: Ints, begun: Bools, worked: Bools) -> Iterator[tuple[str, list[int]]]:
    """For each rule, by its key in `_REMARKS`: the jobs whose past breaks it."""
    campaign = campaign_of(farm)
    job, day = np.divmod(np.flatnonzero(worked), campaign.days)
    first, last = np.full(len(left), campaign.days), np.full(len(left), -1)
    np.minimum.at(first, job, day)
    np.maximum.at(last, job, day)
    earlier, later = farm.work.after.T
    shift, resource = np.nonzero(campaign.uses[job])
    places = campaign.places
    taken = np.bincount(resource * campaign.days + day[shift], minlength=places.size).reshape(places.shape)
    breaking = {
        "early": job[day < campaign.release[job]],
        "order": later[begun[later] & ((left[earlier] > 0) | (first[later] <= last[earlier]))],
        "off": job[~campaign.is_open[day] & ~campaign.any_weather[job]],
        "fleet": job[shift[(taken > places)[resource, day[shift]]]],
    }
    return ((key, sorted(set(jobs.tolist()))) for key, jobs in breaking.items())
