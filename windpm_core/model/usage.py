"""Recording which of the user's data is read, so that the rest can be named."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Reading(NamedTuple):
    """One use of something that the user stated.

    Args:
        place: Where it stands: "turbine", "job" or "period" for a column, "matrix", "constant", "exponents", or
            "key" for a key of the source.
        name: Its name there.
        per: For a constant, what it was taken to hold for: each "turbine", each "period", or "both". For a
            value of the turbines, "job" if the jobs of a jobs table took it over.
    """

    place: str
    name: str
    per: str = ""


_readings: ContextVar[set[Reading] | None] = ContextVar("readings", default=None)


@contextmanager
def recording() -> Iterator[set[Reading]]:
    """Collect everything that is read inside the block, from any farm."""
    readings: set[Reading] = set()
    token = _readings.set(readings)
    try:
        yield readings
    finally:
        _readings.reset(token)


def record(place: str, name: str, per: str = "") -> None:
    """Add a `Reading` to the current recording, if there is one."""
    if (readings := _readings.get()) is not None:
        readings.add(Reading(place, name, per if place == "constant" or per == "job" else ""))


class RecordedField:
    """A descriptor for an instance's attribute, which records that it is read."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> object:
        if instance is None:
            return self
        record(self._name, self._name)
        return vars(instance)[self._name]

    def __set__(self, instance: object, value: object) -> None:
        vars(instance)[self._name] = value
