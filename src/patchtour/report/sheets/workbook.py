"""Writing a workbook, in which text stays text and a cell keeps its display format."""

import contextlib
import datetime
import math
import tempfile
from collections.abc import Iterable, Iterator
from itertools import repeat
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import XlsxWriterException

from patchtour.io.sources.number_formats import LOCAL_DATES, displayed, time_kind
from patchtour.io.sources.sheet import GENERAL
from patchtour.report.own_columns import Cells
from patchtour.report.plan_table import Printout
from patchtour.report.wording import plain

_MOST_CHARACTERS = 32_767
_MOST_COLUMNS = 16_384
_PAGE_WIDTH = 190
"""The characters that fit across a page at three quarters of their size."""
_WIDEST_IN_PRINT = 34
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 16},
    "wrapped": {"text_wrap": True, "valign": "top", "align": "left"},
    "note": {"italic": True},
    "minor": {"italic": True, "font_color": "#44505C", "text_wrap": True, "valign": "top", "align": "left"},
}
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
        self._styles: dict[tuple[str, str], Any] = {(GENERAL, "plain"): None}
        self.heading_style = self.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#1C2733"})

    def add_table(self, printout: Printout) -> None:
        header, top = printout.header, len(printout.titles)
        if len(header) > _MOST_COLUMNS:
            raise OSError(f"A sheet holds {_MOST_COLUMNS:,} columns, not {len(header):,}. Use .csv")
        page = self.add_worksheet(printout.name)
        for row, title in enumerate(printout.titles):
            self.put(page, row, 0, title, self.style(title, GENERAL, "note" if row else "title"))
        for column, title in enumerate(header):
            self.put(page, top, column, title, self.heading_style)
        is_for_print = bool(printout.titles)
        looks = iter(["minor" if is_minor else "wrapped" for is_minor in printout.is_minor])
        row, widths = top, [len(title) + (0 if is_for_print else 2) for title in header]
        for part in printout.parts:
            columns = [_with_formats(cells, codes) for cells, codes in part]
            for column, cells in enumerate(columns):
                widths[column] = max(
                    [widths[column], *(len(displayed(*cell)) for cell in cells[:200] + cells[-200:])]
                )
            for cells_of_row in zip(*columns, strict=True):
                row += 1
                look = next(looks, "plain")
                for column, (value, code) in enumerate(cells_of_row):
                    self.put(page, row, column, value, self.style(value, code, look))
        widths = [min(width + 2, _WIDEST_IN_PRINT if is_for_print else 60) for width in widths]
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        page.freeze_panes(top + 1, 0)
        if not is_for_print:
            page.autofilter(top, 0, row, len(header) - 1)
        _set_up_printing(page, printout, sum(widths))

    def add_facts(self, name: str, facts: Iterable[tuple[str, Any]]) -> None:
        page = self.add_worksheet(name)
        label = self.add_format({"bold": True, "valign": "top"})
        value = self.add_format({"align": "left", "valign": "top", "text_wrap": True})
        page.set_column(0, 0, 24)
        page.set_column(1, 1, 90)
        page.hide_gridlines(2)
        page.fit_to_pages(1, 0)
        for row, (title, fact) in enumerate(facts):
            self.put(page, row, 0, title, label)
            self.put(page, row, 1, fact, value)

    def style(self, value: Any, code: str = GENERAL, look: str = "plain") -> Any:
        if type(value) in _MOMENTS and not time_kind(code):
            code = _MOMENTS[type(value)]
        if (code, look) not in self._styles:
            number_format = LOCAL_DATES[code][0] if code in LOCAL_DATES else code
            self._styles[code, look] = self.add_format({"num_format": number_format, **_LOOKS[look]})
        return self._styles[code, look]

    def put(self, page: Any, row: int, column: int, value: Any, style: Any) -> None:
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


def _with_formats(cells: Cells, codes: Cells | None) -> list[tuple[Any, str]]:
    values = cells.tolist() if isinstance(cells, np.ndarray) else cells
    return list(zip(values, repeat(GENERAL) if codes is None else codes, strict=False))


def _set_up_printing(page: Any, printout: Printout, width: int) -> None:
    """A sheet that is too wide to be legible on one page goes on over more."""
    page.repeat_rows(len(printout.titles))
    page.set_landscape()
    page.set_margins(left=0.4, right=0.4)
    page.fit_to_pages(math.ceil(width / _PAGE_WIDTH), 0)
    if width > _PAGE_WIDTH:
        page.repeat_columns(0)
    page.hide_gridlines(0)
    title = plain(printout.titles[0] if printout.titles else printout.name)[:120]
    page.set_header("&L&B " + title.replace("&", "&&"))
    page.set_footer("&CPage &P of &N")


def _put_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _MOST_CHARACTERS:
        raise OSError(f"Row {row + 1} has a cell of over {_MOST_CHARACTERS:,} characters. Use .csv")
    if text.startswith("<r>") and text.endswith("</r>"):
        # The library takes this shape for its own markup, and would not escape it.
        page.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
    else:
        page.write_string(row, column, text, style)
