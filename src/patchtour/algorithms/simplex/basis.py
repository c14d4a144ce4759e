"""The basis matrix as sparse factors L D U and a product of updates, and solving with it.

Each basic variable has the place of the row that it was pivoted on, so no solve needs a permutation. Indices
are unsigned, which spares every access a test for counting from the end.
"""

from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernels import Table, Vector, inlined, subkernel

ROWS, COLUMNS, L_COLUMNS, U_COLUMNS, U_ROWS, L_ROWS = range(6)
"""The matrices that `Lines` holds: the LP's own and both factors, each by rows and by columns."""
TINY = 1e-11
Index = int | np.int64
"""A constant is passed as `np.int64`, or each would compile its own copy of the callee."""


class Lines(NamedTuple):
    """Line k of matrix m has the entries from `start[m, k]` up to `start[m, k + 1]`."""

    start: Table[np.uint32]
    place: Vector[np.uint32]
    value: Vector[np.float64]


class Basis(NamedTuple):
    lines: Lines
    order: Table[np.uint32]
    """For each factor, its lines that are not empty, in the order that a solve takes them."""
    counts: Ints
    """The length of each of those lists. The first entry is the number of updates."""
    variable: Vector[np.uint32]
    inverse_pivot: Vector[np.float64]
    updates: Table[np.float64]
    """The columns that have entered since the factors were made. Being dense, they are added four entries at
    a time, and the transposed solve reads only the few entries that it needs."""
    updated: Vector[np.uint32]
    """The place that each of them took."""


@inlined
def add_line(lines: Lines, matrix: Index, line: Index, times: float, vector: Array) -> None:
    for at in range(lines.start[matrix, line], lines.start[matrix, line + 1]):
        vector[lines.place[at]] += times * lines.value[at]


@subkernel
def solve(basis: Basis, vector: Array) -> None:
    """Multiply by the inverse of the basis."""
    _through_factors(basis, np.int64(L_COLUMNS), vector)
    for update in range(basis.counts[0]):
        column, place = basis.updates[update], basis.updated[update]
        if abs(vector[place]) > TINY:
            times = vector[place] / column[place]
            for row in range(len(vector)):
                vector[row] -= times * column[row]
            vector[place] = times


@subkernel
def solve_for_row(basis: Basis, place: int, vector: Array, touched: Array) -> None:
    """Write out one row of the inverse. `touched` is room for the places that the updates fill."""
    for row in range(len(vector)):
        vector[row] = 0.0
    vector[place], touched[0], count = 1.0, place, 1
    for update in range(basis.counts[0] - 1, -1, -1):
        column, own = basis.updates[update], basis.updated[update]
        total, listed = vector[own], False
        for at in range(count):
            if touched[at] == own:
                listed = True
            else:
                total -= column[touched[at]] * vector[touched[at]]
        if listed or abs(total) > TINY:
            vector[own], touched[count] = total / column[own], own
            count += not listed
    solve_transposed(basis, vector)


@inlined
def solve_transposed(basis: Basis, vector: Array) -> None:
    """Multiply by the transposed inverse of the factors alone."""
    _through_factors(basis, np.int64(U_ROWS), vector)


@subkernel
def _through_factors(basis: Basis, first: Index, vector: Array) -> None:
    for matrix in range(first, first + 2):
        order = basis.order[matrix]
        for at in range(basis.counts[matrix]):
            if abs(vector[order[at]]) > TINY:
                add_line(basis.lines, matrix, order[at], -vector[order[at]], vector)
        for row in range(len(vector) if matrix == first else 0):
            vector[row] *= basis.inverse_pivot[row]
