"""An earlier plan as one of today's jobs: those that are gone are dropped, and new ones are inserted."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from patchtour.algorithms.scheduling import construction
from patchtour.model import InputError, Solution
from patchtour.model.numbers import CEILING, FORBIDDEN, Ints
from patchtour.model.problem import job_names
from patchtour.model.workload.scaled import ScaledWorkload
from patchtour.solver.warm_start import known_jobs

_MOST_TRIALS = 3_000_000
"""Places tried for new jobs. Beyond that, the rest go to the ends of the lines."""


def completed(scaled: ScaledWorkload, plan: Any) -> list[Ints]:
    """It keeps the precedences and the pins, but may miss deadlines."""
    count, lines = len(scaled.lines), _known(scaled, plan)
    if count == 1:
        lines = [np.concatenate(lines)]
    elif len(lines) == 1:
        lines = construction.on_lines(scaled, lines[0])
    lines += [lines[0][:0]] * (count - len(lines))
    orders = [order[scaled.run[line, order] < FORBIDDEN] for line, order in enumerate(lines[:count])]
    by_due = construction.by_due_date(scaled)
    new = by_due[~np.isin(by_due, np.concatenate(orders))]
    most = _MOST_TRIALS // (scaled.size + 300 * count)
    for job in new[:most].tolist():
        _, line, place = min(
            _best_place(scaled, line, orders[line], job)
            for line in range(count)
            if scaled.run[line, job] < FORBIDDEN
        )
        orders[line] = np.insert(orders[line], place, job)
    return construction.on_lines(scaled, new[most:], orders)


def _known(scaled: ScaledWorkload, plan: Any) -> list[Ints]:
    """Each of the plan's lines, with those of its jobs that the workload has too."""
    workload = scaled.workload
    if isinstance(plan, Solution) and plan.schedule is not None:
        names = plan.names if workload.names is not None else None
        plan = [
            [names[job] if names else str(job + 1) for job in order.tolist()]
            for order in plan.schedule.orders
        ]
        if names is None:
            return [
                np.array([int(job) - 1 for job in line if int(job) <= scaled.size], dtype=np.int64)
                for line in plan
            ]
    elif not isinstance(plan, Iterable) or isinstance(plan, str | bytes | Set | Mapping):
        return [known_jobs(workload._jobs, plan)]
    plan = list(plan)
    if not plan or not all(isinstance(line, Iterable) and not isinstance(line, str) for line in plan):
        return [known_jobs(workload._jobs, plan) if plan else np.zeros(0, dtype=np.int64)]
    plan = [list(line) for line in plan]
    if not all(isinstance(job, str) for line in plan for job in line):
        try:
            return list(workload._orders(plan))
        except InputError as error:
            raise InputError(
                f"from_plan: {error} To start from part of a plan, give the jobs' names."
            ) from None
    index = dict(zip(job_names(workload, np.arange(scaled.size)), range(scaled.size), strict=True))
    return [np.array([index.pop(name) for name in line if name in index], dtype=np.int64) for line in plan]


def _best_place(
    scaled: ScaledWorkload, line: int, order: Ints, job: int
) -> tuple[tuple[float, float], int, int]:
    """About what the job adds to each aim at its best place; the line; and the place."""
    cost, time, row, column, _ = scaled.tables
    tails, heads = row[line, np.append(scaled.size, order)], column[np.append(order, scaled.size)]
    finish = np.append(0, scaled.finishes([order[:0]] * line + [order])[0][order])
    own = np.maximum(finish + time[tails, column[job]], scaled.release[job]) + scaled.run[line, job]
    shift = own + time[row[line, job], heads] - finish - time[tails, heads]
    due = np.minimum(np.where(scaled.weight > 0, scaled.due, CEILING), scaled.deadline)
    due[due >= scaled.horizon] = CEILING
    slack = np.minimum.accumulate(np.append(np.maximum(due[order] - finish[1:], 0), CEILING)[::-1])[::-1]
    harm = (
        np.maximum(own - due[job], 0)
        + np.maximum(shift - slack, 0)
        + scaled.by_makespan * (finish[-1] + shift)
    )
    added = cost[tails, column[job]].astype(float) + cost[row[line, job], heads] - cost[tails, heads]
    place = int(np.lexsort((added, harm, added > CEILING))[0])
    return (float(harm[place]), float(added[place])), line, place
