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
from windpm_core.model.history import History
from windpm_core.model.labelled import Aligner, Axis, plain_name
from windpm_core.model.usage import RecordedField, record
from windpm_core.wording import figure, listed, nearest, unknown

_TABLES = {"matrix": "the matrices", "turbine": "the turbines table", "period": "the periods table"}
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


def _array(name: str, values: Any) -> NDArray[Any]:
    """A read-only copy: text stays text, and anything else becomes floats, with NaN for None."""
    try:
        array = np.array(values)
        if array.dtype.kind in "mM":  # As floats, these would be nanoseconds or the like.
            raise InputError(f"'{name}' holds dates or lengths of time; give it in periods, as numbers")
        if array.dtype.kind == "O" and any(isinstance(cell, str) for cell in array.flat):  # As pandas holds text.
            array = np.where(np.equal(array, None) | (array != array), "", array).astype(str)  # type: ignore[call-overload]
        array = array if array.dtype.kind == "U" else array.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"'{name}' is neither an array of numbers nor a list of texts") from None
    array.flags.writeable = False
    return array


@attrs.frozen(eq=False, slots=False, repr=False)
class Farm:
    """Turbines, periods and named quantities. Arrays count from 0; whatever a user reads counts from 1.

    A column holds numbers, with NaN for an empty cell, or texts. Every farm needs the quantity `duration`, in periods.
    A pandas Series or DataFrame is matched by its labels: turbines' names, and periods' dates or numbers from 1.

    Args:
        turbines: The turbines' names.
        periods: The number of periods in the horizon.
        turbine_columns: Quantities by name, each of shape (turbines,).
        period_columns: Quantities by name, each of shape (periods,).
        matrices: Quantities by name, each of shape (turbines, periods).
        constants: Quantities by name that are the same for every turbine and period.
        dates: The first day of each period.
        last_day: The last day of the last period. By default, that period is as long as the one before.
        currency: The unit of money, such as "EUR".
        exponents: Shape (periods,): the attainment exponents s[t]. They are 1 until a problem's attitude sets them.
        history: Past weather to replay plans through.
        origins: The files of the two tables, under the keys "turbine" and "period". Messages name them.
        files: Every file that the source read. A result records their hashes.
        derived: The quantities that the source computed or used itself. No warning is given if no plugin reads one.
            A name such as "turbine:vessels" stands for the column of that table alone.
        from_keys: For each quantity that the source made from one of its keys, that key. If no plugin reads the
            quantity, the warning names the key.
        notes: Sentences from the source for the user.
    """

    turbines: tuple[str, ...] = attrs.field(converter=_names)
    periods: int
    turbine_columns: dict[str, NDArray[Any]] = attrs.field(factory=dict, converter=_by_name, kw_only=True)
    period_columns: dict[str, NDArray[Any]] = attrs.field(factory=dict, converter=_by_name, kw_only=True)
    matrices: dict[str, NDArray[Any]] = attrs.field(factory=dict, converter=_by_name, kw_only=True)
    constants: Mapping[str, float] = attrs.field(factory=dict, kw_only=True)
    dates: tuple[date, ...] | None = attrs.field(default=None, converter=_days, kw_only=True)
    last_day: date | None = attrs.field(default=None, kw_only=True)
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
            table |= {name: _array(name, aligner.aligned(name, values, axes)) for name, values in table.items()}
        own = vars(self)
        own["exponents"] = _array("exponents", aligner.aligned("exponents", own["exponents"], _AXES["period"]))
        own["notes"] = (*self.notes, *aligner.notes)
        if faults := list(self._shape_faults()) or list(self.faults(DURATION)):
            raise InputError(*faults)

    def __repr__(self) -> str:
        return f"<Farm of {len(self.turbines)} turbines over {self.periods} periods>"

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of turbines and of periods."""
        return len(self.turbines), self.periods

    @cached_property
    def duration(self) -> Ints:
        """Shape (turbines, periods): how many periods an outage lasts if it starts there."""
        # Any length past the horizon fits nowhere, and a huge one must not overflow.
        return np.minimum(self.matrix("duration"), self.periods + 1).astype(np.int64)

    @cached_property
    def ends(self) -> Ints:
        """Shape (turbines, periods): the first period after an outage that starts there, counted from 0.

        A value above `periods` means that the outage does not fit in the horizon.
        """
        return np.arange(self.periods) + self.duration

    @cached_property
    def steady_durations(self) -> bool:
        """Whether each turbine's outage is equally long wherever it starts."""
        return bool((self.duration == self.duration[:, :1]).all())

    @cached_property
    def _positions(self) -> dict[str, int]:
        exact = {name: position for position, name in enumerate(self.turbines)}
        return {plain_name(name): position for name, position in exact.items()} | exact

    def index(self, turbine: str) -> int:
        """A turbine's position in the arrays, counted from 0.

        Args:
            turbine: Its name. An unknown one raises an `InputError` that suggests the nearest.
        """
        name = turbine if turbine in self._positions else plain_name(turbine)
        if name not in self._positions:
            raise InputError(unknown("turbine", turbine, self.turbines))
        return self._positions[name]

    def has(self, name: str, per: Per = "both") -> bool:
        """Whether the farm has a quantity, as a column or as a constant.

        Args:
            name: The quantity.
            per: Where to look: in the "turbine" table, in the "period" table, or with "both", anywhere.
        """
        return bool(places(self, name, per))

    def per_turbine(self, name: str, default: float | None = None) -> Floats:
        """A quantity as an array of shape (turbines,).

        Args:
            name: A column of the turbines table, or a constant.
            default: The value for empty cells and for an absent column. Without it, those raise an `InputError`.
        """
        return np.broadcast_to(self._numbers(name, "turbine", default), (len(self.turbines), 1))[:, 0]

    def per_period(self, name: str, default: float | None = None) -> Floats:
        """A quantity as an array of shape (periods,).

        Args:
            name: A column of the periods table, or a constant.
            default: The value for empty cells and for an absent column. Without it, those raise an `InputError`.
        """
        return np.broadcast_to(self._numbers(name, "period", default), (1, self.periods))[0, :]

    def matrix(self, name: str, default: float | None = None) -> Floats:
        """A quantity as an array of shape (turbines, periods).

        Args:
            name: A matrix, a column of either table, or a constant.
            default: The value for empty cells and for an absent quantity. Without it, those raise an `InputError`.
        """
        return np.broadcast_to(self._numbers(name, "both", default), self.shape)

    def labels(self, name: str) -> NDArray[np.str_]:
        """A text for each turbine, such as the name of its cable. An empty cell gives "".

        Args:
            name: A column of the turbines table.
        """
        if name not in self.turbine_columns:
            raise InputError(self._absence(name, "turbine"))
        record("turbine", name)
        values = self.turbine_columns[name]
        if values.dtype.kind == "U":
            return values
        return np.array(["" if np.isnan(value) else f"{value:.15g}" for value in values])

    def profiles(self, name: str) -> list[Floats]:
        """For each turbine, an array with a number for each period of its outage. An empty cell gives an empty array.

        Args:
            name: A column of the turbines table whose cells hold numbers with spaces between, such as "6 4 4".
        """
        profiles, faults = [], []
        for turbine, text in zip(self.turbines, self.labels(name), strict=True):
            try:
                profiles.append(np.array(text.split(), dtype=float))
            except ValueError:
                profiles.append(np.array([np.nan]))
            if not Column(name, "turbine").accepts(profiles[-1]).all():
                faults.append(
                    f"{table_name(self, 'turbine')}: '{name}' of {turbine} is '{text}'; expected {EXPECTED['profile']}"
                )
        if faults:
            raise InputError(*faults)
        return profiles

    def gross_reserve(self, *, refuse_negative: bool = False) -> Floats:
        """Shape (periods,), in MW: the whole farm's power less demand, which is the paper's E[t].

        A difference that is only rounding error is returned as exactly 0.

        Args:
            refuse_negative: Raise an `InputError` that names each period whose demand exceeds the farm's power.
        """
        supply, demand = self.matrix("power_mw").sum(axis=0), self.per_period("demand_mw")
        reserve = np.where(np.abs(supply - demand) <= tolerance(supply), 0.0, supply - demand)
        if refuse_negative and (short := np.flatnonzero(reserve < 0).tolist()):
            raise InputError(
                *(
                    f"{table_name(self, 'period')}: demand_mw in period {t + 1} is {figure(demand[t])}, "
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
        if not self.has(column.name, column.per):
            if not column.optional:
                yield self._absence(column.name, column.per)
        elif not column.is_text:
            try:
                place, values = self._given(column.name, column.per)
            except InputError as error:
                yield from error.faults
                return
            for i, t in np.argwhere(~column.accepts(values))[:100]:
                found = "empty" if np.isnan(values[i, t]) else figure(values[i, t])
                yield f"{self._cell(column.name, place, i, t)} is {found}; expected {EXPECTED[column.kind]}"

    def _shape_faults(self) -> Iterator[str]:
        if not self.turbines or self.periods < 1:
            yield "a farm needs at least one turbine and one period"
            return
        exponents = vars(self)["exponents"]
        if exponents.shape != self.shape[1:] or exponents.dtype.kind == "U" or not _EXPONENT.accepts(exponents).all():
            yield f"expected {self.periods} exponents, each a finite number, 0 or more"
        if doubled := [name for name, count in Counter(self.turbines).items() if count > 1]:
            yield f"{table_name(self, 'turbine')}: more than one turbine is called {listed(doubled)}"
        for place, shape in (("turbine", self.shape[:1]), ("period", self.shape[1:]), ("matrix", self.shape)):
            for name, values in tables_of(self)[place].items():
                if values.shape != shape:
                    yield f"{table_name(self, place)}: '{name}' has the shape {values.shape}; expected {shape}"
        if self.dates is not None and (len(self.dates) != self.periods or list(self.dates) != sorted(set(self.dates))):
            yield f"{table_name(self, 'period')}: expected {self.periods} dates, each later than the one before"
        elif self.dates and self.last_day and self.last_day < self.dates[-1]:
            yield f"the last period begins on {self.dates[-1]}, and so cannot end on {self.last_day}"

    def _cell(self, name: str, place: str, turbine: int, period: int) -> str:
        of = f" of {self.turbines[turbine]}" if place in ("turbine", "matrix") else ""
        when = f" in period {period + 1}" if place in ("period", "matrix") else ""
        return f"{table_name(self, place)}: '{name}'{of}{when}"

    def _absence(self, name: str, per: Per) -> str:
        searched = list(tables_of(self)) if per == "both" else [per, "constant"]
        match = nearest(name, (other for place in searched for other in tables_of(self)[place]), cutoff=0.8)
        hint = f"; is '{match}' meant to be it?" if match else ""
        if per == "both":
            tables = f"{table_name(self, 'turbine')} or {table_name(self, 'period')}"
            return f"'{name}' is missing: give it as a matrix, a constant, or a column of {tables}{hint}"
        return f"{table_name(self, per)} has no column '{name}', and no constant stands in for it{hint}"

    def _given(self, name: str, per: Per) -> tuple[str, Floats]:
        """Where a quantity stands, and its values in two dimensions."""
        place, *others = places(self, name, per)
        if others:
            raise InputError(
                f"'{name}' is given in {table_name(self, place)} and in {table_name(self, others[0])}; keep one"
            )
        values = np.asarray(tables_of(self)[place][name])
        if values.dtype.kind == "U":
            try:
                values = np.where(values == "", "nan", values).astype(float)
            except ValueError as error:
                raise InputError(f"{table_name(self, place)}: '{name}' must hold numbers ({error})") from None
        return place, np.atleast_2d(values[:, None] if place == "turbine" else values).astype(float, copy=False)

    def _numbers(self, name: str, per: Per, default: float | None) -> Floats:
        if not self.has(name, per):
            if default is None:
                raise InputError(self._absence(name, per))
            return np.array([[default]], dtype=float)
        if faults := list(self.faults(Column(name, per, "number", blanks=default is not None))):
            raise InputError(*faults)
        place, values = self._given(name, per)
        record(place, name, per)
        return values if default is None else np.where(np.isnan(values), default, values)


# A field that records each reading, as the methods above do. attrs would take a property in the class for a default.
Farm.exponents = RecordedField("exponents")  # type: ignore[assignment]


def tables_of(farm: Farm) -> dict[str, Any]:
    """The farm's quantities by name, for each place in which they can stand."""
    return {
        "turbine": farm.turbine_columns,
        "period": farm.period_columns,
        "matrix": farm.matrices,
        "constant": farm.constants,
    }


def table_name(farm: Farm, place: str) -> str:
    """What messages call one of those places."""
    return farm.origins.get(place, _TABLES.get(place, "[farm.constants]"))


def places(farm: Farm, name: str, per: Per) -> list[str]:
    """The places from which a quantity is read. There is more than one only if it is given twice."""
    if per == "both":
        return [place for place in ("matrix", "turbine", "period", "constant") if name in tables_of(farm)[place]]
    # A name such as `vessels` has one meaning per turbine and another per period; a constant serves the other.
    return [place for place in (per, "constant") if name in tables_of(farm)[place]][:1]
