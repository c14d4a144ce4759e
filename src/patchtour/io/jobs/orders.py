"""A list of orders, each for one of the products of a changeover table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.jobs import statuses
from patchtour.io.layout import labels, name_columns, planning_words, standard_headings, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many_orders
from patchtour.io.messages import Unrecognised, quoted, some
from patchtour.io.option_values import is_frame
from patchtour.io.options import Options
from patchtour.io.sources import frames
from patchtour.io.sources.sheet import Sheet, as_text
from patchtour.model import InputError
from patchtour.model.errors import suggestion
from patchtour.model.labels import factorised
from patchtour.model.numbers import MAX_MATRIX_JOBS, Ints

_HEADING = vocabulary.PRODUCT | vocabulary.REMARK
_PRODUCT_HEADING = vocabulary.PRODUCT | vocabulary.NAME | {"code"}


class Products:
    """The products that orders may name: by name, or by any other code that their table gives them.

    Where the table `covers_others`, by wildcards or rules, an order may name a new one.
    `heading` is what the table calls its labels, if anything.
    """

    def __init__(
        self,
        where: str,
        names: Sequence[str],
        aliases: Sequence[Sequence[str]] = (),
        *,
        covers_others: bool = False,
        heading: str = "",
    ) -> None:
        self.heading, self.has_bare_positions = heading, False
        self.where, self.names, self.covers_others = where, list(names), covers_others
        self.indexes = [labels.LabelIndex(names) for names in (self.names, *aliases)]

    @staticmethod
    def of(table: LocatedTable) -> "Products":
        names = list(map(str, range(1, len(table.values) + 1))) if table.names is None else table.names
        covers_others = table.wildcards is not None
        products = Products(
            table.where, names, table.aliases, covers_others=covers_others, heading=table.corner
        )
        products.has_bare_positions = table.has_bare_positions
        return products

    def find(self, name: str) -> int | None:
        return next((found for index in self.indexes if (found := index.find(name)) is not None), None)

    def include(self, names: Sequence[str]) -> None:
        spellings: dict[str, str] = {}
        self.names += [name for name in names if spellings.setdefault(labels.key(name), name) is name]
        self.indexes[0] = labels.LabelIndex(self.names)

    def resembles(self, name: str) -> bool:
        """Whether this could be a product's name, mistyped."""
        return bool(get_close_matches(labels.key(name), map(labels.key, self.names), n=1, cutoff=0.7))

    def best_index(self, names: Sequence[str]) -> tuple[int, labels.LabelIndex]:
        """How many of the names one kind of code covers at most, and that kind."""
        counts = [sum(index.find(name) is not None for name in names) for index in self.indexes]
        return max(counts), self.indexes[counts.index(max(counts))]


@dataclass(eq=False)
class Orders:
    """The rows of `listing`. Each one's product is in column `product_column`, unless it has none."""

    listing: Listing
    known: Products
    product_column: int | None
    products: Ints
    """Each order's place among the `known` products."""
    names: list[str] | None
    name_column: int | None

    @property
    def where(self) -> str:
        return self.listing.grid.where

    def label(self, job: int) -> str:
        return str(job + 1) if self.names is None else quoted(self.names[job])

    def source(self) -> dict[str, Any]:
        named = (
            None
            if self.product_column is None
            else np.array(self.known.names, dtype=object)[self.products].tolist()
        )
        count = len(self.products)
        self.listing.ledger.summary = f"{count:,} order{'' if count == 1 else 's'}"
        return self.listing.source() | {"products": named}


def as_columns(jobs: Any) -> dict[str, list[Any]]:
    """Plain columns from a DataFrame, a dict of columns or by order, or a list of rows."""
    if is_frame(jobs):
        return {title or "Order": list(map(_plain, cells)) for title, cells in frames.columns_of(jobs)}
    if isinstance(jobs, Mapping):
        if not any(map(_is_list, jobs.values())):
            jobs = {"Order": list(jobs), "Product": list(jobs.values())}
        if not all(map(_is_list, jobs.values())) or len({len(column) for column in jobs.values()}) > 1:
            raise InputError("jobs: each column must be a list, and all of one length.")
        return {str(title): list(map(_plain, column)) for title, column in jobs.items()}
    if not isinstance(jobs, Iterable) or isinstance(jobs, bytes):
        raise InputError(f"jobs must be a file, a list of products, a dict or a DataFrame; found {jobs!r}.")
    rows = list(jobs)
    if rows and all(isinstance(row, Mapping) for row in rows):
        return as_columns(
            {title: [row.get(title) for row in rows] for title in {t: 0 for r in rows for t in r}}
        )
    if not any(map(_is_list, rows)):
        return as_columns({"Product": rows})
    if not all(_is_list(row) and len(row) == 2 for row in rows):
        raise InputError("jobs: each row must be a product, a pair of an order and its product, or a dict.")
    return as_columns(dict(zip(("Order", "Product"), zip(*rows, strict=True), strict=True)))


def in_memory(columns: dict[str, list[Any]], known_products: Products, options: Options) -> Orders:
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    if len(rows) < 2 or not all(columns):
        raise InputError("jobs is empty, or has a column without a heading.")
    for number, row in enumerate(rows):
        if not any(as_text(cell).strip() for cell in row):
            raise InputError(f"jobs, row {number} is empty.")
    listing = Listing(Grid(Sheet.of_values(rows, "jobs", first=0)), 0)
    return of_products(listing, _product_column(listing, known_products, options.by), known_products, options)


def in_grid(grid: Grid, known_products: Products, options: Options) -> Orders:
    by, ledger = options.by, grid.sheet.ledger
    if grid.height == 1 and all(known_products.find(cell) is not None for cell in grid.row(0) if cell):
        grid = Grid(Sheet(grid.where, grid.row(0), separator=grid.separator))  # Products typed in one line.
        grid.sheet.ledger = ledger
    listing = Listing.of(grid, [] if by is None else [by])
    column = _product_column(listing, known_products, by)
    listing = Listing(grid, _header(listing, column, known_products))
    index = known_products.best_index(listing.sample(column))[1]
    products = listing.texts(column) if len(listing.rows) else []
    distinct, which = factorised(products)
    known = np.array([index.find(name) is not None for name in distinct], dtype=bool)[which]
    name = name_columns.name_column(listing, [column])
    # Above the first known product, only a row that could not be an order is passed over.
    for at in range(int(known.argmax()) if known.any() else 0):
        known[at] = bool(products[at]) and not vocabulary.is_only(products[at], _HEADING)
    alone = np.array(list(map(bool, distinct)), dtype=bool)[which] & (len(listing.used) == 1)
    listing.keep(
        known | alone,
        name,
        lambda row: bool(row[column]),
        lambda cell: index.find(cell) is not None,
    )
    statuses.set_aside_done(listing, options)
    return of_products(listing, column, known_products, options)


def of_products(listing: Listing, column: int, known_products: Products, options: Options) -> Orders:
    """The listing's rows, each of the product that it names in this column."""
    refuse_too_many_orders(len(listing.rows), listing.grid.where)
    listing.refuse_faults(column)
    wanted, which = factorised(listing.texts(column))
    index = known_products.best_index(wanted)[1]
    if known_products.covers_others and (
        new := [name for name in wanted if name and index.find(name) is None]
    ):
        if known_products.names:
            hint = suggestion(new[0], known_products.names[:MAX_MATRIX_JOBS]) if len(new) < 5 else ""
            listing.grid.notice(
                f"{known_products.where} covers {some(list(map(quoted, new)))} only by its wildcards.{hint}"
            )
        known_products.include(new)
        index = known_products.indexes[0]
    found = [index.find(name) for name in wanted]
    if known_products.has_bare_positions and 0 not in found and not listing.ledger.is_former:
        raise InputError(
            f"{known_products.where} numbers its columns from 0, but no order has product 0. If the "
            "orders count from 1, number the columns from 1 too. If they count from 0, give --labels columns."
        )
    if None in found:
        name, at = wanted[found.index(None)], int((which == found.index(None)).argmax())
        if not name:
            raise InputError(f"{listing.place(at, column)} is empty, but each order needs a product.")
        raise InputError(
            f"{listing.place(at, column)}: {quoted(name)} is not a product of {known_products.where}."
            + suggestion(name, known_products.names[:MAX_MATRIX_JOBS])
            + " If it is another product, add its changeovers there."
            + " In a list of changeovers, a row from * to * covers all others."
        )
    products = np.array(found, dtype=np.int64)[which]
    is_by_values = not known_products.covers_others
    listing.claim("the product", column, by_option=options.by is not None, by_values=is_by_values)
    name_column = name_columns.name_column(listing, [column], may_have_times=True)
    names = name_columns.job_names(
        listing, name_column, lambda: [known_products.names[at] for at in products.tolist()]
    )
    return Orders(listing, known_products, column, products, names, name_column)


def with_attributes(listing: Listing, attributes: Sequence[int], options: Options) -> Orders:
    """Orders that carry their own attributes in these columns. They need not name a product."""
    grid, by = listing.grid, options.by
    headed = [
        c
        for c in listing.used
        if vocabulary.is_only(listing.headings[c], _PRODUCT_HEADING)
        and vocabulary.mentions(listing.headings[c], vocabulary.PRODUCT)
        and not _holds_amounts(listing, c)
    ]
    column = (
        listing.find(by, "--by") if by is not None else next((c for c in headed if c not in attributes), None)
    )
    name = name_columns.name_column(
        listing, [*attributes, *([] if column is None else [column])], may_have_times=True
    )
    telling = {*attributes, listing.used[0]}
    filled = np.sum([grid.scan_column(c).kinds[listing.rows] != cells.BLANK for c in telling], axis=0)
    # A row whose attributes are all empty is still an order, if it has a name like those of the others.
    label = next((each for each in (name, column) if each is not None), listing.used[0])
    listing.keep(filled >= min(2, len(telling)), label, lambda row: any(row[c] for c in attributes))
    statuses.set_aside_done(listing, options)
    if column is not None and "" not in listing.texts(column):
        return of_products(listing, column, Products(grid.where, [], covers_others=True), options)
    refuse_too_many_orders(len(listing.rows), grid.where)
    return Orders(
        listing,
        Products(grid.where, []),
        None,
        np.zeros(len(listing.rows), dtype=np.int64),
        name_columns.job_names(listing, name),
        name,
    )


def _holds_amounts(listing: Listing, column: int) -> bool:
    """Whether a heading such as "Flavor (%)" is of an amount, although it has a word for a product."""
    has_unit = listing.headings[column].endswith(("%", "%)", "%]"))
    return has_unit or all(cell.endswith("%") for cell in listing.sample(column))


def name_products(orders: Orders, options: Options) -> None:
    """Orders that have only attributes go by the one, such as Colour, that is headed as a product."""
    listing = orders.listing
    headed = [c for c in listing.used if vocabulary.is_only(listing.headings[c], vocabulary.PRODUCT)]
    headed = [column for column in headed if not _holds_amounts(listing, column)]
    if len(headed) == 1 and "" not in listing.texts(headed[0]):
        found = of_products(listing, headed[0], Products(orders.where, [], covers_others=True), options)
        orders.known, orders.product_column, orders.products = found.known, headed[0], found.products
    else:
        orders.known = Products(orders.where, [""])


def _product_column(listing: Listing, known_products: Products, by: str | int | None) -> int:
    if by is not None:
        return listing.find(by, "--by")
    grid = listing.grid
    shares = {}
    for column in listing.used:
        sample = listing.sample(column) or [listing.headings[column]]
        shares[column] = known_products.best_index(sample)[0] / len(sample)
    headed = [c for c in listing.used if vocabulary.mentions(listing.headings[c], vocabulary.PRODUCT)]
    counts = vocabulary.AMOUNT | vocabulary.JOB | vocabulary.NAME
    others = [
        c
        for c in listing.used
        if not (listing.holds_numbers(c) and vocabulary.mentions(listing.headings[c], counts))
    ]
    # A column headed as the product's wins even with an unknown name in it, which is then an error.
    likely = [column for column in headed if shares[column] >= 0.5]
    standard = [column for column in likely if standard_headings.PRODUCT.matches(listing.headings[column])]
    if standard and not listing.ledger.is_former:
        return max(standard, key=listing.is_renamed)
    likely = likely or [column for column in others if shares[column] >= 0.5]
    likely = likely or [column for column in others if shares[column]] or headed[:1]
    likely = likely or (listing.used if len(listing.used) == 1 and grid.separator else [])
    if not likely:
        remedy = "Give --by COLUMN." if grid.height > 1 else "The orders need a header, and then a row each."
        raise Unrecognised(f"{grid.where}: no column names products of {known_products.where}. {remedy}")
    is_tables_own = labels.key(listing.headings[likely[0]]) == labels.key(known_products.heading) != ""
    if not listing.ledger.is_former and not is_tables_own:
        likely += [
            c for c in listing.used if c not in likely and _lists_the_labels(listing, c, known_products)
        ]
    if len({tuple(map(known_products.find, listing.sample(column))) for column in likely}) > 1:
        raise InputError(
            f"{grid.where}: columns {listing.titles(likely)} could each be the product. Give --by."
        )
    if likely[0] not in headed and len(listing.used) > 1:
        grid.notice(
            f"column {listing.title(likely[0])} was read as the product. If that is wrong, give --by."
        )
    return likely[0]


def _lists_the_labels(listing: Listing, column: int, known_products: Products) -> bool:
    """Whether a column names each of the table's labels once. The table may then be between the orders."""
    heading = listing.headings[column]
    if len(listing.rows) != len(known_products.names) or known_products.covers_others:
        return False
    if (
        planning_words.run(heading)
        or planning_words.due(heading)
        or vocabulary.mentions(heading, vocabulary.AMOUNT)
    ):
        return False
    return set(map(known_products.find, listing.texts(column))) == set(range(len(listing.rows)))


def _header(listing: Listing, column: int, known_products: Products) -> int | None:
    """The header, now that the products show where the orders begin. No order is taken for it in silence."""
    grid = listing.grid
    title = listing.headings[column]
    if vocabulary.is_only(title, _HEADING) and known_products.find(title) is None:
        return listing.header
    first = next(
        (at for at, row in enumerate(grid.head) if known_products.find(row[column]) is not None), None
    )
    above = [at for at, row in enumerate(grid.head[:first]) if row[column]]
    headed = [at for at in above if vocabulary.is_only(grid.head[at][column], _HEADING)]
    if headed:
        return headed[0]
    if listing.header not in above:
        return None
    titles = listing.headings
    if sum(
        vocabulary.mentions(title, vocabulary.PRODUCT | vocabulary.JOB | vocabulary.AMOUNT)
        for title in titles
        if not any(map(str.isdigit, title))
    ):
        return listing.header
    if (
        any(char.isdigit() for char in "".join(titles))
        or cells.is_unknown(title)
        or known_products.resembles(title)
    ):
        return None
    grid.notice(f"{grid.line(listing.header)} was read as the header, since {quoted(title)} is no product.")
    return listing.header


def _is_list(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | bytes)


def _plain(cell: Any) -> Any:
    """A cell as a JSON value, with every kind of missing value as an empty one."""
    cell = frames.plain_cell(cell)
    return cell if isinstance(cell, str | int | float) else str(cell)
