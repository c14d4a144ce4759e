"""The LP on a few arcs, made to stand for the LP on all: exact pricing brings arcs in and closes nodes."""

import itertools
import math
from collections.abc import Generator

import numpy as np

from patchtour.algorithms.branch_and_cut.duals import rounded_duals, rounded_ray
from patchtour.algorithms.branch_and_cut.fixing import RootFixing
from patchtour.algorithms.branch_and_cut.lp import LpFailure, LpRelaxation
from patchtour.algorithms.branch_and_cut.pricing import Duals, PricedBound
from patchtour.algorithms.branch_and_cut.tree import TreeNode
from patchtour.algorithms.simplex import DualSimplex, LpStatus
from patchtour.model.numbers import FORBIDDEN, Ints

_SLICE = 200
"""The pivots between two pauses."""
_SLICES_FOR_A_BOUND = 25
_MOST_ATTEMPTS = 5
_PIVOTS_PER_ROW = 100
"""An LP that takes more is going round in circles."""


def first_lp(fixing: RootFixing, tour: Ints | None) -> LpRelaxation:
    network, lp = fixing.network, LpRelaxation(fixing.network)
    # More columns save rounds of pricing in a small LP, and slow every iteration of a large one.
    tails, heads = fixing.arcs.nearest(6 if len(network) < 300 else 5)
    if tour is not None:
        visited = network.families[tour]
        tails, heads = np.concatenate([tails, visited]), np.concatenate([heads, visited[1:], visited[:1]])
    _add_allowed(lp, tails, heads)
    return lp


class ColumnGeneration:
    def __init__(self, fixing: RootFixing, simplex: DualSimplex) -> None:
        self._fixing, self._simplex, self.work = fixing, simplex, 0.0

    def solve(self, lp: LpRelaxation, node: TreeNode) -> Generator[None, None, bool]:
        """Solve the LP and return True, or else close the node."""
        fixing, simplex, failures = self._fixing, self._simplex, 0
        for slices in itertools.count(1):
            yield
            if node.closing is not None:
                return False
            outcome = simplex.solve(lp.program, math.inf if failures else fixing.cutoff, _SLICE)
            if outcome is LpStatus.SOLVED and simplex.objective < fixing.gap - 1:
                return True
            if outcome is LpStatus.UNFINISHED:
                if slices * _SLICE > _PIVOTS_PER_ROW * lp.program.rows + 100 * _SLICE:
                    break
                if (
                    slices % _SLICES_FOR_A_BOUND == 0
                ):  # Any duals give one, and time may run out before the end.
                    self.price(lp, node)
                continue
            priced = self._priced(lp, outcome)
            if priced is not None and priced.excess(fixing.gap) > 0:
                node.closing = priced.duals
                return False
            if priced is not None and self._add_cheapest(lp, priced):
                continue
            if outcome is LpStatus.SOLVED and failures > 1:
                return True
            if (failures := failures + 1) > 2:
                break
            lp.program = lp.program.copy()  # The duals are then computed afresh, without their drift.
        raise LpFailure

    def look_closer(self, lp: LpRelaxation, node: TreeNode, attempt: int) -> None:
        """With huge costs, rounding can put the LP's value too low to close a node that its duals would."""
        if attempt > _MOST_ATTEMPTS:
            raise LpFailure
        if (priced := self.price(lp, node)) is not None and node.closing is None:
            self._add_cheapest(lp, priced)
        lp.program = lp.program.copy()

    def closing(self, lp: LpRelaxation, outcome: LpStatus) -> Duals | None:
        """The proof that the LP's branchings leave no tour of interest, if its duals give one."""
        priced = self._priced(lp, outcome)
        return priced.duals if priced is not None and priced.excess(self._fixing.gap) > 0 else None

    def price(self, lp: LpRelaxation, node: TreeNode) -> PricedBound | None:
        """Raise the node's bound by the LP's duals, and close it if that is enough."""
        priced = self._priced(lp, LpStatus.SOLVED)
        if priced is None:
            return None
        node.bound = max(node.bound, priced.bound)
        if priced.excess(self._fixing.gap) > 0:
            node.closing = priced.duals
        elif node.parent is None:
            self._fixing.offer(priced)
        return priced

    def widen(self, lp: LpRelaxation, priced: PricedBound, value: float) -> int:
        """Bring in the arcs that keep the bound below the LP's value, and count them."""
        return self._add_cheapest(lp, priced) if priced.value < value - self._fixing.room(value) / 100 else 0

    def _priced(self, lp: LpRelaxation, outcome: LpStatus) -> PricedBound | None:
        if outcome is LpStatus.FAILED:
            return None
        duals = rounded_ray(lp, self._simplex.ray) if outcome is LpStatus.INFEASIBLE else rounded_duals(lp)
        if duals is None:
            return None
        self.work += 1e-4 + 4e-7 * lp.program.rows + self._fixing.arcs.work(duals)
        return self._fixing.arcs.price(duals)

    def _add_cheapest(self, lp: LpRelaxation, priced: PricedBound) -> int:
        self.work += 1e-4 + 1e-7 * len(lp.tails) + 1e-6 * len(lp.rows)
        return _add_allowed(lp, np.arange(len(lp.network)), priced.cheapest)


def _add_allowed(lp: LpRelaxation, tails: Ints, heads: Ints) -> int:
    allowed = lp.network.weights[tails, heads] != FORBIDDEN
    return lp.add_arcs(tails[allowed], heads[allowed])
