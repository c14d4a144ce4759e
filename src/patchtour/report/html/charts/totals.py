"""How the cost adds up along the order, as listed and as planned."""

from dataclasses import replace

import numpy as np

from patchtour.model import Problem
from patchtour.model.numbers import Ints
from patchtour.report.html.charts.svg import GREEN, GREY, WIDTH, Axis, Drawing, Figure, spread
from patchtour.report.plan_table import running_totals


def totals_figure(problem: Problem, listed: Ints, planned: Ints) -> Figure:
    """Neither order may make a forbidden changeover."""
    places = spread(len(problem) + 1, 300)
    lines = {
        colour: running_totals(problem, order)[places] for colour, order in ((GREY, listed), (GREEN, planned))
    }
    values = np.concatenate([[0], *lines.values()])
    y = Axis(float(values.min()), float(values.max()), 180, 8)
    x = replace(y, low=0, high=len(problem), begin=y.label_width(), end=WIDTH - 24)
    drawing = Drawing(204)
    drawing.y_axis(y, x.begin, x.end)
    drawing.x_axis(x, y.begin, y.begin, whole=True)
    for colour, totals in lines.items():
        drawing.line(zip(x(places), y(totals), strict=True), colour, 2.5)
    legend = [(GREY, "As listed"), (GREEN, "Planned")]
    return Figure(
        "Running total", "The changeovers so far, against the number of jobs done.", drawing, legend
    )
