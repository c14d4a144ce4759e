"""Branch-and-bound on the assignment problem, with a limit on cost that rises until it meets the best tour.

Where the assignment is nearly a tour, as with independent costs and most flow shops, this ends before an LP
could be solved once. It is all in integers, so it also stands in when the LP cannot be relied on.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.assignment.branching_kernels import (
    DROPS,
    KEPT,
    LINES,
    NODES,
    PREDECESSOR,
    RISE,
    SUCCESSOR,
    UNCHOSEN,
    WORK,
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
_GROWTH = 6
_SMALL_TREE = 1e-4
"""Each tree is meant to take so many times the work of the last, or else this much."""
_LONGEST_STEP = 2
"""Times the last limit."""
_FEWEST_STEPS = 4
"""From 0 to the cutoff. Small trees say little of how fast the work grows."""
_STRETCH = 1.3
"""A step is made this much longer if it then reaches the cutoff."""
_OVERRUN, _FIRST_ALLOWANCE = 20, 3e-6
"""A tree that takes so many times the work of the last, and this much for each node, is given up for one with
half the step. Its limit is likely to lie above the optimum, where nothing stops a wrong turn."""
_FIRST_DEPTH = 32
_MOST_ARCS = 2_000_000
_MOST_LOGGED = 10_000_000
"""Numbers in a certificate. A search that needs more still finds the best tour, but has no proof of it."""


class _Tree(NamedTuple):
    """The log of a finished search, in slices, and the number of arcs that it could use."""

    nodes: list[Ints]
    drops: list[Ints]
    arcs: int


class _TreeGrowth(NamedTuple):
    """The last whole tree's limit and work, and the rate at which work grows. That is about exponential."""

    limit: int = 0
    work: float = 0
    rate: float = 0

    def after(self, limit: int, work: float) -> "_TreeGrowth":
        has_grown = 0 < 1.1 * self.work < work and limit > self.limit
        return _TreeGrowth(limit, work, math.log(work / self.work) / (limit - self.limit) if has_grown else 0)

    def work_at(self, limit: int) -> float:
        return self.work * math.exp(min(self.rate * (limit - self.limit), 50))

    @property
    def step(self) -> int:
        """By how much to raise the limit for the next tree."""
        longest = _LONGEST_STEP * self.limit
        if not self.rate:
            return 1 + longest
        return 1 + min(int(math.log(max(_GROWTH, _SMALL_TREE / self.work)) / self.rate), longest)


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
        self._paths = ShortestPaths(*np.full((5, size), FORBIDDEN))
        nodes, drops = np.empty((4096, 4), np.int64), np.empty((8 * 4096 + size, 2), np.int64)
        self._log = TreeLog(nodes, drops, np.zeros(3, np.int64), np.empty(size, np.int64))
        self._tree: _Tree | None = None
        self._growth, self._before_this_tree = _TreeGrowth(), 0.0

    @property
    def _highest(self) -> int:
        """The most that a tour of interest may cost above the assignment."""
        return self._incumbent.cutoff - self._base - 1

    @property
    def forecast(self) -> float:
        """Its work in all once a tree has reached the cutoff, going by the last two."""
        return max(self._before_this_tree + self._growth.work_at(self._highest), self.work)

    def steps(self) -> Iterator[None]:
        """Ends once the bound has met the cutoff, or if the arcs to search are too many."""
        trial, reach = min(self._cheap_arc(), self._highest // 8), -1
        allowed = _FIRST_ALLOWANCE * len(self._weights)
        while self.bound < self._incumbent.cutoff:
            if trial > reach:
                reach = self._highest if len(self._weights) < 100 else min(3 * trial, self._highest)
                graph = yield from self._graph(reach)
            if graph is None:
                return
            self._before_this_tree = self.work
            may_halve = trial > self._growth.limit + 1 and 2 * trial < self._highest
            spent = yield from self._search(graph, trial, allowed if may_halve else math.inf)
            if self.bound <= self._base + min(trial, self._highest):
                trial, allowed = (self._growth.limit + min(trial, self._highest) + 1) // 2, 2 * allowed
                continue
            self._growth, allowed = self._growth.after(trial, spent), max(allowed, _OVERRUN * spent)
            step = min(self._growth.step, 1 + self._highest // _FEWEST_STEPS)
            trial = trial + step if trial + _STRETCH * step < self._highest else self._highest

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

    def _search(self, graph: SparseArcs, limit: int, allowed: float) -> Generator[None, None, float]:
        """One tree, for the tours that cost at most `limit`. Returns the work of its kernels."""
        log, depth, logged, spent, nodes, drops = self._log, 0, 0, 0.0, [], []
        graph.banned[:], self._stack.levels[0, RISE] = 0, FORBIDDEN
        self._stack.levels[0, KEPT], self._stack.cursor[0] = 0, UNCHOSEN
        while depth >= 0 and spent < allowed:
            if self.bound >= self._incumbent.cutoff:  # The last tree has turned out to be enough.
                break
            if depth + 1 == len(self._stack.cost):
                self._stack = SearchStack(*(np.concatenate([array, array]) for array in self._stack))
            limit, budget = min(limit, self._highest), int(1e9 * min(self.work / 4 + 2e-4, _SLICE, allowed))
            depth, lowered = explore(graph, self._stack, self._paths, log, depth, limit, budget)
            counts = log.counts.tolist()
            self.work, spent = self.work + 2e-5 + 1e-9 * counts[WORK], spent + 1e-9 * counts[WORK]
            if (logged := logged + 4 * counts[NODES] + 2 * counts[DROPS]) <= _MOST_LOGGED:
                nodes.append(log.nodes[: counts[NODES]].copy())
                drops.append(log.drops[: counts[DROPS]].copy())
            if lowered < limit:
                self._incumbent.offer(np.array(subtours(log.successor)[0]), "branch-and-cut")
            limit = lowered
            if depth < 0:
                self.bound, arcs = self._base + limit + 1, int(np.count_nonzero(graph.cost <= limit))
                self._tree = _Tree(nodes, drops, arcs) if logged <= _MOST_LOGGED else None
            yield
        return spent
