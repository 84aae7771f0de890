"""What an optimizer and its caller tell each other during a search."""

import math
import time
from typing import Protocol

import numpy as np

from windpm_core.arrays import Ints


class Progress(Protocol):
    def __call__(self, doing: str, fraction: float | None, /) -> None:
        """`fraction` is the share done, or None for a message that stands alone."""


class Run:
    """One search's random generator, clock and stop signal."""

    def __init__(
        self,
        seed: int = 1,
        time_limit: float | None = None,
        initial: Ints | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.rng = np.random.default_rng(seed)
        self.initial = initial
        """Schedules to start from, a row each, or None. They may break rules."""
        self.effort: dict[str, float] = {}
        """Counts of work for the result, such as evaluations."""
        self.interrupted = False
        self.timed_out = False
        self.offered: Ints | None = None
        self.gaps: dict[tuple[int, ...], float] = {}
        self._time_limit = time_limit or math.inf
        self._progress = progress
        self.restart_clock()

    def restart_clock(self) -> None:
        """Call once imports and compilation are done, so that they do not eat the time limit."""
        self._began = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a time limit."""
        return max(self._time_limit - self.elapsed, 0.0)

    def should_stop(self) -> bool:
        """Ask a few times a second, and return what there is once it says yes."""
        self.timed_out = self.timed_out or self.remaining == 0
        return self.interrupted or self.timed_out

    def report(self, doing: str, fraction: float | None = None) -> None:
        if self._progress:
            self._progress(doing, fraction)

    def offer(self, starts: Ints) -> None:
        """Hand in the best schedules so far. The last offer is saved if Ctrl-C has to break the search off."""
        self.offered = np.array(starts, ndmin=2)

    def certify(self, starts: Ints, gap: float) -> None:
        """Say how far from optimal a schedule can be, as a share of its value; 0 is a proof."""
        key = tuple(np.asarray(starts).tolist())
        self.gaps[key] = min(gap, self.gaps.get(key, math.inf))
