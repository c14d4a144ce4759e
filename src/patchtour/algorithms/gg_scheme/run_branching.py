"""Step 3 by branch-and-cut, for patching graphs that are too tangled to sweep.

The linear program only suggests prices. Each bound is recomputed from them with a margin for rounding, and
each tree is weighed exactly, so an inaccurate solver costs time and never the minimum.
"""

import contextlib
import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.common.disjoint_sets import DisjointSets
from patchtour.algorithms.common.permuted_matrix import PermutedMatrix
from patchtour.algorithms.gg_scheme.pseudograph import Pseudograph
from patchtour.algorithms.gg_scheme.pyramidal import best_patching
from patchtour.algorithms.gg_scheme.run_relaxation import RunRelaxation
from patchtour.algorithms.gg_scheme.runs import stretches
from patchtour.model.numbers import Array
from patchtour.runtime.clock import GRACE, Clock, OutOfTime

_OPEN, _IN, _OUT = 0, 1, -1
_NEARLY_WHOLE = 3
"""A relaxation with less than this much to round is worth rounding to a tree."""


class _Branch(NamedTuple):
    """Its parent's bound, the patches it settles, and the one that it moved last, with how far."""

    bound: float
    serial: int
    settled: Array
    patch: int = 0
    distance: float = 0.0


def branch_over_runs(
    matrix: PermutedMatrix, graph: Pseudograph, among: Array, tree: Array, clock: Clock, noise: int
) -> tuple[Array, bool]:
    """A tree at least as cheap as the given one, and whether no tree `among` these beats it by `noise`."""
    search = _RunBranchAndCut(matrix, graph, among, tree, clock, noise)
    with contextlib.suppress(OutOfTime):
        search.run(np.where(among, _OPEN, _OUT).astype(np.int8))
        return search.tree, True
    return search.tree, False


class _RunBranchAndCut:
    """Only a tree that adds at most `wanted` to the assignment is still worth finding."""

    def __init__(
        self, matrix: PermutedMatrix, graph: Pseudograph, among: Array, tree: Array, clock: Clock, noise: int
    ) -> None:
        self._matrix, self._graph, self._clock, self._noise = matrix, graph, clock, noise
        self._relaxation = RunRelaxation(stretches(matrix, graph, among, clock), graph, clock)
        self.tree, self._wanted = tree, math.inf
        self._offer(tree)
        # How much the bound rose, and over what distance, when each patch was moved out and in.
        self._rises, self._distances = np.zeros((2, 2, len(tree)))

    def run(self, settled: Array) -> None:
        """Lowest bound first. A branch settles one more patch as in the tree or out of it."""
        serial, branches = itertools.count(-1, -1), [_Branch(-math.inf, 0, settled)]
        for count in itertools.count(1):
            if not branches or branches[0].bound > self._wanted:
                return
            branch = heapq.heappop(branches)
            if (solved := self._solve(branch.settled)) is None:
                continue
            bound, use = solved
            if math.isfinite(rise := bound - branch.bound):
                moved = int(branch.settled[branch.patch] == _IN), branch.patch
                self._rises[moved] += max(rise, 0)
                self._distances[moved] += branch.distance
            if count.bit_length() % 2 and count.bit_count() == 1:  # At the powers of four.
                self._dive(branch.settled.copy(), bound, use)
            patch = self._most_telling(branch.settled, use)
            for side, distance in (_OUT, use[patch]), (_IN, 1 - use[patch]):
                settled = branch.settled.copy()
                settled[patch] = side
                heapq.heappush(branches, _Branch(bound, next(serial), settled, patch, distance))

    def _solve(self, settled: Array) -> tuple[float, Array] | None:
        """The relaxation's bound and its use of each patch; None if there is at most one tree left."""
        self._clock.check(GRACE)
        if not _propagate(self._graph, settled):
            return None
        if settled.all():
            self._offer(settled == _IN)
            return None
        bound, use = self._relaxation.solve(settled == _IN, settled == _OUT, self._wanted)
        if bound <= self._wanted and np.minimum(use, 1 - use).sum() < _NEARLY_WHOLE:
            self._offer(self._graph.minimum_tree(-use - 2 * settled))
        return bound, use

    def _dive(self, settled: Array, bound: float, use: Array) -> None:
        """Look for a good tree by rounding a few patches at a time, the clearest first."""
        self._offer(self._graph.minimum_tree(-use - 2 * settled))
        while bound <= self._wanted:
            split = np.flatnonzero((settled == _OPEN) & (abs(use - 0.5) < 0.499))
            if not len(split):
                return
            settled[split[np.argsort(-use[split])[: 1 + len(split) // 40]]] = _IN
            if (solved := self._solve(settled)) is None:
                return
            bound, use = solved

    def _most_telling(self, settled: Array, use: Array) -> int:
        """The open patch that should raise the bound most on both sides, going by the branches so far."""
        usual = (self._rises.sum() + 1) / (self._distances.sum() + 1)
        rates = (self._rises + usual / 4) / (self._distances + 1 / 4)
        return int(np.where(settled == _OPEN, rates.prod(axis=0) * use * (1 - use), -1).argmax())

    def _offer(self, tree: Array) -> None:
        cost = self._matrix.added(best_patching(self._matrix, tree, self._clock))
        if cost <= self._wanted:
            self.tree, self._wanted = tree, cost - self._noise - 1


def _propagate(graph: Pseudograph, settled: Array) -> bool:
    """Settle the patches that would close a cycle, and the bridges. False if no spanning tree is left."""
    forest = DisjointSets(graph.vertices)
    if not all(forest.join(*graph.ends(patch)) for patch in np.flatnonzero(settled == _IN).tolist()):
        return False
    settled[(np.diff(forest.roots()[graph.subtour]) == 0) & (settled == _OPEN)] = _OUT
    graph.grow(forest, np.flatnonzero(settled == _OPEN).tolist())
    settled[graph.bridges(settled != _OUT)] = _IN
    return forest.trees == 1
