"""The farm's data, asked for by name."""

import bisect
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from windpm_core.arrays import Floats, Ints, tolerance
from windpm_core.columns import DURATION, EXPECTED, Column, Per
from windpm_core.errors import InputError
from windpm_core.model.groups import Groups
from windpm_core.model.history import History
from windpm_core.model.jobs import Jobs, JobTable, resolved
from windpm_core.model.labelled import Aligner, Axis, as_array, plain_name, positions_by_name
from windpm_core.model.naming import Naming
from windpm_core.model.quantities import column_faults, is_by_job, numbers, places, table_name, tables_of, texts
from windpm_core.model.usage import RecordedField
from windpm_core.wording import figure, listed, unknown

_AXES: dict[str, tuple[Axis, ...]] = {"turbine": ("turbine",), "period": ("period",), "matrix": ("turbine", "period")}
_EXPONENT = Column("exponents", "period")


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(str, names))


def _days(days: Iterable[date] | None) -> tuple[date, ...] | None:
    return None if days is None else tuple(day.date() if isinstance(day, datetime) else day for day in days)


def _as_given(values: Any) -> Any:
    return values


def _by_name(given: Mapping[str, Any]) -> dict[str, Any]:
    return dict(given.items())


def _job_table(given: Any) -> JobTable | None:
    return given if given is None or isinstance(given, JobTable) else JobTable.of(given)


@attrs.frozen(eq=False, slots=False, repr=False)
class Farm:
    """Turbines, jobs, periods and named quantities. Arrays count from 0; whatever a user reads counts from 1.

    A column holds numbers, with NaN for an empty cell, or texts. Every farm needs the quantity `duration`, in periods.
    A pandas Series or DataFrame is matched by its labels: turbines' names, and periods' dates or numbers from 1.

    Args:
        turbines: The turbines' names.
        periods: The number of periods in the horizon.
        job_table: A DataFrame or a dict of the columns `job`, `turbine`, `after`, `stops`, and any that a turbine may
            have. A quantity may also have the shape (rows, periods). By default each turbine has one job.
        turbine_columns: Quantities by name, each of shape (turbines,).
        period_columns: Quantities by name, each of shape (periods,).
        matrices: Quantities by name, each of shape (turbines, periods).
        constants: Quantities by name that are the same for every turbine and period.
        dates: The first day of each period.
        last_day: The last day of the last period. By default, that period is as long as the one before.
        by_date: Whether messages give a period's dates in place of its number. It needs `dates`.
        currency: The unit of money, such as "EUR".
        exponents: Shape (periods,): the attainment exponents s[t]. They are 1 until a problem's attitude sets them.
        history: Past weather to replay plans through.
        origins: The files of the tables, under the keys "turbine", "job" and "period". Messages name them.
        files: Every file that the source read. A result records their hashes.
        derived: The quantities that the source computed or used itself. No warning is given if no plugin reads one.
            A name such as "turbine:vessels" stands for the column of that table alone.
        from_keys: For each quantity that the source made from one of its keys, that key. If no plugin reads the
            quantity, the warning names the key.
        notes: Sentences from the source for the user.
    """

    turbines: tuple[str, ...] = attrs.field(converter=_names)
    periods: int
    job_table: JobTable | None = attrs.field(default=None, converter=_job_table, kw_only=True)
    turbine_columns: dict[str, NDArray[Any]] = attrs.field(factory=dict, converter=_by_name, kw_only=True)
    period_columns: dict[str, NDArray[Any]] = attrs.field(factory=dict, converter=_by_name, kw_only=True)
    matrices: dict[str, NDArray[Any]] = attrs.field(factory=dict, converter=_by_name, kw_only=True)
    constants: Mapping[str, float] = attrs.field(factory=dict, kw_only=True)
    dates: tuple[date, ...] | None = attrs.field(default=None, converter=_days, kw_only=True)
    last_day: date | None = attrs.field(default=None, kw_only=True)
    by_date: bool = attrs.field(default=False, kw_only=True)
    currency: str = attrs.field(default="", kw_only=True)
    exponents: Floats = attrs.field(converter=_as_given, kw_only=True)
    history: History | None = attrs.field(default=None, kw_only=True)
    origins: Mapping[str, str] = attrs.field(factory=dict, kw_only=True)
    files: tuple[Path, ...] = attrs.field(default=(), kw_only=True)
    derived: frozenset[str] = attrs.field(default=frozenset(), kw_only=True)
    from_keys: Mapping[str, str] = attrs.field(factory=dict, kw_only=True)
    notes: tuple[str, ...] = attrs.field(default=(), kw_only=True)

    @exponents.default
    def _neutral(self) -> Floats:
        return np.ones(max(self.periods, 0))

    def __attrs_post_init__(self) -> None:
        aligner = Aligner(self.turbines, self.periods, self.dates)
        for place, axes in _AXES.items():
            table = tables_of(self)[place]
            table |= {name: as_array(name, aligner.aligned(name, values, axes)) for name, values in table.items()}
        own = vars(self)
        own["exponents"] = as_array("exponents", aligner.aligned("exponents", own["exponents"], _AXES["period"]))
        own["notes"] = (*self.notes, *aligner.notes)
        if faults := list(self._shape_faults()):
            raise InputError(*faults)
        if self.job_table:
            own["job_table"], own["work"] = resolved(self.job_table, self.turbines, self.turbine_columns, self.periods)
        if faults := list(self.faults(DURATION)) or list(self._overlong_jobs()):
            raise InputError(*faults)

    def __repr__(self) -> str:
        jobs = f" with {len(self.jobs)} jobs" if self.job_table else ""
        return f"<Farm of {len(self.turbines)} turbines{jobs} over {self.periods} periods>"

    @cached_property
    def work(self) -> Jobs:
        """The jobs, with their turbines and their order."""
        return Jobs.one_each(self.turbines)

    @property
    def jobs(self) -> tuple[str, ...]:
        """The jobs' names. Without a jobs table, they are the turbines' names."""
        return self.work.names

    @property
    def stops(self) -> Groups:
        """For each turbine, the group of the jobs that stop it."""
        return self.work.stops

    @property
    def noun(self) -> str:
        """What messages call the things that are planned: "job", or "turbine" if there is no jobs table."""
        return "job" if self.job_table else "turbine"

    @cached_property
    def naming(self) -> Naming:
        """What messages call periods: `naming.when(146)` is "period 146", or with `by_date`, "26 May"."""
        return Naming((*self.dates, self.days(self.periods)[1] + timedelta(1)) if self.by_date and self.dates else ())

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of jobs and of periods."""
        return len(self.jobs), self.periods

    @cached_property
    def duration(self) -> Ints:
        """Shape (jobs, periods): how many periods a job lasts if it starts there."""
        # Any length past the horizon fits nowhere, and a huge one must not overflow.
        return np.minimum(self.matrix("duration"), self.periods + 1).astype(np.int64)

    @cached_property
    def ends(self) -> Ints:
        """Shape (jobs, periods): the first period after a job that starts there, counted from 0.

        A value above `periods` means that the job does not fit in the horizon.
        """
        return np.arange(self.periods) + self.duration

    @cached_property
    def steady_durations(self) -> bool:
        """Whether each job is equally long wherever it starts."""
        return bool((self.duration == self.duration[:, :1]).all())

    @cached_property
    def _positions(self) -> dict[str, dict[str, int]]:
        return {"turbine": positions_by_name(self.turbines), "job": positions_by_name(self.jobs)}

    def _position(self, among: str, name: str) -> int | None:
        known = self._positions[among]
        return known[name] if name in known else known.get(plain_name(name))

    def index(self, turbine: str) -> int:
        """A turbine's position among the turbines, counted from 0.

        Args:
            turbine: Its name. An unknown one raises an `InputError` that suggests the nearest.
        """
        if (position := self._position("turbine", turbine)) is None:
            raise InputError(unknown("turbine", turbine, self.turbines))
        return position

    def job_index(self, job: str) -> int:
        """A job's position in the forms and schedules, counted from 0.

        Args:
            job: Its name, or that of a turbine with one job. Any other raises an `InputError`.
        """
        if len(positions := self.jobs_of(job)) != 1:
            names = listed([self.jobs[i] for i in positions])
            raise InputError(
                f"{job} "
                + (f"has several jobs; name one of {names}" if names else "is a turbine with no job of its own")
            )
        return positions[0]

    def jobs_of(self, name: str) -> list[int]:
        """The positions of the jobs that a name stands for: that job, a turbine's own jobs, or those of an `each` row.

        A turbine's own jobs do not include those that reach it through `stops`.

        Args:
            name: A job, a turbine, or an `each` row. An unknown one raises an `InputError` that suggests the nearest.
        """
        if (job := self._position("job", name)) is not None:
            return [job]
        if (turbine := self._position("turbine", name)) is not None:
            return [job for job in self.stops.members[turbine].tolist() if self.work.turbine[job] == turbine]
        each = [self._position("job", f"{name}-{turbine}") for turbine in self.turbines] if self.job_table else [None]
        if None in each:
            raise InputError(unknown(self.noun, name, self.jobs))
        return [job for job in each if job is not None]

    def has(self, name: str, per: Per = "both") -> bool:
        """Whether the farm has a quantity, as a column or as a constant.

        Args:
            name: The quantity.
            per: Where to look: in the "turbine" and jobs tables, in the "period" table, or with "both", anywhere.
        """
        return bool(places(self, name, per)) or is_by_job(self, name, per)

    def per_job(self, name: str, default: float | None = None) -> Floats:
        """A quantity as an array of shape (jobs,). A job that has no value of its own takes its turbine's.

        Args:
            name: A column of the jobs or the turbines table, or a constant.
            default: The value for empty cells and for an absent column. Without it, those raise an `InputError`.
        """
        return np.broadcast_to(numbers(self, name, "turbine", default, by_job=True), (len(self.jobs), 1))[:, 0]

    def per_turbine(self, name: str, default: float | None = None) -> Floats:
        """A quantity as an array of shape (turbines,).

        Args:
            name: A column of the turbines table, or a constant.
            default: The value for empty cells and for an absent column. Without it, those raise an `InputError`.
        """
        return np.broadcast_to(numbers(self, name, "turbine", default), (len(self.turbines), 1))[:, 0]

    def per_period(self, name: str, default: float | None = None) -> Floats:
        """A quantity as an array of shape (periods,).

        Args:
            name: A column of the periods table, or a constant.
            default: The value for empty cells and for an absent column. Without it, those raise an `InputError`.
        """
        return np.broadcast_to(numbers(self, name, "period", default), (1, self.periods))[0, :]

    def matrix(self, name: str, default: float | None = None) -> Floats:
        """A quantity as an array of shape (jobs, periods). A job that has no value of its own takes its turbine's.

        Args:
            name: A matrix, a column of any table, or a constant.
            default: The value for empty cells and for an absent quantity. Without it, those raise an `InputError`.
        """
        return np.broadcast_to(numbers(self, name, "both", default, by_job=True), self.shape)

    def turbine_matrix(self, name: str, default: float | None = None) -> Floats:
        """A quantity of the turbines themselves, such as their power, as an array of shape (turbines, periods).

        Args:
            name: A matrix, a column of the turbines or the periods table, or a constant.
            default: The value for empty cells and for an absent quantity. Without it, those raise an `InputError`.
        """
        return np.broadcast_to(numbers(self, name, "both", default), (len(self.turbines), self.periods))

    def labels(self, name: str) -> NDArray[np.str_]:
        """A text for each job, such as the name of its turbine's cable. An empty cell gives "".

        Args:
            name: A column of the jobs or the turbines table.
        """
        return texts(self, name)

    def profiles(self, name: str) -> list[Floats]:
        """For each job, an array with a number for each of its periods. An empty cell gives an empty array.

        Args:
            name: A column of the jobs or the turbines table whose cells hold numbers with spaces between: "6 4 4".
        """
        profiles, faults = [], []
        for i, text in enumerate(self.labels(name)):
            try:
                profiles.append(np.array(text.split(), dtype=float))
            except ValueError:
                profiles.append(np.array([np.nan]))
            if not Column(name, "turbine").accepts(profiles[-1]).all():
                faults.append(
                    f"{self.row_of(i)}: '{name}' of {self.jobs[i]} is '{text}'; expected {EXPECTED['profile']}"
                )
        if faults:
            raise InputError(*faults)
        return profiles

    def row_of(self, job: int) -> str:
        """Where a job is stated, for messages: its row of the jobs table, or else the turbines table.

        Args:
            job: Its position.
        """
        return self.job_table.rows[job] if self.job_table else table_name(self, "turbine")

    def gross_reserve(self, *, refuse_negative: bool = False) -> Floats:
        """Shape (periods,), in MW: the whole farm's power less demand, which is the paper's E[t].

        A difference that is only rounding error is returned as exactly 0.

        Args:
            refuse_negative: Raise an `InputError` that names each period whose demand exceeds the farm's power.
        """
        supply, demand = self.turbine_matrix("power_mw").sum(axis=0), self.per_period("demand_mw")
        reserve = np.where(np.abs(supply - demand) <= tolerance(supply), 0.0, supply - demand)
        if refuse_negative and (short := np.flatnonzero(reserve < 0).tolist()):
            raise InputError(
                *(
                    f"{table_name(self, 'period')}: demand_mw {self.naming.during(t + 1)} is {figure(demand[t])}, "
                    f"more than the {figure(supply[t])} MW of the whole farm"
                    for t in short
                )
            )
        return reserve

    def days(self, period: int) -> tuple[date, date]:
        """The first and the last day of a period. A farm without dates raises an `InputError`.

        Args:
            period: Counted from 1.
        """
        if self.dates is None:
            raise InputError("the periods have no dates; add a 'date' column to the periods table")
        first = self.dates[period - 1]
        if period < self.periods:
            return first, self.dates[period] - timedelta(1)
        return first, self.last_day or (first + (first - self.dates[-2]) - timedelta(1) if period > 1 else first)

    def period_of(self, day: date) -> int:
        """The period that holds a day, counted from 1.

        Args:
            day: A date. One outside the horizon raises an `InputError`.
        """
        first, last = self.days(1)[0], self.days(self.periods)[1]
        if not first <= day <= last:
            raise InputError(f"{day} is outside the horizon, {first} to {last}")
        return bisect.bisect_right(self.dates or (), day)

    def faults(self, column: Column) -> Iterator[str]:
        """A message for each way in which the farm's data does not meet a plugin's declared column."""
        return column_faults(self, column, by_job=True)

    def _overlong_jobs(self) -> Iterator[str]:
        """A jobs table is refused if a job cannot fit. Without one, the diagnosis says how long a horizon it takes."""
        for i in np.flatnonzero((self.ends > self.periods).all(axis=1))[:100].tolist() if self.job_table else ():
            takes = self.naming.count(self.matrix("duration")[i, 0])
            yield f"{self.row_of(i)}: {self.jobs[i]} cannot fit: it takes {takes}, and the horizon has {self.periods}"

    def _shape_faults(self) -> Iterator[str]:
        if not self.turbines or self.periods < 1:
            yield "a farm needs at least one turbine and one period"
            return
        exponents = vars(self)["exponents"]
        if exponents.shape != (self.periods,) or exponents.dtype.kind == "U" or not _EXPONENT.accepts(exponents).all():
            yield f"expected {self.periods} exponents, each a finite number, 0 or more"
        if doubled := [name for name, count in Counter(self.turbines).items() if count > 1]:
            yield f"{table_name(self, 'turbine')}: more than one turbine is called {listed(doubled)}"
        for place, axes in _AXES.items():
            shape = tuple(len(self.turbines) if axis == "turbine" else self.periods for axis in axes)
            for name, values in tables_of(self)[place].items():
                if values.shape != shape:
                    yield f"{table_name(self, place)}: '{name}' has the shape {values.shape}; expected {shape}"
        for name, values in tables_of(self)["job"].items():
            if values.shape[1:] not in ((), (self.periods,)):
                yield f"{table_name(self, 'job')}: '{name}' has {values.shape[1]} columns; expected one for each period"
        if self.by_date and self.dates is None:
            yield "by_date needs the periods' dates"
        if self.dates is not None and (len(self.dates) != self.periods or list(self.dates) != sorted(set(self.dates))):
            yield f"{table_name(self, 'period')}: expected {self.periods} dates, each later than the one before"
        elif self.dates and self.last_day and self.last_day < self.dates[-1]:
            yield f"the last period begins on {self.dates[-1]}, and so cannot end on {self.last_day}"


# A field that records each reading, as the methods above do. attrs would take a property in the class for a default.
Farm.exponents = RecordedField("exponents")  # type: ignore[assignment]
