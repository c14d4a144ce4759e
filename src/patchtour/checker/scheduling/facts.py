"""What the checker looks up in a workload: its changeovers, its products, and where each job can run."""

import numpy as np

from patchtour.checker.rejected import require
from patchtour.checker.scheduling.hours import Stretches
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.model.workload import units
from patchtour.model.workload.lines import largest, sides
from patchtour.model.workload.scaled import ScaledWorkload


def changeovers(scaled: ScaledWorkload, line: int, jobs: Ints) -> tuple[Ints, Ints]:
    """The cost and the time from each of these jobs to each. The last index is the line's start, and its end.

    A changeover whose cost or time is forbidden has a cost of `FORBIDDEN`, and a time of 0.
    """
    own = scaled.lines[line]
    cost, time = np.zeros((2, len(jobs) + 1, len(jobs) + 1), dtype=np.int64)
    for table, given, scale in (cost, own.costs, scaled.scales.cost), (time, own.times, scaled.scales.time):
        table[:-1, :-1] = scaled.in_unit(given, given._between(jobs[:, None], jobs), scale)
        table[-1, :-1] = scaled.in_unit(given, given._opening(jobs), scale)
    cost[:-1, -1] = scaled.in_unit(own.costs, own.costs._closing(jobs), scaled.scales.cost)
    cost[time == FORBIDDEN] = FORBIDDEN
    time[time == FORBIDDEN] = 0
    return cost, time


def products(scaled: ScaledWorkload) -> tuple[Ints, Ints]:
    """A number for each job that is shared by jobs with the same changeovers; and one job of each number."""
    tables = {id(each): each for line in scaled.lines for each in (line.costs, line.times)}
    product = samples = np.zeros(scaled.size, dtype=np.int64)
    for side in 0, 1:
        for table in tables.values():
            codes = np.unique(sides(table)[side], return_inverse=True)[1]
            _, samples, product = np.unique(
                product * scaled.size + codes, return_index=True, return_inverse=True
            )
    return product, samples


def runs(scaled: ScaledWorkload) -> Ints:
    """By line and job. A frozen job can run only on its own line."""
    run = scaled.run.copy()
    for number, line in enumerate(scaled.lines):
        run[:, line.frozen] = FORBIDDEN
        run[number, line.frozen] = scaled.run[number, line.frozen]
    return run


def confirm_horizon(scaled: ScaledWorkload) -> None:
    """The horizon stands in for a missing deadline. So every plan that never waits idly must end by then.

    From the last release on, some line is at work whenever all are open. If runs can pause and there is no
    crew, each line is at work whenever it is open itself.
    """
    tables = {id(line.times): line.times for line in scaled.lines}.values()
    stops = [int(units.scaled(np.asarray(largest(each)), scaled.scales.time)) for each in tables]
    stops += [line.cleaning.time for line in scaled.lines if line.cleaning]
    slowest_runs = np.where(scaled.run == FORBIDDEN, 0, scaled.run).max(axis=0)
    work = int(slowest_runs.sum()) + scaled.size * max(stops)
    begin = max(int(scaled.release.max()), *(int(line.hours.start) for line in scaled.lines))
    for line in scaled.lines:
        if scaled.crew is None and scaled.pausable.all():
            _, end = Stretches.of(line).span(begin, work)
        else:
            end = int(line.hours.ends.max(initial=begin)) + work
        require(end <= scaled.horizon, "a plan could end after the workload's horizon")
