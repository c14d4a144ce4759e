"""Units that a listing states apart from its numbers: in their headings, or in a column of their own."""

import re
from collections.abc import Sequence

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
        if vocabulary.mentions(listing.headings[column], vocabulary.UNIT) or are_times(
            listing.sample(column)
        ):
            _mark_rows(listing, column, found)
    return found


def are_times(texts: Sequence[str]) -> bool:
    """Whether these cells name units of time, and not all by a lone letter, which could be a code."""
    return any(len(text) > 1 for text in texts) and all(
        cells.UNIT_NAMED.get(text.lower()) in TIMES for text in texts
    )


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


def stated_in(*texts: str) -> str | None:
    """The unit of cost that the first of these headings or titles to name one names."""
    for text in texts:
        words = vocabulary.words(text)
        # A lone letter, or a word such as "second", is a unit only where it stands as one.
        sure = [word for word in words if len(word) > 2 and word not in ("day", "second", "hour", "deg")]
        bracketed = re.findall(r"(?:[(\[]|\bin )([^()\[\]]{1,12}?)(?:[)\]]|$)", text.lower())
        named = {
            cells.UNIT_NAMED.get(word)
            for word in [*sure, *bracketed, *re.findall("[€$£¥]", text)]
            if word != "m"
        }
        if len(found := named - {None, *TEMPERATURES}) == 1:
            return found.pop()
    return None


def of_block(listing: Listing, found: Block) -> str | None:
    """The unit of some columns that have been read: that of their cells, or else of their headings."""
    return found.unit or stated_in(*(listing.headings[column] for column in found.columns.tolist()))
