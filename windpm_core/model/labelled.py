"""Users' names and arrays, and putting a pandas Series or DataFrame in the farm's order by its labels."""

import sys
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime
from numbers import Real
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import NDArray

from windpm_core.errors import InputError
from windpm_core.wording import listed

Axis = Literal["turbine", "period"]


def plain_name(name: str) -> str:
    """A name with its spaces and accents normalised, since other programs may change those invisibly."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def positions_by_name(names: Sequence[str]) -> dict[str, int]:
    """Each name's position, under the name itself and under its `plain_name`."""
    exact = {name: position for position, name in enumerate(names)}
    return {plain_name(name): position for name, position in exact.items()} | exact


def as_array(name: str, values: Any) -> NDArray[Any]:
    """A read-only copy: text stays text, and anything else becomes floats, with NaN for None."""
    try:
        array = np.array(values.to_numpy(dtype=object, na_value=None) if _has_gaps(values) else values)
        if array.dtype.kind in "mM":  # As floats, these would be nanoseconds or the like.
            raise InputError(f"'{name}' holds dates or lengths of time; give it in periods, as numbers")
        if array.dtype.kind == "O" and any(isinstance(cell, str) for cell in array.flat):  # As pandas holds text.
            array = np.where(np.equal(array, None) | (array != array), "", array).astype(str)  # type: ignore[call-overload]
        array = array if array.dtype.kind == "U" else array.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"'{name}' is neither an array of numbers nor a list of texts") from None
    array.flags.writeable = False
    return array


def as_texts(values: NDArray[Any]) -> NDArray[np.str_]:
    """A column as text, with "" for an empty cell."""
    if values.dtype.kind == "U":
        return values
    return np.array(["" if np.isnan(value) else f"{value:.15g}" for value in values])


def _has_gaps(values: Any) -> bool:
    return is_labelled(values) and bool(values.isna().any(axis=None))


def is_labelled(values: object) -> bool:
    """Whether the values are a pandas Series or DataFrame."""
    pandas = sys.modules.get("pandas")  # If it is not loaded, nobody can have made one of its objects.
    return pandas is not None and isinstance(values, pandas.Series | pandas.DataFrame)


@attrs.define
class Aligner:
    """Matches labels with a farm's turbines and periods.

    Labels that are only row numbers say nothing about the order, so such data is taken by position.

    Args:
        turbines: The turbines' names.
        periods: The number of periods.
        dates: The first day of each period, if they have dates.
        notes: Gains a warning for each object whose labels could not be used.
    """

    turbines: Sequence[str]
    periods: int
    dates: Sequence[date] | None
    notes: list[str] = attrs.field(factory=list)

    def aligned(self, name: str, values: Any, axes: Sequence[Axis]) -> Any:
        """The values as an array in the farm's order. Anything but a pandas object is returned as it is.

        Args:
            name: What messages call the values.
            values: Any array-like.
            axes: What each of its dimensions stands for. A DataFrame may have them the other way round.

        Raises:
            InputError: Some of the labels are the farm's, and others are missing, repeated or unknown.
        """
        if not is_labelled(values) or values.ndim != len(axes):
            return values
        if values.ndim == 2 and self.names_turbines(values.columns) and not self._turbines_in_rows(values):
            values = values.T
        for number, axis in enumerate(axes):
            if (order := self._order(name, values.axes[number], axis)) is not None:
                values = values.take(order, axis=number)
        return values.to_numpy(dtype=object, na_value=None) if _has_gaps(values) else values.to_numpy()

    def names_turbines(self, index: Any) -> bool:
        """Whether a pandas index holds exactly the turbines' names."""
        return not _is_default(index) and sorted(map(_text, index)) == sorted(map(_text, self.turbines))

    def _turbines_in_rows(self, frame: Any) -> bool:
        """Numbered turbines may have the same labels as the periods. Then the documented shape decides."""
        numbered = all(_text(name).isdecimal() for name in self.turbines)
        return self.names_turbines(frame.index) or (numbered and frame.shape == (len(self.turbines), self.periods))

    def _order(self, name: str, index: Any, axis: Axis) -> list[int] | None:
        """The position of each turbine or period in the index, or None to keep the order."""
        if _is_default(index):
            return None
        labels, dated = list(map(_text, index)), _holds_dates(index)
        if axis == "turbine":
            wanted = list(map(_text, self.turbines))
        else:
            wanted = list(map(_text, self.dates if dated and self.dates else range(1, self.periods + 1)))
        is_numbered = all(label.isdecimal() for label in labels)
        if labels == wanted or (axis == "period" and self._numbers_the_calendar(labels)):
            return None
        if sorted(labels) == sorted(wanted) and len(set(labels)) == len(labels):
            if is_numbered and index.name is None:
                self.notes.append(f"'{name}' is reordered, as its labels seem to number the {axis}s; if not, drop them")
            return list(map({label: position for position, label in enumerate(labels)}.__getitem__, wanted))
        if is_numbered:
            return None
        is_in_order = dated and labels == sorted(set(labels))
        if set(labels) & set(wanted) and not is_in_order:
            raise InputError(f"'{name}': its labels are not the farm's {axis}s; {_differences(labels, wanted)}")
        if axis == "turbine" or (dated and (self.dates or not is_in_order)):
            self.notes.append(f"'{name}' is taken by position, as its labels are not the {axis}s: {listed(labels, 3)}")
        return None

    def _numbers_the_calendar(self, labels: list[str]) -> bool:
        """Whether the labels are the periods' calendar weeks or months, which need not begin at 1."""
        days = self.dates or ()
        return labels in ([str(day.isocalendar().week) for day in days], [str(day.month) for day in days])


def _is_default(index: Any) -> bool:
    return list(index) == list(range(len(index)))


def _holds_dates(index: Any) -> bool:
    try:
        return all(date.fromisoformat(_text(label)) for label in index)
    except ValueError:
        return False


def _text(label: Any) -> str:
    label = getattr(label, "start_time", label)  # A pandas Period.
    if isinstance(label, datetime):
        return str(label.date())
    return f"{label:.15g}" if isinstance(label, Real) else plain_name(str(label))


def _differences(labels: Sequence[str], wanted: Sequence[str]) -> str:
    missing, unknown = sorted(set(wanted) - set(labels)), sorted(set(labels) - set(wanted))
    found = [f"{what}: {listed(names, 5)}" for what, names in (("missing", missing), ("unknown", unknown)) if names]
    return "; ".join(found) or "some are repeated"
