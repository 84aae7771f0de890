"""A way of dispatching that is stated as data, and so runs at the speed of compiled code."""

from collections.abc import Iterable

import attrs
import numpy as np

from windpm_core.arrays import Bools, Ints


def _as_array(jobs: Iterable[int]) -> Ints:
    return jobs if isinstance(jobs, np.ndarray) else np.array(list(jobs))


@attrs.frozen(eq=False)
class Queue:
    """Each day, go on with the jobs that have begun, and then begin others in a fixed order, as far as places last.

    Of the jobs that have begun, those that keep a turbine off go first, and then those that began first. A queue
    reads no forecast: it orders its shifts in any weather.

    Args:
        order: The positions of the jobs, the most urgent first. A job that is left out is never worked.
        may_begin: Shape (jobs, days), or (days,) for all jobs: True on the days on which a job may have its first
            shift. By default it may on any day.
        about: A few words for the user on what the queue does, such as a date that was chosen for it.
    """

    order: Ints = attrs.field(converter=_as_array)
    may_begin: Bools = attrs.field(default=True, converter=np.asarray)
    about: str = ""
