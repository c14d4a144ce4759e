"""Tables of times with a row for each job and a column for each machine, or the other way round."""

import re

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.layout import header_row, labels, name_columns, totals, units, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.model import InputError

_NOT_TIMES = (
    vocabulary.AMOUNT
    | vocabulary.TOTAL
    | vocabulary.REMARK
    | vocabulary.TEMPERATURE - {"t", "temps", "c", "f", "k"}
)
_IDENTITY = vocabulary.JOB | vocabulary.NAME | vocabulary.PRODUCT | vocabulary.REMARK


def listing_of(grid: Grid) -> Listing:
    """Machines may be numbered, and then only the corner tells the header from a job."""
    listing = Listing.of(grid)
    if listing.header is None or not any(map(_is_machine, listing.headings)):
        for row, titles in enumerate(grid.head[: listing.rows[0] + 3 if len(listing.rows) else 0]):
            numbered = [title for title in titles[1:] if title]
            counted = numbered in ([str(k + base) for k in range(len(numbered))] for base in (0, 1))
            corner = not titles[0] or vocabulary.is_only(titles[0], _IDENTITY | vocabulary.MACHINE)
            if len(numbered) > 1 and counted and corner:
                return Listing(grid, row)
    return listing


def is_shop(listing: Listing) -> bool:
    """Whether the headings or the rows' names speak of machines."""
    if listing.header is None:
        return _machines_in_rows(listing)
    above = [cell for row in listing.grid.head[: listing.header + 1] for cell in row]
    captioned = any(
        vocabulary.is_only(cell, vocabulary.MACHINE | vocabulary.JOB) and _is_machine(cell) for cell in above
    )
    named = sum(_is_machine(listing.headings[c]) for c in listing.used if listing.holds_numbers(c))
    corner, *titles = (listing.headings[column] for column in listing.used) if listing.used else [""]
    counted = (
        len(titles) > 2
        and titles == [str(k + 1) for k in range(len(titles))]
        and len(titles) != len(listing.rows)
    )
    numbered = counted and vocabulary.is_only(corner, vocabulary.JOB | vocabulary.NAME)
    return (
        named >= 2 or numbered or (captioned and len(time_columns(listing)) > 1) or _machines_in_rows(listing)
    )


def are_named(listing: Listing, columns: list[int]) -> bool:
    """Whether the columns that the user named are headed as machines."""
    titles = [listing.headings[column] for column in columns]
    return sum(map(_is_machine, titles)) >= 2


def time_columns(listing: Listing) -> list[int]:
    """The columns of numbers, but for those whose headings say that they hold something else."""
    titles = listing.headings
    machines = [column for column in listing.used if _is_machine(titles[column])]
    if machines[:1] == listing.used[:1] and not any(c.isdigit() for c in titles[listing.used[0]]):
        # The corner, as in "Job / Machine".
        machines = machines[not listing.holds_numbers(machines[0]) or _is_caption(titles[machines[0]]) :]
    numeric = [
        column
        for column in listing.used
        if (listing.holds_numbers(column) or (titles[column] and _is_idle(listing, column)))
        and not vocabulary.mentions(titles[column], _NOT_TIMES)
        and not _is_caption(titles[column])
        and (titles[column] or listing.header is None)
    ]
    if sum(vocabulary.mentions(titles[column], vocabulary.MACHINE) for column in machines) >= 2:
        numeric = [column for column in numeric if machines[0] < column < machines[-1]]
    columns = sorted({*machines, *numeric})
    if len(columns) > 2 and len(listing.rows) > 2 and columns[-1] not in machines:
        sample = np.array([listing.grid.scan_column(column).values[listing.rows] for column in columns])
        return columns[:-1] if totals.is_sum(sample[-1], sample[:-1]) else columns
    return columns


def shop(listing: Listing, columns: list[int], options: Options) -> LocatedTable:
    grid, name = listing.grid, None
    if not columns:
        raise InputError(f"{grid.where} has no columns of times. Name the machines with --columns.")
    if len(columns) > 1 and options.columns and _names_jobs(listing, columns[0]):
        name, *columns = columns
    by_machine = options.rows == "machines" or (options.rows is None and _machines_in_rows(listing))
    if name is None:
        first = listing.used[0]
        name = first if by_machine and first not in columns else name_columns.name_column(listing, columns)
    listing.keep_records(columns, name)
    jobs, machines = (len(columns), len(listing.rows)) if by_machine else (len(listing.rows), len(columns))
    refuse_too_many(jobs, grid.where, matrix=machines > 2)
    if not (options.columns or by_machine):
        _refuse_other_units(listing, columns)
    block = units.block(listing, columns, units.TIMES)
    empty = np.isin(block.scan.kinds, (cells.BLANK, cells.DASH))
    block.refuse_covered(empty)
    if options.blank != "zero":
        block.refuse(empty, "is not a time. If the job takes none there, give --blank zero.")
    block.scan.values[empty], block.scan.kinds[empty] = 0, cells.PLAIN
    block.refuse(block.scan.values < 0, "is negative, and a time cannot be.")
    times = listing.numbers(block, options)
    for column, values in zip(columns, times.T, strict=True):
        listing.claim(
            "the time on a machine", column, unit=block.unit, values=values, by_option=bool(options.columns)
        )
    across = [listing.headings[column] for column in columns]
    down = name_columns.job_names(listing, name)
    if by_machine:
        if twice := all(across) and labels.repeated(across):
            raise InputError(f"{grid.where}: two columns are named {quoted(across[twice[0]])}.")
        if options.rows is None:
            grid.notice("each row was read as a machine. If each is a job, give --rows jobs.")
        source = {"machines": tuple(down or ()), "unit": block.unit}
        return LocatedTable(
            "flowshop", grid.where, times.T, across if all(across) else None, grid.notices, source
        )
    _notice_choice(listing, columns, name, options)
    source = listing.source() | {
        "machines": tuple(across) if all(across) else (),
        "unit": units.of_block(listing, block),
    }
    return LocatedTable(
        "flowshop", grid.where, times, down, grid.notices, source if listing.header is not None else {}
    )


def _refuse_other_units(listing: Listing, columns: list[int]) -> None:
    for column in columns:
        stated = re.search(r"[(\[]([^()\[\]]+)[)\]]$", listing.headings[column])
        if stated and header_row.is_unit(stated[1]) and not _is_time(stated[1]):
            raise InputError(
                f"{listing.grid.where}: column {listing.title(column)} is not in a unit of time, so it is no "
                "machine. If this is a flow shop, name its machines with --columns."
            )


def _is_time(unit: str) -> bool:
    word = unit.lower().removeprefix("in ").removesuffix(".")
    return cells.UNIT_NAMED.get(word) in cells.SECONDS or word.endswith(":mm")


def _notice_choice(listing: Listing, columns: list[int], name: int | None, options: Options) -> None:
    unused = [column for column in listing.used if column not in (*columns, name)]
    numbers = [
        [int(word) for word in vocabulary.words(listing.headings[c]) if word.isdecimal()] for c in columns
    ]
    plain = all(_is_machine(listing.headings[column]) for column in columns) and numbers == sorted(numbers)
    if not options.columns and (unused or not plain):
        listing.grid.notice(
            f"read as a flow shop whose jobs pass through columns {listing.titles(columns)}, in that order. "
            "If that is wrong, give --columns or --kind."
        )


def _is_machine(title: str) -> bool:
    words = vocabulary.words(title)
    if vocabulary.MACHINE.intersection(words) - {"m"} or (
        words[:1] == ["m"] and "".join(words[1:2]).isdecimal()
    ):
        return not vocabulary.mentions(title, vocabulary.TOTAL)
    return any(map(vocabulary.OPERATION.fullmatch, words)) and not vocabulary.mentions(title, _NOT_TIMES)


def _is_caption(title: str) -> bool:
    """Whether a heading says what the rows are, so that its column names them."""
    return vocabulary.is_only(title, _IDENTITY | vocabulary.MACHINE - {"m"})


def _names_jobs(listing: Listing, column: int) -> bool:
    return not listing.holds_numbers(column) or _is_caption(listing.headings[column])


def _is_idle(listing: Listing, column: int) -> bool:
    sample = listing.sample(column)
    return bool(sample) and all(not cell.strip("-") or cells.is_unknown(cell) for cell in sample)


def _machines_in_rows(listing: Listing) -> bool:
    names = listing.sample(listing.used[0]) if listing.used else []
    if sum(map(_is_machine, listing.headings[1:])) > 1 or not names:
        return False
    corner = vocabulary.words(listing.headings[listing.used[0]])
    numbered = all(_is_machine(name) and vocabulary.mentions(name, vocabulary.MACHINE) for name in names)
    if corner and corner[0] in vocabulary.MACHINE and _is_caption(" ".join(corner)):
        return True
    coded = all(any(map(str.isdigit, listing.headings[column])) for column in listing.used[1:])
    operations = len(names) > 1 and all(map(_is_machine, names)) and coded and not numbered
    return operations or (numbered and not vocabulary.JOB.intersection(corner[:1]))
