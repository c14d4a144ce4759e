"""The LP's floating-point duals, rounded to the integers that a certificate holds."""

import numpy as np

from patchtour.algorithms.branch_and_cut.lp import LpRelaxation
from patchtour.algorithms.branch_and_cut.pricing import ROOM, Duals
from patchtour.algorithms.branch_and_cut.rows import MOST_BLOCKS, Row, entries, packed
from patchtour.model.numbers import Array

_EXTRA_BITS = 8
"""Rounding loses about one unit of the scale per node, so the scale is this much finer than that."""


def rounded_duals(program: LpRelaxation) -> Duals | None:
    """None if the LP has no duals, or if they are too large for 64 bits."""
    solution = program.solution
    of_rows, of_columns = np.array(solution.row_dual), np.array(solution.col_dual)
    if len(of_rows) != program.degrees + len(program.rows) or len(of_columns) != len(program.costs):
        return None
    size = _size(program, of_rows, of_columns) * program.unit + float(program.costs.max(initial=1))
    if not 2 * size < ROOM:
        return None
    finest = program.network.visits.bit_length() + _EXTRA_BITS
    scale = 1 << min(finest, (ROOM // int(2 * size)).bit_length() - 1)
    return _rounded(program, scale, of_rows * scale * program.unit, of_columns * scale * program.unit)


def rounded_ray(program: LpRelaxation) -> Duals | None:
    """The direction in which the duals of an infeasible LP grow without end."""
    _, found, of_rows = program.highs.getDualRay()
    if not found or not 0 < (largest := abs(of_rows).max()) < np.inf:
        return None
    of_rows = of_rows * (2**30 / largest)
    cuts = entries(packed(program.rows), program.tails, program.heads, len(program.network))
    used = np.bincount(cuts.arc, of_rows[program.degrees + cuts.row] * cuts.coefficient, len(program.tails))
    used = used + of_rows[program.tails] + of_rows[program.heads + program.degrees - len(program.network)]
    return _rounded(program, 0, of_rows, -used)


def _size(program: LpRelaxation, of_rows: Array, of_columns: Array) -> float:
    """At least what prices and multipliers can add to an arc's cost, by the checker's reckoning."""
    cuts, bounds = abs(of_rows[program.degrees :]).sum(), abs(of_columns[_bounded(program, of_columns)]).sum()
    return float(abs(of_rows).max() + MOST_BLOCKS * cuts + bounds)


def _bounded(program: LpRelaxation, of_columns: Array) -> list[int]:
    """The columns whose bounds need a multiplier. Pricing takes care of a degree's own bound."""
    columns = [program.columns[row.arc] for row in program.limits if row.arc is not None]
    if program.network.symmetric:
        columns += np.flatnonzero(of_columns < -1e-7).tolist()
    return list(dict.fromkeys(columns))


def _rounded(program: LpRelaxation, scale: int, of_rows: Array, of_columns: Array) -> Duals:
    network, degrees = program.network, program.degrees
    whole = np.rint(of_rows).astype(np.int64)
    used = np.flatnonzero(whole[degrees:]).tolist()
    terms = list(zip([program.rows[at] for at in used], (-whole[degrees:][used]).tolist(), strict=True))
    for column in _bounded(program, of_columns):
        row = network.arc_row(int(program.tails[column]), int(program.heads[column]))
        terms.append((row, -round(of_columns[column])))
    rows: list[Row] = []
    multipliers, allowance = [], 0
    for row, multiplier in terms:
        least, most = program.limits.get(row, (-1, row.limit))
        if multiplier > 0 or (multiplier < 0 and least > 0):
            rows.append(row)
            multipliers.append(multiplier)
            allowance += multiplier * int(most if multiplier > 0 else least)
    prices = whole[degrees - len(network) : degrees].copy()
    return Duals(scale, prices, rows, np.array(multipliers, dtype=np.int64), allowance)
