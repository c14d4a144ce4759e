"""The cost of a patching, as a sum of cells of the density.

Each patch i that is used costs its *price*, the cell (i, i). A cell (r, c) off the diagonal is paid as well
if all the patches from r to c are used, and all but the lowest of them are made `BEFORE` their left
neighbours (for r < c) or all `AFTER` (for r > c). Call such a stretch of patches a *group*.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.common.permuted_matrix import PermutedMatrix
from patchtour.algorithms.gg_scheme.pseudograph import Pseudograph
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import GRACE, Clock

_MOST_SPAN = 2_000_000
"""The most patches that the cells may span between them. Beyond it a sweep would be too slow."""


class DensityCells(NamedTuple):
    """Cells off the diagonal, none of weight zero."""

    rows: Ints
    columns: Ints
    weights: Array

    @classmethod
    def joined(cls, parts: list["DensityCells"]) -> "DensityCells":
        nothing = np.zeros(0, dtype=np.int64)
        rows, columns, weights = (np.concatenate(field) for field in zip([nothing] * 3, *parts, strict=True))
        kept = weights != 0
        return cls(rows[kept], columns[kept], weights[kept])


def all_cells(matrix: PermutedMatrix, longest: Ints) -> DensityCells:
    """Every cell within the runs that start at each patch and have these lengths."""
    parts = []
    for reach in range(1, int(longest.max(initial=0))):
        low = np.flatnonzero(longest > reach)
        rows, columns = np.concatenate([low, low + reach]), np.concatenate([low + reach, low])
        parts.append(DensityCells(rows, columns, matrix.cells(rows, columns)))
    return DensityCells.joined(parts)


class MongeDensity:
    """A density with no negative cell, or none below -`noise`. That much is shaved off every cell."""

    def __init__(self, matrix: PermutedMatrix, noise: int = 0) -> None:
        self.matrix, self.noise = matrix, noise
        patches = np.arange(len(matrix) - 1)
        self.prices = self._cells(patches, patches)

    def _cells(self, rows: Ints, columns: Ints) -> Array:
        shaved: Array = np.maximum(self.matrix.cells(rows, columns) - self.noise, 0)
        return shaved

    def contenders(self, graph: Pseudograph, tree: Array, clock: Clock) -> Array:
        """Patches that hold a cheapest tree, grown from a minimum spanning tree.

        A patch adds at least its price to a tree. It can be put in so that no group grows beyond its two
        neighbours, which bounds what it adds from above. Another patch is spare if its ends are joined by
        contenders that add no more than its price.
        """
        patches = np.arange(len(self.prices))
        near, across = (
            np.maximum(self._cells(low, low + reach), self._cells(low + reach, low))
            for reach, low in ((1, patches[:-1]), (2, patches[:-2]))
        )
        among = tree.copy()
        while True:
            clock.check(GRACE)
            most = self.prices.copy()
            most[1:] += near * among[:-1]
            most[:-1] += near * among[1:]
            most[1:-1] += across * (among[:-2] & among[2:])
            # Of patches that tie, those without neighbours to interact with keep the set small.
            rank = np.where(among, -1, 2 * (most > self.prices) + patches % 2)
            needed = graph.minimum_tree(np.where(among, most, self.prices), rank) & ~among
            if not needed.any():
                return among
            among |= needed

    def telling_cells(self, graph: Pseudograph, among: Array, clock: Clock) -> DensityCells | None:
        """Enough cells to give the cheapest tree of these patches its whole cost; None if too many.

        A group is not worth making if turning its middle patch round saves as much as that costs. The cells
        that only longer groups would pay can then be left out.
        """
        longest = graph.longest_runs(among)
        parts, span = [], 0
        for side in slice(None), slice(None, None, -1):
            low, reach = np.flatnonzero(longest > 1), 1
            while len(low) and (reach % 8 or self._any_beyond(low, reach, longest, side)):
                clock.check(GRACE)
                rows, columns = [low, low + reach][side]
                parts.append(DensityCells(rows, columns, self._cells(rows, columns)))
                if (span := span + reach * int(np.count_nonzero(parts[-1].weights))) > _MOST_SPAN:
                    return None
                if reach > 2:
                    low = low[self._worth_making(low, reach, side)]
                reach += 1
                low = low[:-1][(np.diff(low) == 1) & (longest[low[:-1]] > reach)]
        return DensityCells.joined(parts)

    def _any_beyond(self, low: Ints, reach: int, longest: Ints, side: slice) -> bool:
        """Whether any cell is left to find, since those of one line add up to a single rectangle."""
        rows, columns = ((low, low), (low + reach, low + longest[low] - 1))[side]
        return bool((self.matrix.rectangle(*rows, *columns) > self.noise).any())

    def _worth_making(self, low: Ints, reach: int, side: slice) -> Array:
        middle = low + (reach + 1) // 2
        rows, columns = ((low, middle - 1), (middle, low + reach))[side]
        saved = self.matrix.rectangle(*rows, *columns) - self.noise * reach**2
        worth: Array = np.maximum(saved, 0) < self._cells(*(middle, middle - 1)[side])
        return worth
