"""Every problem reduced to an instance of the asymmetric travelling salesman problem (ATSP).

No method then needs to know about paths or pinned jobs. A path gains one node, the depot, which leads to the
first job and follows the last. A pinned job is merged into the depot: the depot is left as the first job is,
and entered as the last job is. So the instance's matrix is a submatrix of the problem's own, which keeps any
structure that it has.
"""

import copy
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from patchtour.model.certificates import Certificate
from patchtour.model.errors import InputError
from patchtour.model.furnace import Furnace
from patchtour.model.numbers import (
    CEILING,
    FORBIDDEN,
    MAX_MATRIX_JOBS,
    Array,
    Ints,
    Number,
    blocks,
    magnitude,
)
from patchtour.model.problem import Problem

EXPONENTS = range(-960, 1200)
"""Enough to bring the largest cost, or the smallest, into the range of the weights."""
_LARGEST_POWER = 1023
"""Of two, that is a float."""


class Route:
    """Which job each node of the ATSP instance stands for. The depot, if there is one, is the last node."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        first, last = (problem.first, problem.last) if len(problem) > 1 else (None, None)
        self.has_depot = not problem.cyclic or (first is not None and last is not None)
        self.head = np.array([first] if self.has_depot and first is not None else [], dtype=np.int64)
        self.tail = np.array([last] if self.has_depot and last is not None else [], dtype=np.int64)
        self.size = len(problem) - len(self.head) - len(self.tail) + self.has_depot

    @property
    def jobs(self) -> Ints:
        """The job of each node but the depot."""
        jobs = np.arange(self.size - self.has_depot)
        for skipped, pinned in enumerate(sorted(self.head.tolist() + self.tail.tolist())):
            jobs[pinned - skipped :] += 1
        return jobs

    def order(self, tour: Array) -> Ints:
        """The order of jobs that a cyclic sequence of all nodes stands for."""
        problem = self.problem
        if self.has_depot:
            at = int(tour.argmax())
            nodes = np.concatenate([tour[at + 1 :], tour[:at]], dtype=np.int64)
            pinned = len(self.head) + len(self.tail)
            return np.concatenate([self.head, self.jobs[nodes], self.tail]) if pinned else nodes
        if problem.last is not None:
            at = int((tour == problem.last).argmax()) + 1
        else:
            at = int((tour == (problem.first or 0)).argmax())
        return np.concatenate([tour[at:], tour[:at]], dtype=np.int64)

    def tour(self, order: Ints) -> Ints:
        """The cyclic sequence of nodes that stands for an order of the jobs."""
        if not self.has_depot:
            return order
        free = order[len(self.head) : len(order) - len(self.tail)]
        return np.append(self.jobs.searchsorted(free), self.size - 1)

    def fixed(self) -> Number:
        """The changeovers that the pinned jobs settle; `inf` if one of them is forbidden."""
        problem = self.problem
        if problem.cyclic:
            legs = problem._between(self.tail, self.head).tolist()
        else:
            legs = problem._opening(self.head).tolist() + problem._closing(self.tail).tolist()
        return math.inf if problem._decimals is not None and FORBIDDEN in legs else sum(legs)


class AtspInstance(Route):
    """A problem as a square matrix of int64 `weights`, with `FORBIDDEN` on its diagonal.

    Exact problems keep their scaled integers, and `exponent` is 0. Other floats are multiplied by
    2**exponent, rounded down and capped, so that a lower bound on the weights is always a lower bound on the
    true costs. An instance of one node has that node's own loop as its only arc. The weights may be the
    problem's own array, so nothing may write to them.
    """

    offset = 0
    """What every tour weighs beyond its arcs."""

    def __init__(self, problem: Problem, exponent: int | None = None) -> None:
        super().__init__(problem)
        if len(problem) > MAX_MATRIX_JOBS:
            raise InputError(f"This method needs a table, and the limit for one is {MAX_MATRIX_JOBS:,} jobs.")
        self.visits = np.ones(self.size, dtype=np.int64)
        """How often a tour visits each node."""
        self._weigh(exponent)

    def _weigh(self, exponent: int | None, forbidden: Array | None = None) -> None:
        self.exact = self.problem._decimals is not None
        self._arcs = int(self.visits.sum())
        self.cap = min(CEILING // (self._arcs + 1), 2**52)
        shared = None if self.has_depot or forbidden is not None else self.problem._whole_table()
        table, largest = shared or (self._costs(), None)
        self.exponent = 0
        if not self.exact:
            if forbidden is not None:
                table[forbidden] = np.inf
            self.exponent = self.fitting(largest or magnitude(table)) if exponent is None else exponent
            weights = table.view(np.int64) if shared is None else np.empty(table.shape, dtype=np.int64)
            table = self._round_down(table, weights)
        self.weights: Ints = table
        if self.size > 1 and not (shared and self.exact):
            np.fill_diagonal(table, np.where(self.visits > 1, table.diagonal(), FORBIDDEN))

    def at(self, exponent: int) -> "AtspInstance | None":
        """The same instance of floats on another grid of integers, if that serves as well."""
        return AtspInstance(self.problem, exponent)

    def without(self, arcs: Array, exponent: int) -> "AtspInstance":
        """The instance of floats in which these arcs are forbidden, on another grid."""
        other = copy.copy(self)
        other._weigh(exponent, arcs)
        return other

    def with_bonus(self, arcs: Array, bonus: int) -> "AtspInstance":
        """The instance in which these arcs are lighter. Its weights no longer bound the costs."""
        other = copy.copy(self)
        other.weights = self.weights - bonus * arcs
        return other

    def certificate(self, about_weights: Certificate) -> Certificate:
        """The certificate for the problem, given one for this instance."""
        return about_weights

    def _costs(self) -> Array:
        problem, jobs = self.problem, self.jobs
        count = len(jobs)
        table = np.empty((self.size, self.size), dtype=np.int64 if self.exact else np.float64)
        for rows in blocks(count, count):
            table[rows, :count] = problem._table(jobs[rows], jobs)
        if self.has_depot:
            head, tail = self.head, self.tail
            table[:count, count] = problem._between(jobs, tail) if len(tail) else problem._closing(jobs)
            table[count, :count] = problem._between(head, jobs) if len(head) else problem._opening(jobs)
            table[count, count] = 0 if count else problem._between(head, tail)[0]
            fixed, row = self.fixed(), table[count]
            if self.exact and fixed == math.inf:
                row[:] = FORBIDDEN
            elif self.exact:
                row[row < FORBIDDEN] += fixed
            else:
                row[:] = _sum_at_most(row, fixed)
        if self.size > 1:
            np.fill_diagonal(table, np.where(self.visits > 1, table.diagonal(), 0))
        return table

    def fitting(self, largest: float) -> int:
        """The greatest exponent at which a cost of this size stays under the cap."""
        return self.cap.bit_length() - 1 - math.frexp(largest)[1]

    def _round_down(self, table: Array, weights: Ints) -> Ints:
        """Fill in the weights a block at a time, so that they may take the table's place in memory."""
        if self.exponent not in EXPONENTS:
            raise InputError(f"The exponent {self.exponent} is out of range.")
        with np.errstate(over="ignore", under="ignore"):
            for rows in blocks(self.size, self.size):
                weights[rows] = self._scaled(table[rows])
        return weights

    def _scaled(self, costs: Array) -> Array:
        scaled = costs * 2.0 ** min(self.exponent, _LARGEST_POWER)
        if self.exponent > _LARGEST_POWER:
            scaled *= 2.0 ** (self.exponent - _LARGEST_POWER)
        if self.exponent < 0 or scaled.min() < 0:  # Otherwise the conversion to integers rounds down.
            np.floor(scaled, out=scaled)
            if self.exponent < 0:  # A negative cost that underflows must still round down.
                scaled -= (scaled == 0) & (costs < 0)
            if scaled.min() < -self.cap:
                raise InputError(f"The costs do not fit in integers at exponent {self.exponent}.")
        if (largest := scaled.max()) <= self.cap:
            return scaled
        if largest < np.inf:
            return np.asarray(np.minimum(scaled, self.cap, out=scaled))
        # Arithmetic on the mask is faster than assigning through it.
        capped = np.minimum(scaled, self.cap, out=scaled).astype(np.int64)
        return np.asarray(capped + (costs == np.inf) * (FORBIDDEN - self.cap))

    def value(self, bound: Number) -> Number:
        """A bound on the weights, in the user's unit."""
        bound += self.offset
        if self.exact:
            return self.problem._value(bound)
        # No tour's weight lies outside this range, and a forged bound far beyond it would overflow.
        return math.ldexp(max(-FORBIDDEN, min(bound, FORBIDDEN)), -self.exponent)

    def target(self, order: Ints) -> int:
        """The least bound on the weights that proves this order optimal."""
        total = self.problem._total(order)
        if total == math.inf:
            return FORBIDDEN
        if self.exact:
            return int(total) - self.offset
        # In floats, the product could underflow to a target that any bound meets.
        least = math.ceil(Fraction(total - self.problem._slack(order)) * Fraction(2) ** self.exponent)
        return max(-FORBIDDEN, min(least - self.offset, FORBIDDEN))

    def finer(self, order: Ints) -> "AtspInstance | None":
        """An instance whose rounding suits costs of this order's size, if this one's is too coarse for them.

        That happens where some changeovers are many orders of magnitude dearer than those worth making.
        """
        if self.exact:
            return None
        steps = abs(self.problem._steps(order))
        if not steps.any() or math.ldexp(8 * self._arcs, -self.exponent) <= self.problem._slack(order):
            return None
        most_negative = math.ldexp(max(-int(self.weights.min()), 0), -self.exponent)
        exponent = self.fitting(max(most_negative, self.reach(order)))
        return self.at(exponent) if exponent > self.exponent else None

    def reach(self, order: Ints) -> float:
        """The size of the costs that a grid must hold, to tell whether an order like this one is the best."""
        steps = abs(self.problem._steps(order))
        return min(float(steps.sum()), 64 * float(steps.max())) * 2


def _sum_at_most(costs: Array, fixed: float) -> Array:
    """`costs + fixed`, rounded down where a cost is the larger part. A huge one could swallow a saving."""
    with np.errstate(invalid="ignore"):
        sums = costs + fixed
        return np.where((abs(costs) > abs(fixed)) & (sums - costs > fixed), np.nextafter(sums, -np.inf), sums)


@dataclass(frozen=True, eq=False)
class Temperatures:
    """A furnace's route as the start and end temperatures of its nodes, in scaled integers.

    The depot ends where the first free job is reached from, and starts where the last one leads to.
    Either is None where the route leaves it free.
    """

    route: Route
    start: Array
    end: Array
    origin: Number | None
    goal: Number | None

    @classmethod
    def of(cls, furnace: Furnace) -> "Temperatures":
        route = Route(furnace)
        start, end = furnace._start, furnace._end
        origin = end[route.head] if len(route.head) else furnace._initial
        goal = start[route.tail] if len(route.tail) else furnace._final
        if len(route.head) + len(route.tail):
            jobs = route.jobs
            start, end = start[jobs], end[jobs]
        return cls(route, start, end, *(None if t is None else t.item() for t in (origin, goal)))

    @property
    def has_free_end(self) -> bool:
        return self.route.has_depot and (self.origin is None or self.goal is None)

    def closed(self) -> tuple[Array, Array]:
        """The start and end temperatures of all nodes, where neither end is free."""
        if self.origin is None or self.goal is None:
            return self.start, self.end
        return np.append(self.start, self.goal), np.append(self.end, self.origin)
