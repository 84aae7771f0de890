"""The simulator: it takes a dispatcher's orders as far as the rules and the weather allow, and counts the loss."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, ranges
from windpm_core.model.campaign import Campaign
from windpm_core.model.farm import Farm
from windpm_core.operations.queues import Queue
from windpm_core.operations.samples import Samples

if TYPE_CHECKING:
    from windpm_core.operations.kernel import Logs, State


def _kernel() -> Any:
    from windpm_core.operations import kernel  # It imports numba, which takes half a second.

    return kernel


class Simulator:
    """A campaign, from some day on.

    Args:
        farm: A site's farm.
        campaign: Its campaign.
        start: The first day to simulate.
        left: By job: the shifts that are still to work then. Appointments keep their days, whatever this says.

    Attributes:
        job_of_entry: The job of each entry of a log.
    """

    def __init__(self, farm: Farm, campaign: Campaign, start: int = 0, left: Ints | None = None) -> None:
        assert farm.history
        self.farm, self.history, self.campaign, self.start = farm, farm.history, campaign, start
        self.job_of_entry, step = ranges(campaign.shifts)
        is_appointed = campaign.appointment >= 0
        self.left = np.where(is_appointed, 0, campaign.shifts if left is None else left).astype(np.int64)
        self._booked = np.where(is_appointed, campaign.appointment + campaign.shifts - 1, -1)

        appointed, day = is_appointed[self.job_of_entry], campaign.appointment[self.job_of_entry] + step
        is_past = np.where(appointed, day < start, step < (campaign.shifts - self.left)[self.job_of_entry])
        self._log = np.where(is_past, -1, np.where(appointed, day, campaign.days)).astype(np.int16)
        places = campaign.places.T.copy()
        np.subtract.at(places, day[appointed], campaign.uses[self.job_of_entry[appointed]].astype(np.int64))
        self.places: Ints = places.clip(0)

    @cached_property
    def rules(self) -> Any:
        """The rules, as the kernel reads them."""
        campaign, jobs = self.campaign, len(self.left)
        return _kernel().Rules(
            first_entry=np.append(0, campaign.shifts.cumsum()).astype(np.int64),
            weather_class=np.array(self.history.weather.weather_class, dtype=np.int64),
            restart=np.array(campaign.restart, dtype=bool),
            may_work=np.array(campaign.may_work.T, order="C"),
            places=self.places,
            uses=_kernel().lists(*np.nonzero(campaign.uses), jobs),
            waits_for=_kernel().lists(self.farm.work.after[:, 1], self.farm.work.after[:, 0], jobs),
        )

    def run_queue(self, queue: Queue, samples: Samples) -> "Outcome":
        """Simulate a queue in each sample of the weather."""
        order, waiting = self._waiting(queue)
        first_day = self.start if waiting.begun or not len(order) else max(self.start, waiting.opens[order[0]])
        queues, *state = (np.tile(each, (len(samples), 1)) for each in (order, *self.state(self.start, self.left)))
        logs = np.tile(self._log, (len(samples), 1))
        wasted, runs = np.zeros(len(samples), dtype=np.int64), _kernel().State(*state)
        _kernel().run_queue(self.rules, runs, int(first_day), queues, waiting, samples.by_run, logs, wasted)
        return Outcome(self, samples, logs, wasted)

    def _waiting(self, queue: Queue) -> tuple[Ints, Any]:
        """The unfinished jobs of a queue, with those that have begun at the front, and when the others may begin."""
        campaign, order = self.campaign, self.checked(queue.order)
        order = order[np.sort(np.unique(order, return_index=True)[1])]
        order, has_begun = order[self.left[order] > 0], self.left < campaign.shifts
        order = order[np.where(has_begun, campaign.restart, 2)[order].argsort(kind="stable")]
        shape = len(self.left), campaign.days
        if queue.may_begin.shape not in ((), shape[1:], shape, (1, shape[1]), (shape[0], 1)):
            raise ValueError(f"may_begin has the shape {queue.may_begin.shape}, which does not fit {shape}")
        may_begin = np.ascontiguousarray(self.rules.may_work & np.broadcast_to(queue.may_begin, shape).T.astype(bool))
        opens = np.where(may_begin.any(axis=0), may_begin.argmax(axis=0), campaign.days)
        opens[order] = np.minimum.accumulate(opens[order][::-1])[::-1]
        return order, _kernel().Waiting(int(has_begun[order].sum()), may_begin, opens)

    def run_daily(self, orders: Callable[[int, int, "State"], Iterable[int] | None], samples: Samples) -> "Outcome":
        """Simulate each sample day by day. `orders` is given the sample's position, the day and the state."""
        logs, wasted = np.tile(self._log, (len(samples), 1)), np.zeros(len(samples), dtype=np.int64)
        refused = 0
        for run, log in enumerate(logs):
            state, workable = self.state(self.start, self.left), samples.by_run[run]
            for day in range(self.start, self.campaign.days):
                state.free[:] = self.places[day]
                if (ordered := orders(run, day, state)) is not None:
                    jobs = self.checked(ordered)
                    booked = jobs[self.book(state, day, jobs)]
                    refused += len(jobs) - len(booked)
                    wasted[run] += _kernel().work(self.rules, state, day, booked, workable, log)
        return Outcome(self, samples, logs, wasted, refused)

    def book(self, state: "State", day: int, jobs: Ints, *, each_alone: bool = False) -> Bools:
        """Book jobs in order, and say which the rules allow. With `each_alone`, the state stays as it is."""
        is_booked = np.zeros(len(jobs), dtype=bool)
        _kernel().book(self.rules, state, day, jobs, is_booked, each_alone)
        return is_booked

    def checked(self, jobs: Iterable[int]) -> Ints:
        """The positions of some jobs as an array. Compiled code would not notice one that is out of range."""
        array = np.array(jobs if isinstance(jobs, np.ndarray) else list(jobs))
        is_whole = array.ndim == 1 and (array.dtype.kind in "iu" or not len(array))
        if not is_whole or ((array < 0) | (array >= len(self.left))).any():
            found = np.array2string(array, threshold=8)
            raise ValueError(f"expected the positions of jobs, from 0 to {len(self.left) - 1}, and found {found}")
        return array.astype(np.int64)

    def lost(self, logs: "Logs", slots: Floats) -> Floats:
        """By run: the sum of `slots` over the time in which turbines are off."""
        history, lost = self.history, np.zeros((len(logs), len(self.farm.turbines)))
        seen, curve = np.full(slots.shape[2], -1), np.array(history.curve, dtype=np.int64)
        _kernel().add_losses(self.rules, self._stopped_by, logs, self.start, slots, curve, seen, lost)
        return np.asarray(lost @ history.efficiency)

    @cached_property
    def _stopped_by(self) -> Any:
        return _kernel().lists(self.farm.stops.group, self.farm.stops.job, len(self.farm.turbines))

    def state(self, day: int, left: Ints) -> "State":
        """The state on the morning of a day, with the shifts that each job has left."""
        left = np.where(self.campaign.appointment < 0, left, 0).astype(np.int64)
        state: State = _kernel().State(left, self._booked.copy(), self.places[day].copy())
        return state


@attrs.frozen(eq=False, slots=False, repr=False)
class Outcome:
    """What happened in some runs of the simulator.

    Attributes:
        simulator: The simulator.
        samples: The weather of each run.
        logs: Shape (runs, all jobs' shifts): the day of each shift. It is -1 for one that was worked before the start,
            and the number of days in the horizon for one that is never worked.
        wasted_trips: By run: the shifts that were ordered, and that the weather did not allow.
        refused: The orders of all runs that broke a rule, and were not carried out.
    """

    simulator: Simulator
    samples: Samples
    logs: "Logs"
    wasted_trips: Ints
    refused: int = 0

    @cached_property
    def energy_mwh(self) -> Floats:
        """By run: the energy lost."""
        return self.simulator.lost(self.logs, self.samples.energy_mwh)

    @cached_property
    def revenue(self) -> Floats:
        """By run: the revenue lost. On a site without prices, it is the energy."""
        return self.simulator.lost(self.logs, self.samples.revenue)

    @property
    def last_days(self) -> Ints:
        """Shape (runs, jobs): the day of each job's last shift, as in `logs`."""
        return np.asarray(self.logs[:, self.simulator.rules.first_entry[1:] - 1], dtype=np.int64)

    @property
    def late_shifts(self) -> Ints:
        """By run: the shifts that are worked after their job's deadline, or never."""
        return np.asarray((self.logs > self.simulator.campaign.deadline[self.simulator.job_of_entry]).sum(axis=1))

    @property
    def chance_late(self) -> Floats:
        """By job: the share of the runs in which it ends after its deadline, or never."""
        return np.asarray((self.last_days > self.simulator.campaign.deadline).mean(axis=0))
