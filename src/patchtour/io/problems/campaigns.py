"""Orders against a changeover table: each order is a job, and changes over as its product does."""

from typing import Any

import numpy as np

from patchtour.io.jobs.orders import Orders, Products
from patchtour.io.layout.table import LocatedTable
from patchtour.io.matrix import blanks
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.io.problems import building
from patchtour.model import InputError
from patchtour.model.numbers import Array


def combine(
    table: LocatedTable, known_products: Products, orders: Orders, options: Options
) -> tuple[LocatedTable, dict[str, Any]]:
    """The orders as a draft, and the arguments that say how it begins and ends."""
    products = orders.products
    jobs = LocatedTable(
        "changeovers", orders.where, products, orders.names, table.notices, table.source | orders.source
    )
    jobs.notices += orders.notices
    route, on_line = _route(jobs, known_products, options)
    needed = np.zeros(table.values.shape, dtype=bool)
    needed[
        np.ix_(np.unique(products if on_line is None else np.r_[products, on_line]), np.unique(products))
    ] = True
    costs = np.array(blanks.filled(table, options.blank, needed))
    np.fill_diagonal(
        costs, _same_product(table, costs, np.bincount(products, minlength=len(costs)) > 1, options)
    )
    jobs.values = costs[np.ix_(products, products)]
    np.fill_diagonal(jobs.values, 0)
    if on_line is not None:
        route["initial"] = costs[on_line, products]
        jobs.source["on_line"] = known_products.names[on_line]
        jobs.notices.append(
            f"--first: {quoted(known_products.names[on_line])} has no order, so it is on the line now. "
            "The changeover from it is counted, and none back to it."
        )
    return jobs, route


def _route(
    jobs: LocatedTable, known_products: Products, options: Options
) -> tuple[dict[str, Any], int | None]:
    """The pinned orders, named themselves or by product; and the product on the line, if it has no order."""
    route: dict[str, Any] = {}
    by_product = {}
    for end in options.given("first", "last"):
        product = known_products.find(str(getattr(options, end)).strip())
        if product is None or building.named(jobs, getattr(options, end)) is not None:
            route[end] = building.pinned(jobs, options, end, known_products.names)
        else:
            by_product[end] = product
    for end, product in by_product.items():
        own = np.flatnonzero(jobs.values == product).tolist()
        if not own and end == "last":
            raise InputError(
                f"--last: {jobs.where} has no order for {quoted(known_products.names[product])}."
            )
        free = [job for job in own if job not in route.values()] or own
        route[end] = free[0 if end == "first" else -1] if own else None
        if own:
            jobs.notices.append(f"--{end} names a product, so its order {jobs.label(route[end])} runs {end}.")
    return route, by_product.get("first") if route.get("first", 0) is None else None


def _same_product(table: LocatedTable, costs: Array, repeated: Array, options: Options) -> Array:
    """The cost between two orders of each product: the diagonal where it is a real cost, and else nothing."""
    diagonal = costs.diagonal().astype(np.float64)
    stated = np.isfinite(diagonal) & (diagonal != 0)
    if options.diagonal is not None:
        return np.where(stated & (options.diagonal == "charge"), costs.diagonal(), 0)
    others = costs[~np.eye(len(costs), dtype=bool)].astype(np.float64)
    others = np.sort(others[np.isfinite(others) & (others > 0)])
    # A large number for "never" off the diagonal must not make a placeholder on it look ordinary.
    ordinary = others[others <= 20 * others[len(others) // 4]].max() if len(others) else 0
    real = stated & (diagonal > 0) & (diagonal < ordinary)
    for marked, reading, other in (
        (real, "charged", "ignore"),
        (stated & ~real, "taken for a placeholder, so there is no changeover", "charge"),
    ):
        if (marked & repeated).any():
            product = int((marked & repeated).argmax())
            table.notices.append(
                f"{table.where}: the diagonal, such as {diagonal[product]:.15g} for {table.label(product)}, "
                f"is {reading} between two orders of one product. If that is wrong, give --diagonal {other}."
            )
    return np.where(real, costs.diagonal(), 0)
