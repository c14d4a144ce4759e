"""The sheets of .xlsx, .xls and .ods files, as grids."""

import datetime
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from patchtour.io import limits
from patchtour.io.cells.grid import Grid, grid_of
from patchtour.io.messages import quoted
from patchtour.io.sources import archives
from patchtour.model import InputError


class Workbook:
    def __init__(self, data: bytes, where: str) -> None:
        self._where = where
        self._surveys = archives.surveys(data, where) if data.startswith(b"PK") else {}
        with self._guarded():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def grid(self, name: str) -> Grid:
        where = self._where if len(self.names) == 1 else f"{self._where}, sheet {quoted(name)}"
        with self._guarded():
            sheet = self._book.get_sheet_by_name(name)
            if sheet.end:
                limits.refuse_area(sheet.end[0] + 1, sheet.end[1] + 1, where)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            merged = sheet.merged_cell_ranges or []
        survey = self._surveys.get(name, archives.Survey())
        for (row, column), failure in survey.failures.items():
            if 0 <= row < len(rows) and column < len(rows[row]):
                rows[row][column] = failure
        _spread(rows, merged)
        grid = grid_of(rows, where)
        if survey.hides_cells:
            grid.notice("some rows or columns are hidden or filtered out. They were read like the rest.")
        return grid

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # A panic in the library is not an Exception.
            raise archives.unreadable(self._where, error) from None


def _spread(rows: list[list[Any]], merged: Sequence[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A merged cell holds for all its rows. Only a number holds for all its columns: text is a title."""
    for (top, left), (bottom, right) in merged:
        if top < len(rows) and left < len(rows[top]):
            value = rows[top][left]
            numeric = isinstance(value, int | float | datetime.time | datetime.timedelta)
            if numeric or left == right:
                for row in rows[top : bottom + 1]:
                    row[left : right + 1] = [value] * len(row[left : right + 1])
