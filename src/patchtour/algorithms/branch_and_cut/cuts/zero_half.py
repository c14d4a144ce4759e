"""{0, 1/2}-cuts (Caprara, Fischetti and Letchford, 2000), which take in combs, odd closed alternating trails
and source-destination inequalities.

Add up degree equations and subtour constraints so that the right-hand side is odd, halve, and round down.
The cut is violated if the slacks, and the flow on arcs whose coefficient was odd, come to less than 1.
Gaussian elimination modulo 2 looks for such sums, making the heaviest arcs even first.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.branch_and_cut.cuts.cycle_space import CycleSpace, parent
from patchtour.algorithms.branch_and_cut.cuts.tight_sets import Sets
from patchtour.algorithms.branch_and_cut.rows import ENTERED, LEFT, MOST_BLOCKS, PackedRows, Row, bit_count
from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import Table, inlined, kernel

_MOST_SETS = MOST_BLOCKS - 2
"""In one cut. The degree equations take two blocks."""
_SLACK, _SIZE, _SHORTFALL, _MERIT = range(4)
_PER_SET = 3
"""The size of a sum counts its sets' members, and so many more for each set."""


class _RowSums(NamedTuple):
    """A line for each sum. Each begins as one of the sets."""

    bits: Table[np.int64]
    """Those of the cycle space, and then one for each set in the sum."""
    figures: Table[np.float64]
    """Of each: its slack and its size. Of the most violated sum that it has been: by how much that missed a
    violation of one half, and its merit."""
    best: Table[np.int64]
    """The sets in that sum, up to a -1."""
    live: Ints


def zero_half_cuts(space: CycleSpace, sizes: Ints, sets: Sets, most: int, margin: float) -> list[Row]:
    """Up to `most` cuts that are violated by `margin`, built from the subtour constraints of these sets."""
    lines, families = len(sets.begin), len(sizes)
    bits = np.zeros((lines, space.bits.shape[1] + lines // 64 + 1), dtype=np.int64)
    best = np.empty((lines, _MOST_SETS + 1), dtype=np.int64)
    sums = _RowSums(bits, np.zeros((4, lines)), best, np.empty(2 * lines, dtype=np.int64))
    _eliminate(space, sums, sets, sizes, 1 - 2 * margin, np.zeros(families, dtype=np.int64))
    merit = sums.figures[_MERIT]
    chosen = (-merit).argsort(kind="stable")[: min(most, np.count_nonzero(merit))]
    if not len(chosen):
        return []
    words, limits = (
        np.empty(len(chosen) * families + 1, dtype=np.int64),
        np.empty(len(chosen), dtype=np.int64),
    )
    rows = PackedRows(words, np.zeros(len(chosen) + 1, dtype=np.int64), limits)
    _add_up(space, best[chosen], sets, sizes, np.empty((2, len(space.upward)), dtype=np.int64), rows)
    return rows._replace(words=words[: rows.begin[-1]]).unpacked(are_sets=False)


@kernel
def _eliminate(
    space: CycleSpace, sums: _RowSums, sets: Sets, sizes: Ints, enough: float, holder: Ints
) -> None:
    bits, figures, live, holding = sums.bits, sums.figures, sums.live, sums.live[len(sums.bits) :]
    for line in range(len(bits)):
        _start(space, sums, sets, sizes, line, holder)
        live[line], figures[_SHORTFALL, line] = line, enough
        _keep_if_best(space, sums, line)
    count = len(bits)
    for cycle in range(1, len(space.weights)):
        found, pivot, least = 0, -1, np.inf
        for at in range(count):
            holding[found] = at
            found += bits[np.uint64(live[at]), cycle >> 6] >> (cycle & 63) & 1
        for at in holding[:found]:
            price = figures[_SLACK, live[at]] + 1e-7 * figures[_SIZE, live[at]]
            if price < least and figures[_SLACK, live[at]] < space.weights[cycle] - 1e-6:
                pivot, least = live[at], price
        for index in range(found if pivot >= 0 else 0):
            at = holding[found - 1 - index]
            line, left = live[at], 0
            if line != pivot:
                for word in range(bits.shape[1]):
                    bits[line, word] ^= bits[pivot, word]
                for word in range(space.bits.shape[1]):
                    left |= bits[line, word]
                figures[_SLACK, line] += figures[_SLACK, pivot]
                figures[_SIZE, line] += figures[_SIZE, pivot]
                _keep_if_best(space, sums, line)
            if not left or figures[_SLACK, line] >= enough:
                live[at], count = live[count - 1], count - 1


@inlined
def _start(space: CycleSpace, sums: _RowSums, sets: Sets, sizes: Ints, line: int, holder: Ints) -> None:
    members, limit, inside = sets.members[sets.begin[line] : sets.end[line]], -1, 0.0
    for family in members:
        holder[family], limit = line + 1, limit + sizes[family]
    for family in members:
        arc = space.first_out[family]
        while arc >= 0:
            if holder[space.heads[arc]] == line + 1:
                inside += space.flow[arc]
                for word in range(space.bits.shape[1]):
                    sums.bits[line, word] ^= space.bits[arc, word]
            arc = space.next_out[arc]
    sums.bits[line, 0] ^= limit & 1
    sums.bits[line, space.bits.shape[1] + (line >> 6)] = np.int64(1) << (line & 63)
    sums.figures[_SLACK, line], sums.figures[_SIZE, line] = max(limit - inside, 0.0), len(members) + _PER_SET


@inlined
def _keep_if_best(space: CycleSpace, sums: _RowSums, line: int) -> None:
    bits, width = sums.bits[line], space.bits.shape[1]
    shortfall, best, count = sums.figures[_SLACK, line], sums.figures[_SHORTFALL, line] - 1e-6, 0
    if not bits[0] & 1:
        return
    for word in range(width):
        rest = bits[word]
        while rest and shortfall < best:
            shortfall += space.weights[64 * word + _lowest_bit(rest)]
            rest &= rest - 1
    if shortfall < best:
        for rest in bits[width:]:
            count += bit_count(rest)
        if count <= _MOST_SETS:
            sums.figures[_SHORTFALL, line] = shortfall
            # Of equally violated cuts, the short ones are stronger and cheaper.
            sums.figures[_MERIT, line] = (1 - shortfall) / np.sqrt(sums.figures[_SIZE, line])
            sums.best[line, count], listed = -1, 0
            for word in range(width, len(bits)):
                rest = bits[word]
                while rest:
                    sums.best[line, listed] = 64 * (word - width) + _lowest_bit(rest)
                    listed, rest = listed + 1, rest & (rest - 1)


@inlined
def _lowest_bit(word: int) -> int:
    return bit_count(~word & (word - 1))


@kernel
def _add_up(
    space: CycleSpace,
    sums: Table[np.int64],
    sets: Sets,
    sizes: Ints,
    scratch: Table[np.int64],
    rows: PackedRows,
) -> None:
    """Block 0 holds the arcs out of some families, block 1 those into some, and the rest a set each."""
    marks, taken, count = scratch[0], scratch[1], 0
    for row in range(len(sums)):
        limit, block, balance = 0, 4, len(taken)
        for vertex in range(len(taken)):
            marks[vertex] = taken[vertex] = 0
        for line in sums[row]:
            if line < 0:
                break
            for family in sets.members[sets.begin[line] : sets.end[line]]:
                marks[family], limit = marks[family] | block, limit + sizes[family]
            limit, block = limit - 1, 2 * block
        for at in range(len(space.children) - 1, -1, -1):
            child = space.children[at]
            odd = bit_count(marks[space.tails[space.upward[child]]] & marks[space.heads[space.upward[child]]])
            taken[child] = (taken[parent(space, child)] ^ odd) & 1
            balance -= 2 * taken[child]
        other_half = np.int64(balance < 0)  # Adding every equation changes nothing, so take the smaller half.
        for family in range(len(sizes)):
            left, entered = taken[family] ^ other_half, taken[space.entered + family] ^ other_half
            limit += (left + entered) * sizes[family]
            rows.words[count] = (
                family | (marks[family] | 2 | left) << LEFT | (marks[family] | 1 | 2 * entered) << ENTERED
            )
            count += (marks[family] | left | entered) != 0
        rows.begin[row + 1], rows.limits[row] = count, limit // 2
