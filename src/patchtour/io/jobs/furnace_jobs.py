"""Lists of furnace jobs."""

import re

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.jobs import statuses
from patchtour.io.layout import header_row, name_columns, units, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.messages import NoSchedule, Unrecognised
from patchtour.io.options import Options, as_list
from patchtour.io.sources.sheet import GAP, Sheet
from patchtour.model import InputError

_FEW_ROWS = 10
_ADVICE = "Give --columns START,END or --columns JOB,START,END."


def by_headings(grid: Grid, options: Options) -> LocatedTable | None:
    """The jobs under headings that speak of a start and an end, if there are such."""
    found: list[tuple[Listing, list[int], list[int]]] = []
    for row, typed in enumerate(grid.head):
        if found and all(cells.is_number(typed[side[0]]) for side in found[-1][1:]):
            break
        titles = header_row.titles(grid, row)
        starts, ends = _best(titles, vocabulary.START, "from"), _best(titles, vocabulary.END, "to")
        if starts and ends:
            listing = Listing(grid, row)
            starts, ends = ([c for c in side if listing.holds_numbers(c)] or side for side in (starts, ends))
            found.append((listing, starts, ends))
    if not found:
        return _by_rows(grid, options)
    # A title may speak of a start and an end too, but it is further from the numbers.
    listing, starts, ends = found[-1]
    for side, columns in ("start", starts), ("end", ends):
        if len(columns) > 1:
            raise InputError(
                f"{grid.where}: columns {listing.titles(columns)} could each be the {side} temperature. "
                + _ADVICE
            )
    return jobs(listing, [*starts, *ends], options)


def with_times(grid: Grid, options: Options, *, is_meant: bool) -> LocatedTable:
    """The jobs of a schedule. There a start and an end may be times, unless a furnace `is_meant`."""
    if options.columns is not None:
        listing = Listing.of(grid, wanted := as_list(options.columns))
        return jobs(listing, [listing.find(name, "--columns") for name in wanted], options)
    is_thermal = any(
        vocabulary.mentions(title, vocabulary.TEMPERATURE - {"t"}) for row in grid.head[:12] for title in row
    )
    if (is_meant or is_thermal) and (found := by_headings(grid, options)):
        return found
    if is_meant:
        raise Unrecognised(f"{grid.where}: cannot tell the start and end temperatures. {_ADVICE}")
    raise NoSchedule(
        f"{grid.where}: the orders need their changeovers. Give --changeovers FILE or --rules FILE, put them "
        'on a sheet named "Changeovers", or add a column "Setup time (min)". '
        "For furnace jobs, give --heating "
        "and --cooling."
    )


def _by_rows(grid: Grid, options: Options) -> LocatedTable | None:
    """The jobs of a table that has a column for each, and a row of starts and one of ends."""
    if grid.height > _FEW_ROWS or grid.width < 3:
        return None
    titles = [grid.first_cell(row) for row in range(grid.height)]
    sides = _best(titles, vocabulary.START, "from"), _best(titles, vocabulary.END, "to")
    if [len(side) for side in sides] != [1, 1]:
        return None
    rows = [row for row in map(grid.row, range(grid.height)) if sum(map(bool, row)) > 1]
    turned = Grid(Sheet(f"{grid.where} (turned on its side)", list(map(GAP.join, zip(*rows, strict=True)))))
    turned.notices += grid.notices
    turned.sheet.ledger = grid.sheet.ledger
    turned.decimal, listing = grid.decimal, Listing(turned, 0)
    if not all(titles[row] in listing.headings for (row,) in sides):
        return None
    return jobs(listing, [listing.headings.index(titles[row]) for (row,) in sides], options)


def by_position(grid: Grid, options: Options) -> LocatedTable:
    """The jobs of a table that is known to hold them, in its only two columns of numbers."""
    listing = Listing.of(grid)
    numeric = [column for column in listing.used if listing.holds_numbers(column)]
    if (
        len(numeric) == 3
        and name_columns.name_column(listing, numeric[1:]) == numeric[0]
        and listing.header is not None
    ):
        numeric = numeric[1:]
    if len(numeric) != 2:
        raise Unrecognised(
            f"{grid.where}: cannot tell the start and end temperatures among columns "
            f"{listing.titles(listing.used)}. {_ADVICE}"
        )
    return jobs(listing, numeric, options)


def jobs(listing: Listing, columns: list[int], options: Options) -> LocatedTable:
    """`columns` are the start and the end, after the name if that is known."""
    if len(columns) not in (2, 3):
        raise InputError(f"--columns names {len(columns)} columns, which does not fit a furnace. {_ADVICE}")
    grid, (*named, start, end) = listing.grid, columns
    name = named[0] if named else name_columns.name_column(listing, columns)
    listing.keep_records([start, end], name)
    statuses.set_aside_done(listing, options)
    refuse_too_many(len(listing.rows), grid.where, matrix=False)
    titles = [listing.headings[column].lower().partition("(°")[0].strip() for column in (start, end)]
    if not options.columns and titles not in (["start", "end"], ["start temperature", "end temperature"]):
        grid.notice(
            f"column {listing.title(start)} was read as the start temperature and {listing.title(end)} "
            "as the end. If that is wrong, give --columns START,END."
        )
    block = units.block(listing, [start, end], units.TEMPERATURES)
    block.refuse(block.times(), f"is a time, not a temperature. {_ADVICE}")
    values = listing.numbers(block, options)
    listing.claim(
        "the start temperature", start, unit=block.unit, values=values[:, 0], by_option=bool(options.columns)
    )
    listing.claim(
        "the end temperature", end, unit=block.unit, values=values[:, 1], by_option=bool(options.columns)
    )
    if not options.given("columns", "kind") and all(
        re.fullmatch(r"20\d\d[01]\d[0-3]\d", cell) for cell in listing.sample(start)
    ):
        raise InputError(
            f"{grid.where}: columns {listing.titles([start, end])} hold dates, not temperatures."
        )
    names, source = name_columns.job_names(listing, name), listing.source()
    return LocatedTable(
        "furnace", grid.where, values, names, grid.notices, source, listing=listing, name_column=name
    )


def _best(titles: list[str], side: frozenset[str], direction: str) -> list[int]:
    merits = [_merit(title, side, direction) for title in titles]
    best = max(merits)
    return [column for column, merit in enumerate(merits) if merit == best > 0]


def _merit(title: str, side: frozenset[str], direction: str) -> int:
    """How surely a heading names this end's temperature; 0 if it does not."""
    words = vocabulary.words(title)
    if "in" in words[1:-1] or (words[:1] == ["in"] and "°" in words[1:2]):  # As in "End in °C".
        words = [
            word for at, word in enumerate(words) if word != "in" or {*words[:at]} <= vocabulary.TEMPERATURE
        ]
    found = set(words)
    thermal = not found.isdisjoint(vocabulary.TEMPERATURE)
    other = (vocabulary.START | vocabulary.END) - side
    if found & other or (found & (vocabulary.CALENDAR | vocabulary.AMOUNT) and not thermal):
        return 0
    if found & side:
        return 5 if thermal else 3 if found <= side else 1
    if vocabulary.direction(title) == direction and found.isdisjoint({"a", "i", "j"}):
        return 4 if thermal else 2 if len(found) == 1 else 0
    return 0
