"""When each job is on each machine, as listed and as planned."""

from collections.abc import Callable
from itertools import cycle, islice

import numpy as np

from patchtour.model import NoWaitFlowShop
from patchtour.model.numbers import Array, Ints
from patchtour.model.problem import job_names
from patchtour.report.html.charts.png import data_url
from patchtour.report.html.charts.svg import GREEN, LETTER, WIDTH, Axis, Drawing, Figure, ramp, spread
from patchtour.report.own_columns import machine_names
from patchtour.report.wording import number, plain, shortened

_COLOURS = [
    "#3f7cb4",
    "#d9822b",
    "#3f9764",
    "#c9514a",
    "#8467b0",
    "#8c6e57",
    "#c25f9b",
    "#2f9199",
    "#8f9127",
    "#66727f",
]
_BUSY = ramp(["#f1f5f9", "#9cc0df", "#17466f"], 24)
_MOST_BARS = 600
_MOST_JOBS = 40
_MOST_MACHINES = 100
_CLOSE_UP = 20
_SLICES = 200
_KEY = "A job keeps its colour from machine to machine, and in the table below."


def gantt_figures(
    shop: NoWaitFlowShop, orders: dict[str, Ints], timetable: Callable[[Ints], Array]
) -> list[Figure]:
    times = {title: timetable(order) for title, order in orders.items()}
    count = len(job_colours(shop))
    if count == len(shop):
        return [Figure("Gantt chart", _KEY, _bars(shop, orders, times))]
    close_up = _bars(shop, {"Planned": orders["Planned"][:count]}, {"Planned": times["Planned"][:count]})
    return [
        Figure(
            "How busy the machines are",
            "There are too many jobs to draw each, so the shade is the share of time that a machine works.",
            _loads(shop, times),
            [(_BUSY[0], "Idle"), (_BUSY[12], "Half the time"), (_BUSY[-1], "Always busy")],
        ),
        Figure(f"Gantt chart of the first {count} jobs", _KEY, close_up),
    ]


def job_colours(shop: NoWaitFlowShop) -> list[str]:
    """A colour for each position of the plan that is drawn: all of them, or a close-up of the first."""
    most = min(_MOST_JOBS, _MOST_BARS // min(shop.times.shape[1], _MOST_MACHINES))
    return list(islice(cycle(_COLOURS), len(shop) if len(shop) <= most else min(most, _CLOSE_UP)))


class _Panels:
    """A row for each machine, in a panel for each timetable, all on one time axis."""

    def __init__(self, shop: NoWaitFlowShop, times: dict[str, Array]) -> None:
        self.machines = spread(shop.times.shape[1], _MOST_MACHINES).tolist()
        names = [shortened(plain(machine_names(shop)[k]), 18) for k in self.machines]
        self.row = min(28.0, 260 / len(names))
        height = 26 + self.row * len(names) + 36
        ends = {title: table[-1, -1].item() for title, table in times.items()}
        self.x = Axis(0, max(ends.values()), LETTER * max(map(len, names)) + 14, WIDTH - 28)
        self.tops = {title: panel * height + 26 for panel, title in enumerate(times)}
        self.drawing = drawing = Drawing(len(times) * height - 12)
        for title, top in self.tops.items():
            drawing.heading(top - 16, title, f"done at {number(ends[title])}")
            bottom = top + self.row * len(names)
            drawing.x_axis(self.x, top, bottom)
            for k in range(0, len(names), int(-(-12 // self.row))):
                drawing.text(self.x.begin - 8, top + (k + 0.5) * self.row, names[k], "end")
            saved = self.x.end - self.x(ends[title])
            if title == "Planned" and saved > 1:
                drawing.rect(self.x(ends[title]), top, saved, bottom - top, GREEN, opacity="0.13")
                if saved > 44:
                    drawing.text(
                        self.x.end - saved / 2, (top + bottom) / 2, "saved", "middle", style=f"fill:{GREEN}"
                    )


def _bars(shop: NoWaitFlowShop, orders: dict[str, Ints], times: dict[str, Array]) -> Drawing:
    panels = _Panels(shop, times)
    drawing, x, row = panels.drawing, panels.x, panels.row
    colours = dict(zip(orders["Planned"].tolist(), job_colours(shop), strict=True))
    for title, order in orders.items():
        for job, name, moments in zip(order, job_names(shop, order), times[title].tolist(), strict=True):
            longest = np.diff(moments)[panels.machines].argmax()
            for k, machine in enumerate(panels.machines):
                begin, end = moments[machine : machine + 2]
                y, width = panels.tops[title] + k * row, x(end) - x(begin)
                tip = f"{shortened(name, 40)}: {number(begin)} to {number(end)}"
                drawing.rect(
                    x(begin), y + 0.08 * row, max(width - 0.6, width / 2), 0.84 * row, colours[job], tip=tip
                )
                if k == longest and row >= 13 and LETTER * len(plain(name)) + 2 <= width:
                    drawing.text(x(begin) + width / 2, y + row / 2, name, "middle", class_="inside")
    return drawing


def _loads(shop: NoWaitFlowShop, times: dict[str, Array]) -> Drawing:
    panels = _Panels(shop, times)
    for title, table in times.items():
        edges = np.linspace(0, table[-1, -1], min(_SLICES, len(table) // 2) + 1)
        shares = []
        for machine in panels.machines:
            spells = table[:, machine : machine + 2]
            worked = np.r_[0, np.diff(spells).cumsum()].repeat(2)[1:-1]
            shares.append(np.diff(np.interp(edges, spells.ravel(), worked)) / (edges[1] or 1))
        panels.drawing.add(
            "image",
            href=data_url(np.rint(np.clip(shares, 0, 1) * (len(_BUSY) - 1)), _BUSY),
            x=panels.x.begin,
            y=panels.tops[title],
            width=panels.x(edges[-1]) - panels.x.begin,
            height=panels.row * len(shares),
            preserveAspectRatio="none",
        )
        for y in panels.tops[title] + panels.row * np.arange(1, len(shares)):
            panels.drawing.line([(panels.x.begin, y), (panels.x(edges[-1]), y)], "#fff", panels.row / 12)
    return panels.drawing
