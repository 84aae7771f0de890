"""Groups of jobs that share an amount, such as the jobs that stop one turbine."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Self

import attrs
import numpy as np

from windpm_core.arrays import Bools, Floats, Ints, ranges


@attrs.frozen(eq=False, slots=False)
class Groups:
    """Which jobs belong to which groups, as a sparse matrix. A job may be in any number of groups.

    Attributes:
        shape: The numbers of groups and of jobs.
        group: By membership: its group.
        job: By membership: its job. The memberships are sorted by job.
    """

    shape: tuple[int, int]
    group: Ints
    job: Ints

    @classmethod
    def of_pairs(cls, shape: tuple[int, int], group: Any, job: Any) -> Self:
        """From the memberships, in any order and with any repeats."""
        width = max(shape[0], 1)
        keys = np.unique(np.asarray(job, dtype=np.int64) * width + np.asarray(group, dtype=np.int64))
        return cls(shape, keys % width, keys // width)

    @classmethod
    def of_members(cls, members: Iterable[Any], jobs: int) -> Self:
        """From a mask over the jobs, or a list of their positions, for each group."""
        rows = [_positions(np.asarray(row), jobs) for row in members]
        group = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        return cls.of_pairs((len(rows), jobs), group, np.concatenate([group[:0], *rows]))

    @classmethod
    def stacked(cls, parts: Sequence[Self]) -> Self:
        """The groups of all parts, one part after the other."""
        firsts = np.cumsum([0, *map(len, parts)])
        group = np.concatenate([part.group + first for part, first in zip(parts, firsts, strict=False)])
        return cls.of_pairs((int(firsts[-1]), parts[0].shape[1]), group, np.concatenate([part.job for part in parts]))

    def __len__(self) -> int:
        return self.shape[0]

    @cached_property
    def key(self) -> tuple[int, bytes, bytes]:
        """Equal for equal groups."""
        return len(self), self.group.tobytes(), self.job.tobytes()

    @cached_property
    def sizes(self) -> Ints:
        """By group: its number of jobs."""
        return np.bincount(self.group, minlength=len(self))

    @cached_property
    def first(self) -> Ints:
        """By job, and once more at the end: its first membership."""
        return np.searchsorted(self.job, np.arange(self.shape[1] + 1))

    @cached_property
    def members(self) -> list[Ints]:
        """By group: its jobs, in rising order."""
        return np.split(self.job[np.argsort(self.group, kind="stable")], self.sizes.cumsum())[:-1]

    def of_job(self, job: int) -> Ints:
        """The groups that a job is in."""
        return self.group[self.first[job] : self.first[job + 1]]

    def of_each(self, jobs: Ints) -> tuple[Ints, Ints]:
        """Every pair of a position in `jobs` and a group of the job there."""
        position, number = ranges(np.diff(self.first)[jobs])
        return position, self.group[self.first[jobs][position] + number]

    def only(self, kept: Bools) -> Self:
        """The groups in a mask, numbered again from 0."""
        own = kept[self.group]
        return type(self)((int(kept.sum()), self.shape[1]), (kept.cumsum() - 1)[self.group[own]], self.job[own])

    def leaders(self, lengths: Floats) -> Self:
        """The same groups with one job each: the first of those that are longest, for `lengths` by job."""
        order = np.lexsort((-lengths[self.job], self.group))
        first = order[np.unique(self.group[order], return_index=True)[1]]
        return self.of_pairs(self.shape, self.group[first], self.job[first])

    def by_job(self, amounts: Floats) -> Floats:
        """From amounts by group and period to the sum over each job's groups, by job and period."""
        if np.array_equal(self.job, np.arange(self.shape[1])) and np.array_equal(self.group, np.arange(len(self))):
            return amounts
        narrow = amounts if amounts.strides[1] else amounts[:, :1]
        sums = np.zeros((self.shape[1], narrow.shape[1]))
        for job in np.unique(self.job).tolist():
            sums[job] = narrow[self.of_job(job)].sum(axis=0)
        return np.broadcast_to(sums, (len(sums), amounts.shape[1]))


def _positions(row: np.ndarray, jobs: int) -> Ints:
    if row.dtype == bool and row.shape == (jobs,):
        return np.flatnonzero(row)
    whole = row.ndim == 1 and (row.dtype.kind in "iu" or not len(row))
    if not whole or ((row < 0) | (row >= jobs)).any() or len(np.unique(row)) < len(row):
        raise ValueError(
            f"each of the groups must be a mask of True and False for the {jobs} jobs, or a list of different jobs' "
            f"positions, as in groups=[[0, 2], [1, 2]]; found {np.array2string(row, threshold=8)}"
        )
    return row.astype(np.int64)
