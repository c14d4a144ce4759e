"""The peers for a week as it runs: CP-SAT through PyJobShop, and a plain annealer.

Each gives the orders of each line. `aims` times them by the real rules, with code of its own.
"""

from typing import NamedTuple

import numba
import numpy as np

_NEVER = 2**50
_LATENESS_WEIGHT = 100
"""In the peers' one sum. A far larger weight makes the annealer freeze before it has gathered campaigns."""
_LIGHT_PRESOLVE = {"cp_model_probing_level": 0, "symmetry_level": 0, "max_presolve_iterations": 1}
"""CP-SAT's own presolve can take the whole time limit."""


class Arrays(NamedTuple):
    table: np.ndarray
    products: np.ndarray
    run: np.ndarray
    due: np.ndarray
    weight: np.ndarray
    on_line: np.ndarray
    start: np.ndarray
    breaks: np.ndarray
    """By line, each break's beginning and end. The last one is never reached."""
    frozen: np.ndarray
    """How many orders of each line are frozen."""
    clean_every: int
    clean_time: int
    crew: int

    @classmethod
    def of(cls, week):
        breaks = np.full((len(week.start), max(map(len, week.breaks)) + 1, 2), _NEVER)
        for line, own in enumerate(week.breaks):
            breaks[line, : len(own)] = own
        frozen = np.array(list(map(len, week.frozen)))
        shared = {name: getattr(week, name) for name in cls._fields}
        return cls(**shared | {"breaks": breaks, "frozen": frozen})


@numba.njit
def _end(breaks, time, length):
    if length == 0:
        return time
    for at in range(len(breaks)):
        if time + length <= breaks[at, 0]:
            break
        if time < breaks[at, 1]:
            length -= max(breaks[at, 0] - time, 0)
            time = breaks[at, 1]
    return time + length


@numba.njit
def _timed(week, jobs, counts, first, last, state, crew):
    """The lateness and the changeover of some lines. The crew serves the line that is ready first.

    A line is cleaned where it must be, and where that is free.
    """
    time, place, product, since = state[0], state[1], state[2], state[3]
    for line in range(first, last):
        time[line], place[line], product[line], since[line] = week.start[line], 0, week.on_line[line], 0
    crew[:] = 0
    lateness = changeover = 0
    while True:
        line = -1
        for other in range(first, last):
            if place[other] < counts[other] and (line < 0 or time[other] < time[line]):
                line = other
        if line < 0:
            return lateness, changeover
        job = jobs[line, place[line]]
        stop, run = week.table[product[line], week.products[job]], week.run[job, line]
        if week.clean_every and (since[line] + run > week.clean_every or stop >= week.clean_time):
            stop, since[line] = max(stop, week.clean_time), 0
        if stop and week.crew:
            member = crew.argmin()
            time[line] = crew[member] = _end(week.breaks[line], max(time[line], crew[member]), stop)
        else:
            time[line] = _end(week.breaks[line], time[line], stop)
        time[line] = _end(week.breaks[line], time[line], run)
        lateness += week.weight[job] * max(time[line] - week.due[job], 0)
        changeover += stop
        since[line] += run
        place[line] += 1
        product[line] = week.products[job]


def _packed(week, orders):
    jobs = np.zeros((len(orders), len(week.due) + 1), dtype=np.int64)
    for line, order in enumerate(orders):
        jobs[line, : len(order)] = order
    scratch = np.zeros((4, len(orders)), dtype=np.int64), np.zeros(max(week.crew, 1), dtype=np.int64)
    return jobs, np.array(list(map(len, orders))), *scratch


def aims(week, orders):
    assert sorted(job for order in orders for job in order) == list(range(len(week.due)))
    for line, order in enumerate(orders):
        assert list(order[: len(week.frozen[line])]) == week.frozen[line]
        assert (week.run[order, line] >= 0).all()
    jobs, counts, state, crew = _packed(week, orders)
    return _timed(Arrays.of(week), jobs, counts, 0, len(orders), state, crew)


@numba.njit
def _move(jobs, counts, line, place, other, target):
    job = jobs[line, place]
    counts[line] -= 1
    for at in range(place, counts[line]):
        jobs[line, at] = jobs[line, at + 1]
    for at in range(counts[other], target, -1):
        jobs[other, at] = jobs[other, at - 1]
    jobs[other, target] = job
    counts[other] += 1


@numba.njit
def _anneal(week, jobs, counts, state, crew, moves, seed):
    np.random.seed(seed)
    lines = len(counts)
    # Without a crew, each line has a value of its own, and a move changes at most two of them.
    values = np.zeros((lines, 2), dtype=np.int64)
    for line in range(1 if week.crew else lines):
        values[line] = _timed(week, jobs, counts, line, lines if week.crew else line + 1, state, crew)
    best, best_jobs, best_counts = (_NEVER, _NEVER), jobs.copy(), counts.copy()
    hot, cold = float(week.table.mean()), 1.0
    for step in range(moves):
        line, other = np.random.randint(lines), np.random.randint(lines)
        if counts[line] == week.frozen[line]:
            continue
        place = np.random.randint(week.frozen[line], counts[line])
        is_swap = np.random.random() < 0.5 and counts[other] > week.frozen[other]
        target = np.random.randint(week.frozen[other], counts[other] + (line != other and not is_swap))
        if week.run[jobs[line, place], other] < 0 or (is_swap and week.run[jobs[other, target], line] < 0):
            continue
        if is_swap:
            jobs[line, place], jobs[other, target] = jobs[other, target], jobs[line, place]
        else:
            _move(jobs, counts, line, place, other, target)
        one, two = (0, 0) if week.crew else (line, other)
        first = _timed(week, jobs, counts, one, lines if week.crew else one + 1, state, crew)
        second = first if one == two else _timed(week, jobs, counts, two, two + 1, state, crew)
        change = _LATENESS_WEIGHT * (first[0] - values[one, 0]) + first[1] - values[one, 1]
        if one != two:
            change += _LATENESS_WEIGHT * (second[0] - values[two, 0]) + second[1] - values[two, 1]
        if change <= -hot * (cold / hot) ** (step / moves) * np.log(np.random.random()):
            values[one], values[two] = first, second
            total = values[:, 0].sum(), values[:, 1].sum()
            if total < best:
                best, best_jobs, best_counts = total, jobs.copy(), counts.copy()
        elif is_swap:
            jobs[line, place], jobs[other, target] = jobs[other, target], jobs[line, place]
        else:
            _move(jobs, counts, other, target, line, place)
    return best_jobs, best_counts


def by_due_date(week):
    """Each order goes to the line with the least work."""
    orders = [list(frozen) for frozen in week.frozen]
    work = week.start.copy()
    for job in np.argsort(week.due, kind="stable").tolist():
        if not any(job in frozen for frozen in week.frozen):
            line = np.where(week.run[job] < 0, _NEVER, work + week.run[job]).argmin()
            orders[line].append(job)
            work[line] += week.run[job, line]
    return orders


def annealer(week, moves):
    """Half of its moves take one order elsewhere, and half swap two. It cools geometrically."""
    jobs, counts = _anneal(Arrays.of(week), *_packed(week, by_due_date(week)), moves, 0)
    return [row[:count].tolist() for row, count in zip(jobs, counts, strict=True)]


def job_shop(week, limit):
    """A task for each order with a mode for each line, and one fixed task for each line's frozen work.

    PyJobShop cannot state cleans, or a crew for changeovers, and lets a changeover go on during a break.
    It starts from the plan by due date. Without one, it finds no plan in 10 s.
    """
    from pyjobshop import Model, Solution
    from pyjobshop.Solution import ScheduledTask

    model, arrays = Model(), Arrays.of(week)
    machines = [model.add_machine(breaks=breaks) for breaks in week.breaks]
    free = [job for job in range(len(week.due)) if not any(job in frozen for frozen in week.frozen)]
    horizon = 2 * int(week.due.max())
    tasks, modes, hints, settled_hints = [], {}, {}, []
    for job in free:
        own = model.add_job(weight=int(week.weight[job]), due_date=int(week.due[job]), deadline=horizon)
        tasks.append(model.add_task(own, latest_end=horizon, allow_breaks=True))
        for line in np.flatnonzero(week.run[job] >= 0):
            modes[job, line] = len(model.modes)
            model.add_mode(tasks[-1], machines[line], int(week.run[job, line]))
    for line, machine in enumerate(machines):
        time, product = int(week.start[line]), week.on_line[line]
        for job in week.frozen[line]:
            length = week.table[product, week.products[job]] + week.run[job, line]
            time, product = _end(arrays.breaks[line], time, length), week.products[job]
        settled = model.add_task(latest_start=0, allow_breaks=True)
        closed = sum(max(min(end, time) - begin, 0) for begin, end in week.breaks[line])
        settled_hints.append(ScheduledTask(len(model.modes), [line], 0, int(time), breaks=int(closed)))
        model.add_mode(settled, machine, int(time - closed))
        before = product
        for job in by_due_date(week)[line][len(week.frozen[line]) :]:
            run = int(week.run[job, line])
            start = int(_end(arrays.breaks[line], time + week.table[before, week.products[job]], 1)) - 1
            time, before = int(_end(arrays.breaks[line], start, run)), week.products[job]
            hints[job] = ScheduledTask(modes[job, line], [line], start, time, breaks=time - start - run)
        able = [
            (task, week.products[job])
            for task, job in zip(tasks, free, strict=True)
            if week.run[job, line] >= 0
        ]
        for before, origin in [(settled, product), *able]:
            for after, target in able:
                if minutes := int(week.table[origin, target]):
                    model.add_setup_time(machine, before, after, minutes)
    model.set_objective(weight_total_tardiness=_LATENESS_WEIGHT, weight_total_setup_time=1)
    hint = Solution(model.data(), [hints[job] for job in free] + settled_hints)
    found = model.solve(
        time_limit=limit, display=False, num_workers=2, initial_solution=hint, **_LIGHT_PRESOLVE
    ).best.tasks
    if not found:
        return None
    orders = [list(frozen) for frozen in week.frozen]
    for job, task in sorted(zip(free, found, strict=False), key=lambda pair: pair[1].start):
        orders[task.resources[0]].append(job)
    return orders
