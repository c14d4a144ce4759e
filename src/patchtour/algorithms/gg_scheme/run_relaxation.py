"""Step 3 as a linear program, with a column for each stretch and two for each patch.

The stretches must follow each other from the first position to the last. A patch that ends none of them is
used, and leads from one of its subtours to the other. Exactly one leads into each subtour but the first.
Rows that ask for a way into a whole set of subtours are added once they are broken.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import highspy
import numpy as np

from patchtour.algorithms.gg_scheme.pseudograph import Pseudograph
from patchtour.algorithms.gg_scheme.runs import Runs
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import GRACE, Clock

_SMALL = 1e-6
_EPSILON = 2.0**-52


class RunRelaxation:
    def __init__(self, stretches: Runs, graph: Pseudograph, clock: Clock) -> None:
        first, last, cost = self._stretches = stretches
        self._clock, self._vertices = clock, graph.vertices
        patches, size = np.flatnonzero(graph.joining), len(graph.subtour)
        left, right = graph.subtour[patches], graph.subtour[patches + 1]
        self._tails, self._heads = np.append(left, right), np.append(right, left)
        self._cost = np.append(cost.astype(float), np.zeros(len(self._heads)))
        self._unit = max(float(np.median(abs(cost))), float(abs(cost).max()) / 2**30, 1.0)
        self._every = every = np.arange(len(self._cost), dtype=np.int32)
        runs, self._arcs = np.split(every, [len(cost)])
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.addVars(len(every), np.zeros(len(every)), np.ones(len(every)))
        self._highs.changeColsCost(len(every), every, self._cost / self._unit)
        self._rows = self._columns = np.zeros(0, dtype=np.int64)
        self._signs = self._sides = np.zeros(0)
        ends = np.concatenate([[1.0], np.zeros(size - 1), [-1.0]])
        self._add(np.append(first, last + 1), np.tile(runs, 2), ends, np.repeat([1.0, -1.0], len(runs)))
        self._add(np.concatenate([last, patches, patches]), every, np.ones(size))
        self._add(self._heads, self._arcs, np.minimum(np.arange(graph.vertices), 1.0))
        self._equations = len(self._sides)

    def _add(
        self, rows: Ints, columns: Array, sides: Array, signs: Array | None = None, slack: float = 0
    ) -> None:
        signs = np.ones(len(rows)) if signs is None else signs
        by_row = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[by_row], np.arange(len(sides))).astype(np.int32)
        entries = columns[by_row].astype(np.int32), signs[by_row]
        self._highs.addRows(len(sides), sides, sides + slack, len(rows), starts, *entries)
        self._rows = np.append(self._rows, rows + len(self._sides))
        self._columns, self._signs = np.append(self._columns, columns), np.append(self._signs, signs)
        self._sides = np.append(self._sides, sides)

    def solve(self, used: Array, unused: Array, enough: float) -> tuple[float, Array]:
        """A bound on the trees with these patches settled, and how much the optimum uses each patch."""
        first, last, _ = self._stretches
        gaps, held = np.append(0, unused.cumsum()), np.concatenate([[False], used, [False]])
        allowed = (gaps[first] == gaps[last]) & ~held[first] & ~held[last + 1]
        allowed = np.append(allowed, np.ones(len(self._arcs), dtype=bool))
        self._highs.changeColsBounds(len(allowed), self._every, np.zeros(len(allowed)), allowed.astype(float))
        while True:
            self._clock.check(GRACE)
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + self._clock.remaining + GRACE)
            self._highs.run()
            solution = self._highs.getSolution()
            if not (solution.value_valid and solution.dual_valid):
                return -math.inf, np.zeros(len(used))
            shares = np.array(solution.col_value)
            bound = self._bound(np.array(solution.row_dual) * self._unit, allowed)
            optimal = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
            if bound > enough or not optimal or not self._cut(shares[self._arcs]):
                return bound, np.clip(1 - np.bincount(last, shares[: len(last)])[:-1], 0, 1)

    def _bound(self, prices: Array, allowed: Array) -> float:
        """Any prices give a bound, if those of the inequalities are not negative."""
        prices[self._equations :] = np.maximum(prices[self._equations :], 0)
        terms, count = prices[self._rows] * self._signs, len(allowed)
        reduced = self._cost - np.bincount(self._columns, terms, count)
        sizes = abs(self._cost) + np.bincount(self._columns, abs(terms), count)
        reduced -= _EPSILON * (np.bincount(self._columns, minlength=count) + 3) * sizes
        total = math.fsum([*(prices * self._sides).tolist(), *reduced[allowed & (reduced < 0)].tolist()])
        return total - _EPSILON * abs(total) if math.isfinite(total) else -math.inf

    def _cut(self, shares: Array) -> bool:
        """Add a row for some sets of subtours that too little leads into. False if none was found."""
        live = shares > _SMALL
        arcs = zip(self._tails[live].tolist(), self._heads[live].tolist(), shares[live].tolist(), strict=True)
        cuts = []
        for members in _heavy_cycles(arcs, self._vertices):
            inside = np.zeros(self._vertices, dtype=bool)
            inside[members] = True
            entering = inside[self._heads] & ~inside[self._tails]
            if shares[entering].sum() < 0.999:
                cuts.append(self._arcs[entering])
        if cuts:
            rows = np.repeat(np.arange(len(cuts)), list(map(len, cuts)))
            self._add(rows, np.concatenate(cuts), np.ones(len(cuts)), slack=highspy.kHighsInf)
        return bool(cuts)


def _heavy_cycles(arcs: Iterable[tuple[int, int, float]], vertices: int) -> Iterator[list[int]]:
    """The sets that Edmonds' algorithm shrinks: follow the heaviest way into each until a cycle closes."""
    into: list[list[tuple[int, float]]] = [[] for _ in range(vertices)]
    for tail, head, share in arcs:
        into[head].append((tail, share))
    group, members = list(range(vertices)), [[vertex] for vertex in range(vertices)]
    rooted = {0}
    for start in range(vertices):
        path = [group[start]]
        while path[-1] not in rooted:
            weights: dict[int, float] = defaultdict(float)
            for tail, share in into[path[-1]]:
                if group[tail] != path[-1]:
                    weights[group[tail]] += share
            above = max(weights, key=weights.__getitem__, default=0)
            if above not in path:
                path.append(above)
                continue
            while (last := path[-1]) != above:
                for vertex in members[path.pop()]:
                    group[vertex] = above
                members[above] += members[last]
                into[above] += into[last]
            yield members[above]
        rooted.update(path)
