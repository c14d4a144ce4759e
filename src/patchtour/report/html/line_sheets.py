"""The sheets for the lines as a page to print, with a line on each sheet of paper."""

import datetime
from typing import Any

import numpy as np

from patchtour.report.html.rendering import render
from patchtour.report.plan_table import Printout
from patchtour.report.plans import Plan
from patchtour.report.wording import number, rounded


def line_sheets(plan: Plan, only: int | None = None) -> str:
    sheets = [(each, _rows(each)) for each in plan.printouts() if each.titles]
    chosen = sheets if only is None else sheets[only : only + 1]
    return render("line_sheets.html", plan=plan, sheets=chosen, figures=[])


def _rows(sheet: Printout) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for part in sheet.parts:
        columns = (cells.tolist() if isinstance(cells, np.ndarray) else cells for cells, _ in part)
        rows += zip(*(map(_text, cells) for cells in columns), strict=True)
    return rows


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.datetime):
        return f"{cell + datetime.timedelta(seconds=30):%a %d %b %H:%M}"
    if isinstance(cell, float):
        return number(rounded(cell))
    return "" if cell is None else str(cell)
