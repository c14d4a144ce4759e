"""A Monge matrix that lies under an arranged table and keeps only the part of its density that matters.

The scheme is exact on it, so its best tour bounds every tour of the table from below. Rounding may have left
the table itself not quite Monge. That costs the bound a few units a row, and never its validity.
"""

import numpy as np

from patchtour.algorithms.gg_scheme.density import DensityCells, MongeDensity
from patchtour.model.numbers import Array, Ints, blocks
from patchtour.runtime.clock import GRACE, Clock


class Minorant:
    """Entry (i, j) is a price for row i, plus `entering[j]`, less the density above i and left of j."""

    def __init__(self, monge: MongeDensity, cells: DensityCells) -> None:
        self.matrix, self.prices, self.cells = monge.matrix, monge.prices, cells
        patches = np.arange(len(self.prices))
        rows, columns, weights = DensityCells.joined([DensityCells(patches, patches, self.prices), cells])
        by_row = np.argsort(rows, kind="stable")
        self._density = DensityCells(rows[by_row], columns[by_row], weights[by_row])
        # The two meet just under the diagonal, but for half of what was shaved off each price: with the
        # other half to spare above it, rounding errors cannot add up along the band on either side.
        rise = self.matrix.at(patches + 1, patches + 1) - self.matrix.at(patches + 1, patches)
        self._rise = rise + (self.matrix.cells(patches, patches) - self.prices) // 2
        above = rows <= columns
        self.entering = _before(patches, self._rise, len(patches)) + _before(
            columns[above], weights[above], len(patches)
        )

    def size(self) -> int:
        """No entry is larger than this in magnitude."""
        positions = np.arange(len(self.matrix))
        rows, columns, weights = self._density
        level = _before(positions[:-1], self._rise, len(self.prices))
        above = _before(rows[rows <= columns], weights[rows <= columns], len(self.prices))
        sides = np.ptp(level + above), np.ptp(level) + weights[rows > columns].sum()
        return int(abs(self.matrix.at(positions, positions)).max()) + int(max(sides))

    def assignment_weight(self, clock: Clock) -> int:
        """The sum of the diagonal, with each row's price as high as the table allows."""
        size = len(self.matrix)
        rows, columns, weights = self._density
        line = -self.entering  # The density above the block at hand is added as the blocks go by.
        total = 0
        for block in blocks(size, min(size, 1024)):
            clock.check(GRACE)
            part = slice(*np.searchsorted(rows, [block.start, block.stop]))
            left = min(block.start, int(columns[part].min(initial=size)))
            right = min(max(block.stop, int(columns[part].max(initial=0)) + 2), size)
            # The block's own cells lie in a narrow window, to the right of which their sum is constant.
            window = np.zeros((block.stop - block.start + 1, right - left), dtype=np.int64)
            window[rows[part] - block.start + 1, columns[part] - left + 1] = weights[part]
            window = window.cumsum(axis=0).cumsum(axis=1)
            table = self.matrix.weights.take(self.matrix.rows[block], axis=0)
            table = table.take(self.matrix.columns, axis=1, mode="wrap")
            table += line
            least = (table[:, left:right] + window[:-1]).min(axis=1)
            for side, above in (table[:, :left], 0), (table[:, right:], window[:-1, -1]):
                if side.size:
                    least = np.minimum(least, side.min(axis=1) + above)
            diagonal = line[block] + window[:-1].diagonal(block.start - left)
            total += sum((least - diagonal).tolist())
            line[left:right] += window[-1]
            line[right:] += window[-1, -1]
        return total


def _before(places: Ints, values: Array, count: int) -> Ints:
    """For each place from 0 to `count`, the sum of the values at earlier ones."""
    sums = np.zeros(count + 1, dtype=np.int64)
    np.add.at(sums, places + 1, values)
    return sums.cumsum()
