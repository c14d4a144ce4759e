"""Each line alone, after its frozen jobs, and in its own working time.

Cleans, the crew, precedences and pins are left out, and every run may pause. So any real plan is a plan of
these lines too, in which nothing costs more or ends later.
"""

from dataclasses import dataclass

import numpy as np

from patchtour.checker.rejected import require
from patchtour.checker.scheduling import facts
from patchtour.checker.scheduling.hours import Stretches
from patchtour.model.certificates.lines import MOST_PRICED_JOBS, MOST_WALK_PERIODS
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.model.workload.scaled import ScaledWorkload


@dataclass(frozen=True, eq=False)
class LineAlone:
    """The arrays by job are for the jobs that are not frozen."""

    cost: Ints
    """Between products. The last row is the line's start, and the last column its end."""
    setup: Ints
    product: Ints
    run: Ints
    """It is `FORBIDDEN` where the line cannot make the job in time."""
    run_cost: Ints
    release: Ints
    deadline: Ints
    due: Ints
    """This alone is a moment, and not a working time."""
    weight: Ints
    hours: Stretches
    free_from: int
    frozen_cost: int
    frozen_lateness: int

    @property
    def end(self) -> int:
        return int(self.deadline[self.run != FORBIDDEN].max(initial=self.free_from))

    def lateness(self, jobs: Ints, finish: Ints) -> Ints:
        return np.asarray(self.weight[jobs] * np.maximum(self.hours.moment(finish) - self.due[jobs], 0))

    def is_like(self, other: "LineAlone") -> bool:
        """Whether the two could exchange their weeks."""
        numbers = (name for name in vars(self) if name != "hours")
        are_equal = all(np.array_equal(getattr(self, name), getattr(other, name)) for name in numbers)
        return are_equal and self.hours.closes_like(other.hours)


def lines_alone(scaled: ScaledWorkload, most_lateness: int) -> list[LineAlone]:
    """They hold every plan with at most this lateness. With a price, they hold every plan."""
    require(not scaled.by_makespan, "the certificate says nothing of the makespan")
    facts.confirm_horizon(scaled)
    deadline, counts = scaled.deadline.copy(), scaled.weight > 0
    if not scaled.is_priced:
        latest = scaled.due[counts] + most_lateness // scaled.weight[counts]
        deadline[counts] = np.minimum(deadline[counts], latest)
    weight = scaled.weight if scaled.is_priced or most_lateness else 0 * scaled.weight

    jobs = np.setdiff1d(np.arange(scaled.size), np.concatenate([line.frozen for line in scaled.lines]))
    _, firsts, kind = np.unique(facts.products(scaled)[0][jobs], return_index=True, return_inverse=True)
    firsts, product = np.unique(firsts[kind], return_inverse=True)
    require(0 < len(firsts) <= MOST_PRICED_JOBS, "the number of products does not suit this certificate")
    singles = np.flatnonzero(np.bincount(product) == 1)

    lines = []
    for number, line in enumerate(scaled.lines):
        hours = Stretches.of(line)
        release = np.maximum(hours.worked(scaled.release), 0)
        run_cost = 0 * release if scaled.run_cost is None else scaled.run_cost[number]
        free_from = frozen_cost = frozen_lateness = 0
        for place, job in enumerate(line.frozen.tolist()):
            cost, setup = facts.changeovers(scaled, number, line.frozen[max(place - 1, 0) : place + 1])
            leg = (0, 1) if place else (-1, 0)
            free_from = int(max(free_from + setup[leg], release[job]) + scaled.run[number, job])
            frozen_cost += int(cost[leg]) + int(run_cost[job])
            if free_from:
                frozen_lateness += int(weight[job]) * max(int(hours.moment(free_from) - scaled.due[job]), 0)

        # The last frozen job, if there is one, stands for the line's start.
        cost, setup = facts.changeovers(scaled, number, np.append(jobs[firsts], line.frozen[-1:]))
        block = np.ix_(range(len(firsts) + 1), [*range(len(firsts)), -1])
        cost, setup = cost[block], setup[block]
        cost[singles, singles] = setup[singles, singles] = 0
        release, latest = np.maximum(release[jobs], free_from), hours.worked(deadline[jobs])
        run = scaled.run[number, jobs]
        alone = LineAlone(
            cost=cost,
            setup=setup,
            product=product,
            run=np.where(run <= latest - release, run, FORBIDDEN),
            run_cost=run_cost[jobs],
            release=release,
            deadline=latest,
            due=scaled.due[jobs],
            weight=weight[jobs],
            hours=hours,
            free_from=free_from,
            frozen_cost=frozen_cost,
            frozen_lateness=frozen_lateness,
        )
        require(alone.end < MOST_WALK_PERIODS * int(alone.run.min()), "a run is too short for a walk")
        lines.append(alone)
    return lines
