"""What the empty cells of a changeover table stand for."""

import numpy as np

from patchtour.io.layout.table import LocatedTable
from patchtour.model import InputError
from patchtour.model.numbers import Array

UNCLEAR = "could mean no cost or a forbidden changeover. Give --blank zero or --blank forbidden."


def filled(located: LocatedTable, blank: str | None, needed: Array | None = None) -> Array:
    """The table's costs with no NaN off the diagonal. They may be changed in place.

    A blank between products that this week's orders do not need is no fault.
    """
    costs = located.values
    _notice_zero_half(located)
    if costs.dtype.kind == "i":
        return costs
    empty = np.asarray(costs != costs)
    np.fill_diagonal(empty, False)
    if not empty.any():
        return costs
    if blank is None and needed is not None and not (empty & needed).any():
        blank = "forbidden"
    elif blank is None and located.listed and not located.wildcards and _is_one_way(located, empty):
        blank = "mirror"
        located.notices.append(
            f"{located.where}: no pair is listed both ways, so each changeover was taken to cost the same in "
            "both. If the other ways are forbidden, give --blank forbidden."
        )
    elif blank is None and located.listed:
        blank = "forbidden"
        count = int(empty.sum())
        others = "" if count == 1 else f", and {count - 1:,} more"
        advice = "--blank mirror" if not (empty & empty.T).any() else "--blank zero"
        located.notices.append(
            f"{located.where}: pairs that are not listed are forbidden: {_pair(located, empty)}{others}. "
            f"If that is wrong, give {advice}."
        )
    elif blank is None and len(empty) > 2 and np.count_nonzero(empty == empty.T) == len(empty):
        blank = "mirror"
        located.notices.append(
            f"{located.where}: only half of the table is filled, so it was mirrored: each changeover costs "
            "the same both ways. If that is wrong, give --blank zero or --blank forbidden."
        )
    if blank is None:
        empty = empty if needed is None else empty & needed
        raise InputError(
            f"{located.where}: the changeover from {_pair(located, empty)} is blank, which {UNCLEAR}"
        )
    if blank == "mirror" and (both := empty & empty.T).any():
        if not located.listed:
            raise InputError(
                f"{located.where}: {_pair(located, both)} is blank both ways, "
                "so --blank mirror cannot fill it."
            )
        costs[both], empty = np.inf, empty & ~both
        located.notices.append(
            f"{located.where}: pairs listed neither way are forbidden, such as {_pair(located, both)}."
        )
    costs[empty] = costs.T[empty] if blank == "mirror" else 0 if blank == "zero" else np.inf
    return costs


def _is_one_way(located: LocatedTable, empty: Array) -> bool:
    """Whether a list gives each pair once, for both directions. Refuses one that may as well be directed."""
    listed = ~empty & ~np.eye(len(empty), dtype=bool)
    if (listed & listed.T).any():
        return False
    complete = np.count_nonzero(listed | listed.T) == listed.size - len(listed)
    if not complete and listed.any(axis=0).all() and listed.any(axis=1).all():
        raise InputError(
            f"{located.where} lists no pair both ways, so the costs may hold in both directions or in one. "
            "Give --blank mirror or --blank forbidden."
        )
    return True


def is_triangle(empty: Array) -> bool:
    """Whether, the diagonal aside, just the cells on one side of it are marked."""
    below = np.tri(len(empty), k=-1, dtype=bool)
    lower, upper = empty[below], empty.T[below]
    return len(empty) > 2 and bool((lower.all() and not upper.any()) or (upper.all() and not lower.any()))


def _notice_zero_half(located: LocatedTable) -> None:
    costs = located.values
    if len(costs) > 3 and 0 in (costs[0, -1], costs[-1, 0]) and is_triangle(np.asarray(costs == 0)):
        located.notices.append(
            f"{located.where}: one half of the table is all zeros, which were read as free changeovers. "
            "To have the other half mirrored, leave these cells empty."
        )


def _pair(located: LocatedTable, marked: Array) -> str:
    before, after = divmod(int(marked.argmax()), len(marked))
    return f"{located.label(before)} to {located.label(after)}"
