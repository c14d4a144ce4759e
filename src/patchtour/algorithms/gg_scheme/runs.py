"""The runs that a spanning tree may hold, each as the *stretch* of positions that it joins.

A tree cuts the positions into stretches, where a position that no patch touches is a stretch by itself.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.common.permuted_matrix import PermutedMatrix
from patchtour.algorithms.gg_scheme.pseudograph import Pseudograph
from patchtour.algorithms.gg_scheme.pyramidal import pyramidal_tours
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import Clock

_BATCH = 1 << 20
"""Runs are priced in batches of about this many patches, to bound the memory."""


class Runs(NamedTuple):
    """The first and last position of each, and what its patches add to the assignment in their best order."""

    first: Ints
    last: Ints
    cost: Array

    def at(self, chosen: Ints) -> "Runs":
        return Runs(self.first[chosen], self.last[chosen], self.cost[chosen])


def stretches(matrix: PermutedMatrix, graph: Pseudograph, among: Array, clock: Clock) -> Runs:
    """Those made of the patches `among` these, in a graph with at least one subtour of several jobs."""
    positions = np.arange(len(matrix))
    trace = np.append(0, matrix.at(positions, positions).cumsum())
    longest = graph.longest_runs(among)
    held = np.concatenate([[False], graph.bridges(among), [False]])
    larger = np.append(0, (np.bincount(graph.subtour)[graph.subtour] > 1).cumsum())

    def possible(first: Ints, last: Ints, cost: Array) -> Runs:
        # None can end at a bridge, and one made only of single jobs would be cut off from the rest.
        kept = ~held[first] & ~held[last + 1] & (larger[last + 1] > larger[first])
        return Runs(first[kept], last[kept], cost[kept])

    parts = [possible(positions, positions, 0 * trace[1:])]
    starts = np.argsort(-longest, kind="stable")
    starts = starts[(longest[starts] > 0) & ~held[starts]]
    while len(starts):
        batch, starts = np.split(starts, [max(1, _BATCH // longest[starts[0]])])
        weights = pyramidal_tours(matrix, batch, longest[batch], clock).weights
        run, extra = np.nonzero(np.arange(weights.shape[1]) < longest[batch, None])
        first, last = batch[run], batch[run] + extra + 1
        parts.append(possible(first, last, weights[run, extra] - trace[last + 1] + trace[first]))
    return Runs(*map(np.concatenate, zip(*parts, strict=True)))
