"""Which column of a listing names the jobs."""

from collections.abc import Callable, Collection

from patchtour.io import cells
from patchtour.io.cells import dates
from patchtour.io.layout import labels, planning_words, standard_headings, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import quoted
from patchtour.model import InputError

_IDENTITY = vocabulary.JOB | vocabulary.NAME | {"code", "work", "production"}


def name_column(listing: Listing, taken: Collection[int], *, may_have_times: bool = False) -> int | None:
    """A column headed as a job's name; or else one whose first cells all differ, text before numbers.

    If the list `may_have_times`, dates and numbers that could be times are no names.
    """
    free = [column for column in listing.used if column not in taken and listing.sample(column)]
    standard = [column for column in free if standard_headings.ORDER.matches(listing.headings[column])]
    if listing.ledger.is_standard or any(map(listing.is_renamed, standard)):
        return max(standard, key=listing.is_renamed, default=None)
    distinct = [column for column in free if not labels.repeated(listing.sample(column))]
    named = [column for column in free if _is_identity(listing, column)]
    named.sort(
        key=lambda c: (c not in distinct, not vocabulary.mentions(listing.headings[c], vocabulary.JOB))
    )
    if not listing.ledger.is_former:
        named += [column for column in distinct if _mentions_the_job(listing, column)]
    if may_have_times and not listing.ledger.is_former:
        distinct = [column for column in distinct if not _could_be_times(listing, column)]
    texts = [column for column in distinct if not listing.holds_numbers(column)]
    leading = [column for column in texts if column < max(taken, default=0)]
    products = [
        c for c in distinct if vocabulary.is_only(listing.headings[c], vocabulary.PRODUCT | _IDENTITY)
    ]
    unheaded = [
        column for column in free[:1] if not listing.headings[column] and column < min(taken, default=0)
    ]
    numbered = [
        column for column in distinct[:1] if column == listing.used[0] and _holds_codes(listing, column)
    ]
    return next(iter([*named, *products, *leading, *unheaded, *numbered]), None)


def _mentions_the_job(listing: Listing, column: int) -> bool:
    """As "Prod. order" and "Sales order no." do. "Order date" and "Batch size" name something else."""
    heading, sample = listing.headings[column], listing.sample(column)
    if not vocabulary.mentions(heading, vocabulary.JOB) or vocabulary.mentions(heading, vocabulary.CALENDAR):
        return False
    is_code = _holds_codes(listing, column) and min(map(len, sample)) > 3
    return is_code or not any(cells.is_number(cell) or dates.looks_like_one(cell) for cell in sample)


def _could_be_times(listing: Listing, column: int) -> bool:
    """Order numbers follow each other closely, or are long and of one length."""
    heading, sample = listing.headings[column], listing.sample(column)
    if vocabulary.is_only(heading, vocabulary.PRODUCT | _IDENTITY):
        return False
    if (
        planning_words.due(heading)
        or planning_words.release(heading)
        or all(map(dates.looks_like_one, sample))
    ):
        return True
    if not all(map(str.isdecimal, sample)):
        return False
    numbers = list(map(int, sample))
    are_close = max(numbers) - min(numbers) < 2 * len(numbers)
    are_long = len(set(map(len, sample))) == 1 and len(sample[0]) > 3 and any(each % 5 for each in numbers)
    return not (are_close or are_long)


def _holds_codes(listing: Listing, column: int) -> bool:
    """Whether a column of numbers looks like order numbers, under a heading in any language."""
    quantities = vocabulary.AMOUNT | vocabulary.COST | vocabulary.PROPERTY | vocabulary.TEMPERATURE
    sample = listing.sample(column)
    alike = all(map(str.isdecimal, sample)) and len(set(map(len, sample))) <= 2
    return alike and not vocabulary.mentions(listing.headings[column], quantities)


def job_names(
    listing: Listing, column: int | None, products: Callable[[], list[str]] | None = None
) -> list[str] | None:
    """The names in a column. One order may have a row for each of several `products`."""
    if column is None:
        return None
    listing.refuse_faults(column)
    listing.claim("the name", column, by_values=not _is_identity(listing, column))
    grid, names = listing.grid, listing.grid.displayed(column, listing.rows)
    if listing.grid.sheet.in_workbook and labels.repeated(names):  # A format may hide what tells them apart.
        names = listing.texts(column)
    if "" in names:
        row = listing.rows[names.index("")]
        grid.notice(f"a job without a name, as in {grid.line(row)}, is called after its place in the file.")
        names = [name or grid.line(row) for name, row in zip(names, listing.rows.tolist(), strict=True)]
    twice = labels.repeated(names)
    if not twice:
        return names
    if products and not labels.repeated(both := [f"{a} {b}" for a, b in zip(names, products(), strict=True)]):
        grid.notice(f"{quoted(names[twice[0]])} has several rows, so jobs go by order and product together.")
        return both
    if listing.headings[column] and not _is_identity(listing, column):
        grid.notice(
            f"column {listing.title(column)} repeats {quoted(names[twice[0]])}, so jobs go by position."
        )
        return None
    raise InputError(
        f"{listing.place(twice[1], column)}: {quoted(names[twice[1]])} is already the name of the job in "
        f"{grid.line(listing.rows[twice[0]])}. Each job needs a name of its own."
    )


def _is_identity(listing: Listing, column: int) -> bool:
    return vocabulary.is_only(listing.headings[column], _IDENTITY)
