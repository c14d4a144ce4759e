"""The kinds of file that a plan can be written as. A writer's libraries load only when it is used."""

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from patchtour.io.standard import saved_plans
from patchtour.model import InputError, Problem
from patchtour.report.files import whole_file
from patchtour.report.own_columns import own_columns
from patchtour.report.plan_table import PlanTable, cost_columns
from patchtour.report.sheets.csv_plan import write_csv
from patchtour.report.summary import Summary
from patchtour.report.text.tour import tour_text

_SHEET_ROWS = 1_048_576


def write(path: Path, summary: Summary) -> bool:
    """Write the plan, unless there is no order and this kind of file would have nothing else to hold."""
    suffix = path.suffix.lower()
    if summary.solution.order is None and suffix not in (".json", ".html"):
        return False
    with whole_file(path) as file:
        WRITERS[suffix](file, summary, path.parent)
    return True


def check_fits(path: Path, problem: Problem) -> None:
    if path.suffix.lower() == ".xlsx" and len(problem) >= _SHEET_ROWS:
        raise InputError(f"{path}: a sheet holds {_SHEET_ROWS - 1:,} jobs, not {len(problem):,}. Use .csv.")


def _csv(file: BinaryIO, summary: Summary, _: Path) -> None:
    problem, order = summary.problem, summary.order
    write_csv(file, PlanTable(order, own_columns(problem), cost_columns(summary)), problem.source)


def _workbook(file: BinaryIO, summary: Summary, folder: Path) -> None:
    from patchtour.report.sheets.plan_workbook import write_plan

    write_plan(file, summary, folder)


def _page(file: BinaryIO, summary: Summary, _: Path) -> None:
    from patchtour.report.html.plan_page import plan_page

    file.write(plan_page(summary).encode())


WRITERS: dict[str, Callable[[BinaryIO, Summary, Path], object]] = {
    ".xlsx": _workbook,
    ".csv": _csv,
    ".html": _page,
    ".json": lambda file, summary, folder: file.write(
        saved_plans.dumps(summary.problem, summary.solution, folder).encode()
    ),
    ".tour": lambda file, summary, _: file.write(tour_text(summary).encode()),
}
