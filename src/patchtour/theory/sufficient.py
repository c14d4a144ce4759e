"""Nonnegativity, and the conditions of Theorem 8 that are about rectangles, each in O(n**3) or less.

A rectangle of the density is four weights. In every condition the indices then separate, so that each is
minimised by itself. Reversing the positions or transposing turns one half of a condition into another.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from patchtour.algorithms.common.permuted_matrix import density
from patchtour.theory.relative_costs import Breach, RelativeCosts, square

_Block = tuple[int, int, int, int, int]
"""A rectangle's first and last row, its first and last column, and a patch outside it."""


def nonnegative(relative: RelativeCosts) -> Breach | None:
    found = relative.below_zero(density(relative.weights))
    return Breach(found, ((found[0], found[0], found[1], found[1]),)) if found else None


def upper_shapes(relative: RelativeCosts) -> Breach | None:
    """(i)"""
    if not (found := _negative_shape(relative)):
        return None
    i, q, u, j, v = found
    return Breach(found, ((i, u, q, v), (q, u, j, q - 1))[: 1 + (j < q)])


def lower_shapes(relative: RelativeCosts) -> Breach | None:
    """(ii)"""
    if not (found := _negative_shape(relative._replace(weights=relative.weights[::-1, ::-1].copy()))):
        return None
    u, q, i, v, j = (len(relative.weights) - 2 - index for index in found)
    return Breach((i, q, u, j, v), ((i, u, j, q), (i, q, q + 1, v))[: 1 + (q < v)])


def _negative_shape(relative: RelativeCosts) -> tuple[int, int, int, int, int] | None:
    """F_U is `(w[i, v + 1] - w[i, q]) + (w[u + 1, j] - w[q, j]) - w[u + 1, v + 1]`."""
    weights = relative.weights
    for q in relative.patches():
        low, high = slice(q + 1), slice(q + 1, None)
        by_i, by_j = weights[low, high] - weights[low, q, None], weights[high, low] - weights[q, low]
        least = by_i.min(axis=0) - weights[high, high]
        least += by_j.min(axis=1)[:, None]
        least[0, 0] = 0
        if found := relative.below_zero(least):
            u, v = found
            return int(by_i[:, v].argmin()), q, q + u, int(by_j[u].argmin()), q + v
        # Where u = v = q, i may equal j only at q - 1. So the two best of each are enough.
        rows, columns = by_i[:, 0], by_j[0]
        pairs = [(i, j) for i, j in product(rows.argsort()[:2], columns.argsort()[:2]) if i != j]
        for i, j in pairs + [(q - 1, q - 1)] * (q > 0):
            if rows[i] + columns[j] < -relative.noise:
                return int(i), q, q, int(j), q
    return None


def lines(relative: RelativeCosts) -> Breach | None:
    """(iv) as printed."""
    if not (found := _in_any_direction(relative, _negative_column)):
        return None
    top, bottom, left, right, k = found
    i, j, u = (top, bottom, left) if left == right else (left, right, top)
    return Breach((i, u, j, k), ((top, bottom, left, right), square(k)))


def rectangles(relative: RelativeCosts) -> Breach | None:
    """(iv) repaired."""
    found = _in_any_direction(relative, _negative_rectangle)
    return found and Breach(found, (found[:4], square(found[4])))


def _in_any_direction(
    relative: RelativeCosts, search: Callable[[RelativeCosts], _Block | None]
) -> _Block | None:
    """A search need only cover k < top <= left <= bottom."""
    last = len(relative.weights) - 2
    for reverse, transpose in product((False, True), repeat=2):
        weights = relative.weights[::-1, ::-1] if reverse else relative.weights
        if found := search(relative._replace(weights=(weights.T if transpose else weights).copy())):
            top, bottom, left, right, k = found
            if transpose:
                top, bottom, left, right = left, right, top, bottom
            if reverse:
                return last - bottom, last - top, last - right, last - left, last - k
            return top, bottom, left, right, k
    return None


def _negative_column(relative: RelativeCosts) -> _Block | None:
    return _negative_rectangle(relative, widest=1)


def _negative_rectangle(relative: RelativeCosts, widest: int | None = None) -> _Block | None:
    weights, prices = relative.weights, relative.prices
    cheapest = np.minimum.accumulate(prices)
    for left in relative.patches():
        if left:
            beyond = weights[:, left + 1 :][:, :widest]
            tops = beyond[1 : left + 1] + (cheapest[:left] - weights[1 : left + 1, left])[:, None]
            bottoms = weights[left + 1 :, left, None] - beyond[left + 1 :]
            if found := relative.below_zero(tops.min(axis=0) + bottoms.min(axis=0)):
                (right,) = found
                top, bottom = 1 + int(tops[:, right].argmin()), left + int(bottoms[:, right].argmin())
                return top, bottom, left, left + right, int(prices[:top].argmin())
    return None
