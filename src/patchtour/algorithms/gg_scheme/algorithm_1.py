"""Algorithm 1 of Baki and Kabadi: the cheapest tour that patches of neighbours make from an assignment."""

import contextlib
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.common.permuted_matrix import PermutedMatrix
from patchtour.algorithms.gg_scheme.density import MongeDensity, all_cells
from patchtour.algorithms.gg_scheme.dynamic_program import sweep
from patchtour.algorithms.gg_scheme.pseudograph import Pseudograph
from patchtour.algorithms.gg_scheme.pyramidal import best_patching, likely_patching
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import Clock, OutOfTime

_FEW_PATCHES = 24
"""With no more patches than this to choose from, a sweep beats a linear program on any density."""


class SchemeResult(NamedTuple):
    """A patching that makes a tour. It is the cheapest if `finished`."""

    patching: Ints
    finished: bool


def scheme(matrix: PermutedMatrix, clock: Clock, noise: int = 0) -> SchemeResult:
    """Where the weights are rounded floats, a cell of the density may be off by `noise`."""
    graph = Pseudograph(matrix.assignment)  # Steps 1 and 2: the subtours and their patching pseudograph.
    tree, finished = _cheapest_tree(matrix, graph, clock, noise)  # Step 3: the tree, and then its order.
    try:
        return SchemeResult(best_patching(matrix, tree, clock), finished)
    except OutOfTime:
        return SchemeResult(likely_patching(matrix, tree), False)


def _cheapest_tree(
    matrix: PermutedMatrix, graph: Pseudograph, clock: Clock, noise: int
) -> tuple[Array, bool]:
    """The problem is NP-hard, so this tries exact methods from the most special to the most general."""
    patches = np.arange(len(matrix) - 1)
    prices = matrix.cells(patches, patches)
    tree = graph.minimum_tree(prices)
    if np.count_nonzero(graph.joining) < graph.vertices or graph.vertices < 3:
        return tree, True  # It is the only tree, or has no two patches to interact.
    with contextlib.suppress(OutOfTime):
        among, cells = graph.joining, None
        if matrix.least_density(-noise, clock)[0] >= -noise:
            if matrix.added(likely_patching(matrix, tree)) <= sum(prices[tree].tolist()) + noise * len(
                matrix
            ):
                return tree, True  # No tree costs less than its prices, and this one costs no more.
            monge = MongeDensity(matrix, noise)
            among = monge.contenders(graph, graph.minimum_tree(monge.prices), clock)
            cells = monge.telling_cells(graph, among, clock)
        elif np.count_nonzero(among) <= _FEW_PATCHES:
            cells = all_cells(matrix, graph.longest_runs(among))
        if cells is not None and (swept := sweep(graph, among, prices, cells, clock)) is not None:
            return swept.patching > 0, True
        # Imported late, since few tables need the LP.
        from patchtour.algorithms.gg_scheme.run_branching import branch_over_runs

        return branch_over_runs(matrix, graph, among, tree, clock, noise * len(matrix))
    return tree, False
