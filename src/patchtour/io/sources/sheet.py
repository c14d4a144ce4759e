"""Typed cells: what every source of a table is turned into, before anything is known of its layout."""

import datetime
from collections.abc import Callable, Sequence
from itertools import compress, repeat
from typing import Any, NamedTuple

import numpy as np

from patchtour.io.messages import Empty
from patchtour.io.sources.ledger import Ledger
from patchtour.model import InputError
from patchtour.model.numbers import Array, Ints

GAP = "\0"
"""Separates the cells of a row. No text that is read may hold it."""
HEAD = 100
"""A table's header lies within so many rows of its top, not counting empty ones."""
GENERAL = "General"
"""The display format of a cell that has none."""

_HEADING_ROWS = 12
_EMPTY = GAP + " \t\n\xa0"
_MAX_PADDING = 20_000_000


class ErrorValue(str):
    """What a formula gives when it fails, such as #N/A."""


UNCALCULATED = ErrorValue("#UNCALCULATED")
"""Stands for the result of a formula that was saved without being calculated."""


class Cell(NamedTuple):
    """One cell. Its `row` and `column` are those of the file, counted from 1."""

    value: Any
    row: int
    column: int
    format: str = GENERAL
    """How a spreadsheet displays it, as an Excel format code such as 0.0%."""
    is_merged: bool = False

    @property
    def is_error(self) -> bool:
        return isinstance(self.value, ErrorValue) and not self.is_uncalculated

    @property
    def is_uncalculated(self) -> bool:
        return self.value is UNCALCULATED


class CellStore(NamedTuple):
    """What a workbook stores about its filled cells, with an entry for each. Entry 0 is the empty cell."""

    values: Array
    formats: Array
    is_number: Array
    is_merged: Array
    in_workbook: bool = True


class Sheet:
    """The rows of a text file or of a workbook's sheet that are not empty, padded to one width.

    A row's text is kept as one string, since a string for each cell of a large matrix would not fit in
    memory. The cells of a workbook also have types and formats, which `entries` finds in the `store`.
    """

    def __init__(
        self,
        where: str,
        lines: list[str],
        numbers: Ints | None = None,
        *,
        separator: str = "",
        columns: Ints | None = None,
        store: CellStore | None = None,
        entries: Array | None = None,
    ) -> None:
        self.where, self.separator, self.store = where, separator, store
        self.notices: list[str] = []
        self.ledger = Ledger()
        filled = bytes(map(bool, map(str.strip, lines, repeat(_EMPTY))))
        if not any(filled):
            raise Empty(f"{where} is empty.")
        kept = np.frombuffer(filled, bool)
        self.lines = list(compress(lines, filled))
        self.numbers = (np.arange(1, len(lines) + 1) if numbers is None else numbers)[kept]
        """Each row's line in the file, or its row in the sheet."""
        self.entries = None if entries is None else entries[kept]
        self.widths = np.fromiter(map(str.count, self.lines, repeat(GAP)), np.int64, len(self.lines)) + 1
        """The number of cells that each row was written with."""
        self.height, self.width = len(self.lines), int(self.widths.max())
        self.columns = np.arange(self.width) if columns is None else columns
        """Each column's place in the file, from 0. A long run of empty columns may be left out."""
        if self.height * self.width > 4 * int(self.widths.sum()) + _MAX_PADDING:
            line = self.numbers[self.widths.argmax()]
            raise InputError(f"{where}, line {line} has {self.width:,} cells, unlike the rest.")
        for row in np.flatnonzero(self.widths < self.width).tolist():
            self.lines[row] += GAP * int(self.width - self.widths[row])

    @staticmethod
    def of_values(rows: Sequence[Sequence[Any]], where: str, first: int = 1) -> "Sheet":
        """The sheet of Python values in rows of one length, which are counted from `first`."""
        values = np.fromiter(("", *(cell for row in rows for cell in row)), object)
        is_number = np.array([isinstance(value, float) for value in values])
        store = CellStore(
            values, np.full(len(values), GENERAL, object), is_number, np.zeros_like(is_number), False
        )
        entries = np.arange(1, len(values)).reshape(len(rows), -1)
        lines = [GAP.join(map(as_text, row)) for row in rows]
        return Sheet(where, lines, np.arange(len(rows)) + first, store=store, entries=entries)

    @property
    def in_workbook(self) -> bool:
        return self.store is not None and self.store.in_workbook

    def cell(self, row: int, column: int) -> Cell:
        place = int(self.numbers[row]), int(self.columns[column]) + 1
        if self.store is None or self.entries is None:
            return Cell(self.lines[row].split(GAP, column + 1)[column], *place)
        store, entry = self.store, self.entries[row, column]
        return Cell(store.values[entry], *place, store.formats[entry], bool(store.is_merged[entry]))

    def stored(self, field: str, *index: Any) -> Array | None:
        """One field of the `CellStore` for the cells at this index; None for a text file."""
        if self.store is None or self.entries is None:
            return None
        return np.asarray(getattr(self.store, field)[self.entries[index]])

    def rename(self, is_meant: Callable[[str], bool], heading: str) -> bool:
        """Replace the first cell near the top that is meant. Returns whether there is one."""
        for row, line in enumerate(self.lines[:_HEADING_ROWS]):
            titles = line.split(GAP)
            for column, title in enumerate(titles):
                if is_meant(title):
                    self.ledger.renamed[int(self.columns[column])] = title.strip()
                    titles[column] = heading
                    self.lines[row] = GAP.join(titles)
                    return True
        return False

    def part(self, rows: Sequence[int], columns: Sequence[int], erased: Array | None = None) -> "Sheet":
        """These rows and columns as a sheet of their own, less any `erased` cells. All keep their places."""
        picked = [self.lines[row].split(GAP) for row in rows]
        entries = None if self.entries is None else self.entries[np.ix_(rows, columns)]
        if erased is not None:
            for row, column in np.argwhere(erased).tolist():
                picked[row][columns[column]] = ""
            entries = None if entries is None else entries * ~erased
        lines = [GAP.join([cells[column] for column in columns]) for cells in picked]
        part = Sheet(
            self.where,
            lines,
            self.numbers[list(rows)],
            separator=self.separator,
            columns=self.columns[list(columns)],
            store=self.store,
            entries=entries,
        )
        part.notices, part.ledger = self.notices, self.ledger
        return part


def as_text(value: Any) -> str:
    """A stored value as it could have been typed, with no digit lost."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e16 else repr(value)
    if isinstance(value, datetime.time):
        value = (
            datetime.datetime.combine(datetime.date.min, value.replace(tzinfo=None)) - datetime.datetime.min
        )
    if isinstance(value, datetime.timedelta):
        minutes, milliseconds = divmod(round(abs(value.total_seconds()) * 1000), 60_000)
        seconds = f":{milliseconds / 1000:06.3f}".removesuffix(".000") if milliseconds else ""
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}{seconds}"
    return str(value).replace(GAP, "")
