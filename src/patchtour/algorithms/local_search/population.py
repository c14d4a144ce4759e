"""A population of tours, each of which in turn is replaced by its best child.

The best child is the one that saves most for the variety it takes from the population, measured as the
entropy of the arcs in use (Nagata and Kobayashi, 2013). Taking the cheapest would end in copies of one tour.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.common.random_numbers import draw
from patchtour.algorithms.local_search.candidates import CandidateGraph, Nodes
from patchtour.algorithms.local_search.edge_assembly import (
    CHANGES,
    WORK,
    Child,
    cross,
    find_exchanges,
    inherit,
    revert,
)
from patchtour.algorithms.local_search.tour import copy_nodes
from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import Table, Vector, kernel, subkernel

CHILDREN = 30
_NANOSECONDS = 11
_MOST_WORK = 50_000_000 // _NANOSECONDS


class Population(NamedTuple):
    """A row for each tour."""

    successors: Table[np.int32]
    prices: Table[np.int64]
    costs: Ints
    census: Table[np.int16]
    """The successors again with a row for each node, so that counting an arc reads one short row.

    Every node of the largest table fits in its 16 bits.
    """
    entropy: Vector[np.float64]
    """What an arc adds to the entropy, by the number of tours that use it."""
    random: Table[np.int64]
    """Each tour has its own random numbers, so it does not matter which thread breeds from it."""

    @classmethod
    def empty(cls, count: int, size: int, random: Ints) -> "Population":
        shares = np.arange(1, count + 2) / count
        entropy = np.append(0.0, -shares * np.log(shares))
        arcs = np.full((count, size), -1, np.int32), np.zeros((count, size), np.int64)
        return cls(*arcs, np.zeros(count, np.int64), np.zeros((size, count), np.int16), entropy, random)


class CrossoverMemory(NamedTuple):
    """The working memory of one thread."""

    child: Child
    exchange: Nodes
    bounds: Nodes
    tails: Nodes
    untried: Nodes

    @classmethod
    def empty(cls, size: int) -> "CrossoverMemory":
        return cls(Child.empty(size), *np.zeros((4, size), np.int32))


@kernel
def best_children(
    graph: CandidateGraph,
    population: Population,
    nursery: CrossoverMemory,
    parents: Ints,
    donors: Ints,
    heirs: Table[np.int32],
) -> int:
    """For each couple, write out the successors of its best child, or of the parent if none is better.

    The population's tours are only read, so threads may share them. Returns the work.
    """
    child, bounds, untried = nursery.child, nursery.bounds, nursery.untried
    child.tally[WORK] = 0
    for couple in range(len(parents)):
        parent, donor = parents[couple], donors[couple]
        given, prices = population.successors[donor], population.prices[donor]
        inherit(child, population.successors[parent], population.prices[parent])
        count = find_exchanges(child, given, nursery.exchange, bounds, nursery.tails)
        for index in range(count):
            untried[index] = index
        copy_nodes(child.successor, heirs[couple])
        highest, enough = 0.0, child.tally[WORK] + _MOST_WORK
        # A lone exchange would only copy the donor.
        for left in range(count, max(count - CHILDREN, 0) if count > 1 else count, -1):
            index = draw(population.random[parent], left)
            chosen, untried[index] = untried[index], untried[left - 1]
            rise = cross(graph, child, nursery.tails[bounds[chosen] : bounds[chosen + 1]], given, prices)
            merit = _merit(population, child, -rise) if rise <= 0 else 0.0
            if merit > highest:
                highest = merit
                copy_nodes(child.successor, heirs[couple])
            revert(child)
            if child.tally[WORK] > enough:
                break
    return int(child.tally[WORK] * _NANOSECONDS)


@subkernel
def _merit(population: Population, child: Child, saving: int) -> float:
    """The saving for each unit of entropy lost. A child that saves nothing may still restore some."""
    entropy, loss = population.entropy, 0.0
    for node in child.changed[: child.tally[CHANGES]]:
        old, new = np.int16(child.inherited[node]), np.int16(child.successor[node])
        if old != new:
            with_old = with_new = 0
            row = population.census[node]
            for tour in range(len(row)):
                with_old += row[tour] == old
                with_new += row[tour] == new
            loss += entropy[with_old] - entropy[with_old - 1] + entropy[with_new] - entropy[with_new + 1]
    child.tally[WORK] += child.tally[CHANGES] * (2 + len(entropy) // 32)
    if not saving:
        return -loss * 1e-6
    return saving / max(loss, 1e-9)


@kernel
def replace_parents(
    graph: CandidateGraph, population: Population, parents: Ints, heirs: Table[np.int32]
) -> int:
    """Put each heir in its parent's place. Returns how many are cheaper."""
    cheaper = 0
    for couple in range(len(parents)):
        parent, rise = parents[couple], 0
        for node in range(heirs.shape[1]):
            following = heirs[couple, node]
            if following != population.successors[parent, node]:
                rise += graph.costs[node, following] - population.prices[parent, node]
                population.successors[parent, node] = population.census[node, parent] = following
                population.prices[parent, node] = graph.costs[node, following]
        population.costs[parent] += rise
        cheaper += rise < 0
    return cheaper


@kernel
def trace(successor: Nodes, tour: Ints) -> None:
    """Write out the nodes in order."""
    tour[0] = 0
    for rank in range(1, len(tour)):
        tour[rank] = successor[tour[rank - 1]]
