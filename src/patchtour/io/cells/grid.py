"""A sheet together with what its cells mean: the view of it that finding and reading a table works on."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.scanning import Columns, Scan, scan
from patchtour.io.messages import letters, quoted, some
from patchtour.io.sources.sheet import GAP, GENERAL, HEAD, ErrorValue, Sheet
from patchtour.model.caching import cached_property
from patchtour.model.numbers import Array, Ints


class Grid:
    """Rows and columns count from 0, and leave out empty rows. Cells are parsed when first asked for."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.where, self.separator, self.notices = (
            sheet,
            sheet.where,
            sheet.separator,
            sheet.notices,
        )
        self.lines, self.numbers, self.widths = sheet.lines, sheet.numbers, sheet.widths
        self.height, self.width = sheet.height, sheet.width
        self.decimal = "," if self.separator == ";" else "."
        self._scans: dict[int, Scan] = {}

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
        if (values := self.sheet.stored("values", rows, column)) is not None:
            given = values.tolist()
            if ErrorValue in set(map(type, given)):
                return [str(value) if isinstance(value, ErrorValue) else value for value in given]
            return given
        if column in self._scans and self._columns.are_counts(column, rows):
            return self._scans[column].values[rows].astype(np.int64)
        return self._columns.texts(column, rows)

    def scan_column(self, column: int) -> Scan:
        if column not in self._scans:
            self._scans[column] = self._columns.scan(column)
            _trust_stored(self._scans[column].kinds, self.sheet.stored("is_number", slice(None), column))
        return self._scans[column]

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "Grid":
        return Grid(self.sheet.part(rows, columns))

    def led_by(self, column: int) -> "Grid":
        """The grid with this column moved to the front."""
        return self.part(
            range(self.height), [column, *(other for other in range(self.width) if other != column)]
        )

    def split(self, column: int, halves: Sequence[Sequence[str]]) -> "Grid":
        """The grid with two cells in each row in place of this column's."""
        rows = (
            [*row[:column], *pair, *row[column + 1 :]]
            for row, pair in zip(map(self.row, range(self.height)), halves, strict=True)
        )
        sheet = Sheet(self.where, list(map(GAP.join, rows)), self.numbers, separator=self.separator)
        sheet.ledger = self.sheet.ledger
        return Grid(sheet)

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
        _trust_stored(found.kinds, self.sheet.stored("is_number"))
        return found

    @cached_property
    def _columns(self) -> Columns:
        return Columns(self.lines, self.width)

    def letter(self, column: int) -> str:
        """A column as its user knows it: by its letter in a workbook, and by its number in a text file."""
        place = int(self.sheet.columns[column])
        return str(place + 1) if self.separator else letters(place)

    def line(self, row: int) -> str:
        return f"{'line' if self.separator else 'row'} {self.numbers[row]}"

    def place(self, row: int, column: int | None = None) -> str:
        if column is None:
            return f"{self.where}, {self.line(row)}"
        if self.separator:
            return f"{self.place(row)}, column {self.letter(column)}"
        return f"{self.where}, cell {self.letter(column)}{self.numbers[row]}"

    def reference(self, row: int, column: int) -> str:
        """What follows a place that is given by names, so that it can be found in a workbook."""
        return (
            ""
            if self.separator or not self.sheet.in_workbook
            else f" (cell {self.letter(column)}{self.numbers[row]})"
        )

    def fault(self, row: int, column: int) -> str | None:
        """What is wrong with a cell whose formula has no result, as the end of a sentence about it."""
        cell = self.sheet.cell(row, column)
        if cell.is_uncalculated:
            return "its formula was never calculated. Open the workbook in a spreadsheet, and save it."
        return (
            f"{quoted(cell.value)} is an error, and not a value. Correct its formula."
            if cell.is_error
            else None
        )

    def displayed(self, column: int, rows: Ints) -> list[str]:
        """A column's cells as the user sees them."""
        texts, codes = self.column(column, rows), self.sheet.stored("formats", rows, column)
        if codes is not None and len(formatted := np.flatnonzero(codes != GENERAL).tolist()):
            from patchtour.io.sources.number_formats import displayed

            values = self.as_given(column, rows)
            for at in formatted:
                if isinstance(values[at], float):
                    texts[at] = displayed(values[at], codes[at])
        return texts

    def notice(self, text: str) -> None:
        self.notices.append(f"{self.where}: {text}")

    def notice_skipped(self, rows: Sequence[int]) -> None:
        if rows:
            self.sheet.ledger.dropped |= {self.line(row): self.first_cell(row) for row in rows}
            shown = [f"{self.line(row)} ({quoted(self.first_cell(row))})" for row in rows[:4]]
            self.notice(f"left out as notes or totals: {some(shown, len(rows))}.")


def _trust_stored(kinds: Array, is_number: Array | None) -> None:
    """A stored number has no decimal mark to doubt, and says nothing of how numbers in text are written."""
    if is_number is not None:
        kinds[is_number & (kinds < cells.BLANK)] = cells.PLAIN


def carried(row: Sequence[str]) -> list[str]:
    """The cells, with each empty one taking the last before it that is not."""
    found = list(row)
    for at in range(1, len(found)):
        found[at] = found[at] or found[at - 1]
    return found
