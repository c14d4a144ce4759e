"""What a catalogue or a sheet of its own says of each product: its speed, its run time or its setup time."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from patchtour.io.documents import Document
from patchtour.io.jobs.orders import Orders
from patchtour.io.layout import header_row, labels, planning_words, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.io.workloads import runs, speeds
from patchtour.io.workloads.columns import ColumnRoles
from patchtour.io.workloads.lines import LineList
from patchtour.io.workloads.runs import RunTimes
from patchtour.io.workloads.speeds import Speeds
from patchtour.io.workloads.times import NAMES, TimeReader
from patchtour.model import InputError
from patchtour.model.numbers import Array, Ints

Fact = TypeVar("Fact")


class _ProductList(NamedTuple):
    roles: ColumnRoles
    column: int
    products: Ints
    """The product of each row."""


class ProductSheets:
    """A list may have a row for each product, or one for each product and line."""

    def __init__(self, document: Document, orders: Orders, lines: LineList, options: Options) -> None:
        self._document, self._orders, self._lines, self._options = document, orders, lines, options

    def speeds(self) -> Speeds | None:
        """By order, and by line where the list tells them apart."""

        def read(found: _ProductList, name: str | None) -> Speeds | None:
            roles = found.roles
            if by_line := runs.line_columns(roles, self._lines):
                stated = speeds.in_columns(roles, runs.by_line(roles, by_line, self._lines), name or "")
            elif (in_one := speeds.in_a_column(roles, may_be_blank=True)) is not None:
                stated = in_one
            else:
                return None
            return stated._replace(values=self._by_order(found, stated.values, "speed", 0))

        return self._first(read)

    def run_times(self, clock: TimeReader) -> RunTimes | None:
        """For orders that have neither a time nor a quantity of their own."""
        times = self._times(planning_words.run, "run time", clock, np.inf)
        return None if times is None else RunTimes(times, None)

    def setup_times(self, clock: TimeReader) -> Array | None:
        return self._times(planning_words.setup, "setup time", clock, 0)

    def _times(
        self, test: Callable[[str], int], what: str, clock: TimeReader, missing: float
    ) -> Array | None:
        def read(found: _ProductList, _: str | None) -> Array | None:
            roles = found.roles
            if (
                column := roles.only(
                    [c for c in roles.best(test) if test(roles.listing.headings[c]) > 1], f"the {what}"
                )
            ) is None:
                return None
            times, unit = clock.durations(roles, column, f"a {what}", None)
            roles.claim(f"the {what}", column, unit=NAMES[unit], values=times)
            return self._by_order(found, times[:, None], what, missing)

        return None if self._options.is_former else self._first(read)

    def _first(self, read: Callable[[_ProductList, str | None], Fact | None]) -> Fact | None:
        for document, name, found in self._lists():
            if (fact := read(found, name)) is not None:
                listing = found.roles.listing
                found.roles.claim("the product", found.column, by_values=True)
                found.roles.finish(
                    listing.ledger.summary or f"{len(set(found.products.tolist())):,} products"
                )
                document.take(name, listing.grid, "products")
                document.notices += listing.grid.notices
                return fact
        return None

    def _lists(self) -> Iterator[tuple[Document, str | None, _ProductList]]:
        orders, options = self._orders, self._options
        documents = [self._document] if self._document.is_workbook and options.layout != "standard" else []
        if options.catalogue is not None:
            documents.insert(0, self._document.or_other(options.catalogue))
        for document in dict.fromkeys(documents) if orders.product_column is not None else ():
            for name, grid in document.grids():
                if grid.sheet.ledger.role not in (None, "catalogue", "products"):
                    continue
                listing = Listing(grid, header_row.likeliest_among_text(grid, self._lines.names))
                if (column := self._product_column(listing)) is not None:
                    products = list(map(orders.known.find, listing.texts(column)))
                    listing.rows = listing.rows[[product is not None for product in products]]
                    known = np.array([product for product in products if product is not None], dtype=np.int64)
                    yield document, name, _ProductList(ColumnRoles(listing, options), column, known)

    def _product_column(self, listing: Listing) -> int | None:
        """One whose cells are mostly products, or that lists every product that is ordered."""
        known = self._orders.known
        ordered = set(self._orders.products.tolist())
        for column in listing.used:
            sample = listing.sample(column)
            is_named = vocabulary.mentions(listing.headings[column], vocabulary.PRODUCT)
            if 2 * known.best_index(sample)[0] > len(sample):
                return column
            if is_named and ordered <= set(map(known.find, listing.texts(column))):
                return column
        return None

    def _by_order(self, found: _ProductList, values: Array, what: str, missing: float) -> Array:
        """`values` has a row for each of the list's. A line that has no row for a product gets `missing`."""
        listing, orders, lines = found.roles.listing, self._orders, self._lines
        columns = [c for c in found.roles.best(planning_words.line) if values.shape[1] == 1]
        line_of_row, width = np.zeros(len(values), dtype=np.int64), values.shape[1]
        if (column := found.roles.only(columns, "the line")) is not None:
            named = enumerate(listing.texts(column))
            line_of_row = np.array(
                [lines.required(name, listing.place(at, column)) for at, name in named], dtype=np.int64
            )
            width = len(lines.names)
        if twice := labels.repeated(list(map(str, (found.products * width + line_of_row).tolist()))):
            raise InputError(
                f"{listing.place(twice[1], found.column)}: this product already has a row. "
                "Each needs just one."
            )
        if not (is_listed := np.isin(orders.products, found.products)).all():
            name = orders.known.names[orders.products[is_listed.argmin()]]
            raise InputError(f"{listing.grid.where} has no {what} for {quoted(name)}.")
        table = np.full((len(orders.known.names), width), float(missing))
        if column is None:
            table[found.products] = values
        else:
            table[found.products, line_of_row] = values[:, 0]
        return np.asarray(table[orders.products])
