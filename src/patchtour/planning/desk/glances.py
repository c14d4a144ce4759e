"""A look at the cells of the uploaded files. It works even where they cannot be read as a problem."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.documents import Document
from patchtour.io.options import Options
from patchtour.model import InputError
from patchtour.model.reading import ColumnReading, SheetReading, Use
from patchtour.planning.desk.inputs import InputFile
from patchtour.planning.desk.store import Store

_MOST_COLUMNS, _MOST_SHEETS = 40, 30
_ROWS_AROUND, _COLUMNS_AROUND = 2, 5


class SheetGlance(NamedTuple):
    file: str
    sheet: str | None
    grid: Grid

    @property
    def header(self) -> int:
        """The first of the top rows that have the most words."""
        counts = [
            sum(bool(cell) and not cells.is_number(cell) for cell in row) for row in self.grid.head[:10]
        ]
        return counts.index(max(counts))

    @property
    def headings(self) -> list[str]:
        return self.grid.row(self.header)[:_MOST_COLUMNS]

    @property
    def is_square(self) -> bool:
        """Whether its headings are mostly the names of its rows, as in a table of changeovers."""
        firsts = {
            self.grid.first_cell(row) for row in range(self.header + 1, self.grid.height)[: 2 * _MOST_COLUMNS]
        }
        return 2 * len(firsts.intersection(self.headings)) > len(self.headings)

    def as_reading(self) -> SheetReading:
        """Its columns with their first values, and no roles."""
        rows = self.grid.head[self.header + 1 : self.header + 4]
        columns = (
            ColumnReading(self.grid.letter(at), heading, Use.READ, values=tuple(row[at] for row in rows))
            for at, heading in enumerate(self.headings)
        )
        return SheetReading(
            self.file, self.sheet, Use.READ, columns=tuple(each for each in columns if each.heading)
        )


class CellExcerpt(NamedTuple):
    """The cells around the one that a refusal names."""

    title: str
    letters: list[str]
    numbers: list[int]
    rows: list[list[str]]
    row: int | None
    column: int | None
    """Its place in the excerpt. A refusal may name only a row, or only a column."""


def glances(files: Sequence[InputFile], store: Store) -> Iterator[SheetGlance]:
    for file in files:
        with suppress(InputError):
            document = Document(file.opened(store), Options())
            if document.is_workbook or document.is_text:
                for _, (sheet, grid) in zip(range(_MOST_SHEETS), document.grids(), strict=False):
                    yield SheetGlance(file.name, sheet, grid)


def excerpt(refusal: str, sheets: Sequence[SheetGlance]) -> CellExcerpt | None:
    named = [each for each in sheets if each.grid.where in refusal]
    if not named:
        return None
    glance = max(named, key=lambda each: len(each.grid.where))
    grid, rest = glance.grid, refusal.partition(glance.grid.where)[2]
    row, column = _row_in(rest, grid), _column_in(rest, glance)
    if row is None and column is None:
        return None
    middle = glance.header + _ROWS_AROUND if row is None else row
    rows = sorted(
        {glance.header, *range(max(middle - _ROWS_AROUND, 0), min(middle + _ROWS_AROUND + 1, grid.height))}
    )
    first = max((column or 0) - _COLUMNS_AROUND, 0)
    columns = sorted({0, *range(first, min(first + 2 * _COLUMNS_AROUND, grid.width))})
    return CellExcerpt(
        grid.where,
        [grid.letter(each) for each in columns],
        [int(grid.numbers[each]) for each in rows],
        [[grid.cell(each, at) for at in columns] for each in rows],
        None if row is None else rows.index(row),
        None if column is None else columns.index(column),
    )


def _row_in(words: str, grid: Grid) -> int | None:
    if found := re.search(r"\b(?:cell [A-Z]+|row |line )(\d+)\b", words):
        numbers = list(map(int, grid.numbers))
        return numbers.index(int(found[1])) if int(found[1]) in numbers else None
    if found := re.search(r'\brow "([^"]*)"', words):
        return next((row for row in range(grid.height) if grid.first_cell(row) == found[1]), None)
    return None


def _column_in(words: str, glance: SheetGlance) -> int | None:
    letters = [glance.grid.letter(column) for column in range(glance.grid.width)]
    for pattern, names in (
        (r"\bcell ([A-Z]+)\d", letters),
        (r'\bcolumn "([^"]*)"', glance.grid.row(glance.header)),
        (r"\bcolumn ([A-Z]+|\d+)\b", letters),
    ):
        if (found := re.search(pattern, words)) and found[1] in names:
            return names.index(found[1])
    return None
