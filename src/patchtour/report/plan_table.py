"""The plan as a table: the user's own rows in the new order, with what each step costs."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from patchtour.model import Furnace, NoWaitFlowShop, Problem
from patchtour.model.numbers import Array, Ints, blocks
from patchtour.model.problem import job_names

Cells = Sequence[Any] | Array
Column = tuple[str, Cells]


def machine_names(shop: NoWaitFlowShop) -> Sequence[str]:
    return shop.source.machines or [f"Machine {k + 1}" for k in range(shop.times.shape[1])]


def running_totals(problem: Problem, order: Ints) -> Array:
    """The cost up to each job's start, and then of the whole order. Decimals are summed exactly."""
    totals = np.concatenate(list(problem._legs(order))).cumsum()
    return np.asarray(totals / 10**problem._decimals if problem._decimals else totals)


def cost_columns(problem: Problem, order: Ints) -> list[Column]:
    """What the plan adds beside each job. A closing changeover counts in the last job's running total."""
    if isinstance(problem, NoWaitFlowShop):
        times = problem._timetable(order)
        added = np.diff(times[:, -1], prepend=0)
        columns: list[Column] = [
            ("Added time", added.round(problem._decimals) if problem._decimals else added),
            ("Running total", times[:, -1]),
        ]
        for k, machine in enumerate(machine_names(problem)):
            columns += [(f"{machine} start", times[:, k]), (f"{machine} finish", times[:, k + 1])]
        return columns
    steps, totals = problem._steps(order), running_totals(problem, order)
    columns = [("Changeover", steps[:-1]), ("Running total", np.delete(totals, -2))]
    if problem.cyclic or (isinstance(problem, Furnace) and problem.final is not None):
        columns.insert(1, ("Closing changeover", [None] * (len(order) - 1) + [steps[-1].item()]))
    return columns


def job_columns(problem: Problem, typed: bool) -> list[Column]:
    """The user's table by job index, or the problem's own numbers where the file had no row per job."""
    source = problem.source
    columns: list[Column] = list(zip(source.header, source.columns, strict=True))
    if typed:
        columns = [(heading, _typed(problem, k)) for k, heading in enumerate(source.header)]
    if not columns and isinstance(problem, Furnace):
        columns = [("Start", problem.start), ("End", problem.end)]
    if not columns and isinstance(problem, NoWaitFlowShop):
        columns = list(zip(machine_names(problem), problem.times.T, strict=True))
    if problem.names is None:
        return [("Job", np.arange(1, len(problem) + 1)), *columns]
    if not source.columns:
        return [("Job", job_names(problem, np.arange(len(problem)))), *columns]
    return columns


def _typed(problem: Problem, position: int) -> Cells:
    """A column of text as numbers where it plainly holds them. Names, codes and times stay as typed."""
    source = problem.source
    cells = source.columns[position]
    if not all(isinstance(cell, str) and ":" not in cell for cell in cells):
        return cells
    if position in source.numeric:
        return np.asarray(source.numeric[position])
    quantity = re.compile(rf"(-?(0|[1-9][0-9]{{0,9}})([{source.decimal}][0-9]{{1,5}})?)?").fullmatch
    if not all(map(quantity, cells)) or tuple(cells) in (problem.names, tuple(source.products or ())):
        return cells
    return [float(cell.replace(",", ".")) if cell else None for cell in cells]


class PlanTable:
    """The user's `own` columns are by job, and the `added` ones by position.

    With `typed`, for a workbook, the numbers of a text file become numbers.
    """

    def __init__(self, problem: Problem, order: Ints, *, typed: bool = False) -> None:
        self._order = order
        own, added = job_columns(problem, typed), cost_columns(problem, order)
        self.own = [cells for _, cells in own]
        self.added = [cells for _, cells in added]
        taken = [heading for heading, _ in own]
        ours = [_unlike(heading, taken) for heading in ("Position", *(heading for heading, _ in added))]
        self.header = [ours[0], *taken, *ours[1:]]

    def parts(self) -> Iterator[list[Cells]]:
        """The columns, some thousands of rows at a time."""
        for rows in blocks(len(self._order)):
            jobs = self._order[rows]
            indices = jobs.tolist()
            yield [
                np.arange(rows.start + 1, rows.stop + 1),
                *(
                    c[jobs] if isinstance(c, np.ndarray) else list(map(c.__getitem__, indices))
                    for c in self.own
                ),
                *(cells[rows] for cells in self.added),
            ]


def _unlike(heading: str, taken: list[str]) -> str:
    while heading.casefold() in map(str.casefold, taken):
        heading = f"New {heading[0].lower()}{heading[1:]}"
    return heading
