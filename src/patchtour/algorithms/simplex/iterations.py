"""The dual simplex method, with steepest edges (Forrest and Goldfarb, 1992) and a bound-flipping ratio test.

Every variable has two finite bounds. So any basis is dual feasible once each other variable sits at the bound
that its reduced cost favours, and there is no first phase.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.simplex.basis import (
    COLUMNS,
    ROWS,
    TINY,
    Basis,
    Index,
    add_line,
    solve,
    solve_for_row,
    solve_transposed,
)
from patchtour.model.numbers import Array
from patchtour.runtime.kernels import Table, Vector, inlined, kernel

COST, LOWER, UPPER, VALUE, REDUCED, WEIGHT, BASIC, SIDE = range(8)
"""The lines of the table of variables. `WEIGHT` is the squared norm of a basic variable's row of the inverse,
or 0 if unknown. `SIDE` is the direction in which a variable can move from its bound: 1, -1 or 0."""
SOLVED, CUT_OFF, INFEASIBLE, UNFINISHED, UNSTABLE = range(5)
_FEASIBLE = 1e-7
_LEAST_PIVOT = 1e-7


class Vectors(NamedTuple):
    """Working memory."""

    row: Vector[np.float64]
    """Of the inverse."""
    moved: Vector[np.float64]
    tableau_row: Vector[np.float64]
    candidates: Vector[np.uint32]


@kernel
def price(basis: Basis, table: Table[np.float64], vectors: Vectors) -> None:
    """Compute the reduced costs, and any weights that are unknown. The basis must have no updates."""
    duals, reduced = vectors.row, table[REDUCED]
    for place in range(len(duals)):
        if table[WEIGHT, basis.variable[place]] == 0:
            table[WEIGHT, basis.variable[place]] = _inverse_row(basis, place, vectors)
    for place in range(len(duals)):
        duals[place] = table[COST, basis.variable[place]]
    solve_transposed(basis, duals)
    _times_matrix(basis, duals, reduced)
    for variable in range(len(reduced)):
        reduced[variable] = table[COST, variable] - reduced[variable]


@inlined
def _inverse_row(basis: Basis, place: int, vectors: Vectors) -> float:
    solve_for_row(basis, place, vectors.row, vectors.candidates)
    norm = 0.0
    for entry in vectors.row:
        norm += entry * entry
    return norm


@inlined
def _times_matrix(basis: Basis, row: Array, product: Array) -> None:
    columns = len(product) - len(row)
    for variable in range(columns):
        product[variable] = 0.0
    for line in range(len(row)):
        product[columns + line] = -row[line]
        if abs(row[line]) > TINY:
            add_line(basis.lines, np.int64(ROWS), line, row[line], product)


@inlined
def _add_column(basis: Basis, columns: int, variable: Index, times: float, vector: Array) -> None:
    """A row's own variable is what the row comes to, so its column is minus a unit vector."""
    if variable < columns:
        add_line(basis.lines, np.int64(COLUMNS), variable, times, vector)
    else:
        vector[variable - columns] -= times


@inlined
def _settle(basis: Basis, table: Array, vectors: Vectors, tolerance: float) -> float:
    """Put the variables outside the basis at their bounds, and compute the rest. Returns the objective."""
    moved, objective = vectors.moved, 0.0
    for place in range(len(moved)):
        moved[place] = 0.0
    for variable in range(table.shape[1]):
        if not table[BASIC, variable]:
            reduced, side = table[REDUCED, variable], table[SIDE, variable]
            if not side or side * reduced < -tolerance:
                side = -1.0 if reduced < 0 else 1.0
            value = table[VALUE, variable] = table[LOWER if side > 0 else UPPER, variable]
            table[SIDE, variable] = side if table[LOWER, variable] < table[UPPER, variable] else 0.0
            if value:
                _add_column(basis, table.shape[1] - len(moved), variable, -value, moved)
                objective += value * table[COST, variable]
    solve(basis, moved)
    for place in range(len(moved)):
        table[VALUE, basis.variable[place]] = moved[place]
        objective += moved[place] * table[COST, basis.variable[place]]
    return objective


@kernel
def iterate(
    basis: Basis,
    table: Table[np.float64],
    vectors: Vectors,
    tolerance: float,
    cutoff: float,
    most_updates: int,
) -> tuple[int, float]:
    """Pivot until the objective reaches the cutoff or the updates run out. Returns why, and its value."""
    columns, alpha = table.shape[1] - len(vectors.row), vectors.tableau_row
    start, rise = _settle(basis, table, vectors, 10 * tolerance), 0.0
    while rise < cutoff - start:
        place = _most_infeasible(basis, table)
        if place < 0:
            return SOLVED, start + rise
        if basis.counts[0] >= most_updates:
            return UNFINISHED, start + rise
        leaving = basis.variable[place]
        sign = 1.0 if table[VALUE, leaving] > table[UPPER, leaving] else -1.0
        bound = table[UPPER if sign > 0 else LOWER, leaving]
        weight = _inverse_row(basis, place, vectors)
        _times_matrix(basis, vectors.row, alpha)
        entering, flips = _ratio_test(table, vectors, sign, abs(table[VALUE, leaving] - bound), tolerance)
        if entering < 0:
            for variable in range(len(alpha)):
                alpha[variable] *= -sign
            return INFEASIBLE, start + rise
        column = basis.updates[basis.counts[0]][: len(vectors.row)]
        for row in range(len(column)):
            column[row] = 0.0
        _add_column(basis, columns, entering, 1.0, column)
        solve(basis, column)
        if abs(column[place] - alpha[entering]) > 1e-6 * abs(column[place]):
            return UNSTABLE, start + rise
        if flips:
            rise += _flip(basis, table, vectors, flips)
        step = (table[VALUE, leaving] - bound) / column[place]
        rise += step * table[REDUCED, entering]
        _move(basis, table, vectors, column, place, weight, step)
        dual_step = sign * max(sign * table[REDUCED, entering] / alpha[entering], 0.0)
        reduced = table[REDUCED]
        for variable in range(len(alpha)):
            reduced[variable] -= dual_step * alpha[variable]
        table[VALUE, leaving], reduced[leaving], table[BASIC, leaving] = bound, -dual_step, 0.0
        table[SIDE, leaving] = -sign if table[LOWER, leaving] < table[UPPER, leaving] else 0.0
        table[VALUE, entering] += step
        table[WEIGHT, entering] = weight / (column[place] * column[place])
        reduced[entering], table[BASIC, entering], table[SIDE, entering] = 0.0, 1.0, 0.0
        basis.variable[place], basis.updated[basis.counts[0]] = entering, place
        basis.counts[0] += 1
    return CUT_OFF, start + rise


@inlined
def _most_infeasible(basis: Basis, table: Array) -> int:
    chosen, steepest = -1, 0.0
    for place in range(len(basis.variable)):
        variable = basis.variable[place]
        value = table[VALUE, variable]
        excess = max(table[LOWER, variable] - value, value - table[UPPER, variable])
        if (excess > _FEASIBLE) & (excess * excess > steepest * table[WEIGHT, variable]):
            chosen, steepest = place, excess * excess / table[WEIGHT, variable]
    return chosen


@inlined
def _ratio_test(
    table: Array, vectors: Vectors, sign: float, excess: float, tolerance: float
) -> tuple[int, int]:
    """The entering variable, or -1; and how many of the candidates, from the first, go to their other bound.

    Of the variables whose reduced costs reach 0 at about the same step, the largest pivot is taken (Harris).
    """
    alpha, candidates, reduced, side = vectors.tableau_row, vectors.candidates, table[REDUCED], table[SIDE]
    count = flips = 0
    for variable in range(len(alpha)):
        candidates[count] = variable
        count += sign * side[variable] * alpha[variable] > _LEAST_PIVOT
    while flips < count:
        reach = np.inf
        for at in range(flips, count):
            one = candidates[at]
            reach = min(reach, (max(side[one] * reduced[one], 0.0) + tolerance) / abs(alpha[one]))
        entering, largest, passed = -1, 0.0, flips
        for at in range(flips, count):
            one = candidates[at]
            if side[one] * reduced[one] <= reach * abs(alpha[one]) * (1 + 1e-12):
                candidates[at], candidates[passed], passed = candidates[passed], one, passed + 1
                excess -= abs(alpha[one]) * (table[UPPER, one] - table[LOWER, one])
                if abs(alpha[one]) > largest:
                    entering, largest = one + 0, abs(alpha[one])
        if excess <= _FEASIBLE or passed == flips:
            return entering, flips
        flips = passed
    return -1, flips


@inlined
def _flip(basis: Basis, table: Array, vectors: Vectors, flips: int) -> float:
    """Returns what that adds to the objective."""
    moved, rise = vectors.moved, 0.0
    for place in range(len(moved)):
        moved[place] = 0.0
    for at in range(flips):
        variable = np.int64(vectors.candidates[at])
        change = table[SIDE, variable] * (table[UPPER, variable] - table[LOWER, variable])
        table[VALUE, variable] += change
        table[SIDE, variable] *= -1
        rise += change * table[REDUCED, variable]
        _add_column(basis, table.shape[1] - len(moved), variable, change, moved)
    solve(basis, moved)
    for place in range(len(moved)):
        table[VALUE, basis.variable[place]] -= moved[place]
    return rise


@inlined
def _move(
    basis: Basis, table: Array, vectors: Vectors, column: Array, place: int, weight: float, step: float
) -> None:
    """Update the values and weights of the basic variables."""
    solve(basis, vectors.row)
    inverse = 1 / column[place]
    for row in range(len(column)):
        variable, ratio = basis.variable[row], column[row] * inverse
        table[VALUE, variable] -= step * column[row]
        changed = table[WEIGHT, variable] + ratio * (ratio * weight - 2 * vectors.row[row])
        table[WEIGHT, variable] = max(changed, 1e-4)
