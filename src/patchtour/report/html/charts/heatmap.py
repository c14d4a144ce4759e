"""The table of changeovers in the new order, where the plan runs beside the diagonal."""

import numpy as np

from patchtour.model import Problem
from patchtour.model.numbers import Array, Ints
from patchtour.model.problem import job_names
from patchtour.report.campaigns import Campaigns, ProductNames
from patchtour.report.html.charts.grid import MOST_CELLS, MOST_LABELS, CellGrid
from patchtour.report.html.charts.svg import GREEN, Figure, ramp, spread
from patchtour.report.plans.sequence import SequencePlan
from patchtour.report.wording import aligned, number

_SHADES = 24
_PALETTE = [*ramp(["#fffaf0", "#fbd9a0", "#ee9158", "#b5382f"], _SHADES), "#39424c", "#e8ecf0"]
_BLOCKED, _UNUSED = _SHADES, _SHADES + 1


def heat_map(plan: SequencePlan) -> Figure:
    problem, order = plan.problem, plan.order
    jobs, labels = _campaigns(problem, order, plan.products)
    if len(jobs) <= MOST_CELLS:
        rows, columns, targets = jobs, jobs, labels
        caption = "Rows and columns are in the planned order, so the plan runs just above the diagonal."
    else:
        # Each sampled row is paired with its successor's column, which keeps the plan in view.
        places = spread(len(jobs) - 1, MOST_CELLS)
        rows, columns = jobs[places], jobs[places + 1]
        labels, targets = [labels[k] for k in places], [labels[k + 1] for k in places]
        caption = f"{MOST_CELLS} evenly spaced steps of the planned order. The plan runs down the diagonal."
    if len(jobs) < len(order):
        caption += " A number in brackets counts orders of one product that run together."
    ticks = plan.changeovers(rows, columns)
    unused = rows[:, None] == columns
    blocked = (ticks == np.inf) & ~unused
    allowed = ticks[~blocked & ~unused]
    low, high = (allowed.min().item(), _ceiling(allowed)) if allowed.size else (0, 0)
    shades = np.rint((np.clip(ticks, low, high) - low) / (high - low or 1) * (_SHADES - 1))
    shades = np.where(unused, _UNUSED, np.where(blocked, _BLOCKED, shades))
    grid = CellGrid(labels, targets, "From", "To")
    grid.paint(shades, _PALETTE)
    beyond = " or more" if allowed.size and high < allowed.max() else ""
    cheapest, dearest = aligned([low, high])
    legend = [(_PALETTE[0], f"Cheapest: {cheapest}"), (_PALETTE[_SHADES - 1], f"Dearest: {dearest}{beyond}")]
    legend += [(_PALETTE[_BLOCKED], "Forbidden")] if blocked.any() else []
    if len(jobs) <= MOST_LABELS:
        texts = np.array([[number(cost) for cost in row] for row in ticks.tolist()])
        grid.write(np.where(unused, "", np.where(blocked, "X", texts)).tolist(), shades > 0.8 * _SHADES)
        for k in range(len(jobs) if problem.cyclic and len(jobs) > 1 else len(jobs) - 1):
            following = (k + 1) % len(jobs)
            tip = f"{labels[k]} to {labels[following]}: {texts[k, following]}"
            grid.outline((k, k), (following, following), GREEN, tip)
        legend.append((GREEN, "Made by the plan"))
    return Figure("Changeovers in the new order", caption, grid.drawing, legend)


def _campaigns(problem: Problem, order: Ints, products: ProductNames | None) -> tuple[Ints, list[str]]:
    """The jobs to show and their labels. A campaign is shown as one job."""
    if products is None or (problem.source.products is None and len(products.names) == len(order)):
        return order, job_names(problem, order)
    campaigns = Campaigns.of(products, order)
    jobs = order[campaigns.begins]
    sizes = zip(products[jobs], (campaigns.ends - campaigns.begins).tolist(), strict=True)
    return jobs, [f"{product} ({count:,})" if count > 1 else product for product, count in sizes]


def _ceiling(costs: Array) -> float:
    """The darkest shade's cost. A few enormous entries would otherwise leave all the rest one colour."""
    low, middle = costs.min(), np.quantile(costs, 0.75)
    usual = costs[costs <= middle + 4 * (middle - low)] if middle > low else costs
    ceiling: float = usual.max().item()
    return ceiling
