"""The status of a schedule's orders.

Those that are done are set aside before anything else is read of them.
"""

import numpy as np

from patchtour.io.layout import planning_words, standard_headings, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.model import InputError
from patchtour.model.labels import factorised
from patchtour.model.numbers import Array

_NAMES = vocabulary.word_set("status state statut etat estado stato zustand")


def set_aside_done(listing: Listing, options: Options) -> None:
    if not options.is_workload or options.is_former or (column := _column(listing, options)) is None:
        return
    listing.status_column = column
    found = of_orders(listing)
    listing.claim("the status", column, values=found, by_option=options.status is not None)
    if (found == "done").all():
        raise InputError(f"{listing.grid.where}: every order is done, so there is nothing to plan.")
    listing.done_rows, listing.rows = listing.rows[found == "done"], listing.rows[found != "done"]


def of_orders(listing: Listing) -> Array:
    """ "done", "running", "frozen" or "open" for each row."""
    if (column := listing.status_column) is None:
        return np.full(len(listing.rows), "open", dtype=object)
    listing.refuse_faults(column)
    texts, which = factorised(listing.texts(column))
    meanings = list(map(_meaning, texts))
    if None in meanings:
        unknown = meanings.index(None)
        raise InputError(
            f"{listing.place(int((which == unknown).argmax()), column)}: {quoted(texts[unknown])} is not a "
            "status. Write Open, Frozen, Running or Done; or give --status none to plan every row."
        )
    return np.asarray(np.array(meanings, dtype=object)[which])


def _meaning(cell: str) -> str | None:
    return planning_words.status(cell) if cell.strip("-") else "open"


def _column(listing: Listing, options: Options) -> int | None:
    """A column that is only headed so must show by its values that it is about work under way."""
    if options.status is not None:
        return None if str(options.status).lower() == "none" else listing.find(options.status, "--status")
    standard = [
        column for column in listing.used if standard_headings.STATUS.matches(listing.headings[column])
    ]
    if listing.ledger.is_standard or any(map(listing.is_renamed, standard)):
        return max(standard, key=listing.is_renamed, default=None)
    found = []
    for column in listing.used:
        heading = listing.headings[column]
        if vocabulary.is_only(heading, _NAMES | vocabulary.JOB | {"production"}) and vocabulary.mentions(
            heading, _NAMES
        ):
            meanings = set(map(_meaning, set(listing.texts(column))))
            if meanings == {"open"} or meanings - {"open", None}:
                found.append(column)
    found = [column for column in found if column in standard] or found
    if len(found) > 1:
        raise InputError(
            f"{listing.grid.where}: columns {listing.titles(found)} could each be the status. "
            "Give --status COLUMN."
        )
    return found[0] if found else None
