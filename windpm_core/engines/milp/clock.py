"""An allowance of time that can be divided."""

import time
from collections.abc import Callable

import attrs


@attrs.frozen
class Clock:
    """By default it counts processor time, so that a busy machine gives the same answers, only later."""

    deadline: float
    stop: Callable[[], bool]
    """Says when the user will wait no longer."""
    now: Callable[[], float]

    @classmethod
    def of(cls, seconds: float, stop: Callable[[], bool], *, wall: bool = False) -> "Clock":
        now = time.monotonic if wall else time.process_time
        return cls(now() + seconds, stop, now)

    @property
    def remaining(self) -> float:
        return max(self.deadline - self.now(), 0.0)

    @property
    def longest_wait(self) -> float:
        """In seconds on the wall, even on a very busy machine."""
        return self.remaining * (1 if self.now is time.monotonic else 50)

    @property
    def over(self) -> bool:
        return self.stop() or self.remaining == 0

    def share(self, fraction: float) -> "Clock":
        return self.at_most(fraction * self.remaining)

    def at_most(self, seconds: float) -> "Clock":
        return attrs.evolve(self, deadline=min(self.deadline, self.now() + seconds))
