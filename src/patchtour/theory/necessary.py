"""The conditions of Theorem 4 that can be tested in O(n**3).

Each compares a short permutation with a set of patches. The square of the density from i to j is the weight
of swapping positions i and j + 1, and the sum in (v) and (vi) is that of a cycle through i, j + 1 and k + 1.
"""

from collections.abc import Callable

import numpy as np

from patchtour.algorithms.common.permutations import patched, subtours
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import GRACE
from patchtour.theory.relative_costs import Breach, RelativeCosts, square


def distant_patches(relative: RelativeCosts) -> Breach | None:
    """(i)"""
    prices = relative.prices
    if not (found := relative.below_zero(prices[2:] + np.minimum.accumulate(prices[:-2]))):
        return None
    i, j = int(prices[: found[0] + 1].argmin()), found[0] + 2
    return Breach((i, j), (square(i), square(j)), ((i, i + 1), (j, j + 1)))


def neighbouring_patches(relative: RelativeCosts) -> Breach | None:
    """(ii), which is also (iii) of Theorem 8."""
    if not (found := relative.below_zero(_pairs(relative.weights))):
        return None
    (i,) = found
    return _triangle(relative, i, i, i + 1)._replace(witness=found)


def squares_against_patches(relative: RelativeCosts) -> Breach | None:
    """(iii)"""
    weights, prices = relative.weights, relative.prices
    for i in relative.patches():
        dearest = np.maximum.accumulate(prices[i:])[1:]
        if found := relative.below_zero(weights[i, i + 2 :] + weights[i + 2 :, i] - dearest):
            j = i + 1 + found[0]
            u = i + int(prices[i : j + 1].argmax())
            return Breach((i, j, u), (square(i, j), square(u)), ((i, j + 1),), (u,))
    return None


def squares(relative: RelativeCosts) -> Breach | None:
    """(iv)"""
    if not (found := relative.below_zero(np.triu(relative.weights + relative.weights.T, 2))):
        return None
    return Breach((found[0], found[1] - 1), (square(found[0], found[1] - 1),), (found,))


def triangles_against_neighbours(relative: RelativeCosts) -> Breach | None:
    """(v)"""
    if breach := neighbouring_patches(relative):
        (j,) = breach.witness
        return breach._replace(witness=(j, j, j + 1))
    pairs = _pairs(relative.weights)
    found = _cheap_triangle(relative, lambda j: pairs[j])
    return found and _triangle(relative, *found)._replace(tree=(found[1], found[1] + 1))


def triangles_against_distant(relative: RelativeCosts) -> Breach | None:
    """(vi)"""
    if breach := distant_patches(relative):
        u, v = breach.witness
        return breach._replace(witness=(u, u, v, u, v))
    prices = relative.prices
    nothing = np.array([-8 * int(abs(relative.weights).max()) - 1], dtype=prices.dtype)

    def dearest(j: int) -> Array:
        # Patches j and j + 1 are neighbours, so one or the other is left out.
        left, right = prices[j::-1], prices[j + 1 :]
        lefts, rights = (np.maximum.accumulate(side) for side in (left, right))
        far_lefts, far_rights = (
            np.maximum.accumulate(np.append(nothing, side[1:])) for side in (left, right)
        )
        return np.asarray(np.maximum(far_lefts[::-1, None] + rights, lefts[::-1, None] + far_rights))

    if not (found := _cheap_triangle(relative, dearest)):
        return None
    i, j, k = found
    sums = prices[i : j + 1, None] + prices[j + 1 : k + 1]
    sums[-1, 0] = nothing[0]
    row, column = divmod(int(sums.argmax()), k - j)
    tree = i + row, j + 1 + column
    breach = _triangle(relative, i, j, k)
    return Breach((*found, *tree), (*breach.rectangles, *map(square, tree)), breach.cycles, tree)


def nearly_optimal_start(relative: RelativeCosts) -> Breach | None:
    """(ix). The witness is the negative patches if they are too many, and else a cycle that would gain."""
    prices = relative.prices
    negative = np.flatnonzero(prices < -relative.noise).tolist()
    if negative and negative[-1] - negative[0] > 1:
        i, j = negative[0], negative[-1]
        return Breach((i, j), (square(i), square(j)), ((i, i + 1), (j, j + 1)))
    nodes = np.arange(len(relative.weights))
    best = patched(nodes, [int(prices.argmin())] if negative else [])
    if (cycle := _negative_cycle(relative, relative.weights.take(best, axis=1))) is None:
        return None
    nodes[cycle] = np.roll(cycle, -1)
    cycles = tuple(tuple(cycle) for cycle in subtours(best[nodes]) if len(cycle) > 1)
    return Breach(tuple(cycle.tolist()), (square(int(cycle.min()), int(cycle.max()) - 1),), cycles)


def _pairs(weights: Array) -> Array:
    """D[{i, i + 1}] for every i."""
    up, down = weights.diagonal(1), weights.diagonal(-1)
    rising, falling = up[:-1] + up[1:] + weights.diagonal(-2), down[:-1] + down[1:] + weights.diagonal(2)
    return np.asarray(np.minimum(rising, falling))


def _cheap_triangle(relative: RelativeCosts, least: Callable[[int], Array]) -> tuple[int, int, int] | None:
    """An i, j and k whose cycle weighs less than `least(j)`, which has a row for each i."""
    weights, transposed = relative.weights, relative.weights.T.copy()
    for middle in relative.patches():
        if middle:
            low, high = slice(middle), slice(middle + 1, None)
            rising = weights[low, middle, None] + weights[middle, high] + transposed[low, high]
            falling = transposed[low, middle, None] + transposed[middle, high] + weights[low, high]
            if found := relative.below_zero(np.minimum(rising, falling) - least(middle - 1)):
                return found[0], middle - 1, middle + found[1]
    return None


def _triangle(relative: RelativeCosts, i: int, j: int, k: int) -> Breach:
    cycle = i, j + 1, k + 1
    rises = (
        relative.weights[cycle, np.roll(cycle, -1)].sum() < relative.weights[cycle, np.roll(cycle, 1)].sum()
    )
    across = (j + 1, k, i, j) if rises else (i, j, j + 1, k)
    return Breach((i, j, k), (square(i, j), square(j + 1, k), across), (cycle if rises else cycle[::-1],))


def _negative_cycle(relative: RelativeCosts, permuted: Array) -> Ints | None:
    """Bellman and Ford's algorithm, stopped as soon as its best paths run in a circle."""
    arcs = permuted - permuted.diagonal()[:, None] + relative.noise
    arcs = arcs.astype(np.result_type(arcs, np.int64), copy=False)  # Paths may be long.
    nodes = np.arange(len(arcs))
    onward, distance, changed = nodes.copy(), np.zeros(len(arcs), dtype=arcs.dtype), nodes
    while len(changed):
        relative.clock.check(GRACE)
        options = arcs.take(changed, axis=1) + distance[changed]
        choice = options.argmin(axis=1)
        better = np.flatnonzero(options[nodes, choice] < distance)
        distance[better], onward[better] = options[better, choice[better]], changed[choice[better]]
        changed, far = better, onward
        for _ in range(len(nodes).bit_length()):
            far = far[far]
        if len(circling := far[onward[far] != far]):
            cycle = [int(circling.min())]
            while onward[cycle[-1]] != cycle[0]:
                cycle.append(int(onward[cycle[-1]]))
            return np.array(cycle, dtype=np.int64)
    return None
