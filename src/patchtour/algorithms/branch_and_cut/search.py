"""Branch-and-cut. It runs as a generator, which pauses before every LP so that its caller keeps the clock."""

import heapq
import itertools
from collections.abc import Generator, Iterator

import numpy as np

from patchtour.algorithms.branch_and_cut.branching import Brancher
from patchtour.algorithms.branch_and_cut.column_generation import ColumnGeneration
from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.lp import LpFailure
from patchtour.algorithms.branch_and_cut.lp_solution import LpSolution
from patchtour.algorithms.branch_and_cut.separation import Separator
from patchtour.algorithms.branch_and_cut.tree import TreeNode, tree_certificate
from patchtour.algorithms.common.incumbent import Incumbent
from patchtour.model.certificates.matrix import BranchTree
from patchtour.runtime.clock import Clock

_ROOT_ROUNDS = 20
"""Of looking for {0, 1/2}-cuts. Other nodes have one."""
_TAILING_OFF = 0.005
"""Three rounds of cuts that close less of the gap than this share are the last."""
_DIVE = 0.3
"""A child is taken next unless it is worse than the best open node by this share of the gap."""


class BranchAndCut:
    """Once `steps` has run out, the tree under `root` shows that no tour is below the incumbent's cutoff."""

    def __init__(self, network: FamilyTable, incumbent: Incumbent, clock: Clock) -> None:
        self._network, self._incumbent, self.root = network, incumbent, TreeNode()
        self._relaxation = ColumnGeneration(network, incumbent, self.root, clock)
        self._program = self._relaxation.program
        self._cuts = Separator(self._program)
        self._brancher = Brancher(self._program, self._relaxation.closing)
        self._open: list[tuple[float, int, TreeNode]] = []
        self._numbers = itertools.count()
        self._current = self.root

    @property
    def work(self) -> float:
        """Roughly the seconds used so far."""
        return self._program.work

    @property
    def cuts(self) -> int:
        return len(self._program.rows)

    @property
    def bound(self) -> int:
        """No tour weighs less, unless it is the incumbent."""
        return self._network.base + min([self._current.bound, *(node.bound for _, _, node in self._open)])

    @property
    def has_branched(self) -> bool:
        return bool(self.root.children)

    def certificate(self, exponent: int) -> BranchTree:
        """The finished tree, as the proof that no tour is below the incumbent's cutoff."""
        return tree_certificate(self.root, self._network, exponent, self._incumbent.cutoff)

    def steps(self) -> Iterator[None]:
        if (point := (yield from self._cut(self.root, _ROOT_ROUNDS))) is None:
            return
        self._relaxation.settle(point)
        rounds = 0
        while True:
            point = yield from self._cut(self._current, rounds)
            children = [] if point is None else (yield from self._branch(self._current, point))
            if self.root.closing is not None or not (children or self._open):
                return
            self._current, rounds = self._next(children), 1

    def _cut(self, node: TreeNode, rounds: int) -> Generator[None, None, LpSolution | None]:
        """Add cuts and arcs while they pay. Returns the point to branch at, or None if the node is closed."""
        relaxation, program, cuts = self._relaxation, self._program, self._cuts
        program.restrict(node.limits())
        values = []
        while (yield from relaxation.solve(node)):
            point = LpSolution.of(program)
            values.append(point.value)
            rows = cuts.subtours(point)
            if point.whole and not rows:
                self._take(point)
                continue
            priced = relaxation.price(node) if node is self.root or not rows else None
            if node.closing is not None:
                break
            tailing = len(values) > 3 and values[-1] - values[-4] < _TAILING_OFF * relaxation.room(values[-4])
            if not rows and not tailing:
                rows = cuts.pooled(point)
                if not rows and rounds:
                    rows, rounds = cuts.zero_half(point), rounds - 1
            cuts.retire(point)
            arcs = relaxation.widen(priced, point) if priced else 0
            if not arcs + program.add_rows(rows):
                if point.whole:
                    raise LpFailure
                return point
        return None

    def _take(self, point: LpSolution) -> None:
        """The LP's solution is a tour, which must beat the incumbent or the node would have been closed."""
        before, (tails, heads, flow) = self._incumbent.cutoff, point.support
        tour = self._network.tour(tails, heads, flow.round().astype(np.int64))
        if tour is not None:
            self._incumbent.offer(tour, "branch-and-cut")
        if self._incumbent.cutoff >= before:
            raise LpFailure

    def _branch(
        self, node: TreeNode, point: LpSolution
    ) -> Generator[None, None, list[tuple[float, TreeNode]]]:
        """The children that are still open, each with an estimate of its bound."""
        choice = yield from self._brancher.choose(point, self._relaxation.cutoff)
        children = node.branch(choice.row, choice.split)
        for child, closing in zip(children, choice.closings, strict=True):
            child.closing = closing
        return [pair for pair in zip(choice.values, children, strict=True) if pair[1].closing is None]

    def _next(self, children: list[tuple[float, TreeNode]]) -> TreeNode:
        """Go on down while that is nearly as promising as anything, since the LP then changes least."""
        entries = sorted((value, -next(self._numbers), child) for value, child in children)
        lowest = min(value for value, _, _ in entries + self._open[:1])
        diving = bool(entries) and entries[0][0] <= lowest + _DIVE * self._relaxation.room(lowest)
        for entry in entries[diving:]:
            heapq.heappush(self._open, entry)
        return entries[0][2] if diving else heapq.heappop(self._open)[2]
