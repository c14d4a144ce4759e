"""The density matrix, with a frame around each part that breaks a condition."""

import numpy as np

from patchtour.model.numbers import Array
from patchtour.report.html.charts.grid import MOST_CELLS, MOST_LABELS, CellGrid
from patchtour.report.html.charts.png import data_url
from patchtour.report.html.charts.svg import AMBER, BLUE, INK, PALE, RED, WIDTH, Drawing, Figure, ramp
from patchtour.report.wording import number, shortened
from patchtour.theory.results import Analysis, Rectangle

_SIDE = 10
_PALETTE = [*ramp([RED, "#fadbd7"], _SIDE), "#f6f8fa", *ramp(["#d9e8f5", BLUE], _SIDE)]
_FRAMES = [INK, AMBER, "#8a3ffc"]
_ABREAST = 5

Witnesses = dict[tuple[Rectangle, ...], list[str]]


def density_figures(analysis: Analysis) -> list[Figure]:
    """A few witnesses are framed in the matrix itself. More would hide each other, so each gets a copy."""
    size = -(-len(analysis.density) // MOST_CELLS)
    begins = np.arange(0, len(analysis.density), size)
    least = np.minimum.reduceat(np.minimum.reduceat(analysis.density, begins), begins, axis=1)
    labels = [str(begin + 1) for begin in begins]
    grid, shades = CellGrid(labels, labels, "Row", "Column"), _shades(least)
    grid.paint(shades, _PALETTE)
    if len(least) <= MOST_LABELS:
        grid.write([list(map(number, row)) for row in least.tolist()], abs(shades - _SIDE) > 0.7 * _SIDE)
    caption = "Entry i, i on the diagonal is what patch i costs on its own."
    if size > 1:
        caption += f" Each cell shows the least of a block of {size} by {size} entries."
    legend, witnesses = [(RED, "Negative"), (BLUE, "Positive")], _witnesses(analysis)
    matrix = Figure("The density matrix", caption, grid.drawing, legend)
    if len(witnesses) > len(_FRAMES):
        return [matrix, _side_by_side(witnesses, shades, len(analysis.density))]
    for depth, (rectangles, names) in enumerate(witnesses.items()):
        legend.append((_FRAMES[depth], f"Breaks {', '.join(names)}"))
        for top, bottom, left, right in (np.array(rectangles) // size).tolist():
            grid.outline((top, bottom), (left, right), *legend[-1], depth)
    return [matrix]


def _side_by_side(witnesses: Witnesses, shades: Array, count: int) -> Figure:
    pitch = WIDTH / _ABREAST
    side = pitch - 20
    drawing, cell = Drawing(-(-len(witnesses) // _ABREAST) * (pitch + 16)), side / count
    # The picture is stored once, under the first copy, and the others refer to it.
    drawing.add("image", id="density", href=data_url(shades, _PALETTE), y=22, width=side, height=side)
    for k, (rectangles, names) in enumerate(witnesses.items()):
        x, y = k % _ABREAST * pitch, k // _ABREAST * (pitch + 16)
        tip = f"Breaks {', '.join(names)}"
        drawing.text(x, y + 9, shortened(", ".join(names), 24), class_="title", tip=tip)
        drawing.add("use", href="#density", x=x, y=y)
        drawing.rect(x, y + 22, side, side, "#fff6", stroke=PALE)
        for top, bottom, left, right in rectangles:
            width, height = (max((span + 1) * cell, 3) for span in (right - left, bottom - top))
            corner = x + left * cell, y + 22 + top * cell
            drawing.rect(*corner, width, height, "none", stroke=INK, stroke_width=1.6, tip=tip)
    return Figure(
        "The witnesses", "Each copy frames the entries that break the conditions above it.", drawing
    )


def _shades(values: Array) -> Array:
    """Each sign has a scale of its own, so that a small negative entry shows among large positive ones."""
    scale = np.where(values < 0, -float(values.min()), float(values.max()))
    strength = np.ceil(_SIDE * abs(values / np.where(scale == 0, 1, scale)))
    return np.asarray(_SIDE + np.sign(values) * strength)


def _witnesses(analysis: Analysis) -> Witnesses:
    """The conditions that each witness breaks."""
    broken: Witnesses = {}
    for name, condition in analysis.conditions.items():
        if condition.rectangles:
            broken.setdefault(tuple(sorted(condition.rectangles)), []).append(name)
    return broken
