"""Branch-and-bound on the assignment problem, with a limit on cost that rises until it meets the best tour.

Where the assignment is nearly a tour, as with independent costs and most flow shops, this ends before an LP
could be solved once. It is all in integers, so it also stands in when the LP cannot be relied on.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.assignment.branching_kernels import (
    KEPT,
    LINES,
    PREDECESSOR,
    SUCCESSOR,
    SearchStack,
    ShortestPaths,
    SparseArcs,
    TreeLog,
    explore,
)
from patchtour.algorithms.assignment.shortest_paths import Assignment
from patchtour.algorithms.common.incumbent import Incumbent
from patchtour.algorithms.common.permutations import inverse, subtours
from patchtour.model.certificates.matrix import AssignmentTree
from patchtour.model.numbers import FORBIDDEN, Ints, blocks

_SLICE = 0.02
_FIRST_DEPTH = 32
_MOST_ARCS = 2_000_000
_MOST_LOGGED = 10_000_000
"""Numbers in a certificate. A search that needs more still finds the best tour, but has no proof of it."""


class _Tree(NamedTuple):
    """The log of a finished search, in slices, and the number of arcs that it could use."""

    nodes: list[Ints]
    drops: list[Ints]
    arcs: int


class AssignmentBranchAndBound:
    """`work` is roughly in seconds. No tour weighs less than `bound`, unless it is the incumbent."""

    def __init__(self, weights: Ints, assignment: Assignment, incumbent: Incumbent) -> None:
        self._weights, self._assignment, self._incumbent = weights, assignment, incumbent
        self._base = self.bound = assignment.bound
        self.work, size = 0.0, len(weights)
        self._stack = SearchStack(
            np.zeros((_FIRST_DEPTH, len(LINES), size), np.int64), *np.zeros((2, _FIRST_DEPTH), np.int64)
        )
        self._stack.levels[0, SUCCESSOR] = assignment.successor
        self._stack.levels[0, PREDECESSOR] = inverse(assignment.successor)
        self._stack.cursor[0] = min(subtours(assignment.successor), key=len)[0]
        self._paths = ShortestPaths(*np.full((3, size), FORBIDDEN))
        nodes, drops = np.empty((4096, 4), np.int64), np.empty((8 * 4096 + size, 2), np.int64)
        self._log = TreeLog(nodes, drops, np.zeros(2, np.int64), np.empty(size, np.int64))
        self._tree: _Tree | None = None

    @property
    def _highest(self) -> int:
        """The most that a tour of interest may cost above the assignment."""
        return self._incumbent.cutoff - self._base - 1

    def steps(self) -> Iterator[None]:
        """Ends once the bound has met the cutoff, or if the arcs to search are too many."""
        trial, reach, last = min(self._cheap_arc() // 2, self._highest // 16), -1, 0.0
        while self.bound < self._incumbent.cutoff:
            if trial > reach:
                reach = self._highest if len(self._weights) < 100 else min(3 * trial, self._highest)
                graph = yield from self._graph(reach)
            if graph is None:
                return
            began = self.work
            yield from self._search(graph, trial)
            # The work grows exponentially with the limit, so the steps shrink once it starts to tell.
            spent = self.work - began
            if spent < 1.1 * last:
                step = 1 + 3 * trial
            else:
                step = 1 + (trial if spent < max(1e-4, 1.5 * last) else trial // 3)
            trial, last = trial + step if trial + 2 * step < self._highest else self._highest, spent

    def certificate(self, exponent: int, check_within: float) -> AssignmentTree | None:
        """None without a proof, or if the checker would need more than roughly so many seconds for it."""
        tree, cutoff = self._tree, self._incumbent.cutoff
        if tree is None or self.bound < cutoff:
            return None
        if sum(map(len, tree.nodes)) * (1.2e-5 + 1e-8 * tree.arcs + 2e-8 * len(self._weights)) > check_within:
            return None
        nodes, drops = (np.concatenate(slices).T.copy() for slices in (tree.nodes, tree.drops))
        return AssignmentTree(
            exponent, cutoff, self._assignment.leaving, self._assignment.entering, *nodes, *drops
        )

    def _cheap_arc(self) -> int:
        """What a node's cheapest arc costs, of those that are not free, going by a few nodes."""
        some = self._reduced(slice(None, None, len(self._weights) // 4 + 1))
        some[some == 0] = FORBIDDEN
        return int(np.sort(some.min(axis=1))[1])

    def _reduced(self, rows: slice) -> Ints:
        reduced = self._weights[rows] - self._assignment.entering
        reduced -= self._assignment.leaving[rows, None]
        reduced[self._weights[rows] == FORBIDDEN] = FORBIDDEN
        return reduced

    def _graph(self, reach: int) -> Generator[None, None, SparseArcs | None]:
        """The arcs that cost at most so much."""
        size, arcs, costs = len(self._weights), [], []
        for rows in blocks(size, size):
            reduced = self._reduced(rows).ravel()
            near = (reduced <= reach).nonzero()[0]
            near = near[np.lexsort((reduced[near], near // size))]
            arcs.append(near + rows.start * size)
            costs.append(reduced[near])
            self.work += 3e-5 + 3e-9 * len(reduced) + 1.5e-7 * len(near)
            yield
            if sum(map(len, arcs)) > _MOST_ARCS:
                return None
        tails, heads = np.divmod(np.concatenate(arcs), size)
        return SparseArcs(tails.searchsorted(np.arange(size + 1)), heads, np.concatenate(costs), 0 * heads)

    def _search(self, graph: SparseArcs, limit: int) -> Iterator[None]:
        """One whole tree, for the tours that cost at most this."""
        log, depth, logged, nodes, drops = self._log, 0, 0, [], []
        self._stack.levels[0, KEPT] = 0
        while depth >= 0:
            if self.bound >= self._incumbent.cutoff:  # The last tree has turned out to be enough.
                return
            if depth + 1 == len(self._stack.cost):
                self._stack = SearchStack(*(np.concatenate([array, array]) for array in self._stack))
            limit, budget = min(limit, self._highest), int(1e9 * min(self.work / 4 + 2e-4, _SLICE))
            depth, lowered, work = explore(graph, self._stack, self._paths, log, depth, limit, budget)
            self.work += 2e-5 + 1e-9 * work
            if (logged := logged + int(log.counts @ (4, 2))) <= _MOST_LOGGED:
                nodes.append(log.nodes[: log.counts[0]].copy())
                drops.append(log.drops[: log.counts[1]].copy())
            if lowered < limit:
                self._incumbent.offer(np.array(subtours(log.successor)[0]), "branch-and-cut")
            limit = lowered
            if depth < 0:
                self.bound, arcs = self._base + limit + 1, int(np.count_nonzero(graph.cost <= limit))
                self._tree = _Tree(nodes, drops, arcs) if logged <= _MOST_LOGGED else None
            yield
