"""Any problem in the JSON form of the standard layout. Reading that gives the same problem."""

import datetime
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from patchtour.io.option_values import with_commas
from patchtour.io.options import as_texts
from patchtour.io.sources.sheet import as_text
from patchtour.io.standard_layout import export_tables
from patchtour.io.standard_layout.json_form import OWN, own_title
from patchtour.io.week import changes
from patchtour.io.week.data import OPEN, Moments, Period, Week, When
from patchtour.model import Changeovers, Furnace, NoWaitFlowShop, Problem, Rates, Source, Workload
from patchtour.model.numbers import Array
from patchtour.model.problem import job_names
from patchtour.model.reading import Use

Columns = dict[str, Sequence[Any] | None]
_REPLACED = (
    "the name", "the product", "the status", "its line", "its unit", "the run time", "the due time",
    "the earliest start", "the hard deadline", "the weight of its lateness", "whether", "what ", "its place",
    "the orders that", "the start temperature", "the end temperature", "the time on", "a coordinate",
)  # fmt: skip
"""How the roles begin for which the standard layout has columns of its own."""


def as_json(problem: Problem | Workload | Week) -> dict[str, Any]:
    if isinstance(problem, Problem):
        settings, parts = _of_problem(problem)
    else:
        settings, parts = _of_week(
            changes.applied(problem if isinstance(problem, Week) else Week.of(problem))
        )
    given = {name: value for name, value in settings.items() if value is not None}
    return {"layout": "standard", "settings": given} | {key: part for key, part in parts.items() if part}


def _of_problem(problem: Problem) -> tuple[dict[str, Any], dict[str, Any]]:
    settings = {"kind": problem.kind, **_pins(problem)}
    columns: Columns = {"order": problem.names}
    parts: dict[str, Any] = {}
    if isinstance(problem, NoWaitFlowShop):
        machines = problem.source.machines or [
            f"Machine {number + 1}" for number in range(problem.times.shape[1])
        ]
        machines = export_tables.distinct_names(machines)
        columns["time"] = [dict(zip(machines, row, strict=True)) for row in problem.times.tolist()]
        settings["columns"] = [
            *(["Order"] if problem.names else []),
            *(f"Time on {name}" for name in machines),
        ]
        settings["rows"] = "jobs"
    elif isinstance(problem, Furnace):
        parts["rates"] = _furnace(problem, settings, columns)
        settings["open"] = not problem.cyclic or None
    else:
        assert isinstance(problem, Changeovers)
        settings["open"] = not problem.cyclic or None
        if problem.products is None:
            settings["labels"] = "none" if problem.names is None else None
            return settings, {"changeovers": export_tables.between_jobs(problem)}
        tables = export_tables.ProductTables([problem], problem.source, [problem.source.on_line])
        columns["product"], settings["now"] = tables.products, tables.now[0]
        parts["changeovers"] = tables.table([problem], [""], problem.source.unit)
    return settings, {"orders": _records(columns | _own(problem.source, settings), len(problem))} | parts


def _of_week(week: Week) -> tuple[dict[str, Any], dict[str, Any]]:
    options, first, source = week.options, week.changeovers[0], week.source
    saved = options.as_json()
    settings = {
        name: saved.get(name)
        for name in ("start", "shifts", "closed", "unit", "objective", "price", "lateness", "crew")
    }
    settings |= _pins(first) | _plain_dates(week)
    names, parts = [line.name for line in week.lines], dict[str, Any]()
    orders: Columns = {"order": week.names if first.names or week.done.names else None}
    lines: Columns = {"line": names}
    if isinstance(first, Furnace) and week.times is None and all(each is first for each in week.changeovers):
        parts["rates"] = _furnace(first, settings, orders)
    else:
        times = [
            own or costs for own, costs in zip(week.times or week.changeovers, week.changeovers, strict=True)
        ]
        on_lines = [line.on_line for line in source.lines] or [None] * len(names)
        tables = export_tables.ProductTables([*week.changeovers, *times], source, on_lines)
        orders["product"], lines["now_running"] = tables.products, tables.now
        parts["changeovers"] = tables.table(times, names, source.time_unit)
        if week.times is not None:
            parts["changeover_costs"] = tables.table(week.changeovers, names, source.unit)
    orders |= _order_columns(week, names) | _own(source, settings)
    for field, key in ("shifts",) * 2, ("available", "available_from"), ("rate", "cost_per_hour"):
        lines[key] = [_when(getattr(line, field)) for line in week.lines]
    for field in "clean_every", "clean_time", "since_clean", "clean_cost":
        lines[field] = [None if line.clean_every is None else getattr(line, field) for line in week.lines]
    pairs = [] if week.precedences is None else week.precedences.tolist()
    return settings, {
        "orders": [*_records(orders, len(week)), *_done(week, orders.get(OWN))],
        "lines": _records(lines, len(names)),
        **parts,
        "downtime": _periods(week.downtime, names),
        "overtime": _periods(week.overtime, names),
        "precedences": [
            {"before": week.names[before], "after": week.names[after]} for before, after in pairs
        ],
    }


def _plain_dates(week: Week) -> dict[str, Any]:
    """The start and the closed days, written so that they need no --dates."""
    from patchtour.io.week.shifts import calendar_of

    if (calendar := calendar_of(week.options, 60)) is None:
        return {}
    closed = with_commas(sorted(set(calendar.closed)))
    return {
        "start": _when(np.datetime64(calendar.start, "s")),
        "closed": as_texts(closed) if closed else None,
    }


def _pins(problem: Problem) -> dict[str, Any]:
    ends = {"first": problem.first, "last": problem.last}
    return {end: job_names(problem, np.array([job]))[0] for end, job in ends.items() if job is not None}


def _furnace(furnace: Furnace, settings: dict[str, Any], columns: Columns) -> list[dict[str, Any]]:
    """Add its temperatures and its plain rates, and return its bands."""
    columns |= {"start_temperature": furnace.start.tolist(), "end_temperature": furnace.end.tolist()}
    settings |= {"initial": furnace.initial, "final": furnace.final}
    rates = {"heating": furnace.heating, "cooling": furnace.cooling}
    settings |= {name: rate for name, rate in rates.items() if not isinstance(rate, Rates)}
    banded = {name: rate for name, rate in rates.items() if isinstance(rate, Rates)}
    if not banded:
        return []
    low, high = (
        max(rate.edges[0] for rate in banded.values()),
        min(rate.edges[-1] for rate in banded.values()),
    )
    edges = np.unique(np.concatenate([rate.edges for rate in banded.values()]).clip(low, high))
    bands: Columns = {"from": _numbers(edges[:-1]), "to": _numbers(edges[1:])}
    for name, rate in banded.items():
        bands[name] = rate.values[rate.edges.searchsorted(edges[:-1], "right") - 1].tolist()
    return [{"from": None, "to": None} | band for band in _records(bands, len(edges) - 1)]


def _order_columns(week: Week, lines: list[str]) -> Columns:
    kept_to = np.ones(week.run.shape, dtype=bool) if week.kept_to is None else week.kept_to
    has_one_line = (kept_to.sum(axis=1) == 1) & (len(lines) > 1)
    run = np.where(kept_to | has_one_line[:, None], week.run, np.inf) if not kept_to.all() else week.run
    columns: Columns = {
        "run_time": _numbers(run[:, 0]) if (run == run[:, :1]).all() else _by_line(run, lines),
        "due": _moments(week.due, is_end=True),
        "release": _moments(week.release, is_end=False),
        "must_finish_by": _moments(week.deadline, is_end=True),
        "lateness_weight": None if week.weight is None or (week.weight == 1).all() else _numbers(week.weight),
        "line": [
            lines[line] if is_one else None
            for line, is_one in zip(kept_to.argmax(axis=1), has_one_line, strict=True)
        ],
        "can_pause": None if week.pausable is None or week.pausable.all() else week.pausable.tolist(),
        "run_cost": None if week.run_cost is None else _by_line(week.run_cost, lines),
    }
    if week.status is not None and (week.status != OPEN).any():
        columns["status"] = [status.capitalize() for status in week.status.tolist()]
        sequences = changes.frozen_sequences(week)
        if any((np.diff(jobs) < 0).any() for jobs in sequences):
            places = {job: place for jobs in sequences for place, job in enumerate(jobs.tolist(), 1)}
            columns["frozen_position"] = [places.get(job) for job in range(len(week))]
    return columns


def _own(source: Source, settings: dict[str, Any]) -> Columns:
    """The user's columns that no standard one replaces.

    Those that were read, or do not matter, need no note.
    """
    orders = [sheet for sheet in source.reading.sheets if sheet.role in ("orders", "problem")]
    read = {column.heading: column for sheet in orders for column in sheet.columns}
    kept, waived = {}, []
    for heading, cells in zip(source.header, source.columns, strict=True):
        column = read.get(heading)
        role = (column and column.role) or ""
        is_replaced = role.startswith(_REPLACED) and not role.endswith(("by class", "as a quantity"))
        own = list(map(_own_cell, cells.tolist() if isinstance(cells, np.ndarray) else cells))
        if not is_replaced and heading not in kept and any(cell is not None for cell in own):
            kept[heading] = own
            waived += [own_title(heading)] if column and column.use in (Use.READ, Use.WAIVED) else []
    settings["ignore"] = [with_commas(waived)] if waived else None
    return (
        {OWN: [dict(zip(kept, row, strict=True)) for row in zip(*kept.values(), strict=True)]} if kept else {}
    )


def _own_cell(cell: Any) -> Any:
    is_plain = isinstance(cell, str | int) or (isinstance(cell, float) and math.isfinite(cell))
    return (None if cell == "" else _plain(cell)) if is_plain else as_text(cell)


def _done(week: Week, own: Sequence[dict[str, Any]] | None) -> list[dict[str, Any]]:
    done, header = week.done, list(week.source.header)
    columns: Columns = {
        "order": done.names,
        "product": done.products or None,
        "status": ["Done"] * len(done.names),
    }
    if own and done.names:
        cells = {
            heading: list(map(_own_cell, np.array(done.columns[header.index(heading)], dtype=object)))
            for heading in own[0]
        }
        columns[OWN] = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    return _records(columns, len(done.names))


def _records(columns: Columns, count: int) -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = [{} for _ in range(count)]
    for key, values in columns.items():
        for record, value in zip(records, () if values is None else values, strict=False):
            if value is not None:
                record[key] = value
    return records


def _plain(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _numbers(values: Array) -> list[Any]:
    return [_plain(value) if math.isfinite(value) else None for value in values.tolist()]


def _by_line(values: Array, lines: list[str]) -> list[dict[str, Any]]:
    return [dict(zip(lines, _numbers(row), strict=True)) for row in values]


def _when(when: When | str | None, *, is_day: bool = False, is_end: bool = False) -> Any:
    """A due time of midnight is written as 24:00, since 00:00 could be taken for a date alone."""
    if not isinstance(when, np.datetime64):
        return _plain(when)
    if np.isnat(when):
        return None
    moment: datetime.datetime = when.astype("datetime64[s]").item()
    if is_day or (is_end and moment.time() == datetime.time()):
        day = moment.date() - datetime.timedelta(days=is_end)
        return str(day) if is_day else f"{day} 24:00"
    return str(moment).removesuffix(":00")


def _moments(column: Moments | None, *, is_end: bool) -> list[Any] | None:
    if column is None:
        return None
    if not column.are_dates:
        return [None if value == 0 and not is_end else value for value in _numbers(column.values)]
    days = np.zeros(len(column.values), dtype=bool) if column.is_day is None else column.is_day
    return [
        _when(value, is_day=is_day, is_end=is_end)
        for value, is_day in zip(column.values, days.tolist(), strict=True)
    ]


def _periods(periods: Iterable[Period], lines: list[str]) -> list[dict[str, Any]]:
    return [
        {
            "line": "*" if period.line is None else lines[period.line],
            "from": _when(period.begin),
            "to": _when(period.end),
        }
        | ({"reason": period.reason} if period.reason else {})
        for period in periods
    ]
