"""Reduced-cost fixing at the root: which arcs a tour that beats the incumbent could still use."""

import math

from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.pricing import LiveArcs, PricedBound
from patchtour.algorithms.branch_and_cut.tree import TreeNode
from patchtour.runtime.clock import Clock


class RootFixing:
    """Costs are those above the network's prices, and a tour is of interest if it costs less than `gap`."""

    def __init__(self, network: FamilyTable, gap: int, root: TreeNode, clock: Clock) -> None:
        self.network, self.gap, self.root = network, gap, root
        self.arcs, self.work = LiveArcs(network, gap, clock), 0.0
        self._best: PricedBound | None = None
        self._narrowed_at = math.inf

    @property
    def cutoff(self) -> float:
        """Costs are whole, so an LP value this high closes a node, with a little to spare for rounding."""
        return self.gap - 1 + max(0.02, 1e-12 * self.gap)

    def room(self, value: float) -> float:
        """A guess at how far the optimum lies above an LP value, which holds up if the incumbent is poor."""
        return max(min(self.gap - value, 0.3 * value), 1)

    def offer(self, priced: PricedBound) -> None:
        """A bound at the root."""
        if self._best is None or priced.value > self._best.value:
            self._best = priced
            # Each fixing costs the checker a pass over the arcs, so wait until the gap has halved.
            if len(self.arcs) > 20 * len(self.network) and self.gap - priced.value < self._narrowed_at / 2:
                self.narrow()

    def tighten(self, gap: int) -> None:
        """Make use of a better incumbent."""
        if gap >= self.gap:
            return
        self.gap = gap
        if self._best is not None and self._best.excess(gap) > 0:
            self.root.closing = self._best.duals
        elif self.root.children:
            self.narrow()

    def narrow(self) -> None:
        """The checker narrows for the final gap, which drops no fewer arcs. So a repeat needs no record."""
        best, done = self._best, self.root.fixings
        if best is None:
            return
        self.work += self.arcs.work(best.duals)
        self.arcs.narrow(best, self.gap)
        self._narrowed_at = self.gap - best.value
        if not done or done[-1] is not best.duals:
            done.append(best.duals)
