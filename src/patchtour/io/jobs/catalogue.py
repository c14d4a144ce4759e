"""A catalogue: a row for each product, with its attributes or its family."""

from collections.abc import Sequence

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.jobs.orders import Products
from patchtour.io.layout import header_row, labels, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import Unrecognised, quoted
from patchtour.model import InputError

_NAMING = vocabulary.PRODUCT - {"family", "type"} | vocabulary.NAME | {"code"}


class Catalogue:
    """`describes` are the columns that must not be taken for the products' names."""

    def __init__(self, listing: Listing, describes: Sequence[int]) -> None:
        self.listing, grid = listing, listing.grid
        free = [column for column in listing.used if column not in describes] or listing.used[:1]
        headed = [column for column in free if vocabulary.is_only(listing.headings[column], _NAMING)]
        distinct = [column for column in headed or free if not labels.repeated(listing.sample(column))]
        column = (distinct or headed or free)[0]
        named = grid.scan_column(column).kinds[listing.rows] != cells.BLANK
        described = np.any(
            [grid.scan_column(c).kinds[listing.rows] != cells.BLANK for c in describes or free], axis=0
        )
        listing.keep(named & described, column, lambda row: any(row[c] for c in describes))
        listing.refuse_faults(column)
        listing.claim("the product", column)
        self.column = column
        names = grid.displayed(column, listing.rows)
        if "" in names:
            raise InputError(
                f"{listing.place(names.index(''), column)} is empty, but each row needs a product."
            )
        if twice := labels.repeated(names):
            raise InputError(
                f"{listing.place(twice[1], column)}: {quoted(names[twice[1]])} is already in "
                f"{grid.line(listing.rows[twice[0]])}. Each product needs one row."
            )
        listing.claim("another code of the product", *(c for c in distinct[1:4] if c in headed))
        listing.ledger.summary = f"{len(names):,} product{'' if len(names) == 1 else 's'}"
        listing.account()
        self.products = Products(grid.where, names, [listing.texts(c) for c in distinct[1:4] if c in headed])


def of_families(grid: Grid, families: Products) -> tuple[Catalogue, list[int | None], int] | None:
    """For a table between families: the catalogue, each product's row of the table, and the family column.

    It is None if the table is between the catalogue's products themselves.
    """
    listing = Listing(grid, header_row.likeliest_among_text(grid))
    shares = {
        c: families.best_index(sample)[0] / len(sample) for c in listing.used if (sample := listing.sample(c))
    }
    likely = [column for column, share in shares.items() if share >= 0.5 and share == max(shares.values())]
    if not likely or len(listing.used) < 2:
        raise Unrecognised(
            f"{grid.where} needs a column of products, and one of their families in {families.where}."
        )
    if len({tuple(map(families.find, listing.sample(column))) for column in likely}) > 1:
        raise InputError(
            f"{grid.where}: columns {listing.titles(likely)} could each be the family. Keep only one."
        )
    others = [column for column in listing.used if column != likely[-1]]
    could_be_products = [
        c for c in others if vocabulary.is_only(listing.headings[c], _NAMING) or not listing.holds_numbers(c)
    ]
    is_named_so = vocabulary.is_only(listing.headings[likely[-1]], _NAMING) and likely[-1] == listing.used[0]
    if not could_be_products or (
        is_named_so and not any(vocabulary.is_only(listing.headings[c], _NAMING) for c in others)
    ):
        return None
    listing.claim("its family", likely[-1], by_values=True)
    catalogue = Catalogue(listing, likely[-1:])
    return catalogue, list(map(families.find, listing.texts(likely[-1]))), likely[-1]
