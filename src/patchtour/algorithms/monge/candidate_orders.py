"""Likely Monge orders for a table with holes, best first.

The difference of the two outermost rows sorts all columns but two: those with their holes in these rows.
Each of the two is placed by comparing it with the others. The outermost columns then sort the rows in the
same way. Holes can hide which of two lines comes first, so where a comparison ties, each way is tried.
"""

from collections import deque
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from patchtour.model.numbers import Array, Ints

_TINY = 5


def likely_orders(weights: Array, rows: Ints, tie: int) -> Iterator[tuple[Ints, Ints]]:
    """Orders of the rows and of the columns, from a rough one of the rows. Differences up to `tie` are ties.

    Each pair is a new starting point as well. Those take turns, so that no poor one uses up all the tries.
    """
    # The first pair nearly always serves, so nothing else is set up before it.
    first = _refined(weights, rows, np.arange(len(rows)), tie)
    yield (orders := next(first))
    seen = {orders[0].tobytes() + orders[1].tobytes()}
    others = (_refined(weights, start, np.arange(len(rows)), tie) for start in _other_starts(rows))
    sources = deque([*others, _refined(weights, *orders, tie), first])
    while sources:
        source = sources.popleft()
        for orders in source:
            if (key := orders[0].tobytes() + orders[1].tobytes()) not in seen:
                seen.add(key)
                yield orders
                sources += _refined(weights, *orders, tie), source
                break


def _other_starts(rows: Ints) -> list[Ints]:
    """A hole in a corner can make a row look outermost that is not. A tiny table is mostly corners."""
    if len(rows) <= _TINY:
        return list(map(np.array, permutations(rows)))
    return [np.insert(np.delete(rows, end), len(rows) // 2, rows[end]) for end in (0, -1)]


def _refined(weights: Array, rows: Ints, columns: Ints, tie: int) -> Iterator[tuple[Ints, Ints]]:
    for new_columns in _column_orders(weights, rows, columns, tie):
        for new_rows in _column_orders(weights.T, new_columns, rows, tie):
            yield new_rows, new_columns


def _column_orders(weights: Array, rows: Ints, columns: Ints, tie: int) -> Iterator[Ints]:
    top, bottom = int(rows[0]), int(rows[-1])
    columns = columns[(columns != top) & (columns != bottom)]
    columns = columns[np.argsort((weights[top] - weights[bottom])[columns], kind="stable")]
    for with_top in _insertions(weights, rows, columns, top, tie):
        yield from _insertions(weights, rows, with_top, bottom, tie)


def _insertions(weights: Array, rows: Ints, columns: Ints, column: int, tie: int) -> Iterator[Ints]:
    """The columns with one more put in: beside any that it ties with, and before and after all of those."""
    rows = rows[rows != column]
    own, places = weights[rows, column], set()
    for lean in 0, 1, -1:
        low, high, tied = 0, len(columns), False
        while low < high:
            middle = (low + high) // 2
            trend = _trend((own - weights[rows, columns[middle]])[rows != columns[middle]], tie)
            tied |= not trend
            side = trend or lean
            low, high = (low, middle) if side > 0 else (middle + 1, high) if side < 0 else (middle, middle)
        if low not in places:
            places.add(low)
            yield np.concatenate([columns[:low], [column], columns[low:]])
        if not tied:
            return


def _trend(values: Array, tie: int) -> int:
    """Whether values that are nearly in order rise (1), fall (-1) or are level (0)."""
    lowest, highest = values.argmin(), values.argmax()
    if values[highest] - values[lowest] <= tie:
        return 0
    return 1 if highest > lowest else -1
