"""Choosing what to branch on: the number of arcs used from some set, be it one arc or all within a cluster.

Candidates are tried by a few simplex iterations on each side, until their record predicts what they gain.
"""

import math
from collections.abc import Callable, Generator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.branch_and_cut.clusters import Clusters
from patchtour.algorithms.branch_and_cut.lp import LpRelaxation, LpStatus
from patchtour.algorithms.branch_and_cut.lp_solution import LpSolution
from patchtour.algorithms.branch_and_cut.pricing import Duals
from patchtour.algorithms.branch_and_cut.rows import Row

_CANDIDATES = 6
"""Of each kind."""
_MOST_TRIES, _FRUITLESS_TRIES, _ITERATIONS = 5, 3, 30
_RELIABLE = 2
"""After so many tries, a row's record stands in for another."""

Candidate = tuple[Row, float]
"""A row and its count in the LP's solution."""


class Choice(NamedTuple):
    """At most `split` of the row, or more. Each side has an estimate of its bound, and perhaps its proof."""

    row: Row
    split: int
    values: tuple[float, ...]
    closings: tuple[Duals | None, ...] = (None, None)


class Brancher:
    def __init__(self, program: LpRelaxation, close: Callable[[LpStatus], Duals | None]) -> None:
        self._program, self._close = program, close
        self._clusters: Clusters | None = None
        self._record: dict[Row, list[float]] = {}
        """For each row tried: the gains per unit of change, summed for each side, and the number of tries."""

    def choose(self, point: LpSolution, cutoff: float) -> Generator[None, None, Choice]:
        program, limits = self._program, self._program.limits
        candidates = self._candidates(point)
        known = [self._predicted(row, count, point.value) for row, count in candidates if self._reliable(row)]
        tried = [(row, count) for row, count in candidates if not self._reliable(row)][:_MOST_TRIES]
        best = max(known, key=lambda choice: _score(choice, point.value), default=None)
        program.add_rows([row for row, _ in tried if row.arc is None])
        basis, since = program.highs.getBasis(), 0
        for row, count in tried:
            choice = self._probe(row, count, point.value, cutoff, basis)
            yield
            since += 1
            better = best is None or _score(choice, point.value) > _score(best, point.value)
            if better or any(choice.closings):
                best, since = choice, 0
            if any(choice.closings) or since >= _FRUITLESS_TRIES:
                break
        program.restrict(limits)
        if tried:
            program.highs.setBasis(basis)
        assert best is not None
        return best

    def _reliable(self, row: Row) -> bool:
        return row in self._record and self._record[row][2] >= _RELIABLE

    def _predicted(self, row: Row, count: float, value: float) -> Choice:
        down, up, tries = self._record[row]
        part = count % 1
        return Choice(row, int(count), (value + down / tries * part, value + up / tries * (1 - part)))

    def _probe(self, row: Row, count: float, value: float, cutoff: float, basis: object) -> Choice:
        program, limits, split = self._program, self._program.limits, int(count)
        least, most = limits.get(row, (-math.inf, row.limit))
        values, closings = [], []
        for side in (least, split), (split + 1, most):
            program.restrict(limits | {row: side})
            program.highs.setBasis(basis)
            outcome = program.solve(cutoff, _ITERATIONS)
            ended = outcome in (LpStatus.CUT_OFF, LpStatus.INFEASIBLE)
            closings.append(self._close(outcome) if ended else None)
            values.append(cutoff if ended else min(max(program.value, value), cutoff))
        program.restrict(limits)
        record = self._record.setdefault(row, [0.0, 0.0, 0])
        record[0] += (values[0] - value) / (count % 1)
        record[1] += (values[1] - value) / (1 - count % 1)
        record[2] += 1
        return Choice(row, split, tuple(values), tuple(closings))

    def _candidates(self, point: LpSolution) -> list[Candidate]:
        """Rows whose count is far from whole: the most promising of each kind, then the next of each."""
        program = self._program
        if self._clusters is None and self._record:
            self._clusters = Clusters(program.network, program.tails, program.heads)
        groups = self._clusters.fractional(point.support, _CANDIDATES) if self._clusters else []
        program.work += 4e-4 + 2e-6 * len(point.support.flow)
        ranks = zip_longest(groups, self._arcs(point), self._sets(point))
        return list(dict(candidate for rank in ranks for candidate in rank if candidate).items())

    def _arcs(self, point: LpSolution) -> list[Candidate]:
        program, (tails, heads, flow) = self._program, point.support
        distance = abs(flow - flow.round())
        merit = distance * np.sqrt(program.network.costs(tails, heads) + 1.0) * (distance > 1e-6)
        chosen = (-merit).argsort(kind="stable")[: min(2 * _CANDIDATES, np.count_nonzero(merit))]
        arcs = zip(tails[chosen].tolist(), heads[chosen].tolist(), flow[chosen].tolist(), strict=True)
        return [(program.network.arc_row(tail, head), count) for tail, head, count in arcs]

    def _sets(self, point: LpSolution) -> list[Candidate]:
        leaving = point.laminar.crossing / 2
        distance = abs(leaving - leaving.round()) * point.laminar.proper * (leaving > 1)
        chosen = (-distance).argsort(kind="stable")[: min(_CANDIDATES, np.count_nonzero(distance > 0.2))]
        rows = point.laminar.rows(chosen, self._program.network.sizes).unpacked(are_sets=True)
        return [(row, row.limit + 1 - out) for row, out in zip(rows, leaving[chosen].tolist(), strict=True)]


def _score(choice: Choice, value: float) -> float:
    down, up = (max(side - value, 1e-4) for side in choice.values)
    return down * up
