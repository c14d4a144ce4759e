"""The workload without its times and precedences, as a problem that the other certificates are about.

Every plan is an order of that problem, and costs at least as much as that order does.
"""

import math

import numpy as np

from patchtour.checker.rejected import require
from patchtour.checker.scheduling import facts
from patchtour.model import Changeovers, Problem
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.model.workload.scaled import Aims, ScaledWorkload

_MOST_CELLS = 150_000_000


def pure_problem(scaled: ScaledWorkload) -> Problem:
    """Several lines must share a table. They then make a cycle, with one more job for the start of each."""
    if len(scaled.lines) == 1:
        return scaled.lines[0].costs
    product, samples = facts.products(scaled)
    require(len(samples) ** 2 <= _MOST_CELLS, "there are too many products for this kind of certificate")
    between = facts.changeovers(scaled, 0, samples)[0][:-1]
    openings = []
    for line in range(len(scaled.lines)):
        cost, _ = facts.changeovers(scaled, line, samples)
        require(
            (cost[:-1] == between).all() and not cost[:, -1].any(), "the lines have different changeovers"
        )
        openings.append(cost[-1, :-1].copy())
    starts, start_of_line = np.unique(openings, axis=0, return_inverse=True)
    table = np.zeros((len(samples) + len(starts),) * 2, dtype=object)
    table[:, : len(samples)] = np.vstack([between[:, :-1], starts])
    table[table == FORBIDDEN] = math.inf
    return Changeovers(table, products=np.append(product, len(samples) + start_of_line), diagonal="charge")


def deciding_order(scaled: ScaledWorkload, sequences: tuple[Ints, ...], aims: Aims) -> Ints:
    """The plan as an order of the pure problem. If no order costs less, then no plan is better."""
    legs = [scaled.legs(line, jobs) for line, jobs in enumerate(sequences)]
    changeover = sum(int(costs.sum()) for costs, _ in legs)
    least_first_aim = 0
    if scaled.by_makespan:
        line, *others = scaled.lines
        is_one_measure = (
            not others and line.times is line.costs and not line.costs._closing(sequences[0]).any()
        )
        require(is_one_measure, "more than the changeovers counts in this plan")
        least_first_aim = int(legs[0][1].sum() + scaled.run.sum())
    require(aims == (least_first_aim, changeover), "more than the changeovers counts in this plan")
    if len(sequences) == 1:
        return sequences[0]
    return np.concatenate([np.append(scaled.size + line, jobs) for line, jobs in enumerate(sequences)])
