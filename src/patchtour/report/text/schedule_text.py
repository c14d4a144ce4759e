"""A workload's result as lines of text. What a planner asks first comes first."""

import math

from patchtour.report import schedule_excerpt
from patchtour.report.excerpt import LONG
from patchtour.report.schedule_summary import ScheduleSummary
from patchtour.report.text.terminal import excerpt_lines, origin, wrapped
from patchtour.report.wording import at_most, duration, number, rounded, sentence

_MOST_LATE = 15
_MOST_LINES = 8
"""With more, the orders of each line are left to the files."""


def plan(summary: ScheduleSummary) -> list[str]:
    problem, solution = summary.problem, summary.solution
    lines = [f"{problem.source.name}: {summary.subject}", ""]
    verdict = wrapped(f"{summary.certainty}. {summary.reason}")
    if solution.schedule is None:
        return [*lines, *verdict, *origin(problem.source, solution)]
    figures, totals = summary.figures, [f"{name}: {text}" for name, text in summary.totals]
    if len(figures.late_jobs):
        lines += [
            f"{summary.headline}:",
            *excerpt_lines(schedule_excerpt.late_orders(figures, _MOST_LATE)),
            "",
        ]
    elif summary.headline not in totals:
        lines.append(f"{summary.headline}.")
    lines += [*totals, *wrapped(summary.comparison or ""), *verdict, ""]
    orders = solution.schedule.orders
    for name, order in zip(problem.line_names, orders if len(orders) <= _MOST_LINES else (), strict=False):
        if len(order):
            lines += [name] * (len(orders) > 1)
            lines += [*excerpt_lines(schedule_excerpt.by_order(figures, order, LONG)), ""]
    if len(orders) > 1:
        lines += [*excerpt_lines(schedule_excerpt.by_line(figures)), ""]
    return [*lines, *origin(problem.source, solution)]


def brief(summary: ScheduleSummary, *, kept: bool) -> list[str]:
    """One result among many."""
    solution, parts = summary.solution, [str(summary.solution.status)]
    if (schedule := solution.schedule) is not None:
        first = "makespan" if summary.problem.objective == "makespan" else "lateness"
        parts += [f"{name} {number(rounded(getattr(schedule, name)))}" for name in (first, "changeover")]
    parts += [f"gap {at_most(solution.gap)}"] if 0 < solution.gap < math.inf else []
    how = "skipped: the saved plan verifies" if kept else f"{solution.method}, {duration(solution.seconds)}"
    return [f"{summary.problem.source.name}: {', '.join(parts)} ({how})"]


def accepted(summary: ScheduleSummary, reason: str) -> list[str]:
    totals = [] if summary.solution.schedule is None else [f"{name}: {text}" for name, text in summary.totals]
    return [
        f"{summary.problem.source.name}: {summary.subject}",
        *([f"{summary.headline}."] if totals and summary.headline not in totals else []),
        *totals,
        *wrapped(f"Accepted as {summary.solution.status}. {sentence(reason)}"),
    ]
