"""Which row of a listing is its header, and what the rows just above and below add to it."""

from collections import Counter
from collections.abc import Sequence

from patchtour.io import cells
from patchtour.io.cells.grid import Grid, carried
from patchtour.io.layout import vocabulary

_OTHER_UNITS = frozenset(
    "pcs pc pieces piece ea each units stk stück st kg g t to l ltr litres liters ml m² m2 m³ m3 sqm "
    "mm cm % h:mm hh:mm date text cases boxes pallets".split()
)
_PARTIAL = vocabulary.START | vocabulary.END | vocabulary.TEMPERATURE | vocabulary.CALENDAR | vocabulary.COST


def likeliest(grid: Grid) -> int | None:
    """The fullest row above the first that is mostly filled and holds a number."""
    filled = [sum(map(bool, row)) for row in grid.head]
    usual = sorted(filled)[len(filled) * 3 // 4]
    above = []
    for at, row in enumerate(grid.head):
        if filled[at] * 3 > usual * 2 and any(map(cells.is_number, row)):
            break
        above.append(at)
    full = [at for at in above if filled[at] * 2 > usual or filled[at] >= max(usual - 1, 2)]
    return max(full, key=filled.__getitem__, default=None)


def titles(grid: Grid, row: int) -> list[str]:
    """A row's cells as headings. The row above tells apart those that repeat, as in "Start" / "Temp"."""
    own = grid.row(row)
    twice = [title for title, count in Counter(own).items() if title and count > 1]
    if (
        row
        and twice
        and not any(map(cells.is_number, own))
        and all(vocabulary.mentions(title, _PARTIAL) for title in twice)
    ):
        above = grid.row(row - 1)
        if sum(map(bool, above)) > 1 and not any(map(cells.is_number, above)):
            groups = carried(above)
            own = [
                f"{group} {title}" if group and title in twice else title or over
                for over, group, title in zip(above, groups, own, strict=True)
            ]
    if has_units(grid, row):
        units = (unit.strip("[]()-") for unit in grid.row(row + 1))
        own = [f"{title} ({unit})" if unit else title for title, unit in zip(own, units, strict=True)]
    return own


def has_units(grid: Grid, header: int) -> bool:
    """Whether the row below the header holds units, and no job."""
    row = grid.row(header + 1) if header + 1 < grid.height else []
    row = [cell if cell.strip("[]()-\u2013\u2014/ ") else "" for cell in row]
    units = [cell for cell in row if is_unit(cell)]
    bare = bool(units) and not any(map(cells.is_number, row)) and len(units) * 2 >= sum(map(bool, row))
    return bare and (len(units) > 1 or not row[0]) and any(len(unit) > 1 for unit in units)


def is_unit(cell: str) -> bool:
    word = cell.strip("[]() ").lower().removeprefix("in ").removesuffix(".")
    return word in cells.UNIT_NAMED or word in _OTHER_UNITS


def likeliest_among_text(grid: Grid, wanted: Sequence[str] = ()) -> int:
    """The header of a table that may hold no numbers: the first row with a wanted heading, or a full one."""
    filled = [sum(map(bool, row)) for row in grid.head]
    keys = {tuple(vocabulary.words(name.partition("(")[0])) for name in wanted}
    for at, row in enumerate(grid.head):
        if filled[at] * 2 > max(filled) and keys & {
            tuple(vocabulary.words(cell.partition("(")[0])) for cell in row if cell
        }:
            return at
    return next(at for at, count in enumerate(filled) if count * 3 > max(filled) * 2)
