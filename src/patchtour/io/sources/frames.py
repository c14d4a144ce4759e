"""Tables that a program holds, as sheets. No library of DataFrames is imported."""

import datetime
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from patchtour.io.messages import Empty, quoted
from patchtour.io.sources.sheet import Sheet


def columns_of(frame: Any) -> list[tuple[str, list[Any]]]:
    """Each heading of a DataFrame with its cells. An index that is more than a count is the first column."""
    if not hasattr(frame, "iloc"):
        return [(title, list(map(plain_cell, frame[title].to_list()))) for title in frame.columns]
    index = frame.index
    found = [(str(title), list(map(plain_cell, column.tolist()))) for title, column in frame.items()]
    labels_a_square = index.dtype.kind in "iu" and list(index) == list(frame.columns)
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu" or labels_a_square:
        for level, name in reversed(list(enumerate(index.names))):
            found.insert(0, (str(name or ""), list(map(plain_cell, index.get_level_values(level).tolist()))))
    return found


def sheet(frame: Any, where: str) -> Sheet:
    """Its heading is row 0, so that the records count from 1."""
    columns = columns_of(frame)
    if not columns:
        raise Empty(f"{where} is empty.")
    rows = zip(*(cells for _, cells in columns), strict=True)
    return Sheet.of_values([[title for title, _ in columns], *rows], where, first=0)


def plain_cell(cell: Any) -> Any:
    """A cell in one of Python's own types, with every kind of missing value as an empty text."""
    if type(cell) in (str, int):
        return cell
    if cell is None or str(cell) in ("nan", "NaN", "NaT", "<NA>"):
        return ""
    if isinstance(cell, np.datetime64 | np.timedelta64):
        cell = cell.astype(f"{cell.dtype.kind}8[us]")
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if hasattr(cell, "to_pydatetime"):
        return cell.to_pydatetime(warn=False)
    if hasattr(cell, "to_pytimedelta"):
        return cell.to_pytimedelta()
    if isinstance(cell, list | tuple | set):
        return ", ".join(map(str, cell))
    if isinstance(cell, Decimal):
        return float(cell)
    is_plain = isinstance(cell, int | float | datetime.date | datetime.time | datetime.timedelta)
    return cell if is_plain else str(cell)


class MemoryBook:
    """Named tables that stand for a workbook. The first row of each is its header."""

    def __init__(self, tables: Mapping[str, Sequence[Sequence[Any]]], where: str) -> None:
        self._tables, self._where = tables, where
        self.names = self.visible = list(tables)

    def sheet(self, name: str) -> Sheet:
        rows = [["" if cell is None else cell for cell in row] for row in self._tables[name]]
        return Sheet.of_values(rows, f"{self._where}, {quoted(name)}", first=0)
