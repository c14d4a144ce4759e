"""A schedule as a workbook: the whole plan, a summary, the lines' loads, and a sheet to hand to each line."""

import math
import re
from pathlib import Path
from typing import Any, BinaryIO

from patchtour.report.own_columns import own_columns
from patchtour.report.plan_table import PlanTable
from patchtour.report.schedule_summary import ScheduleSummary
from patchtour.report.sheets.plan_workbook import origin_facts
from patchtour.report.sheets.workbook import new_workbook
from patchtour.report.wording import plain

_LONGEST_NAME = 31


def write_schedule(file: BinaryIO, summary: ScheduleSummary, folder: Path) -> None:
    problem, figures = summary.problem, summary.figures
    own, taken = own_columns(problem, typed=True), ["plan", "summary", "load", "history"]
    with new_workbook(file, folder) as book:
        plan = PlanTable(figures.order, own, figures.added_columns(figures.order, typed=True))
        book.add_table("Plan", plan.header, plan.parts())
        book.add_facts("Summary", _facts(summary))
        book.add_columns("Load", figures.line_columns())
        for name, order in zip(problem.line_names, summary.schedule.orders, strict=True):
            plan = PlanTable(order, own, figures.added_columns(order, typed=True)[1:])
            book.add_table(_sheet_name(name, taken), plan.header, plan.parts())


def _sheet_name(line: str, taken: list[str]) -> str:
    """A name that a sheet may have, and that no other has. It is added to `taken`."""
    stem = name = re.sub(r"[\[\]:*?/\\]", "-", plain(line))[:_LONGEST_NAME].strip("' ") or "Line"
    count = 1
    while name.lower() in taken:
        count += 1
        name = f"{stem[: _LONGEST_NAME - 7]} ({count})"
    taken.append(name.lower())
    return name


def _facts(summary: ScheduleSummary) -> list[tuple[str, Any]]:
    problem, solution, schedule, listed = summary.problem, summary.solution, summary.schedule, summary.listed
    facts = [
        ("Problem", problem.source.name),
        ("Jobs", summary.subject),
        ("Result", summary.headline),
        ("Late orders", len(summary.figures.late_jobs)),
        ("Lateness", schedule.lateness),
        ("Total changeover", schedule.changeover),
        ("Makespan", schedule.makespan),
        ("Total cost", None if problem.price is None else solution.cost),
        ("Lateness as listed", listed and listed.lateness),
        ("Changeover as listed", listed and listed.changeover),
        ("In words", summary.comparison),
        ("Unit of time", problem.source.time_unit),
        ("Status", str(solution.status)),
        ("How sure", f"{summary.certainty}. {summary.reason}"),
        (f"Bound on the {problem.objective}", None if problem.price is not None else schedule.bound),
        ("Lower bound", solution.lower_bound if math.isfinite(solution.lower_bound) else "none"),
        *origin_facts(problem.source, solution),
    ]
    return [(name, fact) for name, fact in facts if fact is not None]
