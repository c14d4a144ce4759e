"""Finding violated precedence cuts (Balas, Fischetti and Pulleyblank, 1995), by least cuts in an LP's flow.

A cut says that the line must pass from a set of jobs to the others without a job that has to come before or
after that passage. `passages` in the checker has the argument. The index after the last job is the line's
start as a tail, and its end as a head.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.least_cuts import FlowNetwork
from patchtour.model.numbers import Array, Ints

_ENOUGH = 0.98
_PAIRS_PER_JOB = 20


class Passages(NamedTuple):
    """A line of each for every cut."""

    inside: Array
    ends: Ints
    """The two jobs between which the line passes out of the set."""
    tails: Array
    heads: Array
    """Of the arcs by which it may."""


def sides(before: Array, inside: Array, ends: Ints) -> tuple[Array, Array, Array, Array]:
    """For each cut: the jobs before its passage, those after it, and the tails and heads of its arcs."""
    size, ordered, jobs = len(before), before.astype(np.float32), np.arange(len(before))
    first, last = ends[:, :1], ends[:, 1:]
    earlier = np.where(last == size, inside, jobs == first)
    later = np.where(first == size, ~inside, jobs == last)
    barred = earlier @ ordered.T + later @ ordered > 0
    tails, heads = np.hstack([inside & ~barred, first == size]), np.hstack([~inside & ~barred, last == size])
    return earlier, later, tails, heads


class PassageFinder:
    """It changes nothing once it is made, so threads may share it."""

    def __init__(self, before: Array, live: Array) -> None:
        self._before, size = before, len(before)
        jobs, pairs = np.arange(size), np.argwhere(before & live[:size, :size])[: _PAIRS_PER_JOB * size]
        # In the flow, the end is a node of its own after the start.
        later, earlier = (np.pad(each, ((0, 0), (0, 2))) for each in (before, before.T))
        between = earlier[pairs[:, 0]] | later[pairs[:, 1]]
        between[:, size:] = True
        self._onward = (
            np.vstack([np.column_stack([jobs, 0 * jobs + size + 1]), pairs]),
            np.vstack([earlier, between]),
        )
        self._back = np.column_stack([jobs, 0 * jobs + size]), later
        self._ends = np.vstack([np.tile([0, size], (size, 1)), pairs, np.tile([size, 0], (size, 1))])
        self.work = 200_000 + 10 * size**2 + 12 * size * len(self._ends)
        """Of a search, in about nanoseconds."""

    def violated(self, tails: Ints, heads: Ints, flow: Array, most: int) -> Passages:
        """The most violated cuts, and of those that tie the ones with fewest tails."""
        size = len(self._before)
        capacity = np.zeros((size + 2,) * 2)
        capacity[tails, heads + (heads == size)] = flow
        onward, is_short = FlowNetwork(capacity).cuts(*self._onward, _ENOUGH)
        back, is_short_back = FlowNetwork(capacity.T).cuts(*self._back, _ENOUGH)
        found = np.flatnonzero(np.append(is_short & ~onward[:, size], is_short_back & ~back[:, size + 1]))
        inside, ends = np.vstack([onward, ~back])[found, :size], self._ends[found]
        distinct = list(
            {
                one.tobytes() + two.tobytes(): at
                for at, (one, two) in enumerate(zip(inside, ends, strict=True))
            }.values()
        )
        cuts = Passages(
            inside[distinct], ends[distinct], *sides(self._before, inside[distinct], ends[distinct])[2:]
        )
        crossing = (cuts.tails[:, tails] & cuts.heads[:, heads]) @ flow
        chosen = np.lexsort((cuts.tails.sum(axis=1), crossing.round(2)))[:most]
        return Passages(*(each[chosen] for each in cuts))
