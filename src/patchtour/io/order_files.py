"""Reading a list of orders together with the files that give their changeovers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from patchtour.io.documents import Document
from patchtour.io.jobs import catalogue as catalogues
from patchtour.io.jobs import orders as order_lists
from patchtour.io.jobs.orders import Orders, Products
from patchtour.io.layout.table import LocatedTable
from patchtour.io.matrix import rule_list
from patchtour.io.messages import quoted
from patchtour.io.options import Options, as_list
from patchtour.io.problems import rules as by_rules
from patchtour.io.problems.products import ProductTable, from_table
from patchtour.model import InputError
from patchtour.model.errors import suggestion
from patchtour.model.rules import Rule, rules_for_any_change

_CATALOGUE = frozenset(
    ["catalogue", "catalog", "products", "product", "items", "articles", "master", "artikel", "produkte"]
)
_PLAN = frozenset(["plan"])
"""In a workbook that patchtour wrote, the sheet that has the orders."""


@dataclass(eq=False)
class OrdersByTable:
    """Orders whose products are those of a table, or of a catalogue that gives their families in it."""

    orders: Orders
    families: list[int | None] | None = None

    @staticmethod
    def read(
        known: Products,
        document: Document,
        jobs: Any,
        sheet: tuple[Any, str],
        options: Options,
        prefer: frozenset[str] = frozenset(),
    ) -> "OrdersByTable":
        """`jobs` is a file or some columns, and `sheet` is a choice of sheet with the name of its option."""
        catalogue = families = None
        if options.catalogue is not None:
            source = document.or_other(options.catalogue)
            read = partial(catalogues.of_families, families=known)
            if (found := source.read(read, None, "a file of its own", "a catalogue", _CATALOGUE)) is not None:
                catalogue, families, column = found
                document.notices += catalogue.listing.grid.notices
            else:
                source.ledgers.popitem()  # It may still hold speeds or setup times, which are read later.
        products = known if catalogue is None else catalogue.products
        if isinstance(jobs, dict):
            options.refuse("orders that are not in a file", "jobs_sheet")
            orders = order_lists.in_memory(jobs, products, options)
            document.take("jobs", orders.listing.grid, "orders")
        else:
            source = document.or_other(jobs)
            is_ours = source.is_workbook and source.book.names[:2] == ["Plan", "Summary"]
            orders = source.read(
                lambda grid: order_lists.in_grid(grid, products, options),
                *sheet,
                "orders",
                prefer=_PLAN if is_ours else prefer,
            )
        if catalogue is not None and families is not None:
            wanted = [
                *set(orders.products.tolist()),
                *(products.find(str(name)) for name in (options.now, options.first) if name),
            ]
            for product in sorted(
                product for product in wanted if product is not None and families[product] is None
            ):
                name = catalogue.listing.texts(column)[product]
                raise InputError(
                    f"{catalogue.listing.place(product, column)}: {quoted(name)} is not a family of "
                    f"{known.where}." + suggestion(name, known.names)
                )
        return OrdersByTable(orders, families)

    def table(self, located: LocatedTable, options: Options, on_lines: Sequence[str]) -> ProductTable:
        return from_table(located, self.orders, options, on_lines, self.families)


def orders_by_rules(
    document: Document, options: Options, on_lines: Sequence[str], prefer: frozenset[str] = frozenset()
) -> tuple[Orders, ProductTable]:
    """The orders in the document, and the changeovers that --rules or --attributes give them."""
    rules: list[Rule]
    if options.rules is None:
        rules, unit, notices = (
            rules_for_any_change(list(map(str, as_list(options.attributes))), "--attributes"),
            None,
            list[str](),
        )
    else:
        options.refuse("--rules, which name the attributes themselves", "attributes")
        rules, unit, notices = document.or_other(options.rules).read(
            lambda grid: rule_list.rules(grid, options), None, "a file of its own", "rules"
        )
    catalogue = None
    if options.catalogue is not None:
        catalogue = document.or_other(options.catalogue).read(
            lambda grid: by_rules.catalogue_in(grid, rules),
            None,
            "a file of its own",
            "a catalogue",
            prefer=_CATALOGUE,
        )
        notices += catalogue.listing.grid.notices
    orders = document.read(
        lambda grid: by_rules.orders_in(grid, rules, catalogue, options),
        options.sheet,
        "--sheet",
        "orders",
        prefer,
    )
    table = by_rules.from_rules(rules, orders, catalogue, options, on_lines)
    table.notices[:0], table.source = notices, {"unit": unit}
    return orders, table
