"""The plan as a page: the saving, how sure it is, the picture that suits the problem, and the order."""

from patchtour.model import Changeovers, Furnace, NoWaitFlowShop
from patchtour.report.excerpt import by_campaign, by_job
from patchtour.report.html.charts.attributes import attributes_figure
from patchtour.report.html.charts.gantt import gantt_figures, job_colours
from patchtour.report.html.charts.heatmap import heat_map
from patchtour.report.html.charts.svg import Figure
from patchtour.report.html.charts.temperatures import temperature_figures
from patchtour.report.html.charts.totals import totals_figure
from patchtour.report.html.rendering import render
from patchtour.report.summary import Summary
from patchtour.report.wording import duration

_MOST_ROWS = 400
_MANY_JOBS = 100
_OWN_WIDTH = 80


def plan_page(summary: Summary) -> str:
    ordered = summary.solution.order is not None
    return render(
        "plan.html",
        summary=summary,
        headline=_headline(summary),
        bars=_bars(summary),
        figures=_figures(summary),
        campaigns=by_campaign(summary, _MOST_ROWS) if ordered else None,
        excerpt=by_job(summary, _MOST_ROWS, _OWN_WIDTH) if ordered else None,
        colours=job_colours(summary.problem) if isinstance(summary.problem, NoWaitFlowShop) else [],
        took=duration(summary.solution.seconds),
    )


def _headline(summary: Summary) -> str:
    cost, saving = summary.solution.cost, summary.saving
    if cost is None:
        return summary.certainty
    if saving is None or saving <= 0:
        return f"{summary.measure}: {summary.amount(cost)}"
    what = "makespan" if isinstance(summary.problem, NoWaitFlowShop) else "changeover cost"
    return f"Saves {summary.share} of the {what}" if summary.share else f"Saves {summary.amount(saving)}"


def _bars(summary: Summary) -> list[tuple[str, float, float]]:
    """The two costs, each with its length as a percentage of the longer."""
    cost = summary.solution.cost
    if cost is None or summary.saving is None:
        return []
    costs = {"As listed": summary.listed_cost, "Planned": cost}
    longest = max(costs.values())
    return [
        (title, cost, 100 * max(cost, 0) / longest if longest > 0 else 0) for title, cost in costs.items()
    ]


def _figures(summary: Summary) -> list[Figure]:
    problem, listed, planned = summary.problem, summary.listed_order, summary.solution.order
    if planned is None:
        return []
    if isinstance(problem, NoWaitFlowShop):
        return gantt_figures(problem, listed, planned)
    if isinstance(problem, Furnace):
        figures = temperature_figures(problem, listed, planned)
    else:
        assert isinstance(problem, Changeovers)
        figures = [attributes_figure(summary, summary.changes)] if summary.changes else []
        figures.append(heat_map(problem, planned, summary.products))
    if len(problem) > _MANY_JOBS and summary.saving is not None:
        figures.append(totals_figure(problem, listed, planned))
    return figures
