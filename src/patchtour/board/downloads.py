"""The files that can be fetched. A caller chooses one by its name here, and never by a path."""

import io
from collections.abc import Callable
from typing import BinaryIO

from patchtour.model import InputError
from patchtour.planning.desk.desk import Desk
from patchtour.planning.example import example_week
from patchtour.report.html.line_sheets import line_sheets
from patchtour.report.outputs import WRITERS
from patchtour.report.sheets.standard_workbook import json_text, write_workbook

TITLES = {
    "plan.xlsx": "The plan, with a sheet for each line (Excel)",
    "plan.csv": "The plan as a list (CSV)",
    "plan.html": "The plan as a page to send on (HTML)",
    "plan.json": "The plan with its proof, for patchtour verify (JSON)",
    "plan.tour": "The order as a tour (TSPLIB)",
    "week.xlsx": "The orders, locks and hours with your edits, to open again (Excel)",
    "week.json": "The week with your edits, for other systems (JSON)",
}
TEMPLATE, SHEETS = "template.xlsx", "sheets.html"


def available(desk: Desk) -> list[str]:
    if desk.current is None or not desk.current.has_plan:
        return []
    plan = desk.plan
    names = ["plan.html", "plan.json"]
    if plan.solution.order is not None:
        names += ["plan.xlsx", "plan.csv"]
        if plan.solution.schedule is None or len(plan.solution.schedule.orders) == 1:
            names.append("plan.tour")
    if desk.current.week is not None:
        names += ["week.xlsx", "week.json"]
    return [name for name in TITLES if name in names]


def content(desk: Desk, name: str, line: int | None) -> bytes:
    folder, week = desk.store.folder, desk.current and desk.current.week
    if name == TEMPLATE:
        return _written(lambda file: write_workbook(file, example_week(), folder))
    if name == SHEETS and week:
        return line_sheets(desk.plan, line).encode()
    if name not in available(desk):
        raise InputError(f'There is no "{name}" to download.')
    if name.startswith("plan"):
        return _written(lambda file: WRITERS[name.removeprefix("plan")](file, desk.plan, folder))
    assert week
    layout = desk.interpreter.layout(week)
    if name == "week.json":
        return json_text(layout).encode()
    return _written(lambda file: write_workbook(file, layout, folder))


def _written(write: Callable[[BinaryIO], None]) -> bytes:
    write(file := io.BytesIO())
    return file.getvalue()
