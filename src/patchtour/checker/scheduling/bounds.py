"""Two lower bounds on what is left of a plan, each built from a certificate's numbers."""

import numpy as np

from patchtour.checker.rejected import integers, require
from patchtour.checker.scheduling.questions import Question
from patchtour.checker.scheduling.windows import Implied
from patchtour.model.certificates.scheduling import (
    LONGEST_LEG,
    MOST_GROUP_SETS,
    MOST_MEMORY,
    MOST_PERIODS,
    MOST_WALK_STATES,
    DynamicProgram,
)
from patchtour.model.numbers import CEILING, Array, Ints

NO_WAY = 2**58
"""A walk that cannot be completed."""
_CELLS_AT_ONCE = 1 << 21


class PathBound:
    """The cost or the time that is left: the jobs' prices, plus the cheapest paths through their groups.

    What a changeover costs above the prices at its ends is never negative, so a path that takes the shortest
    way between groups, and enters each once, costs no more than the plan does.
    """

    def __init__(self, question: Question, known: Implied, cost: Ints, leaving: Ints, groups: Ints) -> None:
        size, room = question.size, CEILING // (4 * (question.size + question.lines))
        self.leaving = np.append(integers(leaving, "prices", -room, room, size), 0)
        self.groups = integers(groups, "groups", 0, 24, size)
        count = int(self.groups.max()) + 1
        require(question.lines * count << count <= MOST_GROUP_SETS, "there are too many groups")
        reduced = np.where(known.live, cost - self.leaving[:, None], CEILING)
        entering = reduced[:, :, :size].min(axis=(0, 1)).clip(max=room)
        self.prices = self.leaving[:size] + entering
        reduced = np.where(known.live, reduced - np.append(entering, 0), CEILING)
        members = [np.flatnonzero(self.groups == group) for group in range(count)]
        sets = np.arange(1 << count)
        sizes = sum(sets >> group & 1 for group in range(count))
        self.table = np.empty((question.lines + 1, count + 1, 1 << count), dtype=np.int64)
        """By line, the group that it is in or else its start, and the set of groups that are left."""
        self.table[-1] = np.where(sets, CEILING, 0)
        for line in reversed(range(question.lines)):
            into = np.array([reduced[line][:, jobs].min(axis=1, initial=CEILING) for jobs in members]).T
            between = np.array([*(into[jobs].min(axis=0, initial=CEILING) for jobs in members), into[size]])
            between[range(count), range(count)] = 0
            for group in range(count):
                between = np.minimum(between, between[:, group, None] + between[group])
            paths, later = self.table[line], self.table[line + 1, count]
            closing = reduced[line, :size, size].min()
            paths[:] = np.minimum(later + closing, CEILING)
            paths[count] = later + min(closing, 0)
            for left in range(1, count + 1):
                layer = sets[sizes == left]
                best = paths[:, layer]
                for group in range(count):
                    onward = np.where(layer >> group & 1, paths[group, layer ^ 1 << group], CEILING)
                    np.minimum(best, between[:, group, None] + onward, out=best)
                paths[:, layer] = best


class WalkBound:
    """The ng-walk relaxation: a line may skip and repeat jobs, and earns a job's price each time it runs it.

    Time goes in whole periods, rounded down. At each job a walk remembers which of a few others it has run,
    and does not repeat those. Every plan is such a walk on each line, and earns every price once.
    """

    def __init__(self, question: Question, known: Implied, certificate: DynamicProgram) -> None:
        size = question.size
        self.step = int(integers([certificate.step], "periods", 1, CEILING)[0])
        self.shift = int(integers([certificate.shift], "shifts", -20, 60)[0])
        self.prices = integers(certificate.prices, "prices", -LONGEST_LEG, LONGEST_LEG, size)
        memory = integers(certificate.memory, "remembered jobs", 0, size - 1)
        self.bits = len(memory) // size
        require(self.bits * size == len(memory) and self.bits <= MOST_MEMORY, "the memories are not valid")
        self.memory = memory.reshape(size, self.bits)
        self.low, self._high = known.earliest // self.step, known.latest // self.step
        widths = (self._high + 1 - self.low).clip(0, MOST_WALK_STATES + 1) * known.live[:, :, :size].any(
            axis=1
        )
        require(int(widths.sum()) << self.bits <= MOST_WALK_STATES, "the relaxation has too many states")
        self.offset = widths.cumsum().reshape(widths.shape) - widths - self.low
        self.table = np.full((widths.sum(), 1 << self.bits), NO_WAY)
        """At `offset[line, job] + period`, by memory: the least that the rest of a walk adds."""
        self._question, self._known, self._widths = question, known, widths
        self._legs = self._in_unit(np.where(known.live, question.cost, 0) * question.cost_leads)
        starts = [self._fill(line) for line in range(question.lines)]
        self.from_start = np.append(np.cumsum(starts[::-1])[::-1], 0)
        """What the lines from each one on add at least."""

    def _in_unit(self, values: Ints) -> Ints:
        scaled = (
            values >> self.shift
            if self.shift >= 0
            else values.clip(-2 * LONGEST_LEG, LONGEST_LEG) << -self.shift
        )
        require(scaled.min(initial=0) >= -LONGEST_LEG, "the relaxation's unit is too small")
        return np.asarray(np.minimum(scaled, LONGEST_LEG))

    def in_value(self, bound: Ints) -> Ints:
        if self.shift < 0:
            return -(-bound >> -self.shift)
        return np.where(
            bound < -(CEILING >> self.shift),
            -2 * CEILING,
            np.minimum(bound, CEILING >> self.shift).clip(-(CEILING >> self.shift)) << self.shift,
        )

    def _arrivals(self, line: int, period: int, tails: Ints, heads: Ints) -> tuple[Array, Ints, Ints]:
        """Which of these arcs are in time; and for those, what they add and the rows that they lead to."""
        question, known = self._question, self._known
        arrival = np.maximum(
            period + known.lapse[line, tails, heads] // self.step,
            known.ready[line, tails, heads] // self.step,
        )
        in_time = arrival <= self._high[line, heads]
        tails, heads, arrival = tails[in_time], heads[in_time], arrival[in_time]
        added = self._legs[line, tails, heads] - self.prices[heads]
        if question.weight.any():
            finish = question.hours[line].moment(np.maximum(arrival * self.step, known.earliest[line, heads]))
            added += self._in_unit(question.weight[heads] * np.maximum(finish - question.due[heads], 0))
        return in_time, added, self.offset[line, heads] + arrival

    def _fill(self, line: int) -> int:
        size, live, used = self._question.size, self._known.live[line], self._widths[line] > 0
        tails, heads = np.nonzero(live[:size, :size] & used & used[:, None])
        onward, barred = self._memories(tails, heads)
        depends = barred.any(axis=1) | (onward != onward[:, :1]).any(axis=1)
        instant = self._known.lapse[line, tails, heads] < self.step
        passes = 1 + _longest_run(size, tails[instant], heads[instant])
        closing = np.where(live[:size, size], self._legs[line, :size, size], NO_WAY)
        low, high = self.low[line], np.where(used, self._high[line], -1)
        require((high - low).max() < MOST_PERIODS, "the relaxation has too many periods")
        periods = np.unique(np.concatenate([np.arange(low[job], high[job] + 1) for job in range(size)]))
        require(
            len(periods) * passes * self._question.lines <= MOST_PERIODS,
            "the relaxation has too many periods",
        )
        for period in periods[::-1].tolist():
            is_open = (low <= period) & (period <= high)
            self.table[self.offset[line, is_open] + period] = closing[is_open, None]
            for done in range(passes):
                # Later passes only follow the arcs that may stay within the period.
                is_taken = is_open[tails] & instant if done else is_open[tails]
                for columns, is_of_kind in (slice(1), ~depends), (slice(None), depends):
                    arcs = np.flatnonzero(is_taken & is_of_kind)
                    at_once = _CELLS_AT_ONCE >> self.bits
                    for some in (arcs[low : low + at_once] for low in range(0, len(arcs), at_once)):
                        memories = onward[some, columns], barred[some, columns]
                        self._follow(line, period, tails[some], heads[some], *memories)
        heads = np.flatnonzero(live[size, :size] & used)
        _, added, rows = self._arrivals(line, 0, np.full(len(heads), size), heads)
        return int((added + self.table[rows, 0]).min(initial=0))

    def _follow(self, line: int, period: int, tails: Ints, heads: Ints, onward: Array, barred: Array) -> None:
        """Lower the table at the tails of some arcs, which are sorted by their tails."""
        in_time, added, rows = self._arrivals(line, period, tails, heads)
        if not in_time.any():
            return
        tails, rest = tails[in_time], self.table[rows[:, None], onward[in_time]]
        values = np.where(barred[in_time] | (rest == NO_WAY), NO_WAY, rest + added[:, None])
        firsts = np.flatnonzero(np.diff(tails, prepend=-1))
        own = self.offset[line, tails[firsts]] + period
        self.table[own] = np.minimum(self.table[own], np.minimum.reduceat(values, firsts))

    def _memories(self, tails: Ints, heads: Ints) -> tuple[Array, Array]:
        """For each arc and memory at its tail: the memory at its head, and whether it repeats a job."""
        require(len(tails) << self.bits <= 4 * MOST_WALK_STATES, "the memories are too large")
        bit = np.zeros((len(self.memory),) * 2, dtype=np.int16)
        for at, jobs in enumerate(self.memory.T):
            bit[np.arange(len(jobs)), jobs] |= 1 << at
        onward = bit[heads, tails][:, None]
        for jobs in self.memory.T:
            onward = np.hstack([onward, onward | bit[heads, jobs[tails]][:, None]])
        return onward, (bit[tails, heads][:, None] & np.arange(1 << self.bits, dtype=np.int16)) > 0


def _longest_run(size: int, tails: Ints, heads: Ints) -> int:
    """No plan makes more of these arcs in a row: one fewer than the most jobs that they connect."""
    component = np.arange(size)
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        if component[tail] != component[head]:
            component[component == component[tail]] = component[head]
    return int(np.bincount(component).max()) - 1
