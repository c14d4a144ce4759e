"""The assignment problem, by shortest augmenting paths: a successor for every node, subtours allowed.

Its optimum bounds every tour from below, and its duals prove that bound. They stay feasible throughout,
so a solve that is cut short still has a bound.
"""

from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.clock import GRACE, Clock
from patchtour.runtime.kernel import kernel, subkernel

SLICE = 30_000_000
"""Entries of the table that a kernel reads before it returns to Python."""


class Assignment(NamedTuple):
    """No arc weighs less than `leaving` at its tail plus `entering` at its head, and chosen arcs weigh that.

    `successor` is -1 where a node has none. `hall_violator` then lists nodes that have too few possible
    successors between them, or is empty if the time ran out.
    """

    successor: Ints
    leaving: Ints
    entering: Ints
    hall_violator: Ints

    @property
    def complete(self) -> bool:
        return bool(self.successor.min() >= 0)

    @property
    def bound(self) -> int:
        return int(sum(self.leaving.tolist()) + sum(self.entering.tolist()))


class _AugmentingState(NamedTuple):
    successor: Ints
    leaving: Ints
    entering: Ints
    predecessor: Ints
    distance: Ints
    reached_from: Ints
    heads: Ints
    """All heads: those not yet settled by the current search, then the settled ones."""


def assign(weights: Ints, clock: Clock) -> Assignment:
    """Solve the assignment problem in O(n^3) at worst, and nearer O(n^2) on most tables."""
    state = _AugmentingState(*np.full((7, len(weights)), -1, dtype=np.int64))
    state.entering[:] = weights.min(axis=0)
    state.entering[state.entering == FORBIDDEN] = 0
    _take_cheapest(weights, state)
    node = 0
    while node < len(weights) and not clock.expired(GRACE / 2):
        node, settled = _augment(weights, state, node)
        if settled >= 0:
            hall_violator = np.append(state.predecessor[state.heads[len(weights) - settled :]], node)
            return Assignment(*state[:3], np.sort(hall_violator))
    return Assignment(*state[:3], np.zeros(0, dtype=np.int64))


@kernel
def _take_cheapest(weights: Ints, state: _AugmentingState) -> None:
    """Price each tail at its cheapest arc, and take such an arc where its head is free."""
    size, entering, predecessor = len(weights), state.entering, state.predecessor
    for tail in range(size):
        row, least = weights[tail], FORBIDDEN
        for head in range(size):
            least = min(least, row[head] - entering[head] if row[head] != FORBIDDEN else FORBIDDEN)
        state.leaving[tail] = least if least != FORBIDDEN else 0
        for step in range(size):
            # Starting after the tail chains tied jobs together, which leaves few subtours.
            head = tail + step - (size if tail + step >= size else 0)
            if row[head] - entering[head] == least and predecessor[head] < 0 and row[head] != FORBIDDEN:
                state.successor[tail], predecessor[head] = head, tail
                break


@kernel
def _augment(weights: Ints, state: _AugmentingState, node: int) -> tuple[int, int]:
    """Give successors to nodes from `node` on, for one slice of work.

    Returns the node to go on from and -1, or a node that can have none and the heads settled in trying.
    """
    size, work = len(weights), 0
    while node < size and work < SLICE:
        if state.successor[node] < 0:
            unsettled, found = _shortest_path(weights, state, node)
            if not found:
                return node, size - unsettled
            _reprice_and_flip(state, node, unsettled)
            work += size * (size - unsettled)
        node += 1
    return node, -1


@subkernel
def _shortest_path(weights: Ints, state: _AugmentingState, source: int) -> tuple[int, bool]:
    """Dijkstra's search over reduced costs, up to the first free head."""
    distance, heads, entering, predecessor = state.distance, state.heads, state.entering, state.predecessor
    unsettled = len(weights)
    for at in range(unsettled):
        distance[at], heads[at] = FORBIDDEN, at
    tail, travelled = source, 0
    while True:
        row, offset = weights[tail], travelled - state.leaving[tail]
        travelled, nearest = FORBIDDEN, 0
        for at in range(unsettled):
            head = np.uint64(heads[at])  # Unsigned, to skip the test for a negative index.
            length = distance[head]
            if row[head] - entering[head] + offset < length and row[head] != FORBIDDEN:
                length = row[head] - entering[head] + offset
                distance[head], state.reached_from[head] = length, tail
            if length <= travelled and (length < travelled or predecessor[head] < 0):
                travelled, nearest = length, at
        if travelled == FORBIDDEN:
            return unsettled, False
        unsettled -= 1
        heads[nearest], heads[unsettled] = heads[unsettled], heads[nearest]
        tail = predecessor[heads[unsettled]]
        if tail < 0:
            return unsettled, True


@subkernel
def _reprice_and_flip(state: _AugmentingState, source: int, unsettled: int) -> None:
    head = state.heads[unsettled]
    length = state.distance[head]
    state.leaving[source] += length
    for at in range(unsettled + 1, len(state.heads)):
        settled = state.heads[at]
        state.entering[settled] -= length - state.distance[settled]
        state.leaving[state.predecessor[settled]] += length - state.distance[settled]
    while head >= 0:
        tail = state.reached_from[head]
        state.predecessor[head] = tail
        state.successor[tail], head = head, state.successor[tail]
