"""The LP's floating-point duals, rounded to the integers that a certificate holds."""

from operator import mul

import numpy as np

from patchtour.algorithms.branch_and_cut.lp import LpRelaxation
from patchtour.algorithms.branch_and_cut.pricing import ROOM, Duals
from patchtour.algorithms.branch_and_cut.rows import FAMILY, MOST_BLOCKS, PackedRows, coefficient, packed
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernels import Vector, kernel

_EXTRA_BITS = 8
"""Rounding loses about one unit of the scale per node, so the scale is this much finer than that."""


def rounded_duals(lp: LpRelaxation) -> Duals | None:
    """None if they are too large for 64 bits."""
    reduced, columns, first = lp.program.reduced_costs, len(lp.tails), lp.first_cut
    bounded, sizes = _bounded(lp, reduced), abs(reduced)
    # This is at least what prices and multipliers can add to an arc's cost, by the checker's reckoning.
    size = sizes[columns:first].max() + MOST_BLOCKS * sizes[bounded].sum() + lp.program.largest_cost + 2
    if not 2 * size < ROOM:
        return None
    finest = lp.network.visits.bit_length() + _EXTRA_BITS
    scale = 1 << min(finest, (ROOM // int(2 * size)).bit_length() - 1)
    return _rounded(lp, scale, reduced * scale, bounded)


def rounded_ray(lp: LpRelaxation, ray: Array) -> Duals | None:
    """The direction in which the duals of an infeasible LP grow without end."""
    if not 0 < (largest := abs(ray).max()) < np.inf:
        return None
    return _rounded(lp, 0, ray / largest * 2**30, _bounded(lp, ray))


def _bounded(lp: LpRelaxation, reduced: Array) -> Ints:
    """The columns and cuts whose bounds need a multiplier. Pricing takes care of a degree's own bound."""
    program, columns, first = lp.program, len(lp.tails), lp.first_cut
    at_most, at_least = reduced < -1e-9, program.lower > 0
    at_least[first:] = program.lower[first:] + lp.shifts > 0
    if not lp.network.symmetric:
        at_most[:columns] &= program.upper[:columns] < lp.network.sizes[lp.tails]
    needed = at_most | (at_least & (reduced > 1e-9))
    needed[columns:first] = False
    return needed.nonzero()[0]


def _rounded(lp: LpRelaxation, scale: int, reduced: Array, bounded: Ints) -> Duals:
    program, first = lp.program, lp.first_cut
    multipliers = np.rint(-reduced[bounded]).astype(np.int64)
    limits = np.where(multipliers > 0, program.upper[bounded], program.lower[bounded]).astype(np.int64)
    split = bounded.searchsorted(first)
    columns, cuts = bounded[:split], bounded[split:] - first
    limits[split:] += lp.shifts[cuts]
    rows, prices = [lp.rows[at] for at in cuts.tolist()], reduced[first - len(lp.network) : first].copy()
    if lp.network.symmetric:
        _shift_back(packed(rows), multipliers[split:] * (lp.shifts[cuts] > 0), prices)
    arcs = np.array([lp.tails[columns], lp.heads[columns], multipliers[:split]])
    allowance = sum(map(mul, multipliers.tolist(), limits.tolist()))
    return Duals(scale, np.rint(prices).astype(np.int64), rows, multipliers[split:].copy(), arcs, allowance)


@kernel
def _shift_back(rows: PackedRows, multipliers: Ints, prices: Vector[np.float64]) -> None:
    """A certificate has each row in its plain form, so the degree equations in it go back into the prices."""
    for row in range(len(multipliers)):
        for word in rows.words[rows.begin[row] : rows.begin[row + 1]]:
            prices[word & FAMILY] += multipliers[row] * coefficient(word, word) / 2
