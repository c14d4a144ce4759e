"""Units that a listing states apart from its numbers: in their headings, or in a column of their own."""

from patchtour.io import cells
from patchtour.io.cells.quantities import Block
from patchtour.io.layout import vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.model import InputError

TEMPERATURES = ("°C", "°F", "K")
TIMES = tuple(cells.SECONDS)


def block(listing: Listing, columns: list[int], expected: tuple[str, ...]) -> Block:
    """The cells of these columns, marked with their units. Headings may state only one of the `expected`."""
    stated = {_in_heading(listing.headings[column], expected): column for column in columns}
    stated.pop(None, None)
    if len(stated) > 1:
        raise InputError(
            f"{listing.grid.where}: columns {listing.titles(list(stated.values()))} are in different units. "
            "Convert them to one."
        )
    found = listing.block(columns)
    for column in listing.used:
        if vocabulary.mentions(listing.headings[column], vocabulary.UNIT):
            _mark_rows(listing, column, found)
    return found


def _in_heading(heading: str, expected: tuple[str, ...]) -> str | None:
    words = vocabulary.words(heading)
    unit = cells.UNIT_NAMED.get(words[-1]) if len(words) > 1 and words[-1] != "°" else None
    # A lone letter may be a name, as in "Machine D".
    meant = unit in TEMPERATURES or heading.endswith((")", "]")) or len("".join(words[-1:])) > 1
    return unit if unit in expected and meant else None


def _mark_rows(listing: Listing, column: int, found: Block) -> None:
    """A column of units speaks for the nearest numbers before it, and matters only if they differ."""
    numeric = [other for other in listing.used if listing.holds_numbers(other)]
    nearest = max((other for other in numeric if other < column), default=min(numeric, default=None))
    if nearest not in found.columns.tolist():
        return
    units = [cells.UNIT_NAMED.get(cell.lower(), "") for cell in listing.texts(column)]
    if len(set(units) - {""}) > 1:
        kinds = found.scan.kinds
        bare = found.scan.numbers & (kinds <= cells.FORM)
        for unit in set(units):
            kinds[bare & [[unit == other] for other in units]] |= cells.UNITS.index(unit) << cells.UNIT_SHIFT
