"""Nonnegativity, and the conditions of Theorems 8 and B that are about rectangles, each in O(n**3) or less.

A rectangle of the density is four weights. In every condition the indices then separate, so that each is
minimised by itself. Reversing the positions or transposing turns one half of a condition into another.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.common.permuted_matrix import density
from patchtour.theory.relative_costs import Breach, RelativeCosts, square
from patchtour.theory.results import Rectangle

_Block = tuple[int, int, int, int, int]
"""A rectangle's first and last row, its first and last column, and a patch outside it."""


def nonnegative(relative: RelativeCosts) -> Breach | None:
    found = relative.below_zero(density(relative.weights))
    return Breach(found, ((found[0], found[0], found[1], found[1]),)) if found else None


def upper_shapes(relative: RelativeCosts, *, only_hooks: bool = False) -> Breach | None:
    """(i)"""
    if not (found := _negative_shape(relative, only_hooks)):
        return None
    i, q, u, j, v = found
    return Breach(found, ((i, u, q, v), (q, u, j, q - 1))[: 1 + (j < q)])


def lower_shapes(relative: RelativeCosts, *, only_hooks: bool = False) -> Breach | None:
    """(ii)"""
    if not (found := _negative_shape(relative.turned(), only_hooks)):
        return None
    u, q, i, v, j = (len(relative.weights) - 2 - index for index in found)
    return Breach((i, q, u, j, v), ((i, u, j, q), (i, q, q + 1, v))[: 1 + (q < v)])


def hooks(relative: RelativeCosts) -> Breach | None:
    """Theorem B's (H): (i) and (ii), but only for the shapes that lack a corner."""
    return upper_shapes(relative, only_hooks=True) or lower_shapes(relative, only_hooks=True)


def _negative_shape(relative: RelativeCosts, only_hooks: bool) -> tuple[int, int, int, int, int] | None:
    """F_U is `(w[i, v + 1] - w[i, q]) + (w[u + 1, j] - w[q, j]) - w[u + 1, v + 1]`."""
    weights = relative.weights
    for q in relative.patches():
        if only_hooks and not q:
            continue
        low, high = slice(q if only_hooks else q + 1), slice(q + 1, None)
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


class _SummedBlock(NamedTuple):
    total: int
    place: Rectangle


def paired_blocks(relative: RelativeCosts) -> Breach | None:
    """Theorem B's (R): a negative block of several cells starts on the diagonal, and any block that starts
    elsewhere makes up for it.
    """
    others = []
    for block in _least_blocks_off_the_diagonal(relative):
        if block.total < -relative.noise:
            return Breach(block.place, (block.place,))
        others.append(block)
    large = list(_least_large_blocks(relative))
    if not large or (worst := min(large)).total >= -relative.noise:
        return None
    others += large + [_SummedBlock(price, square(k)) for k, price in enumerate(relative.prices.tolist())]
    partner = min(block for block in others if block.place[::2] != worst.place[::2])
    if worst.total + partner.total >= -relative.noise:
        return None
    return Breach(worst.place + partner.place, (worst.place, partner.place))


def no_negative_block_off_the_diagonal(relative: RelativeCosts) -> bool:
    """What Theorem D supposes of the blocks that start off the diagonal. Both (i) and (R) imply it."""
    return all(block.total >= -relative.noise for block in _least_blocks_off_the_diagonal(relative))


def _least_blocks_off_the_diagonal(relative: RelativeCosts) -> Iterator[_SummedBlock]:
    yield from _least_blocks_above(relative)
    for total, (a, b, c, d) in _least_blocks_above(relative._replace(weights=relative.weights.T.copy())):
        yield _SummedBlock(total, (c, d, a, b))


def _least_blocks_above(relative: RelativeCosts) -> Iterator[_SummedBlock]:
    """For each first column, the least block that starts above the diagonal."""
    weights = relative.weights
    for left in relative.patches():
        if left:
            tops = weights[:left, left + 1 :] - weights[:left, left, None]
            bottoms = weights[left + 1 :, left, None] - weights[left + 1 :, left + 1 :]
            totals = tops.min(axis=0) + bottoms.min(axis=0)
            right = int(totals.argmin())
            top, bottom = int(tops[:, right].argmin()), left + int(bottoms[:, right].argmin())
            yield _SummedBlock(int(totals[right]), (top, bottom, left, left + right))


def _least_large_blocks(relative: RelativeCosts) -> Iterator[_SummedBlock]:
    """For each cell of the diagonal but the last, the least block of several cells that starts there."""
    weights = relative.weights
    for start in relative.patches():
        beyond = slice(start + 1, None)
        totals = weights[beyond, start, None] + weights[start, beyond] - weights[beyond, beyond]
        if totals.size > 1:
            bottom, right = divmod(1 + int(totals.ravel()[1:].argmin()), len(totals))
            yield _SummedBlock(int(totals[bottom, right]), (start, start + bottom, start, start + right))
