"""Permutations as successor arrays, and the patches that join their subtours.

Patch i swaps the successors of positions i and i + 1. Patches commute unless they are neighbours, so a
*patching* needs only one choice for each: `UNUSED`, or made `AFTER` or `BEFORE` the patch on its left.
"""

from collections.abc import Iterable

import numpy as np

from patchtour.model.numbers import Ints

UNUSED, AFTER, BEFORE = 0, 1, 2


def subtours(successor: Ints) -> list[list[int]]:
    """The cycles of a permutation, each from its lowest member, in the order of those."""
    following = successor.tolist()
    found = []
    for node in range(len(following)):
        members = []
        while (step := following[node]) >= 0:
            members.append(node)
            following[node], node = -1, step
        if members:
            found.append(members)
    return found


def subtour_numbers(successor: Ints) -> Ints:
    """For each node, the place of its cycle among the `subtours`."""
    cycles = subtours(successor)
    numbers = np.empty(len(successor), dtype=np.int64)
    numbers[[node for cycle in cycles for node in cycle]] = np.repeat(
        np.arange(len(cycles)), [len(cycle) for cycle in cycles]
    )
    return numbers


def inverse(permutation: Ints) -> Ints:
    places = np.empty(len(permutation), dtype=np.int64)
    places[permutation] = np.arange(len(permutation))
    return places


def circuit(nodes: Iterable[int], size: int) -> Ints:
    """The permutation that runs round these nodes and leaves the others alone."""
    members = list(nodes)
    successor = np.arange(size)
    successor[members] = members[1:] + members[:1]
    return successor


def patch_order(patching: Ints) -> list[int]:
    """The patches in an order that respects every choice."""
    return [*np.flatnonzero(patching == BEFORE)[::-1].tolist(), *np.flatnonzero(patching == AFTER).tolist()]


def patched(successor: Ints, patches: Iterable[int]) -> Ints:
    following = successor.tolist()
    for patch in patches:
        following[patch], following[patch + 1] = following[patch + 1], following[patch]
    return np.array(following, dtype=np.int64)


def runs(used: Ints) -> tuple[Ints, Ints]:
    """The first patch and the length of each stretch of neighbouring patches that are used."""
    padded = np.concatenate([[False], used != UNUSED, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2] - edges[::2]
