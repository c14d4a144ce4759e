"""The sheets for the lines as a page to print, with a line on each sheet of paper."""

import datetime
from typing import Any

import numpy as np

from patchtour.io.layout import standard_headings as standard
from patchtour.report.html.rendering import render
from patchtour.report.plan_table import Printout
from patchtour.report.plans import Plan
from patchtour.report.wording import number, rounded

_SAID_ALREADY = standard.KEPT_TO.title, standard.STATUS.title, standard.PLACE.title


def line_sheets(plan: Plan, only: int | None = None) -> str:
    sheets = [(each, _rows(each)) for each in map(_for_paper, plan.printouts()) if each.titles]
    chosen = sheets if only is None else sheets[only : only + 1]
    return render("line_sheets.html", plan=plan, sheets=chosen, figures=[])


def _for_paper(sheet: Printout) -> Printout:
    """Without the columns that only say again what the title and the activity do."""
    kept = [at for at, heading in enumerate(sheet.header) if heading not in _SAID_ALREADY]
    parts = ([part[at] for at in kept] for part in sheet.parts)
    return sheet._replace(header=[sheet.header[at] for at in kept], parts=parts)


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
