"""Filling the holes of an arranged table so that the four cells of the density round each are nonnegative.

A hole raises the cells to its upper right and lower left, and lowers the other two. It shares a cell only
with the holes of the rows next to its own, so the constraints form chains, which one pass each way solves.
"""

import math

import numpy as np

from patchtour.algorithms.common.permuted_matrix import PermutedMatrix
from patchtour.model.numbers import FORBIDDEN, Array, Ints

_MOST_FILL = 2**59
_CORNERS = np.array([[-1, -1], [0, 0], [-1, 0], [0, -1]])
"""The cells round a hole: first the two that it lowers, then the two that it raises."""


def starting_from(weights: Array, successor: Ints, noise: int, largest: int) -> PermutedMatrix:
    """An assignment of a table whose arcs weigh at most `largest`. No tour's weight depends on the holes.

    They are filled to leave no negative cell if they can be, since the scheme is then at its fastest.
    """
    nodes = np.arange(len(weights))
    if len(nodes) > 2:
        matrix, shortfall = filled(weights, nodes, successor)
        if shortfall <= noise and abs(matrix.fill).max() <= 4 * largest:
            return matrix
    return PermutedMatrix(weights, nodes, successor, weights[nodes, nodes - 1])


def filled(weights: Array, rows: Ints, columns: Ints) -> tuple[PermutedMatrix, int]:
    """The table with its holes filled, and by how much the worst of them misses its bounds.

    Where there is a choice, it goes to the value that makes neighbouring patches interact the least.
    """
    empty = PermutedMatrix(weights, rows, columns, np.zeros(len(rows), dtype=weights.dtype))
    low, high, links = _bounds(empty)
    for row, (lowers, cell) in links.items():
        if lowers:
            high[row + 1] = min(high[row + 1], cell - low[row])
        else:
            low[row + 1] = max(low[row + 1], -cell - high[row])
    prefers_high = ((empty.holes - np.arange(len(rows))) % 2).tolist()
    fill = [0] * len(rows)
    shortfall = 0
    for row in reversed(range(len(rows))):
        least, most = low[row], high[row]
        if row in links:
            lowers, cell = links[row]
            if lowers:
                most = min(most, cell - fill[row + 1])
            else:
                least = max(least, -cell - fill[row + 1])
        if least > most:
            shortfall = max(shortfall, int(least - most))
        first, second = (most, least) if prefers_high[row] else (least, most)
        fill[row] = int(first if math.isfinite(first) else second if math.isfinite(second) else 0)
    if max(map(abs, fill)) > _MOST_FILL:  # Beside a forbidden arc, say. It must not overflow later sums.
        return empty, FORBIDDEN
    return PermutedMatrix(weights, rows, columns, np.array(fill, dtype=weights.dtype)), shortfall


def _bounds(empty: PermutedMatrix) -> tuple[list[float], list[float], dict[int, tuple[bool, int]]]:
    """Each hole's bounds from the cells that it has to itself, and the cells shared with the next row's.

    A shared cell comes with whether its two holes lower it. The bounds are ints, or infinite.
    """
    last = len(empty) - 2
    row, column = np.arange(len(empty)) + _CORNERS[:, :1], empty.holes + _CORNERS[:, 1:]
    own = (row >= 0) & (row <= last) & (column >= 0) & (column <= last)
    cells = empty.cells(np.minimum(np.maximum(row, 0), last), np.minimum(np.maximum(column, 0), last))
    drift = np.diff(empty.holes)
    shared = np.flatnonzero(abs(drift) == 1)
    lowers = drift[shared] == 1
    corner = np.where(lowers, 1, 3)
    own[corner, shared] = own[corner - 1, shared + 1] = False
    links = zip(lowers.tolist(), cells[corner, shared].tolist(), strict=True)
    slack = np.where(own, cells, cells.max())
    limits = np.minimum(slack[::2], slack[1::2]).astype(object)
    limits[~(own[::2] | own[1::2])] = math.inf
    return (-limits[1]).tolist(), limits[0].tolist(), dict(zip(shared.tolist(), links, strict=True))
