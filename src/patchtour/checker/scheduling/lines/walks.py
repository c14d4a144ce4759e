"""Whether one line has a walk whose value is below a claimed one.

A walk keeps the releases, the deadlines and the bans on twins. But at each job it forgets the bans that are
not in that job's *memory*, and so it may repeat jobs. Any memory is sound, since forgetting only adds walks.
"""

from typing import NamedTuple

import numpy as np

from patchtour.checker.rejected import require
from patchtour.checker.scheduling.lines.alone import LineAlone
from patchtour.checker.scheduling.lines.twins import twin_bans
from patchtour.model.certificates.lines import WALK_ROOM, WORD
from patchtour.model.numbers import FORBIDDEN, Array, Ints

_NEVER = 8 * WALK_ROOM
_USUAL_PERIODS = 400
_MOST_WAITING = 8_000_000
_AT_ONCE = 1 << 21

_JOB, _TIME, _VALUE, _LOW_BANS, _HIGH_BANS = range(5)
"""The rows of an array of labels. A *label* is a walk as far as some job."""


class WalkTerms(NamedTuple):
    """A walk's value is its cost and its lateness at these rates, less the prices of its jobs."""

    cost_rate: int
    lateness_rate: int
    prices: Ints
    is_allowed: Array


class LineWalks:
    """The tables have a row for each job, and a last one for the line's start."""

    def __init__(self, line: LineAlone) -> None:
        self._line, self._jobs = line, np.arange(len(line.run))
        self._run = np.where(line.run == FORBIDDEN, 0, line.run)
        bans, nodes = twin_bans(line), np.append(line.product, -1)
        cost, self._setup = line.cost[np.ix_(nodes, nodes)], line.setup[np.ix_(nodes, line.product)]
        self._can_follow, self._can_end = cost[:, :-1] != FORBIDDEN, cost[:, -1] != FORBIDDEN
        self._can_follow[:-1] &= ~bans.directly_after
        self._cost = np.where(cost == FORBIDDEN, 0, cost) + np.append(line.run_cost, 0)

        self._bit = _words(np.eye(len(line.run), dtype=bool))
        self._bans_on_entering = _words(bans.anywhere_after)
        on_leaving = np.pad(_words(bans.after_the_campaign), ((0, 0), (0, 1)))
        self._bans_on_leaving = on_leaving[:, :, None] * (nodes[:, None] != line.product)

        self._slab = min(int(line.run.min()), line.end + 1)
        """Walks that end in the same slab of time cannot extend each other."""
        self._step = max(min(self._slab, line.end // _USUAL_PERIODS), 1)

    def confirm_none_below(self, least: int, terms: WalkTerms, memory: Ints) -> None:
        line = self._line
        self._confirm_room(terms)
        least -= terms.cost_rate * line.frozen_cost + terms.lateness_rate * line.frozen_lateness
        can_follow = self._can_follow & terms.is_allowed
        legs = np.where(can_follow, terms.cost_rate * self._cost[:, :-1] - terms.prices, _NEVER)
        closing = np.where(self._can_end, terms.cost_rate * self._cost[:, -1], _NEVER)
        too_dear = least - self._table(terms, legs, closing)

        waiting = {-1: [np.array([[len(self._jobs)], [line.free_from], [0], [0], [0]])]}
        earlier, held = np.zeros((5, 0), dtype=np.int64), 1
        while waiting:
            slab = min(waiting)
            arrived = np.hstack(waiting.pop(slab))
            held -= arrived.shape[1]
            labels, earlier = self._undominated(arrived, earlier, too_dear)
            is_below = labels[_VALUE] + closing[labels[_JOB]] < least
            require(not is_below.any(), "a line has a cheaper week than the certificate says")
            for some in np.array_split(labels, 1 + labels.shape[1] * len(legs) // _AT_ONCE, axis=1):
                onward = self._extended(some, terms, legs, memory.T, too_dear)
                held += onward.shape[1]
                require(held + earlier.shape[1] <= _MOST_WAITING, "the walks need too much memory")
                slabs = onward[_TIME] // self._slab
                for later in np.unique(slabs).tolist():
                    waiting.setdefault(later, []).append(onward[:, slabs == later])

    def _confirm_room(self, terms: WalkTerms) -> None:
        line = self._line
        dearest = int(abs(self._cost).max()) + abs(line.frozen_cost)
        latest = int(line.lateness(self._jobs, line.deadline).max()) + line.frozen_lateness
        largest = max(terms.cost_rate * dearest, terms.lateness_rate * latest, int(abs(terms.prices).max()))
        most_visits = line.end // int(line.run.min())
        require(largest * (most_visits + 2) <= WALK_ROOM, "the prices could overflow")

    def _table(self, terms: WalkTerms, legs: Ints, closing: Ints) -> Ints:
        """By period and job: the least that the rest of a walk adds, with no memory and times rounded
        down."""
        line, step, size = self._line, self._step, len(self._jobs)
        periods, block = line.end // step + 1, max(self._slab // step, 1)
        finish = np.maximum(step * np.arange(periods)[:, None], line.release) + self._run
        is_in_time = terms.is_allowed & (finish <= line.deadline)
        finish = np.where(is_in_time, finish, 0)
        lateness = terms.lateness_rate * np.where(is_in_time, line.lateness(self._jobs, finish), 0)
        offsets = np.minimum(self._setup // step, periods) * size + self._jobs

        onward = np.full((periods, size + 1), _NEVER)
        on_arrival = np.full((2 * periods, size), _NEVER)
        for stop in range(periods, 0, -block):
            rows = np.arange(max(stop - block, 0), stop)
            rest = lateness[rows] + onward[finish[rows] // step, self._jobs]
            on_arrival[rows] = np.where(is_in_time[rows], np.minimum(rest, _NEVER), _NEVER)
            for row in rows.tolist():
                through = on_arrival[row:].take(offsets) + legs
                onward[row] = np.minimum(through.min(axis=1), closing)
        return onward

    def _extended(self, labels: Ints, terms: WalkTerms, legs: Ints, memory: Ints, too_dear: Ints) -> Ints:
        line, tails = self._line, labels[_JOB]
        finish = np.maximum(labels[_TIME, :, None] + self._setup[tails], line.release) + self._run
        value = labels[_VALUE, :, None] + legs[tails]
        limit = too_dear[np.minimum(finish // self._step, len(too_dear) - 1), self._jobs]
        parents, jobs = np.nonzero((finish <= line.deadline) & (value < limit) & (legs[tails] < _NEVER))
        finish, value, limit = finish[parents, jobs], value[parents, jobs], limit[parents, jobs]
        if terms.lateness_rate:
            value += terms.lateness_rate * line.lateness(jobs, finish)
        bans = labels[_LOW_BANS:, parents] | self._bans_on_leaving[:, tails[parents], jobs]
        is_banned = (bans & self._bit[:, jobs]).any(axis=0)
        bans = (bans | self._bans_on_entering[:, jobs]) & memory[:, jobs]
        return np.vstack([jobs, finish, value, bans])[:, ~is_banned & (value < limit)]

    def _undominated(self, arrived: Ints, earlier: Ints, too_dear: Ints) -> tuple[Ints, Ints]:
        """Of the labels of one slab, those to extend; and those to compare later ones with."""
        now = int(arrived[_TIME].min())
        earlier = earlier[:, earlier[_VALUE] < too_dear[now // self._step, earlier[_JOB]]]
        earlier[_TIME] = -1
        labels = np.hstack([earlier, arrived])
        labels[_LOW_BANS:] &= _words([now + self._run <= self._line.deadline])
        labels = _sieved(labels[:, np.lexsort((labels[_TIME], labels[_VALUE], labels[_JOB]))])
        return labels[:, labels[_TIME] >= 0], labels


def _sieved(labels: Ints) -> Ints:
    """Drop each label for which another of its job is no dearer, no later, and bans no further job.

    They are sorted by job and value. The cheapest dominate the most, so they are tried first.
    """
    is_untried, width = np.ones(labels.shape[1], dtype=bool), 2
    while is_untried.any():
        job, time, _, low_bans, high_bans = labels
        untried = np.flatnonzero(is_untried)
        place_in_job = np.arange(len(untried)) - job[untried].searchsorted(job[untried])
        tried = untried[place_in_job < min(width, _AT_ONCE // len(job) + 1)]
        counts = job.searchsorted(job[tried], "right") - tried - 1
        dearer = np.arange(counts.sum()) + (tried + 1 - counts.cumsum() + counts).repeat(counts)
        bans_more = low_bans[tried].repeat(counts) & ~low_bans[dearer]
        bans_more |= high_bans[tried].repeat(counts) & ~high_bans[dearer]
        stays = np.ones(len(job), dtype=bool)
        stays[dearer[(bans_more == 0) & (time[tried].repeat(counts) <= time[dearer])]] = False
        is_untried[tried] = False
        labels, is_untried, width = labels[:, stays], is_untried[stays], 4 * width
    return labels


def _words(sets: Array | list[Array]) -> Ints:
    """Rows of flags as sets of jobs: the low words, and then the high words."""
    flags = np.pad(sets, ((0, 0), (0, 2 * WORD - len(sets[0]))))
    return np.asarray((flags.reshape(-1, 2, WORD) << np.arange(WORD)).sum(axis=2).T)
