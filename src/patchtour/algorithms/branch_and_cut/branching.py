"""Choosing what to branch on: the number of arcs used from some set, be it one arc or all within a cluster.

Candidates are tried by a few simplex iterations on each side, until their record predicts what they gain.
"""

from collections.abc import Generator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.branch_and_cut.clusters import Clusters
from patchtour.algorithms.branch_and_cut.column_generation import ColumnGeneration
from patchtour.algorithms.branch_and_cut.fixing import RootFixing
from patchtour.algorithms.branch_and_cut.lp import LpRelaxation
from patchtour.algorithms.branch_and_cut.lp_solution import LpSolution
from patchtour.algorithms.branch_and_cut.pricing import Duals
from patchtour.algorithms.branch_and_cut.rows import Row
from patchtour.algorithms.simplex import DualSimplex, LpStatus

_CANDIDATES = 3, 8
"""Of each kind: the least, which grows by one for every 40 families, and the most."""
_MOST_TRIES, _FRUITLESS_TRIES, _ITERATIONS = 8, 4, 30
_RELIABLE = 2
"""After so many tries, a row's record stands in for another."""

Candidate = tuple[Row, float]
"""A row and its count in the LP's solution."""
Pseudocosts = dict[Row, tuple[float, float, int]]
"""For each row tried: the gains per unit of change, summed for each side, and the number of tries."""


class Choice(NamedTuple):
    """At most `split` of the row, or more. Each side has an estimate of its bound, and perhaps its proof."""

    row: Row
    split: int
    values: tuple[float, ...]
    closings: tuple[Duals | None, ...] = (None, None)


class Brancher:
    """It only reads `history`. What it has `learnt` goes in between two rounds of the search."""

    def __init__(
        self, fixing: RootFixing, simplex: DualSimplex, pricing: ColumnGeneration, history: Pseudocosts
    ) -> None:
        self._fixing, self._simplex, self._pricing, self._history = fixing, simplex, pricing, history
        self._network, self.work = fixing.network, 0.0
        self._most = min(_CANDIDATES[0] + len(fixing.network) // 40, _CANDIDATES[1])
        self._clusters: Clusters | None = None
        self.learnt: Pseudocosts = {}

    def choose(self, lp: LpRelaxation, point: LpSolution) -> Generator[None, None, Choice]:
        candidates = self._candidates(lp, point)
        known = [self._predicted(row, count, point.value) for row, count in candidates if self._reliable(row)]
        tried = [(row, count) for row, count in candidates if not self._reliable(row)][:_MOST_TRIES]
        best, since = max(known, key=lambda choice: _score(choice, point.value), default=None), 0
        lp.add_rows([row for row, _ in tried if row.arc is None])
        for row, count in tried:
            choice = self._probe(lp, row, count, point.value)
            yield
            since += 1
            better = best is None or _score(choice, point.value) > _score(best, point.value)
            if better or any(choice.closings):
                best, since = choice, 0
            if any(choice.closings) or since >= _FRUITLESS_TRIES:
                break
        assert best is not None
        return best

    def _record(self, row: Row) -> tuple[float, float, int]:
        return self.learnt.get(row) or self._history.get(row, (0.0, 0.0, 0))

    def _reliable(self, row: Row) -> bool:
        return self._record(row)[2] >= _RELIABLE

    def _predicted(self, row: Row, count: float, value: float) -> Choice:
        (down, up, tries), part = self._record(row), count % 1
        return Choice(row, int(count), (value + down / tries * part, value + up / tries * (1 - part)))

    def _probe(self, lp: LpRelaxation, row: Row, count: float, value: float) -> Choice:
        simplex, cutoff, split = self._simplex, self._fixing.cutoff, int(count)
        least, most = lp.limits.get(row, (-1, row.limit))
        values, closings = [], []
        simplex.prepare_trials(lp.program)
        for side in (least, split), (split + 1, most):
            with simplex.trial(lp.program):
                lp.bound(row, *side)
                outcome = simplex.solve(lp.program, cutoff, _ITERATIONS)
                ended = outcome in (LpStatus.CUT_OFF, LpStatus.INFEASIBLE)
                closings.append(self._pricing.closing(lp, outcome) if ended else None)
                values.append(cutoff if ended else min(max(simplex.objective, value), cutoff))
        (down, up, tries), part = self._record(row), count % 1
        self.learnt[row] = down + (values[0] - value) / part, up + (values[1] - value) / (1 - part), tries + 1
        self.work += 6e-5
        return Choice(row, split, tuple(values), tuple(closings))

    def _candidates(self, lp: LpRelaxation, point: LpSolution) -> list[Candidate]:
        """Rows whose count is far from whole: the most promising of each kind, then the next of each."""
        if self._clusters is None and (self._history or self.learnt):
            self._clusters = Clusters(self._network, lp.tails, lp.heads)
            self.work += 1e-6 * len(lp.tails)
        groups = self._clusters.fractional(point.support, self._most) if self._clusters else []
        self.work += 3.5e-4 + 1e-6 * len(self._network)
        ranks = zip_longest(groups, self._arcs(point), self._sets(point))
        return list(dict(candidate for rank in ranks for candidate in rank if candidate).items())

    def _arcs(self, point: LpSolution) -> list[Candidate]:
        network, (tails, heads, flow) = self._network, point.support
        distance = abs(flow - flow.round())
        merit = distance * np.sqrt(network.costs(tails, heads) + 1.0) * (distance > 1e-6)
        chosen = (-merit).argsort(kind="stable")[: min(2 * self._most, np.count_nonzero(merit))]
        arcs = zip(tails[chosen].tolist(), heads[chosen].tolist(), flow[chosen].tolist(), strict=True)
        return [(network.arc_row(tail, head), count) for tail, head, count in arcs]

    def _sets(self, point: LpSolution) -> list[Candidate]:
        leaving = point.laminar.crossing / 2
        distance = abs(leaving - leaving.round()) * (leaving > 1)
        chosen = (-distance).argsort(kind="stable")[: min(self._most, np.count_nonzero(distance > 0.2))]
        rows = point.laminar.rows(chosen, self._network.sizes).unpacked(are_sets=True)
        return [(row, row.limit + 1 - out) for row, out in zip(rows, leaving[chosen].tolist(), strict=True)]


def _score(choice: Choice, value: float) -> float:
    down, up = (max(side - value, 1e-4) for side in choice.values)
    return down * up
