"""Writing a workbook, in which text stays text and a cell keeps its display format."""

import contextlib
import datetime
import math
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import XlsxWriterException

from patchtour.io.sources.number_formats import LOCAL_DATES, displayed, time_kind
from patchtour.io.sources.sheet import GENERAL
from patchtour.report.own_columns import Cells

_MOST_CHARACTERS = 32_767
_MOST_COLUMNS = 16_384
_MOMENTS = {
    datetime.datetime: "yyyy-mm-dd hh:mm",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm:ss",
    datetime.timedelta: "[h]:mm:ss",
}


@contextlib.contextmanager
def new_workbook(file: BinaryIO, folder: Path) -> Iterator["OutputBook"]:
    # Rows go to scratch files as they are written, in the one folder that is known to be writable.
    with tempfile.TemporaryDirectory(prefix=".patchtour-", dir=folder) as scratch:
        settings = {"constant_memory": True, "tmpdir": scratch, "remove_timezone": True, "use_zip64": True}
        book = OutputBook(file, settings)
        try:
            yield book
            book.close()
        except XlsxWriterException as error:
            raise OSError(str(error)) from error
        finally:
            for page in book.worksheets():
                page.row_data_fh.close()  # Windows cannot delete a scratch file that is open.


class OutputBook(xlsxwriter.Workbook):  # type: ignore[misc]
    def __init__(self, file: BinaryIO, settings: dict[str, Any]) -> None:
        super().__init__(file, settings)
        self._styles: dict[str, Any] = {GENERAL: None}

    def add_columns(self, name: str, columns: Sequence[tuple[str, Cells]]) -> None:
        self.add_table(name, [heading for heading, _ in columns], [[(cells, None) for _, cells in columns]])

    def add_table(
        self, name: str, header: Sequence[str], parts: Iterable[Sequence[tuple[Cells, Cells | None]]]
    ) -> None:
        """Each part holds the next rows of each column: their cells, and any display formats."""
        if len(header) > _MOST_COLUMNS:
            raise OSError(f"A sheet holds {_MOST_COLUMNS:,} columns, not {len(header):,}. Use .csv")
        page = self.add_worksheet(name)
        heading = self.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#1C2733"})
        for column, title in enumerate(header):
            self._put(page, 0, column, title, heading)
        row, widths = 0, [len(title) + 2 for title in header]
        for part in parts:
            columns = [
                list(
                    zip(
                        cells.tolist() if isinstance(cells, np.ndarray) else cells,
                        repeat(GENERAL) if codes is None else codes,
                        strict=False,
                    )
                )
                for cells, codes in part
            ]
            for column, cells in enumerate(columns):
                widths[column] = max(
                    widths[column], *(len(displayed(*cell)) for cell in cells[:200] + cells[-200:])
                )
            for cells_of_row in zip(*columns, strict=True):
                row += 1
                for column, (value, code) in enumerate(cells_of_row):
                    self._put(page, row, column, value, self._style(value, code))
        for column, width in enumerate(widths):
            page.set_column(column, column, min(width + 2, 60))
        page.freeze_panes(1, 0)
        page.autofilter(0, 0, row, len(header) - 1)
        page.repeat_rows(0)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.hide_gridlines(0)
        page.set_footer("&CPage &P of &N")

    def add_facts(self, name: str, facts: Iterable[tuple[str, Any]]) -> None:
        page = self.add_worksheet(name)
        label = self.add_format({"bold": True, "valign": "top"})
        value = self.add_format({"align": "left", "valign": "top", "text_wrap": True})
        page.set_column(0, 0, 24)
        page.set_column(1, 1, 90)
        page.hide_gridlines(2)
        page.fit_to_pages(1, 0)
        for row, (title, fact) in enumerate(facts):
            self._put(page, row, 0, title, label)
            self._put(page, row, 1, fact, value)

    def _style(self, value: Any, code: str) -> Any:
        if type(value) in _MOMENTS and not time_kind(code):
            code = _MOMENTS[type(value)]
        if code not in self._styles:
            self._styles[code] = self.add_format(
                {"num_format": LOCAL_DATES[code][0] if code in LOCAL_DATES else code}
            )
        return self._styles[code]

    def _put(self, page: Any, row: int, column: int, value: Any, style: Any) -> None:
        """Write a cell by its type. The library's own `write` would make formulas and links of text."""
        if value is None or value == "":
            return
        if isinstance(value, bool):
            page.write_boolean(row, column, value, style)
        elif (isinstance(value, float) and math.isfinite(value)) or (
            isinstance(value, int) and abs(value) < 1e15
        ):
            page.write_number(row, column, value, style)
        elif isinstance(value, datetime.timedelta):
            page.write_number(row, column, value / datetime.timedelta(1), style)
        elif type(value) in _MOMENTS:
            page.write_datetime(row, column, value, style)
        else:  # This includes integers of more digits than a cell's number holds.
            _put_text(page, row, column, str(value).encode(errors="backslashreplace").decode(), style)


def _put_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _MOST_CHARACTERS:
        raise OSError(f"Row {row + 1} has a cell of over {_MOST_CHARACTERS:,} characters. Use .csv")
    if text.startswith("<r>") and text.endswith("</r>"):
        # The library takes this shape for its own markup, and would not escape it.
        page.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
    else:
        page.write_string(row, column, text, style)
