"""Each line alone, in its own working time, after its frozen jobs.

Cleans, the crew, precedences and pins are left out, and every run may pause. That can only add plans, or make
them cheaper and sooner. The checker derives the same lines with code of its own.
"""

from dataclasses import dataclass, fields

import numpy as np

from patchtour.algorithms.scheduling import decision
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.caching import cached_property
from patchtour.model.certificates.lines import MOST_WALK_PERIODS
from patchtour.model.numbers import FORBIDDEN, Array, Ints


@dataclass(frozen=True, eq=False)
class RelaxedLine:
    """The arrays by job are for the jobs that are not frozen."""

    cost: Ints
    """Between products. The last row is the line's start, and the last column its end."""
    setup: Ints
    product: Ints
    """They are numbered in the order of their first jobs."""
    run: Ints
    """It is `FORBIDDEN` where the line cannot make the job in time."""
    run_cost: Ints
    release: Ints
    deadline: Ints
    due: Ints
    """This alone is on the workload's axis, and not in working time."""
    weight: Ints
    worked_at_break: Ints
    closed: Ints
    """The time that is lost before each break, and then in all."""
    free_from: int
    frozen_cost: int
    frozen_lateness: int

    @property
    def key(self) -> tuple[bytes, ...]:
        """Equal for lines that are identical."""
        return tuple(np.asarray(getattr(self, field.name)).tobytes() for field in fields(self))

    @property
    def end(self) -> int:
        """No job of the line finishes later."""
        return int(self.deadline[self.is_able].max(initial=self.free_from))

    @property
    def is_able(self) -> Array:
        return np.asarray(self.run != FORBIDDEN)

    def lateness(self, jobs: Ints, finish: Ints) -> Ints:
        moment = finish + self.closed[self.worked_at_break.searchsorted(finish)]
        return np.asarray(self.weight[jobs] * np.maximum(moment - self.due[jobs], 0))

    def totals(self, jobs: Ints) -> tuple[int, int] | None:
        """The cost and the lateness of a week, or None if it misses a deadline."""
        path = np.concatenate([[-1], self.product[jobs], [-1]])
        if not self.is_able[jobs].all():
            return None
        time, finish = self.free_from, np.zeros(len(jobs), dtype=np.int64)
        for place, job in enumerate(jobs.tolist()):
            ready = max(time + self.setup[path[place], path[place + 1]], self.release[job])
            finish[place] = time = ready + self.run[job]
        if (finish > self.deadline[jobs]).any():
            return None
        cost = self.frozen_cost + self.cost[path[:-1], path[1:]].sum() + self.run_cost[jobs].sum()
        return int(cost), self.frozen_lateness + int(self.lateness(jobs, finish).sum())

    @cached_property
    def rank(self) -> Ints:
        """Where two twins have a better order, the one of lower rank comes first."""
        return np.lexsort((self.due, -self.weight, self.run, self.release, self.deadline)).argsort()

    @cached_property
    def has_releases(self) -> bool:
        return bool((self.release[self.is_able] > self.free_from).any())

    @cached_property
    def runs_in_turn(self) -> Array:
        """By product: whether some best week takes its jobs by deadline, in as few campaigns as it can.

        A job can then be moved to just before or after a later twin, at no cost (Jordan and Drexl, 1998).
        """
        found = np.zeros(len(self.cost) - 1, dtype=bool)
        if self.has_releases or self.weight.any():
            return found
        made = np.unique(self.product[self.is_able])
        block = np.ix_(np.append(made, -1), made)
        is_allowed = self.cost[block] != FORBIDDEN
        tables = np.where(is_allowed, self.cost[block], 0), self.setup[block]
        for at, product in enumerate(made.tolist()):
            by_way_of = is_allowed[:, at, None] & is_allowed[at]
            is_no_worse = is_allowed & is_allowed[at, at]
            for table in tables:
                is_no_worse &= table + table[at, at] <= table[:, at, None] + table[at]
            found[product] = is_no_worse[by_way_of].all()
        return found

    def twin_orders(self) -> tuple[Array, Array, Array]:
        """Three tables of whether job k is ruled out after job j, in some best week.

        They are for directly after j, for anywhere after j, and for anywhere after j's campaign if j ends it.
        """

        def is_no_greater(values: Ints) -> Array:
            return np.asarray(values <= values[:, None])

        are_twins = self.product == self.product[:, None]
        directly = are_twins & is_no_greater(self.rank) & is_no_greater(self.release)
        if self.weight.any():
            directly &= is_no_greater(self.run) & is_no_greater(-self.weight) & is_no_greater(self.due)
        in_turn = are_twins & self.runs_in_turn[self.product]
        anywhere = in_turn & is_no_greater(self.rank) | np.eye(len(self.run), dtype=bool)
        if not self.has_releases:
            anywhere |= directly & is_no_greater(self.run)
        return directly | anywhere, anywhere, in_turn & (self.deadline - self.run <= self.deadline[:, None])


def relaxed_lines(scaled: Tabulated, most_lateness: int) -> list[RelaxedLine]:
    """They hold every plan whose lateness is at most this. With a price, they hold every plan."""
    deadline = decision.deadlines_within(scaled, most_lateness)
    weight = scaled.weight * (scaled.is_priced or most_lateness > 0)
    return [_relaxed(scaled, number, deadline, weight) for number in range(len(scaled.lines))]


def fit_a_table(lines: list[RelaxedLine]) -> bool:
    """Whether no run is so short that a table over time would have too many periods."""
    return all(line.end < MOST_WALK_PERIODS * int(line.run.min()) for line in lines)


def _relaxed(scaled: Tabulated, number: int, deadline: Ints, weight: Ints) -> RelaxedLine:
    cost, time, row, column = scaled.tables
    hours, frozen = scaled.lines[number].hours, scaled.lines[number].frozen
    run_cost = np.zeros(scaled.size, dtype=np.int64) if scaled.run_cost is None else scaled.run_cost[number]
    release = np.maximum(hours.worked(scaled.release), 0)

    last, free_from, frozen_cost, frozen_lateness = scaled.size, 0, 0, 0
    for job in frozen.tolist():
        leg = row[number, last], column[job]
        free_from = int(max(free_from + time[leg], release[job]) + scaled.run[number, job])
        frozen_cost += int(cost[leg] + run_cost[job])
        if free_from:
            frozen_lateness += int(weight[job] * max(hours.first_moment(free_from) - scaled.due[job], 0))
        last = job

    jobs = np.flatnonzero(~scaled.is_frozen)
    _, firsts, kind = np.unique(scaled.product[jobs], return_index=True, return_inverse=True)
    firsts, product, counts = np.unique(firsts[kind], return_inverse=True, return_counts=True)
    legs = row[number, np.append(jobs[firsts], last), None], column[np.append(jobs[firsts], scaled.size)]
    between, setup = cost[legs], time[legs]
    singles = np.flatnonzero(counts == 1)
    between[singles, singles] = setup[singles, singles] = 0
    release, latest = np.maximum(release[jobs], free_from), hours.worked(deadline[jobs])
    run = np.where(scaled.run[number, jobs] <= latest - release, scaled.run[number, jobs], FORBIDDEN)
    return RelaxedLine(
        cost=between,
        setup=setup,
        product=product,
        run=run,
        run_cost=run_cost[jobs],
        release=release,
        deadline=latest,
        due=scaled.due[jobs],
        weight=weight[jobs],
        worked_at_break=(hours.begins - hours.closed[:-1]).astype(np.int64),
        closed=hours.closed.astype(np.int64),
        free_from=free_from,
        frozen_cost=frozen_cost,
        frozen_lateness=frozen_lateness,
    )
