"""Samples of a season's weather: past years, perhaps moved by a few days."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints
from windpm_core.model.history import History


@attrs.frozen(eq=False, slots=False, repr=False)
class Samples:
    """What a simulation needs of the weather.

    Losses are kept by slot. Slot 2 * d is the shift of day d, and slot 2 * d + 1 is the time from then until the next
    shift, or until the horizon ends.

    Attributes:
        workable: Shape (weather classes, samples, days): True where a shift keeps the limits.
        energy_mwh: Shape (power curves, samples, slots): what a turbine would generate, before losses.
        revenue: The same in money. On a site without prices it equals the energy.
    """

    workable: Bools
    energy_mwh: Floats
    revenue: Floats

    @classmethod
    def of_years(cls, history: History, years: Sequence[int]) -> Self:
        """Some years as they were. A shift whose weather is unknown is not workable."""
        rows = np.searchsorted(history.years, years)
        return cls._of(history, history.weather.workable[:, rows] == 1, rows, [0])

    @classmethod
    def for_planning(cls, history: History, moves: int | None = None) -> Self:
        """The planning years, each also moved by up to `smoothing_days`, as its weather could have come then too.

        Only the weather moves. Days off, the fleet and prices keep their dates. A shift whose weather is unknown has
        the usual weather of its date.

        Args:
            history: The site's past.
            moves: The most offsets in each direction, evenly spread. By default there is one for each day.
        """
        weather, most = history.weather, history.weather.smoothing_days
        offsets = np.unique(np.linspace(-most, most, 2 * (most if moves is None else moves) + 1).round().astype(int))
        seen = weather.workable[:, history.planned]
        workable = np.where(np.isnan(seen), weather.chance[:, None] > 0.5, seen == 1)
        return cls._of(history, workable, history.planned, offsets.tolist())

    @classmethod
    def _of(cls, history: History, workable: Bools, rows: Ints, offsets: Sequence[int]) -> Self:
        def moved(daily: np.ndarray) -> np.ndarray:
            return np.concatenate([np.roll(daily, offset, axis=-1) for offset in offsets], axis=-2)

        daily = moved(np.concatenate([history.energy_mwh[None, :, rows], history.weather.until_mwh[:, :, rows]]))
        is_overnight = history.campaign.shift[1] > 24
        energy = _slots(daily, is_overnight)
        revenue = energy if history.price is None else _slots(daily * history.price, is_overnight)
        return cls(moved(workable), energy, revenue)

    @cached_property
    def by_run(self) -> Bools:
        """`workable`, by sample, weather class and day."""
        return np.array(self.workable.swapaxes(0, 1), order="C")

    def __len__(self) -> int:
        return int(self.workable.shape[1])


def _slots(daily: Floats, is_overnight: bool) -> Floats:
    """From each day's amount, and its parts until the shift's start and end, to the amount of each slot."""
    whole, until_start, until_end = daily
    midnights = np.cumsum(whole, axis=-1) - whole
    total = whole.sum(axis=-1, keepdims=True)
    starts, ends = midnights + until_start, midnights + until_end
    if is_overnight:
        ends = np.concatenate([ends[..., 1:], total], axis=-1)
    edges = np.stack([starts, ends], axis=-1).reshape(*whole.shape[:-1], 2 * whole.shape[-1])
    return np.ascontiguousarray(np.diff(edges, append=total))
