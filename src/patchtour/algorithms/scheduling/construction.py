"""First plans: the jobs by due date, alone or gathered into campaigns, each put on the line that suits it."""

import heapq
from collections.abc import Iterator

import numpy as np

from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.model.workload.scaled import Orders, ScaledWorkload

_MOST_CAMPAIGNS = 4000


def by_due_date(scaled: ScaledWorkload) -> Ints:
    return np.minimum(scaled.due, scaled.deadline).argsort(kind="stable")


def first_plans(scaled: ScaledWorkload) -> Iterator[list[Ints]]:
    """Each keeps the precedences and the pins, but may miss deadlines or make forbidden changeovers."""
    order = by_due_date(scaled)
    yield on_lines(scaled, order)
    if scaled.release.any():
        yield on_lines(scaled, np.lexsort((scaled.due, scaled.release)))
    products = int(scaled.product.max()) + 1
    if scaled.size == products <= 200 or (scaled.is_timeless and products > 200):
        return
    steps = np.flatnonzero(np.diff(np.minimum(scaled.due, scaled.deadline)[order])) + 1
    most = max(min(_MOST_CAMPAIGNS // products, scaled.size // products), 1)
    cuts = [
        np.linspace(0, scaled.size, parts + 1)[1:-1].astype(int)
        for parts in sorted({1, most // 8 + 1, most // 3 + 1})
    ]
    for cut in [steps, *cuts] if 0 < len(steps) <= 2 * most else cuts:
        yield in_campaigns(scaled, np.split(order, cut))


def on_lines(scaled: ScaledWorkload, order: Ints, start: Orders | None = None) -> list[Ints]:
    """Each job in turn goes to the line where it finishes soonest, after those of `start`."""
    if len(scaled.lines) == 1:
        return [repaired(scaled, order if start is None else np.append(start[0], order))]
    _, time, row, column, _ = scaled.tables
    lines, run = np.arange(len(scaled.lines)), np.ascontiguousarray(scaled.run.T)
    orders: list[list[int]] = [[] for _ in lines] if start is None else [each.tolist() for each in start]
    rows = row[lines, [each[-1] if each else -1 for each in orders]]
    finishes = np.zeros(scaled.size, dtype=np.int64) if start is None else scaled.finishes(start)[0]
    free = np.array([finishes[each[-1]] if each else 0 for each in orders])
    for job in order.tolist():
        finish = np.maximum(free + time[rows, column[job]], scaled.release[job]) + run[job]
        line = int(finish.argmin())
        free[line], rows[line] = finish[line], row[line, job]
        orders[line].append(job)
    return [np.array(each, dtype=np.int64) for each in orders]


def in_campaigns(scaled: ScaledWorkload, batches: list[Ints]) -> list[Ints]:
    """In each batch, the line that is free first takes the product that is cheapest to change to."""
    cost, time, row, column, product = scaled.tables
    count = len(scaled.lines)
    orders: list[list[Ints]] = [[np.zeros(0, dtype=np.int64)] for _ in range(count)]
    free, last, able = np.zeros(count), np.full(count, scaled.size), scaled.run < FORBIDDEN
    for batch in filter(len, batches):
        batch = batch[product[batch].argsort(kind="stable")]
        campaigns = np.split(batch, np.flatnonzero(np.diff(product[batch])) + 1)
        if count > 1:  # No campaign is more than half of one line's share.
            campaigns = [
                part
                for each in campaigns
                for part in np.array_split(each, -(-2 * count * len(each) // max(len(batch), 2 * count)))
            ]
        heads, waiting = np.array([each[0] for each in campaigns]), np.ones(len(campaigns), dtype=bool)
        while waiting.any():
            possible = able[:, heads] & waiting
            line = int(np.where(possible.any(axis=1), free, np.inf).argmin())
            chosen = int(
                np.where(possible[line], cost[row[line, last[line]], column[heads]], FORBIDDEN + 1).argmin()
            )
            made = able[line, campaigns[chosen]]
            jobs, campaigns[chosen] = campaigns[chosen][made], campaigns[chosen][~made]
            waiting[chosen] = not made.all()
            heads[chosen] = campaigns[chosen][0] if waiting[chosen] else 0
            free[line] += time[row[line, last[line]], column[jobs[0]]] + scaled.run[line, jobs].sum()
            last[line] = jobs[-1]
            orders[line].append(jobs)
    return [repaired(scaled, np.concatenate(each)) for each in orders]


def repaired(scaled: ScaledWorkload, order: Ints) -> Ints:
    """The order with the pinned jobs at its ends, and each job put off until its predecessors are done."""
    workload = scaled.workload
    head = [] if workload.first is None else [workload.first]
    tail = [] if workload.last in (None, workload.first) else [workload.last]
    if head or tail:
        order = np.concatenate([head, order[~np.isin(order, head + tail)], tail]).astype(np.int64)
    pairs = order.argsort()[workload.precedences] if len(workload.precedences) else workload.precedences
    if (pairs[:, 0] < pairs[:, 1]).all():
        return order
    waiting = np.bincount(pairs[:, 1], minlength=len(order))
    later = np.split(
        pairs[pairs[:, 0].argsort(), 1], np.bincount(pairs[:, 0], minlength=len(order)).cumsum()[:-1]
    )
    ready, places = np.flatnonzero(waiting == 0).tolist(), []
    while ready:
        places.append(place := heapq.heappop(ready))
        for other in later[place].tolist():
            waiting[other] -= 1
            if not waiting[other]:
                heapq.heappush(ready, other)
    return np.asarray(order[places])
