"""Small densities on or near the boundary of the sufficient conditions."""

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


def example_2_density(size):
    """The pattern of the paper's Example 2, for any number of jobs from three."""
    density = np.tril(np.full((size - 1, size - 1), 5))
    density[0, 0], density[1, 1] = -5, 10
    return density
