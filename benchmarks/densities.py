"""Densities on or near the boundary of the sufficient conditions."""

import functools
from itertools import combinations_with_replacement, product

import numpy as np


def with_density(density, assignment=None):
    """A table that has this density under the assignment."""
    size = len(density) + 1
    permuted = np.zeros((size, size), dtype=np.int64)
    permuted[1:, 1:] = -np.reshape(density, (size - 1, size - 1)).cumsum(axis=0).cumsum(axis=1)
    return permuted if assignment is None else permuted[:, np.argsort(assignment)]


def near_the_boundary(size, random):
    """A small nonnegative density with a few cells pushed just below zero."""
    density = random.integers(0, random.integers(2, 5), (size - 1, size - 1))
    density += random.integers(0, 3) * np.eye(size - 1, dtype=np.int64)
    for _ in range(random.integers(1, 4)):
        density[tuple(random.integers(0, size - 1, 2))] = -random.integers(1, 3)
    return density


def uniform(size, random):
    """Cells drawn evenly from -2 to 9."""
    return random.integers(-2, 10, (size - 1, size - 1))


def one_negative_patch(size, random):
    """Cells from 0 to 9, but for one on the diagonal that is from -5 to -1."""
    density, patch = random.integers(0, 10, (size - 1, size - 1)), random.integers(size - 1)
    density[patch, patch] = -random.integers(1, 6)
    return density


def low_above_the_diagonal(size, random):
    """Cells from 4 to 9, but those just above the diagonal are from -4 to 9."""
    density = random.integers(4, 10, (size - 1, size - 1))
    rows = np.arange(size - 2)
    density[rows, rows + 1] = random.integers(-4, 10, size - 2)
    return density


def tight_blocks(size, random):
    """No block that starts off the diagonal is negative, but many are zero, as Theorem D just allows.

    Cells are lowered as far as those blocks permit, and the ones beside the diagonal most often.
    """
    blocks = blocks_off_the_diagonal(size)
    cells = random.integers(0, 10, (size - 1) ** 2)
    rows, columns = np.divmod(np.arange(len(cells)), size - 1)
    distance = abs(rows - columns)
    chosen = random.random(len(cells)) < random.random() * np.where(distance == 1, 1, 0.3)
    sums = blocks @ cells
    for cell in random.permutation(np.flatnonzero(chosen & (distance > 0))):
        holding = blocks[:, cell]
        slack = sums[holding].min()
        cells[cell] -= slack
        sums[holding] -= slack
    return cells.reshape(size - 1, size - 1)


@functools.cache
def blocks_off_the_diagonal(size):
    """A row for each block that starts off the diagonal, which marks its cells in the flattened density."""
    spans = combinations_with_replacement(range(size - 1), 2)
    blocks = []
    for (top, bottom), (left, right) in product(spans, repeat=2):
        if top != left and max(top, left) <= min(bottom, right):
            block = np.zeros((size - 1, size - 1), dtype=bool)
            block[top : bottom + 1, left : right + 1] = True
            blocks.append(block)
    return np.array(blocks, dtype=bool).reshape(len(blocks), (size - 1) ** 2)


def example_2_density(size):
    """The pattern of the paper's Example 2, for any number of jobs from three."""
    density = np.tril(np.full((size - 1, size - 1), 5))
    density[0, 0], density[1, 1] = -5, 10
    return density


def beyond_demidenko(size):
    """It meets Theorem A, but two cells beside the middle of the diagonal break Demidenko's conditions."""
    density = np.full((size - 1, size - 1), 5)
    middle = size // 2
    density[middle - 1, middle] = -3
    density[middle, middle + 1] = -3
    return density


def long_step_back(size):
    """Condition (v) fails on the interval of all the nodes, and on no other. It needs at least 8 jobs.

    The shortest tour climbs only through the two middle nodes, with a step-back, and falls through the rest.
    """
    middle = size // 2
    density = np.zeros((size - 1, size - 1), dtype=np.int64)
    density += 9 * np.eye(size - 1, dtype=np.int64)
    density += 9 * np.eye(size - 1, k=-1, dtype=np.int64)  # The way down pays this for a node that it skips.
    # But it may skip the two middle nodes for nothing, if it skips both.
    density[middle, middle - 1] = 1
    density[middle + 1, middle] = 1
    density[middle + 1, middle - 1] = -2
    # The step-back pays the middle cell once more. It gains that twice, on its arcs to the ends.
    density[middle, middle] = 1
    density[0, middle] = -1
    density[middle, -1] = -1
    # These keep the blocks around those two cells nonnegative.
    density[0, middle - 1] = 1
    density[middle + 1, -1] = 1
    density[0, -1] = 2
    return density
