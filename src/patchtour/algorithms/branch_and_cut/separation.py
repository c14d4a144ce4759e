"""Which cuts the LP holds: finding violated ones, and retiring those that have gone slack."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.branch_and_cut.cuts.cycle_space import CycleSpace
from patchtour.algorithms.branch_and_cut.cuts.pool import CutPool
from patchtour.algorithms.branch_and_cut.cuts.tight_sets import MOST_SLACK, tight_sets
from patchtour.algorithms.branch_and_cut.cuts.zero_half import zero_half_cuts
from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.lp import LpRelaxation
from patchtour.algorithms.branch_and_cut.lp_solution import LpSolution
from patchtour.algorithms.branch_and_cut.rows import Row, SupportGraph, counts, packed

_MOST_SUBTOURS = 800
_MOST_HALF_SUMS = 50
"""In one round. A large table may have one for every six families."""
_FAMILIES_PER_ATTEMPT, _MOST_ATTEMPTS = 300, 4
_NOISE = 0.3
_SUBTOUR_MARGIN = 0.02
_HALF_SUM_MARGIN = 0.05
"""A cut that is violated by less is not worth its row."""
_IDLE_ROUNDS = 2
_MOST_FAMILIES = 4000
"""Elimination takes cubic time, and beyond this size one round would keep the clock waiting."""


class SideCuts(NamedTuple):
    """The cuts of constraints beyond those of a tour. A tour that violates none of them must be allowed."""

    violated: Callable[[SupportGraph], list[Row]]
    work: float
    """Of one call, in seconds."""


class Separator:
    """It only reads the pool. The cuts that it has `used` go in between two rounds of the search."""

    def __init__(self, network: FamilyTable, pool: CutPool, side: SideCuts | None) -> None:
        self._network, self._pool, self._side, self.work = network, pool, side, 0.0
        self.used: list[Row] = []
        self._most = max(_MOST_HALF_SUMS, len(network) // 6)
        self._random = np.random.default_rng(0)

    def subtours(self, point: LpSolution) -> list[Row]:
        found = point.laminar.violated(_SUBTOUR_MARGIN)[:_MOST_SUBTOURS]
        arcs = len(point.support.flow)
        self.work += 1.5e-4 + 5e-7 * arcs + 1.5e-8 * min(arcs - len(self._network), 500) ** 2
        return point.laminar.rows(found, self._network.sizes).unpacked(are_sets=True) if len(found) else []

    def side_cuts(self, point: LpSolution) -> list[Row]:
        if self._side is None:
            return []
        self.work += self._side.work
        self.used += (found := self._side.violated(point.support))
        return found

    def pooled(self, point: LpSolution) -> list[Row]:
        pool = self._pool
        if not pool.rows:
            return []
        excess = counts(pool.packed, point.support, len(self._network)) - pool.packed.limits
        self.work += 4e-5 + 1.3e-9 * len(pool.rows) * len(point.support.flow)
        worst = (-excess).argsort(kind="stable")[: self._most]
        violated = [pool.rows[at] for at in worst[excess[worst] > _HALF_SUM_MARGIN].tolist()]
        self.used += violated
        return violated

    def zero_half(self, lp: LpRelaxation, point: LpSolution) -> list[Row]:
        network, support = self._network, point.support
        if len(network) > _MOST_FAMILIES:
            return []
        slack = zip(lp.rows, point.slack.tolist(), strict=True)
        held = packed([row for row, room in slack if row.is_set and room < MOST_SLACK])
        sets, found = tight_sets(support, point.laminar, held, network.sizes), list[Row]()
        self.work += 1e-4 + 4e-7 * len(network)
        for attempt in range(min(1 + len(network) // _FAMILIES_PER_ATTEMPT, _MOST_ATTEMPTS)):
            # Another order of the arcs leads to other cuts.
            noise = self._random.random(len(support.flow)) * _NOISE if attempt else 0
            space = CycleSpace.of(network, support, (noise - support.flow).argsort(kind="stable"))
            found += zero_half_cuts(space, network.sizes, sets, self._most - len(found), _HALF_SUM_MARGIN)
            self.work += 1e-4 + len(sets.begin) * (2.5e-7 + 2e-9 * len(space.weights))
            if len(found := list(dict.fromkeys(found))) >= self._most // 3:
                break
        self.used += found
        return found

    def retire(self, lp: LpRelaxation, point: LpSolution) -> None:
        """Count another round for each slack row, and drop those that have long been slack, many at once."""
        self.work += 5e-5 + 1e-8 * len(lp.program.entries.value)
        lp.idle = (lp.idle + 1) * (point.slack > 1e-4)
        if np.count_nonzero(stale := lp.idle >= _IDLE_ROUNDS) > 25 + len(lp.rows) // 12:
            lp.drop(np.concatenate([np.zeros(lp.first_cut, dtype=bool), stale]))
