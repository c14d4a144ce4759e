"""Orders of twins that a line's walks need not try. *Twins* are jobs of one product.

Among the best sequences of a line's jobs, take those whose campaigns, read from the end, are longest. Among
these, take the one whose ranks, read from the end, are highest. It breaks none of the rules below. If it did,
the move named there would give a sequence that is no worse, and that would have been taken instead.
"""

from typing import NamedTuple

import numpy as np

from patchtour.checker.scheduling.lines.alone import LineAlone
from patchtour.model.numbers import FORBIDDEN, Array, Ints


class TwinBans(NamedTuple):
    """Each says, for jobs j and k, where k does not come."""

    directly_after: Array
    anywhere_after: Array
    after_the_campaign: Array
    """If j is the last of its campaign."""


def twin_bans(line: LineAlone) -> TwinBans:
    is_able = line.run != FORBIDDEN
    are_twins = line.product == line.product[:, None]
    rank = np.lexsort((line.due, -line.weight, line.run, line.release, line.deadline)).argsort()
    ranks_lower = are_twins & _is_no_greater(rank)

    # Swap j and k. The lower rank means that k's deadline is no later.
    directly = ranks_lower & _is_no_greater(line.release)
    if line.weight.any():
        directly &= _is_no_greater(line.run) & _is_no_greater(-line.weight) & _is_no_greater(line.due)
    anywhere = np.eye(len(rank), dtype=bool)
    after_the_campaign = np.zeros_like(anywhere)
    if not (line.release[is_able] > line.free_from).any():
        # Swap them from afar. The jobs between them only get sooner.
        anywhere |= directly & _is_no_greater(line.run)
        if not line.weight.any():
            can_move = are_twins & _is_never_a_shortcut(line, np.unique(line.product[is_able]))[line.product]
            # Move j to just after k.
            anywhere |= can_move & ranks_lower
            # Move j to the beginning of k's campaign, where it ends before k started.
            after_the_campaign = can_move & (line.deadline - line.run <= line.deadline[:, None])
    return TwinBans(directly | anywhere, anywhere, after_the_campaign)


def _is_no_greater(values: Ints) -> Array:
    """At j and k: whether k's value is no greater than j's."""
    return np.asarray(values[None, :] <= values[:, None])


def _is_never_a_shortcut(line: LineAlone, made: Ints) -> Array:
    """By product: whether moving one of its jobs next to a twin never adds cost or time."""
    found = np.zeros(len(line.cost) - 1, dtype=bool)
    before, after = np.append(made, -1)[:, None], made
    is_allowed = line.cost != FORBIDDEN
    for product in made.tolist():
        is_no_worse = is_allowed[before, after] & is_allowed[product, product]
        for table in np.where(is_allowed, line.cost, 0), line.setup:
            moved = table[before, after] + table[product, product]
            is_no_worse &= moved <= table[before, product] + table[product, after]
        found[product] = is_no_worse[is_allowed[before, product] & is_allowed[product, after]].all()
    return found
