"""What an optimizer and its caller tell each other during a search."""

import math
import time
from typing import Protocol

import numpy as np

from windpm_core.arrays import Ints


class Progress(Protocol):
    """A function that shows how a search is going."""

    def __call__(self, doing: str, fraction: float | None, /) -> None:
        """`fraction` is the share done, or None for a message that stands alone."""


class Run:
    """One search's random generator, clock and stop signal.

    Args:
        seed: The seed of `rng`.
        time_limit: In seconds, or None for no limit.
        initial: Shape (schedules, jobs): starts to search from, counted from 0, or None. They may break rules.
        progress: Receives what `report` is given.

    Attributes:
        rng: The NumPy generator for all of the search's random numbers.
        effort: Counts of work by name, such as "evaluations". The optimizer fills it in, and the result keeps it.
    """

    def __init__(
        self,
        seed: int = 1,
        time_limit: float | None = None,
        initial: Ints | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.rng = np.random.default_rng(seed)
        self.initial = initial
        self.effort: dict[str, float] = {}
        self.interrupted = False
        self.timed_out = False
        self.offered: Ints | None = None
        self.gaps: dict[tuple[int, ...], float] = {}
        self._time_limit = time_limit or math.inf
        self._progress = progress
        self.restart_clock()

    def restart_clock(self) -> None:
        """Call once imports and compilation are done, so that they do not count towards the time limit."""
        self._began = time.monotonic()

    @property
    def elapsed(self) -> float:
        """Seconds since the clock was started."""
        return time.monotonic() - self._began

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a time limit."""
        return max(self._time_limit - self.elapsed, 0.0)

    def should_stop(self) -> bool:
        """Whether the time is up or Ctrl-C was pressed. Ask a few times a second, and return the best so far if so."""
        self.timed_out = self.timed_out or self.remaining == 0
        return self.interrupted or self.timed_out

    def report(self, doing: str, fraction: float | None = None) -> None:
        """Tell the user how the search is going.

        Args:
            doing: A few words on the present step.
            fraction: The share done, from 0 to 1. With None, `doing` is printed as a message.
        """
        if self._progress:
            self._progress(doing, fraction)

    def offer(self, starts: Ints) -> None:
        """Hand in the best schedules so far. If Ctrl-C has to break the search off, the last offer is saved.

        Args:
            starts: Shape (schedules, jobs), counted from 0.
        """
        self.offered = np.array(starts, ndmin=2)

    def certify(self, starts: Ints, gap: float) -> None:
        """State how far from optimal a schedule can be.

        Args:
            starts: Shape (jobs,), counted from 0.
            gap: The optimality gap, as a share of the schedule's value. 0 means that it is proven optimal.
        """
        key = tuple(np.asarray(starts).tolist())
        self.gaps[key] = min(gap, self.gaps.get(key, math.inf))
