"""A linear program with its basis, and the edits that keep that basis."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from patchtour.algorithms.simplex.iterations import BASIC, COST, LOWER, REDUCED, UPPER, VALUE, WEIGHT
from patchtour.model.numbers import Array
from patchtour.runtime.kernels import Vector


class Entries(NamedTuple):
    """A sparse matrix, in any order. Indices are 32-bit and unsigned, and values are floats."""

    row: Vector[np.uint32]
    column: Vector[np.uint32]
    value: Vector[np.float64]

    @classmethod
    def of(cls, row: Any = (), column: Any = (), value: Any = ()) -> "Entries":
        return cls(np.array(row, np.uint32), np.array(column, np.uint32), np.array(value, float))

    def joined(self, other: "Entries") -> "Entries":
        pairs: Any = zip(self, other, strict=True)
        return Entries._make(map(np.concatenate, pairs))


@dataclass(eq=False)
class LinearProgram:
    """Minimise the cost of the columns. The *variables* are the columns and then what each row comes to.

    All have finite bounds. An edit replaces `entries` and never changes them, so that copies can share them.
    """

    columns: int = 0
    entries: Entries = field(default_factory=Entries.of)
    table: Array = field(default_factory=lambda: np.zeros((8, 0)))
    largest_cost: float = 0
    """In size, of any column that it has had."""

    def copy(self) -> "LinearProgram":
        return LinearProgram(self.columns, self.entries, self.table.copy(), self.largest_cost)

    @property
    def rows(self) -> int:
        return int(self.table.shape[1]) - self.columns

    @property
    def lower(self) -> Array:
        return self._line(LOWER)

    @property
    def upper(self) -> Array:
        return self._line(UPPER)

    @property
    def values(self) -> Array:
        return self._line(VALUE)

    @property
    def reduced_costs(self) -> Array:
        """That of a row's variable is the row's dual."""
        return self._line(REDUCED)

    @property
    def basic(self) -> Array:
        return self._line(BASIC) > 0

    def _line(self, index: int) -> Array:
        line: Array = self.table[index]
        return line

    def set_bounds(self, variables: Any, lower: Any, upper: Any) -> None:
        self.table[LOWER, variables], self.table[UPPER, variables] = lower, upper

    def add_columns(self, costs: Array, upper: Array, entries: Entries) -> None:
        """Their lower bounds are 0, and their `entries` count them from 0."""
        added = np.zeros((8, len(costs)))
        added[COST], added[UPPER] = costs, upper
        self.table = np.concatenate([self.table[:, : self.columns], added, self.table[:, self.columns :]], 1)
        self.entries = self.entries.joined(entries._replace(column=entries.column + self.columns))
        self.columns += len(costs)
        self.largest_cost = max(self.largest_cost, float(abs(added[COST]).max(initial=0)))

    def add_rows(self, lower: Array, upper: Array, entries: Entries) -> None:
        added = np.zeros((8, len(upper)))
        added[LOWER], added[UPPER], added[BASIC], added[WEIGHT] = lower, upper, 1, not self.rows
        self.entries = self.entries.joined(entries._replace(row=entries.row + self.rows))
        self.table = np.concatenate([self.table, added], 1)

    def keep(self, kept: Array) -> None:
        """Drop the other variables, which must be columns outside the basis or rows within it."""
        columns, rows = kept[: self.columns], kept[self.columns :]
        row, column, value = self.entries
        left = (rows.take(row) & columns.take(column)).nonzero()[0]
        row_now, column_now = (part.cumsum(dtype=np.uint32) - 1 for part in (rows, columns))
        self.entries = Entries(row_now.take(row.take(left)), column_now.take(column.take(left)), value[left])
        self.columns, self.table = int(np.count_nonzero(columns)), self.table.compress(kept, axis=1)
