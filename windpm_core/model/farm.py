"""The farm's data, asked for by name."""

import bisect
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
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
from windpm_core.wording import figure, listed, nearest, unknown

_TABLES = {"matrix": "the matrices", "turbine": "the turbines table", "period": "the periods table"}
_EXPONENT = Column("exponents", "period")


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(str, names))


def plain_name(name: str) -> str:
    """Without what another program may change unseen: the kind of spaces, and how accents are composed."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def _arrays(given: Mapping[str, Any]) -> dict[str, NDArray[Any]]:
    """Read-only copies: text stays text, and anything else becomes floats, with NaN for None."""
    arrays = {}
    for name, values in given.items():
        try:
            array = np.array(values)
            if array.dtype.kind == "O" and any(isinstance(cell, str) for cell in array.flat):  # As pandas holds text.
                array = np.where(np.equal(array, None) | (array != array), "", array).astype(str)  # type: ignore[call-overload]
            arrays[name] = array if array.dtype.kind == "U" else array.astype(float)
        except (TypeError, ValueError):
            raise InputError(f"'{name}' is neither an array of numbers nor a list of texts") from None
        arrays[name].flags.writeable = False
    return arrays


def _exponents(values: Any) -> Floats:
    return _arrays({"exponents": values})["exponents"]


@attrs.frozen(eq=False, slots=False, repr=False)
class Farm:
    """Turbines, periods and named quantities. Arrays count from 0; whatever a user reads counts from 1.

    Columns hold numbers (NaN for an empty cell) or texts. `duration` is the only quantity that every farm has.
    """

    turbines: tuple[str, ...] = attrs.field(converter=_names)
    periods: int
    turbine_columns: dict[str, NDArray[Any]] = attrs.field(factory=dict, converter=_arrays, kw_only=True)
    period_columns: dict[str, NDArray[Any]] = attrs.field(factory=dict, converter=_arrays, kw_only=True)
    matrices: dict[str, NDArray[Any]] = attrs.field(factory=dict, converter=_arrays, kw_only=True)
    constants: Mapping[str, float] = attrs.field(factory=dict, kw_only=True)
    dates: tuple[date, ...] | None = attrs.field(default=None, kw_only=True)
    """The first day of each period."""
    last_day: date | None = attrs.field(default=None, kw_only=True)
    """Of the last period; without it, that period is as long as the one before."""
    currency: str = attrs.field(default="", kw_only=True)
    exponents: Floats = attrs.field(converter=_exponents, kw_only=True)
    """The attainment exponents s[t]. A problem sets them from its attitude."""
    history: History | None = attrs.field(default=None, kw_only=True)
    """Past weather to replay plans through."""
    origins: Mapping[str, str] = attrs.field(factory=dict, kw_only=True)
    """For messages: the files behind "turbine" and "period", the two tables."""
    files: tuple[Path, ...] = attrs.field(default=(), kw_only=True)
    """Every file that the source read."""
    derived: frozenset[str] = attrs.field(default=frozenset(), kw_only=True)
    """Quantities that the source worked out or used itself, so that nobody is warned when no plugin reads them."""
    notes: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    """What the source wants the user to know."""

    @exponents.default
    def _neutral(self) -> Floats:
        return np.ones(max(self.periods, 0))

    def __attrs_post_init__(self) -> None:
        if faults := list(self._shape_faults()) or list(self.faults(DURATION)):
            raise InputError(*faults)

    def __repr__(self) -> str:
        return f"<Farm of {len(self.turbines)} turbines over {self.periods} periods>"

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.turbines), self.periods

    @cached_property
    def duration(self) -> Ints:
        """Periods that an outage lasts, by turbine and start."""
        # Any length past the horizon fits nowhere, and a huge one must not overflow.
        return np.minimum(self.matrix("duration"), self.periods + 1).astype(np.int64)

    @cached_property
    def ends(self) -> Ints:
        """The first period after the outage, by turbine and start. Above `periods`, the start does not fit."""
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
        name = turbine if turbine in self._positions else plain_name(turbine)
        if name not in self._positions:
            raise InputError(unknown("turbine", turbine, self.turbines))
        return self._positions[name]

    def has(self, name: str, per: Per = "both") -> bool:
        return bool(self._places(name, per))

    def per_turbine(self, name: str, default: float | None = None) -> Floats:
        """A number for each turbine. `default` stands in for an absent column and for empty cells."""
        return np.broadcast_to(self._numbers(name, "turbine", default), (len(self.turbines), 1))[:, 0]

    def per_period(self, name: str, default: float | None = None) -> Floats:
        """A number for each period."""
        return np.broadcast_to(self._numbers(name, "period", default), (1, self.periods))[0, :]

    def matrix(self, name: str, default: float | None = None) -> Floats:
        """A number for each turbine and period, from a matrix, either table or a constant."""
        return np.broadcast_to(self._numbers(name, "both", default), self.shape)

    def labels(self, name: str) -> NDArray[np.str_]:
        """A text for each turbine, such as the cable it hangs on."""
        if name not in self.turbine_columns:
            raise InputError(self._absence(name, "turbine"))
        values = self.turbine_columns[name]
        if values.dtype.kind == "U":
            return values
        return np.array(["" if np.isnan(value) else f"{value:.15g}" for value in values])

    def profiles(self, name: str) -> list[Floats]:
        """For each turbine, a number for each period of its outage."""
        profiles, faults = [], []
        for turbine, text in zip(self.turbines, self.labels(name), strict=True):
            try:
                profiles.append(np.array(text.split(), dtype=float))
            except ValueError:
                profiles.append(np.array([np.nan]))
            if not Column(name, "turbine").accepts(profiles[-1]).all():
                faults.append(
                    f"{self._table('turbine')}: '{name}' of {turbine} is '{text}'; expected {EXPECTED['profile']}"
                )
        if faults:
            raise InputError(*faults)
        return profiles

    def gross_reserve(self, *, refuse_negative: bool = False) -> Floats:
        """E[t] of equation (2): the whole farm's power less demand, and exactly 0 where only rounding parts them."""
        supply, demand = self.matrix("power_mw").sum(axis=0), self.per_period("demand_mw")
        reserve = np.where(np.abs(supply - demand) <= tolerance(supply), 0.0, supply - demand)
        if refuse_negative and (short := np.flatnonzero(reserve < 0).tolist()):
            raise InputError(
                *(
                    f"{self._table('period')}: demand_mw in period {t + 1} is {figure(demand[t])}, "
                    f"more than the {figure(supply[t])} MW of the whole farm"
                    for t in short
                )
            )
        return reserve

    def days(self, period: int) -> tuple[date, date]:
        """The first and last day of a period, counted from 1."""
        if self.dates is None:
            raise InputError("the periods have no dates; add a 'date' column to the periods table")
        first = self.dates[period - 1]
        if period < self.periods:
            return first, self.dates[period] - timedelta(1)
        return first, self.last_day or (first + (first - self.dates[-2]) - timedelta(1) if period > 1 else first)

    def period_of(self, day: date) -> int:
        """The period, counted from 1, that holds a day."""
        first, last = self.days(1)[0], self.days(self.periods)[1]
        if not first <= day <= last:
            raise InputError(f"{day} is outside the horizon, {first} to {last}")
        return bisect.bisect_right(self.dates or (), day)

    def faults(self, column: Column) -> Iterator[str]:
        """Why the farm cannot serve a column that a plugin declares."""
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
        exponents = self.exponents
        if exponents.shape != self.shape[1:] or exponents.dtype.kind == "U" or not _EXPONENT.accepts(exponents).all():
            yield f"expected {self.periods} exponents, each a finite number, 0 or more"
        if doubled := [name for name, count in Counter(self.turbines).items() if count > 1]:
            yield f"{self._table('turbine')}: more than one turbine is called {listed(doubled)}"
        for place, shape in (("turbine", self.shape[:1]), ("period", self.shape[1:]), ("matrix", self.shape)):
            for name, values in self._tables[place].items():
                if values.shape != shape:
                    yield f"{self._table(place)}: '{name}' has the shape {values.shape}; expected {shape}"
        if self.dates is not None and (len(self.dates) != self.periods or list(self.dates) != sorted(set(self.dates))):
            yield f"{self._table('period')}: expected {self.periods} dates, each later than the one before"
        elif self.dates and self.last_day and self.last_day < self.dates[-1]:
            yield f"the last period begins on {self.dates[-1]}, and so cannot end on {self.last_day}"

    @property
    def _tables(self) -> dict[str, Mapping[str, Any]]:
        return {
            "matrix": self.matrices,
            "turbine": self.turbine_columns,
            "period": self.period_columns,
            "constant": self.constants,
        }

    def _table(self, place: str) -> str:
        return self.origins.get(place, _TABLES.get(place, "[farm.constants]"))

    def _cell(self, name: str, place: str, turbine: int, period: int) -> str:
        of = f" of {self.turbines[turbine]}" if place in ("turbine", "matrix") else ""
        when = f" in period {period + 1}" if place in ("period", "matrix") else ""
        return f"{self._table(place)}: '{name}'{of}{when}"

    def _places(self, name: str, per: Per) -> list[str]:
        if per == "both":
            return [place for place, table in self._tables.items() if name in table]
        # A name such as `vessels` has one meaning per turbine and another per period; a constant serves the other.
        return [place for place in (per, "constant") if name in self._tables[place]][:1]

    def _absence(self, name: str, per: Per) -> str:
        places = list(self._tables) if per == "both" else [per, "constant"]
        match = nearest(name, (other for place in places for other in self._tables[place]), cutoff=0.8)
        hint = f"; is '{match}' meant to be it?" if match else ""
        if per == "both":
            tables = f"{self._table('turbine')} or {self._table('period')}"
            return f"'{name}' is missing: give it as a matrix, a constant, or a column of {tables}{hint}"
        return f"{self._table(per)} has no column '{name}', and no constant stands in for it{hint}"

    def _given(self, name: str, per: Per) -> tuple[str, Floats]:
        """Where a quantity stands, and its values in two dimensions."""
        place, *others = self._places(name, per)
        if others:
            raise InputError(f"'{name}' is given in {self._table(place)} and in {self._table(others[0])}; keep one")
        values = np.asarray(self._tables[place][name])
        if values.dtype.kind == "U":
            try:
                values = np.where(values == "", "nan", values).astype(float)
            except ValueError as error:
                raise InputError(f"{self._table(place)}: '{name}' must hold numbers ({error})") from None
        return place, np.atleast_2d(values[:, None] if place == "turbine" else values).astype(float, copy=False)

    def _numbers(self, name: str, per: Per, default: float | None) -> Floats:
        if not self.has(name, per):
            if default is None:
                raise InputError(self._absence(name, per))
            return np.array([[default]], dtype=float)
        if faults := list(self.faults(Column(name, per, "number", blanks=default is not None))):
            raise InputError(*faults)
        values = self._given(name, per)[1]
        return values if default is None else np.where(np.isnan(values), default, values)
