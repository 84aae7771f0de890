"""A time budget that can be divided among the steps of a solve."""

import time
from collections.abc import Callable

import attrs


@attrs.frozen
class TimeBudget:
    """A deadline and a stop signal.

    Attributes:
        deadline: The value of `now` at which the budget expires, in seconds.
        stop: Returns True once the user will wait no longer.
        now: Reads the clock.
    """

    deadline: float
    stop: Callable[[], bool]
    now: Callable[[], float]

    @classmethod
    def of(cls, seconds: float, stop: Callable[[], bool], *, wall: bool = False) -> "TimeBudget":
        """A budget that starts now.

        Unless `wall` is set, it counts processor time, so that a busy machine gives the same answers, only later.
        """
        now = time.monotonic if wall else time.process_time
        return cls(now() + seconds, stop, now)

    @property
    def remaining(self) -> float:
        """The seconds until the deadline."""
        return max(self.deadline - self.now(), 0.0)

    @property
    def max_wall_seconds(self) -> float:
        """The most wall-clock time that the remaining budget can take, even on a very busy machine."""
        return self.remaining * (1 if self.now is time.monotonic else 50)

    @property
    def expired(self) -> bool:
        """Whether the deadline has passed or the user has asked to stop."""
        return self.stop() or self.remaining == 0

    def share(self, fraction: float) -> "TimeBudget":
        """A budget for this fraction of the remaining time."""
        return self.at_most(fraction * self.remaining)

    def at_most(self, seconds: float) -> "TimeBudget":
        """A budget that expires after `seconds`, or together with this one if that is sooner."""
        return attrs.evolve(self, deadline=min(self.deadline, self.now() + seconds))
