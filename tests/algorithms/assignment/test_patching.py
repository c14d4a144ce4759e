"""The assignment problem, Patch, COP and reachability, each against a slow twin."""

from itertools import pairwise, product

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components
from tables import KINDS

import patchtour as pt
from benchmarks.instances import noisy_planar
from patchtour.algorithms.assignment.connectivity import closed_set
from patchtour.algorithms.assignment.cop import contract_or_patch
from patchtour.algorithms.assignment.karp_patching import patch
from patchtour.algorithms.assignment.shortest_paths import assign
from patchtour.algorithms.common.permutations import subtours
from patchtour.model.atsp import AtspInstance
from patchtour.model.numbers import FORBIDDEN
from patchtour.runtime.clock import Clock


def weights_of(kind, seed):
    random = np.random.default_rng(seed)
    return AtspInstance(pt.Changeovers(KINDS[kind](random, int(random.integers(2, 25))))).weights


def weight(weights, tour):
    return sum(int(weights[arc]) for arc in pairwise([*tour, tour[0]]))


@pytest.mark.parametrize("kind", ["whole", "negative", "tied", "families", "forbidden", "sparse"])
def test_assignment_equals_scipy_and_its_duals_prove_it(kind):
    for seed in range(100):
        weights = weights_of(kind, seed)
        allowed, assignment = weights != FORBIDDEN, assign(weights, Clock())
        best = linear_sum_assignment(np.where(allowed, weights, 1e9))
        if allowed[best].all():
            assert sorted(assignment.successor) == list(range(len(weights)))
            assert weights[best[0], assignment.successor].sum() == assignment.bound == weights[best].sum()
            assert (assignment.leaving[:, None] + assignment.entering <= weights).all()
        else:
            assert allowed[assignment.hall_violator].any(axis=0).sum() < len(assignment.hall_violator)


def test_patch_joins_two_subtours_by_their_cheapest_swap():
    for seed in range(200):
        weights = weights_of("whole", seed)
        if len(weights) < 4:
            continue
        random = np.random.default_rng(seed)
        one, other = np.split(random.permutation(len(weights)), [random.integers(2, len(weights) - 1)])
        successor = np.empty(len(weights), dtype=np.int64)
        successor[one], successor[other] = np.roll(one, -1), np.roll(other, -1)
        joined = (
            [*np.roll(one, i), *np.roll(other, j)] for i, j in product(range(len(one)), range(len(other)))
        )
        assert weight(weights, patch(weights, successor, Clock())) == min(weight(weights, t) for t in joined)


@pytest.mark.parametrize("method", [patch, contract_or_patch])
@pytest.mark.parametrize("kind", ["planar", "tied", "forbidden"])
def test_the_result_is_one_tour(method, kind):
    for seed in range(60):
        weights = weights_of(kind, seed)
        assignment = assign(weights, Clock())
        if assignment.complete:
            assert sorted(method(weights, assignment.successor, Clock())) == list(range(len(weights)))


def test_cop_differs_from_patch_only_where_subtours_are_short():
    weights = AtspInstance(pt.Changeovers(noisy_planar(60, seed=0))).weights
    pairs = assign(weights, Clock()).successor
    halves = np.roll(np.arange(60).reshape(2, 30), -1, axis=1).ravel()
    assert min(map(len, subtours(pairs))) == 2
    for successor, same in (pairs, False), (halves, True):
        one, other = (
            weight(weights, join(weights, successor, Clock())) for join in (patch, contract_or_patch)
        )
        assert (one == other) == same


def test_a_closed_set_exists_exactly_where_the_graph_is_not_strongly_connected():
    for seed in range(200):
        allowed = np.random.default_rng(seed).random((9, 9)) < 0.3
        nodes = closed_set(np.where(allowed, 1, FORBIDDEN))
        assert (nodes is None) == (connected_components(allowed, connection="strong")[0] == 1)
        if nodes is not None:
            assert not np.delete(allowed[nodes], nodes, axis=1).any()
