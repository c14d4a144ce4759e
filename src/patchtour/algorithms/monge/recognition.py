"""Finding the orders of rows and of columns that make a table Monge, whatever its diagonal holds.

In a Monge matrix the difference of two rows is monotone along the columns. How far it moves in all is the
density between the two rows, so that *spread* is their distance along the order. The row farthest from any
other is therefore an outermost one, and the difference of the two outermost rows sorts the columns.
The search is a heuristic. What it finds is tested in full.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.common.diagonal import filled
from patchtour.algorithms.common.permuted_matrix import PermutedMatrix, density
from patchtour.algorithms.monge.candidate_orders import likely_orders
from patchtour.model.numbers import FORBIDDEN, Array, Ints, blocks
from patchtour.runtime.clock import GRACE, Clock

_LARGEST = 2**56
"""Up to this weight, sums along the band of a Monge matrix fit in 64 bits."""

_SAMPLE, _LARGE_SAMPLE = 24, 500
_LARGE = 150
"""From this size a sample saves time, and no cost that a problem accepts is above `_LARGEST`."""
_TRIES = 150
_QUICK_TRIES = 3
"""Those that come before any pass over the whole table."""
_EARLY_TRIES = 4
"""After these, it pays to test large samples for proof that no order exists."""


class MongeOrdering(NamedTuple):
    """`noise` is how far below zero the density goes."""

    matrix: PermutedMatrix
    noise: int


def monge_orders(table: Array, noise: int = 0) -> tuple[Ints, Ints] | None:
    """The orders for a table with no holes, if there are any."""
    from_first = table - table[0]
    from_outermost = table - table[np.argmax(from_first.max(axis=1) - from_first.min(axis=1))]
    rows = np.argsort(from_outermost.max(axis=1) - from_outermost.min(axis=1), kind="stable")
    columns = np.argsort(-from_outermost[rows[-1]], kind="stable")
    return (rows, columns) if density(table[rows][:, columns]).min(initial=0) >= -noise else None


def recognise(weights: Array, noise: int, clock: Clock, *, thorough: bool = True) -> MongeOrdering | None:
    """Differences up to `noise` count as rounding. The table has at least three nodes."""
    suspect = 0
    for orders in islice(_guesses(weights, noise, clock), _TRIES if thorough else 1):
        clock.check(GRACE)
        matrix, shortfall = filled(weights, *orders)
        if shortfall <= noise and _has_plain_edges(matrix):
            least, suspect = matrix.least_density(-noise, clock, suspect)
            if least >= -noise:
                return MongeOrdering(matrix, -least)
    return None


def _guesses(weights: Array, noise: int, clock: Clock) -> Iterator[tuple[Ints, Ints]]:
    """Orders from ever more work, until a sample shows that none can exist."""
    stride, tie = _stride(weights, _SAMPLE), noise >> 6
    if (outermost := _outermost_columns(weights, stride, noise)) is None:
        return
    if len(weights) >= _LARGE:
        yield from islice(likely_orders(weights, _quick_order(weights, *outermost, clock), tie), _QUICK_TRIES)
    if (rows := _rough_order(weights, clock)) is not None:
        guesses = likely_orders(weights, rows, tie)
        yield from islice(guesses, _EARLY_TRIES)
        if stride == 2 or _outermost_columns(weights, _stride(weights, _LARGE_SAMPLE), noise):
            yield from guesses


def _stride(weights: Array, lines: int) -> int:
    return 2 * max(1, len(weights) // (2 * lines))


def _outermost_columns(weights: Array, stride: int, noise: int) -> tuple[int, int] | None:
    """Those of a sample; None if it or its mirror image has no Monge orders.

    A sample's rows and columns belong to different nodes, so it has no holes.
    """
    orders = monge_orders(weights[::stride, 1::stride], noise)
    if orders is None or monge_orders(weights[1::stride, ::stride], noise) is None:
        return None
    return 1 + stride * int(orders[1][0]), 1 + stride * int(orders[1][-1])


def _quick_order(weights: Array, left: int, right: int, clock: Clock) -> Ints:
    """The rows by two columns near the edges. Only the outer ones, which those miss, are read whole."""
    rows = np.argsort(weights[:, left] - weights[:, right], kind="stable")
    rows = np.insert(rows[(rows != left) & (rows != right)], len(rows) // 2, [left, right])
    fringe = len(rows) // 8
    for outer in rows[fringe::-1], rows[-fringe:]:
        outer[:] = outer[
            np.argsort(_distances(weights, outer, int(rows[len(rows) // 3]), clock), kind="stable")
        ]
    return rows


def _rough_order(weights: Array, clock: Clock) -> Ints | None:
    """The rows by their distance from an outermost one; None if a weight is forbidden or too large."""
    if max(abs(weights[0, 1:]).max(), abs(weights[1:, 0]).max()) > _LARGEST:
        return None
    nodes = np.arange(len(weights))
    distances = _distances(weights, nodes, 0, clock)
    if distances.max() > _LARGEST:
        return None
    return np.argsort(_distances(weights, nodes, int(distances.argmax()), clock), kind="stable")


def _distances(weights: Array, rows: Ints, base: int, clock: Clock) -> Array:
    """The spread of each of these rows' difference from the base row, leaving out the holes of both."""
    size = len(weights)
    spreads = np.empty(len(rows), dtype=weights.dtype)
    spare = (base + 1 + (rows == (base + 1) % size)) % size  # For each row, a column that has neither hole.
    for part in blocks(len(rows), min(2 * size, 2048)):
        clock.check(GRACE)
        difference = weights.take(rows[part], axis=0)
        difference -= weights[base]
        lines = np.arange(len(difference))
        difference[:, base] = difference[lines, rows[part]] = difference[lines, spare[part]]
        spreads[part] = difference.max(axis=1) - difference.min(axis=1)
    return spreads


def _has_plain_edges(matrix: PermutedMatrix) -> bool:
    """Whether no arc in the first row or column is forbidden. The first elsewhere makes a cell negative."""
    positions = np.arange(len(matrix))
    return bool(
        max(matrix.at(positions, positions[:1]).max(), matrix.at(positions[:1], positions).max()) < FORBIDDEN
    )
