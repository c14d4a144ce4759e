"""Each line's changeovers as a problem of its own: from tables, from rules, or as a furnace."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from patchtour.io import cells
from patchtour.io.jobs.orders import Orders, Products
from patchtour.io.layout.table import LocatedTable
from patchtour.io.messages import quoted, some
from patchtour.io.options import Options, as_list
from patchtour.io.problems import products as by_products
from patchtour.io.problems.products import ProductTable
from patchtour.io.workloads import tables
from patchtour.io.workloads.lines import LineList
from patchtour.io.workloads.tables import LineTable
from patchtour.io.workloads.times import NAMES, TimeReader
from patchtour.model import Changeovers, InputError
from patchtour.model.numbers import Array
from patchtour.model.source import LineSource


@dataclass(eq=False)
class LineChangeovers:
    """Each list has an entry for each line. Lines that are alike share theirs."""

    costs: list[Any] = field(default_factory=list)
    times: list[Any] = field(default_factory=list)
    lines: list[LineSource] = field(default_factory=list)
    source: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def products_on(lines: LineList, known: Products, options: Options) -> list[tuple[str, str] | None]:
    """For each line, the product now on it and what says so. --now names one for all, or one for each."""
    if options.now is None:
        return lines.now or [None] * len(lines.names)
    text = str(options.now).strip()
    names = [text] if known.find(text) is not None or len(lines.names) == 1 else as_list(text)
    if len(names) not in (1, len(lines.names)):
        raise InputError(
            f"--now names {len(names)} products. Give one, or one for each of the {len(lines.names)} lines."
        )
    return [(str(name), "--now") if name else None for name in names] * (len(lines.names) // len(names))


def from_parts(
    parts: list[list[LineTable]],
    orders: Orders,
    known: Products,
    families: Sequence[int | None] | None,
    now: list[tuple[str, str] | None],
    run: Array,
    options: Options,
) -> tuple[list[tuple[ProductTable, ProductTable | None]], Array]:
    """Each line's costs and any times; and the run times, less those of products that its table lacks."""
    on_lines = [each[0] for each in now if each] + (
        [] if options.first is None else [str(options.first).strip()]
    )
    if all(part.line is None for each in parts for part in each):
        part = parts[0][0]
        costs = by_products.from_table(part.costs, orders, options, on_lines, families)
        times = (
            None
            if part.times is None
            else by_products.from_table(part.times, orders, options, on_lines, families)
        )
        return [(costs, times)] * len(parts), run
    if known.covers_others and families is None:
        known.include([name for name in on_lines if known.find(name) is None])
    known.covers_others = False
    rows = (
        orders.products
        if families is None
        else np.array(families, dtype=object)[orders.products].astype(np.int64)
    )
    found, run = [], np.array(run, dtype=float)
    for line, own in enumerate(parts):
        needed, made = np.bincount(rows, run[:, line] < np.inf, len(known.names)) > 0, []
        costs_and_times = [part.costs for part in own], [part.times or part.costs for part in own]
        for given in costs_and_times[: 2 if own[0].times else 1]:
            table, has = tables.aligned(given, known, needed, options)
            if (lacking := needed & ~has).any():
                names = some([quoted(known.names[product]) for product in np.flatnonzero(lacking).tolist()])
                table.notices.append(
                    f"{table.where}: {quoted(own[0].line or '')} has no changeovers for {names}, so it does "
                    "not make them."
                )
            run[~has[rows], line] = np.inf
            _refuse_stranded(now[line], known, has, table)
            made.append(
                by_products.from_table(table, orders, options, on_lines, families, run[:, line] < np.inf)
            )
        found.append((made[0], made[1] if own[0].times else None))
    return found, run


def _refuse_stranded(now: tuple[str, str] | None, known: Products, has: Array, table: LocatedTable) -> None:
    if now is not None and (product := known.find(now[0])) is not None and not has[product]:
        raise InputError(f"{now[1]}: {table.where} has no changeover from {quoted(now[0])} for this line.")


def of_products(
    found: list[tuple[ProductTable, ProductTable | None]],
    orders: Orders,
    lines: LineList,
    now: list[tuple[str, str] | None],
    clock: TimeReader,
    options: Options,
    *,
    is_timed: bool,
) -> LineChangeovers:
    result = LineChangeovers()
    made: dict[tuple[int, str | None], tuple[Changeovers, dict[str, Any]]] = {}

    def problem(
        table: ProductTable, on_line: tuple[str, str] | None, *, is_time: bool
    ) -> tuple[Changeovers, dict[str, Any]]:
        name = on_line and on_line[0]
        if on_line is not None and table.row_of(on_line[0]) is None:
            raise table.refusal(on_line[1], on_line[0], orders)
        if (id(table), name) not in made:
            converted = _in_unit(table, clock, is_timed) if is_time else table
            made[id(table), name] = by_products.changeovers(orders, converted, options, name)
            result.notices += table.notices
        return made[id(table), name]

    for name, (costs, times), on_line in zip(lines.names, found, now, strict=True):
        built, result.source = problem(costs, on_line, is_time=times is None)
        result.costs.append(built)
        result.times.append(times and problem(times, on_line, is_time=True)[0])
        result.lines.append(LineSource(name, result.source.get("on_line"), result.source.get("on_line_row")))
    return result


def _in_unit(table: ProductTable, clock: TimeReader, is_timed: bool) -> ProductTable:
    """A changeover takes as long as it costs, so a table of money will do only where time plays no part."""
    unit, where = table.source.get("unit"), table.source.get("where", "the changeovers")
    if not is_timed:
        return table
    if unit is not None and unit not in cells.SECONDS:
        raise InputError(
            f"{where}: the changeovers are in {unit}, which does not say how long they take. List them as "
            "From, To, Cost and Minutes."
        )
    factor = clock.factor(unit, where)
    if "where" in table.source:
        table.notices.append(f"{where}: the changeovers, in {NAMES[unit or clock.unit]}.")
    return replace(
        table,
        costs=clock.converted(table.costs, unit, where),
        initial=None if table.initial is None else clock.converted(table.initial, unit, where),
        source=table.source | {"unit": clock.unit},
        attributes=table.attributes
        if factor == 1
        else tuple(replace(each, costs=each.costs * factor) for each in table.attributes),
    )
