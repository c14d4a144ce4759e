"""Each claim about a workload as a question of the form "is there a plan?", whose answer must be no.

The solver has its own version of this module. Neither uses the other, so one mistake cannot fool both.
Every question leaves out the crew, which can only add plans.
"""

from dataclasses import dataclass, replace

import numpy as np

from patchtour.checker.rejected import require
from patchtour.checker.scheduling import facts
from patchtour.checker.scheduling.hours import Stretches
from patchtour.model.certificates.scheduling import FINEST_TOTAL, MOST_CELLS, MOST_JOBS, MOST_MILESTONES
from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints
from patchtour.model.workload.scaled import Aims, Cleaning, ScaledWorkload


@dataclass(frozen=True, eq=False)
class Question:
    """Is there a plan that meets the deadlines and the precedences, and whose value is below `cutoff`?

    A value is a pair, compared by its first part and then by its second. If `cost_leads`, it is the cost
    plus the lateness, and 0. Otherwise it is the lateness, and the cost.
    """

    cost: Ints
    """By line, job before and job after. One more index stands for the line's start, and for its end."""
    setup: Ints
    clean_cost: Ints | None
    """What a clean adds to each cost."""
    run: Ints
    release: Ints
    deadline: Ints
    due: Ints
    weight: Ints
    pausable: Array
    before: Array
    """Whether job i must come before job j."""
    product: Ints
    """Jobs of one product have the same changeovers."""
    hours: list[Stretches]
    cleaning: list[Cleaning | None]
    cost_leads: bool = True
    cutoff: tuple[int, int] = (CEILING, 0)

    @property
    def size(self) -> int:
        return len(self.release)

    @property
    def lines(self) -> int:
        return len(self.run)

    def worked(self, times: Ints) -> Ints:
        """By line: its working time at each of these moments."""
        return np.array([hours.worked(times) for hours in self.hours])

    @property
    def only_adds_up(self) -> bool:
        """Whether, on the last line, a run takes the same working time wherever it stands."""
        return self.cleaning[-1] is None and (not self.hours[-1].has_breaks or bool(self.pausable.all()))

    @property
    def largest_scale(self) -> int:
        """Up to this, `finer` cannot overflow. It is for questions in which only the cost counts."""
        if not self.cost_leads or self.weight.any():
            return 1
        dearest = int(abs(self.cost[self.cost != FORBIDDEN]).max(initial=0))
        if self.clean_cost is not None:
            dearest += int(self.clean_cost.max())
        return max(FINEST_TOTAL // (self.size + self.lines) // (dearest + 1), 1)

    def finer(self, scale: int) -> "Question":
        """The same question, with the costs multiplied."""
        first, second = self.cutoff
        return replace(
            self,
            cost=np.where(self.cost == FORBIDDEN, FORBIDDEN, self.cost * scale),
            clean_cost=None if self.clean_cost is None else self.clean_cost * scale,
            cutoff=(min((first - 1) * scale + 1, CEILING), second),
        )

    @property
    def milestones(self) -> tuple[Ints, Array]:
        """On one line: a few rising working times, and the jobs that are due by each.

        They are due times if lateness counts, and else deadlines.
        """
        if self.lines > 1 or not self.setup.any():
            return np.zeros(0, dtype=np.int64), np.zeros((0, self.size), dtype=bool)
        if self.weight.any():
            limits, counts = self.worked(self.due)[0], self.weight > 0
        else:
            limits, counts = self.worked(self.deadline)[0], np.ones(self.size, dtype=bool)
        times = np.unique(limits[counts])
        times = times[:: -(-len(times) // MOST_MILESTONES)]
        return times, counts & (limits <= times[:, None])


def better_than(scaled: ScaledWorkload, aims: Aims) -> Question:
    """Is there a better plan? By makespan: is there a cheaper one that ends no later?"""
    first, cost = aims
    question = replace(_about_all_jobs(scaled), cutoff=(cost, 0))
    if scaled.by_makespan:
        question = replace(question, deadline=np.minimum(scaled.deadline, first))
    elif scaled.is_priced:
        question = replace(question, weight=scaled.weight)
    else:
        # In a plan that is no worse, no one job has more lateness than this whole plan.
        deadline, counts = scaled.deadline.copy(), scaled.weight > 0
        deadline[counts] = np.minimum(deadline[counts], scaled.due[counts] + first // scaled.weight[counts])
        question = replace(question, deadline=deadline)
        if first > 0:
            question = replace(question, weight=scaled.weight, cost_leads=False, cutoff=aims)
    return _without_idle_times(question, scaled.horizon)


def sooner_than(scaled: ScaledWorkload, makespan: int) -> Question:
    """Is there a plan that ends sooner? It could not keep the lines busy for longer than they are open."""
    question, last_finish = _about_all_jobs(scaled), makespan - 1
    busy = question.setup.copy()
    busy[:, :, :-1] += question.run[:, None]
    open_time = sum(max(int(hours.worked(last_finish)), 0) for hours in question.hours)
    return replace(
        question,
        cost=np.where(question.cost == FORBIDDEN, FORBIDDEN, busy),
        clean_cost=None,
        deadline=np.minimum(scaled.deadline, last_finish),
        cutoff=(min(open_time + 1, CEILING), 0),
    )


def any_plan(scaled: ScaledWorkload, jobs: Ints) -> Question:
    """Is there a plan if only these jobs keep their deadlines?"""
    deadline = np.full(scaled.size, scaled.horizon)
    deadline[jobs] = scaled.deadline[jobs]
    return _without_idle_times(replace(_about_all_jobs(scaled), deadline=deadline), scaled.horizon)


def any_plan_of(scaled: ScaledWorkload, jobs: Ints) -> Question:
    """Is there a plan for these jobs alone?

    Any whole plan gives one, if a changeover takes as little time as it could by way of other jobs. Costs,
    cleans and the order of the frozen jobs are left out.
    """
    question = _about(scaled, jobs)
    products, samples = facts.products(scaled)
    setup = np.zeros_like(question.setup)
    if len(samples) <= MOST_JOBS:
        nodes = np.append(products[jobs], len(samples))
        for line in range(question.lines):
            cost, time = facts.changeovers(scaled, line, samples)
            shortest = np.where(cost == FORBIDDEN, scaled.horizon + 1, time)
            for middle in range(len(samples)):
                shortest = np.minimum(shortest, shortest[:, middle, None] + shortest[middle])
            setup[line, :, :-1] = shortest[np.ix_(nodes, nodes[:-1])]
    cost = np.zeros_like(question.cost)
    _bar_the_impossible(cost, facts.runs(scaled)[:, jobs])
    return replace(question, cost=cost, setup=setup)


def _about_all_jobs(scaled: ScaledWorkload) -> Question:
    """With cleans, run costs and frozen jobs. Lateness does not count yet."""
    question = _about(scaled, np.arange(scaled.size))
    cost, product = question.cost, question.product.copy()
    cleaning = [line.cleaning for line in scaled.lines]
    clean_cost = None
    if any(cleaning):
        prices = np.array([each.cost if each else 0 for each in cleaning])
        clean_cost = np.maximum(prices[:, None, None] - cost, 0)
    if scaled.run_cost is not None:
        cost[:, :, :-1] += np.where(cost[:, :, :-1] == FORBIDDEN, 0, scaled.run_cost[:, None])
    for own_cost, line in zip(cost, scaled.lines, strict=True):
        before = scaled.size
        for job in line.frozen.tolist():
            # The two can only be each other's neighbours.
            kept = own_cost[before, job]
            own_cost[before] = own_cost[:, job] = FORBIDDEN
            own_cost[before, job] = kept
            product[job] = product.max() + 1
            before = job
    return replace(question, product=product, cleaning=cleaning, clean_cost=clean_cost)


def _about(scaled: ScaledWorkload, jobs: Ints) -> Question:
    """Some jobs, with their changeovers, deadlines and precedences, and the lines' open hours."""
    lines = range(len(scaled.lines))
    fits = len(jobs) <= MOST_JOBS and len(lines) * len(jobs) ** 2 <= MOST_CELLS
    require(fits, "there are too many jobs for this kind of certificate")
    facts.confirm_horizon(scaled)
    cost, setup = map(np.array, zip(*(facts.changeovers(scaled, line, jobs) for line in lines), strict=True))
    product = facts.products(scaled)[0][jobs]
    _confirm_products(product, cost, setup)
    run = facts.runs(scaled)[:, jobs]
    _bar_the_impossible(cost, run)
    return Question(
        cost=cost,
        setup=setup,
        clean_cost=None,
        run=np.where(run == FORBIDDEN, 0, run),
        release=scaled.release[jobs],
        deadline=scaled.deadline[jobs],
        due=scaled.due[jobs],
        weight=np.zeros(len(jobs), dtype=np.int64),
        pausable=scaled.pausable[jobs],
        before=_precedences(scaled, jobs),
        product=product,
        hours=[Stretches.of(line) for line in scaled.lines],
        cleaning=[None for _ in lines],
    )


def _confirm_products(product: Ints, *tables: Ints) -> None:
    _, firsts, number = np.unique(product, return_index=True, return_inverse=True)
    twin = np.append(firsts[number], len(product))
    for table in tables:
        require((table == table[:, twin][:, :, twin]).all(), "jobs of one product have different changeovers")


def _bar_the_impossible(cost: Ints, run: Ints) -> None:
    """No job follows itself, or runs on a line that cannot make it."""
    for own_cost, own_run in zip(cost, run, strict=True):
        unable = np.flatnonzero(own_run == FORBIDDEN)
        own_cost[unable] = own_cost[:, unable] = FORBIDDEN
        np.fill_diagonal(own_cost[:-1, :-1], FORBIDDEN)


def _precedences(scaled: ScaledWorkload, jobs: Ints) -> Array:
    workload = scaled.workload
    pairs = workload.precedences[np.isin(workload.precedences, jobs).all(axis=1)]
    before = np.zeros((len(jobs), len(jobs)), dtype=bool)
    before[*jobs.searchsorted(pairs.T)] = True
    before[jobs == workload.first] = True
    before[:, jobs == workload.last] = True
    np.fill_diagonal(before, False)
    return before


def _without_idle_times(question: Question, horizon: int) -> Question:
    """If no time binds, any times that every plan keeps will do.

    On one line each job is given one unit, so that its finish is its position. On several it is given none.
    """
    if question.weight.any() or question.deadline.min() < horizon or any(question.cleaning):
        return question
    unit = 1 if question.lines == 1 else 0
    return replace(
        question,
        setup=np.zeros_like(question.setup),
        run=np.full_like(question.run, unit),
        release=np.zeros_like(question.release),
        deadline=np.full_like(question.deadline, unit * question.size),
        hours=[Stretches()] * question.lines,
    )
