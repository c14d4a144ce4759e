"""Questions about a workload that have the answer "no such plan" when a claim about it is true."""

from dataclasses import dataclass, replace

import numpy as np

from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints, distinct
from patchtour.model.workload.scaled import Aims, ScaledWorkload

MAX_DECISION_JOBS = 512
_MAX_CELLS = 4_000_000
_MOST_MILESTONES = 8
_FINEST_TOTAL = 2**40


@dataclass(frozen=True, eq=False)
class DecisionInstance:
    """Is there a plan that meets the deadlines and the precedences, and whose value is below `cutoff`?

    A plan's value is a pair, compared by its first part and then by its second. If `cost_leads`, it is the
    cost plus the lateness, and 0. Otherwise it is the lateness, and the cost.
    """

    cost: Ints
    """By line, job before and job after; `FORBIDDEN` where that cannot be. As the job before, the last index
    is the line's start, and as the job after it is the line's end."""
    setup: Ints
    """The time of each of those changeovers."""
    run: Ints
    """By line and job."""
    release: Ints
    deadline: Ints
    due: Ints
    weight: Ints
    before: Array
    """Whether job i must come before job j. There are none on several lines."""
    product: Ints
    """Jobs of one product have the same changeovers."""
    cost_leads: bool = True
    cutoff: tuple[int, int] = (CEILING, 0)

    @property
    def size(self) -> int:
        return len(self.release)

    @property
    def lines(self) -> int:
        return len(self.run)

    @property
    def largest_scale(self) -> int:
        """The most that `finer` takes."""
        if not self.cost_leads or self.weight.any():
            return 1
        return max(
            _FINEST_TOTAL
            // (self.size + self.lines)
            // (int(abs(self.cost[self.cost != FORBIDDEN]).max(initial=0)) + 1),
            1,
        )

    def finer(self, scale: int) -> "DecisionInstance":
        """The same question, with the costs multiplied."""
        cost = np.where(self.cost == FORBIDDEN, FORBIDDEN, self.cost * scale)
        return replace(
            self, cost=cost, cutoff=(min((self.cutoff[0] - 1) * scale + 1, CEILING), self.cutoff[1])
        )

    @property
    def milestones(self) -> tuple[Ints, Array]:
        """A few times at which to count the changeovers that must come first; and the jobs due by each.

        They are due times if lateness counts, and else deadlines.
        """
        counts = self.weight > 0 if self.weight.any() else np.ones(self.size, dtype=bool)
        limits = self.due if self.weight.any() else self.deadline
        times = distinct(limits[counts])
        times = times[:: -(-len(times) // _MOST_MILESTONES)][
            : None if self.lines == 1 and self.setup.any() else 0
        ]
        return times, counts & (limits <= times[:, None])


def can_decide(scaled: ScaledWorkload, jobs: int | None = None) -> bool:
    """Whether an instance of so many of its jobs is small enough to be made."""
    jobs = scaled.size if jobs is None else jobs
    return jobs <= MAX_DECISION_JOBS and len(scaled.lines) * jobs**2 <= _MAX_CELLS


def any_plan(scaled: ScaledWorkload, binding: Ints | None = None) -> DecisionInstance:
    """Is there a plan at all? With `binding`, only those jobs keep their deadlines."""
    deadline = scaled.deadline
    if binding is not None:
        deadline = np.where(np.isin(np.arange(scaled.size), binding), deadline, scaled.horizon)
    return _by_position(scaled, replace(_instance(scaled, np.arange(scaled.size)), deadline=deadline))


def any_plan_of(scaled: ScaledWorkload, jobs: Ints) -> DecisionInstance:
    """Is there a plan for these jobs alone? A changeover takes as little as it could by way of other jobs."""
    instance, (cost, time, row, column, product) = _instance(scaled, jobs), scaled.tables
    samples = np.append(np.unique(product, return_index=True)[1], scaled.size)
    nodes = np.append(product[jobs], len(samples) - 1)
    setup = np.zeros_like(instance.setup)
    for line in range(instance.lines if len(samples) <= MAX_DECISION_JOBS else 0):
        cells = np.ix_(row[line, samples], column[samples])
        shortest = np.where(cost[cells] == FORBIDDEN, scaled.horizon + 1, time[cells])
        for by_way_of in range(len(samples) - 1):
            np.minimum(shortest, shortest[:, by_way_of, None] + shortest[by_way_of], out=shortest)
        setup[line, :, :-1] = shortest[np.ix_(nodes, nodes[:-1])]
    return replace(instance, cost=_barred(np.zeros_like(instance.cost), scaled.run[:, jobs]), setup=setup)


def shorter_than(scaled: ScaledWorkload, makespan: int) -> DecisionInstance:
    """Is there a plan that ends sooner? Its cost is the time for which the lines are busy."""
    instance = _instance(scaled, np.arange(scaled.size))
    busy = instance.setup + np.pad(instance.run, ((0, 0), (0, 1)))[:, None]
    return replace(
        instance,
        cost=np.where(instance.cost == FORBIDDEN, FORBIDDEN, busy),
        deadline=np.minimum(scaled.deadline, makespan - 1),
        cutoff=(min(instance.lines * (makespan - 1) + 1, CEILING), 0),
    )


def better_than(scaled: ScaledWorkload, aims: Aims) -> DecisionInstance:
    """Is there a better plan? By makespan: is there a cheaper one that ends no later?"""
    instance, (first, second) = _instance(scaled, np.arange(scaled.size)), aims
    instance = replace(instance, deadline=deadlines_within(scaled, first), cutoff=(second, 0))
    if scaled.is_priced:
        instance = replace(instance, weight=scaled.weight)
    elif first and not scaled.by_makespan:
        instance = replace(instance, weight=scaled.weight, cost_leads=False, cutoff=aims)
    return _by_position(scaled, instance)


def deadlines_within(scaled: ScaledWorkload, first: int) -> Ints:
    """Those of any plan that is so good on the first aim. No one job may be later than the whole plan is."""
    if scaled.by_makespan or scaled.is_priced:
        return np.minimum(scaled.deadline, first if scaled.by_makespan else scaled.horizon)
    latest = np.where(scaled.weight > 0, scaled.due + first // np.maximum(scaled.weight, 1), scaled.horizon)
    return np.minimum(scaled.deadline, latest)


def _instance(scaled: ScaledWorkload, jobs: Ints) -> DecisionInstance:
    """With the workload's deadlines, and no lateness."""
    workload, tables, nodes = scaled.workload, scaled.tables, np.append(jobs, scaled.size)
    cells = tables.row[:, nodes, None], tables.column[nodes]
    place = np.full(scaled.size, len(jobs))
    place[jobs] = np.arange(len(jobs))
    before = np.zeros((len(jobs) + 1,) * 2, dtype=bool)
    before[*place[workload.precedences.T]] = True
    if workload.first is not None:
        before[place[workload.first]] = True
    if workload.last is not None:
        before[:, place[workload.last]] = True
    np.fill_diagonal(before, False)
    run = scaled.run[:, jobs]
    return DecisionInstance(
        _barred(tables.cost[cells], run),
        tables.time[cells],
        np.where(run == FORBIDDEN, 0, run),
        scaled.release[jobs],
        scaled.deadline[jobs],
        scaled.due[jobs],
        np.zeros(len(jobs), dtype=np.int64),
        before[:-1, :-1],
        tables.product[jobs],
    )


def _barred(cost: Ints, run: Ints) -> Ints:
    """No job follows itself, or runs on a line that cannot make it."""
    unable, jobs = np.pad(run == FORBIDDEN, ((0, 0), (0, 1))), np.arange(run.shape[1])
    cost[:, jobs, jobs] = FORBIDDEN
    return np.where(unable[:, None] | unable[:, :, None], FORBIDDEN, cost)


def _by_position(scaled: ScaledWorkload, instance: DecisionInstance) -> DecisionInstance:
    """Where time does not matter, each job takes one unit: on one line, the time is then its position."""
    if instance.weight.any() or instance.deadline.min() < scaled.horizon:
        return instance
    none, unit = np.zeros_like(instance.release), int(instance.lines == 1)
    return replace(
        instance,
        setup=np.zeros_like(instance.setup),
        run=np.full_like(instance.run, unit),
        release=none,
        deadline=none + unit * instance.size,
    )
