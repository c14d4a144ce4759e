"""The best path through a furnace's jobs, where its origin, its goal or both are free."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.gilmore_gomory.cycle import best_cycle
from patchtour.algorithms.gilmore_gomory.free_ends import Walk, cheapest_walks, undercut
from patchtour.algorithms.gilmore_gomory.scale import Links, TemperatureScale, scale_of
from patchtour.model.numbers import Array, Ints, Number
from patchtour.model.rates import Tariff
from patchtour.runtime.clock import Clock, chunks

_PATIENCE = 0.2
"""Seconds of search before it is worth stopping to put the jobs in order, in case the search is cut short."""


class FurnacePath(NamedTuple):
    jobs: Ints
    cost: Number
    size: Number
    """The magnitudes of its changeovers, added up."""


@dataclass(frozen=True, eq=False)
class PathSearch:
    """Jobs to run between an origin and a goal, which are None where they are free."""

    start: Array
    end: Array
    origin: Number | None
    goal: Number | None
    tariff: Tariff
    clock: Clock
    threads: int

    def paths(self) -> Iterator[tuple[FurnacePath, Number]]:
        """Good paths, each with a lower bound. The last is the best, and does not depend on the clock."""
        clock, began = self.clock, self.clock.elapsed
        walks = cheapest_walks(*self._scale(), math.inf, clock)
        # Ordering the jobs takes about as long as drawing the scale did.
        ordering = clock.elapsed - began
        due = min(clock.elapsed + 10 * ordering + _PATIENCE, clock.limit - 2 * ordering)
        for walk in walks:
            if clock.elapsed > due and walk.bound < walk.cost:
                yield self._along(walk), walk.bound
                due = clock.elapsed + max(clock.elapsed - began, _PATIENCE)
        best = self._along(walk)
        yield best, walk.cost
        # A walk may idle before its first job and after its last, which only a negative rate rewards.
        if not self.tariff.nonnegative and walk.cost < (cutoff := undercut(best.cost, best.size)):
            yield from ((path, walk.cost) for path in self._improvements(cutoff))

    def _scale(self) -> tuple[TemperatureScale, Links]:
        return scale_of(self.start, self.end, self.origin, self.goal, self.tariff, self.clock)

    def _along(self, walk: Walk) -> FurnacePath:
        """A path that follows a walk. Without negative rates it costs no more, since it omits any idling."""
        first, last = walk.jobs
        pinned = {}
        if not self.tariff.nonnegative and (
            first != last or self.origin is not None or self.goal is not None
        ):
            pinned = {"first": first} if self.origin is None else {}
            pinned |= {"last": last} if self.goal is None else {}
        search = self._pinned(**pinned)
        origin = self.start[first].item() if search.origin is None else search.origin
        goal = self.end[last].item() if search.goal is None else search.goal
        return self._restored(search._between(origin, goal), **pinned)

    def _between(self, origin: Number, goal: Number) -> FurnacePath:
        """The best order from this origin to this goal, charged only for the ends that are not free."""
        start, end, change = self.start, self.end, self.tariff.change
        tour = best_cycle(start, end, origin, goal, self.tariff, self.clock, self.threads).jobs
        jobs = np.roll(tour, -int(tour.argmax()))[1:]
        cost = size = start.dtype.type().item()
        for legs in self._legs(jobs) if len(jobs) else [change(np.array([origin]), np.array([goal]))]:
            cost, size = cost + legs.sum().item(), size + abs(legs).sum().item()
        return FurnacePath(jobs, cost, size)

    def _legs(self, jobs: Ints) -> Iterator[Array]:
        if self.origin is not None:
            yield self.tariff.change(np.array([self.origin]), self.start[jobs[:1]])
        for part in chunks(len(jobs) - 1, self.clock):
            yield self.tariff.change(self.end.take(jobs[part]), self.start.take(jobs[1:][part]))
        if self.goal is not None:
            yield self.tariff.change(self.end[jobs[-1:]], np.array([self.goal]))

    def _pinned(self, first: int | None = None, last: int | None = None) -> "PathSearch":
        """The search for the other jobs, once these are set at the free ends."""
        pinned = [job for job in (first, last) if job is not None]
        if not pinned:
            return self
        origin = self.origin if first is None else self.end[first].item()
        goal = self.goal if last is None else self.start[last].item()
        start, end = np.delete(self.start, pinned), np.delete(self.end, pinned)
        return replace(self, start=start, end=end, origin=origin, goal=goal)

    def _restored(self, path: FurnacePath, first: int | None = None, last: int | None = None) -> FurnacePath:
        """A path of `_pinned(first, last)`, with those jobs put back."""
        head, tail = (np.array([] if job is None else [job], np.int64) for job in (first, last))
        jobs = path.jobs
        for pinned in sorted([*head, *tail]):
            jobs = jobs + (jobs >= pinned)
        return path._replace(jobs=np.concatenate([head, jobs, tail]))

    def _improvements(self, cutoff: Number) -> Iterator[FurnacePath]:
        """Ever better paths below `cutoff`, found by pinning each job at which a cheaper walk ends."""
        if self.origin is not None and self.goal is not None:
            path = self._between(self.origin, self.goal)
            yield from [path] if path.cost < cutoff else []
            return
        (scale, links), pins_last = self._scale(), self.goal is None
        while cheapest := deque(cheapest_walks(scale, links, cutoff, self.clock), maxlen=1):
            (scale.may_stop if pins_last else scale.may_begin)[cheapest[0].points[pins_last]] = False
            pinned = {"last" if pins_last else "first": cheapest[0].jobs[pins_last]}
            for path in self._pinned(**pinned)._improvements(cutoff):
                cutoff = undercut(path.cost, path.size)
                yield self._restored(path, **pinned)
