"""The proof in docs/theorems.md, run as a program on every small case and under every free choice.

What a permutation costs is a sum of cells of the density. So each claim about a saving is checked for all
densities at once, by comparing how often each cell counts.
"""

import functools
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest
from paper import cells, cycles, patch, region, with_arcs

from benchmarks.densities import with_density

SIZES = range(2, 7)


def upper(size, i, j, q, u, v):
    """A hook that (H) covers."""
    assert max(i, j) < q <= min(u, v)
    assert not (u == v == q and i == j != q - 1)
    return region(size, i, u, j, v) - region(size, i, q - 1, j, q - 1)


def lower(size, i, j, q, u, v):
    assert max(i, j) <= q < min(u, v)
    assert not (i == j == q and u == v != q + 1)
    return region(size, i, u, j, v) - region(size, q + 1, u, q + 1, v)


def moved(change):
    return [sorted(cycle) for cycle in cycles(change) if len(cycle) > 1]


def gaps(change):
    return [gap for cycle in moved(change) for gap in pairwise(cycle)]


def overlapping(change):
    return [(one, other) for one, other in combinations(moved(change), 2) if other[0] < one[-1]]


def fits(change, tree):
    held = [sum(x <= s < y for s in tree) for x, y in gaps(change)]
    return not overlapping(change) and sum(held) == len(tree) and max(held, default=0) <= 1


def is_odd(change):
    return (len(change) - len(cycles(change))) % 2


def merges(change):
    """Part 1: each way to join two cycles whose spans overlap, with the block that it saves."""
    for one, other in overlapping(change):
        m = other[0]
        c, crossing = change.index(m), [a for a in one if a < m < change[a]]
        assert crossing
        for a in crossing:
            joined, block = with_arcs(change, {a: m, c: change[a]}), (a, c - 1, m, change[a] - 1)
            assert (cells(change) - cells(joined) == region(len(change), *block)).all()
            assert a < m <= min(block[1::2])
            assert sorted(one + other) in moved(joined)
            assert max(block) < max(one + other)
            yield joined, block


def step_3a(change, x, y, s):
    size, saved = len(change), 0
    if (x, y) == (s - 1, s + 2):
        saved = upper(size, s - 1, s, s + 1, s + 1, s + 1) + lower(size, s - 1, s - 1, s - 1, s + 1, s)
    elif y == s + 2 and x < s:
        saved = lower(size, x, x, s - 1, y - 1, y - 1) + upper(size, s, s, s + 1, y - 1, y - 1)
    else:
        saved += upper(size, x, x, s + 1, y - 1, y - 1) if y > s + 1 else 0
        saved += lower(size, x, x, s - 1, s, s) if x < s else 0
    return with_arcs(change, {x: x, y: y} | {s: s + 1, s + 1: s}), saved, ()


def step_3b(change, x, q, s):
    size, a, d = len(change), x, x
    while change[a] < x:
        a = change[a]
    while change.index(d) < x:
        d = change.index(d)
    b, c = change[a], change.index(d)
    if s is None:
        block = a, c - 1, d, b - 1
        return with_arcs(change, {a: d, c: b}), region(size, *block), (block,)
    if s < q:
        return with_arcs(change, {a: s + 1, s + 1: d, c: b}), upper(size, a, d, s + 1, c - 1, b - 1), ()
    return with_arcs(change, {a: d, c: s, s: b}), lower(size, a, d, s - 1, c - 1, b - 1), ()


@functools.cache
def shrinkings(change, tree):
    """Part 3: for each loose index, where the step may end and the blocks that it saves."""
    found = {}
    for cycle in moved(change):
        for x, y in pairwise(cycle):
            s = next((s for s in tree if x <= s < y), None)
            for q in set(range(x, y)) - {s}:
                lone = len(cycle) == 2 and s is not None
                split, saved, blocks = step_3a(change, x, y, s) if lone else step_3b(change, x, q, s)
                assert (cells(change) - cells(split) == saved).all()
                assert saved.any()
                found[q] = [(end, (*blocks, block)) for end, block in merges(split)] or [(split, blocks)]
                for end, all_blocks in found[q]:
                    assert fits(end, tree)
                    assert is_odd(change) ^ is_odd(end) == len(all_blocks) % 2  # Part 5.
                    assert all(cycle[0] <= min(block) and max(block) < cycle[-1] for block in all_blocks)
                    assert all(max(block[::2]) <= min(block[1::2]) for block in all_blocks)
    return found


@functools.cache
def outcomes(change, tree, first=None):
    """The blocks of each way to shrink, with `first` chosen for as long as it is loose."""
    steps = shrinkings(change, tree)
    if not steps:  # Part 4.
        assert moved(change) == moved(patch(range(len(change)), tree))
        return {()}
    chosen = steps[first] if first in steps else [step for each in steps.values() for step in each]
    return {tuple(sorted(blocks + rest)) for end, blocks in chosen for rest in outcomes(end, tree, first)}


def fitting_pairs(size):
    for change in permutations(range(size)):
        if not overlapping(change):
            for held in product(*([None, *range(x, y)] for x, y in gaps(change))):
                yield change, tuple(s for s in held if s is not None)


def test_a_permutation_costs_the_cells_that_it_pays():
    density = np.random.default_rng(0).integers(-99, 99, (4, 4))
    costs = with_density(density)
    for change in permutations(range(5)):
        assert costs[range(5), change].sum() - costs.trace() == (cells(change) * density).sum()


@pytest.mark.parametrize("size", SIZES)
def test_lemma_1_the_orders_of_a_run_give_exactly_the_pyramidal_cycles(size):
    made = {tuple(patch(range(size), order)) for order in permutations(range(size - 1))}
    tours = [change for change in permutations(range(size)) if len(cycles(change)) == 1]
    peaks = {change: sum(change.index(k) < k > change[k] for k in range(size)) for change in tours}
    assert made == {change for change in tours if peaks[change] == 1}


@pytest.mark.parametrize("size", SIZES)
def test_part_1_cycles_can_be_merged_while_their_spans_overlap(size):
    for change in permutations(range(size)):
        assert bool(list(merges(change))) == bool(overlapping(change))


@pytest.mark.parametrize("size", SIZES[:-1])
def test_part_2_the_gaps_give_a_spanning_tree_of_patches_that_fits(size):
    every = list(permutations(range(size)))
    for start, change in product(every, every):
        if len(cycles([start[to] for to in change])) > 1:
            continue
        merged = change
        while overlapping(merged):
            merged = next(merges(merged))[0]
        edges = []
        for x, y in gaps(merged):
            edges += [(x, y)] * (y not in side(start, edges, x))
        assert len(side(start, edges, 0)) == size
        for at, (x, y) in enumerate(edges):
            near = side(start, edges[:at] + edges[at + 1 :], x)
            edges[at] = next((s, s + 1) for s in range(x, y) if (s in near) != (s + 1 in near))
        tree = [s for s, _ in edges]
        assert fits(merged, tree)
        assert len(cycles(patch(start, tree))) == 1
        assert len(tree) % 2 == is_odd(change)


def side(start, edges, node):
    """The nodes that the subtours and these edges join to this one."""
    found, links = {node}, [*enumerate(start), *edges]
    while more := {end for link in links if found & set(link) for end in link} - found:
        found |= more
    return found


@pytest.mark.parametrize("size", SIZES)
def test_parts_3_to_6_a_single_cell_is_saved_only_from_a_cycle_of_its_own(size):
    for (change, tree), k in product(fitting_pairs(size), range(size - 1)):
        for blocks in outcomes(change, tree, k):
            if (k, k, k, k) in blocks:
                assert [k, k + 1] in moved(change)
                assert sum(min(block) <= k <= max(block) for block in blocks) == 1


@pytest.mark.parametrize("size", SIZES)
def test_theorem_b_between_two_blocks_that_start_at_one_cell_another_starts_elsewhere(size):
    for change, tree in fitting_pairs(size):
        for blocks, h in product(outcomes(change, tree), range(size - 1)):
            there = sum(block[::2] == (h, h) for block in blocks)
            assert len(blocks) - there >= there - 1
