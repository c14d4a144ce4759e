"""Contract or patch (Glover, Gutin, Yeo and Zverovich, 2001).

Patching does badly on many short subtours. So open each of those at its dearest arc, treat the path as one
node, and solve the assignment problem again, until only long subtours are left to patch.
"""

import numpy as np

from patchtour.algorithms.assignment.karp_patching import patch
from patchtour.algorithms.assignment.shortest_paths import assign
from patchtour.algorithms.common.permutations import subtours
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.clock import Clock

_SHORT = 4


def contract_or_patch(weights: Ints, successor: Ints, clock: Clock) -> Ints:
    """A tour from an optimal assignment. Like Patch's, it may hold a forbidden arc."""
    paths = [[node] for node in range(len(weights))]
    cycles = subtours(successor)
    while len(cycles) > 1 and min(map(len, cycles)) <= _SHORT and not clock.expired():
        contracted = [path for cycle in cycles for path in _contracted(weights, [paths[at] for at in cycle])]
        firsts, lasts = (np.array([path[end] for path in contracted]) for end in (0, -1))
        table = weights[np.ix_(lasts, firsts)]
        np.fill_diagonal(table, FORBIDDEN)
        assignment = assign(table, clock)
        if not assignment.complete:
            break
        paths, cycles = contracted, subtours(assignment.successor)
    expanded = np.empty_like(successor)
    for cycle in cycles:
        nodes = [node for at in cycle for node in paths[at]]
        expanded[nodes] = nodes[1:] + nodes[:1]
    return patch(weights, expanded, clock)


def _contracted(weights: Ints, cycle: list[list[int]]) -> list[list[int]]:
    """A short cycle of paths as one path; a long one as it is."""
    if len(cycle) > _SHORT:
        return cycle
    begin = max(range(len(cycle)), key=lambda at: int(weights[cycle[at - 1][-1], cycle[at][0]]))
    return [[node for path in cycle[begin:] + cycle[:begin] for node in path]]
