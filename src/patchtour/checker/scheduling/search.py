"""A plain layered search for a plan of a `DecisionInstance`.

A *label* is a partial plan: the jobs done, the line that is being filled, its last job, the time and the
value so far. A step adds a job or ends the line. A label is dropped only if no plan below the cutoff can
follow from it, or if another with the same jobs, line and class of last job is no later and no dearer.
"""

from typing import Any, NamedTuple

import numpy as np

from patchtour.checker.rejected import Rejected, integers, require
from patchtour.checker.scheduling.bounds import NO_WAY, PathBound, WalkBound
from patchtour.checker.scheduling.crossings import Crossings
from patchtour.checker.scheduling.windows import MOST_SPEED, exchangeable, implied, interchangeable
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.scheduling import DynamicProgram
from patchtour.model.numbers import CEILING, Array, Ints
from patchtour.model.workload.decision import DecisionInstance

_MOST_LABELS = 2**31
_CELLS_AT_ONCE = 1 << 19
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class PartialPlans(NamedTuple):
    done: Array
    """A bit for each job, in words of 64."""
    line: Ints
    job: Ints
    time: Ints
    lateness: Ints
    cost: Ints

    def at(self, rows: Array | slice) -> "PartialPlans":
        return PartialPlans(*(field[rows] for field in self))


def refute(instance: DecisionInstance, certificate: Certificate | None) -> None:
    """Raise unless the instance has no plan."""
    if not isinstance(certificate, DynamicProgram):
        raise Rejected("there is no certificate for what it claims")
    allowed = int(integers([certificate.labels], "limits", 0, _MOST_LABELS)[0])
    instance = instance.finer(int(integers([certificate.scale], "scales", 1, instance.largest_scale)[0]))
    search = Replay(instance, certificate)
    zero = np.zeros(1, dtype=np.int64)
    labels = PartialPlans(
        _packed(np.zeros((1, instance.size), dtype=bool)), zero, zero + instance.size, zero, zero, zero
    )
    at_once = _CELLS_AT_ONCE // instance.size
    for _ in range(instance.size + instance.lines):
        parts = [
            part
            for low in range(0, len(labels.time), at_once)
            for part in search.extended(labels.at(slice(low, low + at_once)))
        ]
        if not sum(len(part.time) for part in parts):
            return
        labels = search.undominated(PartialPlans(*map(np.concatenate, zip(*parts, strict=True))))
        allowed -= len(labels.time)
        require(allowed >= 0, "the certificate does not rule out another plan within the work that it states")
    raise Rejected("there is a plan that the certificate says there is not")


class Replay:
    def __init__(self, instance: DecisionInstance, certificate: DynamicProgram) -> None:
        size = instance.size
        self._instance, self._known = instance, (known := implied(instance))
        self._speeds = integers(certificate.speeds, "speeds", 1, MOST_SPEED, instance.lines)
        require(
            int(self._speeds.sum()) * int(abs(instance.deadline).max()) <= 2 * CEILING,
            "the speeds could overflow",
        )
        self._crossings = Crossings(instance, known, certificate)
        self._paths = PathBound(
            instance, known, self._crossings.cost, certificate.leaving, certificate.groups
        )
        groups = self._paths.groups
        self._milestones, self._is_due = (part[: None if groups.any() else 0] for part in instance.milestones)
        if len(self._milestones):
            self._times = PathBound(instance, known, known.lapse, 0 * groups, groups)
        self._walks = (
            WalkBound(instance, known, certificate)
            if integers([certificate.step], "periods", 0, CEILING)[0]
            else None
        )
        self._own_bit, self._earlier = _packed(np.eye(size, dtype=bool)), _packed(known.before.T)
        self._sooner_twins = _packed(exchangeable(instance).T)
        self._members = _packed(self._paths.groups == np.arange(self._paths.groups.max() + 1)[:, None])
        self._product = np.append(interchangeable(instance), -1)
        # The least work that each job needs on the lines from each one on.
        room = CEILING // (size + 1)
        least = np.where(known.live, known.lapse, room)[:, :, :size].min(axis=1).clip(max=room // MOST_SPEED)
        possible = known.live[:, :, :size].any(axis=1)
        self._work = np.minimum.accumulate(np.where(possible, least * self._speeds[:, None], room)[::-1])[
            ::-1
        ]
        self._by_deadline = known.latest.argsort()
        # On one line: for each job, the others by the time from which they are out of its reach.
        reach = known.latest - known.shortest if instance.lines == 1 else np.full((size, size), CEILING)
        np.fill_diagonal(reach, CEILING)
        order = reach.argsort(axis=1)
        self._reach = np.take_along_axis(reach, order, axis=1)
        self._out_of_reach = np.bitwise_or.accumulate(self._own_bit[order], axis=1)

    def extended(self, labels: PartialPlans) -> list[PartialPlans]:
        """The labels that follow from these, and that no bound rules out."""
        instance, known, size = self._instance, self._known, self._instance.size
        left = ~np.unpackbits(labels.done.view(np.uint8), axis=1, count=size, bitorder="little").view(bool)
        fits = self._has_capacity(labels, left)
        labels, left = labels.at(fits), left[fits]
        prices = (
            left @ self._paths.prices,
            left @ self._walks.prices if self._walks else np.zeros(len(left), dtype=np.int64),
        )
        groups: Any = sum(
            (~_within(members, labels.done)).astype(np.int64) << group
            for group, members in enumerate(self._members)
        )
        found = [self._ended(labels, left, groups, prices)]
        heads, rows = np.nonzero((left & known.live[labels.line, labels.job, :size]).T)
        keep = _within(self._earlier[heads], labels.done[rows])
        if self._sooner_twins.any():
            may_exchange = (labels.line == instance.lines - 1) & (labels.time >= instance.release.max())
            keep &= ~may_exchange[rows] | _within(self._sooner_twins[heads], labels.done[rows])
        heads, rows = heads[keep], rows[keep]
        done, line, tails, time, lateness, cost = labels.at(rows)
        time = np.maximum(time + known.lapse[line, tails, heads], known.ready[line, tails, heads])
        lateness = lateness + instance.weight[heads] * np.maximum(
            np.minimum(time, known.latest[heads]) - instance.due[heads], 0
        )
        new = PartialPlans(
            done | self._own_bit[heads], line, heads, time, lateness, cost + instance.cost[line, tails, heads]
        )
        group = self._paths.groups[heads]
        groups_left = groups[rows] & ~(_within(self._members[group], new.done).astype(np.int64) << group)
        rest = (
            self._crossings.owed(left, rows, heads)
            + prices[0][rows]
            - self._paths.prices[heads]
            + self._paths.leaving[heads]
            + self._paths.table[line, group, groups_left]
        )
        keep = np.flatnonzero((time <= known.latest[heads]) & self._is_below(new, rest, None))
        keep = keep[self._meets_milestones(new.at(keep), rest[keep], left, rows[keep])]
        new, rest, rows = new.at(keep), rest[keep], rows[keep]
        keep = self._reaches_the_rest(new)
        if walks := self._walks:
            memory = sum(
                (~left[rows, jobs[new.job]]).astype(np.int64) << at for at, jobs in enumerate(walks.memory.T)
            )
            walk = walks.table[walks.offset[new.line, new.job] + new.time // walks.step, memory]
            earned = prices[1][rows] - walks.prices[new.job] + walks.from_start[new.line + 1]
            keep &= (walk < NO_WAY) & self._is_below(new, rest, walks.in_value(walk + earned))
        return [*found, new.at(keep)]

    def _ended(
        self, labels: PartialPlans, left: Array, groups: Ints, prices: tuple[Ints, Ints]
    ) -> PartialPlans:
        """The labels in which the line ends here. The last line ends only when every job is done."""
        instance, size, walks = self._instance, self._instance.size, self._walks
        rows = np.flatnonzero(
            self._known.live[labels.line, labels.job, size]
            & ((labels.line < instance.lines - 1) | ~left.any(axis=1))
        )
        done, line, job, time, lateness, cost = labels.at(rows)
        new = PartialPlans(
            done, line + 1, 0 * job + size, 0 * time, lateness, cost + instance.cost[line, job, size]
        )
        rest = prices[0][rows] + self._paths.table[new.line, -1, groups[rows]]
        return new.at(
            self._is_below(
                new, rest, walks.in_value(prices[1][rows] + walks.from_start[new.line]) if walks else None
            )
        )

    def _is_below(self, labels: PartialPlans, cost_left: Ints, leading_left: Ints | None) -> Array:
        """Whether a value below the cutoff is possible, given bounds on the cost and the leading part."""
        first, second = self._instance.cutoff
        cost = labels.cost + cost_left
        if self._instance.cost_leads:
            left = cost_left if leading_left is None else np.maximum(cost_left, leading_left)
            return np.asarray((labels.lateness + labels.cost + left < first) & (cost < CEILING // 2))
        lateness = labels.lateness + (0 if leading_left is None else np.maximum(leading_left, 0))
        return np.asarray(
            ((lateness < first) | ((lateness == first) & (cost < second))) & (cost < CEILING // 2)
        )

    def _has_capacity(self, labels: PartialPlans, left: Array) -> Array:
        """Whether the lines have time, before each deadline, for the jobs that are left and due by then."""
        fits, order, speeds = np.ones(len(left), dtype=bool), self._by_deadline, self._speeds
        deadlines = self._known.latest[order]
        for line in np.unique(labels.line).tolist():
            rows = np.flatnonzero(labels.line == line)
            due = left[rows][:, order]
            needed = (due * self._work[line, order]).cumsum(axis=1)
            capacity = (
                speeds[line] * np.maximum(deadlines - labels.time[rows, None], 0)
                + speeds[line + 1 :].sum() * deadlines
            )
            fits[rows] = ~(due & (needed > capacity)).any(axis=1)
        return fits

    def _meets_milestones(self, labels: PartialPlans, cost_left: Ints, left: Array, parents: Ints) -> Ints:
        """The labels that survive timing the jobs due by each milestone, with a path through their groups.

        Until those are done, some job is overdue. That is counted up to the next milestone.
        """
        instance, keep, groups = self._instance, np.arange(len(parents)), self._paths.groups
        weight = int(instance.weight[instance.weight > 0].min()) if instance.weight.any() else 0
        late, ends = np.zeros(len(keep), dtype=np.int64), [*self._milestones[1:], instance.deadline.max()]
        for is_due, milestone, end in zip(self._is_due, self._milestones, ends, strict=False):
            job, rows, due = labels.job[keep], parents[keep], left[:, is_due]
            needed = (due @ self._times.prices[is_due])[rows] - is_due[job] * self._times.prices[job]
            sets = np.bitwise_or.reduce(due * (1 << groups[is_due]).astype(np.int32), axis=1)[rows]
            over = (
                labels.time[keep]
                + needed
                + self._times.table[0, groups[job], sets & ~(1 << groups[job])]
                - milestone
            )
            over *= np.count_nonzero(due, axis=1)[rows] > is_due[job]
            late[keep] += weight * over.clip(0, max(end - milestone, 0))
            keep = keep if weight else keep[over <= 0]
        if not weight:
            return keep
        return np.flatnonzero(
            self._is_below(labels._replace(lateness=labels.lateness + late), cost_left, None)
        )

    def _reaches_the_rest(self, labels: PartialPlans) -> Array:
        """Whether each job that is left can still be finished in time. The labels are sorted by their job."""
        keep = np.ones(len(labels.job), dtype=bool)
        jobs, firsts = np.unique(labels.job, return_index=True)
        for job, low, high in zip(
            jobs.tolist(), firsts.tolist(), [*firsts.tolist()[1:], len(keep)], strict=False
        ):
            count = self._reach[job].searchsorted(labels.time[low:high])
            keep[low:high] = (count == 0) | _within(self._out_of_reach[job, count - 1], labels.done[low:high])
        return keep

    def undominated(self, labels: PartialPlans) -> PartialPlans:
        """Sorting only suggests which label dominates which. Each case is then confirmed in full."""
        state = np.column_stack(
            [labels.done, (self._product[labels.job] * self._instance.lines + labels.line).astype(np.uint64)]
        )
        hashed = np.zeros(len(state), dtype=np.uint64)
        for word in state.T:
            hashed = (hashed ^ hashed >> np.uint64(29) ^ word) * _MIXER
        leading, tie = (
            (labels.lateness + labels.cost, 0 * labels.cost)
            if self._instance.cost_leads
            else (labels.lateness, labels.cost)
        )
        group, time, tied = _ranks(hashed.view(np.int64) >> 1), _ranks(labels.time), _ranks(tie)
        value = _ranks(_ranks(leading) * (tied.max() + 1) + tied)
        span = int(time.max()) + 1, int(value.max()) + 1
        fits = (int(group.max()) + 1) * span[0] * span[1] < 2**63
        order = (
            ((group * span[0] + time) * span[1] + value).argsort()
            if fits
            else np.lexsort((value, time, group))
        )
        record = np.minimum.accumulate((value - group * span[1])[order])
        rival = order[
            np.maximum.accumulate(np.where(np.diff(record, prepend=record[0] + 1), np.arange(len(order)), 0))
        ]
        own, rival = order[rival != order], rival[rival != order]
        no_dearer = (leading[rival] < leading[own]) | (
            (leading[rival] == leading[own]) & (tie[rival] <= tie[own])
        )
        keep = np.ones(len(order), dtype=bool)
        keep[own] = ~(
            no_dearer & (labels.time[rival] <= labels.time[own]) & (state[rival] == state[own]).all(axis=1)
        )
        return labels.at(keep)


def _ranks(values: Ints) -> Ints:
    """Small numbers in the same order."""
    low, high = int(values.min()), int(values.max())
    return values - low if high - low < 2**18 else np.unique(values, return_inverse=True)[1]


def _packed(members: Array) -> Array:
    padded = np.pad(members, ((0, 0), (0, -members.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.uint64)


def _within(sets: Array, done: Array) -> Array:
    missing = sets & ~done
    return np.asarray(missing[:, 0] == 0 if missing.shape[1] == 1 else ~missing.any(axis=1))
