"""The table between products that rules give, from the attributes of the orders or of a catalogue."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from patchtour.io.cells.grid import Grid
from patchtour.io.jobs import orders as order_lists
from patchtour.io.jobs.catalogue import Catalogue
from patchtour.io.jobs.orders import Orders
from patchtour.io.layout import header_row, labels
from patchtour.io.layout.listing import Listing
from patchtour.io.matrix.rule_list import header, values_of
from patchtour.io.messages import Unrecognised, quoted
from patchtour.io.options import Options
from patchtour.io.problems.products import ProductTable
from patchtour.model import InputError
from patchtour.model.rules import Rule, by_attribute, tabulate


def _listing(grid: Grid, rules: Sequence[Rule]) -> tuple[Listing, list[int]]:
    """A list, and those of its columns that the rules name."""
    if header(grid) is not None:
        raise Unrecognised(f"{grid.where} holds rules. The file to solve is the list of jobs.")
    wanted = list({rule.attribute: None for rule in rules})
    listing = Listing(grid, header_row.likeliest_among_text(grid, wanted))
    keys = {labels.key(name) for name in wanted}
    titles = listing.headings
    return listing, [
        c for c in listing.used if keys & {labels.key(titles[c]), labels.key(titles[c].partition("(")[0])}
    ]


def catalogue_in(grid: Grid, rules: Sequence[Rule]) -> Catalogue:
    listing, attributes = _listing(grid, rules)
    if not attributes:
        raise Unrecognised(_unknown(rules, listing))
    return Catalogue(listing, attributes)


def orders_in(grid: Grid, rules: Sequence[Rule], catalogue: Catalogue | None, options: Options) -> Orders:
    listing, attributes = _listing(grid, rules)
    if catalogue is not None:
        return order_lists.in_grid(grid, catalogue.products, options)
    if not attributes:
        raise Unrecognised(
            f"{_unknown(rules, listing)} If the attributes are in a list of products, give --catalogue."
        )
    return order_lists.with_attributes(listing, attributes, options)


def _unknown(rules: Sequence[Rule], listing: Listing) -> str:
    try:
        by_attribute(rules, list(filter(None, listing.headings)))
    except InputError as error:
        return str(error)
    return f"{listing.grid.where} has none of the attributes that the rules name."


def from_rules(
    rules: Sequence[Rule],
    orders: Orders,
    catalogue: Catalogue | None,
    options: Options,
    on_lines: Sequence[str],
) -> ProductTable:
    """An item is an order, or a product of the catalogue that is on a line now. An order's own cell wins."""
    listings = [orders.listing, *([] if catalogue is None else [catalogue.listing])]
    grouped = by_attribute(
        rules, [title for listing in reversed(listings) for title in listing.headings if title]
    )
    extra = [name for name in on_lines if catalogue is not None and orders.known.find(name) is not None]
    products = np.append(
        orders.products, np.array([orders.known.find(name) for name in extra], dtype=np.int64)
    )
    done = {} if catalogue is not None else _done_rows(orders, on_lines)
    extra += done
    columns: dict[str, list[Any]] = {}
    for name in grouped:
        cells = np.full(len(products), "", dtype=object)
        if catalogue is not None and (column := _column(catalogue.listing, name)) is not None:
            cells = np.array(values_of(catalogue.listing, column, options), dtype=object)[products]
            catalogue.listing.claim("an attribute", column)
        if (column := _column(orders.listing, name)) is not None:
            own = np.array(values_of(orders.listing, column, options), dtype=object)
            if (differs := (own != "") & (cells[: len(own)] != "") & (own != cells[: len(own)])).any():
                place_of_one = orders.listing.place(int(differs.argmax()), column)
                orders.listing.grid.notices.append(
                    f"{place_of_one} differs from the catalogue. The order's own value counts."
                )
            cells[: len(own)] = np.where(own == "", cells[: len(own)], own)
            if not orders.listing.is_claimed(column):
                orders.listing.claim("an attribute", column)
        columns[name] = cells.tolist()
        if done and column is not None:
            columns[name] += values_of(orders.listing.of_rows(list(done.values())), column, options)

    def place(name: str, item: int) -> str:
        if catalogue is not None and (column := _column(catalogue.listing, name)) is not None:
            return catalogue.listing.place(int(products[item]), column)
        if item >= len(orders.products):
            return f"{quoted(name)} of {quoted(extra[item - len(orders.products)])}"
        return orders.listing.place(item, _column(orders.listing, name) or 0)

    table = tabulate(columns, grouped, options.combine or "sum", options.blank_attribute, place)
    if options.diagonal == "ignore":
        np.fill_diagonal(table.costs, 0)
    rows = table.product_of_item[: len(orders.products)]

    def row_of(name: str) -> int | None:
        if name in extra:
            return int(table.product_of_item[len(rows) + extra.index(name)])
        return _row_by_orders(
            name,
            orders,
            rows,
            [str(cell) for cell in next(iter(columns.values()))] if len(columns) == 1 else [],
        )

    advice = ""
    if catalogue is None:
        advice = (
            " Only the orders give attributes here. "
            "Add an order of that product whose Status is Done, or list "
            "its attributes in a --catalogue."
        )
    return ProductTable(
        table.costs, rows, row_of, list(table.notices), {}, attributes=table.attributes, advice=advice
    )


def _done_rows(orders: Orders, on_lines: Sequence[str]) -> dict[str, int]:
    """For each product on a line that no open order has, the row of the last done order that is of it."""
    listing = orders.listing
    found: dict[str, int] = {}
    for column in orders.product_column, orders.name_column:
        if column is not None and len(listing.done_rows):
            keys = list(map(labels.key, listing.grid.column(column, listing.done_rows)))
            rows = dict(zip(keys, listing.done_rows.tolist(), strict=True))
            wanted = (
                name for name in on_lines if orders.known.find(name) is None and labels.key(name) in rows
            )
            found |= {name: rows[labels.key(name)] for name in wanted}
    return found


def _column(listing: Listing, name: str) -> int | None:
    keys = [[labels.key(title.partition(cut)[0]) for title in listing.headings] for cut in "\0("]
    for titles, cut in zip(keys, "\0(", strict=True):
        if (count := titles.count(key := labels.key(name.partition(cut)[0]))) > 1 and cut == "\0":
            raise InputError(f"{listing.grid.where} has {count} columns called {quoted(name)}.")
        if count == 1:
            return titles.index(key)
    return None


def _row_by_orders(name: str, orders: Orders, rows: Any, only_attribute: list[str]) -> int | None:
    """Without a catalogue, only the orders tell what a product is like. It may be named by one of them."""
    if (product := orders.known.find(name)) is not None and (orders.products == product).any():
        own = np.unique(rows[orders.products == product])
        if len(own) > 1:
            raise InputError(
                f"--now: the orders for {quoted(name)} differ in their attributes. Name one of them."
            )
        return int(own[0])
    job = labels.LabelIndex(orders.names or ()).find(name)
    if job is None:
        keys = list(map(labels.key, only_attribute))
        job = keys.index(labels.key(name)) if labels.key(name) in keys else None
    return None if job is None else int(rows[job])
