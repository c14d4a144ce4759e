"""Edge-assembly crossover for asymmetric costs (Nagata and Soler, 2012).

Where two tours differ, their arcs fall into *exchanges*: sets of nodes that may take the donor's successors
instead of the parent's, and still leave every node entered once. A child is the parent after one exchange,
with the subtours that this makes patched together again. It costs time in proportion to what it changes.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.local_search.candidates import CandidateGraph, Nodes
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.kernels import subkernel

CHANGES, WORK = range(2)


class Child(NamedTuple):
    """A parent, and changes to its arcs that can be taken back."""

    order: Nodes
    position: Nodes
    inherited: Nodes
    """The parent's successors. These three stay as they are."""
    successor: Nodes
    predecessor: Nodes
    price: Ints
    """The cost of the arc out of each node."""
    changed: Nodes
    """The nodes whose arcs have changed, some of them more than once."""
    former_price: Ints
    stretch_end: Nodes
    """For a node that begins an unbroken segment of the parent, the node that ends it."""
    subtour: Nodes
    """The subtour that each node is in. The longest is 0, so that its nodes need never be visited."""
    member: Nodes
    length: Nodes
    """One node of each subtour, and the number of its nodes."""
    tally: Ints

    @classmethod
    def empty(cls, size: int) -> "Child":
        # The log has room for an arc out of every node, and two more for each of up to size / 2 patches.
        arrays = {name: np.zeros(size, np.int32) for name in cls._fields} | {
            "price": np.zeros(size, np.int64),
            "changed": np.zeros(2 * size, np.int32),
            "former_price": np.zeros(2 * size, np.int64),
            "tally": np.zeros(2, np.int64),
        }
        return cls._make(arrays.values())


@subkernel
def inherit(child: Child, successor: Nodes, price: Ints) -> None:
    """Make the child a copy of this parent."""
    node = 0
    for rank in range(len(successor)):
        following = successor[node]
        child.order[rank], child.position[node], child.predecessor[following] = node, rank, node
        child.inherited[rank] = child.successor[rank] = successor[rank]
        child.price[rank] = price[rank]
        node = following
    child.tally[WORK] += len(successor)


@subkernel
def find_exchanges(child: Child, donor: Nodes, exchange: Nodes, bounds: Nodes, tails: Nodes) -> int:
    """Returns their number. Exchange k is `tails[bounds[k] : bounds[k + 1]]`, in the parent's order."""
    for node in range(len(donor)):
        exchange[node] = -1
    count = end = 0
    for first in range(len(donor)):
        if exchange[first] < 0 and donor[first] != child.successor[first]:
            node, bounds[count + 1] = first, end
            while exchange[node] < 0:
                exchange[node] = count
                node, end = child.predecessor[donor[node]], end + 1
            count += 1
    for node in child.order:
        if exchange[node] >= 0:
            tails[bounds[exchange[node] + 1]] = node
            bounds[exchange[node] + 1] += 1
    return count


@subkernel
def cross(graph: CandidateGraph, child: Child, tails: Nodes, donor: Nodes, donor_price: Ints) -> int:
    """Make one exchange and patch the subtours, shortest first. Returns the rise in cost.

    A patch seldom saves anything, so the child is left unfinished as soon as it is dearer than its parent.
    """
    rise = 0
    for index in range(len(tails)):
        child.stretch_end[child.inherited[tails[index - 1]]] = tails[index]
        rise += _link(child, tails[index], donor[tails[index]], donor_price[tails[index]])
    count = _find_subtours(child, tails) if rise <= 0 else 0
    for _ in range(count - 1):
        shortest = np.int64(0)  # A literal would compile `_cheapest_patch` a second time.
        for subtour in range(1, count):
            if child.length[subtour] and (not shortest or child.length[subtour] < child.length[shortest]):
                shortest = np.int64(subtour)
        inside, outside = _cheapest_patch(graph, child, shortest)
        child.length[child.subtour[outside]] += child.length[shortest]
        child.length[shortest] = 0
        _label(child, inside, child.subtour[outside])
        after_inside, after_outside = child.successor[inside], child.successor[outside]
        rise += _link(child, inside, after_outside, graph.costs[inside, after_outside])
        rise += _link(child, outside, after_inside, graph.costs[outside, after_inside])
        if rise > 0:
            break
    for subtour in range(1, count):
        _label(child, child.member[subtour], np.int32(0))
    child.tally[WORK] += 4 * len(tails) + count * (10 + count // 8)
    return rise


@subkernel
def revert(child: Child) -> None:
    """Make the child its parent again."""
    for index in range(child.tally[CHANGES] - 1, -1, -1):
        node = child.changed[index]
        child.successor[node], child.price[node] = child.inherited[node], child.former_price[index]
        child.predecessor[child.inherited[node]] = node
    child.tally[CHANGES] = 0


@subkernel
def _link(child: Child, node: int, following: int, price: int) -> int:
    index = child.tally[CHANGES]
    child.changed[index], child.former_price[index] = node, child.price[node]
    child.successor[node], child.predecessor[following], child.price[node] = following, node, price
    child.tally[CHANGES] += 1
    return int(price - child.former_price[index])


@subkernel
def _find_subtours(child: Child, tails: Nodes) -> int:
    """Measure the subtours a segment at a time, and label all but the longest. Returns their number."""
    size, count, longest = len(child.order), 0, 0
    for tail in tails:
        node, length = child.successor[tail], 0
        while child.stretch_end[node] >= 0:
            end, child.stretch_end[node] = child.stretch_end[node], -1
            span = child.position[end] - child.position[node]
            node, length = child.successor[end], length + span + (1 if span >= 0 else size + 1)
        if length:
            child.member[count], child.length[count] = node, length
            longest = count if length > child.length[longest] else longest
            count += 1
    child.member[longest], child.length[longest] = child.member[0], child.length[0]
    for subtour in range(1, count):
        _label(child, child.member[subtour], np.int32(subtour))
    return count


@subkernel
def _label(child: Child, node: int, subtour: np.int32) -> None:
    while child.subtour[node] != subtour:
        child.subtour[node] = subtour
        node = child.successor[node]


@subkernel
def _cheapest_patch(graph: CandidateGraph, child: Child, subtour: np.int64) -> tuple[int, int]:
    """A node in the subtour and one outside it whose successors are cheap to swap."""
    costs, candidates, price = graph.costs, graph.candidates, child.price
    node = inside = outside = dearest = child.member[subtour]
    least = FORBIDDEN
    for _ in range(child.length[subtour]):
        following = child.successor[node]
        for slot in range(candidates.shape[1]):
            if graph.prices[node, slot] - price[node] >= least:
                break  # Only a saving on the other arc could make up for this one, and that is rare.
            if child.subtour[np.uint32(candidates[node, slot])] != subtour:
                other = child.predecessor[np.uint32(candidates[node, slot])]
                rise = graph.prices[node, slot] - price[node] - price[other]
                # No cost is negative, so the first test spares most reads of the large table.
                if rise < least and rise + costs[other, following] < least:
                    least, inside, outside = rise + costs[other, following], node, other
        dearest = node if price[node] > price[dearest] else dearest
        node = following
    child.tally[WORK] += 3 * child.length[subtour]
    if least < FORBIDDEN:
        return inside, outside
    # No candidate leaves the subtour, so it is a cluster, and is best opened at its dearest arc.
    for other in child.order:
        if child.subtour[other] != subtour:
            rise = costs[dearest, child.successor[other]] - price[other]
            if rise < least and rise + costs[other, child.successor[dearest]] < least:
                least, outside = rise + costs[other, child.successor[dearest]], other
    child.tally[WORK] += len(price) // 2
    return dearest, outside
