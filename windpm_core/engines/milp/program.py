"""A sparse mixed-integer program that knows no solver."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windpm_core.arrays import Floats, Ints


class Entries(NamedTuple):
    row: Ints
    column: Ints
    value: Floats


def joined(*parts: tuple[ArrayLike, ArrayLike, ArrayLike]) -> Entries:
    """Triples of rows, columns and values as one. Within a triple, a single number stands for all."""
    row, column, value = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    return Entries(
        np.concatenate(row).astype(np.int64),
        np.concatenate(column).astype(np.int64),
        np.concatenate(value).astype(float),
    )


class Program:
    """Columns run from 0 to a finite upper end. A row is at most its ceiling, or equal to it."""

    def __init__(self) -> None:
        self.upper = np.zeros(0)
        self.whole = np.zeros(0, dtype=bool)
        self.choice = np.zeros(0, dtype=np.int64)
        """By column: the row that makes it and its rivals add up to 1, or -1."""
        self.ceiling = np.zeros(0)
        self.equal = np.zeros(0, dtype=bool)
        self._blocks: list[Entries] = []

    def add_columns(self, count: int, *, upper: float = 1.0, whole: bool = False) -> Ints:
        self.upper = np.append(self.upper, np.full(count, upper))
        self.whole = np.append(self.whole, np.full(count, whole))
        self.choice = np.append(self.choice, np.full(count, -1))
        return np.arange(len(self.upper) - count, len(self.upper))

    def add_choices(self, count: int, owner: Ints, *, whole: bool = False) -> Ints:
        """A column for each entry of `owner`; those of each of the `count` owners add up to 1."""
        columns = self.add_columns(len(owner), whole=whole)
        self.choice[columns] = self.add_rows(joined((owner, columns, 1)), np.ones(count), equal=True)[owner]
        return columns

    def add_rows(self, entries: Entries, ceiling: Floats, *, equal: bool = False, rescale: bool = True) -> Ints:
        """Rows count from 0 in `entries`, and no cell may come twice. A row with an infinite ceiling is left empty."""
        kept = (entries.value != 0) & (np.isfinite(ceiling)[entries.row] | (not rescale))
        row, column, value = (part[kept] for part in entries)
        # A solver's tolerances are absolute, so the user's units must not show. Powers of two round nothing.
        largest = np.zeros(len(ceiling))
        np.maximum.at(largest, row, np.abs(value))
        largest = np.where(largest > 0, largest, np.nan_to_num(np.abs(ceiling), posinf=1.0))
        scale = np.ldexp(1.0, (1 - np.frexp(largest)[1]) * rescale)
        first = len(self.ceiling)
        self._blocks.append(Entries(row + first, column, value * scale[row]))
        self.ceiling = np.append(self.ceiling, ceiling * scale)
        self.equal = np.append(self.equal, np.full(len(ceiling), equal))
        return np.arange(first, len(self.ceiling))

    @property
    def entries(self) -> Entries:
        if len(self._blocks) > 1:
            self._blocks = [Entries(*map(np.concatenate, zip(*self._blocks, strict=True)))]
        return self._blocks[0]

    def padded(self, values: Floats) -> Floats:
        """Values by column, with zeros for the columns added since."""
        return np.pad(values, (0, len(self.upper) - len(values)))

    def excess(self, values: Floats) -> Floats:
        """By row: how far these values are from keeping it."""
        row, column, value = self.entries
        over = np.bincount(row, value * values[column], minlength=len(self.ceiling)) - self.ceiling
        return np.where(self.equal, np.abs(over), over.clip(0))
