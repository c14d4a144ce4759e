"""Three tests of whether a partial plan has the time for the jobs that it has left.

All are in working time.
"""

import numpy as np

from patchtour.checker.rejected import integers, require
from patchtour.checker.scheduling.bounds import PathBound
from patchtour.checker.scheduling.labels import PartialPlans, packed, within
from patchtour.checker.scheduling.questions import Question
from patchtour.checker.scheduling.windows import Implied
from patchtour.model.certificates.scheduling import MOST_SPEED
from patchtour.model.numbers import CEILING, Array, Ints


class TimeLeft:
    def __init__(self, question: Question, known: Implied, speeds: Ints, groups: Ints) -> None:
        size = question.size
        self._question, self._latest, self._groups = question, known.latest, groups
        self._speeds = integers(speeds, "speeds", 1, MOST_SPEED, question.lines)
        most_capacity = int(self._speeds.sum()) * int(abs(question.deadline).max())
        require(most_capacity <= 2 * CEILING, "the speeds could overflow")

        unable = CEILING // (size + 1)
        least = (
            np.where(known.live, known.lapse, unable)[:, :, :size].min(axis=1).clip(max=unable // MOST_SPEED)
        )
        work = np.where(known.live[:, :, :size].any(axis=1), least * self._speeds[:, None], unable)
        self._work = np.minimum.accumulate(work[::-1])[::-1]
        """The least work that each job needs on the lines from each one on."""
        self._by_deadline = (known.latest[0] if question.lines == 1 else question.deadline).argsort()

        self._milestones, self._is_due = question.milestones
        self._times = None
        if groups.any() and len(self._milestones):
            self._times = PathBound(question, known, known.lapse, 0 * groups, groups)

        # On one line: for each job, the others by the time from which they are out of its reach.
        reach = known.latest[0] - known.shortest if question.lines == 1 else np.full((size, size), CEILING)
        np.fill_diagonal(reach, CEILING)
        order = reach.argsort(axis=1)
        self._reach = np.take_along_axis(reach, order, axis=1)
        self._out_of_reach = np.bitwise_or.accumulate(packed(np.eye(size, dtype=bool))[order], axis=1)

    def has_capacity(self, lines: Ints, worked: Ints, left: Array) -> Array:
        """Whether the lines have time, before each deadline, for the jobs that are left and due by then."""
        fits = np.ones(len(left), dtype=bool)
        order, speeds = self._by_deadline, self._speeds
        deadlines = self._latest[:, order]
        for line in np.unique(lines).tolist():
            rows = np.flatnonzero(lines == line)
            is_left = left[rows][:, order]
            needed = (is_left * self._work[line, order]).cumsum(axis=1)
            own = speeds[line] * np.maximum(deadlines[line] - worked[rows, None], 0)
            later = speeds[line + 1 :] @ np.maximum(deadlines[line + 1 :], 0)
            fits[rows] = ~(is_left & (needed > own + later)).any(axis=1)
        return fits

    def overdue(self, jobs: Ints, worked: Ints, left: Array, parents: Ints) -> Ints:
        """The least lateness to come after each of these jobs, or `CEILING` if a deadline must be missed.

        The jobs that are due by a milestone take their least times, and a path through their groups. Until
        they are done, some job is overdue. That is counted up to the next milestone.
        """
        late = np.zeros(len(jobs), dtype=np.int64)
        if (times := self._times) is None:
            return late
        question, groups = self._question, self._groups
        weights = question.weight[question.weight > 0]
        ends = [*self._milestones[1:], question.worked(question.deadline).max()]
        for is_due, milestone, end in zip(self._is_due, self._milestones, ends, strict=True):
            due_and_left = left[:, is_due]
            needed = (due_and_left @ times.prices[is_due])[parents] - is_due[jobs] * times.prices[jobs]
            sets = np.bitwise_or.reduce(due_and_left * (1 << groups[is_due]).astype(np.int32), axis=1)[
                parents
            ]
            changeovers = times.table[0, groups[jobs], sets & ~(1 << groups[jobs])]
            has_others = np.count_nonzero(due_and_left, axis=1)[parents] > is_due[jobs]
            overrun = (worked + needed + changeovers - milestone) * has_others
            if len(weights):
                late += weights.min() * overrun.clip(0, max(end - milestone, 0))
            else:
                late[overrun > 0] = CEILING
        return late

    def reaches_the_rest(self, labels: PartialPlans, worked: Ints) -> Array:
        """Whether each job that is left can still be finished in time. The labels are sorted by their job."""
        keep = np.ones(len(labels.job), dtype=bool)
        edges = labels.job.searchsorted(np.arange(self._question.size + 1))
        for job in np.flatnonzero(np.diff(edges)).tolist():
            own = slice(edges[job], edges[job + 1])
            count = self._reach[job].searchsorted(worked[own])
            keep[own] = (count == 0) | within(self._out_of_reach[job, count - 1], labels.done[own])
        return keep
