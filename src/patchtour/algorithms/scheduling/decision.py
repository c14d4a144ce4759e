"""The questions that the dynamic program answers. Each has the answer "no such plan" when a claim is true.

The checker derives the same questions for itself, in `checker/scheduling/questions.py`. The crew is left out,
which can only add plans.
"""

from dataclasses import dataclass, replace

import numpy as np

from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.certificates.scheduling import FINEST_TOTAL, MOST_CELLS, MOST_JOBS, MOST_MILESTONES
from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints, distinct
from patchtour.model.workload.open_hours import OpenHours
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.model.workload.scaled import Aims, Cleaning

_ALWAYS_OPEN = OpenHours.of(0, np.zeros((0, 2), dtype=np.int64))


@dataclass(frozen=True, eq=False)
class DecisionInstance:
    """Is there a plan that meets the deadlines and the precedences, and whose value is below `cutoff`?

    A plan's value is a pair, compared by its first part and then by its second. If `cost_leads`, it is the
    cost plus the lateness, and 0. Otherwise it is the lateness, and the cost.
    """

    cost: Ints
    """By line, job before and job after; `FORBIDDEN` where that cannot be. It includes the cost of running
    the job after. As the job before, the last index is the line's start, and as the job after it is its end.
    """
    setup: Ints
    """The time of each of those changeovers."""
    clean_cost: Ints
    """What a clean adds to the cost of each. It is empty if no line is ever cleaned."""
    run: Ints
    """By line and job."""
    release: Ints
    deadline: Ints
    due: Ints
    weight: Ints
    pausable: Array
    before: Array
    """Whether job i must come before job j. There are none on several lines."""
    product: Ints
    """Jobs of one product have the same changeovers."""
    hours: tuple[OpenHours, ...]
    cleaning: tuple[Cleaning | None, ...]
    cost_leads: bool = True
    cutoff: tuple[int, int] = (CEILING, 0)

    @property
    def size(self) -> int:
        return len(self.release)

    @property
    def lines(self) -> int:
        return len(self.run)

    def worked(self, times: Ints) -> Ints:
        """Times as each line's working time, with a row for each line."""
        return np.array([hours.worked(times) for hours in self.hours])

    @property
    def only_adds_up(self) -> bool:
        """Whether on the last line each run takes its own working time, wherever it stands in the plan."""
        may_wait = len(self.hours[-1].begins) > 0 and not self.pausable.all()
        return self.cleaning[-1] is None and not may_wait

    @property
    def largest_scale(self) -> int:
        """The most that `finer` takes."""
        if not self.cost_leads or self.weight.any():
            return 1
        dearest = int(abs(self.cost[self.cost != FORBIDDEN]).max(initial=0) + self.clean_cost.max(initial=0))
        return max(FINEST_TOTAL // (self.size + self.lines) // (dearest + 1), 1)

    def finer(self, scale: int) -> "DecisionInstance":
        """The same question, with the costs multiplied."""
        return replace(
            self,
            cost=np.where(self.cost == FORBIDDEN, FORBIDDEN, self.cost * scale),
            clean_cost=self.clean_cost * scale,
            cutoff=(min((self.cutoff[0] - 1) * scale + 1, CEILING), self.cutoff[1]),
        )

    @property
    def milestones(self) -> tuple[Ints, Array]:
        """A few working times at which to count the changeovers that must come first; and the jobs due by
        each.

        They are due times if lateness counts, and else deadlines. There are none on several lines.
        """
        if self.lines > 1 or not self.setup.any():
            return np.zeros(0, dtype=np.int64), np.zeros((0, self.size), dtype=bool)
        counts = self.weight > 0 if self.weight.any() else np.ones(self.size, dtype=bool)
        limits = self.worked(self.due if self.weight.any() else self.deadline)[0]
        times = distinct(limits[counts])
        times = times[:: -(-len(times) // MOST_MILESTONES)]
        return times, counts & (limits <= times[:, None])


def can_decide(scaled: Tabulated, jobs: int | None = None) -> bool:
    """Whether an instance of so many of its jobs is small enough to be made."""
    jobs = scaled.size if jobs is None else jobs
    return jobs <= MOST_JOBS and len(scaled.lines) * jobs**2 <= MOST_CELLS


def any_plan(scaled: Tabulated, binding: Ints | None = None) -> DecisionInstance:
    """Is there a plan at all? With `binding`, only those jobs keep their deadlines."""
    deadline = scaled.deadline
    if binding is not None:
        deadline = np.full(scaled.size, scaled.horizon)
        deadline[binding] = scaled.deadline[binding]
    return _by_position(scaled, replace(_whole(scaled), deadline=deadline))


def any_plan_of(scaled: Tabulated, jobs: Ints) -> DecisionInstance:
    """Is there a plan for these jobs alone? A changeover takes as little as it could by way of other jobs.

    Cleans and the order of frozen jobs are left out, since they depend on the other jobs.
    """
    instance = _instance(scaled, jobs)
    cost, time, row, column = scaled.tables
    samples = np.append(np.unique(scaled.product, return_index=True)[1], scaled.size)
    nodes = np.append(scaled.product[jobs], len(samples) - 1)
    setup = np.zeros_like(instance.setup)
    if len(samples) <= MOST_JOBS:
        for line in range(instance.lines):
            cells = np.ix_(row[line, samples], column[samples])
            shortest = np.where(cost[cells] == FORBIDDEN, scaled.horizon + 1, time[cells])
            for by_way_of in range(len(samples) - 1):
                np.minimum(shortest, shortest[:, by_way_of, None] + shortest[by_way_of], out=shortest)
            setup[line, :, :-1] = shortest[np.ix_(nodes, nodes[:-1])]
    return replace(instance, cost=_barred(np.zeros_like(instance.cost), scaled.run[:, jobs]), setup=setup)


def shorter_than(scaled: Tabulated, makespan: int) -> DecisionInstance:
    """Is there a plan that ends sooner? Its cost is the time for which the lines are busy, without cleans."""
    instance = _whole(scaled)
    busy = instance.setup + np.pad(instance.run, ((0, 0), (0, 1)))[:, None]
    capacity = sum(max(int(hours.worked(makespan - 1)), 0) for hours in instance.hours)
    return replace(
        instance,
        cost=np.where(instance.cost == FORBIDDEN, FORBIDDEN, busy),
        clean_cost=0 * instance.clean_cost,
        deadline=np.minimum(scaled.deadline, makespan - 1),
        cutoff=(min(capacity + 1, CEILING), 0),
    )


def better_than(scaled: Tabulated, aims: Aims) -> DecisionInstance:
    """Is there a better plan? By makespan: is there a cheaper one that ends no later?"""
    first, second = aims
    instance = replace(_whole(scaled), deadline=deadlines_within(scaled, first), cutoff=(second, 0))
    if scaled.is_priced:
        instance = replace(instance, weight=scaled.weight)
    elif first and not scaled.by_makespan:
        instance = replace(instance, weight=scaled.weight, cost_leads=False, cutoff=aims)
    return _by_position(scaled, instance)


def deadlines_within(scaled: Tabulated, first: int) -> Ints:
    """Those of any plan that is so good on the first aim. No one job may be later than the whole plan is."""
    if scaled.by_makespan:
        return np.minimum(scaled.deadline, first)
    if scaled.is_priced:
        return scaled.deadline
    latest = np.where(scaled.weight > 0, scaled.due + first // np.maximum(scaled.weight, 1), scaled.horizon)
    return np.minimum(scaled.deadline, latest)


def _whole(scaled: Tabulated) -> DecisionInstance:
    """All the jobs, with their deadlines and every rule but the crew. Lateness does not count."""
    instance = _instance(scaled, np.arange(scaled.size))
    if PlanRule.CLEANS in scaled.rules:
        cleaning = tuple(line.cleaning for line in scaled.lines)
        prices = np.array([each.cost if each else 0 for each in cleaning])
        added = np.maximum(prices[:, None, None] - instance.cost, 0)
        instance = replace(instance, cleaning=cleaning, clean_cost=added)
    if scaled.run_cost is not None:
        into_jobs = instance.cost[:, :, :-1]
        into_jobs += np.where(into_jobs == FORBIDDEN, 0, scaled.run_cost[:, None])
    return _with_frozen_jobs(scaled, instance) if PlanRule.FROZEN in scaled.rules else instance


def _with_frozen_jobs(scaled: Tabulated, instance: DecisionInstance) -> DecisionInstance:
    """A frozen job and the one before it can only be each other's neighbours. It is a product of its own."""
    for cost, line in zip(instance.cost, scaled.lines, strict=True):
        tails = np.append(scaled.size, line.frozen)[:-1]
        kept = cost[tails, line.frozen]
        cost[tails] = FORBIDDEN
        cost[:, line.frozen] = FORBIDDEN
        cost[tails, line.frozen] = kept
    own_product = instance.product.max() + 1 + np.arange(scaled.size)
    return replace(instance, product=np.where(scaled.is_frozen, own_product, instance.product))


def _instance(scaled: Tabulated, jobs: Ints) -> DecisionInstance:
    """Some jobs, with their changeovers, deadlines and precedences, and the lines' open hours."""
    tables = scaled.tables
    nodes = np.append(jobs, scaled.size)
    cells = tables.row[:, nodes, None], tables.column[nodes]
    run = scaled.run[:, jobs]
    return DecisionInstance(
        cost=_barred(tables.cost[cells], run),
        setup=tables.time[cells],
        clean_cost=np.zeros((0, 0, 0), dtype=np.int64),
        run=np.where(run == FORBIDDEN, 0, run),
        release=scaled.release[jobs],
        deadline=scaled.deadline[jobs],
        due=scaled.due[jobs],
        weight=np.zeros(len(jobs), dtype=np.int64),
        pausable=scaled.pausable[jobs],
        before=_precedences(scaled, jobs),
        product=scaled.product[jobs],
        hours=tuple(line.hours for line in scaled.lines),
        cleaning=(None,) * len(scaled.lines),
    )


def _precedences(scaled: Tabulated, jobs: Ints) -> Array:
    """Among these jobs, with the pins.

    All other jobs share one more row and column, which is then dropped.
    """
    workload = scaled.workload
    place = np.full(scaled.size, len(jobs))
    place[jobs] = np.arange(len(jobs))
    before = np.zeros((len(jobs) + 1,) * 2, dtype=bool)
    before[*place[workload.precedences.T]] = True
    if workload.first is not None:
        before[place[workload.first]] = True
    if workload.last is not None:
        before[:, place[workload.last]] = True
    np.fill_diagonal(before, False)
    return before[:-1, :-1]


def _barred(cost: Ints, run: Ints) -> Ints:
    """No job follows itself, or runs on a line that cannot make it."""
    unable = np.pad(run == FORBIDDEN, ((0, 0), (0, 1)))
    jobs = np.arange(run.shape[1])
    cost[:, jobs, jobs] = FORBIDDEN
    return np.where(unable[:, None] | unable[:, :, None], FORBIDDEN, cost)


def _by_position(scaled: Tabulated, instance: DecisionInstance) -> DecisionInstance:
    """Where time does not matter, each job takes one unit: on one line, the time is then its position."""
    if instance.weight.any() or instance.deadline.min() < scaled.horizon or any(instance.cleaning):
        return instance
    unit = 1 if instance.lines == 1 else 0
    return replace(
        instance,
        setup=np.zeros_like(instance.setup),
        run=np.full_like(instance.run, unit),
        release=np.zeros_like(instance.release),
        deadline=np.full_like(instance.deadline, unit * instance.size),
        hours=(_ALWAYS_OPEN,) * instance.lines,
    )
