"""A setup time for each order, product or line, as the changeover. It is taken at each change of product."""

from dataclasses import replace

import numpy as np

from patchtour.io.cells.grid import Grid
from patchtour.io.jobs import orders as order_lists
from patchtour.io.jobs.orders import Orders
from patchtour.io.layout import header_row, planning_words, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.standard_headings import SETUP
from patchtour.io.messages import Unrecognised
from patchtour.io.options import Options
from patchtour.io.problems.products import ProductTable
from patchtour.io.workloads.columns import ColumnRoles
from patchtour.io.workloads.lines import LineList
from patchtour.io.workloads.product_sheets import ProductSheets
from patchtour.io.workloads.times import NAMES, TimeReader
from patchtour.model import InputError
from patchtour.model.numbers import MAX_MATRIX_JOBS, Array

_ROLE = "the setup time"


def in_sight(grid: Grid) -> bool:
    return any(planning_words.setup(title) for row in grid.head[:12] for title in row if title)


def orders_in(grid: Grid, options: Options) -> Orders:
    """Orders that have no table to name their products."""
    listing = Listing(grid, header_row.likeliest_among_text(grid))
    about_orders = [
        c
        for c in listing.used
        if vocabulary.mentions(listing.headings[c], vocabulary.JOB | vocabulary.PRODUCT)
    ]
    timed = [
        c
        for c in listing.used
        if planning_words.run(listing.headings[c]) or planning_words.setup(listing.headings[c])
    ]
    if not about_orders and not timed:
        raise Unrecognised(f"{grid.where} lists no orders.")
    numeric = [column for column in listing.used if column in timed or listing.holds_numbers(column)]
    return order_lists.with_attributes(
        listing, [c for c in numeric if c not in about_orders or c in timed], options
    )


def times(roles: ColumnRoles, lines: LineList, products: ProductSheets, clock: TimeReader) -> Array | None:
    """By order and line. Those of the orders win over those of the products, and those over the lines'."""
    shape = len(roles.listing.rows), len(lines.names)
    if (own := _in_column(roles, clock)) is not None:
        return np.broadcast_to(own[:, None], shape)
    if (by_product := products.setup_times(clock)) is not None:
        return np.broadcast_to(by_product, shape)
    if lines.roles is None or (by_row := _in_column(lines.roles, clock)) is None:
        return None
    assert lines.line_of_row is not None
    by_line = np.zeros(len(lines.names))
    by_line[lines.line_of_row] = by_row
    if (differs := by_line[lines.line_of_row] != by_row).any():
        row = lines.roles.listing.grid.place(int(lines.roles.listing.rows[differs.argmax()]))
        raise InputError(
            f"{row}: this line has several setup times. List them on a sheet of products, with a column Line."
        )
    return np.broadcast_to(by_line, shape)


def _in_column(roles: ColumnRoles, clock: TimeReader) -> Array | None:
    if (column := roles.headed(SETUP, _ROLE, planning_words.setup)) is None:
        return None
    found, unit = clock.durations(roles, column, "a setup time", None)
    roles.claim(_ROLE, column, unit=NAMES[unit], values=found)
    return found


def by_product(orders: Orders, on_lines: list[str], options: Options) -> ProductTable:
    """The table in which 1 marks each changeover that takes a setup: any, if the orders have no products."""
    if orders.product_column is None:
        order_lists.name_products(orders, options)
    if orders.product_column is None:
        return ProductTable(np.ones((1, 1)), orders.products, lambda _: 0, [], {})
    known = orders.known
    known.include([name for name in on_lines if known.find(name) is None])
    _refuse_too_many(len(known.names), orders)
    return ProductTable(1 - np.eye(len(known.names)), orders.products, known.find, [], {})


def tables(changes: ProductTable, setups: Array, orders: Orders, unit: str) -> list[ProductTable]:
    """For each line: wherever `changes` has a cost, the setup time of the order that follows."""
    kinds, rows = np.unique(np.column_stack([changes.rows, setups]), axis=0, return_inverse=True)
    _refuse_too_many(len(kinds), orders)
    # The rows of `changes` come first, for a product that is on a line. No order has one of them.
    first = len(changes.costs)
    own_rows = np.append(np.arange(first), kinds[:, 0].astype(np.int64))
    is_changed = changes.costs[np.ix_(own_rows, own_rows)] > 0
    source = changes.source | {"unit": unit}
    by_setups: dict[bytes, ProductTable] = {}
    for into in kinds[:, 1:].T:
        if into.tobytes() not in by_setups:
            costs = is_changed * np.append(np.zeros(first), into)
            by_setups[into.tobytes()] = replace(
                changes, costs=costs, rows=first + rows.ravel(), source=source, attributes=()
            )
    return [by_setups[into.tobytes()] for into in kinds[:, 1:].T]


def _refuse_too_many(count: int, orders: Orders) -> None:
    if 2 * count > MAX_MATRIX_JOBS:
        raise InputError(
            f"{orders.where} has {count:,} different products and setup times; the limit is "
            f"{MAX_MATRIX_JOBS // 2:,}."
        )
