"""Checking a tree of assignment bounds, in integers, against every arc of the table.

A node's children ban the arcs of a subtour in turn, each keeping those before its own. No tour has a whole
subtour, so every tour belongs to some leaf, whose prices then show that it weighs at least the cutoff.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from patchtour.checker.assignment.duals import ROOM, Arcs, dual_bound, live_arcs
from patchtour.checker.rejected import integers, pieces, require
from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates.matrix import AssignmentDuals, AssignmentTree
from patchtour.model.numbers import FORBIDDEN, Ints

_BATCH = 1 << 17


class _Part(NamedTuple):
    """The tours that have the kept arcs and lack the banned ones."""

    kept: Ints
    """For each node, the successor that it must have, or -1."""
    banned: Ints
    drops: Ints
    """How far the price of entering each node has fallen."""


def assignment_tree_bound(atsp: AtspInstance, tree: AssignmentTree) -> int:
    """The tree's cutoff, once every leaf is seen to reach it."""
    cutoff = int(integers([tree.cutoff], "cutoffs", -FORBIDDEN, FORBIDDEN)[0])
    duals = AssignmentDuals(tree.exponent, tree.leaving, tree.entering)
    gap = cutoff - dual_bound(atsp, duals)
    arcs = live_arcs(atsp, duals, np.arange(atsp.size), gap)
    if np.diff(arcs.begin).all():  # Otherwise some node has no arc that would leave a tour under the cutoff.
        leaves = _leaves(tree, atsp.size)
        while batch := list(islice(leaves, _BATCH // len(arcs.head) + 8)):
            require(min(_bounds(arcs, batch)) >= gap, "a leaf leaves room for a cheaper order")
    return cutoff


def _leaves(tree: AssignmentTree, size: int) -> Iterator[_Part]:
    depths = integers(tree.depths, "depths", 0, size * size).tolist()
    tails = integers(tree.tails, "banned arcs", 0, size - 1, len(depths)).tolist()
    heads = integers(tree.heads, "banned arcs", 0, size - 1, len(depths)).tolist()
    lowered = pieces(tree.drop_lengths, integers(tree.drop_nodes, "dropped prices", 0, size - 1), "drops")
    amounts = pieces(tree.drop_lengths, integers(tree.drops, "drops", 0, ROOM + 1), "drops")
    require(len(lowered) == len(depths) > 0, "a branch of the tree is missing")
    keys = np.array(tails) * size + heads
    path = [_Part(np.full(size, -1), keys[:0], np.zeros(size, dtype=np.int64))]
    for at, (tail, head, following) in enumerate(zip(tails, heads, [*depths[1:], -1], strict=True)):
        parent = path[-1]
        require(depths[at] == len(path) - 1 and parent.kept[tail] < 0, "the tree is out of order")
        child = _Part(
            parent.kept.copy(), np.concatenate([parent.banned, keys[at : at + 1]]), parent.drops.copy()
        )
        child.drops[lowered[at]] = np.minimum(child.drops[lowered[at]] + amounts[at], ROOM + 1)
        parent.kept[tail] = head  # For the children still to come.
        if following > depths[at]:
            path.append(child)
            continue
        yield child
        last = tail
        while len(path) > following + 1:
            finished = path.pop()
            require(_has_subtour(finished.kept, last), "a branch of the tree is missing")
            last = finished.banned.item(-1) // size if path else 0


def _has_subtour(kept: Ints, start: int) -> bool:
    node = start
    for _ in range(len(kept) - 1):
        node = kept.item(node)
        if node in (start, -1):
            break
    return len(kept) > 1 and node == start


def _bounds(arcs: Arcs, leaves: list[_Part]) -> list[int]:
    """Raise each arc's cost by the drop at its head. A tour pays every drop once, so take their sum off.

    Each node then leaves by no less than its cheapest usable arc. Leaves are columns, to do many at once.
    """
    size = len(arcs.begin) - 1
    kept, drops = (np.stack([leaf[field] for leaf in leaves], axis=1) for field in (0, 2))
    tails = np.repeat(np.arange(size), np.diff(arcs.begin))
    taken = np.zeros((size + 1, len(leaves)), dtype=bool)
    taken[kept, np.arange(len(leaves))] = True
    usable = (kept[tails] == arcs.head[:, None]) | ~((kept >= 0)[tails] | taken[arcs.head])
    keys, bans = tails * size + arcs.head, [leaf.banned for leaf in leaves]
    banned, owner = np.concatenate(bans), np.repeat(np.arange(len(leaves)), list(map(len, bans)))
    at = keys.searchsorted(banned) % len(keys)
    usable[at[keys[at] == banned], owner[keys[at] == banned]] = False
    raised = drops[arcs.head]
    raised += arcs.cost[:, None]
    np.putmask(raised, ~usable, FORBIDDEN + ROOM)
    terms = np.minimum.reduceat(raised, arcs.begin[:-1]) - drops
    # Add up the halves apart, since the whole could pass 64 bits.
    high, low = (terms >> 32).sum(axis=0).tolist(), (terms & 0xFFFFFFFF).sum(axis=0).tolist()
    return [(upper << 32) + lower for upper, lower in zip(high, low, strict=True)]
