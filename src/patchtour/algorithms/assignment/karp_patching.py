"""Karp's patching: join an assignment's subtours into one tour by swapping two successors at a time."""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.assignment.shortest_paths import SLICE
from patchtour.algorithms.common.permutations import subtours
from patchtour.model.numbers import CEILING, FORBIDDEN, Ints
from patchtour.runtime.clock import GRACE, Clock
from patchtour.runtime.kernels import Table, subkernel, vector_kernel


class _Growth(NamedTuple):
    """One growing subtour, and for each node outside it the cheapest swap known with a node inside."""

    successor: Ints
    members: Ints
    """The nodes inside, then those outside."""
    position: Ints
    extra: Ints
    partner: Ints
    partner_successor: Ints
    """The partner's successor when the swap was priced. If that has changed, so has the price."""


def patch(weights: Ints, successor: Ints, clock: Clock) -> Ints:
    """A tour, grown from the longest subtour by the cheapest swap that takes in another, in about O(n^2).

    It holds a forbidden arc where no swap avoids one. Past the time limit, the rest are joined as they come.
    """
    size, longest = len(weights), max(subtours(successor), key=len)
    if len(longest) == size:
        return np.array(longest, dtype=np.int64)
    growth = _Growth(*np.full((6, size), FORBIDDEN, dtype=np.int64))
    growth.successor[:] = successor
    growth.members[:] = growth.position[:] = np.arange(size)
    priced, inside = 0, 0
    while inside < size and not clock.expired(GRACE):
        priced, inside = _grow(weights, growth, longest[0], priced, inside)
    return np.concatenate(subtours(growth.successor), dtype=np.int64)


@vector_kernel
def _grow(weights: Table[np.int64], growth: _Growth, seed: int, priced: int, inside: int) -> tuple[int, int]:
    """One slice of work. Swaps with the first `priced` of the `inside` members have been looked at."""
    size, successor, members, work = len(weights), growth.successor, growth.members, 0
    if inside == 0:
        inside = _take_in(growth, seed, inside)
    while inside < size and work < SLICE // 8:
        work += size
        if priced < inside:
            for at in range(inside, size):
                _price(weights, growth, members[priced], members[at])
            priced += 1
            continue
        node = members[inside]
        for at in range(inside, size):
            if growth.extra[members[at]] < growth.extra[node]:
                node = members[at]
        partner = growth.partner[node]
        if successor[partner] != growth.partner_successor[node]:
            growth.extra[node] = FORBIDDEN
            for at in range(inside):
                _price(weights, growth, members[at], node)
            continue
        inside = _take_in(growth, node, inside)
        successor[node], successor[partner] = successor[partner], successor[node]
        for at in range(inside, size):
            _price(weights, growth, partner, members[at])
    return priced, inside


@subkernel
def _price(weights: Ints, growth: _Growth, member: int, node: int) -> None:
    after_member, after_node = growth.successor[member], growth.successor[node]
    added = min(weights[member, after_node], CEILING) + min(weights[node, after_member], CEILING)
    extra = added - min(weights[member, after_member], CEILING) - min(weights[node, after_node], CEILING)
    if extra < growth.extra[node]:
        growth.extra[node], growth.partner[node], growth.partner_successor[node] = extra, member, after_member


@subkernel
def _take_in(growth: _Growth, node: int, inside: int) -> int:
    """Move the subtour of `node` to the members inside."""
    members, position = growth.members, growth.position
    while position[node] >= inside:
        other = members[inside]
        members[position[node]], position[other] = other, position[node]
        members[inside], position[node] = node, inside
        inside, node = inside + 1, growth.successor[node]
    return inside


def nearest_neighbours(weights: Ints, entering: Ints) -> Ints:
    """A tour for when there is no assignment to patch: always on to the free node of least reduced cost."""
    tour, free = np.zeros(len(weights), dtype=np.int64), np.arange(1, len(weights))
    for position in range(1, len(weights)):
        at = int((weights[tour[position - 1]].take(free) - entering.take(free)).argmin())
        tour[position], free[at] = free[at], free[-1]
        free = free[:-1]
    return tour
