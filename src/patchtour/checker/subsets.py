"""The least weight of a tour of a few nodes, by Held and Karp's dynamic program."""

import numpy as np

from patchtour.checker.rejected import require
from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates.matrix import MOST_NODES_OF_SUBSETS
from patchtour.model.numbers import CEILING, FORBIDDEN

_NEVER = 3 * CEILING
"""A path with a forbidden arc stays above `CEILING`, whatever else it gains."""


def least_tour_weight(atsp: AtspInstance) -> int:
    require(2 <= atsp.size <= MOST_NODES_OF_SUBSETS, "the number of nodes does not suit this certificate")
    weights, others = np.where(atsp.weights == FORBIDDEN, _NEVER, atsp.weights), atsp.size - 1
    sets = np.arange(1 << others)
    sizes = np.bitwise_count(sets)
    place_in_layer = np.zeros(len(sets), dtype=np.int64)
    place_in_layer[sizes == 1] = np.arange(others)

    # A layer holds the paths from the last node through so many others: by their end, and by their set.
    paths = np.where(np.eye(others, dtype=bool), weights[-1, :-1], _NEVER)
    for size in range(2, others + 1):
        layer = np.flatnonzero(sizes == size)
        place_in_layer[layer] = np.arange(len(layer))
        longer = np.full((others, len(layer)), _NEVER)
        for last in range(others):
            with_it = np.flatnonzero(layer >> last & 1)
            before = paths.take(place_in_layer[layer[with_it] ^ 1 << last], axis=1)
            before += weights[:-1, last, None]
            longer[last, with_it] = before.min(axis=0, initial=_NEVER)
        paths = longer
    least = int((paths[:, 0] + weights[:-1, -1]).min())
    return least if least <= CEILING else FORBIDDEN
