"""The conditions that take exponential time, decided on a window of consecutive positions.

A window over all positions decides them. A smaller one can only refute them, for the whole density too.
"""

from itertools import combinations, product

import numpy as np

from patchtour.algorithms.common.permutations import circuit, inverse
from patchtour.algorithms.common.permuted_matrix import PermutedMatrix, density
from patchtour.algorithms.gg_scheme.pyramidal import pyramidal_tours
from patchtour.model.caching import cached_property
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import GRACE
from patchtour.theory.exhaustive import enumerations
from patchtour.theory.exhaustive.held_karp import Circuits
from patchtour.theory.relative_costs import Breach, RelativeCosts, square

MOST_FOR_CYCLES = 14
"""The most jobs for which 4 (vii), 4 (viii) and 8 (v) are always decided."""
MOST_FOR_STARTS = 8
"""The most jobs for which Theorem 3 and the verdict are always decided."""

_WIDTH = 7
_MOST_WINDOWS = 100
_BATCH = 720


class Window:
    def __init__(self, relative: RelativeCosts, first: int, size: int) -> None:
        self.first, self.size, self._clock = first, size, relative.clock
        self._weights = relative.weights[first : first + size, first : first + size].copy()
        self._noise = relative.noise * size

    @cached_property
    def _circuits(self) -> Circuits:
        self._clock.check(GRACE)
        return Circuits(self._weights)

    @cached_property
    def _runs(self) -> list[list[int]]:
        """Entry [s][k] is D[S] for the k + 1 patches from s."""
        starts = np.arange(self.size - 1)
        best = pyramidal_tours(
            PermutedMatrix.as_given(self._weights), starts, self.size - 1 - starts, self._clock
        )
        runs: list[list[int]] = best.weights.tolist()
        return runs

    @cached_property
    def _trees(self) -> Array:
        """D[S] for every bit set of patches."""
        costs = [0]
        for patches in range(1, 1 << self.size - 1):
            stop = patches.bit_length()
            start = (~patches & (1 << stop) - 1).bit_length()
            costs.append(costs[patches & (1 << start) - 1] + self._runs[start][stop - start - 1])
        return np.array(costs, dtype=self._weights.dtype)

    def stretched_cycles(self) -> Breach | None:
        """4 (vii)"""
        for low, high in combinations(range(self.size), 2):
            if high - low > 1:
                inner, run = (1 << high) - (2 << low), self._runs[low][high - low - 1]
                if run < -self._noise:
                    return self._breach([inner | 1 << low | 1 << high], range(0))
                for i, j in product(range(low + 1), range(high, self.size)):
                    if self._circuits.least[subset := inner | 1 << i | 1 << j] < run - self._noise:
                        return self._breach([subset], range(low, high))
        return None

    def pyramidal_blocks(self) -> Breach | None:
        """4 (viii), which is also 8 (v)."""
        for low, high in combinations(range(self.size), 2):
            subset = (2 << high) - (1 << low)
            if self._circuits.least[subset] < self._runs[low][high - low - 1] - self._noise:
                return self._breach([subset], range(low, high))
        return None

    def theorem_3(self) -> Breach | None:
        """The trees that a permutation is compared with depend only on which positions share its cycles."""
        blocks, allowed = enumerations.theorem_3_cases(self.size)
        broken = allowed & (self._circuits.least[blocks].sum(axis=1)[:, None] < self._trees - self._noise)
        if not broken.any():
            return None
        case, tree = divmod(int(broken.argmax()), len(self._trees))
        subsets = [subset for subset in blocks[case].tolist() if subset.bit_count() > 1]
        return self._breach(subsets, [patch for patch in range(self.size) if tree >> patch & 1])

    def _breach(self, subsets: list[int], tree: range | list[int]) -> Breach:
        cycles = tuple(map(self._circuits.cycle, subsets))
        rectangles = tuple(square(cycle[0], max(cycle) - 1) for cycle in cycles)
        return Breach(sum(cycles, ()), rectangles, cycles, tuple(tree)).shifted(self.first)

    def failing_start(self) -> tuple[Ints, Ints] | None:
        """A start on the window from which the scheme misses the optimum, and that optimum's successors."""
        before, spans = enumerations.starts(self.size)
        by_cost = np.argsort(self._trees, kind="stable")
        scheme = self._trees[by_cost][spans[by_cost].argmax(axis=0)]
        for low in range(0, len(scheme), _BATCH):
            self._clock.check(GRACE)
            batch = slice(low, low + _BATCH)
            missed = scheme[batch] - Circuits(self._weights[:, before[:, batch]]).least[-1]
            if missed.max() > 2 * self._noise:
                start = inverse(before[:, low + missed.argmax()])
                return start, self.best_tour(start)
        return None

    def best_tour(self, start: Ints) -> Ints:
        """The successors in an optimal tour of the problem that has this start and this density."""
        return circuit(Circuits(self._weights[:, inverse(start)]).cycle((1 << self.size) - 1), self.size)


def suspect_windows(relative: RelativeCosts) -> list[Window]:
    """Small windows that hold a negative cell, the most negative first. No other can break a condition."""
    weights = relative.weights
    firsts = range(len(weights) - _WIDTH + 1)
    least = [density(weights[first : first + _WIDTH, first : first + _WIDTH]).min() for first in firsts]
    suspects = sorted((first for first in firsts if least[first] < -relative.noise), key=least.__getitem__)
    return [Window(relative, first, _WIDTH) for first in suspects[:_MOST_WINDOWS]]
