"""The user's own columns, as they looked in the user's file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from patchtour.io.sources.number_formats import displayed
from patchtour.io.sources.sheet import GENERAL
from patchtour.model import Furnace, NoWaitFlowShop, Problem, Workload
from patchtour.model.numbers import Array, Ints
from patchtour.model.problem import job_names

Cells = Sequence[Any] | Array


@dataclass(frozen=True, eq=False)
class OwnColumn:
    """Cells by job, with each one's display format if they come from a workbook that has any."""

    heading: str
    cells: Cells
    formats: Sequence[str] | None = None

    def texts(self, jobs: Ints) -> list[str]:
        cells = picked(self.cells, jobs)
        formats = [GENERAL] * len(jobs) if self.formats is None else picked(self.formats, jobs)
        return list(map(displayed, cells.tolist() if isinstance(cells, np.ndarray) else cells, formats))


def picked(cells: Cells, rows: Ints) -> Cells:
    return cells[rows] if isinstance(cells, np.ndarray) else list(map(cells.__getitem__, rows.tolist()))


def machine_names(shop: NoWaitFlowShop) -> Sequence[str]:
    return shop.source.machines or [f"Machine {k + 1}" for k in range(shop.times.shape[1])]


def own_columns(problem: Problem | Workload, *, typed: bool = False) -> list[OwnColumn]:
    """The user's table, or the problem's own numbers where the file had no row for each job.

    With `typed`, for a workbook, the numbers of a text file become numbers.
    """
    source = problem.source
    columns = [
        OwnColumn(heading, _typed(problem, k) if typed else source.columns[k], (source.formats or {}).get(k))
        for k, heading in enumerate(source.header)
    ]
    if not columns and isinstance(problem, Furnace):
        columns = [OwnColumn("Start", problem.start), OwnColumn("End", problem.end)]
    if not columns and isinstance(problem, NoWaitFlowShop):
        columns = list(map(OwnColumn, machine_names(problem), problem.times.T))
    if problem.names is None:
        return [OwnColumn("Job", np.arange(1, len(problem) + 1)), *columns]
    if not source.columns:
        return [OwnColumn("Job", job_names(problem, np.arange(len(problem)))), *columns]
    return columns


def _typed(problem: Problem | Workload, position: int) -> Cells:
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
