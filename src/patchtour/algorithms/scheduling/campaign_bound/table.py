"""One line's cheapest walk, by a backward table over steps of time. It costs steps times (jobs plus arcs).

A campaign takes some jobs of one product in the order of their deadlines. A changeover belongs to the period
in which it begins, and a job to the one in which it ends.
"""

from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import Cube, Record, Table, Vector, inlined, kernel, subkernel

NEVER = 2**60


class TimedLine(NamedTuple):
    """A line with its times in steps. Its jobs are by product, with the latest deadline first."""

    jobs: Ints
    first_job: Ints
    """By product, and then their number."""
    run: Ints
    deadline: Ints
    first_arc: Ints
    """By product, then for the line's start, and then their number."""
    heads: Ints
    setup: Ints
    period: Ints
    """By step."""
    free_from: int


class WalkValues(NamedTuple):
    """What a walk pays in each period."""

    of_arc: Cube[np.int64]
    """By period, product before and product after."""
    of_job: Table[np.int64]


class Onward(NamedTuple):
    """By step, the least that the rest of a walk adds."""

    on_leaving: Table[np.int64]
    on_entering: Table[np.int64]
    """Both are by product."""
    on_starting: Table[np.int64]
    """By a job's place in the line's list."""
    with_later_twin: Ints
    job_values: Ints
    arc_values: Ints
    arc_cells: Vector[np.uint64]
    """Where each arc leads in `on_entering`, counted from the row of its own step."""


class WalkMove(Record):
    period: int
    tail: int
    head: int
    job: int
    """It is -1 for a changeover from `tail` to `head`."""


def onward_space(steps: int, jobs: int, products: int) -> Onward:
    arcs = (products + 1) ** 2
    shapes = (steps, products + 1), (2 * steps, products), (steps, jobs), jobs, jobs, arcs
    tables = [np.empty(shape, dtype=np.int64) for shape in shapes]
    return Onward._make([*tables, np.empty(arcs, dtype=np.uint64)])


@kernel
def cheapest_walk(line: TimedLine, values: WalkValues, space: Onward) -> int:
    """The inner loops count without a sign, which saves a test for a negative index."""
    steps, products = len(line.period), len(line.first_job) - 1
    longest_setup = 0
    for arc, head in enumerate(line.heads):
        longest_setup = max(longest_setup, line.setup[arc])
        space.arc_cells[arc] = line.setup[arc] * products + head
    for step in range(steps, steps + longest_setup):
        for product in range(products):
            space.on_entering[step, product] = NEVER
    for step in range(steps - 1, line.free_from - 1, -1):
        if step == steps - 1 or line.period[step] != line.period[step + 1]:
            _load_period(line, values, space, line.period[step])
        _enter(line, space, step)
        _leave(line, space, step)
        _finish(line, space, step)
    return int(space.on_leaving[line.free_from, products])


@inlined
def _load_period(line: TimedLine, values: WalkValues, space: Onward, period: int) -> None:
    for tail in range(len(line.first_arc) - 1):
        for arc in range(line.first_arc[tail], line.first_arc[tail + 1]):
            space.arc_values[arc] = values.of_arc[period, tail, line.heads[arc]]
    for at, job in enumerate(line.jobs):
        space.job_values[at] = values.of_job[period, job]


@subkernel
def _enter(line: TimedLine, space: Onward, step: int) -> None:
    """The best of each product's jobs to start at this step."""
    on_starting, with_later_twin = space.on_starting[step], space.with_later_twin
    for product in range(len(line.first_job) - 1):
        least = NEVER
        for at in range(np.uint64(line.first_job[product]), np.uint64(line.first_job[product + 1])):
            if line.deadline[at] < step:
                break
            with_later_twin[at] = least
            least = min(least, on_starting[at] if step + line.run[at] <= line.deadline[at] else NEVER)
        space.on_entering[step, product] = least


@subkernel
def _leave(line: TimedLine, space: Onward, step: int) -> None:
    ahead, arc_values, arc_cells = space.on_entering[step:].flat, space.arc_values, space.arc_cells
    for product in range(len(line.first_arc) - 1):
        least = 0
        for arc in range(np.uint64(line.first_arc[product]), np.uint64(line.first_arc[product + 1])):
            least = min(least, arc_values[arc] + ahead[arc_cells[arc]])
        space.on_leaving[step, product] = least


@subkernel
def _finish(line: TimedLine, space: Onward, step: int) -> None:
    """Each job that ends at this step goes on with a later twin, or leaves its product."""
    for product in range(len(line.first_job) - 1):
        leaving = space.on_leaving[step, product]
        for at in range(np.uint64(line.first_job[product]), np.uint64(line.first_job[product + 1])):
            if line.deadline[at] < step:
                break
            if line.run[at] <= step:
                rest = min(leaving, space.with_later_twin[at])
                space.on_starting[np.uint64(step - line.run[at]), at] = space.job_values[at] + rest


@kernel
def trace(line: TimedLine, values: WalkValues, space: Onward, moves: Vector[WalkMove]) -> int:
    """Fill in the moves of the cheapest walk, and return their number."""
    step, product, count = line.free_from, len(line.first_job) - 1, 0
    while space.on_leaving[step, product] < 0:
        arc = _best_arc(line, values, space, step, product)
        move = moves[count]
        move.period, move.tail, move.head, move.job = line.period[step], product, line.heads[arc], -1
        count += 1
        step += line.setup[arc]
        product = line.heads[arc]
        wanted, at = space.on_entering[step, product], line.first_job[product + 1]
        while True:
            at -= 1
            if step + line.run[at] <= line.deadline[at] and space.on_starting[step, at] == wanted:
                step += line.run[at]
                moves[count].period, moves[count].job = line.period[step], line.jobs[at]
                count += 1
                wanted -= values.of_job[line.period[step], line.jobs[at]]
                if wanted == space.on_leaving[step, product]:
                    break
    return count


@inlined
def _best_arc(line: TimedLine, values: WalkValues, space: Onward, step: int, product: int) -> int:
    arc = line.first_arc[product]
    while True:
        head, arrival = line.heads[arc], step + line.setup[arc]
        if arrival < len(line.period):
            value = values.of_arc[line.period[step], product, head] + space.on_entering[arrival, head]
            if value == space.on_leaving[step, product]:
                return int(arc)
        arc += 1
