"""Permutations as successor lists, and the graphs that the paper draws from them."""

from itertools import combinations, pairwise
from typing import Any

import numpy as np

from patchtour.algorithms.common import permutations
from patchtour.algorithms.common.disjoint_sets import DisjointSets
from patchtour.algorithms.gg_scheme.pseudograph import Pseudograph
from patchtour.model.numbers import Ints
from patchtour.theory import exact_table
from patchtour.theory.results import IntersectionGraph, PatchingGraph


def subtours(permutation: Any) -> list[list[int]]:
    """The cycles of a permutation, each from its lowest job.

    Parameters
    ----------
    permutation
        The job that follows each job.

    Returns
    -------
    list of list of int
        The jobs of each cycle, in turn.

    Raises
    ------
    InputError
        If a list is not a permutation, or an index is out of range.

    Examples
    --------
    >>> subtours([0, 1, 3, 4, 2])
    [[0], [1], [2, 3, 4]]
    """
    return permutations.subtours(exact_table.permutation(permutation, "permutation"))


def product(first: Any, *others: Any) -> Ints:
    """The permutation that takes i to `first[second[...[i]]]`.

    Parameters
    ----------
    first, *others
        Permutations of one length. The last is applied first.

    Returns
    -------
    ndarray
        The product.

    Raises
    ------
    InputError
        If a list is not a permutation, or an index is out of range.

    Examples
    --------
    >>> product([1, 0, 2], [0, 2, 1]).tolist()
    [1, 2, 0]
    """
    result = exact_table.permutation(first, "permutation 0")
    for place, other in enumerate(others, 1):
        result = result[exact_table.permutation(other, f"permutation {place}", len(result))]
    return result


def patched(assignment: Any, patches: Any) -> Ints:
    """The assignment after these patches in turn. Patch i swaps the successors of jobs i and i + 1.

    Parameters
    ----------
    assignment
        The job that follows each job.
    patches
        Indices, in the order that the patches are made.

    Returns
    -------
    ndarray
        The new successor of each job.

    Raises
    ------
    InputError
        If a list is not a permutation, or an index is out of range.

    Examples
    --------
    >>> patched([0, 1, 2], [0, 1]).tolist()
    [1, 2, 0]
    """
    successor = exact_table.permutation(assignment, "assignment")
    return permutations.patched(
        successor, exact_table.indices(patches, "patches", len(successor) - 1).tolist()
    )


def is_dense(permutation: Any) -> bool:
    """Whether each subtour holds consecutive jobs (Definition 2).

    Parameters
    ----------
    permutation
        The job that follows each job.

    Returns
    -------
    bool
        True if it is dense.

    Raises
    ------
    InputError
        If a list is not a permutation, or an index is out of range.

    Examples
    --------
    >>> is_dense([1, 0, 2]), is_dense([2, 1, 0])
    (True, False)
    """
    return all(max(cycle) - cycle[0] < len(cycle) for cycle in subtours(permutation))


def is_pyramidal(permutation: Any) -> bool:
    """Whether each subtour only climbs to its highest job, and then only falls (Definition 1).

    Parameters
    ----------
    permutation
        The job that follows each job.

    Returns
    -------
    bool
        True if it is pyramidal.

    Raises
    ------
    InputError
        If a list is not a permutation, or an index is out of range.

    Examples
    --------
    >>> is_pyramidal([2, 0, 3, 1]), is_pyramidal([2, 3, 1, 0])
    (True, False)
    """
    successor = exact_table.permutation(permutation, "permutation")
    jobs = np.arange(len(successor))
    peaks = (successor < jobs) & (permutations.inverse(successor) < jobs)
    return int(peaks.sum()) == sum(len(cycle) > 1 for cycle in permutations.subtours(successor))


def patching_graph(assignment: Any) -> PatchingGraph:
    """The patching pseudograph (Definition 4). Edge i is patch i.

    Parameters
    ----------
    assignment
        The job that follows each job.

    Returns
    -------
    PatchingGraph
        The subtours, and for each patch the two that it joins.

    Raises
    ------
    InputError
        If a list is not a permutation, or an index is out of range.

    Examples
    --------
    >>> patching_graph([0, 1, 3, 4, 2]).edges
    [(0, 1), (1, 2), (2, 2), (2, 2)]
    """
    successor = exact_table.permutation(assignment, "assignment")
    edges = list(pairwise(permutations.subtour_numbers(successor).tolist()))
    return PatchingGraph(permutations.subtours(successor), edges)


def intersection_graph(permutation: Any) -> IntersectionGraph:
    """The graph of Definition 7.

    Parameters
    ----------
    permutation
        The job that follows each job.

    Returns
    -------
    IntersectionGraph
        The `subtours` of more than one job, and the `edges` between those whose ranges overlap.

    Raises
    ------
    InputError
        If a list is not a permutation, or an index is out of range.

    Examples
    --------
    >>> intersection_graph([2, 3, 0, 1, 5, 4])
    IntersectionGraph(subtours=[[0, 2], [1, 3], [4, 5]], edges=[(0, 1)])
    """
    cycles = [cycle for cycle in subtours(permutation) if len(cycle) > 1]
    tops = list(map(max, cycles))
    pairs = combinations(range(len(cycles)), 2)
    return IntersectionGraph(cycles, [(one, other) for one, other in pairs if cycles[other][0] < tops[one]])


def overlapping(cycles: list[list[int]]) -> list[list[list[int]]]:
    """The components of the intersection graph, for cycles in the order of their lowest jobs."""
    components: list[list[list[int]]] = []
    top = -1
    for cycle in cycles:
        if len(cycle) > 1:
            if cycle[0] > top:
                components.append([])
            components[-1].append(cycle)
            top = max(top, *cycle)
    return components


def spanning_tree(assignment: Any, order: Any) -> list[list[int]]:
    """Theorem 2's patches for the tour through the jobs in this order, in O(n**2).

    Write the tour as the product of the assignment and a permutation. There is a list of patches for each
    component of that permutation's intersection graph, with at most one in each of its regions. Together
    they are a spanning tree of the patching pseudograph.

    Parameters
    ----------
    assignment
        The job that follows each job.
    order
        Every job once.

    Returns
    -------
    list of list of int
        The patches of each component.

    Raises
    ------
    InputError
        If a list is not a permutation, or an index is out of range.

    Examples
    --------
    >>> spanning_tree([0, 1, 3, 4, 2], [0, 3, 4, 2, 1])
    [[0, 1]]
    """
    successor = exact_table.permutation(assignment, "assignment")
    tour = permutations.circuit(exact_table.permutation(order, "order", len(successor)), len(successor))
    components = overlapping(permutations.subtours(permutations.inverse(successor)[tour]))
    graph = Pseudograph(successor)
    subtour = graph.subtour.tolist()
    forest = DisjointSets(graph.vertices)
    # The permutation joins all subtours, so some of its own arcs are a spanning tree, but of longer edges.
    arcs = [(min(arc), max(arc)) for part in components for cycle in part for arc in pairwise(cycle)]
    tree = [(low, high) for low, high in arcs if forest.join(subtour[low], subtour[high])]
    moved = np.flatnonzero(successor != tour)
    tree = _shortened(_shortened(tree, moved, graph), np.arange(len(successor)), graph)
    patches = np.sort([low for low, _ in tree])
    starts = np.searchsorted(patches, [*(part[0][0] for part in components), len(successor)])
    return [patches[start:stop].tolist() for start, stop in pairwise(starts)]


def _shortened(tree: list[tuple[int, int]], stops: Ints, graph: Pseudograph) -> list[tuple[int, int]]:
    """Trade each edge for a step between neighbouring stops on its way. One of them must mend the tree."""
    subtour, tree = graph.subtour.tolist(), list(tree)
    for place, (low, high) in enumerate(tree):
        way = stops[np.searchsorted(stops, low) : np.searchsorted(stops, high) + 1].tolist()
        if len(way) > 2:
            rest = DisjointSets(graph.vertices)
            for one, other in tree[:place] + tree[place + 1 :]:
                rest.join(subtour[one], subtour[other])
            tree[place] = next(step for step in pairwise(way) if rest.join(*(subtour[job] for job in step)))
    return tree
