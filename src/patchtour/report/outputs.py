"""The kinds of file that a plan can be written as. A writer's libraries load only when it is used."""

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from patchtour.io.standard import saved_plans
from patchtour.model import InputError, Problem, Workload
from patchtour.report.files import whole_file
from patchtour.report.plans import Plan
from patchtour.report.text.tour import tour_text

_SHEET_ROWS = 1_048_576


def write(path: Path, plan: Plan) -> bool:
    """Write the plan, unless there is no order and this kind of file would have nothing else to hold."""
    suffix = path.suffix.lower()
    if plan.solution.order is None and suffix not in (".json", ".html"):
        return False
    with whole_file(path) as file:
        WRITERS[suffix](file, plan, path.parent)
    return True


def check_fits(path: Path, problem: Problem | Workload) -> None:
    if path.suffix.lower() == ".xlsx" and len(problem) >= _SHEET_ROWS:
        raise InputError(f"{path}: a sheet holds {_SHEET_ROWS - 1:,} jobs, not {len(problem):,}. Use .csv.")
    if path.suffix.lower() == ".tour" and isinstance(problem, Workload) and len(problem.lines) > 1:
        raise InputError(f"{path}: a tour is for one line, and there are {len(problem.lines)}.")


def _csv(file: BinaryIO, plan: Plan, _: Path) -> None:
    from patchtour.report.sheets.csv_plan import write_csv

    write_csv(file, plan.table(), plan.source)


def _workbook(file: BinaryIO, plan: Plan, folder: Path) -> None:
    from patchtour.report.sheets.plan_workbook import write_plan

    write_plan(file, plan, folder)


def _page(file: BinaryIO, plan: Plan, _: Path) -> None:
    from patchtour.report.html.plan_page import plan_page

    file.write(plan_page(plan).encode())


def _saved_plan(file: BinaryIO, plan: Plan, folder: Path) -> None:
    file.write(saved_plans.dumps(plan.problem, plan.solution, plan.as_json(), folder).encode())


def _tour(file: BinaryIO, plan: Plan, _: Path) -> None:
    file.write(tour_text(plan.problem, plan.solution).encode())


WRITERS: dict[str, Callable[[BinaryIO, Plan, Path], None]] = {
    ".xlsx": _workbook,
    ".csv": _csv,
    ".html": _page,
    ".json": _saved_plan,
    ".tour": _tour,
}
"""Each takes the file, the plan, and the folder that the file is in.

To add an output, add its writer here.
"""
