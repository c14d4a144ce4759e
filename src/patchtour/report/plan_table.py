"""The plan as a table for a sheet: the user's own rows in the new order."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from patchtour.model import Problem
from patchtour.model.numbers import Array, Ints, blocks
from patchtour.report.own_columns import Cells, OwnColumn, picked

Column = tuple[str, Cells]
CHANGES = "What changes"


def running_totals(problem: Problem, order: Ints) -> Array:
    """The cost up to each job's start, and then of the whole order. Decimals are summed exactly."""
    return unscaled(problem, scaled_totals(problem, order))


def scaled_totals(problem: Problem, order: Ints) -> Array:
    return np.concatenate(list(problem._legs(order))).cumsum()


def unscaled(problem: Problem, costs: Array) -> Array:
    return np.asarray(costs / 10**problem._decimals if problem._decimals else costs)


class Printout(NamedTuple):
    """One sheet of a workbook."""

    name: str
    header: Sequence[str]
    parts: Iterable[Sequence[tuple[Cells, Cells | None]]]
    """Each holds the next rows of each column: their cells, and any display formats."""
    titles: Sequence[str] = ()
    """Lines above the header. The first is printed on every page."""
    is_minor: Sequence[bool] = ()
    """For each row, whether it is set back, as a changeover is between two orders."""

    @classmethod
    def of(cls, name: str, columns: Sequence[Column]) -> "Printout":
        return cls(name, [heading for heading, _ in columns], [[(cells, None) for _, cells in columns]])


class PlanTable:
    """A row for each job of `order`. The user's `own` columns are by job, and the `added` ones by row."""

    def __init__(self, order: Ints, own: Sequence[OwnColumn], added: Sequence[Column]) -> None:
        self.order, self.own = order, own
        self.added = [cells for _, cells in added]
        taken = [column.heading for column in own]
        ours = [unlike(heading, taken) for heading in ("Position", *(heading for heading, _ in added))]
        self.header = [ours[0], *taken, *ours[1:]]

    def parts(self) -> Iterator[list[tuple[Cells, Cells | None]]]:
        """The columns with their display formats, some thousands of rows at a time."""
        for rows in blocks(len(self.order)):
            jobs = self.order[rows]
            yield [
                (np.arange(rows.start + 1, rows.stop + 1), None),
                *((picked(c.cells, jobs), c.formats and picked(c.formats, jobs)) for c in self.own),
                *((cells[rows], None) for cells in self.added),
            ]

    def as_columns(self) -> dict[str, Any]:
        """For a DataFrame. An empty cell is a missing value, and a heading that repeats gets a number."""
        own = [picked(column.cells, self.order) for column in self.own]
        columns: dict[str, Any] = {}
        for heading, cells in zip(
            self.header, [np.arange(1, len(self.order) + 1), *own, *self.added], strict=True
        ):
            is_typed = isinstance(cells, np.ndarray) and cells.dtype.kind != "O"
            names = (heading, *(f"{heading} ({number})" for number in range(2, len(self.header) + 2)))
            columns[next(name for name in names if name not in columns)] = (
                cells if is_typed else [None if cell == "" else cell for cell in cells]
            )
        return columns


def unlike(heading: str, taken: list[str]) -> str:
    while heading.casefold() in map(str.casefold, taken):
        heading = f"New {heading[0].lower()}{heading[1:]}"
    return heading
