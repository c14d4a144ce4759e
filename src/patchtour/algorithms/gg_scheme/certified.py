"""The scheme's tour of a table that is known to be Monge, with a certificate that no tour is cheaper."""

import contextlib
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.common.diagonal import filled
from patchtour.algorithms.common.permuted_matrix import PermutedMatrix
from patchtour.algorithms.gg_scheme.density import DensityCells, MongeDensity
from patchtour.algorithms.gg_scheme.dynamic_program import SweepResult, sweep
from patchtour.algorithms.gg_scheme.minorant import Minorant
from patchtour.algorithms.gg_scheme.pseudograph import Pseudograph
from patchtour.algorithms.gg_scheme.pyramidal import best_patching, likely_patching
from patchtour.model.atsp import EXPONENTS, AtspInstance
from patchtour.model.certificates.scheme import Pyramidal, Scheme
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import Clock, OutOfTime

_ROUNDING = 4
"""How far rounding to a grid alone may move a cell of the density."""


class CertifiedTour(NamedTuple):
    """A tour, and a lower bound on the weights of `atsp` with its certificate.

    For floats, `atsp` may be a finer one than was given. The bound may fall short of the tour.
    """

    atsp: AtspInstance
    tour: Ints
    bound: int
    certificate: Scheme | Pyramidal


class _SweepPlan(NamedTuple):
    """A patching with the minimum spanning tree's bound, and what to sweep if the two differ."""

    plain: SweepResult
    tolerance: int
    among: Array
    cells: DensityCells


def solve_monge(atsp: AtspInstance, monge: MongeDensity, clock: Clock) -> CertifiedTour:
    """Where the best tour is tiny beside the largest floats, its proof needs a finer grid of integers."""
    graph, patching = Pseudograph(monge.matrix.assignment), None
    while True:
        plan = _plan(atsp, monge, graph, patching, clock)
        patching = plan.plain.patching
        if not atsp.exact and not plan.tolerance and (free := _free(atsp, monge.matrix, patching)):
            return free
        loss = atsp.size * monge.noise  # About what rounding will take off the bound.
        finer = _finer(atsp, Minorant(monge, plan.cells)) if 0 < plan.tolerance < loss else None
        if finer is None:
            minorant, swept = _swept(monge, graph, plan, clock)
            result, patching = _certified(atsp, minorant, swept, monge.noise, clock), swept.patching
            if atsp.exact or result.bound >= atsp.target(atsp.order(result.tour)):
                return result
            coarse = _tolerance(atsp, monge.matrix, patching) < 64 * (loss + atsp.size)
            if not coarse or (finer := _finer(atsp, minorant)) is None:
                return result
        atsp, monge = finer


def _plan(
    atsp: AtspInstance, monge: MongeDensity, graph: Pseudograph, patching: Ints | None, clock: Clock
) -> _SweepPlan:
    """A minimum spanning tree settles it, unless neighbouring patches cost more together than apart."""
    matrix, tree = monge.matrix, graph.minimum_tree(monge.prices)
    patching = likely_patching(matrix, tree) if patching is None else patching
    plain = SweepResult(sum(monge.prices[tree].tolist()), patching, np.flatnonzero(tree), tree)
    tolerance = _tolerance(atsp, matrix, patching)
    if matrix.added(patching) - plain.cost > tolerance // 2:
        among = monge.contenders(graph, tree, clock)
        if (cells := monge.telling_cells(graph, among, clock)) is not None:
            return _SweepPlan(plain, tolerance, among, cells)
    return _SweepPlan(plain, tolerance, np.zeros_like(tree), DensityCells.joined([]))


def _swept(
    monge: MongeDensity, graph: Pseudograph, plan: _SweepPlan, clock: Clock
) -> tuple[Minorant, SweepResult]:
    """The cheapest patching; or the plain one, if there is nothing to sweep or too much."""
    matrix = monge.matrix
    with contextlib.suppress(OutOfTime):
        if plan.among.any() and (swept := sweep(graph, plan.among, monge.prices, plan.cells, clock)):
            rounding = max(plan.tolerance // 2, 4 * len(matrix) * monge.noise)
            if matrix.added(swept.patching) - swept.cost > rounding:
                # It ties with the best on the telling cells, but pays for others too.
                swept = swept._replace(patching=best_patching(matrix, swept.patching > 0, clock))
            return Minorant(monge, plan.cells), swept
    return Minorant(monge, DensityCells.joined([])), plan.plain


def _certified(
    atsp: AtspInstance, minorant: Minorant, swept: SweepResult, noise: int, clock: Clock
) -> CertifiedTour:
    matrix = minorant.matrix
    # Under an exactly Monge table, the minorant meets the diagonal.
    trace = minorant.assignment_weight(clock) if noise else matrix.weight(0 * swept.patching)
    layout = matrix.rows, matrix.columns, minorant.entering, minorant.prices
    certificate = Scheme(atsp.exponent, *layout, *minorant.cells, swept.order, np.flatnonzero(swept.bridges))
    return CertifiedTour(atsp, matrix.tour(swept.patching), trace + swept.cost, certificate)


def _free(atsp: AtspInstance, matrix: PermutedMatrix, patching: Ints) -> CertifiedTour | None:
    """A tour that costs nothing leaves no tolerance for rounding. A matrix of zeros proves it without any."""
    if matrix.weight(patching) or atsp.weights.min() < 0:
        return None
    zeros, tree = np.zeros(atsp.size, dtype=np.int64), np.flatnonzero(patching)
    layout = matrix.rows, matrix.columns, zeros, zeros[1:]
    certificate = Scheme(atsp.exponent, *layout, *DensityCells.joined([]), tree, tree)
    return CertifiedTour(atsp, matrix.tour(patching), 0, certificate)


def _tolerance(atsp: AtspInstance, matrix: PermutedMatrix, patching: Ints) -> int:
    """How far below this tour's weight a bound may lie and still prove it optimal."""
    if atsp.exact:
        return 0
    return max(matrix.weight(patching) - atsp.target(atsp.order(matrix.tour(patching))), 0)


def _finer(atsp: AtspInstance, minorant: Minorant) -> tuple[AtspInstance, MongeDensity] | None:
    """A grid that just holds the minorant. The dearest arcs are capped on it, but stay above that."""
    needed = max(minorant.size() + 4 * atsp.size, -int(atsp.weights.min()) + 1)
    bits = (atsp.cap // (needed + needed // 4)).bit_length() - 1
    if bits < 1 or atsp.exponent + bits not in EXPONENTS:
        return None
    if (finer := atsp.at(atsp.exponent + bits)) is None:
        return None
    matrix, _ = filled(finer.weights, minorant.matrix.rows, minorant.matrix.columns)
    return finer, MongeDensity(matrix, _ROUNDING)
