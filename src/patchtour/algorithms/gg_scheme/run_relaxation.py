"""Solving step 3's linear program: cuts are added once they are violated, and columns once they would pay."""

import itertools
import math

import numpy as np

from patchtour.algorithms.gg_scheme.hypertree_cuts import crowded_sets
from patchtour.algorithms.gg_scheme.pseudograph import Pseudograph
from patchtour.algorithms.gg_scheme.run_lp import RunLp
from patchtour.algorithms.gg_scheme.runs import Runs
from patchtour.algorithms.simplex import DualSimplex, LpStatus
from patchtour.model.numbers import Array
from patchtour.runtime.clock import GRACE, Clock

_PIVOTS = 200
"""Between two looks at the clock."""
_MOST_ROUNDS = 500
_NEARLY_PRICED = 100
"""Cuts wait until fewer columns than this would pay."""
_COLUMNS_PER_POSITION = 4
_MARGIN = 0.01


class RunRelaxation:
    def __init__(self, stretches: Runs, graph: Pseudograph, clock: Clock) -> None:
        self._lp, self._simplex, self._subtour = RunLp(stretches, graph.subtour), DualSimplex(), graph.subtour
        self._clock, self._random = clock, np.random.default_rng(0)
        self._average: Array | None = None
        self._thinned_at = -math.inf

    def solve(self, used: Array, unused: Array, enough: float) -> tuple[float, Array]:
        """A bound on the trees with these patches settled, and how much the optimum uses each patch."""
        lp, size, (first, last, _) = self._lp, len(self._subtour), self._lp.stretches
        gaps, held = np.append(0, unused.cumsum()), np.concatenate([[False], used, [False]])
        allowed = (gaps[first] == gaps[last]) & ~held[first] & ~held[last + 1]
        lp.program.set_bounds(lp.columns, 0, allowed[lp.held])
        cutoff = enough + 0.5
        for rounds in itertools.count():
            status = self._solved(cutoff)
            shares = np.bincount(lp.held, np.nan_to_num(lp.program.values[lp.columns]), len(first))
            bound, paying, roots = lp.price(allowed)
            if bound > enough or rounds == _MOST_ROUNDS:
                break
            if status is LpStatus.CUT_OFF and not len(paying):  # Rounding has eaten the half to spare.
                cutoff = math.inf
                continue
            is_due = status is LpStatus.SOLVED and len(paying) < _NEARLY_PRICED
            sets = self._separated(shares) if is_due else np.zeros(0)
            if not len(sets) + len(paying):
                break
            # Dropping columns only after progress keeps them from going and coming for ever.
            if is_due and len(lp.held) > _COLUMNS_PER_POSITION * size and bound > self._thinned_at + 1:
                lp.keep_columns(_COLUMNS_PER_POSITION * size * 2 // 3)
                self._thinned_at = bound
            if len(sets):
                lp.add_cuts(sets)
            lp.add_columns(paying[:size], roots[:size])
        return bound, np.clip(1 - np.bincount(last, shares, size)[:-1], 0, 1)

    def _solved(self, cutoff: float) -> LpStatus:
        for _ in range(self._lp.program.rows):
            self._clock.check(GRACE)
            if (status := self._simplex.solve(self._lp.program, cutoff, _PIVOTS)) is not LpStatus.UNFINISHED:
                break
        return status

    def _separated(self, shares: Array) -> Array:
        """Sets that the average of the recent solutions violates too. Their cuts are far deeper than those of
        the last solution alone, which the LP dodges by a small move.
        """
        self._average = shares if self._average is None else (self._average + shares) / 2
        found = np.zeros((0, self._subtour.max() + 1), dtype=bool)
        for point in self._average * (self._average > 1e-4), shares:
            if len(found) < 3:
                sets = crowded_sets(
                    self._lp.stretches, point, self._subtour, self._random.permutation(found.shape[1])
                )
                found = np.concatenate([found, sets[self._lp.violations(sets, shares) > _MARGIN]])
        return found[list({flags.tobytes(): at for at, flags in enumerate(found)}.values())]
