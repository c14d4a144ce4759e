"""The support graph modulo 2, with the degree equations taken out.

Adding degree equations to a sum of constraints can make every arc of a spanning forest even, in just one way.
Whether another arc is then odd depends only on the cycle that it closes. So a sum needs a bit for each arc
outside the forest, and those are few. The forest holds the heaviest arcs, which it matters most to make even.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.rows import SupportGraph
from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import Table, Vector, inlined, kernel


class CycleSpace(NamedTuple):
    """Its vertices are the degree equations, and each arc joins the two that it is in."""

    tails: Ints
    heads: Ints
    flow: Vector[np.float64]
    entered: int
    """The equation for entering family f is vertex `entered + f`."""
    first_out: Ints
    next_out: Ints
    """The arcs out of each family, as linked lists."""
    children: Ints
    upward: Ints
    """The vertices but the roots, each before its parent; and each vertex's arc to its parent."""
    bits: Table[np.int64]
    """What an odd arc comes to: bit 0 for the right-hand side, and bit k for arc k outside the forest."""
    weights: Vector[np.float64]
    """The flow of the arc that each bit stands for."""

    @classmethod
    def of(cls, network: FamilyTable, support: SupportGraph, order: Ints) -> "CycleSpace":
        """`order` lists the arcs, about the heaviest first."""
        entered = 0 if network.symmetric else len(network)
        vertices, arcs = entered + len(network), len(order)
        first_out, children, upward, *scratch = np.zeros((5, vertices), dtype=np.int64)
        tails, heads, flow = support.tails[order], support.heads[order], support.flow[order]
        next_out, cycle = np.zeros((2, arcs), dtype=np.int64)
        joined = _span(tails, heads, entered, cycle, children, upward, *scratch)
        bits = np.zeros((arcs + vertices, (arcs - joined) // 64 + 1), dtype=np.int64)
        weights = np.zeros(arcs - joined + 1)
        space = cls(
            tails, heads, flow, entered, first_out, next_out, children[:joined], upward, bits, weights
        )
        _trace_cycles(space, cycle, network.sizes)
        return space


@inlined
def parent(space: CycleSpace, child: int) -> int:
    return int(space.tails[space.upward[child]] + space.heads[space.upward[child]] + space.entered - child)


@kernel
def _span(
    tails: Ints,
    heads: Ints,
    entered: int,
    cycle: Ints,
    children: Ints,
    upward: Ints,
    root: Ints,
    degree: Ints,
) -> int:
    """Kruskal's algorithm, which numbers the cycles from 1. Returns the number of arcs in the forest."""
    cycles = joined = 0
    for vertex in range(len(root)):
        root[vertex] = vertex
    for arc in range(len(tails)):
        one, other = tails[arc], heads[arc] + entered
        while root[one] != one:
            root[one] = root[root[one]]
            one = root[one]
        while root[other] != other:
            root[other] = root[root[other]]
            other = root[other]
        if one == other:
            cycle[arc] = cycles = cycles + 1
        else:
            root[one] = other
            for end in tails[arc], heads[arc] + entered:
                degree[end] += 1
                upward[end] ^= arc  # Once it is a leaf, that leaves its one arc.
    for vertex in range(len(root)):
        leaf = vertex
        while degree[leaf] == 1:
            arc, children[joined], degree[leaf], joined = upward[leaf], leaf, 0, joined + 1
            leaf = tails[arc] + heads[arc] + entered - leaf
            degree[leaf] -= 1
            upward[leaf] ^= arc
    return joined


@kernel
def _trace_cycles(space: CycleSpace, cycle: Ints, sizes: Ints) -> None:
    """An arc of the forest is made even by the equations below it, whose bits follow those of the arcs."""
    bits, arcs = space.bits, len(cycle)
    for family in range(len(sizes)):
        space.first_out[family] = -1
        if space.entered:
            bits[arcs + family, 0] = bits[arcs + space.entered + family, 0] = sizes[family] & 1
    for arc in range(arcs):
        space.next_out[arc], space.first_out[space.tails[arc]] = space.first_out[space.tails[arc]], arc
        if cycle[arc]:
            space.weights[cycle[arc]] = space.flow[arc]
            for line in arc, arcs + space.tails[arc], arcs + space.entered + space.heads[arc]:
                bits[line, cycle[arc] >> 6] ^= np.int64(1) << (cycle[arc] & 63)
    for child in space.children:
        for word in range(bits.shape[1]):
            bits[space.upward[child], word] = bits[arcs + child, word]
            bits[arcs + parent(space, child), word] ^= bits[arcs + child, word]
