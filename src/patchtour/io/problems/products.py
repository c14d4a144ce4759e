"""Orders together with the changeovers between their products, from a table or from rules."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from patchtour.io.jobs.orders import Orders
from patchtour.io.layout.table import LocatedTable
from patchtour.io.matrix import blanks
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.io.problems import building
from patchtour.model import Changeovers, InputError, containers
from patchtour.model.errors import suggestion
from patchtour.model.numbers import MAX_MATRIX_JOBS, Array, Ints, distinct
from patchtour.model.rules import Attribute

_MOST_COMPARED = 100
_MOST_SPARES = 400


@dataclass(eq=False)
class ProductTable:
    """The changeovers that some orders need. The diagonal is the cost between two orders of one product."""

    costs: Array
    rows: Ints
    """Each order's row."""
    row_of: Callable[[str], int | None]
    """The row of a product that may be on the line, by name."""
    notices: list[str]
    source: dict[str, Any]
    initial: Array | None = None
    attributes: tuple[Attribute, ...] = field(default=())
    advice: str = ""
    """How to give a product that the table lacks, if it is more than a matter of spelling."""

    def refusal(self, place: str, product: str, orders: Orders) -> InputError:
        """For a product on a line that the table lacks."""
        hint = self.advice or suggestion(product, orders.known.names[:MAX_MATRIX_JOBS])
        return InputError(f"{place}: {orders.known.where} has no product {quoted(product)}.{hint}")


def from_table(
    table: LocatedTable,
    orders: Orders,
    options: Options,
    on_lines: Sequence[str],
    families: Sequence[int | None] | None = None,
    used: Array | None = None,
) -> ProductTable:
    """Only the products that are ordered, or may be on a line now, need their cells filled.

    With `families`, the table is between those, and that list gives each known product's. `used` marks the
    orders that can meet on this line.
    """
    known = orders.known
    if families is None and known.covers_others:
        ordered = {known.names[product] for product in np.unique(orders.products).tolist()}
        for name in [*on_lines, *known.names[: min(len(table.values), _MOST_COMPARED)]]:
            product = known.find(name)
            if product is None or known.names[product] not in ordered:
                # Only a product that the wildcards alone cover can be what a row of the list was meant for.
                rivals = known.names if product is None else known.names[len(table.values) :] or ordered
                if (hint := suggestion(name, list(rivals)[:_MOST_COMPARED], 0.8)) or product is None:
                    what = "is covered only by wildcards" if product is None else "has no order"
                    table.notices.append(f"{table.where}: {quoted(name)} {what}.{hint}")
        known.include([name for name in on_lines if known.find(name) is None])
        table = _widened(table, known.names)
    present = [row for name in on_lines if (row := known.find(name)) is not None]
    spares = _spares(table, len(known.names), families) if options.keeps_spares else []
    products, rows = np.unique(
        np.append(orders.products, np.array(present + spares, dtype=np.int64)), return_inverse=True
    )
    counts = np.bincount(rows[: len(orders.products)], used, len(products))
    lines = products if families is None else np.array([families[product] for product in products])
    needed = np.zeros(table.values.shape, dtype=bool)
    needed[np.ix_(lines[(counts > 0) | np.isin(products, present)], lines[counts > 0])] = True
    costs = np.array(blanks.filled(table, options.blank, needed))
    repeated = np.bincount(lines, counts if families is None else counts > 0, len(costs)) > 1
    _refuse_faulty_diagonal(table, repeated, options)
    np.fill_diagonal(
        costs,
        _same_product(
            table,
            costs,
            repeated,
            options,
            "orders of one product" if families is None else "products of one family",
        ),
    )
    if len(products) > MAX_MATRIX_JOBS:
        raise InputError(f"{orders.where} has {len(products):,} products; the limit is {MAX_MATRIX_JOBS:,}.")
    costs = costs[np.ix_(lines, lines)]
    if families is not None and options.diagonal != "charge":
        np.fill_diagonal(costs, 0)
    row_of: dict[int | None, int] = dict(zip(products.tolist(), range(len(products)), strict=True))
    initial = None if table.initial is None else table.initial[lines]
    return ProductTable(
        costs,
        rows[: len(orders.products)],
        lambda name: row_of.get(known.find(name)),
        table.notices,
        table.source | {"table_rows": tuple(known.names[product] for product in products.tolist())},
        initial,
    )


def _spares(table: LocatedTable, count: int, families: Sequence[int | None] | None) -> list[int]:
    """The products whose every changeover is known, if they are few enough to be listed."""
    if count > _MOST_SPARES:
        return []
    is_blank = (table.values != table.values) & ~np.eye(len(table.values), dtype=bool)
    is_whole = ~is_blank.any(axis=0) & ~is_blank.any(axis=1)
    rows = range(count) if families is None else families
    return [product for product, row in enumerate(rows) if row is not None and is_whole[row]]


def _widened(table: LocatedTable, names: list[str]) -> LocatedTable:
    """A list's table, with the products that only its wildcards cover."""
    assert table.wildcards is not None
    if len(names) > MAX_MATRIX_JOBS:
        raise InputError(
            f"{table.where} would cover {len(names):,} products; the limit is {MAX_MATRIX_JOBS:,}."
        )
    costs = containers.from_list(len(names), *table.wildcards, np.nan)
    return replace(table, values=costs, names=list(names))


def _refuse_faulty_diagonal(table: LocatedTable, repeated: Array, options: Options) -> None:
    for row, fault in table.faulty_diagonal.items():
        # A whole diagonal of errors is a way to say that it is not used.
        unused = len(table.faulty_diagonal) == len(repeated) and "never calculated" not in fault
        if repeated[row] and options.diagonal != "ignore" and not unused:
            raise InputError(f"{fault} Or give --diagonal ignore.")


def changeovers(
    orders: Orders, table: ProductTable, options: Options, now: str | None
) -> tuple[Changeovers, dict[str, Any]]:
    """The problem, and the fields of its `Source`. Notices go to the table's."""
    jobs = LocatedTable("changeovers", orders.where, table.rows, orders.names, table.notices)
    route, first_on_line = _pins(jobs, orders, options)
    source, initial = table.source | orders.source(), table.initial
    if now is not None and first_on_line is not None:
        raise InputError(f"--first: {orders.where} has no order for {quoted(first_on_line)}.")
    if (on_line := now or first_on_line) is not None:
        if (row := table.row_of(on_line)) is None:
            raise table.refusal("--now", on_line, orders)
        initial, product = table.costs[row], orders.known.find(on_line)
        source["on_line"] = on_line if product is None else orders.known.names[product]
        source["on_line_row"] = row
    if first_on_line is not None:
        table.notices.append(
            f"--first: {quoted(source['on_line'])} has no order, so it is on the line now. "
            "The changeover from it is counted, and none back to it."
        )
    problem = building.build(
        jobs, options, costs=table.costs, initial=initial, products=table.rows, diagonal="charge", **route
    )
    assert isinstance(problem, Changeovers)
    problem.attributes = table.attributes
    return problem, source


def _pins(jobs: LocatedTable, orders: Orders, options: Options) -> tuple[dict[str, Any], str | None]:
    """The pinned orders, named themselves or by product; and the first product, if it has no order."""
    route: dict[str, Any] = {}
    by_product = {}
    for end in options.given("first", "last"):
        product = orders.known.find(str(getattr(options, end)).strip())
        if product is None or building.named(jobs, getattr(options, end)) is not None:
            route[end] = building.pinned(jobs, options, end, orders.known.names[:MAX_MATRIX_JOBS])
        else:
            by_product[end] = product
    for end, product in by_product.items():
        own = np.flatnonzero(orders.products == product).tolist()
        if not own and end == "last":
            raise InputError(f"--last: {jobs.where} has no order for {quoted(orders.known.names[product])}.")
        free = [job for job in own if job not in route.values()] or own
        route[end] = free[0 if end == "first" else -1] if own else None
        if own:
            jobs.notices.append(f"--{end} names a product, so its order {jobs.label(route[end])} runs {end}.")
    return route, orders.known.names[by_product["first"]] if route.get("first", 0) is None else None


def _same_product(table: LocatedTable, costs: Array, repeated: Array, options: Options, pair: str) -> Array:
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
                f"is {reading} between two {pair}. If that is wrong, give --diagonal {other}."
            )
    return np.where(real, costs.diagonal(), 0)


def free_changeovers(products: Sequence[str] | None, *tables: Changeovers, column: str | None) -> str | None:
    """The warning for orders of several products, between which no changeover costs anything."""
    for table in tables:
        rows = distinct(table._rows(np.arange(len(table))))
        if table._matrix[rows[0], rows].any() or table._matrix[np.ix_(rows, rows)].any():
            return None
    if not tables or max(len(set(products or ())), len(rows)) < 2:
        return None
    return (
        "No changeover between these orders costs anything, so any order of them is as good. "
        f"Check {column or 'the changeovers'}."
    )
