"""The sort, the subtours and the forest, each against its obvious twin."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from patchtour.algorithms.gilmore_gomory.disjoint_sets import ArrayDisjointSets
from patchtour.algorithms.gilmore_gomory.sorting import ranking
from patchtour.algorithms.gilmore_gomory.subtours import lay_out, patched_tour
from patchtour.runtime.clock import Clock

KEYS = {
    "uniform": lambda random, n: random.uniform(20, 1200, n),
    "both signs": lambda random, n: random.normal(size=n),
    "both zeros": lambda random, n: random.choice([-0.0, 0.0, -1.5, 5e-324], n),
    "all exponents": lambda random, n: random.choice([-1, 1], n) * 10 ** random.uniform(-300, 300, n),
    "last bits and an outlier": lambda random, n: np.r_[1 + random.integers(0, 999, n) * 2.0**-52, 1e300],
    "all integers": lambda random, n: random.integers(-(2**63), 2**63 - 1, n),
    "powers of two": lambda random, n: 2 ** random.integers(0, 62, n) + random.integers(0, 3, n),
    "equal": lambda random, n: np.full(n, 7),
    "falling": lambda random, n: -np.arange(n) // 3,
}


@pytest.mark.parametrize("keys", KEYS)
@pytest.mark.parametrize("count", [100, 20_001, 150_000])
def test_ranking_is_a_stable_sort(keys, count):
    values = KEYS[keys](np.random.default_rng(count), count)
    origin, ranked = ranking(values, Clock())
    assert np.array_equal(origin, values.argsort(kind="stable"))
    assert np.array_equal(ranked, values[origin])


def components(size, one, other):
    return connected_components(coo_array((np.ones(len(one)), (one, other)), (size, size)))


def same_groups(labels, others):
    return len(set(zip(labels, others, strict=True))) == len(set(labels)) == len(set(others))


@pytest.mark.usefixtures("small_steps")
@pytest.mark.parametrize("size", [1, 2, 255, 256, 257, 9_000])
@pytest.mark.parametrize("reach", [1, 3, 10**6])
def test_patching_the_subtours_of_a_permutation_leaves_one_tour(size, reach):
    random, clock, nodes = np.random.default_rng(size), Clock(), np.arange(size)
    successor = np.argsort(nodes + random.uniform(0, reach, size))
    jobs = random.permutation(size).astype(np.int32)
    subtours, count = lay_out(successor.copy(), jobs, clock)
    expected, labels = components(size, nodes, successor)
    assert count == expected
    assert same_groups(subtours.label, labels)

    patches = random.permutation(
        np.flatnonzero(ArrayDisjointSets(count, clock).join(subtours.label[:-1], subtours.label[1:]))
    )
    for patch in patches:
        successor[[patch, patch + 1]] = successor[[patch + 1, patch]]
    tour = jobs.argsort()[patched_tour(subtours, patches, clock)]
    assert np.array_equal(np.sort(tour), nodes)
    assert np.array_equal(successor[tour], np.roll(tour, -1))


def test_a_forest_takes_just_the_edges_that_join_two_trees():
    random = np.random.default_rng(0)
    one, other = random.integers(0, 60, (2, 80), dtype=np.int32)
    forest = ArrayDisjointSets(60, Clock())
    trees = [components(60, one[:edges], other[:edges])[0] for edges in range(81)]
    assert np.array_equal(forest.join(one, other), np.diff(trees) < 0)
    assert forest.labels()[1] == trees[-1]
    assert same_groups(forest.labels()[0], components(60, one, other)[1])
