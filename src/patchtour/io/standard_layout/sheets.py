"""The sheets that only the standard layout has in this form: its changeovers and its precedences."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.cells.quantities import Block
from patchtour.io.cells.scanning import Scan
from patchtour.io.documents import Document
from patchtour.io.jobs import orders as order_lists
from patchtour.io.jobs import statuses
from patchtour.io.jobs.orders import Orders, Products
from patchtour.io.layout import labels
from patchtour.io.layout import standard_headings as standard
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.messages import quoted, some
from patchtour.io.options import Options
from patchtour.io.problems.products import ProductTable
from patchtour.model import InputError
from patchtour.model.errors import suggestion
from patchtour.model.numbers import Array, Ints


def with_sheets_named(document: Document, options: Options) -> Options:
    """The options that the standard layout implies."""
    if not document.is_workbook:
        raise InputError(
            f"--layout standard is for a workbook or its JSON form, and {document.where} is neither."
        )
    options = replace(
        options,
        kind=options.kind or "workload",
        sheet=options.sheet or document.sheet_called(standard.ORDERS),
    )
    if options.sheet is None and options.kind != "changeovers":
        raise InputError(
            f'{document.where} is in the standard layout, so it needs a sheet "{standard.ORDERS}".'
        )
    document.options = options
    return options


def has_tables(document: Document) -> bool:
    return document.options.layout == "standard" and document.sheet_called(standard.CHANGEOVERS) is not None


class _TableSheet(NamedTuple):
    """A row for each product that is changed from, and a column for each that is changed to."""

    grid: Grid
    lines: list[str]
    """The line of each row, or "" for every line."""
    origins: list[str]
    targets: list[str]
    values: Array
    unit: str | None


class StandardTables:
    def __init__(self, document: Document, options: Options) -> None:
        self._document, self._options = document, options
        times, costs = (self._read(title) for title in (standard.CHANGEOVERS, standard.COSTS))
        if times is None:
            raise InputError(f'{document.where} needs a sheet "{standard.CHANGEOVERS}".')
        self._sheets = [times] if costs is None else [costs, times]
        self.known = Products(times.grid.where, times.targets)
        self.known.names += [name for name in dict.fromkeys(times.origins) if self.known.find(name) is None]
        self.known.indexes[0] = labels.LabelIndex(self.known.names)

    def _read(self, title: str) -> _TableSheet | None:
        name = self._document.sheet_called(title)
        if name is None or (grid := self._document.grid(name)) is None:
            return None
        header = grid.row(0)
        first = 2 if standard.LINE.matches(header[0]) else 1
        while len(header) > first and not header[-1] and not any(grid.column(len(header) - 1)):
            header.pop()
        targets, rows = header[first:], np.arange(1, grid.height)
        refuse_too_many(max(len(targets), 1), grid.where, matrix=True)
        if not targets or not len(rows) or "" in targets or labels.repeated(targets):
            raise InputError(
                f"{grid.where} needs each product once in its first row, and a row below for each."
            )
        origins = grid.displayed(first - 1, rows)
        if "" in origins:
            raise InputError(
                f"{grid.place(origins.index('') + 1, first - 1)} is empty, but each row needs a product."
            )
        columns = np.arange(first, len(header))
        scan = Scan(*(np.ascontiguousarray(part[1:, first : len(header)]) for part in grid.scanned))
        block = Block(grid, scan, rows, columns, lambda row, column: grid.place(row + 1, column + first))
        block.refuse(
            np.isin(scan.kinds, (cells.TEXT, cells.DASH)), "is not a number. Write X to forbid a changeover."
        )
        values = block.numbers(self._options.decimal)
        corner = header[first - 1]
        stated = corner.removeprefix(standard.without_unit(corner)).strip(" ()[]")
        unit = block.unit or cells.UNIT_NAMED.get(stated.lower(), stated) or None
        lines = (
            ["" if name == "*" else name for name in grid.column(0, rows)] if first == 2 else [""] * len(rows)
        )
        self._document.take(name, grid, title.lower())
        self._document.notices += grid.notices
        grid.sheet.ledger.summary = f"between {len(targets):,} products, from each row to each column"
        return _TableSheet(grid, lines, origins, targets, values, unit)

    def orders(self) -> Orders:
        def read(grid: Grid) -> Orders:
            listing = Listing(grid, 0)
            if not len(listing.rows):
                raise InputError(f"{grid.where} has no rows of data.")
            column = (
                _column(listing, standard.PRODUCT) if options.by is None else listing.find(options.by, "--by")
            )
            statuses.set_aside_done(listing, options)
            targets = Products(self.known.where, self._sheets[-1].targets)
            orders = order_lists.of_products(listing, column, targets, options)
            return replace(orders, known=self.known)

        options = self._options
        return self._document.read(read, options.sheet, "--sheet", "orders")

    def by_line(
        self, orders: Orders, lines: Sequence[str], now: Sequence[str | None]
    ) -> list[tuple[ProductTable, ProductTable | None]]:
        """Each line's costs, and its times if those are given apart.

        Lines that are alike share their tables.
        """
        index = labels.LabelIndex(lines)
        is_ordered = np.bincount(orders.products, minlength=len(self.known.names)) > 0
        is_left = is_ordered.copy()
        is_left[[row for name in now if name and (row := self.known.find(name)) is not None]] = True
        by_sheet = []
        for sheet in self._sheets:
            for at, name in enumerate(sheet.lines):
                if name and index.find(name) is None:
                    raise InputError(
                        f"{sheet.grid.place(at + 1, 0)}: there is no line "
                        f"{quoted(name)}.{suggestion(name, lines)}"
                    )
            owners = [index.find(name) if name else None for name in sheet.lines]
            source = {"unit": sheet.unit, "where": sheet.grid.where, "table_rows": tuple(self.known.names)}
            tables: dict[int | None, ProductTable] = {}
            for line in range(len(lines)):
                if (key := line if line in owners else None) not in tables:
                    wanted = (
                        is_left
                        if key is None
                        else is_ordered | (np.arange(len(is_left)) == self.known.find(now[line] or ""))
                    )
                    values = self._square(sheet, [owner in (None, key) for owner in owners])
                    costs = self._filled(sheet, values, np.outer(wanted, is_ordered))
                    tables[key] = ProductTable(costs, orders.products, self.known.find, [], source)
            by_sheet.append([tables[line if line in owners else None] for line in range(len(lines))])
        return list(zip(by_sheet[0], by_sheet[1] if len(by_sheet) > 1 else [None] * len(lines), strict=True))

    def between_jobs(self) -> LocatedTable:
        """The table itself as the problem.

        One more row gives the changeover to each job if it comes first.
        """
        sheet, count = self._sheets[0], len(self._sheets[0].targets)
        if len(self.known.names) > count + 1 or any(sheet.lines):
            raise InputError(
                f"{sheet.grid.where} has rows that are of no job: {some(self.known.names[count:])}. "
                "Add a sheet Orders."
            )
        values = self._square(sheet, [True] * len(sheet.lines))
        needed = np.zeros(values.shape, dtype=bool)
        needed[:, :count] = True
        costs = self._filled(sheet, values, needed)
        names = None if self._options.labels == "none" else sheet.targets
        initial = costs[count, :count] if len(costs) > count else None
        source = {"unit": sheet.unit}
        return LocatedTable(
            "changeovers",
            sheet.grid.where,
            costs[:count, :count],
            names,
            [],
            source,
            is_plain=True,
            initial=initial,
        )

    def _square(self, sheet: _TableSheet, is_wanted: list[bool]) -> Array:
        """Between all the known products. A row of one line wins over a row for every line."""
        size = len(self.known.names)
        values = np.full(
            (size, size),
            np.nan,
            dtype=object if sheet.values.dtype.kind != "f" and abs(sheet.values).max() > 2**53 else float,
        )
        columns = self._places(sheet.targets, lambda at: sheet.grid.where)
        rows = self._places(sheet.origins, lambda at: sheet.grid.place(at + 1))
        seen = set()
        for at in sorted(np.flatnonzero(is_wanted).tolist(), key=lambda at: bool(sheet.lines[at])):
            if (key := (bool(sheet.lines[at]), rows[at])) in seen:
                raise InputError(
                    f"{sheet.grid.place(at + 1)}: {quoted(sheet.origins[at])} already has a row."
                )
            seen.add(key)
            is_given = sheet.values[at] == sheet.values[at]
            values[rows[at], columns[is_given]] = sheet.values[at, is_given]
        return values

    def _places(self, names: list[str], place: Callable[[int], str]) -> Ints:
        found = list(map(self.known.find, names))
        if None in found:
            at = found.index(None)
            raise InputError(f"{place(at)}: {quoted(names[at])} is not a product of {self.known.where}.")
        return np.array(found, dtype=np.int64)

    def _filled(self, sheet: _TableSheet, values: Array, needed: Array) -> Array:
        """An empty cell on the diagonal is 0. Any other is refused if a plan could need it."""
        blank, is_blank = self._options.blank, values != values
        np.fill_diagonal(
            values,
            0 if self._options.diagonal == "ignore" else np.where(is_blank.diagonal(), 0, values.diagonal()),
        )
        np.fill_diagonal(is_blank, False)
        if blank is None and (is_blank & needed).any():
            before, after = (
                quoted(self.known.names[at]) for at in np.argwhere(is_blank & needed)[0].tolist()
            )
            raise InputError(
                f"{sheet.grid.where}: the changeover from {before} to {after} is missing. "
                "Write its time, or X to forbid it."
            )
        values[is_blank] = values.T[is_blank] if blank == "mirror" else 0 if blank == "zero" else np.inf
        values[values != values] = np.inf
        return values


def _column(listing: Listing, heading: standard.Heading) -> int:
    found = [column for column, title in enumerate(listing.headings) if heading.matches(title)]
    found = [column for column in found if listing.is_renamed(column)] or found
    if len(found) != 1:
        raise InputError(f'{listing.grid.where} needs one column "{heading.title}" in its first row.')
    return found[0]


def precedences(document: Document, orders: Orders) -> Ints | None:
    """Those of a sheet of their own. A pair whose first order is done is kept already."""
    name = document.sheet_called(standard.PRECEDENCES) if not document.options.is_former else None
    if name is None or (grid := document.grid(name)) is None:
        return None
    listing, headings = Listing(grid, 0), standard.COLUMNS[standard.PRECEDENCES]
    if not listing.ledger.is_standard and not all(
        any(map(each.matches, listing.headings)) for each in headings
    ):
        return None
    names = orders.names or list(map(str, range(1, len(orders.products) + 1)))
    index, own = labels.LabelIndex(names), orders.listing
    done = labels.LabelIndex(
        [] if orders.name_column is None else own.grid.displayed(orders.name_column, own.done_rows)
    )
    sides = []
    for heading in headings:
        listing.claim(f"the order that runs {heading.title.lower()}", column := _column(listing, heading))
        texts = grid.displayed(column, listing.rows)
        for at, text in enumerate(texts):
            if index.find(text) is None and done.find(text) is None:
                raise InputError(
                    f"{listing.place(at, column)}: there is no order "
                    f"{quoted(text)}.{suggestion(text, names[:20_000])}"
                )
        sides.append(list(map(index.find, texts)))
    listing.account()
    document.take(name, grid, "precedences")
    return np.array([pair for pair in zip(*sides, strict=True) if None not in pair], dtype=np.int64).reshape(
        -1, 2
    )
