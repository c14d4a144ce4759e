"""{0, 1/2}-cuts (Caprara, Fischetti and Letchford, 2000), which take in combs, odd closed alternating trails
and source-destination inequalities.

Add up degree equations and subtour constraints so that the right-hand side is odd, halve, and round down.
The cut is violated if the slacks, and the flow on arcs whose coefficient was odd, come to less than 1.
Gaussian elimination modulo 2 looks for such sums, making the heaviest arcs even first.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.branch_and_cut.cuts.subtours import SupportGraph
from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.rows import ENTERED, FAMILY, LEFT, MOST_BLOCKS, PackedRows, Row
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernel import kernel, subkernel


class _Mod2System(NamedTuple):
    """A line of bits for each sum: its odd arcs, then the constraints in it. Degree equations come first."""

    bits: Ints
    arc_words: int
    odd: Ints
    """Bit 0: the right-hand side is odd. Bit 1: the line has been a pivot."""
    slack: Array
    best_bits: Ints
    best_shortfall: Array
    """The most violated sum that each line has been, and by how much it missed a violation of one half."""


def zero_half_cuts(
    network: FamilyTable, support: SupportGraph, sets: PackedRows, most: int, margin: float
) -> list[Row]:
    """Up to `most` cuts that are violated by `margin`, built from these subtour constraints."""
    families, heaviest = len(network), (-support.flow).argsort(kind="stable")
    support = SupportGraph(*(array[heaviest] for array in support))
    degrees = families if network.symmetric else 2 * families
    lines, arc_words = degrees + len(sets.limits), len(heaviest) // 64 + 1
    bits, best_bits = np.zeros((2, lines, arc_words + lines // 64 + 1), dtype=np.int64)
    odd = np.concatenate([*([0 * network.sizes] if network.symmetric else [network.sizes] * 2), sets.limits])
    system = _Mod2System(bits, arc_words, odd & 1, np.zeros(lines), best_bits, np.ones(lines))
    _fill(system, support, sets, np.zeros(families, dtype=np.int64))
    _eliminate(system, support.flow)
    found = (system.best_shortfall < 1 - 2 * margin).nonzero()[0]
    raw = best_bits[found, arc_words:].astype("<i8").view(np.uint8)
    sums = np.unpackbits(raw, axis=1, count=lines, bitorder="little")
    handles, teeth = sums[:, :degrees], sums[:, degrees:]
    # Adding every degree equation changes nothing, so take the smaller half.
    handles ^= 2 * handles.sum(axis=1, keepdims=True) > degrees
    # Of equally violated cuts, the short ones are stronger and cheaper.
    merit = (1 - system.best_shortfall[found]) / np.sqrt(handles.sum(axis=1) + teeth @ sets.limits + 1.0)
    merit[teeth.sum(axis=1) > MOST_BLOCKS - 2] = 0
    chosen = (-merit).argsort(kind="stable")[: min(2 * most, np.count_nonzero(merit))]
    words, limits = np.zeros(len(chosen) * families, dtype=np.int64), np.zeros(len(chosen), dtype=np.int64)
    rows = PackedRows(words, np.zeros(len(chosen) + 1, dtype=np.int64), limits)
    _add_up(sums[chosen], sets, network.sizes, np.empty(families, dtype=np.int64), rows)
    return list(dict.fromkeys(rows.unpacked(are_sets=False)))[:most]


@kernel
def _add_up(sums: Array, sets: PackedRows, sizes: Ints, marks: Ints, rows: PackedRows) -> None:
    """Block 0 holds the arcs out of some families, block 1 those into some, and the rest a set each."""
    degrees, count = sums.shape[1] - len(sets.limits), 0
    for row in range(len(sums)):
        limit, block = 0, 2
        for family in range(len(sizes)):
            left, entered = np.int64(sums[row, family]), np.int64(sums[row, degrees - len(sizes) + family])
            marks[family] = left << LEFT | 2 * entered << ENTERED
            limit += (left + entered) * sizes[family]
        for line in range(len(sets.limits)):
            if sums[row, degrees + line]:
                for at in range(sets.begin[line], sets.begin[line + 1]):
                    marks[sets.words[at] & FAMILY] |= (1 << LEFT | 1 << ENTERED) << block
                limit, block = limit + sets.limits[line], block + 1
        for family in range(len(sizes)):
            if marks[family]:
                rows.words[count], count = family | marks[family] | 1 << ENTERED | 2 << LEFT, count + 1
        rows.begin[row + 1], rows.limits[row] = count, limit // 2


@kernel
def _fill(system: _Mod2System, support: SupportGraph, sets: PackedRows, holder: Ints) -> None:
    bits, degrees = system.bits, len(system.bits) - len(sets.limits)
    for line in range(len(bits)):
        bits[line, system.arc_words + (line >> 6)] = 1 << (line & 63)
    for arc in range(len(support.flow)):
        bits[support.tails[arc], arc >> 6] ^= 1 << (arc & 63)
        bits[degrees - len(holder) + support.heads[arc], arc >> 6] ^= 1 << (arc & 63)
    for line in range(degrees, len(bits)):
        slack = float(sets.limits[line - degrees])
        for at in range(sets.begin[line - degrees], sets.begin[line - degrees + 1]):
            holder[sets.words[at] & FAMILY] = line
        for arc in range(len(support.flow)):
            if holder[support.tails[arc]] == line and holder[support.heads[arc]] == line:
                bits[line, arc >> 6] ^= 1 << (arc & 63)
                slack -= support.flow[arc]
        system.slack[line] = max(slack, 0.0)


@kernel
def _eliminate(system: _Mod2System, flow: Array) -> None:
    bits, odd, slack = system.bits, system.odd, system.slack
    for arc in range(len(flow)):
        word, bit, pivot, least = arc >> 6, 1 << (arc & 63), -1, flow[arc]
        for line in range(len(bits)):
            # On a tie the earlier line wins, so degree equations are used up before subtour constraints.
            if odd[line] < 2 and bits[line, word] & bit and slack[line] < least - 1e-6:
                pivot, least = line, slack[line]
        if pivot < 0:
            continue
        odd[pivot] |= 2
        for line in range(len(bits)):
            if odd[line] < 2 and bits[line, word] & bit and slack[line] < 1:
                for at in range(bits.shape[1]):
                    bits[line, at] ^= bits[pivot, at]
                odd[line] ^= odd[pivot] & 1
                slack[line] += slack[pivot]
                if odd[line]:
                    _keep_if_best(system, line, flow)


@subkernel
def _keep_if_best(system: _Mod2System, line: int, flow: Array) -> None:
    shortfall, best = system.slack[line], system.best_shortfall[line] - 1e-6
    for word in range(system.arc_words):
        rest, arc = system.bits[line, word], word << 6
        while rest and shortfall < best:
            shortfall += flow[arc] if rest & 1 else 0.0
            rest, arc = (rest >> 1) & (2**63 - 1), arc + 1
    if shortfall < best:
        system.best_shortfall[line] = shortfall
        for at in range(system.arc_words, system.bits.shape[1]):
            system.best_bits[line, at] = system.bits[line, at]
