"""A memetic search: a few good plans, whose crossings are improved by local search (Moscato, 1989).

The first runs double in length, so that there is a good plan at any moment. The population then grows while
it breeds. Once it has stopped improving, the search begins afresh with longer runs or more members.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.memetic.annealing import Annealer, Outcome
from patchtour.algorithms.scheduling.memetic.timetable import NEVER, Plant
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.numbers import Array, Ints
from patchtour.model.workload.scaled import Aims
from patchtour.model.workload.timeline import Choices, Sequences, Timeline

_FIRST_RUN = 1_000_000
_WORK_FOR_A_PAIR = 500
"""A child is annealed for this times the square of the jobs, and a new member for three times as long."""
_FIRST_MEMBERS, _MOST_MEMBERS = 8, 40
_MOST_FOR_DESCENTS, _MOST_WITH_PRECEDENCES = 150, 500
"""With more jobs in one sequence, annealing does better than many descents. Precedences keep a
descent's sweeps short."""
_MENDING_RUNS, _MENDING_LENGTH = 12, 0.5
_MENDING_HEATS = 0.3, 0.45
_LONG_RUN = 1e9
"""Where runs are longer, a search may end among the first ones.

Those then stay cool, and build on each other.
"""
_WINDOWS = np.array([20, 40, 100])


class Member(NamedTuple):
    outcome: Outcome
    sequences: Sequences
    when: Array
    """Each job's finish, or on one line its place."""
    follower: Ints
    """The product after each job."""


class PlanPopulation:
    """Its state after each step depends only on the seed and on the plans offered."""

    def __init__(
        self,
        scaled: Tabulated,
        plant: Plant,
        start: Sequences,
        seed: int,
        number: int,
        earlier: Sequences | None = None,
    ) -> None:
        """`start` must keep the precedences and the pins, and put each job on a line that can make it."""
        self._scaled, self._start, self._earlier = scaled, start, earlier
        self._lines = len(scaled.lines)
        self._random = np.random.default_rng([seed, number])
        self._annealer = Annealer(scaled, plant, self._random)
        has_many_precedences = len(scaled.workload.precedences) >= scaled.size
        most_jobs = _MOST_WITH_PRECEDENCES if has_many_precedences else _MOST_FOR_DESCENTS
        self._by_descent = self._annealer.is_one_sequence and scaled.size <= most_jobs
        self._pinned = int(plant.pinned_first[0]), plant.pinned_last
        successors = plant.successors
        self._pairs = np.repeat(np.arange(scaled.size), np.diff(successors.first)), successors.items
        """The earlier job of each precedence, and the later job of each."""
        self._is_free = not len(successors.items) and not any(self._pinned)
        self._best = _outcome(start, (NEVER,) * 3, scaled.size)
        self._offered: Outcome | None = None
        self.steps = self._epochs()
        """Yields the work of each step, in about nanoseconds, without end."""

    def plan_better_than(self, aims: Aims | None) -> Choices | None:
        broken, *own = min(self._annealer.aims, self._best.aims)
        if broken or (aims is not None and tuple(own) >= aims):
            return None
        best = self._annealer.outcome if self._annealer.aims < self._best.aims else self._best
        return best.choices(self._lines)

    def offer(self, sequences: Sequences, aims: Aims) -> None:
        """A plan that was found elsewhere. If it is the best, it joins the population."""
        standing = (0, *map(float, aims))
        if standing < min(self._best.aims, self._annealer.aims):
            self._best = self._offered = _outcome(sequences, standing, self._scaled.size)

    def _epochs(self) -> Iterator[int]:
        scaled = self._scaled
        run = float(_FIRST_RUN)
        length = _WORK_FOR_A_PAIR * scaled.size**2 * self._lines * (4 if scaled.by_makespan else 1) + run / 2
        self._annealer.learn(self._best)
        if self._earlier is not None:
            yield from self._mend(self._earlier, length)
        while run < 2 * length:
            heat = min(0.15 + 2 * (run / length) ** 0.5, 1 if length < _LONG_RUN else 0.5)
            yield from self._annealed(self._best.sequences(self._lines), run, heat)
            run *= 2.5
        members = [self._member(self._best)]
        most = _FIRST_MEMBERS
        while True:
            yield from self._evolve(members, most, length)
            members = []
            self._offered = None
            if self._by_descent:
                most = min(most + 2, _MOST_MEMBERS)
            else:
                length *= 3

    def _mend(self, earlier: Sequences, length: float) -> Iterator[int]:
        """Most of an earlier plan is still good, even if it is now late.

        These runs are too cool to lose it.
        """
        mended = _outcome(earlier, (NEVER,) * 3, self._scaled.size)
        for number in range(_MENDING_RUNS):
            self._annealer.learn(mended)
            work = length * _MENDING_LENGTH * min(2 ** (number - 4), 1)
            heat = _MENDING_HEATS[number % len(_MENDING_HEATS)]
            yield from self._annealer.anneal(mended.sequences(self._lines), work, heat, mends=True)
            mended = min(mended, self._finished().outcome, key=lambda outcome: outcome.aims)
        self._annealer.learn(self._best)

    def _evolve(self, members: list[Member], most: int, length: float) -> Iterator[int]:
        """Until so many children in a row have been no better than the best member."""
        patience, apart = (80 * most, 0.3) if self._by_descent else (8 * most, 0.1)
        children = stale = 0
        while stale < patience:
            count = len(members)
            if count < most and self._by_descent:
                members.append((yield from self._annealed(self._start, length, 1)))
            elif count < most and children >= count * (count - 2) / 3:
                members.append((yield from self._annealed(self._best.sequences(self._lines), 3 * length, 1)))
            else:
                best = min(members, key=lambda member: member.outcome.aims)
                child = yield from self._child(members, best, length, children)
                children += 1
                stale = 0 if child.outcome.aims < best.outcome.aims else stale + 1
                # The members may grow more alike as the search goes on.
                _admit(child, members, apart * (1 - stale / patience) / (1 + children / patience / 2))

    def _child(
        self, members: list[Member], best: Member, length: float, number: int
    ) -> Generator[int, None, Member]:
        one, other = (members[at] for at in self._random.choice(len(members), 2, replace=False))
        if self._offered is not None and not self._by_descent:
            offered, self._offered = self._offered, None
            return self._member(offered)
        if self._scaled.by_makespan and number % 4 == 3:
            return (yield from self._annealed(best.sequences, length, 0.4, keeps_makespan=True))
        if self._by_descent:
            return (yield from self._descended(one, other, best.outcome.aims[1]))
        return (yield from self._annealed(self._crossed(one, other), length, 0.7))

    def _annealed(
        self, start: Sequences, work: float, heat: float, *, keeps_makespan: bool = False
    ) -> Generator[int, None, Member]:
        yield from self._annealer.anneal(start, work, heat, keeps_makespan=keeps_makespan)
        return self._finished()

    def _descended(self, one: Member, other: Member, worth_polishing: float) -> Generator[int, None, Member]:
        if self._is_free:
            order = self._mutated(self._transplanted(one, other))
        else:
            order = self._shaken(self._crossed(one, other)[0])
        # The descent looks first at the changeovers that neither parent has.
        is_new = np.ones(len(order), dtype=bool)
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
        sequences, follower = outcome.sequences(self._lines), np.full(self._scaled.size, -1)
        for order in sequences:
            follower[order[:-1]] = self._scaled.product[order[1:]]
        when = outcome.place if self._lines == 1 else Timeline(self._scaled, Choices(sequences)).finish
        return Member(outcome, sequences, when, follower)

    def _crossed(self, one: Member, other: Member) -> Sequences:
        """As one parent up to some time, then as the other, then as the first again. It keeps precedences."""
        begin, end = np.sort(self._random.choice(one.when, 2))
        part = np.where(one.when < begin, 0, np.where(other.when <= end, 1, 2))
        line = np.where(part == 1, other.outcome.line, one.outcome.line)
        when = np.where(part == 1, other.when, one.when)
        is_frozen = self._scaled.is_frozen
        part[is_frozen] = -1
        when[is_frozen] = one.outcome.place[is_frozen]
        return np.split(
            np.lexsort((when, part, line)), np.bincount(line, minlength=self._lines).cumsum()[:-1]
        )

    def _transplanted(self, one: Member, other: Member) -> Ints:
        """A stretch of one parent in its own place, with the other jobs in the other parent's order."""
        begin, end = np.sort(self._random.integers(0, self._scaled.size + 1, 2))
        places = one.when[other.sequences[0]]
        rest = other.sequences[0][(places <= begin) | (places > end)]
        return np.concatenate([rest[:begin], one.sequences[0][begin:end], rest[begin:]])

    def _mutated(self, order: Ints) -> Ints:
        """Exchange some pairs of neighbouring stretches, which are mostly short."""
        random = self._random
        for _ in range(random.poisson(0.5)):
            if random.random() < 0.3:
                cuts = random.integers(0, len(order), 3)
            else:
                cuts = random.integers(-4, len(order)) + random.integers(1, 8, 3).cumsum() - 4
            first, middle, last = np.sort(cuts.clip(0))
            order = np.concatenate([order[:first], order[middle:last], order[first:middle], order[last:]])
        return order

    def _shaken(self, order: Ints) -> Ints:
        """The mutation that keeps precedences: within a window, a stretch and its successors go last."""
        random, order = self._random, order.copy()
        earlier, later = self._pairs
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


def _outcome(sequences: Sequences, aims: tuple[float, ...], size: int) -> Outcome:
    lines, places = np.zeros((2, size), dtype=np.int64)
    for line, order in enumerate(sequences):
        lines[order] = line
        places[order] = np.arange(1, len(order) + 1)
    return Outcome(aims, lines, places)


def _admit(child: Member, members: list[Member], apart: float) -> None:
    """It replaces a worse member: one that differs in less than this share of the jobs, or else the worst."""
    distances = (np.array([member.follower for member in members]) != child.follower).mean(axis=1)
    rival = int(distances.argmin())
    if distances[rival] > apart:
        rival = max(range(len(members)), key=lambda at: members[at].outcome.aims)
    if child.outcome.aims <= members[rival].outcome.aims:
        members[rival] = child
