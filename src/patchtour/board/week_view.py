"""A week's plan as the page draws it.

With a calendar, a time is the minutes since 1970 on the plant's own clock. Without one it is in the week's
unit.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from patchtour.model.numbers import Array, Number
from patchtour.model.workload import periods
from patchtour.model.workload.shift_calendar import DAY, as_moments, as_seconds
from patchtour.planning.given import moved_orders
from patchtour.report.html.charts import product_fills
from patchtour.report.html.plan_page import PAGE
from patchtour.report.plans import Plan
from patchtour.report.plans.week import WeekPlan
from patchtour.report.plans.week_figures import WeekFigures
from patchtour.report.wording import number, rounded, sentence, span

_LONGEST_CALENDAR = 3 * 365 * DAY
"""Closed hours are drawn for so many seconds."""


def summary(plan: Plan) -> dict[str, Any]:
    broken = plan.notes.broken
    return {
        "name": plan.source.name,
        "subject": plan.subject,
        "headline": plan.headline,
        "cautions": plan.cautions,
        "totals": [
            (name, "none, since one is forbidden" if text.startswith("inf") else text)
            for name, text in plan.totals_for(PAGE)
        ],
        "status": "broken" if broken else "by-hand" if broken is not None else plan.solution.status.value,
        "certainty": "Changed by hand" if broken == () else plan.certainty,
        "reason": _as_on_the_board(plan.reason),
    }


def _as_on_the_board(words: str) -> str:
    return words.replace('" is frozen', '" is locked')


def week_view(plan: WeekPlan) -> dict[str, Any]:
    figures, explanation = plan.figures, plan.notes.explanation
    begin, end = _extent(figures)
    timeline = plan.notes.timeline
    reasons = {late.name: late.reason for late in explanation.late} if explanation else {}
    return {
        "has_dates": figures.calendar is not None,
        "begin": begin,
        "end": end,
        "closed": _closed(figures, end),
        "lines": _lines(figures, end),
        "periods": _periods(plan),
        "products": [
            {"name": name, "fill": product_fills.key_style(code)}
            for code, name in _product_codes(plan).items()
        ],
        "late": [
            {"name": figures.names[job], "reason": reasons.get(figures.names[job])}
            for job in figures.late_jobs
        ],
        "remedies": [remedy.text for remedy in explanation.remedies if remedy.options]
        if explanation
        else None,
        "done": list(figures.done.names),
        "at_fault": [figures.names[fault.job] for fault in timeline.faults()] if timeline else [],
    }


def _product_codes(plan: WeekPlan) -> dict[int, str]:
    """A product keeps its colour while orders come and go, since it keeps its row in the changeovers."""
    names, rows = plan.figures.products.names, plan.source.table_rows or ()
    places = {name: place for place, name in enumerate(rows)}
    return {places.get(name, len(rows) + code): name for code, name in enumerate(names)}


def _times(moments: Array) -> Any:
    if moments.dtype.kind == "M":
        return (moments.astype("datetime64[s]").astype(np.int64) / 60).round(2).tolist()
    return moments.tolist()


def _moment(minutes: float) -> Array:
    return np.array([round(minutes * 60)], dtype="datetime64[s]")


def _extent(figures: WeekFigures) -> tuple[float, float]:
    """It leaves room after the last order. With dates, that is up to the next midnight."""
    begin, last = _times(figures.moments(np.zeros(1)))[0], max(_times(figures.spans[1][figures.order]))
    end = last + 0.03 * (last - begin)
    return begin, -(-end // 1440) * 1440 if figures.calendar is not None else end or 1


def _closed(figures: WeekFigures, end: float) -> list[list[float]]:
    """The times in which every line is closed."""
    if (calendar := figures.calendar) is None:
        return []
    first = int(as_seconds([calendar.start])[0])
    last = min(int(as_seconds(_moment(end))[0]), first + _LONGEST_CALENDAR)
    return list(
        _times(as_moments(periods.without(np.array([[first, last]]), calendar.open_periods(first, last))))
    )


def _lines(figures: WeekFigures, end: float) -> list[dict[str, Any]]:
    until = end if figures.calendar is None else float(figures.calendar.working_times(_moment(end))[0])
    found = []
    for line, name in enumerate(figures.workload.line_names):
        closures = np.array([each[:2] for each in figures.closures(line, until) if not each.reason]).reshape(
            -1, 2
        )
        closed = zip(*map(_times, figures.between(closures[:, 0], closures[:, 1])), strict=True)
        load = int(figures.loads["Load (%)"][line])
        found.append({"name": name, "load": load, "closed": list(closed), "orders": _orders(figures, line)})
    return found


def _orders(figures: WeekFigures, line: int) -> list[dict[str, Any]]:
    jobs = figures.sequences[line]

    def lapses(times: Array) -> list[str]:
        words = {time: figures.lapse(time) if time else "" for time in set(times.tolist())}
        return [words[time] for time in times.tolist()]

    stop_start, stop_end = figures.between(figures.stop_start[jobs], figures.stop_end[jobs])
    due = zip(_times(figures.due_moments(jobs)), figures.due_texts(jobs), strict=True)
    due_times = [(time if text else None, text) for time, text in due]
    columns = {
        "name": [figures.names[job] for job in jobs.tolist()],
        "product": figures.products.codes[jobs].tolist(),
        "status": figures.status[jobs].tolist(),
        "start": _times(figures.spans[0][jobs]),
        "finish": _times(figures.spans[1][jobs]),
        "stop_start": _times(stop_start),
        "stop_end": _times(stop_end),
        "is_cleaned": figures.cleaned[jobs].tolist(),
        "due": [time for time, _ in due_times],
        "due_text": [text for _, text in due_times],
        "run_text": lapses(figures.run[jobs]),
        "stop_text": lapses(figures.stop[jobs]),
        "late_text": lapses(figures.late[jobs]),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _periods(plan: WeekPlan) -> list[dict[str, Any]]:
    week, found = plan.source.week, []
    assert week is not None
    for kind, own in ("downtime", week.downtime), ("overtime", week.overtime):
        for index, period in enumerate(own):
            ends = np.array([period.begin, period.end])
            begin, end = _times(ends if ends.dtype.kind == "M" else plan.figures.moments(ends))
            about = {"kind": kind, "index": index, "line": period.line, "reason": period.reason}
            found.append(about | {"begin": begin, "end": end})
    return found


def comparison(plan: WeekPlan, before: WeekPlan) -> dict[str, Any]:
    """What each figure has gained or lost, which orders have moved, and the rules that are newly broken."""
    changes = []
    for (name, (new, in_words)), (old, _) in zip(
        _aims(plan).items(), _aims(before, plan).values(), strict=True
    ):
        if rounded(new) != rounded(old) and max(new, old) < np.inf:
            words = f"{'+' if new > old else '-'}{in_words(abs(new - old))}".replace("-", "\N{MINUS SIGN}")
            changes.append({"name": name, "change": words, "is_worse": bool(new > old)})
    broken = [_as_on_the_board(sentence(rule)) for rule in plan.notes.broken or ()]
    return {"changes": changes, "moved": moved_orders(before, plan), "broken": broken}


def _aims(plan: WeekPlan, like: WeekPlan | None = None) -> dict[str, tuple[Number, Callable[[Number], str]]]:
    problem, schedule, figures = (like or plan).problem, plan.schedule, plan.figures
    aims: dict[str, tuple[Number, Callable[[Number], str]]] = {
        "Broken rules": (len(plan.notes.broken or ()), number),
        "Late orders": (len(figures.late_jobs), number),
        "Lateness": (schedule.lateness, figures.lapse),
        "Changeover": (schedule.changeover, lambda cost: span(cost, plan.source.unit)),
    }
    if problem.objective == "makespan":
        aims["Makespan"] = schedule.makespan, figures.lapse
    if problem.price is not None or problem.run_cost is not None:
        aims["Total cost"] = plan.solution.cost or 0, lambda cost: number(rounded(cost))
    return aims
