"""A plain search for a plan that answers a `Question`, in layers of partial plans.

A step adds a job to the line that is being filled, or ends that line. A label is dropped only if no plan
below the cutoff can follow from it, or if another one dominates it.
"""

from typing import NamedTuple

import numpy as np

from patchtour.checker.rejected import Rejected, integers, require
from patchtour.checker.scheduling.bounds import NO_WAY, PathBound, WalkBound
from patchtour.checker.scheduling.crossings import Crossings
from patchtour.checker.scheduling.deadlines import TimeLeft
from patchtour.checker.scheduling.labels import PartialPlans, joined, packed, undominated, within
from patchtour.checker.scheduling.questions import Question
from patchtour.checker.scheduling.windows import exchangeable, implied, interchangeable
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.scheduling import DynamicProgram
from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints

LAYER_BYTES = 128_000_000
"""A certificate that needs a larger layer is rejected. The solver's own layers take at most 90 MB."""
_MOST_LABELS = 2**31
_CELLS_AT_ONCE = 1 << 19


def refute(question: Question, certificate: Certificate | None) -> None:
    """Raise unless the answer to the question is no."""
    if not isinstance(certificate, DynamicProgram):
        raise Rejected("there is no certificate for what it claims")
    allowed = int(integers([certificate.labels], "limits", 0, _MOST_LABELS)[0])
    scale = int(integers([certificate.scale], "scales", 1, question.largest_scale)[0])
    search = Replay(question.finer(scale), certificate)
    labels = search.empty_plan()
    for _ in range(question.size + question.lines):
        labels = search.next_layer(labels)
        if not len(labels.job):
            return
        allowed -= len(labels.job)
        require(allowed >= 0, "the certificate does not rule out another plan within the work that it states")
    raise Rejected("there is a plan that the certificate says there is not")


class _Parents(NamedTuple):
    """Some labels, and sums over the jobs that each has left."""

    labels: PartialPlans
    left: Array
    """A flag for each job."""
    groups: Ints
    """A bit for each group that has a job left."""
    path_prices: Ints
    walk_prices: Ints


class Replay:
    def __init__(self, question: Question, certificate: DynamicProgram) -> None:
        self._question = question
        self._known = known = implied(question)
        self._crossings = Crossings(question, known, certificate)
        self._paths = PathBound(
            question, known, self._crossings.cost, certificate.leaving, certificate.groups
        )
        self._time_left = TimeLeft(question, known, certificate.speeds, self._paths.groups)
        has_walks = integers([certificate.step], "periods", 0, CEILING)[0] > 0
        self._walks = WalkBound(question, known, certificate) if has_walks else None

        self._own_bit = packed(np.eye(question.size, dtype=bool))
        self._predecessors = packed(known.before.T)
        self._sooner_twins = packed(exchangeable(question).T)
        groups = self._paths.groups
        self._members = packed(groups == np.arange(groups.max() + 1)[:, None])
        self._class = np.append(interchangeable(question), -1)
        # One more line stands for the end of the plan.
        self._starts = np.array([*(hours.start for hours in question.hours), 0])
        self._since_clean = np.array([each.since if each else 0 for each in (*question.cleaning, None)])

    def empty_plan(self) -> PartialPlans:
        size, zero = self._question.size, np.zeros(1, dtype=np.int64)
        done = packed(np.zeros((1, size), dtype=bool))
        return PartialPlans(done, zero, zero + size, self._starts[:1], self._since_clean[:1], zero, zero)

    def next_layer(self, labels: PartialPlans) -> PartialPlans:
        at_once = _CELLS_AT_ONCE // max(self._question.size, self._crossings.count // 4)
        parts: list[PartialPlans] = []
        unsifted = 0
        for low in range(0, len(labels.job), at_once):
            parents = self._parents(labels.at(slice(low, low + at_once)))
            for children in self._after_the_line(parents), self._after_a_job(parents):
                parts.append(children)
                unsifted += children.size_in_bytes
            if unsifted > LAYER_BYTES // 2 or low + at_once >= len(labels.job):
                parts, unsifted = [self._sifted(joined(parts))], 0
        return parts[0]

    def _sifted(self, labels: PartialPlans) -> PartialPlans:
        kind = self._class[labels.job] * (self._question.lines + 1) + labels.line
        labels = undominated(labels, kind, self._question.cost_leads)
        require(
            labels.size_in_bytes <= LAYER_BYTES, "the certificate needs more memory than a proof may take"
        )
        return labels

    def _parents(self, labels: PartialPlans) -> _Parents:
        bits = np.unpackbits(labels.done.view(np.uint8), axis=1, count=self._question.size, bitorder="little")
        left = ~bits.view(bool)
        fits = self._time_left.has_capacity(labels.line, self._worked(labels), left)
        labels, left = labels.at(fits), left[fits]
        groups = np.zeros(len(left), dtype=np.int64)
        for group, members in enumerate(self._members):
            groups |= (~within(members, labels.done)).astype(np.int64) << group
        walk_prices = left @ self._walks.prices if self._walks else 0 * groups
        return _Parents(labels, left, groups, left @ self._paths.prices, walk_prices)

    def _after_the_line(self, parents: _Parents) -> PartialPlans:
        """The labels in which the line ends. The last line ends only when every job is done."""
        question, labels, end = self._question, parents.labels, self._question.size
        may_end = (labels.line < question.lines - 1) | ~parents.left.any(axis=1)
        rows = np.flatnonzero(may_end & self._known.live[labels.line, labels.job, end])
        old = labels.at(rows)
        line = old.line + 1
        cost = old.cost + question.cost[old.line, old.job, end]
        new = PartialPlans(
            old.done,
            line,
            np.full_like(line, end),
            self._starts[line],
            self._since_clean[line],
            old.lateness,
            cost,
        )
        cost_left = parents.path_prices[rows] + self._paths.table[line, -1, parents.groups[rows]]
        walks = self._walks
        walk = walks.in_value(parents.walk_prices[rows] + walks.from_start[line]) if walks else None
        return new.at(self._is_below(new, cost_left, walk))

    def _after_a_job(self, parents: _Parents) -> PartialPlans:
        """The labels that add one job, and that no bound rules out. They are sorted by that job."""
        rows, jobs, is_cleaned = self._steps(parents)
        new, worked = self._timed(parents.labels.at(rows), jobs, is_cleaned)
        cost_left = self._cost_left(parents, rows, new)

        is_in_time = (worked <= self._known.latest[new.line, jobs]) & (
            new.time <= self._question.deadline[jobs]
        )
        keep = np.flatnonzero(is_in_time & self._is_below(new, cost_left, None))
        new, rows, worked, cost_left = new.at(keep), rows[keep], worked[keep], cost_left[keep]

        overdue = self._time_left.overdue(new.job, worked, parents.left, rows)
        keep = np.flatnonzero(self._is_below(new._replace(lateness=new.lateness + overdue), cost_left, None))
        keep = keep[overdue[keep] < CEILING]
        new, rows, worked, cost_left = new.at(keep), rows[keep], worked[keep], cost_left[keep]

        is_kept = self._time_left.reaches_the_rest(new, worked)
        if walks := self._walks:
            memory = np.zeros(len(rows), dtype=np.int64)
            for bit, remembered in enumerate(walks.memory.T):
                memory |= (~parents.left[rows, remembered[new.job]]).astype(np.int64) << bit
            walk = walks.table[walks.offset[new.line, new.job] + worked // walks.step, memory]
            earned = parents.walk_prices[rows] - walks.prices[new.job] + walks.from_start[new.line + 1]
            is_kept &= (walk < NO_WAY) & self._is_below(new, cost_left, walks.in_value(walk + earned))
        return new.at(is_kept)

    def _steps(self, parents: _Parents) -> tuple[Ints, Ints, Array]:
        """Each parent's row, a job that may come next, and whether the line is cleaned before it."""
        question, labels = self._question, parents.labels
        jobs, rows = np.nonzero((parents.left & self._known.live[labels.line, labels.job, :-1]).T)
        is_ready = within(self._predecessors[jobs], labels.done[rows])
        if self._sooner_twins.any():
            may_exchange = (labels.line == question.lines - 1) & (labels.time >= question.release.max())
            is_ready &= ~may_exchange[rows] | within(self._sooner_twins[jobs], labels.done[rows])
        jobs, rows = jobs[is_ready], rows[is_ready]
        if not any(question.cleaning):
            return rows, jobs, np.zeros(len(rows), dtype=bool)
        line, since = labels.line[rows], labels.since_clean[rows]
        limits = np.array([each.every if each else FORBIDDEN for each in question.cleaning])
        # A clean is of no use on a line that has not run since the last one.
        options = np.column_stack([since + question.run[line, jobs] <= limits[line], since > 0])
        step, is_cleaned = np.nonzero(options)
        return rows[step], jobs[step], is_cleaned > 0

    def _timed(self, old: PartialPlans, jobs: Ints, is_cleaned: Array) -> tuple[PartialPlans, Ints]:
        """The labels after those steps, and their working times."""
        question, arcs = self._question, (old.line, old.job, jobs)
        stop, run, cost = question.setup[arcs], question.run[old.line, jobs], old.cost + question.cost[arcs]
        since_clean = old.since_clean
        if any(question.cleaning):
            clean_time = np.array([each.time if each else 0 for each in question.cleaning])[old.line]
            is_counted = np.array([each is not None for each in question.cleaning])[old.line]
            stop = np.where(is_cleaned, np.maximum(stop, clean_time), stop)
            since_clean = np.where(is_cleaned, 0, since_clean) + run * is_counted
        if question.clean_cost is not None:
            cost += question.clean_cost[arcs] * is_cleaned

        least = self._known.ready[arcs]
        time = np.maximum(old.time + stop, question.release[jobs]) + run
        time = np.maximum(time, least + self._starts[old.line])
        for line, hours in enumerate(question.hours):
            if hours.has_breaks and len(own := np.flatnonzero(old.line == line)):
                ready = np.maximum(hours.ends(old.time[own], stop[own]), question.release[jobs[own]])
                finish = hours.ends(ready, run[own], question.pausable[jobs[own]])
                time[own] = np.maximum(finish, hours.moment(least[own]))

        # A label that misses its deadline is dropped. The minimum keeps its lateness from overflowing.
        late = np.maximum(np.minimum(time, question.deadline[jobs]) - question.due[jobs], 0)
        lateness = old.lateness + question.weight[jobs] * late
        new = PartialPlans(old.done | self._own_bit[jobs], old.line, jobs, time, since_clean, lateness, cost)
        return new, self._worked(new)

    def _worked(self, labels: PartialPlans) -> Ints:
        worked: Ints = labels.time - self._starts[labels.line]
        for line, hours in enumerate(self._question.hours):
            if hours.has_breaks:
                worked[labels.line == line] = hours.worked(labels.time[labels.line == line])
        return worked

    def _cost_left(self, parents: _Parents, rows: Ints, new: PartialPlans) -> Ints:
        """The prices of the cuts and the jobs that are left, and a path through those jobs' groups."""
        paths, group = self._paths, self._paths.groups[new.job]
        is_group_done = within(self._members[group], new.done)
        groups_left = parents.groups[rows] & ~(is_group_done.astype(np.int64) << group)
        prices = parents.path_prices[rows] - paths.prices[new.job] + paths.leaving[new.job]
        owed = self._crossings.owed(parents.left, rows, new.job)
        return np.asarray(owed + prices + paths.table[new.line, group, groups_left])

    def _is_below(self, labels: PartialPlans, cost_left: Ints, leading_left: Ints | None) -> Array:
        """Whether a value below the cutoff is possible, given bounds on the cost and the leading part."""
        first, second = self._question.cutoff
        cost = labels.cost + cost_left
        can_be_completed = cost < CEILING // 2
        if self._question.cost_leads:
            left = cost_left if leading_left is None else np.maximum(cost_left, leading_left)
            return np.asarray(can_be_completed & (labels.lateness + labels.cost + left < first))
        lateness = labels.lateness + (0 if leading_left is None else np.maximum(leading_left, 0))
        return np.asarray(can_be_completed & ((lateness < first) | ((lateness == first) & (cost < second))))
