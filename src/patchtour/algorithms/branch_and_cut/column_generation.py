"""The LP on a few arcs, made to stand for the LP on all: exact pricing brings arcs in and rules them out."""

import itertools
import math
from collections.abc import Generator

import numpy as np

from patchtour.algorithms.branch_and_cut.duals import rounded_duals, rounded_ray
from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.lp import LpFailure, LpRelaxation, LpStatus
from patchtour.algorithms.branch_and_cut.lp_solution import LpSolution
from patchtour.algorithms.branch_and_cut.pricing import Duals, LiveArcs, PricedBound
from patchtour.algorithms.branch_and_cut.tree import TreeNode
from patchtour.algorithms.common.incumbent import Incumbent
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.clock import Clock


class ColumnGeneration:
    """Costs are those above the network's prices, and a tour is of interest if it costs less than `gap`."""

    def __init__(self, network: FamilyTable, incumbent: Incumbent, root: TreeNode, clock: Clock) -> None:
        self._network, self._incumbent, self._root = network, incumbent, root
        self.gap = incumbent.cutoff - network.base
        self.arcs, self.program = LiveArcs(network, self.gap, clock), LpRelaxation(network)
        self._best: PricedBound | None = None
        """The strongest bound found at the root."""
        self._narrowed_at = math.inf
        self._settled = False
        self.program.rescale(self.arcs.dearest)
        # More columns save rounds of pricing in a small LP, and slow every iteration of a large one.
        self.program.add_arcs(*self.arcs.nearest(8 if len(network) < 300 else 5))
        if incumbent.tour is not None:
            tails = network.families[incumbent.tour]
            heads = np.roll(tails, -1)
            distinct = np.sort(np.unique(tails * len(network) + heads, return_index=True)[1])
            self._add(tails[distinct], heads[distinct])

    @property
    def cutoff(self) -> float:
        """Costs are whole, so an LP value this high closes a node, with a little to spare for rounding."""
        return self.gap - 1 + max(0.02, 1e-5 * self.program.unit)

    def room(self, value: float) -> float:
        """A guess at how far the optimum lies above an LP value, which holds up if the incumbent is poor."""
        return max(min(self.gap - value, 0.3 * value), 1)

    def solve(self, node: TreeNode) -> Generator[None, None, bool]:
        """Solve the LP and return True, or else close the node."""
        program, failures, slices = self.program, 0, itertools.count(1)
        while True:
            yield
            self._tighten()
            if self._root.closing is not None or node.closing is not None:
                return False
            outcome = program.solve(math.inf if failures else self.cutoff)
            if outcome is LpStatus.SOLVED and program.value < self.gap - 1:
                return True
            if outcome is LpStatus.UNFINISHED:
                if next(slices) % 4 == 0:  # Any duals give a bound, and time may run out before the LP ends.
                    self.price(node)
                continue
            priced = self._priced(outcome)
            if priced is not None and priced.excess(self.gap) > 0:
                node.closing = priced.duals
                return False
            if priced is not None and self._add_cheapest(priced):
                continue
            if outcome is LpStatus.SOLVED:
                return True
            if (failures := failures + 1) > 2:
                raise LpFailure
            if outcome is not LpStatus.CUT_OFF:
                program.highs.clearSolver()

    def closing(self, outcome: LpStatus) -> Duals | None:
        """The proof that the LP's branchings leave no tour of interest, if its duals give one."""
        priced = self._priced(outcome)
        return priced.duals if priced is not None and priced.excess(self.gap) > 0 else None

    def price(self, node: TreeNode) -> PricedBound | None:
        """Raise the node's bound by the LP's duals, and close it if that is enough."""
        priced = self._priced(LpStatus.SOLVED)
        if priced is None:
            return None
        node.bound = max(node.bound, priced.bound)
        if priced.excess(self.gap) > 0:
            node.closing = priced.duals
        elif node is self._root and (self._best is None or priced.value > self._best.value):
            self._best = priced
            # Each fixing costs the checker a pass over the arcs, so wait until the gap has halved.
            if len(self.arcs) > 20 * len(self._network) and self.gap - priced.value < self._narrowed_at / 2:
                self._narrow()
        return priced

    def widen(self, priced: PricedBound, point: LpSolution) -> int:
        """Bring in the arcs that keep the bound below the LP's value, and count them."""
        return self._add_cheapest(priced) if priced.value < point.value - self.room(point.value) / 100 else 0

    def settle(self, point: LpSolution) -> None:
        """Once the root is cut: rule out what its duals can, and keep only the columns that they favour."""
        program, self._settled = self.program, True
        extra = np.array(program.solution.col_dual) * program.unit
        if len(extra) == len(program.costs):
            program.keep_arcs(~(extra > self.room(point.value)))
        self._narrow()

    def _tighten(self) -> None:
        """Make use of a better incumbent."""
        gap = self._incumbent.cutoff - self._network.base
        if gap >= self.gap:
            return
        self.gap = gap
        if self._best is not None and self._best.excess(gap) > 0:
            self._root.closing = self._best.duals
            return
        if self._settled:
            self._narrow()
        self.program.rescale(min(self.arcs.dearest, max(gap, 1)))

    def _narrow(self) -> None:
        """The checker narrows for the final gap, which drops no fewer arcs. So a repeat needs no record."""
        best, done, program = self._best, self._root.fixings, self.program
        if best is None:
            return
        self.arcs.narrow(best, self.gap)
        self._narrowed_at = self.gap - best.value
        program.work += self.arcs.work(best.duals)
        if not done or done[-1] is not best.duals:
            done.append(best.duals)
        if self._settled:
            kept = self.arcs.alive(program.tails, program.heads)
            if self._network.symmetric:
                kept |= self.arcs.alive(program.heads, program.tails)
            program.keep_arcs(kept)

    def _priced(self, outcome: LpStatus) -> PricedBound | None:
        if outcome is LpStatus.FAILED:
            return None
        duals = (rounded_ray if outcome is LpStatus.INFEASIBLE else rounded_duals)(self.program)
        if duals is None:
            return None
        self.program.work += 2e-4 + 1e-7 * len(self.program.costs) + self.arcs.work(duals)
        return self.arcs.price(duals)

    def _add_cheapest(self, priced: PricedBound) -> int:
        return self._add(np.arange(len(self._network)), priced.cheapest)

    def _add(self, tails: Ints, heads: Ints) -> int:
        allowed = self._network.weights[tails, heads] != FORBIDDEN
        return self.program.add_arcs(tails[allowed], heads[allowed])
