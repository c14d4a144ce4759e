"""Which cuts the LP holds: finding violated ones, and retiring those that have gone slack."""

import numpy as np

from patchtour.algorithms.branch_and_cut.cuts.zero_half import zero_half_cuts
from patchtour.algorithms.branch_and_cut.lp import LpRelaxation
from patchtour.algorithms.branch_and_cut.lp_solution import LpSolution
from patchtour.algorithms.branch_and_cut.rows import Row, counts, packed

_MOST_SUBTOURS = 800
_MOST_HALF_SUMS = 30
"""In one round."""
_SUBTOUR_MARGIN = 0.02
_HALF_SUM_MARGIN = 0.1
"""A cut that is violated by less is not worth its row."""
_NEARLY_TIGHT = 0.35
"""The most slack that a subtour constraint may have, to go into a {0, 1/2}-cut."""
_IDLE_ROUNDS = 3
_POOL = 500
_MOST_FAMILIES = 4000
"""Elimination takes cubic time, and beyond this size one round would keep the clock waiting."""


class Separator:
    def __init__(self, program: LpRelaxation) -> None:
        self._program, self._network = program, program.network
        self._idle: dict[Row, int] = {}
        self._pool: dict[Row, None] = {}
        """Retired {0, 1/2}-cuts, the oldest first. Subtour constraints are quicker to find again."""

    def subtours(self, point: LpSolution) -> list[Row]:
        found = point.laminar.violated(_SUBTOUR_MARGIN)[:_MOST_SUBTOURS]
        return point.laminar.rows(found, self._network.sizes).unpacked(are_sets=True) if len(found) else []

    def pooled(self, point: LpSolution) -> list[Row]:
        if not self._pool:
            return []
        rows = list(self._pool)
        pool = packed(rows)
        excess = counts(pool, *point.support, len(self._network)) - pool.limits
        self._program.work += 5e-9 * len(rows) * len(point.support.flow)
        worst = (-excess).argsort(kind="stable")[:_MOST_HALF_SUMS]
        violated = [rows[at] for at in worst[excess[worst] > _HALF_SUM_MARGIN].tolist()]
        for row in violated:
            del self._pool[row]
        return violated

    def zero_half(self, point: LpSolution) -> list[Row]:
        network, laminar = self._network, point.laminar
        if len(network) > _MOST_FAMILIES:
            return []
        tight = (laminar.crossing < 2 + 2 * _NEARLY_TIGHT) & laminar.proper
        tight[: len(network)] &= network.sizes > 1
        sets = laminar.rows(tight.nonzero()[0], network.sizes).unpacked(are_sets=True)
        held = zip(self._program.rows, point.slack.tolist(), strict=True)
        sets += [row for row, slack in held if row.is_set and slack < _NEARLY_TIGHT]
        distinct = sorted(dict.fromkeys(sets), key=lambda row: row.limit)
        self._program.work += 4e-4 + 2e-6 * len(sets) + 1e-8 * len(network) ** 2
        return zero_half_cuts(network, point.support, packed(distinct), _MOST_HALF_SUMS, _HALF_SUM_MARGIN)

    def retire(self, point: LpSolution) -> None:
        """Count another round for each slack row, and drop those that have long been slack, many at once."""
        program = self._program
        self._idle = {
            row: self._idle.get(row, 0) + 1
            for row, slack in zip(program.rows, point.slack.tolist(), strict=True)
            if slack > 1e-4 and row not in program.limits
        }
        stale = [row for row, rounds in self._idle.items() if rounds >= _IDLE_ROUNDS]
        if len(stale) > 5 + len(program.rows) // 8:
            self._pool.update((row, None) for row in stale if not row.is_set)
            for row in list(self._pool)[:-_POOL]:
                del self._pool[row]
            program.keep_rows(np.array([self._idle.get(row, 0) < _IDLE_ROUNDS for row in program.rows]))
