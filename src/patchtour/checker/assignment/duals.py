"""The assignment problem's duals, the arcs that they leave in play, and a set that blocks every tour."""

from typing import NamedTuple, Protocol

import numpy as np

from patchtour.checker.rejected import integers, require
from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates.matrix import AssignmentDuals, HallViolator
from patchtour.model.numbers import CEILING, FORBIDDEN, Ints, blocks

_LARGEST_PRICE = 3 * CEILING
"""Two prices of this size and a weight still add up within 64 bits."""
ROOM = 2**61
"""For a cost, and again for all that is added to it, so that no sum reaches `FORBIDDEN`."""


class WeightedNodes(Protocol):
    """What a bound needs of an `AtspInstance`."""

    @property
    def size(self) -> int: ...
    @property
    def weights(self) -> Ints: ...
    @property
    def visits(self) -> Ints: ...


class Arcs(NamedTuple):
    """Arcs between families, by tail: those of family p are at `begin[p]` up to `begin[p + 1]`."""

    begin: Ints
    head: Ints
    cost: Ints


def dual_bound(atsp: WeightedNodes, duals: AssignmentDuals) -> int:
    """A tour leaves and enters each node once for each visit, so it weighs at least the sum of the prices."""
    leaving = integers(duals.leaving, "leaving prices", -_LARGEST_PRICE, _LARGEST_PRICE, atsp.size)
    entering = integers(duals.entering, "entering prices", -_LARGEST_PRICE, _LARGEST_PRICE, atsp.size)
    for rows in blocks(atsp.size, atsp.size):
        weights = atsp.weights[rows]
        covered = (leaving[rows, None] + entering <= weights) | (weights == FORBIDDEN)
        require(covered.all(), "a changeover costs less than the prices at its two ends")
    return sum(map(int.__mul__, atsp.visits.tolist(), (leaving + entering).tolist()))


def live_arcs(atsp: WeightedNodes, duals: AssignmentDuals, families: Ints, gap: int) -> Arcs:
    """The least reduced cost from each family to each, where that alone does not fill the gap."""
    count = int(families.max()) + 1
    leaving, entering = np.asarray(duals.leaving, np.int64), np.asarray(duals.entering, np.int64)
    pairs, costs = [], []
    for rows in blocks(atsp.size, atsp.size):
        weights = atsp.weights[rows]
        reduced = weights - leaving[rows, None] - entering
        tails, heads = np.nonzero((weights != FORBIDDEN) & (reduced < max(min(gap, 2**63 - 1), 0)))
        pairs.append(families[rows][tails] * count + families[heads])
        costs.append(np.minimum(reduced[tails, heads], ROOM))
    keys, least = np.concatenate(pairs), np.concatenate(costs)
    if not np.array_equal(families, np.arange(atsp.size)):
        # A table of all pairs of families is quicker than sorting, and is used only if it is no larger.
        keys, pair = (
            (np.arange(count**2), keys) if count**2 <= len(keys) else np.unique(keys, return_inverse=True)
        )
        merged = np.full(len(keys), FORBIDDEN)
        np.minimum.at(merged, pair, least)
        keys, least = keys[merged < FORBIDDEN], merged[merged < FORBIDDEN]
    return Arcs(np.searchsorted(keys, np.arange(count + 1) * count), keys % count, least)


def hall_violator_bound(atsp: AtspInstance, violator: HallViolator) -> int:
    """`FORBIDDEN`, if the nodes cannot all have a successor, or can have none but each other."""
    inside = np.zeros(atsp.size, dtype=bool)
    inside[integers(violator.nodes, "blocked jobs", 0, atsp.size - 1)] = True
    nodes, successors = np.flatnonzero(inside), np.zeros(atsp.size, dtype=bool)
    for rows in blocks(len(nodes), atsp.size):
        successors |= (atsp.weights[nodes[rows]] != FORBIDDEN).any(axis=0)
    closed = 0 < len(nodes) < atsp.size and not successors[~inside].any()
    require(
        closed or atsp.visits[successors].sum() < atsp.visits[nodes].sum(),
        "the jobs said to be blocked have a way on",
    )
    return FORBIDDEN
