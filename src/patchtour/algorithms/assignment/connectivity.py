"""Whether forbidden changeovers cut some nodes off from the rest."""

import numpy as np

from patchtour.model.numbers import FORBIDDEN, Array, Ints, blocks


def closed_set(weights: Ints) -> Ints | None:
    """Some of the nodes with no arc to the others, if there are such. A tour could never leave them."""
    allowed = weights != FORBIDDEN
    for nodes in _reached(allowed), ~_reached(allowed.T):
        if nodes.any() and not nodes.all():
            return np.flatnonzero(nodes)
    return None


def _reached(allowed: Array) -> Array:
    reached: Array = np.arange(len(allowed)) == 0
    frontier = np.flatnonzero(reached)
    while len(frontier):
        before = reached.copy()
        for rows in blocks(len(frontier), len(allowed)):
            reached |= allowed[frontier[rows]].any(axis=0)
        frontier = np.flatnonzero(reached & ~before)
    return reached
