"""Orders, changeovers and lines, read in turn from one workbook or from files of their own."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from patchtour.io.documents import Document
from patchtour.io.jobs import furnace_jobs
from patchtour.io.jobs.orders import Orders, Products, name_products
from patchtour.io.layout import labels, planning_words
from patchtour.io.locating import read_rates
from patchtour.io.messages import Unrecognised, quoted, some
from patchtour.io.options import Options
from patchtour.io.order_files import OrdersByTable, orders_by_rules
from patchtour.io.problems import building
from patchtour.io.workloads import changeovers, runs, sheets, tables
from patchtour.io.workloads.changeovers import LineChangeovers
from patchtour.io.workloads.lines import LineList, read_lines
from patchtour.io.workloads.order_columns import OrderColumns
from patchtour.io.workloads.tables import LineTables
from patchtour.io.workloads.times import TimeReader
from patchtour.model import InputError, Line
from patchtour.model.numbers import Array
from patchtour.model.source import LineSource

_FURNACE = "heating", "cooling", "rates", "initial", "final"
Builder = Callable[[LineList, Array, bool], tuple[LineChangeovers, Array]]
"""From the lines, the run times and whether there are any: the changeovers, and the run times again."""


class PlannerFiles:
    def __init__(self, document: Document, options: Options) -> None:
        options.refuse("a schedule, whose FILE is the orders", "jobs", "jobs_sheet", "open", "instance")
        self._document, self._options, self._clock = document, options, TimeReader(options)
        self._lines: LineList | None = None
        self._tables = LineTables([])
        self._path: Any = document.path

    def read(self) -> tuple[dict[str, Any], list[str], dict[str, Any]]:
        """The arguments of the `Workload`, the notices, and the fields of its `Source`."""
        document, options, clock = self._document, self._options, self._clock
        listed = sheets.lines_of(document, options)
        self._lines, finish_lines = read_lines(*listed, options) if listed else (None, None)
        orders, build = self._orders()
        if finish_lines is not None:
            finish_lines(orders.known)
        columns = OrderColumns(orders, options, clock, self._lines)
        columns.roles.claim("the temperatures", *orders.listing.read_columns)
        lines = columns.lines(self._lines_of_tables())
        if len(lines.names) > 1:
            options.refuse(f"a schedule of {len(lines.names)} lines", "first", "last")
        run = columns.run_times(lines, lambda: sheets.product_speeds(document, orders, lines, options))
        columns.refuse_unmade(run, lines)
        timing = columns.timing(len(lines.names))
        found, run = build(lines, run, columns.has_runs)
        columns.refuse_unmade(run, lines)
        for attribute in getattr(found.costs[0], "attributes", ()):
            column = labels.LabelIndex(orders.listing.headings).find(attribute.name)
            columns.roles.claim("an attribute", column if column in columns.roles.free else None)
        columns.roles.explain(f"{len(run):,} order{'s' * (len(run) > 1)}")
        notices = [*orders.listing.grid.notices, *(listed[0].grid.notices if listed else ()), *found.notices]
        if unread := [quoted(name) for name in document.unread if document.grid(name)]:
            notices.append(
                f"{document.where}: not read: sheet{'s' * (len(unread) > 1)} {some(unread)}."
                + sheets.advice(document)
            )
        source = {name: value for name, value in found.source.items() if not name.startswith("on_line")}
        source |= {
            "lines": tuple(found.lines),
            "calendar": clock.calendar,
            "time_unit": clock.unit if columns.has_runs else source.get("unit"),
        }
        times = found.times if any(found.times) else None
        return (
            {
                "changeovers": found.costs,
                "run": run,
                "times": times,
                "lines": [Line(name) for name in lines.names],
                **timing,
            },
            [*notices, *clock.notice()],
            source,
        )

    def _lines_of_tables(self) -> LineList | None:
        if not (parts := self._tables.by_line):
            return None
        names = [
            runs.line_of_sheet(part.line or "") if part.place == part.costs.where else part.line or ""
            for part in parts
        ]
        return LineList(names, parts[0].costs.where)

    def _orders(self) -> tuple[Orders, Builder]:
        document, options = self._document, self._options
        source = document if options.changeovers is None else document.or_other(options.changeovers)
        is_given = bool(options.given("changeovers", "changeovers_sheet"))
        if options.given("rules", "attributes"):
            options.refuse(
                "changeovers that come from rules", "changeovers", "changeovers_sheet", "columns", *_FURNACE
            )
            return self._by_rules(options)
        if not is_given and (options.given(*_FURNACE) or options.kind == "furnace"):
            return self._as_furnace()
        if not is_given and len(sheets.rules_sheets(document)) == 1:
            return self._by_rules(replace(options, rules=self._path))
        options.refuse("a table of changeovers", "combine", "blank_attribute", *_FURNACE)
        names: list[Any] = [options.changeovers_sheet]
        if options.changeovers_sheet is None and source.is_workbook and len(source.book.visible) > 1:
            names = sheets.changeover_sheets(source) or [None] * is_given
        elif not is_given:
            names = []
        by_line = {name: self._names_a_line(name, alone=len(names) == 1) for name in names}
        if list(by_line.values()).count(False) > 1:
            raise InputError(
                f"{source.where} has changeovers on each of the sheets {some(list(map(quoted, names)))}. "
                "Choose one with --changeovers-sheet, or name each after its line."
            )
        if not names:
            return self._as_furnace()
        self._tables = LineTables(tables.in_document(source, by_line, options))
        return self._by_tables()

    def _names_a_line(self, sheet: Any, *, alone: bool) -> bool:
        if self._options.changeovers_sheet is not None or sheet is None:
            return False
        is_known = self._lines is not None and self._lines.within(sheet) is not None
        return is_known or (not alone and runs.could_name_line(runs.line_of_sheet(sheet)))

    def _on_lines(self) -> list[str]:
        names = [each[0] for each in self._lines.now if each] if self._lines else []
        given = [str(name).strip() for name in (self._options.now, self._options.first) if name is not None]
        return [*names, *given, *(part.strip() for name in given for part in name.split(",") if part != name)]

    def _by_tables(self) -> tuple[Orders, Builder]:
        document, options, known = self._document, self._options, self._tables.products()

        def read(options: Options) -> OrdersByTable:
            return OrdersByTable.read(
                known, document, document.path, (options.sheet, "--sheet"), options, planning_words.ORDERS
            )

        try:
            found = read(options)
        except InputError as fault:  # The table may be between families, which a sheet of products gives.
            if options.catalogue is not None or not document.sheets_named(sheets.PRODUCTS):
                raise
            try:
                found = read(replace(options, catalogue=self._path))
            except Unrecognised:
                raise fault from None
        orders = found.orders
        if orders.names is None and len(np.unique(orders.products)) == len(orders.products):
            orders.names = [orders.known.names[product] for product in orders.products.tolist()]

        def build(lines: LineList, run: Array, is_timed: bool) -> tuple[LineChangeovers, Array]:
            now = changeovers.products_on(lines, orders.known, options)
            for part in self._tables.parts:
                (part.times or part.costs).source["where"] = part.costs.where
            by_line, run = changeovers.from_parts(
                self._tables.of_lines(lines), orders, known, found.families, now, run, options
            )
            return changeovers.of_products(
                by_line, orders, lines, now, self._clock, options, is_timed=is_timed
            ), run

        return orders, build

    def _by_rules(self, options: Options) -> tuple[Orders, Builder]:
        document = self._document
        if (
            options.catalogue is None
            and options.rules == document.path
            and document.sheets_named(sheets.PRODUCTS - planning_words.ORDERS)
        ):
            options = replace(options, catalogue=self._path)
        orders, table = orders_by_rules(document, options, self._on_lines(), planning_words.ORDERS)
        if orders.product_column is None:
            name_products(orders)

        def build(lines: LineList, run: Array, is_timed: bool) -> tuple[LineChangeovers, Array]:
            now, by_line = (
                changeovers.products_on(lines, orders.known, options),
                [(table, None)] * len(lines.names),
            )
            return changeovers.of_products(
                list(by_line), orders, lines, now, self._clock, options, is_timed=is_timed
            ), run

        return orders, build

    def _as_furnace(self) -> tuple[Orders, Builder]:
        document, options = self._document, self._options
        is_meant = bool(options.given(*_FURNACE, "columns")) or options.kind == "furnace"
        located = document.read(
            lambda grid: furnace_jobs.with_times(grid, options, is_meant=is_meant),
            options.sheet,
            "--sheet",
            "orders",
            planning_words.ORDERS,
        )
        options.refuse("furnace jobs", "now", "by", "catalogue", "diagonal", "blank", "forbidden")
        assert located.listing is not None
        rates = {} if options.rates is None else read_rates(document, options)
        furnace = building.build(located, replace(options, open=True), **rates)
        none, names = np.zeros(len(furnace), dtype=np.int64), list(located.names or ())
        orders = Orders(
            located.listing, Products(located.where, [""]), None, none, names or None, located.name_column
        )

        def build(lines: LineList, run: Array, _: bool) -> tuple[LineChangeovers, Array]:
            for each in filter(None, lines.now):
                raise InputError(
                    f"{each[1]}: a furnace has no product on it. Give its temperature with --initial."
                )
            return LineChangeovers(
                [furnace] * len(lines.names), [], list(map(LineSource, lines.names)), located.source
            ), run

        return orders, build
