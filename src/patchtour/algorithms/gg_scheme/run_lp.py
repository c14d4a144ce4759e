"""Step 3 as a linear program: a spanning tree of the hypergraph whose edges are the stretches.

Seen from subtour 0, each stretch of such a tree has one position that is nearest, its *root*, and each other
subtour has one position that is no root. A column is a stretch with a root. The stretches must follow each
other from the first position to the last, and each subtour must hold its number of roots. That alone nearly
rules out cycles, and a cut for a set of subtours does the rest.
"""

import math

import numpy as np

from patchtour.algorithms.gg_scheme.runs import Runs
from patchtour.algorithms.simplex import Entries, LinearProgram
from patchtour.model.numbers import Array, Ints

_EPSILON = float(np.finfo(np.longdouble).eps)
"""Bounds are added up in the widest floats that the machine has, so that large costs need a small margin."""
_IDLE_ROUNDS = 5


class RunLp:
    """The first columns are dear stand-ins, which keep it feasible. The rest are the stretches `held`.

    A cut has two forms. It counts the links that stretches make within its set, or else the stretches that
    lie wholly outside; whichever is sparser.
    """

    def __init__(self, stretches: Runs, subtour: Ints) -> None:
        self.stretches, self._subtour = stretches._replace(cost=stretches.cost.astype(np.longdouble)), subtour
        self._sizes, size = np.bincount(subtour), len(subtour)
        roots = self._sizes - (np.arange(len(self._sizes)) > 0)
        self._sides = np.concatenate([[1.0], np.zeros(size - 1), roots])
        self.program, self._equations = LinearProgram(), len(self._sides)
        self.program.add_rows(self._sides, self._sides, Entries.of())
        self.held, self._roots, self._idle = np.zeros((3, 0), dtype=np.int64)
        self._members, self._outside = np.zeros((0, size + 1), dtype=np.int32), np.zeros(0, dtype=bool)
        """For each cut: how many of the positions before each are in its set, and its form."""
        dear, every = 4 * float(abs(self.stretches.cost).max()) + 1, np.arange(size)
        self._add(Runs(every, every, np.full(size, dear)), every)
        rows = np.tile(np.arange(size, self._equations), 2)
        slack = Entries.of(rows, np.arange(len(rows)), np.repeat([1, -1], len(roots)))
        self.program.add_columns(np.full(len(rows), dear), np.full(len(rows), size), slack)
        self._stand_ins = self.program.columns
        for ends, most in (stretches.first, 1), (stretches.last, 0):
            short = np.flatnonzero(abs(stretches.last - stretches.first - 1) <= most)
            self.add_columns(short, ends[short])

    @property
    def columns(self) -> slice:
        """Those of the stretches."""
        return slice(self._stand_ins, self.program.columns)

    def add_columns(self, added: Ints, roots: Ints) -> None:
        self._add(self.stretches.at(added), roots)
        self.held, self._roots = np.append(self.held, added), np.append(self._roots, roots)

    def _add(self, added: Runs, roots: Ints) -> None:
        size, each = len(self._subtour), np.arange(len(roots))
        inner, block = added.last + 1 < size, _coefficients(self._members, self._outside, added)
        cut, column = block.nonzero()
        rows = added.first, size + self._subtour[roots], added.last[inner] + 1, self._equations + cut
        values = np.ones(2 * len(each)), -np.ones(np.count_nonzero(inner)), block[cut, column]
        matrix = Entries.of(*map(np.concatenate, (rows, (each, each, each[inner], column), values)))
        # Costs are lowered at random, by less than 0.1 in all, so that the simplex meets no ties.
        noise = (added.first * 7919 + added.last * 104_729 + roots * 1_299_709) % 1021 / (10_210 * size)
        self.program.add_columns(added.cost - noise, np.ones(len(each)), matrix)

    def keep_columns(self, most: int) -> None:
        """Those in the basis, and about so many with the least reduced costs."""
        reduced, kept = (
            self.program.reduced_costs[self.columns],
            np.ones(len(self.program.values), dtype=bool),
        )
        staying = self.program.basic[self.columns] | (reduced <= max(np.partition(reduced, most)[most], 1))
        kept[self.columns] = staying
        self.program.keep(kept)
        self.held, self._roots = self.held[staying], self._roots[staying]

    def add_cuts(self, sets: Array) -> None:
        """A line of flags for each set of subtours."""
        self._retire_cuts()
        members, held = self._counted(sets), self.stretches.at(self.held)
        within = members[:, held.last + 1] - members[:, held.first]
        outside = np.count_nonzero(within == 0, axis=1) < np.count_nonzero(within > 1, axis=1)
        block, sides = _coefficients(members, outside, held), sets.sum(axis=1) - 1.0
        sides[outside] = ~sets[outside] @ (self._sizes - 1)
        cut, column = block.nonzero()
        self.program.add_rows(
            0 * sides - 1, sides, Entries.of(cut, column + self._stand_ins, block[cut, column])
        )
        self._members, self._outside = (
            np.concatenate([self._members, members]),
            np.append(self._outside, outside),
        )
        self._sides, self._idle = (
            np.append(self._sides, sides),
            np.append(self._idle, np.zeros(len(sets), int)),
        )

    def violations(self, sets: Array, shares: Array) -> Array:
        """By how much these shares of all the stretches break the cuts of some sets."""
        used = shares.nonzero()[0]
        links = _coefficients(self._counted(sets), np.zeros(len(sets), dtype=bool), self.stretches.at(used))
        return np.asarray(links @ shares[used] - sets.sum(axis=1) + 1)

    def _counted(self, sets: Array) -> Array:
        return np.pad(sets[:, self._subtour].cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0)))

    def _retire_cuts(self) -> None:
        first = self.program.columns + self._equations
        self._idle = (self._idle + 1) * self.program.basic[first:]
        if np.count_nonzero(stale := self._idle >= _IDLE_ROUNDS) > 10 + len(stale) // 8:
            kept = np.append(np.ones(first, dtype=bool), ~stale)
            self._sides = self._sides[kept[self.program.columns :]]
            self.program.keep(kept)
            self._idle, self._members = self._idle[~stale], self._members[~stale]
            self._outside = self._outside[~stale]

    def price(self, allowed: Array) -> tuple[float, Ints, Ints]:
        """A bound on the trees of the allowed stretches; and the columns that would pay, the best first.

        Any duals give a bound, if those of the cuts are not positive. It has a margin for rounding.
        """
        (first, last, cost), size = self.stretches, len(self._subtour)
        duals = self.program.reduced_costs[self.program.columns :].astype(np.longdouble)
        of_cuts = duals[self._equations :] = np.minimum(duals[self._equations :], 0)
        flow, as_root = np.append(duals[:size], 0), duals[size + self._subtour]
        roots = _highest(as_root, first, last)
        error = abs(cost) + 3 * abs(duals[: self._equations]).max() - (last - first + 1) * of_cuts.sum()
        error *= _EPSILON * (len(of_cuts) + 8)
        reduced = cost - flow[first] + flow[last + 1] - as_root[roots] - error
        cheap, cuts = np.flatnonzero(allowed & (reduced < 0)), of_cuts.nonzero()[0]
        block = _coefficients(self._members[cuts], self._outside[cuts], self.stretches.at(cheap))
        reduced[cheap] -= of_cuts[cuts] @ block
        terms = np.append(duals * self._sides, np.minimum(reduced[cheap], 0))
        if not np.isfinite(terms).all():
            return -math.inf, cheap[:0], cheap[:0]
        reduced[self.held[roots[self.held] == self._roots]] = 0
        paying = cheap[reduced[cheap] < -1e-6 - 1e-14 * abs(cost).max() - 2 * error[cheap]]
        paying = paying[reduced[paying].argsort(kind="stable")]
        bound = float(terms.sum() - _EPSILON * (np.count_nonzero(terms) + 1) * abs(terms).sum())
        return math.nextafter(bound, -math.inf), paying, roots[paying]


def _coefficients(members: Array, outside: Array, stretches: Runs) -> Array:
    """Cuts by stretches."""
    within = members[:, stretches.last + 1] - members[:, stretches.first]
    return np.asarray(np.where(outside[:, None], within == 0, np.maximum(within - 1, 0)))


def _highest(values: Array, first: Ints, last: Ints) -> Ints:
    """The place of the highest value in each range, which two ranges whose length is a power of 2 cover."""
    levels, level = [np.arange(len(values))], np.frexp(last - first + 1)[1] - 1
    for power in range(int(level.max())):
        near, far = levels[-1], np.roll(levels[-1], -(1 << power))
        levels.append(np.where(values[far] > values[near], far, near))
    near, far = np.array(levels)[level, [first, last + 1 - (1 << level)]]
    return np.asarray(np.where(values[far] > values[near], far, near))
