"""A sparse mixed-integer program, independent of any solver."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windpm_core.arrays import Floats, Ints


class Entries(NamedTuple):
    """The coefficients of a sparse matrix, in coordinate (COO) format."""

    row: Ints
    column: Ints
    value: Floats


def joined(*parts: tuple[ArrayLike, ArrayLike, ArrayLike]) -> Entries:
    """Concatenate triples of rows, columns and values. Within a triple, single numbers are broadcast."""
    row, column, value = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    return Entries(
        np.concatenate(row).astype(np.int64),
        np.concatenate(column).astype(np.int64),
        np.concatenate(value).astype(float),
    )


class Program:
    """The columns (variables) and rows (constraints) of a MILP. The costs are kept apart, since they change often.

    Every column has 0 <= x <= upper. Every row is a @ x <= rhs, or a @ x == rhs.

    Attributes:
        upper: By column, the upper bound, which is finite.
        integer: By column, whether it must be an integer.
        choice_row: By column, the multiple-choice row that it belongs to (see `add_choices`), or -1.
        rhs: By row, the right-hand side.
        equality: By row, whether it is an equation.
    """

    def __init__(self) -> None:
        self.upper = np.zeros(0)
        self.integer = np.zeros(0, dtype=bool)
        self.choice_row = np.zeros(0, dtype=np.int64)
        self.rhs = np.zeros(0)
        self.equality = np.zeros(0, dtype=bool)
        self._blocks: list[Entries] = []

    def add_columns(self, count: int, *, upper: float = 1.0, integer: bool = False) -> Ints:
        """Add `count` columns, and return their indices."""
        self.upper = np.append(self.upper, np.full(count, upper))
        self.integer = np.append(self.integer, np.full(count, integer))
        self.choice_row = np.append(self.choice_row, np.full(count, -1))
        return np.arange(len(self.upper) - count, len(self.upper))

    def add_choices(self, count: int, group: Ints, *, integer: bool = False) -> Ints:
        """Add a column for each entry of `group`, and return their indices.

        Each of the `count` groups gets a multiple-choice row, which makes its columns sum to 1.
        """
        columns = self.add_columns(len(group), integer=integer)
        self.choice_row[columns] = self.add_rows(joined((group, columns, 1)), np.ones(count), equality=True)[group]
        return columns

    def add_rows(self, entries: Entries, rhs: Floats, *, equality: bool = False, rescale: bool = True) -> Ints:
        """Add a row for each entry of `rhs`, and return their indices.

        Args:
            entries: The coefficients, with the new rows counted from 0. No pair of row and column may come twice.
            rhs: The right-hand sides.
            equality: Whether the rows are equations.
            rescale: Scale each row so that its largest coefficient is near 1, and leave it empty if its right-hand
                side is infinite. Turn this off for rows whose right-hand side will be changed later.
        """
        kept = (entries.value != 0) & (np.isfinite(rhs)[entries.row] | (not rescale))
        row, column, value = (part[kept] for part in entries)
        # A solver's tolerances are absolute, so without scaling the answer would depend on the user's units.
        # Scaling by a power of two adds no rounding error.
        largest = np.zeros(len(rhs))
        np.maximum.at(largest, row, np.abs(value))
        largest = np.where(largest > 0, largest, np.nan_to_num(np.abs(rhs), posinf=1.0))
        scale = np.ldexp(1.0, (1 - np.frexp(largest)[1]) * rescale)
        first = len(self.rhs)
        self._blocks.append(Entries(row + first, column, value * scale[row]))
        self.rhs = np.append(self.rhs, rhs * scale)
        self.equality = np.append(self.equality, np.full(len(rhs), equality))
        return np.arange(first, len(self.rhs))

    @property
    def entries(self) -> Entries:
        """The whole constraint matrix."""
        if len(self._blocks) > 1:
            self._blocks = [Entries(*map(np.concatenate, zip(*self._blocks, strict=True)))]
        return self._blocks[0]

    def coarsened(self, smallest: float) -> tuple[Entries, Floats, Floats]:
        """A relaxation without the coefficients below `smallest`: the matrix, and each row's lower and upper side.

        A side that the lost coefficients could have helped to keep is moved by their sum, and by `smallest`.
        """
        row, column, value = self.entries
        tiny = np.abs(value) < smallest
        reach = value[tiny] * self.upper[column[tiny]]
        added, taken = (np.bincount(row[tiny], part, len(self.rhs)) for part in (reach.clip(0), -reach.clip(max=0)))
        lower = np.where(self.equality, self.rhs - added - smallest * (added + taken > 0), -np.inf)
        upper = self.rhs + taken + smallest * ((taken > 0) | (self.equality & (added > 0)))
        return Entries(row[~tiny], column[~tiny], value[~tiny]), lower, upper

    def violations(self, values: Floats) -> Floats:
        """By row: how much these column values violate it."""
        row, column, value = self.entries
        over = np.bincount(row, value * values[column], minlength=len(self.rhs)) - self.rhs
        return np.where(self.equality, np.abs(over), over.clip(0))
