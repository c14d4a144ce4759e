"""The transportation problem, by successive shortest paths: assignment for nodes with many visits.

It is the relaxation of the many-visits TSP without connectivity (Cosmadakis and Papadimitriou, 1984). A path
takes O(n**2) for n nodes however many visits they have, and there are usually O(n) paths.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.assignment.shortest_paths import SLICE
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.clock import GRACE, Clock
from patchtour.runtime.kernels import Table, kernel, subkernel


class Transport(NamedTuple):
    """`inflow[j, i]` is how often the arc from i to j is used. The prices are as in `Assignment`."""

    inflow: Table[np.int32]
    leaving: Ints
    entering: Ints
    supply: Ints
    """How many more times each node must be left."""
    demand: Ints
    distance: Ints
    reached_from: Ints
    """The tail from which the search reached each head."""
    reached_through: Ints
    """The head through which it reached each tail, or -1."""
    settled: Ints


def transport(weights: Ints, visits: Ints, clock: Clock) -> tuple[Transport, Ints | None]:
    """The cheapest flow, which is incomplete if time runs out; and a Hall violator if there is no flow."""
    entering = weights.min(axis=0)
    entering[entering == FORBIDDEN] = 0
    leaving = np.where(weights == FORBIDDEN, FORBIDDEN, weights - entering).min(axis=1)
    leaving[leaving == FORBIDDEN] = 0
    scratch = np.zeros((4, len(weights)), dtype=np.int64)
    state = Transport(
        np.zeros(weights.shape, np.int32), leaving, entering, visits.copy(), visits.copy(), *scratch
    )
    while state.supply.any() and not clock.expired(GRACE / 2):
        if not _send(weights, state):
            return state, np.flatnonzero(state.reached_through >= 0)
    return state, None


@kernel
def _send(weights: Table[np.int64], state: Transport) -> bool:
    """Send flow along shortest paths for one slice of work. False if some node has nowhere to send any."""
    size, work = len(weights), 0
    for source in range(size):
        while state.supply[source] and work < SLICE:
            goal, scanned = _shortest_path(weights, state, source)
            if goal < 0:
                return False
            _reprice_and_send(state, source, goal)
            work += 3 * size * scanned
    return True


@subkernel
def _shortest_path(weights: Ints, state: Transport, source: int) -> tuple[int, int]:
    """Dijkstra's search to the nearest head that wants flow, or -1. Also returns the rows that it scanned."""
    size, distance, scanned = len(weights), state.distance, 0
    for node in range(size):
        distance[node], state.reached_through[node], state.settled[node] = FORBIDDEN, -1, 0
    nearest, travelled = size, 0
    while True:
        for tail in range(size):
            if state.reached_through[tail] < 0 and (
                state.inflow[nearest, tail] if nearest < size else tail == source
            ):
                state.reached_through[tail], offset, scanned = (
                    nearest,
                    travelled - state.leaving[tail],
                    scanned + 1,
                )
                for head in range(size):
                    length = weights[tail, head] - state.entering[head] + offset
                    if length < distance[head] and weights[tail, head] != FORBIDDEN:
                        distance[head], state.reached_from[head] = length, tail
        nearest, travelled = -1, FORBIDDEN
        for head in range(size):
            tied = distance[head] == travelled < FORBIDDEN and state.demand[head] > 0
            if not state.settled[head] and (distance[head] < travelled or tied):
                nearest, travelled = head, distance[head]
        if nearest < 0 or state.demand[nearest]:
            return nearest, scanned
        state.settled[nearest] = 1


@subkernel
def _reprice_and_send(state: Transport, source: int, goal: int) -> None:
    length = state.distance[goal]
    for node in range(len(state.supply)):
        if state.settled[node]:
            state.entering[node] -= length - state.distance[node]
        if state.reached_through[node] >= 0:
            state.leaving[node] += length - (
                0 if node == source else state.distance[state.reached_through[node]]
            )
    amount, tail = min(state.supply[source], state.demand[goal]), state.reached_from[goal]
    while tail != source:
        amount = min(amount, state.inflow[state.reached_through[tail], tail])
        tail = state.reached_from[state.reached_through[tail]]
    state.supply[source] -= amount
    state.demand[goal] -= amount
    head = goal
    while True:
        tail = state.reached_from[head]
        state.inflow[head, tail] += amount
        if tail == source:
            return
        head = state.reached_through[tail]
        state.inflow[head, tail] -= amount
