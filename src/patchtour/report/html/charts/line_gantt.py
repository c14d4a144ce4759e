"""A schedule's Gantt chart, with a row for each line. A long plan continues from strip to strip.

The hours in which every line is closed are a narrow band, so that they take no room from the orders.
"""

import math
from collections.abc import Iterator

import numpy as np

from patchtour.io.week.data import OPEN
from patchtour.model.numbers import Array, Ints
from patchtour.report.campaigns import Campaigns
from patchtour.report.html.charts import product_fills
from patchtour.report.html.charts.product_fills import CLOSED, DOWN
from patchtour.report.html.charts.svg import INK, LETTER, PALE, RED, RULE, WIDTH, Axis, Drawing
from patchtour.report.plans.week_figures import WeekFigures
from patchtour.report.wording import TIME_UNITS, number, plain, shortened

_NARROWEST, _WIDEST, _ALL_BARS = 14, 85, 4000
"""The width that an order should have on average. Between those limits, all orders share the last."""
_MOST_ROWS = 60
_MOST_BARS = 3000
"""With more orders, a bar is a campaign."""
_MOST_BANDS = 45
"""In one strip."""
_MOST_CLOSURES = 3000
_ROW, _TOP, _BAND, _BAR = 42, 22, 7, 24
_CLEAN = "#bfe6f5"


class LineGantt:
    def __init__(self, figures: WeekFigures) -> None:
        workload = figures.workload
        self.figures, self.calendar = figures, figures.calendar
        self.lines = [shortened(plain(name), 18) for name in workload.line_names]
        self._left = LETTER * max(map(len, self.lines)) + 12 if len(self.lines) > 1 else 2
        self.due = np.minimum(workload.due, workload.deadline).astype(float)
        bar = min(max(_ALL_BARS / len(workload), _NARROWEST), _WIDEST)
        wanted = max(map(len, figures.sequences)) * bar / (WIDTH - self._left)
        self._count = max(min(math.ceil(wanted), _MOST_ROWS // len(self.lines), 20), 1)
        near = self.due[self.due <= figures.makespan * (1 + 0.25 / self._count)]
        self._end = float(max(figures.makespan, near.max(initial=0)))
        self.day_starts, self._is_closed = self._calendar_breaks()
        self.closures = [figures.closures(line, self._end) for line in range(len(self.lines))]
        if sum(map(len, self.closures)) > _MOST_CLOSURES:
            self.closures = [
                [each for each in own if each.reason][: _MOST_CLOSURES // len(self.lines)]
                for own in self.closures
            ]

    def _calendar_breaks(self) -> tuple[Array, Array]:
        """The times at which a day or a shift begins, and whether work stops there."""
        calendar = self.calendar
        if calendar is None or self._end * calendar.unit > 1e9:
            return np.zeros(0), np.zeros(0, dtype=bool)
        breaks = calendar.breaks(self._end)
        closed = calendar.moments(breaks) > calendar.moments(breaks, ends=True)
        return breaks, closed & (closed.sum() <= _MOST_BANDS * self._count)

    @property
    def legends(self) -> list[list[tuple[str, str]]]:
        """Each key's style, with its meaning."""
        figures, closures = self.figures, [each for own in self.closures for each in own]
        keys = [
            (True, f"background:{INK};height:6px;vertical-align:1px", "Changeover"),
            (figures.cleaned.any(), f"background:{_CLEAN};box-shadow:inset 0 0 0 1px {INK}", "Clean"),
            (
                (figures.status != OPEN).any(),
                f"background:{PALE};box-shadow:inset 0 -4px {INK}",
                "Running or frozen",
            ),
            (
                (self.due <= self._end).any(),
                f"background:{INK};clip-path:polygon(0 15%,100% 15%,50% 100%)",
                "Due",
            ),
            (figures.late.any(), f"box-shadow:inset 0 0 0 2px {RED}", "Late"),
            (
                self._is_closed.any() or any(not each.reason for each in closures),
                f"background:{CLOSED}",
                "Closed",
            ),
            (
                any(each.reason for each in closures),
                "background:repeating-linear-gradient(45deg,#566370 0 1px,#e8ecf0 1px 4px)",
                "Downtime",
            ),
        ]
        shown = [(style, meaning) for is_shown, style, meaning in keys if is_shown]
        names = figures.products.names
        if not 1 < len(names) <= product_fills.COUNT:
            return [shown]
        products = [(product_fills.key_style(code), shortened(name, 30)) for code, name in enumerate(names)]
        return [shown, sorted(products, key=lambda key: key[1])]

    @property
    def caption(self) -> str:
        unit = self.figures.workload.source.time_unit
        sentences = []
        if self._is_closed.any():
            sentences.append("The hours in which every line is closed are not to scale.")
        elif self.calendar is None:
            sentences.append(
                f"Times count from the start{f', in {TIME_UNITS[unit]}s' if unit in TIME_UNITS else ''}."
            )
        if self._count > 1:
            sentences.append("Each strip goes on from the one above.")
        is_by_campaign = len(self.figures.names) > _MOST_BARS
        sentences.append(
            "A bar is a campaign of one product."
            if is_by_campaign
            else "Point at a bar for its order and times."
        )
        return " ".join(sentences)

    def strips(self) -> Iterator[Drawing]:
        stops = self.day_starts[self._is_closed]
        band = _BAND * self._end / self._count / (WIDTH - self._left - _BAND * len(stops) / self._count)
        length = (self._end + band * len(stops)) / self._count
        for strip in range(self._count):
            axis = Axis(strip * length, (strip + 1) * length, self._left, WIDTH - 4)
            drawing = _Strip(self, axis, stops, band).drawing
            if not strip:
                drawing.define(product_fills.patterns(len(self.figures.products.names)))
            yield drawing


class _Strip:
    """Its axis is the workload's, in which each stop of all the lines counts for the length of a `band`."""

    def __init__(self, chart: LineGantt, axis: Axis, stops: Array, band: float) -> None:
        self._chart, self._figures = chart, chart.figures
        self._axis, self._stops, self._band = axis, stops, band
        self._bottom = _TOP + _ROW * len(chart.lines)
        self.drawing = Drawing(self._bottom + 6)
        self._time_axis()
        for line, order in enumerate(self._figures.sequences):
            top = _TOP + _ROW * line
            self.drawing.line([(axis.begin, top + _ROW), (axis.end, top + _ROW)], PALE)
            if len(chart.lines) > 1:
                self.drawing.text(0, top + 24, chart.lines[line], style=f"fill:{INK}")
            self._bars(order, top + 12)
            self._closures(line, top)
        for begin, end in zip(self._x(stops, ends=True).tolist(), self._x(stops).tolist(), strict=True):
            self._box(begin, end, _TOP, self._bottom - _TOP, CLOSED, tip="Closed")
        for line, order in enumerate(self._figures.sequences):
            self._labels(line, order, _TOP + _ROW * line + 12)
            self._due_marks(order, _TOP + _ROW * line + 11)

    def _x(self, times: Array, *, ends: bool = False) -> Array:
        passed = self._stops.searchsorted(times * (1 + (-1e-12 if ends else 1e-12)))
        return np.asarray(self._axis(times + self._band * passed))

    def _box(self, begin: float, end: float, y: float, height: float, fill: str, **more: object) -> None:
        if end >= self._axis.begin and begin <= self._axis.end:
            begin, end = max(begin, self._axis.begin), min(end, self._axis.end)
            self.drawing.rect(float(begin), y, max(end - begin, 0.6), height, fill, **more)

    def _time_axis(self) -> None:
        axis = self._axis
        times = np.array(axis.ticks(9))
        labels = list(map(number, times.tolist()))
        if self._chart.calendar is not None:
            times, labels = self._calendar_ticks()
        free = -math.inf
        for x, label in zip(self._x(times).tolist(), labels, strict=True):
            if max(axis.begin - 0.01, free) <= x <= axis.end - LETTER * len(label) * 0.9:
                is_day = label[0].isalpha()
                self.drawing.line([(x, _TOP - 16), (x, self._bottom)], CLOSED if is_day else RULE)
                self.drawing.text(x + 3, _TOP - 10, label, class_="day" if is_day else "hour")
                free = x + LETTER * len(label) + 6

    def _calendar_ticks(self) -> tuple[Array, list[str]]:
        """The start of each day's work, and full hours where they leave room for the days."""
        calendar = self._chart.calendar
        assert calendar is not None
        times = np.append(0, self._chart.day_starts)
        days, firsts = np.unique(calendar.moments(times).astype("datetime64[D]"), return_index=True)
        ticks = dict(zip(times[firsts].tolist(), (f"{day:%a %d %b}" for day in days.tolist()), strict=True))
        per_hour = (self._axis(3600 / calendar.unit) - self._axis(0)) or 1
        if step := next((hours for hours in (1, 2, 3, 4, 6, 12) if hours * per_hour >= 55), 0):
            of_day = np.arange(0, 24, step).astype("timedelta64[h]")
            moments = (days[:, None] + of_day).ravel().astype("datetime64[s]")
            hours = calendar.working_times(moments)
            is_clear = abs(self._x(hours)[:, None] - self._x(times[firsts]) - 15).min(axis=1) > 58
            shown = is_clear & (calendar.moments(hours) == moments) & (hours > 0)
            for time, moment in zip(hours[shown].tolist(), moments[shown].tolist(), strict=True):
                ticks[time] = f"{moment:%H:%M}"
        return np.array(sorted(ticks)), [ticks[time] for time in sorted(ticks)]

    def _bars(self, order: Ints, y: float) -> None:
        figures = self._figures
        firsts = np.arange(len(order))
        if len(figures.names) > _MOST_BARS:
            kind = 2 * figures.products.codes[order] + (figures.late[order] > 0)
            waits = figures.start[order] > np.append(0, figures.finish[order])[:-1]
            firsts = np.flatnonzero(np.diff(kind, prepend=-1) | waits)
        lasts = np.append(firsts[1:], len(order))[: len(firsts)] - 1
        jobs = order[firsts]
        stop_begins, stop_ends = self._x(figures.stop_start[jobs]), self._x(figures.stop_end[jobs], ends=True)
        begins, ends = self._x(figures.start[jobs]), self._x(figures.finish[order[lasts]], ends=True)
        is_in_view = (np.maximum(ends, begins) >= self._axis.begin) & (stop_begins <= self._axis.end)
        for at in np.flatnonzero(is_in_view).tolist():
            job, before = int(jobs[at]), int(order[firsts[at] - 1]) if firsts[at] else None
            self._stop(job, before, stop_begins[at], stop_ends[at], y)
            outline = {"stroke": RED, "stroke_width": 2.5, "class_": "late"} if figures.late[job] else {}
            gap = min(3.0 if outline else 1.0, (ends[at] - begins[at]) / 4)
            left, right = begins[at] + gap / 2, max(ends[at] - gap / 2, begins[at])
            tip = self._tip(job, int(order[lasts[at]]), int(lasts[at] - firsts[at]))
            self._box(
                left, right, y, _BAR, product_fills.fill(figures.products.codes[job]), tip=tip, **outline
            )
            if figures.status[job] != OPEN:
                self._box(
                    left, right, y + _BAR - 1, 5, INK, tip=figures.status[job].capitalize(), class_="frozen"
                )

    def _stop(self, job: int, before: int | None, begin: float, end: float, y: float) -> None:
        figures = self._figures
        if figures.cleaned[job]:
            tip = f"{figures.stop_text(job, before)}: {figures.lapse(figures.stop[job].item())}"
            self._box(begin, end, y + 3, _BAR - 6, _CLEAN, tip=tip, stroke=INK, class_="clean")
        elif figures.stop[job]:
            self._box(begin, end, y + 8, 8, INK, tip=f"Changeover: {figures.lapse(figures.stop[job].item())}")

    def _closures(self, line: int, top: float) -> None:
        """They are drawn over the bars, since work pauses there."""
        for begin, end, reason in self._chart.closures[line]:
            left, right = float(self._x(np.array(begin))), float(self._x(np.array(end), ends=True))
            if right >= self._axis.begin and left <= self._axis.end:
                tip = (
                    f"{reason or 'Closed'}: "
                    f"{self._figures.text(begin)} to {self._figures.text(end, ends=True)}"
                )
                self._box(left, right, top + 9, _BAR + 8, DOWN if reason else CLOSED, tip=tip, class_="break")

    def _tip(self, job: int, last: int, others: int) -> str:
        figures = self._figures
        start, finish = figures.texts(np.array([figures.spans[0][job], figures.spans[1][last]]))
        words = shortened(figures.names[job], 40)
        if others:
            words += f" and {others} more"
        if product := shortened(figures.products.names[figures.products.codes[job]], 40):
            words += f" ({product})"
        late = f", late by {figures.lapse(figures.late[job].item())}" if figures.late[job] else ""
        return f"{words}: {start} to {finish}{late}"

    def _labels(self, line: int, order: Ints, y: float) -> None:
        """The orders' names where half of a campaign's fit, and else its product."""
        figures, axis = self._figures, self._axis
        begins = self._x(figures.start[order]).clip(axis.begin, axis.end)
        ends = self._x(figures.finish[order], ends=True).clip(axis.begin, axis.end)
        closed = np.array([each[:2] for each in self._chart.closures[line]]).reshape(-1, 2)
        covered = np.column_stack([self._x(closed[:, 0]), self._x(closed[:, 1], ends=True)])
        campaigns = Campaigns.of(figures.products, order)
        for first, end in zip(campaigns.begins.tolist(), campaigns.ends.tolist(), strict=False):
            visible = [at for at in range(first, end) if ends[at] > begins[at]]
            named = [
                (*_widest_part(begins[at], ends[at], covered), plain(figures.names[order[at]]))
                for at in visible
            ]
            shown = [
                (left, right, text) for left, right, text in named if LETTER * len(text) + 3 <= right - left
            ]
            product = plain(figures.products[order[first : first + 1]][0])
            if product and 2 * len(shown) < len(visible):
                left, right = _widest_part(begins[first], ends[end - 1], covered)
                if (letters := int((right - left - 3) / LETTER)) >= min(len(product), 7):
                    shown = [(left, right, shortened(product, letters))]
            for left, right, text in shown:
                self.drawing.text(float(left + right) / 2, y + 12, text, "middle", class_="inside")

    def _due_marks(self, order: Ints, y: float) -> None:
        """One mark for the orders that are due at about the same place. It is red if one of them is late."""
        figures = self._figures
        places = self._x(np.maximum(self._chart.due[order], 0), ends=True)
        shown = np.flatnonzero((places >= self._axis.begin - 0.01) & (places <= self._axis.end + 0.01))
        for spot in np.unique(places[shown] // 5).tolist():
            own = shown[places[shown] // 5 == spot]
            jobs, x = order[own], float(places[own[0]])
            names = ", ".join(shortened(figures.names[job], 30) for job in jobs[:8].tolist())
            self.drawing.add(
                "polygon",
                points=f"{x - 4.5:.1f},{y - 8} {x + 4.5:.1f},{y - 8} {x:.1f},{y}",
                fill=RED if figures.late[jobs].any() else INK,
                tip=f"Due: {names}" + (f" and {len(jobs) - 8} more" if len(jobs) > 8 else ""),
            )


def _widest_part(left: float, right: float, covered: Array) -> tuple[float, float]:
    """Of a bar, that no closure covers."""
    over = covered[(covered[:, 1] > left) & (covered[:, 0] < right)] if len(covered) else covered
    if not len(over):
        return left, right
    over = over[over[:, 0].argsort()]
    parts = zip(
        [left, *np.maximum.accumulate(over[:, 1]).tolist()], [*over[:, 0].tolist(), right], strict=True
    )
    return max(parts, key=lambda part: part[1] - part[0])
