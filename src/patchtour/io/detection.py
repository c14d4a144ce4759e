"""Which kind of table a grid holds. The surest signs are tried first."""

import math

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.jobs import furnace_jobs, shop_operations, shop_times
from patchtour.io.layout import blocks, corner_search, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.table import LocatedTable
from patchtour.io.matrix import pair_list, points, square_table
from patchtour.io.matrix.unlabelled import UnlabelledSquare
from patchtour.io.messages import Unrecognised, quoted, some
from patchtour.io.options import Options, as_list
from patchtour.io.sources import delimited

_SMALL_SHEET = 20_000
"""Cells. A sheet of this size is searched for blocks first, whatever its shape."""
_LARGE_SHEET = 4_000_000
"""Cells. Up to this size it is searched once nothing else has been recognised."""


def locate(grid: Grid, options: Options) -> LocatedTable:
    ledger = grid.sheet.ledger
    grid = Grid(delimited.unwrapped(grid.sheet, cells.is_number))
    grid.sheet.ledger = ledger
    found = _located(grid, options)
    ledger.summary = _summary(found, options)
    return found


def _summary(table: LocatedTable, options: Options) -> str:
    count = f"{len(table.values):,}"
    if table.kind != "changeovers":
        return f"{count} jobs of a {'furnace' if table.kind == 'furnace' else 'flow shop'}"
    names = f" ({some(list(map(quoted, table.names[:3])), len(table.names))})" if table.names else ""
    summary = f"changeovers between {count} products or jobs{names}"
    if len(table.values) < 2 or not 0 <= (example := table.values[0, 1]) < math.inf:
        return summary
    before, after = (1, 0) if options.rows == "to" else (0, 1)
    return f"{summary}, such as {example:.15g} from {table.label(before)} to {table.label(after)}"


def _located(grid: Grid, options: Options) -> LocatedTable:
    if options.columns is not None:
        return _by_columns(grid, options)
    if options.kind == "flowshop":
        listing = shop_times.listing_of(grid)
        found = shop_operations.by_headings(grid, options)
        return found or shop_times.shop(listing, shop_times.time_columns(listing), options)
    if options.kind == "furnace":
        return furnace_jobs.by_headings(grid, options) or furnace_jobs.by_position(grid, options)
    squarish, area = square_table.could_hold(grid), grid.height * grid.width
    may_be_named = options.labels in (None, "both") and options.expected_kind() != "furnace"
    searched = squarish or area <= _SMALL_SHEET
    if may_be_named and searched and (table := blocks.isolated_square(grid)):
        return _by_signs(table, options, squarish=True)
    try:
        return _by_signs(grid, options, squarish=squarish)
    except Unrecognised:
        if may_be_named and not searched and area <= _LARGE_SHEET and (table := blocks.isolated_square(grid)):
            return _by_signs(table, options, squarish=True)
        raise


def _by_signs(grid: Grid, options: Options, *, squarish: bool) -> LocatedTable:
    kind = options.expected_kind()
    if squarish and options.labels in (None, "both") and (found := _by_names(grid, options)):
        return found
    if kind == "furnace":
        return furnace_jobs.by_headings(grid, options) or furnace_jobs.by_position(grid, options)
    found = _by_headings(grid, options) if options.labels is None else None
    found = found or (_by_shape(grid, options) if squarish else None) or pair_list.by_content(grid, options)
    if found is None:
        raise _unrecognised(grid, kind)
    return found


def _by_names(grid: Grid, options: Options) -> LocatedTable | None:
    corner = corner_search.by_words(grid)
    if corner is None and (column := corner_search.trailing_names(grid)) is not None:
        grid = grid.led_by(column)
        corner = corner_search.by_words(grid)
    return None if corner is None else square_table.named(grid, corner, options)


def _by_columns(grid: Grid, options: Options) -> LocatedTable:
    wanted = as_list(options.columns)
    listing = Listing.of(grid, wanted)
    if listing.header is None and options.kind == "flowshop":
        listing = shop_times.listing_of(grid)
    columns = [listing.find(name, "--columns") for name in wanted]
    by_heading = any(points.axis(str(name)) for name in wanted)
    may_be_points = options.expected_kind() == "changeovers" or (
        by_heading and options.expected_kind() is None
    )
    if may_be_points and (found := points.table(listing, columns, options)):
        return found
    kind = options.expected_kind() or _kind_of_columns(listing, columns)
    reader = {"furnace": furnace_jobs.jobs, "changeovers": pair_list.table, "flowshop": shop_times.shop}[kind]
    return reader(listing, columns, options)


def _kind_of_columns(listing: Listing, columns: list[int]) -> str:
    if len(columns) == 3 and pair_list.are_named(listing, columns):
        return "changeovers"
    if len(columns) not in (2, 3) or shop_times.are_named(listing, columns):
        return "flowshop"
    first = listing.headings[columns[0]]
    named = vocabulary.mentions(first, vocabulary.JOB | vocabulary.NAME | vocabulary.PRODUCT)
    if len(columns) == 3 and listing.holds_numbers(columns[0]) and not named:
        raise Unrecognised(f"{listing.grid.where}: cannot tell what these three columns hold. Give --kind.")
    listing.grid.notice("read as furnace jobs. If these are times on two machines, give --kind flowshop.")
    return "furnace"


def _by_headings(grid: Grid, options: Options) -> LocatedTable | None:
    if not grid.wordy_rows:
        return None
    found = pair_list.by_headings(grid, options) or points.by_headings(grid, options)
    if found or options.kind == "changeovers":
        return found
    found = shop_operations.by_headings(grid, options) or furnace_jobs.by_headings(grid, options)
    if found is None and shop_times.is_shop(listing := shop_times.listing_of(grid)):
        return shop_times.shop(listing, shop_times.time_columns(listing), options)
    return found


def _by_shape(grid: Grid, options: Options) -> LocatedTable | None:
    if options.labels is None and (corner := corner_search.by_numbers(grid)):
        return square_table.named(grid, corner, options)
    return UnlabelledSquare(grid).table(options)


def _unrecognised(grid: Grid, kind: str | None) -> Unrecognised:
    if grid.height > 1 and (grid.widths != grid.widths[-1]).any() and not grid.wordy_rows:
        usual = sorted(grid.widths.tolist())[grid.height // 2]
        row = int((grid.widths != usual).argmax())
        return Unrecognised(f"{grid.place(row)} has {grid.widths[row]} cells, but other rows have {usual}.")
    listing = Listing.of(grid)
    numeric = [column for column in listing.used if listing.holds_numbers(column)]
    has_names = len(numeric) < len(listing.used)
    orders = " If these are orders, give the changeover table first, and them with --jobs." * has_names
    if (
        grid.height > len(grid.head)
        and not any(sum(map(cells.is_number, row)) > 1 for row in grid.head)
        and sum(map(cells.is_number, grid.row(grid.height - 1))) > 1
    ):
        return Unrecognised(
            f"{grid.where} has too many title rows: no table begins within its first {len(grid.head)} rows, "
            "which is the limit. Delete the rows above the table."
        )
    if not numeric:
        return Unrecognised(f"{grid.where} holds no table of numbers.{orders}")
    shape = f"{len(listing.rows):,} rows with numbers in columns {listing.titles(numeric)}"
    if kind == "changeovers":
        return Unrecognised(
            f"{grid.where} has {shape}, but a changeover table is square. If some of these numbers are "
            f"names, give --labels; for a list of pairs, give --columns FROM,TO,COST.{orders}"
        )
    return Unrecognised(
        f"{grid.where} has {shape}, but no changeovers that can be recognised. Give --kind furnace, flowshop "
        f"or changeovers (a square table), and --columns to choose among the columns.{orders}"
    )
