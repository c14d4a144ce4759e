"""A table with its rows and columns in new orders, which put the starting assignment on its diagonal."""

from dataclasses import dataclass

import numpy as np

from patchtour.algorithms.common.permutations import inverse, patch_order, patched, subtours
from patchtour.model.caching import cached_property
from patchtour.model.numbers import Array, Ints, blocks
from patchtour.runtime.clock import GRACE, Clock

_WIDEST = 2048
"""Wider rows come in blocks as if they were this wide, since neighbouring blocks share one."""


def density(table: Array) -> Array:
    rise = table[:, 1:] - table[:, :-1]
    cells: Array = rise[:-1] - rise[1:]
    return cells


@dataclass(frozen=True, eq=False)
class PermutedMatrix:
    """Entry (i, j) is `weights[rows[i], columns[j]]`, so the assignment leads from `rows[i]` to `columns[i]`.

    Each row has one *hole*, where a node would follow itself. `fill[i]` stands in for that of row i.
    """

    weights: Array
    rows: Ints
    columns: Ints
    fill: Array

    @classmethod
    def as_given(cls, weights: Array) -> "PermutedMatrix":
        nodes = np.arange(len(weights))
        return cls(weights, nodes, nodes, weights.diagonal())

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def holes(self) -> Ints:
        """The column of each row's hole."""
        return inverse(self.columns)[self.rows]

    @cached_property
    def assignment(self) -> Ints:
        """The position that follows each position."""
        return inverse(self.holes)

    def at(self, row: Ints, column: Ints) -> Array:
        leaving, entering = self.rows[row], self.columns[column]
        return np.where(
            leaving == entering, self.fill[row], self.weights.take(leaving * len(self) + entering)
        )

    def rectangle(self, top: Ints, bottom: Ints, left: Ints, right: Ints) -> Array:
        """The density summed over these rows and columns, the last ones included."""
        rows, columns = np.array([top, bottom + 1]), np.array([left, right + 1])
        corners = self.at(rows[:, None], columns[None, :])
        total: Array = corners[0, 1] - corners[0, 0] + corners[1, 0] - corners[1, 1]
        return total

    def cells(self, row: Ints, column: Ints) -> Array:
        return self.rectangle(row, row, column, column)

    def least_density(self, enough: int, clock: Clock, suspect: int = 0) -> tuple[int, int]:
        """The least entry of the density, or zero, and a row near where the search ended.

        It stops at an entry below `enough`, so it begins where one is likeliest: at the ends and the suspect.
        """
        size, least = len(self), 0
        holes = np.arange(size) * size + self.rows
        parts = list(blocks(size - 1, min(2 * size, _WIDEST)))
        parts.sort(key=lambda part: min(part.start, size - 1 - part.stop, abs(part.start - suspect)))
        for part in parts:
            clock.check(GRACE)
            rows = slice(part.start, part.stop + 1)
            table = self.weights.take(self.rows[rows], axis=0)
            table.put(holes[rows] - part.start * size, self.fill[rows])
            # Flat arrays and unchecked indices make this, the only pass over a whole table, twice as fast.
            falls = (table[:-1] - table[1:]).take(self.columns, axis=1, mode="wrap").ravel()
            cells = falls[1:] - falls[:-1]
            cells[size - 1 :: size] = 0
            if (least := min(least, int(cells.min()))) < enough:
                return least, part.start
        return least, suspect

    def weight(self, patching: Ints) -> int:
        """The weight of the assignment once it is patched."""
        positions = np.arange(len(self))
        return sum(self.at(positions, patched(positions, patch_order(patching))).tolist())

    def added(self, patching: Ints) -> int:
        """What the patches add to the weight of the assignment."""
        return self.weight(patching) - self.weight(0 * patching)

    def tour(self, patching: Ints) -> Ints:
        """The nodes in order from node 0, for a patching that joins all subtours."""
        successor = np.empty(len(self), dtype=np.int64)
        successor[self.rows] = patched(self.columns, patch_order(patching))
        (nodes,) = subtours(successor)
        return np.array(nodes, dtype=np.int64)
