"""The kinds of file that a plan can be written as. A writer's libraries load only when it is used."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

from patchtour.io.standard import saved_plans
from patchtour.model import InputError, Problem, Solution, Workload
from patchtour.report.files import whole_file
from patchtour.report.own_columns import own_columns
from patchtour.report.plan_table import PlanTable, cost_columns
from patchtour.report.sheets.csv_plan import write_csv
from patchtour.report.summary import Summary
from patchtour.report.text import terminal
from patchtour.report.text.tour import tour_text

if TYPE_CHECKING:
    from patchtour.report.schedule_summary import ScheduleSummary

AnySummary: TypeAlias = "Summary | ScheduleSummary"
_SHEET_ROWS = 1_048_576


def summarised(problem: Problem | Workload, solution: Solution) -> AnySummary:
    if isinstance(problem, Workload):
        from patchtour.report.schedule_summary import ScheduleSummary

        return ScheduleSummary(problem, solution)
    return Summary(problem, solution)


def text_of(summary: AnySummary) -> Any:
    """The module whose `plan`, `brief` and `accepted` put this kind of summary into words."""
    if isinstance(summary, Summary):
        return terminal
    from patchtour.report.text import schedule_text

    return schedule_text


def write(path: Path, summary: AnySummary) -> bool:
    """Write the plan, unless there is no order and this kind of file would have nothing else to hold."""
    suffix = path.suffix.lower()
    if summary.solution.order is None and suffix not in (".json", ".html"):
        return False
    with whole_file(path) as file:
        WRITERS[suffix](file, summary, path.parent)
    return True


def check_fits(path: Path, problem: Problem | Workload) -> None:
    if path.suffix.lower() == ".xlsx" and len(problem) >= _SHEET_ROWS:
        raise InputError(f"{path}: a sheet holds {_SHEET_ROWS - 1:,} jobs, not {len(problem):,}. Use .csv.")
    if (
        path.suffix.lower() == ".tour"
        and isinstance(problem, Workload)
        and len(problem._changeovers_by_line) > 1
    ):
        raise InputError(
            f"{path}: a tour is for one line, and there are {len(problem._changeovers_by_line)}."
        )


def _csv(file: BinaryIO, summary: AnySummary, _: Path) -> None:
    if isinstance(summary, Summary):
        order, added = summary.order, cost_columns(summary)
    else:
        order, added = summary.figures.order, summary.figures.added_columns(summary.figures.order)
    write_csv(file, PlanTable(order, own_columns(summary.problem), added), summary.problem.source)


def _workbook(file: BinaryIO, summary: AnySummary, folder: Path) -> None:
    from patchtour.report.sheets.plan_workbook import write_plan
    from patchtour.report.sheets.schedule_workbook import write_schedule

    if isinstance(summary, Summary):
        write_plan(file, summary, folder)
    else:
        write_schedule(file, summary, folder)


def _page(file: BinaryIO, summary: AnySummary, _: Path) -> None:
    from patchtour.report.html.plan_page import plan_page
    from patchtour.report.html.schedule_page import schedule_page

    file.write((plan_page(summary) if isinstance(summary, Summary) else schedule_page(summary)).encode())


WRITERS: dict[str, Callable[[BinaryIO, AnySummary, Path], object]] = {
    ".xlsx": _workbook,
    ".csv": _csv,
    ".html": _page,
    ".json": lambda file, summary, folder: file.write(
        saved_plans.dumps(summary.problem, summary.solution, folder).encode()
    ),
    ".tour": lambda file, summary, _: file.write(tour_text(summary.problem, summary.solution).encode()),
}
