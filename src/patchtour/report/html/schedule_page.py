"""A schedule as a page: what is late, how sure the plan is, a Gantt chart, and each line's orders."""

from patchtour.report import schedule_excerpt
from patchtour.report.html.charts.line_gantt import LineGantt
from patchtour.report.html.rendering import render
from patchtour.report.schedule_summary import ScheduleSummary
from patchtour.report.wording import duration

_MOST_ROWS = 1200
_MOST_LATE = 100


def schedule_page(summary: ScheduleSummary) -> str:
    schedule, parts = summary.solution.schedule, {}
    if schedule is not None:
        figures = summary.figures
        most = _MOST_ROWS if len(summary.problem) <= _MOST_ROWS else 0
        parts = {
            "gantt": LineGantt(figures) if schedule.makespan else None,
            "late": schedule_excerpt.late_orders(figures, _MOST_LATE) if len(figures.late_jobs) else None,
            "loads": schedule_excerpt.by_line(figures),
            "lines": [
                (name, schedule_excerpt.by_order(figures, order, max(most, 30)))
                for name, order in zip(summary.problem.line_names, schedule.orders, strict=True)
                if len(order)
            ],
        }
    return render(
        "schedule.html", summary=summary, figures=[], plan=parts, took=duration(summary.solution.seconds)
    )
