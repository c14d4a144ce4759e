"""The rows of a branch tree: whole-numbered counts of arcs, each with a limit that the checker derives."""

import numpy as np

from patchtour.checker.assignment.duals import Arcs
from patchtour.checker.rejected import integers, pieces, require
from patchtour.model.certificates.matrix import BranchTree
from patchtour.model.numbers import Array, Ints

MOST_BLOCKS = 32


class Rows:
    """An arc's coefficient in a row is half the number of the row's blocks that hold it, rounded down."""

    def __init__(self, tree: BranchTree, sizes: Ints) -> None:
        self._sizes = sizes
        members = integers(tree.row_families, "rows' families", 0, len(sizes) - 1)
        leaves = integers(tree.row_leaves, "rows' blocks", 0, 2**MOST_BLOCKS - 1, len(members))
        enters = integers(tree.row_enters, "rows' blocks", 0, 2**MOST_BLOCKS - 1, len(members))
        self._rows = [
            row.T for row in pieces(tree.row_lengths, np.column_stack([members, leaves, enters]), "rows")
        ]
        self.limits = [self._limit(*row) for row in self._rows]

    def _limit(self, members: Ints, leaves: Ints, enters: Ints) -> int:
        """No tour's row is above this: halving and rounding down keep a sum of limits valid.

        A tour uses no more arcs of a block than either end has nodes. If both ends are the same proper
        subset, it uses one fewer, or it would close a subtour.
        """
        require(len(set(members.tolist())) == len(members), "a row lists a family twice")
        bits = np.arange(MOST_BLOCKS)
        tails, heads = leaves[:, None] >> bits & 1, enters[:, None] >> bits & 1
        nodes = np.minimum(self._sizes[members] @ tails, self._sizes[members] @ heads)
        subtour = (tails == heads).all(axis=0) & (nodes > 0) & (nodes < self._sizes.sum())
        return int((nodes - subtour).sum()) // 2

    def limit_by_passage(self, row: int, tails: Array, heads: Array) -> None:
        """Some arc leads from these tails to these heads. The row must count those that lead elsewhere."""
        require(row < len(self._rows), "a cut names no row")
        members = np.flatnonzero(tails | ~heads)
        wanted = members, 3 * tails[members], 3 * ~heads[members]
        require(np.array_equal(self._rows[row], wanted), "a cut is not the row that it names")
        self.limits[row] = int(self._sizes[tails].sum()) - 1

    def coefficients(self, row: int, arcs: Arcs) -> tuple[Ints, Array]:
        """Where among the arcs a row is not zero, and what it is there."""
        members, leaves, enters = self._rows[row]
        entered = np.zeros(len(self._sizes), dtype=np.int64)
        entered[members] = enters
        counts = arcs.begin[members + 1] - arcs.begin[members]
        at = np.arange(counts.sum()) + np.repeat(arcs.begin[members + 1] - counts.cumsum(), counts)
        halves = np.bitwise_count(np.repeat(leaves, counts) & entered[arcs.head[at]]) // 2
        return at[halves > 0], halves[halves > 0]
