"""Tours that differ widely from each other, to found a population."""

import numpy as np

from patchtour.algorithms.common.random_numbers import draw
from patchtour.algorithms.local_search.candidates import CandidateGraph, Nodes
from patchtour.runtime.kernels import Table, kernel

_SAMPLE = 4000


@kernel
def greedy_tours(
    graph: CandidateGraph,
    tours: Table[np.int32],
    streams: Table[np.int64],
    position: Nodes,
    guide: Nodes,
    stray: int,
) -> int:
    """Fill each row by going on to a free node that is near, as a rule the nearest. Returns the work.

    Where `guide` has a successor for each node, that is taken if it is free, but for one time in `stray`.
    """
    size, work = len(position), 0
    for row in range(len(tours)):
        nodes, random = tours[row], streams[row]
        for node in range(size):
            other, nodes[node] = draw(random, node + 1), node
            nodes[node] = nodes[other]
            position[nodes[node]] = node
            nodes[other], position[node] = node, other
        # The free nodes are those after `rank`, in a random order, which breaks ties and makes a sample.
        for rank in range(1, size):
            node, nearest = nodes[rank - 1], -1
            if len(guide) and position[guide[node]] >= rank and draw(random, stray):
                nearest = position[guide[node]]
            for slot in range(graph.candidates.shape[1] if nearest < 0 else 0):
                if position[graph.candidates[node, slot]] >= rank:
                    nearest = position[graph.candidates[node, slot]]
                    if draw(random, np.int64(4)):
                        break
            if nearest < 0 or graph.costs[node, nodes[nearest]] == graph.penalty:
                nearest, least = rank, graph.penalty
                for at in range(rank, min(rank + _SAMPLE, size)):
                    work += 3
                    if graph.costs[node, nodes[at]] < least:
                        nearest, least = at, graph.costs[node, nodes[at]]
                        if least <= graph.prices[node, -1]:
                            break
            nodes[rank], nodes[nearest] = nodes[nearest], nodes[rank]
            position[nodes[rank]], position[nodes[nearest]] = rank, nearest
        work += 40 * size
    return work
