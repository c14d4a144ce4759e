"""The plan as a page: the result, how sure it is, the pictures that suit the problem, and the tables."""

from html import escape

from patchtour.model import Changeovers, Furnace, NoWaitFlowShop
from patchtour.report.excerpt import WORDY
from patchtour.report.html.charts.attributes import attributes_figure
from patchtour.report.html.charts.gantt import gantt_figures, job_colours
from patchtour.report.html.charts.heatmap import heat_map
from patchtour.report.html.charts.line_gantt import LineGantt
from patchtour.report.html.charts.svg import Figure
from patchtour.report.html.charts.temperatures import temperature_figures
from patchtour.report.html.charts.totals import totals_figure
from patchtour.report.html.rendering import render
from patchtour.report.plans.base import Plan, Room
from patchtour.report.plans.sequence import SequencePlan
from patchtour.report.plans.week import WeekPlan
from patchtour.report.wording import duration

PAGE = Room(rows=400, own_width=80, is_page=True)
_MANY_JOBS = 100


def plan_page(plan: Plan) -> str:
    has_order = plan.solution.order is not None
    has_gantt = isinstance(plan, WeekPlan) and has_order and plan.figures.makespan > 0
    return render(
        "plan.html",
        plan=plan,
        totals=plan.totals_for(PAGE),
        bars=_bars(plan),
        figures=_figures(plan) if isinstance(plan, SequencePlan) and has_order else [],
        gantt=LineGantt(plan.figures) if has_gantt and isinstance(plan, WeekPlan) else None,
        leading=plan.leading_tables(PAGE) if has_order else [],
        further=plan.further_tables(PAGE) if has_order else [],
        colours=job_colours(plan.problem) if isinstance(plan.problem, NoWaitFlowShop) else [],
        wordy=WORDY,
        took=duration(plan.solution.seconds),
    )


def in_a_frame(plan: Plan) -> str:
    """For a notebook, whose own styles must neither change the page nor be changed by it."""
    style = "width:100%;height:720px;border:0;background:#fff"
    return (
        f'<div><iframe sandbox title="Plan" style="{style}" '
        f'srcdoc="{escape(plan_page(plan))}"></iframe></div>'
    )


def _bars(plan: Plan) -> list[tuple[str, float, float]]:
    """The two costs of a sequence, each with its length as a percentage of the longer."""
    if not isinstance(plan, SequencePlan) or plan.solution.cost is None or plan.saving is None:
        return []
    costs = {"As listed": plan.listed_cost, "Planned": plan.solution.cost}
    longest = max(costs.values())
    return [
        (title, cost, 100 * max(cost, 0) / longest if longest > 0 else 0) for title, cost in costs.items()
    ]


def _figures(plan: SequencePlan) -> list[Figure]:
    problem, listed, planned = plan.problem, plan.listed_order, plan.order
    if isinstance(problem, NoWaitFlowShop):
        return gantt_figures(problem, {"As listed": listed, "Planned": planned}, plan.timetable)
    if isinstance(problem, Furnace):
        figures = temperature_figures(problem, listed, planned)
    else:
        assert isinstance(problem, Changeovers)
        figures = [attributes_figure(plan, plan.changes)] if plan.changes else []
        figures.append(heat_map(plan))
    if len(problem) > _MANY_JOBS and plan.saving is not None:
        figures.append(totals_figure(problem, listed, planned))
    return figures
