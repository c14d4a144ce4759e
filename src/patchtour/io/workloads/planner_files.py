"""Orders, changeovers and lines, read in turn from one workbook or from files of their own."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from patchtour.io.accounting import source_of
from patchtour.io.documents import Document
from patchtour.io.jobs import furnace_jobs
from patchtour.io.jobs.orders import Orders, Products, name_products
from patchtour.io.layout import planning_words, standard_headings
from patchtour.io.locating import read_rates
from patchtour.io.messages import Unrecognised, quoted, some
from patchtour.io.options import Options
from patchtour.io.order_files import OrdersByTable, orders_by_rules
from patchtour.io.problems import building
from patchtour.io.problems.products import ProductTable
from patchtour.io.standard_layout import sheets as standard_sheets
from patchtour.io.week.data import Week
from patchtour.io.workloads import changeovers, line_terms, progress, runs, setups, sheets, tables
from patchtour.io.workloads.changeovers import LineChangeovers
from patchtour.io.workloads.lines import LineList, read_lines
from patchtour.io.workloads.order_columns import OrderColumns
from patchtour.io.workloads.product_sheets import ProductSheets
from patchtour.io.workloads.tables import LineTables
from patchtour.io.workloads.times import TimeReader
from patchtour.model import InputError
from patchtour.model.numbers import Array
from patchtour.model.source import LineSource

_FURNACE = "heating", "cooling", "rates", "initial", "final"
Builder = Callable[[OrderColumns, LineList, Array], tuple[LineChangeovers, Array]]
"""Makes the changeovers, once the lines and the run times are known. It returns the run times again, less
those of any product that a line's table lacks."""


class PlannerFiles:
    def __init__(self, document: Document, options: Options) -> None:
        options.refuse("a schedule, whose FILE is the orders", "jobs", "jobs_sheet", "open", "instance")
        self._document, self._options, self._clock = document, options, TimeReader(options)
        self._lines: LineList | None = None
        self._tables = LineTables([])
        self._path: Any = document.path

    def read(self, name: str) -> Week:
        document, options, clock = self._document, self._options, self._clock
        listed = sheets.lines_of(document, options)
        self._lines, finish_lines = read_lines(*listed, options) if listed else (None, None)
        terms = self._lines and line_terms.week_lines(self._lines, clock, options)
        held = line_terms.period_sheets(document)
        orders, build = self._orders()
        if finish_lines is not None:
            finish_lines(orders.known)

        columns = OrderColumns(orders, options, clock, self._lines)
        lines = columns.lines(self._lines_of_tables())
        if len(lines.names) > 1:
            options.refuse(f"a schedule of {len(lines.names)} lines", "first", "last")
        fields = self._of_orders(orders, columns, lines)
        found, usable = build(columns, lines, _only_where(fields["kept_to"], fields["run"]))
        columns.refuse_unmade(usable, lines)
        if (lacks := (usable == np.inf) & (fields["run"] < np.inf)).any():
            # A line's own table says nothing of an order that is kept off it, so the line cannot time that.
            is_lacking = (
                lacks if fields["kept_to"] is None or self._tables.by_line else lacks & fields["kept_to"]
            )
            fields["run"] = np.where(is_lacking, np.inf, fields["run"])
        clock.refuse_speeds_without_unit()
        for field, title in (
            ("downtime", standard_headings.DOWNTIME),
            ("overtime", standard_headings.OVERTIME),
        ):
            fields[field] = [
                each for grid in held[title] for each in line_terms.periods(grid, document, lines, clock)
            ]
        if (pairs := standard_sheets.precedences(document, orders)) is not None:
            fields["precedences"] = np.vstack([fields.get("precedences", pairs[:0]), pairs])

        count = len(orders.products)
        columns.roles.finish(f"{count:,} order{'' if count == 1 else 's'}")
        if lines.roles is not None:
            lines.roles.finish(f"{len(lines.names)} line{'' if len(lines.names) == 1 else 's'}")
        notices = [*orders.listing.grid.notices, *(listed[0].grid.notices if listed else ()), *found.notices]
        source = {
            key: value for key, value in found.source.items() if not key.startswith(("on_line", "where"))
        }
        time_unit = clock.unit if columns.has_runs else source.get("unit")
        source |= {"name": name, "lines": tuple(found.lines), "time_unit": time_unit}
        terms = terms or line_terms.week_lines(lines, clock, options)
        if any(line.rate is not None for line in terms):
            source["unit"] = None
        grid = orders.listing.grid
        return Week(
            options,
            source_of(
                document,
                replace(options, kind=options.kind or "workload"),
                [*notices, *clock.notice()],
                source,
            ),
            terms,
            found.costs,
            times=found.times if any(found.times) else None,
            rows=(grid.place(0).rpartition(" ")[0], grid.numbers[orders.listing.rows]),
            headings=columns.headings,
            **fields,
        )

    def _of_orders(self, orders: Orders, columns: OrderColumns, lines: LineList) -> dict[str, Any]:
        """The fields of the `Week` that the columns of the orders give."""
        roles, clock = columns.roles, self._clock
        costs = progress.run_costs(roles, lines)
        run = columns.run_times(lines, ProductSheets(self._document, orders, lines, self._options))
        kept_to = columns.ties(lines)
        columns.refuse_unmade(_only_where(kept_to, run), lines)
        fields, run = progress.under_way(roles, columns.runs, run, clock)
        progress.notice_lines_after_done_orders(orders, any(lines.now) or self._options.now is not None)
        fields |= {"run": run, "kept_to": kept_to, "run_cost": costs, "done": progress.done_orders(orders)}
        return fields | {"pausable": progress.pausable(roles)} | columns.timing(len(lines.names))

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
        if not options.given("rules", "attributes") and not is_given and standard_sheets.has_tables(document):
            return self._by_standard_tables()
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
            return self._by_setups() if self._has_setups() else self._as_furnace()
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

        def build(columns: OrderColumns, lines: LineList, run: Array) -> tuple[LineChangeovers, Array]:
            now = changeovers.products_on(lines, orders.known, options)
            for part in self._tables.parts:
                (part.times or part.costs).source["where"] = part.costs.where
            by_line, run = changeovers.from_parts(
                self._tables.of_lines(lines), orders, known, found.families, now, run, options
            )
            return self._of_products(by_line, columns, lines), run

        return orders, build

    def _of_products(
        self, by_line: list[tuple[ProductTable, ProductTable | None]], columns: OrderColumns, lines: LineList
    ) -> LineChangeovers:
        orders, options = columns.orders, self._options
        now = changeovers.products_on(lines, orders.known, options)
        return changeovers.of_products(
            by_line, orders, lines, now, self._clock, options, is_timed=columns.has_runs
        )

    def _by_standard_tables(self) -> tuple[Orders, Builder]:
        found = standard_sheets.StandardTables(self._document, self._options)
        orders = found.orders()

        def build(columns: OrderColumns, lines: LineList, run: Array) -> tuple[LineChangeovers, Array]:
            now = [each and each[0] for each in changeovers.products_on(lines, orders.known, self._options)]
            return self._of_products(found.by_line(orders, lines.names, now), columns, lines), run

        return orders, build

    def _has_setups(self) -> bool:
        document, options = self._document, self._options
        documents = [document, *([] if options.catalogue is None else [document.or_other(options.catalogue)])]
        grids = [grid for each in documents for _, grid in each.grids()]
        grids += [self._lines.roles.listing.grid] if self._lines and self._lines.roles else []
        return not options.is_former and options.columns is None and any(map(setups.in_sight, grids))

    def _by_setups(self) -> tuple[Orders, Builder]:
        options = self._options
        read = partial(setups.orders_in, options=options)
        orders = self._document.read(read, options.sheet, "--sheet", "orders", planning_words.ORDERS)
        return orders, self._with_setups(
            orders, setups.by_product(orders, self._on_lines(), options), are_needed=True
        )

    def _with_setups(self, orders: Orders, changes: ProductTable, *, are_needed: bool) -> Builder:
        """`changes` says which changeovers take a setup.

        Without any setup times, it gives their costs too.
        """

        def build(columns: OrderColumns, lines: LineList, run: Array) -> tuple[LineChangeovers, Array]:
            products = ProductSheets(self._document, orders, lines, self._options)
            by_line = [changes] * len(lines.names)
            if (times := setups.times(columns.roles, lines, products, self._clock)) is not None:
                by_line = setups.tables(changes, times, orders, self._clock.unit)
            elif are_needed:
                raise InputError(
                    f"{orders.where}: the orders need their changeovers, and the setup times are not for "
                    "these products."
                )
            return self._of_products([(table, None) for table in by_line], columns, lines), run

        return build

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
            name_products(orders, options)
        if options.rules is None:
            return orders, self._with_setups(orders, table, are_needed=False)

        def build(columns: OrderColumns, lines: LineList, run: Array) -> tuple[LineChangeovers, Array]:
            return self._of_products([(table, None)] * len(lines.names), columns, lines), run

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
        rates = read_rates(document, options)
        furnace = building.build(located, replace(options, open=True), **rates)
        none, names = np.zeros(len(furnace), dtype=np.int64), list(located.names or ())
        orders = Orders(
            located.listing, Products(located.where, [""]), None, none, names or None, located.name_column
        )

        def build(_: OrderColumns, lines: LineList, run: Array) -> tuple[LineChangeovers, Array]:
            for each in filter(None, lines.now):
                raise InputError(
                    f"{each[1]}: a furnace has no product on it. Give its temperature with --initial."
                )
            return LineChangeovers(
                [furnace] * len(lines.names), [], list(map(LineSource, lines.names)), located.source
            ), run

        return orders, build


def _only_where(kept_to: Array | None, run: Array) -> Array:
    return run if kept_to is None or kept_to.all() else np.where(kept_to, run, np.inf)
