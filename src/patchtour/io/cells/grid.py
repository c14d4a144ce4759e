"""The cells of a text file or a sheet, as text, before anything is known of their layout."""

from collections.abc import Sequence
from functools import cached_property
from itertools import compress, repeat
from typing import Any

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.scanning import Columns, Scan, scan
from patchtour.io.messages import Empty, letters, quoted, some
from patchtour.io.sources.sheet import GAP, HEAD, as_text
from patchtour.model import InputError
from patchtour.model.numbers import Array, Ints

_EMPTY = GAP + " \t\n\xa0"
_MAX_PADDING = 20_000_000


class Grid:
    """Rows that are not empty, all of one width.

    A row is kept as one string, since a string for each cell of a large matrix would not fit in memory.
    """

    def __init__(
        self,
        where: str,
        lines: list[str],
        numbers: Ints | None = None,
        *,
        separator: str = "",
        originals: Sequence[Sequence[Any]] | None = None,
    ) -> None:
        self.where, self.separator = where, separator
        self.notices: list[str] = []
        self._scans: dict[int, Scan] = {}
        self.decimal = "," if separator == ";" else "."
        filled = bytes(map(bool, map(str.strip, lines, repeat(_EMPTY))))
        if not any(filled):
            raise Empty(f"{where} is empty.")
        self.lines = list(compress(lines, filled))
        self.numbers = (np.arange(1, len(lines) + 1) if numbers is None else numbers)[
            np.frombuffer(filled, bool)
        ]
        """Each row's line in the file, or its row in the sheet."""
        self._originals = None if originals is None else list(compress(originals, filled))
        self.widths = np.fromiter(map(str.count, self.lines, repeat(GAP)), np.int64, len(self.lines)) + 1
        """The number of cells that each row was written with."""
        self.height, self.width = len(self.lines), int(self.widths.max())
        if self.height * self.width > 4 * int(self.widths.sum()) + _MAX_PADDING:
            raise InputError(
                f"{self.place(int(self.widths.argmax()))} has {self.width:,} cells, unlike the rest."
            )
        for row in np.flatnonzero(self.widths < self.width).tolist():
            self.lines[row] += GAP * int(self.width - self.widths[row])

    def row(self, row: int) -> list[str]:
        return [cell.strip() for cell in self.lines[row].split(GAP)]

    def cell(self, row: int, column: int) -> str:
        line = self.lines[row]
        if not column:  # Splitting would copy the rest of a long line.
            return line[: line.find(GAP) if self.width > 1 else None].strip()
        return line.split(GAP, column + 1)[column].strip()

    def first_cell(self, row: int) -> str:
        return next(filter(None, self.row(row)), "")

    def column(self, column: int, rows: Ints | None = None) -> list[str]:
        return list(
            map(str.strip, self._columns.texts(column, np.arange(self.height) if rows is None else rows))
        )

    def as_given(self, column: int, rows: Ints) -> Any:
        """Cells with their own types in a workbook. In a text file as typed, which whole numbers can hold."""
        if self._originals is not None:
            return [self._originals[row][column] for row in rows.tolist()]
        if column in self._scans and self._columns.are_counts(column, rows):
            return self._scans[column].values[rows].astype(np.int64)
        return self._columns.texts(column, rows)

    def scan_column(self, column: int) -> Scan:
        if column not in self._scans:
            self._scans[column] = self._columns.scan(column)
            if self._originals is not None:
                _trust_stored(self._scans[column].kinds, [row[column] for row in self._originals])
        return self._scans[column]

    def led_by(self, column: int) -> "Grid":
        """The grid with this column moved to the front."""
        order = [column, *(other for other in range(self.width) if other != column)]
        lines = [GAP.join(map(self.row(row).__getitem__, order)) for row in range(self.height)]
        originals = self._originals and [[row[at] for at in order] for row in self._originals]
        moved = Grid(self.where, lines, self.numbers, separator=self.separator, originals=originals)
        moved.notices = self.notices
        return moved

    def split(self, column: int, halves: Sequence[Sequence[str]]) -> "Grid":
        """The grid with two cells in each row in place of this column's."""
        rows = (
            [*row[:column], *pair, *row[column + 1 :]]
            for row, pair in zip(map(self.row, range(self.height)), halves, strict=True)
        )
        return Grid(self.where, list(map(GAP.join, rows)), self.numbers, separator=self.separator)

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows; fewer of a wide table, where they are dear."""
        return [self.row(row) for row in range(min(self.height, HEAD if self.width <= HEAD else 12))]

    @cached_property
    def wordy_rows(self) -> list[int]:
        """The rows of the head that hold text."""
        texts = scan(self.lines[: len(self.head)], self.width).kinds == cells.TEXT
        return np.flatnonzero(texts.any(axis=1)).tolist()

    @cached_property
    def scanned(self) -> Scan:
        found = scan(self.lines, self.width)
        for kinds, row in zip(found.kinds, self._originals or (), strict=False):
            _trust_stored(kinds, row)
        return found

    @cached_property
    def _columns(self) -> Columns:
        return Columns(self.lines, self.width)

    def line(self, row: int) -> str:
        return f"{'line' if self.separator else 'row'} {self.numbers[row]}"

    def place(self, row: int, column: int | None = None) -> str:
        if column is None:
            return f"{self.where}, {self.line(row)}"
        if self.separator:
            return f"{self.place(row)}, column {column + 1}"
        return f"{self.where}, cell {letters(column)}{self.numbers[row]}"

    def notice(self, text: str) -> None:
        self.notices.append(f"{self.where}: {text}")

    def notice_skipped(self, rows: Sequence[int]) -> None:
        if rows:
            shown = [f"{self.line(row)} ({quoted(self.first_cell(row))})" for row in rows[:4]]
            self.notice(f"left out as notes or totals: {some(shown, len(rows))}.")


def _trust_stored(kinds: Array, row: Sequence[Any]) -> None:
    """A stored number is in no doubt, and says nothing of how those stored as text are written."""
    kinds[np.array([isinstance(cell, float) for cell in row]) & (kinds < cells.BLANK)] = cells.PLAIN


def carried(row: Sequence[str]) -> list[str]:
    """The cells, with each empty one taking the last before it that is not."""
    found = list(row)
    for at in range(1, len(found)):
        found[at] = found[at] or found[at - 1]
    return found


def grid_of(rows: Sequence[Sequence[Any]], where: str, first: int = 1) -> Grid:
    """A grid of cells that have types of their own, in rows of one length that are counted from `first`."""
    lines = [GAP.join(map(as_text, row)) for row in rows]
    return Grid(where, lines, np.arange(len(rows)) + first, originals=rows)
