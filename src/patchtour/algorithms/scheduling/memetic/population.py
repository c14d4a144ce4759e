"""A memetic search: a few good plans, whose crossings are improved by local search.

The first runs double in length, so that there is a good plan at any moment. The population then grows while
it breeds. Once it has stopped improving, the search begins afresh with longer runs or more members.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.memetic.annealing import Annealer, Outcome
from patchtour.algorithms.scheduling.memetic.timetable import NEVER, Plant
from patchtour.model.numbers import Array, Ints
from patchtour.model.workload.scaled import Aims, Orders, ScaledWorkload

_FIRST_RUN = 1_000_000
_WORK_FOR_A_PAIR = 500
"""A child is annealed for this times the square of the jobs, and a new member for three times as long."""
_FIRST_MEMBERS, _MOST_MEMBERS = 8, 40
_MOST_FOR_DESCENTS, _MOST_WITH_PRECEDENCES = 150, 500
"""With more jobs in one sequence, annealing does better than many descents. Precedences keep a
descent's sweeps short."""
_WINDOWS = np.array([20, 40, 100])


class Member(NamedTuple):
    outcome: Outcome
    orders: Orders
    when: Array
    """Each job's finish, or on one line its place."""
    follower: Ints
    """The product after each job."""


class PlanPopulation:
    """Its state after each step depends only on the seed and on the plans offered."""

    def __init__(self, scaled: ScaledWorkload, plant: Plant, start: Orders, seed: int, number: int) -> None:
        """`start` must keep the precedences and the pins, and put each job on a line that can make it."""
        self._scaled, self._lines = scaled, len(scaled.lines)
        self._random = np.random.default_rng([seed, number])
        self._annealer, self._start = Annealer(scaled, plant, self._random), start
        most = (
            _MOST_WITH_PRECEDENCES if len(scaled.workload.precedences) >= scaled.size else _MOST_FOR_DESCENTS
        )
        self._by_descent = self._annealer.is_one_sequence and scaled.size <= most
        self._is_free = not len(plant.related) and not plant.pinned_first + plant.pinned_last
        self._pinned = plant.pinned_first, plant.pinned_last
        bounds = plant.related[: scaled.size + 1] if len(plant.related) else np.zeros(1, dtype=np.int64)
        self._pairs = (
            np.repeat(np.arange(len(bounds) - 1), np.diff(bounds)),
            plant.related[bounds[0] : bounds[-1]],
        )
        self._best = _outcome(start, (NEVER,) * 3, scaled.size)
        self._offered: Outcome | None = None
        self.steps = self._epochs()
        """Yields the work of each step, in about nanoseconds, without end."""

    def plan_better_than(self, aims: Aims | None) -> Orders | None:
        best = self._annealer.outcome if self._annealer.aims < self._best.aims else self._best
        return (
            None if best.aims[0] or (aims is not None and best.aims[1:] >= aims) else best.orders(self._lines)
        )

    def offer(self, orders: Orders, aims: Aims) -> None:
        """A plan that was found elsewhere. If it is the best, it joins the population."""
        if (0, *map(float, aims)) < min(self._best.aims, self._annealer.aims):
            self._best = self._offered = _outcome(orders, (0, *map(float, aims)), self._scaled.size)

    def _epochs(self) -> Iterator[int]:
        scaled, run = self._scaled, float(_FIRST_RUN)
        length = _WORK_FOR_A_PAIR * scaled.size**2 * self._lines * (1 + 3 * scaled.by_makespan) + run / 2
        self._annealer.learn(self._best)
        while run < 2 * length:
            heat = min(0.15 + 2 * (run / length) ** 0.5, 1)
            yield from self._annealed(self._best.orders(self._lines), run, heat)
            run *= 2.5
        members, most = [self._member(self._best)], _FIRST_MEMBERS
        while True:
            yield from self._evolve(members, most, length)
            members, self._offered = [], None
            most, length = (min(most + 2, _MOST_MEMBERS), length) if self._by_descent else (most, length * 3)

    def _evolve(self, members: list[Member], most: int, length: float) -> Iterator[int]:
        """Until so many children in a row have been no better than the best member."""
        patience, apart = (80 * most, 0.3) if self._by_descent else (8 * most, 0.1)
        children = stale = 0
        while stale < patience:
            count = len(members)
            if count < most and self._by_descent:
                members.append((yield from self._annealed(self._start, length, 1)))
            elif count < most and children >= count * (count - 2) / 3:
                members.append((yield from self._annealed(self._best.orders(self._lines), 3 * length, 1)))
            else:
                best = min(members, key=lambda member: member.outcome.aims)
                child = yield from self._child(members, best, length, children)
                children, stale = children + 1, 0 if child.outcome.aims < best.outcome.aims else stale + 1
                _admit(child, members, apart * (1 - stale / patience) / (1 + children / patience / 2))

    def _child(
        self, members: list[Member], best: Member, length: float, number: int
    ) -> Generator[int, None, Member]:
        one, other = (members[at] for at in self._random.choice(len(members), 2, replace=False))
        if self._offered is not None and not self._by_descent:
            offered, self._offered = self._offered, None
            return self._member(offered)
        if self._scaled.by_makespan and number % 4 == 3:
            return (yield from self._annealed(best.orders, length, 0.4, keeps_makespan=True))
        if self._by_descent:
            return (yield from self._descended(one, other, best.outcome.aims[1] * 1.005))
        return (yield from self._annealed(self._crossed(one, other), length, 0.7))

    def _annealed(
        self, start: Orders, work: float, heat: float, *, keeps_makespan: bool = False
    ) -> Generator[int, None, Member]:
        yield from self._annealer.anneal(start, work, heat, keeps_makespan=keeps_makespan)
        return self._finished()

    def _descended(self, one: Member, other: Member, worth_polishing: float) -> Generator[int, None, Member]:
        order = (
            self._mutated(self._transplanted(one, other))
            if self._is_free
            else self._shaken(self._crossed(one, other)[0])
        )
        is_new = np.ones(len(order), dtype=np.int64)
        is_new[order[1:]] = (np.diff(one.when[order]) != 1) & (np.diff(other.when[order]) != 1)
        yield from self._annealer.descend([order], is_new, worth_polishing)
        yield 250_000
        return self._finished()

    def _finished(self) -> Member:
        outcome = self._annealer.outcome
        if outcome.aims < self._best.aims:
            self._best = outcome
        if self._best is outcome or self._best is self._offered:
            self._annealer.learn(self._best)
        return self._member(outcome)

    def _member(self, outcome: Outcome) -> Member:
        orders, follower = outcome.orders(self._lines), np.full(self._scaled.size, -1)
        for order in orders:
            follower[order[:-1]] = self._scaled.product[order[1:]]
        return Member(
            outcome, orders, outcome.place if self._lines == 1 else self._scaled.finishes(orders)[0], follower
        )

    def _crossed(self, one: Member, other: Member) -> Orders:
        """As one parent up to some time, then as the other, then as the first again. It keeps precedences."""
        begin, end = np.sort(self._random.choice(one.when, 2))
        part = np.where(one.when < begin, 0, np.where(other.when <= end, 1, 2))
        line, when = (
            np.where(part == 1, *pair)
            for pair in ((other.outcome.line, one.outcome.line), (other.when, one.when))
        )
        return np.split(
            np.lexsort((when, part, line)), np.bincount(line, minlength=self._lines).cumsum()[:-1]
        )

    def _transplanted(self, one: Member, other: Member) -> Ints:
        """A stretch of one parent in its own place, with the other jobs in the other parent's order."""
        begin, end = np.sort(self._random.integers(0, self._scaled.size + 1, 2))
        rest = other.orders[0][(one.when[other.orders[0]] <= begin) | (one.when[other.orders[0]] > end)]
        return np.concatenate([rest[:begin], one.orders[0][begin:end], rest[begin:]])

    def _mutated(self, order: Ints) -> Ints:
        random = self._random
        for _ in range(random.poisson(0.5)):
            is_far = random.random() < 0.3
            cuts = (
                random.integers(0, len(order), 3)
                if is_far
                else random.integers(-4, len(order)) + random.integers(1, 8, 3).cumsum() - 4
            )
            first, middle, last = np.sort(cuts.clip(0))
            order = np.concatenate([order[:first], order[middle:last], order[first:middle], order[last:]])
        return order

    def _shaken(self, order: Ints) -> Ints:
        """The mutation that keeps precedences: within a window, a stretch and its successors go last."""
        random, (earlier, later), order = self._random, self._pairs, order.copy()
        for _ in range(random.poisson(1.5)):
            first, last = np.sort(random.integers(self._pinned[0], len(order) - self._pinned[1] + 1, 2))
            window = order[first : min(last, first + random.choice(_WINDOWS))]
            within, is_late = np.zeros((2, len(order)), dtype=bool)
            within[window] = is_late[window[: random.integers(len(window) + 1)]] = True
            near = within[earlier] & within[later]
            tails, heads = earlier[near], later[near]
            while (follows := is_late[tails] & ~is_late[heads]).any():
                is_late[heads[follows]] = True
            window[:] = window[is_late[window].argsort(kind="stable")]
        return order


def _outcome(orders: Orders, aims: tuple[float, ...], size: int) -> Outcome:
    lines, places = np.zeros((2, size), dtype=np.int64)
    for line, order in enumerate(orders):
        lines[order], places[order] = line, np.arange(1, len(order) + 1)
    return Outcome(aims, lines, places)


def _admit(child: Member, members: list[Member], apart: float) -> None:
    """It replaces a worse member: one that differs in less than this share of the jobs, or else the worst."""
    distances = (np.array([member.follower for member in members]) != child.follower).mean(axis=1)
    rival = int(distances.argmin())
    if distances[rival] > apart:
        rival = max(range(len(members)), key=lambda at: members[at].outcome.aims)
    if child.outcome.aims <= members[rival].outcome.aims:
        members[rival] = child
