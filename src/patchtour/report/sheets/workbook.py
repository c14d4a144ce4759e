"""The plan as a workbook: a sheet to hand to the line, and a summary."""

import datetime
import math
import tempfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import XlsxWriterException

from patchtour import __version__
from patchtour.report.plan_table import PlanTable
from patchtour.report.summary import Summary

_MOST_CHARACTERS = 32_767
_MOST_COLUMNS = 16_384
_MOMENTS = {
    datetime.datetime: "yyyy-mm-dd hh:mm",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "hh:mm:ss",
    datetime.timedelta: "[h]:mm:ss",
}


def write_workbook(file: BinaryIO, summary: Summary, folder: Path) -> None:
    # Rows go to scratch files as they are written, in the one folder that is known to be writable.
    with tempfile.TemporaryDirectory(prefix=".patchtour-", dir=folder) as scratch:
        settings = {"constant_memory": True, "tmpdir": scratch, "remove_timezone": True, "use_zip64": True}
        book = _Book(file, settings)
        book.add_plan(PlanTable(summary.problem, summary.order, typed=True))
        book.add_summary(summary)
        try:
            book.close()
        except XlsxWriterException as error:
            raise OSError(str(error)) from error


class _Book(xlsxwriter.Workbook):  # type: ignore[misc]
    def __init__(self, file: BinaryIO, settings: dict[str, Any]) -> None:
        super().__init__(file, settings)
        self._moments = {kind: self.add_format({"num_format": form}) for kind, form in _MOMENTS.items()}

    def add_plan(self, sheet: PlanTable) -> None:
        if len(sheet.header) > _MOST_COLUMNS:
            raise OSError(f"A sheet holds {_MOST_COLUMNS:,} columns, not {len(sheet.header):,}. Use .csv")
        page = self.add_worksheet("Plan")
        heading = self.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#1C2733"})
        for column, (title, cells) in enumerate(zip(sheet.header, next(sheet.parts()), strict=True)):
            longest = max(len(str(cell)) for cell in (f"{title}  ", *cells[:200], *cells[-200:]))
            page.set_column(column, column, min(longest + 2, 50))
            self._put(page, 0, column, title, heading)
        row = 0
        for part in sheet.parts():
            for values in zip(*(c.tolist() if isinstance(c, np.ndarray) else c for c in part), strict=True):
                row += 1
                for column, value in enumerate(values):
                    self._put(page, row, column, value)
        page.freeze_panes(1, 0)
        page.autofilter(0, 0, row, len(sheet.header) - 1)
        page.repeat_rows(0)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.hide_gridlines(0)
        page.set_footer("&CPage &P of &N")

    def add_summary(self, summary: Summary) -> None:
        page = self.add_worksheet("Summary")
        label = self.add_format({"bold": True, "valign": "top"})
        value = self.add_format({"align": "left", "valign": "top", "text_wrap": True})
        page.set_column(0, 0, 20)
        page.set_column(1, 1, 90)
        page.hide_gridlines(2)
        page.fit_to_pages(1, 0)
        for row, (name, fact) in enumerate(_facts(summary)):
            self._put(page, row, 0, name, label)
            self._put(page, row, 1, fact, value)

    def _put(self, page: Any, row: int, column: int, value: Any, style: Any = None) -> None:
        """Write a cell by its type. The library's own `write` would make formulas and links of text."""
        if value is None or value == "":
            return
        if isinstance(value, bool):
            page.write_boolean(row, column, value, style)
        elif (isinstance(value, float) and math.isfinite(value)) or (
            isinstance(value, int) and abs(value) < 1e15
        ):
            page.write_number(row, column, value, style)
        elif type(value) in self._moments:
            page.write_datetime(row, column, value, self._moments[type(value)])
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


def _facts(summary: Summary) -> list[tuple[str, Any]]:
    problem, solution = summary.problem, summary.solution
    return [
        ("Problem", problem.source.name),
        ("Jobs", summary.subject),
        (summary.measure, solution.cost),
        ("As listed", "cannot be run" if summary.saving is None else summary.listed_cost),
        ("Saving", summary.saving),
        ("In words", summary.comparison),
        ("Status", str(solution.status)),
        ("How sure", f"{summary.certainty}. {summary.reason}"),
        ("Lower bound", solution.lower_bound if math.isfinite(solution.lower_bound) else "none"),
        ("Method", solution.method),
        ("Seconds", round(solution.seconds, 3)),
        *(("Note", notice) for notice in problem.notices),
        ("Made with", f"patchtour {__version__}"),
    ]
