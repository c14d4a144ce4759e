"""The patching graph: the start's subtours on a ring, and the patches that could join them."""

from itertools import islice

import numpy as np

from patchtour.model import Problem
from patchtour.model.problem import job_names
from patchtour.report.html.charts.svg import GREEN, GREY, INK, WIDTH, Drawing, Figure
from patchtour.report.wording import abridged, plain, shortened
from patchtour.theory.results import Analysis

_MOST_SUBTOURS = 60
_MOST_LINES = 200
_MOST_LABELS = 24


def patching_figure(problem: Problem, analysis: Analysis) -> Figure:
    subtours = analysis.graph.subtours[:_MOST_SUBTOURS]
    radius = min(40 + 18 * len(subtours), 220)
    drawing = Drawing(2 * radius + 70)
    directions = -np.exp(2j * np.pi * np.arange(len(subtours)) / len(subtours))
    points = complex(WIDTH / 2, radius + 35) + radius * directions
    labelled, made = len(subtours) <= _MOST_LABELS, set(analysis.scheme.patches)
    joins = _joins(analysis, len(subtours))
    for (one, other), patches in islice(joins.items(), _MOST_LINES):
        colour = GREEN if made.intersection(patches) else GREY
        label = abridged([f"[{patch + 1}]" if patch in made else str(patch + 1) for patch in patches], 5)
        ends = [(point.real, point.imag) for point in points[[one, other]]]
        drawing.line(ends, colour, 3 if colour == GREEN else 1, tip=f"Patch {label}")
        if labelled and len(joins) <= _MOST_LABELS:
            at = 0.55 * points[one] + 0.45 * points[other]  # Off the middle, where diameters cross.
            drawing.text(at.real, at.imag, label, "middle", class_="haloed")
    for jobs, point, direction in zip(subtours, points, directions, strict=True):
        names = [shortened(plain(name), 12) for name in job_names(problem, np.array(jobs))]
        label = f"({abridged(names, 4)})"
        drawing.add("circle", cx=point.real, cy=point.imag, r=7 if labelled else 4, fill=INK, tip=label)
        if labelled:
            at = point + 18 * direction
            anchor = "start" if direction.real > 0.1 else "end" if direction.real < -0.1 else "middle"
            drawing.text(at.real, at.imag, label, anchor, class_="title")
    caption = "Patch i swaps the successors of jobs i and i + 1. Those within one subtour are not drawn."
    if len(subtours) < len(analysis.graph.subtours):
        caption += f" The first {len(subtours)} of {len(analysis.graph.subtours):,} subtours are shown."
    if len(joins) > _MOST_LINES:
        caption += f" Only {_MOST_LINES} of the lines are drawn."
    legend = [(INK, "Subtour"), (GREEN, "[Patch] that the scheme makes"), (GREY, "Other patch")]
    return Figure("The patching graph", caption, drawing, legend)


def _joins(analysis: Analysis, shown: int) -> dict[tuple[int, int], list[int]]:
    """The patches between each pair of subtours, with those that the scheme makes first."""
    joins: dict[tuple[int, int], list[int]] = {}
    for patch in dict.fromkeys([*analysis.scheme.patches, *range(len(analysis.graph.edges))]):
        one, other = sorted(analysis.graph.edges[patch])
        if one != other and other < shown:
            joins.setdefault((one, other), []).append(patch)
    return joins
