"""Cuts and branchings, which all take one form so that the checker needs one rule.

A block is the arcs from one set of families to another. A row is half a sum of blocks, rounded down arc by
arc. A subtour constraint, or a count to branch on, is one block taken twice.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernel import kernel, subkernel

MOST_BLOCKS = 23
"""A row holds a word for each family that it touches: the family, the blocks it is left by and entered by."""
LEFT, ENTERED = 16, 16 + MOST_BLOCKS
FAMILY, BLOCKS = (1 << LEFT) - 1, (1 << MOST_BLOCKS) - 1
WITHIN = 3 << LEFT | 3 << ENTERED
"""What marks the members of a set whose inner arcs a row counts."""


class Row(NamedTuple):
    """No tour makes more of it than `limit`. The words are bytes, so that equal rows compare equal."""

    words: bytes
    limit: int
    is_set: bool = False
    arc: tuple[int, int] | None = None
    """The one column of the LP that it counts, if that is all it does."""


class PackedRows(NamedTuple):
    """Rows as kernels take them."""

    words: Ints
    begin: Ints
    limits: Ints

    def unpacked(self, are_sets: bool) -> list[Row]:
        words, begin = self.words.tobytes(), (8 * self.begin).tolist()
        return [
            Row(words[begin[at] : begin[at + 1]], limit, are_sets)
            for at, limit in enumerate(self.limits.tolist())
        ]


def packed(rows: Sequence[Row]) -> PackedRows:
    words = [row.words for row in rows]
    begin = np.array([0, *accumulate(map(len, words))]) >> 3
    limits = np.array([row.limit for row in rows], dtype=np.int64)
    return PackedRows(np.frombuffer(bytearray().join(words), dtype=np.int64), begin, limits)


def within(members: Iterable[int], sizes: Ints) -> Row:
    """The count of arcs inside a proper subset of the families."""
    families = np.array(sorted(members))
    return Row((families | WITHIN).tobytes(), sum(sizes[families].tolist()) - 1, is_set=True)


def between(tails: Sequence[int], heads: Sequence[int], sizes: Ints, both_ways: bool) -> Row:
    """The count of arcs from one set to another that lies apart from it, and perhaps of those back."""
    back = 12 * both_ways
    words = [tail | 3 << LEFT | back << ENTERED for tail in tails]
    words += [head | 3 << ENTERED | back << LEFT for head in heads]
    most = min(sum(map(sizes.item, tails)), sum(map(sizes.item, heads)))
    return Row(np.array(words).tobytes(), most * (1 + both_ways))


class Entries(NamedTuple):
    """A sparse matrix, row after row."""

    row: Ints
    arc: Ints
    coefficient: Ints


def entries(rows: PackedRows, tails: Ints, heads: Ints, families: int) -> Entries:
    """The coefficients of the rows on some arcs."""
    room, spread = 8 * len(rows.words) + len(tails), np.zeros(families, dtype=np.int64)
    while True:
        found = np.empty((3, room), dtype=np.int64)
        count = _list_entries(rows, tails, heads, spread, found)
        if count <= room:
            return Entries(found[0, :count], found[1, :count], found[2, :count])
        room = count


def counts(rows: PackedRows, tails: Ints, heads: Ints, flow: Array, families: int) -> Array:
    """What each row comes to, for some flow on some arcs."""
    found = entries(rows, tails, heads, families)
    return np.bincount(found.row, found.coefficient * flow[found.arc], len(rows.limits))


@subkernel
def coefficient(tail_word: int, head_word: int) -> int:
    holding, count = (tail_word >> LEFT) & (head_word >> ENTERED) & BLOCKS, 0
    while holding:  # The compiler makes one instruction of this loop.
        holding, count = holding & (holding - 1), count + 1
    return count >> 1


@subkernel
def spread_out(rows: PackedRows, row: int, spread: Ints, keep: np.int64) -> None:
    """Put a row's words at their families' places, masked by `keep`: -1 writes them and 0 wipes them."""
    for at in range(rows.begin[row], rows.begin[row + 1]):
        spread[rows.words[at] & FAMILY] = rows.words[at] & keep


@kernel
def _list_entries(rows: PackedRows, tails: Ints, heads: Ints, spread: Ints, found: Ints) -> int:
    count, everything, nothing = 0, np.int64(-1), np.int64(0)
    for row in range(len(rows.limits)):
        spread_out(rows, row, spread, everything)
        for arc in range(len(tails)):
            value = coefficient(spread[np.uint64(tails[arc])], spread[np.uint64(heads[arc])])
            if value and count < found.shape[1]:
                found[0, count], found[1, count], found[2, count] = row, arc, value
            count += value > 0
        spread_out(rows, row, spread, nothing)
    return count
