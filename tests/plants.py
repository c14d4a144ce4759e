"""Tiny random plants with every mix of the rules on lines, and their optima by trying every plan.

Time is whole minutes here, and work is followed one minute at a time.
"""

from collections import Counter
from functools import cache
from itertools import combinations, pairwise
from math import inf
from types import SimpleNamespace

import numpy as np
from workloads import plans

import patchtour as pt


def plant(random, lines=None, most=5, *, products=None, crew=None, unit=1):
    """A workload in which a minute is `unit`, and the same in plain lists of minutes."""

    def maybe(chance):
        return random.random() < chance

    def number(low, high):
        return int(random.integers(low, high))

    lines = lines or number(1, 4)
    size = number(max(most - 2, 1), most + 1)
    count = products or number(1, size + 1)
    product = random.integers(0, count, size)
    span = size * 8 // lines + 6
    has_times, has_cleans, is_ever_closed = maybe(0.2), maybe(0.5), maybe(0.7)

    def table():
        costs = (random.integers(0, 5, (count, count)) + 3 * maybe(0.5)).astype(float)
        costs[random.random((count, count)) < 0.1 * maybe(0.2)] = inf
        np.fill_diagonal(costs, 0)
        initial = random.integers(2, 7, count) if crew else random.integers(0, 5, count) * maybe(0.6)
        problem = pt.Changeovers(costs * unit, initial=initial * unit, products=product)
        return problem, costs[np.ix_(product, product)].tolist(), initial[product].tolist()

    costs = [table() for _ in range(lines)] if maybe(0.3) else [table()] * lines
    times = [table()] * lines if has_times else costs
    run = random.integers(0 if maybe(0.2) else 1, random.choice([3, 8]), (size, lines if maybe(0.4) else 1))
    run = run + np.zeros((size, lines))
    frozen = [[] for _ in range(lines)]
    for job in random.permutation(size)[: number(1, 4) * maybe(0.45)].tolist():
        frozen[number(0, lines)].append(job)
    for job in range(size if lines > 1 and maybe(0.2) else 0):
        if job not in frozen[line := number(0, lines)]:
            run[job, line] = inf

    def line(own):
        edges = (
            np.sort(random.integers(0, span, 2 * number(1, 4) * (is_ever_closed and maybe(0.8))))
            .reshape(-1, 2)
            .tolist()
        )
        every = int(run[np.isfinite(run)].max()) + number(1, 6) if has_cleans and maybe(0.8) else None
        clean_time = number(0, 7) if every else 0
        return SimpleNamespace(
            start=number(0, 8) * (is_ever_closed and maybe(0.4)),
            breaks=[(begin, begin if maybe(0.2) else end) for begin, end in edges],
            frozen=own,
            every=every,
            clean_time=clean_time,
            clean_cost=number(0, 7) if every and (has_times or maybe(0.3)) else clean_time,
            since=number(0, every + 2) * maybe(0.5) if every else 0,
        )

    def limits(chance, low):
        return np.where(random.random(size) < 0.8 * maybe(chance), random.integers(low, span + 9, size), inf)

    objective = "makespan" if maybe(0.25) else "lateness"
    plain = SimpleNamespace(
        costs=costs,
        times=times,
        run=run.tolist(),
        lines=[line(own) for own in frozen],
        release=(random.integers(0, span // 2, size) * (random.random(size) < 0.5 * maybe(0.3))).tolist(),
        due=limits(0.75, 0).tolist(),
        deadline=limits(0.25, span // 2).tolist(),
        weight=random.integers(1, 4 if maybe(0.5) else 2, size).tolist(),
        pausable=(random.random(size) < random.choice([0, 0.5, 1, 1])).tolist(),
        crew=crew or (number(1, lines) if lines > 1 and maybe(0.45) else None),
        run_cost=random.integers(0, 6, (size, lines)).tolist() if maybe(0.4) else None,
        objective=objective,
        price=number(0, 3) if objective == "lateness" and maybe(0.2) else None,
    )
    return _workload(plain, unit, has_times), plain


def _workload(plain, unit, has_times):
    def line(own):
        cleans = {}
        if own.every:
            cleans = {"clean_every": own.every, "clean_time": own.clean_time, "since_clean": own.since}
            cleans = {name: value * unit for name, value in (cleans | {"clean_cost": own.clean_cost}).items()}
        breaks = [(begin * unit, end * unit) for begin, end in own.breaks]
        return pt.Line(start=own.start * unit, breaks=breaks, frozen=own.frozen, **cleans)

    return pt.Workload(
        [each[0] for each in plain.costs],
        np.array(plain.run) * unit,
        **{name: np.array(getattr(plain, name)) * unit for name in ("release", "due", "deadline")},
        weight=plain.weight,
        times=[each[0] for each in plain.times] if has_times else None,
        objective=plain.objective,
        price=plain.price,
        lines=[line(own) for own in plain.lines],
        pausable=plain.pausable,
        crew=plain.crew,
        run_cost=plain.run_cost and np.array(plain.run_cost) * unit,
    )


@cache
def worked_minutes(breaks, ready, length, can_pause):
    """The start and the end of some work."""
    if not length:
        return ready, ready
    minutes, now = [], ready
    while len(minutes) < length:
        is_open = not any(begin <= now < end for begin, end in breaks)
        if not can_pause and any(begin <= now <= end for begin, end in breaks):
            minutes = []
        if is_open:
            minutes.append(now)
        now += 1
    return minutes[0], now


def _stops(plain, orders, cleaned):
    """Each line's jobs with the lengths of their stops, and the plan's cost. None if it breaks a rule."""
    total, by_line = 0, []
    for number, (line, order) in enumerate(zip(plain.lines, orders, strict=True)):
        if order[: len(line.frozen)] != line.frozen:
            return None
        since, entries = line.since, []
        for before, job in pairwise([None, *order]):
            cost, stop = (
                opening[job] if before is None else table[before][job]
                for _, table, opening in (plain.costs[number], plain.times[number])
            )
            if job in cleaned:
                cost, stop, since = max(cost, line.clean_cost), max(stop, line.clean_time), 0
            since += plain.run[job][number]
            if inf in (cost, stop, since) or (since > line.every if line.every else job in cleaned):
                return None
            total += cost + (plain.run_cost[job][number] if plain.run_cost else 0)
            entries.append((job, stop))
        by_line.append(entries)
    return by_line, total


def _finishes(plain, waiting, free, busy):
    """Each job's finish, for each order in which the crew could be booked.

    `busy` counts its members by minute.
    """
    lines = [number for number, entries in enumerate(waiting) if entries]
    if not lines:
        yield {}
    for number in lines if plain.crew else lines[:1]:
        (job, stop), breaks = waiting[number][0], tuple(plain.lines[number].breaks)
        begin, end = worked_minutes(breaks, free[number], stop, True)
        while any(busy[minute] == plain.crew for minute in range(begin, end)):
            begin, end = worked_minutes(breaks, begin + 1, stop, True)
        _, finish = worked_minutes(
            breaks, max(end, plain.release[job]), plain.run[job][number], plain.pausable[job]
        )
        rest = [entries[1:] if at == number else entries for at, entries in enumerate(waiting)]
        later = [finish if at == number else time for at, time in enumerate(free)]
        for finishes in _finishes(
            plain, rest, later, busy + Counter(range(begin, end)) if plain.crew else busy
        ):
            yield finishes | {job: finish}


def values(plain, orders, cleaned=()):
    """The aims of a plan, for each way of booking the crew that keeps the deadlines."""
    if (found := _stops(plain, orders, cleaned)) is None:
        return
    waiting, cost = found
    for finish in _finishes(plain, waiting, [line.start for line in plain.lines], Counter()):
        if all(time <= plain.deadline[job] for job, time in finish.items()):
            lateness = sum(plain.weight[job] * max(time - plain.due[job], 0) for job, time in finish.items())
            if plain.price is not None:
                yield (cost + plain.price * lateness,) * 2
            else:
                yield max(finish.values()) if plain.objective == "makespan" else lateness, cost


def every_plan(plain):
    """The jobs of each line, and those before which a line is cleaned."""
    for orders in plans(len(plain.run), len(plain.lines)):
        jobs = [job for line, order in zip(plain.lines, orders, strict=True) if line.every for job in order]
        for count in range(len(jobs) + 1):
            for cleaned in combinations(jobs, count):
                yield orders, cleaned


def optimum(plain):
    return min((aims for plan in every_plan(plain) for aims in values(plain, *plan)), default=None)


def aims_of(workload, solution):
    """As `optimum` gives them."""
    if (schedule := solution.schedule) is None:
        return None
    if workload.price is not None:
        return solution.cost, solution.cost
    return schedule.makespan if workload.objective == "makespan" else schedule.lateness, solution.cost
