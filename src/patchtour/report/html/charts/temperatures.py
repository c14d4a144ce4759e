"""The furnace's temperature through the jobs, as listed and as planned."""

from dataclasses import replace

import numpy as np

from patchtour.model import Furnace
from patchtour.model.numbers import Array, Ints
from patchtour.model.problem import job_names
from patchtour.report.html.charts.svg import BLUE, INK, LETTER, PALE, RED, WIDTH, Axis, Drawing, Figure
from patchtour.report.wording import number, plain, shortened

_ONE_BY_ONE = 60
_CLOSE_UP = 30
_GROUPS = 110
_PLOT = 150


def temperature_figures(furnace: Furnace, listed: Ints, planned: Ints) -> list[Figure]:
    orders = {"As listed": listed, "Planned": planned}
    if len(furnace) <= _ONE_BY_ONE:
        return [_one_by_one(furnace, orders, len(furnace))]
    return [_in_groups(furnace, orders), _one_by_one(furnace, orders, _CLOSE_UP)]


def _changes(furnace: Furnace, order: Ints) -> tuple[Array, Array]:
    """The temperatures before and after each changeover; the last is the one that follows the order."""
    starts, ends = furnace.start[order].astype(float), furnace.end[order].astype(float)
    initial = starts[0] if furnace.initial is None else furnace.initial
    final = starts[0] if furnace.cyclic else ends[-1] if furnace.final is None else furnace.final
    return np.r_[initial, ends], np.r_[starts, final]


def _panel(drawing: Drawing, top: float, title: str, rises: Array, degrees: Axis) -> Axis:
    up, down = (
        round(total) if total >= 1000 else float(f"{total:.4g}")
        for total in (rises[rises > 0].sum(), -rises[rises < 0].sum())
    )
    drawing.heading(top + 10, title, f"heated {number(up)}° and cooled {number(down)}° between jobs")
    y = replace(degrees, begin=top + 30 + _PLOT, end=top + 30)
    drawing.y_axis(y, y.label_width("°"), WIDTH, "°")
    return y


def _range(*temperatures: Array) -> Axis:
    low, high = min(part.min() for part in temperatures), max(part.max() for part in temperatures)
    margin = (high - low) * 0.04 or 1
    return Axis(low - margin, high + margin, 0, 1)


def _one_by_one(furnace: Furnace, orders: dict[str, Ints], count: int) -> Figure:
    changes = {title: [part[: count + 1] for part in _changes(furnace, o)] for title, o in orders.items()}
    degrees = _range(*(part for parts in changes.values() for part in parts))
    x = Axis(-0.3, count + 0.3, degrees.label_width("°"), WIDTH)
    names = {
        title: [shortened(plain(name), 16) for name in job_names(furnace, order[:count])]
        for title, order in orders.items()
    }
    longest = LETTER * max(len(name) for each in names.values() for name in each)
    turned = longest + 4 > x(1) - x(0)
    height = 30 + _PLOT + (longest + 24 if turned else 34)
    drawing = Drawing(2 * height - 10)
    for panel, (title, (origins, targets)) in enumerate(changes.items()):
        y = _panel(drawing, panel * height, title, targets - origins, degrees)
        for k, (origin, target) in enumerate(zip(origins, targets, strict=True)):
            if origin != target or 0 < k < count:
                colour = RED if target > origin else BLUE if target < origin else INK
                points = [(x(k - 0.18), y(origin)), (x(k + 0.18), y(target))]
                tip = f"{number(origin)}° to {number(target)}°"
                drawing.line(points, colour, 1.6 if origin == target else 3.5, tip=tip)
        for k, name in enumerate(names[title]):
            tip = f"{name}: {number(targets[k])}° to {number(origins[k + 1])}°"
            drawing.line([(x(k + 0.18), y(targets[k])), (x(k + 0.82), y(origins[k + 1]))], INK, 1.6, tip=tip)
            if turned:
                drawing.text(x(k + 0.5), y.begin + 6, name, "end", turn=-90)
            else:
                drawing.text(x(k + 0.5), y.begin + 13, name, "middle")
    return Figure(
        "Temperature profile" if count == len(furnace) else f"The first {count} jobs, close up",
        "Only the heating and cooling between jobs depends on the order.",
        drawing,
        [(INK, "During a job"), (RED, "Heating"), (BLUE, "Cooling")],
    )


def _in_groups(furnace: Furnace, orders: dict[str, Ints]) -> Figure:
    size = -(-len(furnace) // _GROUPS)
    begins = np.arange(0, len(furnace), size)
    counts = np.diff(begins, append=len(furnace))
    degrees = _range(furnace.start, furnace.end)
    x = Axis(0, len(furnace), degrees.label_width("°"), WIDTH - 24)
    height = 30 + _PLOT + 40
    drawing = Drawing(2 * height - 14)
    for panel, (title, order) in enumerate(orders.items()):
        origins, targets = _changes(furnace, order)
        y = _panel(drawing, panel * height, title, targets - origins, degrees)
        drawing.x_axis(x, y.begin, y.begin, whole=True)
        starts, ends, rises = targets[:-1], origins[1:], (targets - origins)[:-1]
        lows = np.minimum.reduceat(np.minimum(starts, ends), begins)
        highs = np.maximum.reduceat(np.maximum(starts, ends), begins)
        means, ups, downs = (
            np.add.reduceat(values, begins) / counts
            for values in (starts, np.maximum(rises, 0), np.maximum(-rises, 0))
        )
        for k, (begin, count) in enumerate(zip(begins, counts, strict=True)):
            left, width = x(begin), max(x(begin + count) - x(begin) - 1, 0.5)
            drawing.rect(left, y(highs[k]), width, y(lows[k]) - y(highs[k]), PALE)
            top, bottom = y(min(means[k] + ups[k], degrees.high)), y(max(means[k] - downs[k], degrees.low))
            drawing.rect(left, top, width, y(means[k]) - top, RED)
            drawing.rect(left, y(means[k]), width, bottom - y(means[k]), BLUE)
        drawing.line(zip(x(begins + counts / 2), y(means), strict=True), INK, 1)
    return Figure(
        "Temperature profile",
        f"Each bar is {'a job' if size == 1 else f'{size:,} jobs'} along the order. "
        "The heating and cooling per job are drawn from the mean start temperature.",
        drawing,
        [(PALE, "Range of the jobs"), (INK, "Mean start"), (RED, "Heating"), (BLUE, "Cooling")],
    )
