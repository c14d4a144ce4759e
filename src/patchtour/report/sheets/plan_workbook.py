"""The plan as a workbook: the whole plan, a summary, and whichever further sheets the plan has."""

import re
from pathlib import Path
from typing import BinaryIO

from patchtour.report.plan_table import Printout
from patchtour.report.plans import Plan
from patchtour.report.sheets.workbook import new_workbook
from patchtour.report.wording import plain

_LONGEST_NAME = 31
"""In the units of UTF-16, of which an emoji takes two."""


def write_plan(file: BinaryIO, plan: Plan, folder: Path) -> None:
    table, taken = plan.table(typed=True), ["plan", "summary", "history"]
    with new_workbook(file, folder) as book:
        book.add_table(Printout("Plan", table.header, table.parts()))
        book.add_facts("Summary", plan.facts)
        for printout in plan.printouts():
            book.add_table(printout._replace(name=_sheet_name(printout.name, taken)))


def _sheet_name(wanted: str, taken: list[str]) -> str:
    """A name that a sheet may have, and that no other has. It is added to `taken`."""
    stem = name = _cut(re.sub(r"[\[\]:*?/\\]", "-", plain(wanted)), _LONGEST_NAME) or "Line"
    count = 1
    while name.lower() in taken:
        count += 1
        name = f"{_cut(stem, _LONGEST_NAME - 7)} ({count})"
    taken.append(name.lower())
    return name


def _cut(name: str, most: int) -> str:
    return name.encode("utf-16-le")[: 2 * most].decode("utf-16-le", "ignore").strip("' ")
