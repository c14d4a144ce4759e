"""Finding twins: nodes with the same row and the same column, which any tour may swap."""

import numpy as np

from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import Table, kernel


@kernel
def _find_twins(weights: Table[np.int64], sums: Ints, families: Ints, firsts: Ints) -> int:
    """Number the families, and note the first node of each. Swapping two twins leaves the table as it is.

    Twins have equal `sums`. Other nodes seldom do, and patience runs out on tables where they always do.
    """
    size, count, patience = len(weights), 0, 4 * len(weights) ** 2
    for node in range(size):
        families[node] = count
        for family in range(count if patience > 0 else 0):
            if sums[node] != sums[firsts[family]]:
                continue
            first, other = firsts[family], 0
            while other < size and (
                other in (node, first)
                or (
                    weights[node, other] == weights[first, other]
                    and weights[other, node] == weights[other, first]
                )
            ):
                other += 1
            patience -= other
            if other == size and weights[node, first] == weights[first, node]:
                families[node] = family
                break
        if families[node] == count:
            firsts[count], count = node, count + 1
    return count


def twin_families(weights: Ints) -> Ints:
    """For each node, the number of its family of twins. They are numbered by first appearance."""
    families, firsts = np.empty((2, len(weights)), dtype=np.int64)
    _find_twins(weights, weights.sum(axis=1) * 1_000_003 + weights.sum(axis=0), families, firsts)
    return families
