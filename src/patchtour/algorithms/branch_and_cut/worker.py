"""Solving nodes of the tree: cuts, arcs and then a branching. Each thread of the search has one worker."""

import heapq
import itertools
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.branch_and_cut.branching import Brancher, Pseudocosts
from patchtour.algorithms.branch_and_cut.column_generation import ColumnGeneration
from patchtour.algorithms.branch_and_cut.fixing import RootFixing
from patchtour.algorithms.branch_and_cut.lp import LpFailure, LpRelaxation
from patchtour.algorithms.branch_and_cut.lp_solution import LpSolution
from patchtour.algorithms.branch_and_cut.rows import Row, SupportGraph
from patchtour.algorithms.branch_and_cut.separation import Separator
from patchtour.algorithms.branch_and_cut.tree import TreeNode
from patchtour.algorithms.simplex import DualSimplex
from patchtour.model.numbers import Ints
from patchtour.runtime.clock import Clock

_ROOT_ROUNDS, _ROUNDS = 200, 5
"""The most times that the root, and any other node, looks for new {0, 1/2}-cuts."""
_FEW_CUTS = 10
"""It does so only if the pool has fewer that are violated."""
_ROOT_TAILING_OFF, _TAILING_OFF = 8, 15
"""Two rounds are the last if they close less of the gap than this over the number of families. In a small
table it is cheaper to branch."""
_PRICING_INTERVAL = 4
"""The rounds between two pricings at the root. Other nodes are priced after their last round."""
_DIVE = 0.3
"""A child is taken next unless it is worse than the best open node by this share of the gap."""


class OpenNode(NamedTuple):
    """They are taken in order of an estimate of their bound, and the newest first on a tie."""

    estimate: float
    serial: int
    node: TreeNode
    start: LpRelaxation | None
    """The parent's LP, if there was memory to keep it."""


class TreeWorker:
    """During `advance` it changes nothing that it shares with others, unless it is at the root and alone.

    `current` is the node under way, and `open` a heap of those that it may take up next.
    """

    def __init__(
        self,
        fixing: RootFixing,
        lp: LpRelaxation,
        separator: Separator,
        history: Pseudocosts,
        serials: Iterator[int],
    ) -> None:
        self._fixing, self._serials, self._simplex, self.lp = fixing, serials, DualSimplex(), lp
        self._pricing = ColumnGeneration(fixing, self._simplex)
        self.separator = separator
        self.brancher = Brancher(fixing, self._simplex, self._pricing, history)
        self.current: OpenNode | None = None
        self.open: list[OpenNode] = []
        self.keeps_lps = True
        self.tour: Ints | None = None
        """One that the LP has found. The worker waits until it has been taken away."""
        self.support: SupportGraph | None = None
        """That of its latest LP solution."""
        self.tree_size = 0
        """The bytes of the nodes that it has made and closed."""
        self._values: list[float] = []
        self._searches_left = 0
        self._steps = self._search()

    @property
    def work(self) -> float:
        return self._simplex.work + self._pricing.work + self.separator.work + self.brancher.work

    @property
    def is_busy(self) -> bool:
        return self.current is not None or bool(self.open)

    def advance(self, work: float, clock: Clock) -> None:
        goal = self.work + work
        while self.work < goal and self.is_busy and self.tour is None:
            clock.check()
            next(self._steps)

    def _search(self) -> Iterator[None]:
        while True:
            if self.current is None:
                self.current = heapq.heappop(self.open)
                self.lp = (self.current.start or self.lp).copy()
            node = self.current.node
            self.lp.restrict(node.limits())
            point = yield from self._cut(node)
            self.current = None if point is None else self._next((yield from self._branch(node, point)))
            self.tree_size += sum(each.size for each in node.children if each.closing) + node.size
            yield

    def _cut(self, node: TreeNode) -> Generator[None, None, LpSolution | None]:
        """Add cuts and arcs while they pay. Returns the point to branch at, or None if the node is closed."""
        lp, pricing, rounds, in_vain = self.lp, self._pricing, itertools.count(1), itertools.count(1)
        self._values, self._searches_left = [], _ROUNDS if node.parent else _ROOT_ROUNDS
        while (yield from pricing.solve(lp, node)):
            point = LpSolution.of(lp, self._simplex.objective)
            rows, self.support = self._separated(node, point), point.support
            if point.whole and not rows:
                if not (yield from self._take(point)):
                    pricing.look_closer(lp, node, next(in_vain))
                continue
            due = not rows or (node.parent is None and next(rounds) % _PRICING_INTERVAL == 0)
            priced = pricing.price(lp, node) if due else None
            if node.closing is not None:
                break
            self.separator.retire(lp, point)
            arcs = pricing.widen(lp, priced, point.value) if priced else 0
            if arcs:  # They lower the value, which would look like tailing off.
                self._values = []
            if not arcs + lp.add_rows(rows):
                if point.whole:
                    raise LpFailure
                return point
        return None

    def _separated(self, node: TreeNode, point: LpSolution) -> list[Row]:
        """Subtour constraints alone while the solution nearly falls apart, and after that any cuts."""
        rows, values = self.separator.subtours(point) + self.separator.side_cuts(point), self._values
        if point.whole or point.laminar.least_crossing <= 1:
            return rows
        values.append(point.value)
        share = (_TAILING_OFF if node.parent else _ROOT_TAILING_OFF) / len(self._fixing.network)
        if len(values) > 2 and values[-1] - values[-3] < share * self._fixing.room(values[-1]):
            return []
        pooled = self.separator.pooled(point)
        if len(pooled) >= _FEW_CUTS or not self._searches_left:
            return rows + pooled
        self._searches_left -= 1
        return rows + pooled + self.separator.zero_half(self.lp, point)

    def _take(self, point: LpSolution) -> Generator[None, None, bool]:
        """The LP's solution is a tour. Returns whether it beats the incumbent, as its value says it must."""
        before, (tails, heads, flow) = self._fixing.gap, point.support
        self.tour = self._fixing.network.tour(tails, heads, flow.round().astype(np.int64))
        yield
        return self._fixing.gap < before

    def _branch(self, node: TreeNode, point: LpSolution) -> Generator[None, None, list[OpenNode]]:
        """The children that are still open."""
        lp, fixing = self.lp, self._fixing
        if node.parent is None:
            fixing.narrow()
        # Below this node, a column is of no use if it costs more than the gap. A slack row is in the pool.
        unwanted = lp.program.reduced_costs > fixing.room(point.value)
        unwanted[len(lp.tails) :] = False
        unwanted[lp.first_cut :] = lp.idle > 0
        lp.drop(unwanted)
        choice = yield from self.brancher.choose(lp, point)
        children, start = node.branch(choice.row, choice.split), lp.copy() if self.keeps_lps else None
        for child, closing in zip(children, choice.closings, strict=True):
            child.closing = closing
        return [
            OpenNode(value, next(self._serials), child, start)
            for value, child in zip(choice.values, children, strict=True)
            if child.closing is None
        ]

    def _next(self, children: list[OpenNode]) -> OpenNode | None:
        """Go on down while that is nearly as promising as anything, since that keeps few nodes open."""
        children.sort()
        lowest = min((each.estimate for each in children + self.open[:1]), default=0)
        diving = bool(children) and children[0].estimate <= lowest + _DIVE * self._fixing.room(lowest)
        for child in children[diving:]:
            heapq.heappush(self.open, child)
        return children[0] if diving else None
