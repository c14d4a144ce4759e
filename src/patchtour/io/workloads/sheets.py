"""Which sheet of a workbook holds the changeovers, the rules, the lines, and what it says of the products."""

from collections.abc import Callable

import numpy as np

from patchtour.io.cells.grid import Grid
from patchtour.io.documents import Document
from patchtour.io.jobs.orders import Orders
from patchtour.io.layout import corner_search, header_row, labels, planning_words, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.matrix import rule_list
from patchtour.io.messages import quoted, some
from patchtour.io.options import Options
from patchtour.io.workloads import lines as line_lists
from patchtour.io.workloads import runs, speeds
from patchtour.io.workloads.columns import ColumnRoles
from patchtour.io.workloads.lines import LineList
from patchtour.io.workloads.speeds import Speeds
from patchtour.model import InputError

PRODUCTS = vocabulary.PRODUCT | frozenset("catalogue catalog items articles master produkte skus".split())


def _having(document: Document, test: Callable[[Grid], object]) -> list[str]:
    return [name for name in document.unread if (grid := document.grid(name)) is not None and test(grid)]


def rules_sheets(document: Document) -> list[str]:
    return _having(document, lambda grid: rule_list.header(grid) is not None)


def changeover_sheets(document: Document) -> list[str]:
    """Those that are named so and look so; or else those that are named so; or else those that look so."""

    def looks_so(grid: Grid) -> bool:
        is_list = any(
            {"from", "to"} <= set(map(vocabulary.direction, row)) and not any(map(planning_words.due, row))
            for row in grid.head[:12]
        )
        return is_list or (grid.height <= 2 * grid.width + 100 and corner_search.by_words(grid) is not None)

    named = [name for name in document.sheets_named(planning_words.CHANGEOVERS) if document.grid(name)]
    if len(named) == 1:
        return named
    found = _having(document, looks_so)
    return [name for name in found if name in named] or named or found


def lines_sheet(document: Document) -> str | None:
    """The one that is named so, or else has a row for each line and says something of it."""

    def looks_so(grid: Grid) -> bool:
        for row in grid.head[:12]:
            titles = list(filter(None, row))
            if titles and planning_words.line(titles[0]):
                said = any(
                    planning_words.speed(each) or planning_words.on_line(each) or planning_words.able(each)
                    for each in titles[1:]
                )
                return (said or len(titles) == 1) and not any(
                    planning_words.due(each) or vocabulary.is_only(each, vocabulary.JOB) for each in titles
                )
        return False

    others = frozenset("production data list master info table details and the speeds speed our".split())
    named = [
        name
        for name in document.sheets_named(planning_words.EQUIPMENT)
        if vocabulary.is_only(name, planning_words.EQUIPMENT | others) and document.grid(name)
    ]
    found = named or _having(document, looks_so)
    if len(found) > 1:
        raise InputError(
            f"{document.where} has lines on each of the sheets {some(list(map(quoted, found)))}. Choose one "
            "with --lines-sheet."
        )
    return found[0] if found else None


def lines_of(document: Document, options: Options) -> tuple[Listing, int] | None:
    if isinstance(options.lines, int):
        options.refuse("a number of lines", "lines_sheet")
        return None
    source = document if options.lines is None else document.or_other(options.lines)
    sheet = options.lines_sheet
    if sheet is None and source.is_workbook and (source is document or len(source.book.visible) > 1):
        sheet = lines_sheet(source)
    if sheet is None and options.lines is None:
        return None
    return source.read(line_lists.listing_of, sheet, "--lines-sheet", "lines")


def product_speeds(document: Document, orders: Orders, lines: LineList, options: Options) -> Speeds | None:
    """By order, from a sheet with a row for each product: in one column, or in a column for each line."""
    for name in document.book.visible if document.is_workbook and orders.product_column is not None else ():
        grid = document.grid(name)
        if grid is None or (
            grid.where in (orders.where, orders.known.where, lines.where)
            and not vocabulary.mentions(name, PRODUCTS)
        ):
            continue
        listing = Listing(grid, header_row.likeliest_among_text(grid, lines.names))
        named = [
            c
            for c in listing.used
            if 2 * orders.known.best_index(sample := listing.sample(c))[0] > len(sample)
        ]
        if not named or grid.where == orders.where:
            continue
        products = list(map(orders.known.find, listing.texts(named[0])))
        listing.rows = listing.rows[[product is not None for product in products]]
        roles = ColumnRoles(listing, options)
        roles.claim("the product", named[0])
        by_line = runs.line_columns(roles, lines)
        found = (
            speeds.in_columns(roles, runs.by_line(roles, by_line, lines), name)
            if by_line
            else speeds.in_a_column(roles, may_be_blank=True)
        )
        if found is not None:
            rows = _rows(listing, named[0], [product for product in products if product is not None], orders)
            roles.explain("the products' speeds")
            document.notices += grid.notices
            document.read(lambda _: None, name, "", "")
            return found._replace(values=found.values[rows])
    return None


def _rows(listing: Listing, column: int, products: list[int], orders: Orders) -> list[int]:
    if twice := labels.repeated(list(map(str, products))):
        raise InputError(
            f"{listing.place(twice[1], column)}: this product already has a row. Each needs just one."
        )
    row_of = np.full(len(orders.known.names), -1)
    row_of[products] = range(len(products))
    if (missing := row_of[orders.products] < 0).any():
        name = orders.known.names[orders.products[missing.argmax()]]
        raise InputError(f"{listing.grid.where} has no speed for {quoted(name)}.")
    return list(row_of[orders.products].tolist())


def advice(document: Document) -> str:
    """How to give what a sheet that was not read seems to hold."""
    cures = {
        "shifts shift calendar hours schichten": "Give working hours with --shifts.",
        "holidays closures feiertage": "Give days off with --closed.",
        "precedences precedence dependencies": "Give precedences in a column After.",
        "eligibility capabilities compatibility": "Give each line's products in a column of the lines.",
    }
    return "".join(
        f" {cure}" for words, cure in cures.items() if document.sheets_named(frozenset(words.split()))
    )
