"""Cuts and branchings, which all take one form so that the checker needs one rule.

A block is the arcs from one set of families to another. A row is half a sum of blocks, rounded down arc by
arc. A subtour constraint, or a count to branch on, is one block taken twice.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.simplex import Entries
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernels import Table, Vector, inlined, kernel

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
    reason: bytes = b""
    """For a cut that rests on the caller's own constraints: what the caller needs to prove it."""


class PackedRows(NamedTuple):
    """Rows as kernels take them."""

    words: Ints
    begin: Ints
    limits: Ints

    def unpacked(self, are_sets: bool) -> list[Row]:
        words, begin = self.words.tobytes(), (8 * self.begin).tolist()
        return [
            Row(words[low:high], limit, are_sets)
            for low, high, limit in zip(begin, begin[1:], self.limits.tolist(), strict=False)
        ]


def packed(rows: Sequence[Row]) -> PackedRows:
    words = [row.words for row in rows]
    begin = np.fromiter(accumulate(map(len, words), initial=0), np.int64, len(rows) + 1) >> 3
    limits = np.fromiter([row.limit for row in rows], np.int64, len(rows))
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


def avoiding(tails: Array, heads: Array, reason: bytes) -> Row:
    """The cut that some arc leads from these tails to these heads. They are flags, for single nodes."""
    words = np.arange(len(tails)) | 3 * tails << LEFT | 3 * ~heads << ENTERED
    return Row(words[tails | ~heads].tobytes(), int(tails.sum()) - 1, reason=reason)


class SupportGraph(NamedTuple):
    """The arcs that an LP solution uses, and how much."""

    tails: Ints
    heads: Ints
    flow: Vector[np.float64]


def counts(rows: PackedRows, support: SupportGraph, families: int) -> Array:
    """What each row comes to."""
    found = np.empty(len(rows.limits))
    _count(rows, support, np.zeros(families, dtype=np.int64), found)
    return found


UNDECIDED = -1
_FIRST_ROOM = 1 << 17


def entries(
    rows: PackedRows, tails: Ints, heads: Ints, sizes: Ints, both_ways: bool, shifts: Ints
) -> Entries:
    """The coefficients of the rows on some arcs, each row in the sparser of two forms.

    A row may have degree equations taken from it, so that an arc between families with equal words gets 0.
    For a subtour constraint, that counts the arcs that leave the set in place of those inside. Its entry in
    `shifts` is then what that takes off the row, and else 0. This chooses the form of any that is
    `UNDECIDED`.
    """
    room = min(4 * len(rows.words), _FIRST_ROOM) + 2 * len(tails)
    spread = np.zeros((2, len(sizes)), dtype=np.int64)
    touched = np.empty(len(tails) + 1, dtype=np.uint32)
    while True:
        found = Entries(np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room))
        count = _list_entries(rows, tails, heads, sizes, both_ways, shifts, spread, touched, found)
        if count >= 0:
            return Entries(found.row[:count], found.column[:count], found.value[:count])
        room *= 3


@inlined
def bit_count(word: int) -> int:
    count = 0
    while word:  # The compiler makes one instruction of this loop.
        word, count = word & (word - 1), count + 1
    return count


@inlined
def coefficient(tail_word: int, head_word: int) -> int:
    return bit_count((tail_word >> LEFT) & (head_word >> ENTERED) & BLOCKS) >> 1


@inlined
def spread_out(rows: PackedRows, row: int, spread: Ints, keep: np.int64) -> None:
    """Put a row's words at their families' places, masked by `keep`: -1 writes them and 0 wipes them."""
    for at in range(rows.begin[row], rows.begin[row + 1]):
        spread[rows.words[at] & FAMILY] = rows.words[at] & keep


@kernel
def _count(rows: PackedRows, support: SupportGraph, spread: Ints, found: Vector[np.float64]) -> None:
    tails, heads, flow = support
    for row in range(len(found)):
        spread_out(rows, row, spread, np.int64(-1))
        total = 0.0
        for arc in range(len(flow)):
            total += flow[arc] * coefficient(spread[np.uint64(tails[arc])], spread[np.uint64(heads[arc])])
        found[row] = total
        spread_out(rows, row, spread, np.int64(0))


@kernel
def _list_entries(
    rows: PackedRows,
    tails: Ints,
    heads: Ints,
    sizes: Ints,
    both_ways: bool,
    shifts: Ints,
    spread: Table[np.int64],
    touched: Vector[np.uint32],
    found: Entries,
) -> int:
    """Returns their number, or -1 if `found` is too small."""
    words, own, count = spread[0], spread[1], 0
    for row in range(len(shifts)):
        shift = listed = saved = 0
        for word in rows.words[rows.begin[row] : rows.begin[row + 1]]:
            words[word & FAMILY], own[word & FAMILY] = word, coefficient(word, word)
            shift += own[word & FAMILY] * sizes[word & FAMILY]
        for arc in range(len(tails)):
            touched[listed] = arc
            listed += (words[np.uint64(tails[arc])] | words[np.uint64(heads[arc])]) != 0
        for writing in range(0 if shifts[row] == UNDECIDED else 1, 2):
            for at in range(listed):
                tail, head = np.uint64(tails[touched[at]]), np.uint64(heads[touched[at]])
                plain = 2 * coefficient(words[tail], words[head])
                shifted = plain - own[tail] - own[head if both_ways else tail]
                saved += np.int64(plain != 0) - (shifted != 0)
                if writing and count < len(found.row):
                    value = shifted if shifts[row] else plain
                    found.row[count], found.column[count], found.value[count] = row, touched[at], value / 2
                    count += value != 0
            if not writing:
                shifts[row] = shift if saved > 0 else 0
        for word in rows.words[rows.begin[row] : rows.begin[row + 1]]:
            words[word & FAMILY] = own[word & FAMILY] = 0
    return count if count < len(found.row) else -1
