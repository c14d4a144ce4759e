"""The assignment problem, by shortest augmenting paths: a successor for every node, subtours allowed.

Its optimum bounds every tour from below, and its duals prove that bound. They stay feasible throughout,
so a solve that is cut short still has a bound.
"""

from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.clock import GRACE, Clock
from patchtour.runtime.kernels import Table, subkernel, vector_kernel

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
    settled: Ints
    """The heads that the current search has settled, in order."""
    closed: Ints
    """All bits set for such a head, and none for another."""


def assign(weights: Ints, clock: Clock) -> Assignment:
    """Solve the assignment problem in O(n^3) at worst, and nearer O(n^2) on most tables."""
    state = _AugmentingState(*np.full((8, len(weights)), -1, dtype=np.int64))
    state.entering[:] = weights.min(axis=0)
    state.entering[state.entering == FORBIDDEN] = 0
    _take_cheapest(weights, state)
    node = 0
    while node < len(weights) and not clock.expired(GRACE / 2):
        node, settled = _augment(weights, state, node)
        if settled >= 0:
            hall_violator = np.append(state.predecessor[state.settled[:settled]], node)
            return Assignment(*state[:3], np.sort(hall_violator))
    return Assignment(*state[:3], np.zeros(0, dtype=np.int64))


@vector_kernel
def _take_cheapest(weights: Table[np.int64], state: _AugmentingState) -> None:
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


@vector_kernel
def _augment(weights: Table[np.int64], state: _AugmentingState, node: int) -> tuple[int, int]:
    """Give successors to nodes from `node` on, for one slice of work.

    Returns the node to go on from and -1, or a node that can have none and the heads settled in trying.
    """
    size, work = len(weights), 0
    while node < size and work < SLICE:
        if state.successor[node] < 0:
            settled, found = _shortest_path(weights, state, node)
            if not found:
                return node, settled
            _reprice_and_flip(state, node, settled)
            work += size * settled
        node += 1
    return node, -1


@subkernel
def _shortest_path(weights: Ints, state: _AugmentingState, source: int) -> tuple[int, bool]:
    """Dijkstra's search over reduced costs, up to the first free head. Returns the number of heads settled.

    Its loops go over all heads and have no branches, so that the processor takes four heads at a time.
    """
    distance, closed, entering, predecessor = state.distance, state.closed, state.entering, state.predecessor
    reached_from, size = state.reached_from, len(weights)
    for head in range(size):
        distance[head], closed[head] = FORBIDDEN, 0
    tail, travelled = source, 0
    for count in range(size):
        row, offset = weights[tail], travelled - state.leaving[tail]
        travelled = FORBIDDEN
        for head in range(size):
            length = row[head] - entering[head] + offset if row[head] != FORBIDDEN else FORBIDDEN
            reached_from[head] = tail if length < distance[head] else reached_from[head]
            distance[head] = length = min(length, distance[head])
            travelled = min(travelled, length | closed[head])
        if travelled == FORBIDDEN:
            return count, False
        nearest = 2 * size
        for head in range(size):  # Of the heads that tie, a free one comes first.
            rank = head + (size if predecessor[head] >= 0 else 0)
            nearest = min(nearest, rank if distance[head] | closed[head] == travelled else 2 * size)
        state.settled[count], closed[nearest % size] = nearest % size, FORBIDDEN
        if nearest < size:
            return count + 1, True
        tail = predecessor[nearest - size]
    return size, False


@subkernel
def _reprice_and_flip(state: _AugmentingState, source: int, count: int) -> None:
    head = state.settled[count - 1]
    length = state.distance[head]
    state.leaving[source] += length
    for settled in state.settled[: count - 1]:
        state.entering[settled] -= length - state.distance[settled]
        state.leaving[state.predecessor[settled]] += length - state.distance[settled]
    while head >= 0:
        tail = state.reached_from[head]
        state.predecessor[head] = tail
        state.successor[tail], head = head, state.successor[tail]
