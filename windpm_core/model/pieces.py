"""A job that is done in several pieces: how much of it is left, and where its profile goes on."""

from collections.abc import Sequence

import attrs
import numpy as np

from windpm_core.arrays import Floats, Ints
from windpm_core.model.farm import Farm
from windpm_core.model.footprint import Footprint
from windpm_core.model.plans import Outage, Plan, by_job

_ROUNDING = 1e-9


def periods_in(pieces: Sequence[Outage]) -> int:
    """The number of periods that some pieces last together."""
    return sum(end - start + 1 for _, start, end in pieces)


def share_left(farm: Farm, pieces: Sequence[Outage]) -> float:
    """The share of a job that its pieces leave undone. Each counts against the job's duration at its own start."""
    done = sum(periods_in([piece]) / float(_durations(farm, piece)[piece.start - 1]) for piece in pieces)
    return 1 - done if done < 1 - _ROUNDING else 0.0


def remainder(farm: Farm, pieces: Sequence[Outage]) -> Ints:
    """By start: the periods that the rest of a job takes, after one or more pieces."""
    whole = _durations(farm, pieces[0])
    lengths = np.ceil(share_left(farm, pieces) * whole - _ROUNDING).clip(1, farm.periods + 1).astype(np.int64)
    # If the job fits elsewhere, a duration beyond the horizon says only that it cannot be done from there.
    return np.where((whole > farm.periods) & (whole.min() <= farm.periods), farm.periods + 1, lengths)


def _durations(farm: Farm, piece: Outage) -> Floats:
    """The job's durations by start. `farm.duration` is quicker to read, but is cut off beyond the horizon."""
    i = farm.job_index(piece.job)
    is_cut = farm.duration[i, piece.start - 1] > farm.periods
    return np.asarray((farm.matrix("duration") if is_cut else farm.duration)[i], dtype=float)


def steps_done(farm: Farm, pieces: Sequence[Outage]) -> int:
    """How far a job's profile has come after its pieces, earliest first. After a complete job it begins anew."""
    unfinished: list[Outage] = []
    for piece in pieces:
        unfinished = [*unfinished, piece] if share_left(farm, [*unfinished, piece]) else []
    return periods_in(unfinished)


def footprint_of(farm: Farm, plan: Plan) -> Footprint:
    """`Footprint.of_plan`, where a job that resumes goes on with its profile."""
    footprint = Footprint.of_plan(farm, plan)
    cells, offset = footprint.active, footprint.offset.copy()
    for i, own in enumerate(by_job(farm, plan).values()):
        for count, (_, start, end) in enumerate(own[1:], 1):
            if start <= own[count - 1].end:
                break
            offset[(cells.job == i) & (cells.period >= start - 1) & (cells.period < end)] += steps_done(
                farm, own[:count]
            )
    return attrs.evolve(footprint, offset=offset)
