"""A schedule's Gantt chart, with a row for each line. A long plan continues from strip to strip.

The axis is working time. Closed hours are a narrow band, so that they take no room from the orders.
"""

import math
from collections.abc import Iterator

import numpy as np

from patchtour.model import Changeovers
from patchtour.model.labels import factorised
from patchtour.model.numbers import Array, Ints
from patchtour.model.problem import job_names
from patchtour.report.campaigns import Campaigns, ProductNames
from patchtour.report.html.charts.svg import INK, LETTER, PALE, RED, RULE, WIDTH, Axis, Drawing
from patchtour.report.schedule_figures import ScheduleFigures, to_the_minute
from patchtour.report.wording import TIME_UNITS, number, plain, rounded, shortened

# No red, which means late. All are dark enough for white lettering.
_COLOURS = (
    "#3f7cb4 #c9761f #3f9764 #8467b0 #8c6e57 #b85c96 #2f9199 #8a8c24 #24508f #6b8e3a #5d4a8c #a9822c #1f6f5c "
    "#6486a6 #7d4f6b #59702c"
).split()
_NARROWEST, _WIDEST, _ALL_BARS = 14, 85, 4000
"""The width that an order should have on average. Between those limits, all orders share the last."""
_MOST_ROWS = 60
_MOST_BARS = 3000
"""With more orders, a bar is a campaign."""
_MOST_BREAKS = 45
"""In one strip."""
_MOST_KEYS = len(_COLOURS)
_ROW, _TOP, _BAND = 42, 22, 7
_CLOSED = "#c5cdd6"


class LineGantt:
    def __init__(self, figures: ScheduleFigures) -> None:
        workload, schedule = figures.workload, figures.schedule
        self._figures, self._schedule, self._calendar = figures, schedule, workload.calendar
        self._products = ProductNames(*factorised(workload.source.products or [""] * len(workload)))
        jobs = workload._jobs
        if workload.source.products is None and isinstance(jobs, Changeovers):
            self._products = ProductNames.of(jobs) or self._products
        self._names = job_names(workload, np.arange(len(workload)))
        self._lines = [shortened(plain(name), 18) for name in workload.line_names]
        self._left = LETTER * max(map(len, self._lines)) + 12 if len(self._lines) > 1 else 2
        self._due = np.minimum(workload.due, workload.deadline).astype(float)
        bar = min(max(_ALL_BARS / len(workload), _NARROWEST), _WIDEST)
        wanted = max(map(len, schedule.orders)) * bar / (WIDTH - self._left)
        self._count = max(min(math.ceil(wanted), _MOST_ROWS // len(self._lines), 20), 1)
        near = self._due[self._due <= schedule.makespan * (1 + 0.25 / self._count)]
        self._end = float(max(schedule.makespan, near.max(initial=0)))
        self._breaks, self._closed = self._calendar_breaks()

    def _calendar_breaks(self) -> tuple[Array, Array]:
        """The times at which a day or a shift begins, and whether work stops there."""
        calendar = self._calendar
        if calendar is None or self._end * calendar.unit > 1e9:
            return np.zeros(0), np.zeros(0, dtype=bool)
        breaks = calendar.breaks(self._end)
        closed = calendar.moments(breaks) > calendar.moments(breaks, ends=True)
        return breaks, closed & (closed.sum() <= _MOST_BREAKS * self._count)

    @property
    def legends(self) -> list[list[tuple[str, str]]]:
        """Each key's style, with its meaning."""
        keys = [(f"background:{INK};height:6px;vertical-align:1px", "Changeover")]
        if (self._due <= self._end).any():
            keys.append((f"background:{INK};clip-path:polygon(0 15%,100% 15%,50% 100%)", "Due"))
        if self._figures.late.any():
            keys.append((f"box-shadow:inset 0 0 0 2px {RED}", "Late"))
        if self._closed.any():
            keys.append((f"background:{_CLOSED}", "Closed"))
        names = self._products.names if 1 < len(self._products.names) <= _MOST_KEYS else []
        products = [(f"background:{_COLOURS[code]}", shortened(name, 30)) for code, name in enumerate(names)]
        return [keys, sorted(products, key=lambda key: key[1])] if products else [keys]

    @property
    def caption(self) -> str:
        unit = self._figures.workload.source.time_unit
        axis = (
            "Closed hours are not to scale."
            if self._closed.any()
            else ""
            if self._calendar
            else f"Times count from the start{f', in {TIME_UNITS[unit]}s' if unit in TIME_UNITS else ''}."
        )
        bars = (
            "A bar is a campaign of one product."
            if len(self._names) > _MOST_BARS
            else "Point at a bar for its order and times."
        )
        return f"{axis} {'Each strip goes on from the one above. ' * (self._count > 1)}{bars}"

    def strips(self) -> Iterator[Drawing]:
        band = (
            _BAND * self._end / self._count / (WIDTH - self._left - _BAND * self._closed.sum() / self._count)
        )
        stops = self._breaks[self._closed]
        length = (self._end + band * len(stops)) / self._count
        for strip in range(self._count):
            axis = Axis(strip * length, (strip + 1) * length, self._left, WIDTH - 4)
            yield _Strip(self, axis, stops, band).drawing


class _Strip:
    """Its axis is working time, in which each stop counts for the length of a `band`."""

    def __init__(self, chart: LineGantt, axis: Axis, stops: Array, band: float) -> None:
        self._chart, self._axis, self._stops, self._band = chart, axis, stops, band
        self._bottom = _TOP + _ROW * len(chart._lines)
        self.drawing = Drawing(self._bottom + 6)
        self._time_axis()
        for line, order in enumerate(chart._schedule.orders):
            top = _TOP + _ROW * line
            self.drawing.line([(axis.begin, top + _ROW), (axis.end, top + _ROW)], PALE)
            if len(chart._lines) > 1:
                self.drawing.text(0, top + 24, chart._lines[line], style=f"fill:{INK}")
            self._bars(order, top + 12)
        for begin, end in zip(self._x(stops, ends=True).tolist(), self._x(stops).tolist(), strict=True):
            self._box(begin, end, _TOP, self._bottom - _TOP, _CLOSED, tip="Closed")
        for line, order in enumerate(chart._schedule.orders):
            self._labels(order, _TOP + _ROW * line + 12)
            self._due_marks(order, _TOP + _ROW * line + 11)

    def _x(self, times: Array, *, ends: bool = False) -> Array:
        passed = self._stops.searchsorted(times * (1 + (-1e-12 if ends else 1e-12)))
        return np.asarray(self._axis(times + self._band * passed))

    def _box(self, begin: float, end: float, y: float, height: float, fill: str, **more: object) -> None:
        if end >= self._axis.begin and begin <= self._axis.end:
            begin, end = max(begin, self._axis.begin), min(end, self._axis.end)
            self.drawing.rect(float(begin), y, max(end - begin, 0.6), height, fill, **more)

    def _time_axis(self) -> None:
        axis, calendar = self._axis, self._chart._calendar
        times = np.array(axis.ticks(9))
        labels = list(map(number, times.tolist()))
        if calendar is not None:
            times, labels = self._calendar_ticks()
        free = -math.inf
        for x, label in zip(self._x(times).tolist(), labels, strict=True):
            if max(axis.begin - 0.01, free) <= x <= axis.end - LETTER * len(label) * 0.9:
                is_day = label[0].isalpha()
                self.drawing.line([(x, _TOP - 16), (x, self._bottom)], _CLOSED if is_day else RULE)
                self.drawing.text(x + 3, _TOP - 10, label, class_="day" if is_day else "hour")
                free = x + LETTER * len(label) + 6

    def _calendar_ticks(self) -> tuple[Array, list[str]]:
        """The start of each day's work, and full hours where they leave room for the days."""
        chart, calendar = self._chart, self._chart._calendar
        assert calendar is not None
        times = np.append(0, chart._breaks)
        days, firsts = np.unique(calendar.moments(times).astype("datetime64[D]"), return_index=True)
        ticks = dict(zip(times[firsts].tolist(), (f"{day:%a %d %b}" for day in days.tolist()), strict=True))
        per_hour = (self._axis(3600 / calendar.unit) - self._axis(0)) or 1
        if step := next((hours for hours in (1, 2, 3, 4, 6, 12) if hours * per_hour >= 55), 0):
            starts = self._x(times[firsts])
            moments = (
                (days[:, None] + np.arange(0, 24, step).astype("timedelta64[h]"))
                .ravel()
                .astype("datetime64[s]")
            )
            hours = calendar.working_times(moments)
            is_clear = abs(self._x(hours)[:, None] - starts - 15).min(axis=1) > 58
            shown = is_clear & (calendar.moments(hours) == moments) & (hours > 0)
            ticks |= {
                time: f"{moment:%H:%M}"
                for time, moment in zip(hours[shown].tolist(), moments[shown].tolist(), strict=True)
            }
        return np.array(sorted(ticks)), [ticks[time] for time in sorted(ticks)]

    def _bars(self, order: Ints, y: float) -> None:
        chart, figures = self._chart, self._chart._figures
        schedule, codes, is_late = chart._schedule, chart._products.codes[order], figures.late[order] > 0
        ready = np.append(0, schedule.finish[order])[:-1]
        firsts = np.arange(len(order))
        if len(chart._names) > _MOST_BARS:
            firsts = np.flatnonzero(
                np.diff(2 * codes + is_late, prepend=-1) | (schedule.start[order] > ready)
            )
        lasts = np.append(firsts[1:], len(order))[: len(firsts)] - 1
        setups = self._x(ready[firsts]), self._x(ready[firsts] + figures.setup[order[firsts]], ends=True)
        begins, ends = (
            self._x(schedule.start[order[firsts]]),
            self._x(schedule.finish[order[lasts]], ends=True),
        )
        for at in np.flatnonzero(
            (np.maximum(ends, begins) >= self._axis.begin) & (setups[0] <= self._axis.end)
        ).tolist():
            job, count = int(order[firsts[at]]), int(lasts[at] - firsts[at]) + 1
            if figures.setup[job]:
                self._box(
                    setups[0][at],
                    setups[1][at],
                    y + 8,
                    8,
                    INK,
                    tip=f"Changeover: {number(rounded(figures.setup[job].item()))}",
                )
            outline = {"stroke": RED, "stroke_width": 2.5, "class_": "late"} if is_late[firsts[at]] else {}
            gap = min(1.0 + 2 * bool(outline), (ends[at] - begins[at]) / 4)
            colour = _COLOURS[codes[firsts[at]] % len(_COLOURS)]
            self._box(
                begins[at] + gap / 2,
                max(ends[at] - gap / 2, begins[at]),
                y,
                24,
                colour,
                tip=self._tip(job, int(order[lasts[at]]), count),
                **outline,
            )

    def _tip(self, job: int, last: int, count: int) -> str:
        chart, figures = self._chart, self._chart._figures
        span = (
            f"{to_the_minute(each).item():%a %d %b %H:%M}"
            if chart._calendar
            else number(rounded(each.item()))
            for each in (figures.spans[0][job], figures.spans[1][last])
        )
        what = shortened(chart._names[job], 40) + f" and {count - 1} more" * (count > 1)
        product = shortened(chart._products.names[chart._products.codes[job]], 40)
        late = f", late by {number(rounded(figures.late[job].item()))}" if figures.late[job] else ""
        return f"{what}{f' ({product})' * bool(product)}: {' to '.join(span)}{late}"

    def _labels(self, order: Ints, y: float) -> None:
        """The orders' names where all of a campaign's fit, and else its product."""
        chart, axis = self._chart, self._axis
        begins, ends = (
            self._x(times[order], ends=is_end).clip(axis.begin, axis.end)
            for times, is_end in ((chart._schedule.start, False), (chart._schedule.finish, True))
        )
        names = [plain(chart._names[job]) for job in order.tolist()]
        fits = LETTER * np.array(list(map(len, names))) + 3 <= ends - begins
        campaigns = Campaigns.of(chart._products, order)
        for first, end in zip(campaigns.begins.tolist(), campaigns.ends.tolist(), strict=False):
            product, width = (
                plain(chart._products[order[first : first + 1]][0]),
                ends[end - 1] - begins[first],
            )
            shown = [(begins[at], ends[at], names[at]) for at in first + np.flatnonzero(fits[first:end])]
            if product and 2 * len(shown) < np.count_nonzero(ends[first:end] > begins[first:end]):
                letters = int((width - 3) / LETTER)
                shown = (
                    [(begins[first], ends[end - 1], shortened(product, letters))]
                    if letters >= min(len(product), 7)
                    else shown
                )
            for left, right, text in shown:
                self.drawing.text(float(left + right) / 2, y + 12, text, "middle", class_="inside")

    def _due_marks(self, order: Ints, y: float) -> None:
        """One mark for the orders that are due at about the same place. It is red if one of them is late."""
        chart, due = self._chart, self._chart._due[order]
        places = self._x(np.maximum(due, 0), ends=True)
        shown = np.flatnonzero((places >= self._axis.begin - 0.01) & (places <= self._axis.end + 0.01))
        for spot in np.unique(places[shown] // 5).tolist():
            own = shown[places[shown] // 5 == spot]
            jobs, x = order[own], float(places[own[0]])
            names = ", ".join(shortened(chart._names[job], 30) for job in jobs[:8].tolist())
            self.drawing.add(
                "polygon",
                points=f"{x - 4.5:.1f},{y - 8} {x + 4.5:.1f},{y - 8} {x:.1f},{y}",
                fill=RED if chart._figures.late[jobs].any() else INK,
                tip=f"Due: {names}" + f" and {len(jobs) - 8} more" * (len(jobs) > 8),
            )
