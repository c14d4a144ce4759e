"""A list of orders, each for one of the products of a changeover table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from patchtour.io.cells.grid import Grid
from patchtour.io.layout import labels, name_columns, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.messages import Unrecognised, quoted
from patchtour.io.sources.sheet import Sheet, as_text
from patchtour.model import InputError
from patchtour.model.errors import suggestion
from patchtour.model.numbers import Ints

_HEADING = vocabulary.PRODUCT | vocabulary.REMARK


class Products:
    """The products of a changeover table, by name or by any other code that the table gives them."""

    def __init__(self, table: LocatedTable) -> None:
        self.where = table.where
        self.names = list(table.names or map(str, range(1, len(table.values) + 1)))
        self.indexes = [labels.LabelIndex(names) for names in (self.names, *table.aliases)]

    def find(self, name: str) -> int | None:
        return next((found for index in self.indexes if (found := index.find(name)) is not None), None)

    def resembles(self, name: str) -> bool:
        """Whether this could be a product's name, mistyped."""
        return bool(get_close_matches(labels.key(name), map(labels.key, self.names), n=1, cutoff=0.7))

    def best_index(self, names: Sequence[str]) -> tuple[int, labels.LabelIndex]:
        """How many of the names one kind of code covers at most, and that kind."""
        counts = [sum(index.find(name) is not None for name in names) for index in self.indexes]
        return max(counts), self.indexes[counts.index(max(counts))]


@dataclass(eq=False)
class Orders:
    where: str
    products: Ints
    names: list[str] | None
    notices: list[str]
    source: dict[str, Any]


def as_columns(jobs: Any) -> dict[str, list[Any]]:
    """Plain columns from a DataFrame, a dict of columns or by order, or a list of rows."""
    if hasattr(jobs, "columns") and hasattr(jobs, "iloc"):
        if list(jobs.index) != list(range(len(jobs))) and (
            jobs.index.name or jobs.index.dtype.kind not in "iu"
        ):
            jobs = jobs.reset_index(names=jobs.index.name or "Order", allow_duplicates=True)
        return {str(title): list(map(_plain, column)) for title, column in jobs.items()}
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


def in_memory(columns: dict[str, list[Any]], known_products: Products, by: str | int | None) -> Orders:
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    if len(rows) < 2 or not all(columns):
        raise InputError("jobs is empty, or has a column without a heading.")
    for number, row in enumerate(rows):
        if not any(as_text(cell).strip() for cell in row):
            raise InputError(f"jobs, row {number} is empty.")
    listing = Listing(Grid(Sheet.of_values(rows, "jobs", first=0)), 0)
    return _orders(listing, _product_column(listing, known_products, by), known_products)


def in_grid(grid: Grid, known_products: Products, by: str | int | None) -> Orders:
    if grid.height == 1 and all(known_products.find(cell) is not None for cell in grid.row(0) if cell):
        grid = Grid(Sheet(grid.where, grid.row(0), separator=grid.separator))  # Products typed in one line.
    listing = Listing.of(grid, [] if by is None else [by])
    column = _product_column(listing, known_products, by)
    listing = Listing(grid, _header(listing, column, known_products))
    index = known_products.best_index(listing.sample(column))[1]
    products = listing.texts(column) if len(listing.rows) else []
    refuse_too_many(sum(map(bool, products)), grid.where, matrix=True)
    known = np.array([index.find(name) is not None for name in products], dtype=bool)
    name = name_columns.name_column(listing, [column])
    # Above the first known product, only a row that could not be an order is passed over.
    for at in range(int(known.argmax()) if known.any() else 0):
        known[at] = bool(products[at]) and not vocabulary.is_only(products[at], _HEADING)
    alone = [bool(product) and len(listing.used) == 1 for product in products]
    listing.keep(
        known | np.array(alone, dtype=bool),
        name,
        lambda row: bool(row[column]),
        lambda cell: index.find(cell) is not None,
    )
    return _orders(listing, column, known_products)


def _orders(listing: Listing, column: int, known_products: Products) -> Orders:
    refuse_too_many(len(listing.rows), listing.grid.where, matrix=True)
    wanted = listing.texts(column)
    index = known_products.best_index(wanted)[1]
    found = [index.find(name) for name in wanted]
    if None in found:
        at = found.index(None)
        if not wanted[at]:
            raise InputError(f"{listing.place(at, column)} is empty, but each order needs a product.")
        raise InputError(
            f"{listing.place(at, column)}: {quoted(wanted[at])} is not a product of {known_products.where}."
            + suggestion(wanted[at], known_products.names)
        )
    products = np.array(found, dtype=np.int64)
    named = [known_products.names[product] for product in products]
    names = name_columns.job_names(listing, name_columns.name_column(listing, [column]), named)
    return Orders(
        listing.grid.where, products, names, listing.grid.notices, listing.source() | {"products": named}
    )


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
    likely = likely or [column for column in others if shares[column] >= 0.5]
    likely = likely or [column for column in others if shares[column]] or headed[:1]
    likely = likely or (listing.used if len(listing.used) == 1 and grid.separator else [])
    if not likely:
        raise Unrecognised(
            f"{grid.where}: no column names products of {known_products.where}. Give --by COLUMN."
        )
    if len({tuple(map(known_products.find, listing.sample(column))) for column in likely}) > 1:
        raise InputError(
            f"{grid.where}: columns {listing.titles(likely)} could each be the product. Give --by."
        )
    if likely[0] not in headed and len(listing.used) > 1:
        grid.notice(
            f"column {listing.title(likely[0])} was read as the product. If that is wrong, give --by."
        )
    return likely[0]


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
    if any(char.isdigit() for char in "".join(titles)) or known_products.resembles(title):
        return None
    grid.notice(f"{grid.line(listing.header)} was read as the header, since {quoted(title)} is no product.")
    return listing.header


def _is_list(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | bytes)


def _plain(cell: Any) -> Any:
    """A cell as a JSON value, with every kind of missing value as an empty one."""
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if cell is None or (not isinstance(cell, str) and str(cell) in ("nan", "NaT", "<NA>")):
        return ""
    return cell if isinstance(cell, str | int | float) else str(cell)
