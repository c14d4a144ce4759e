from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import patchtour as pt
from patchtour.algorithms.held_karp import SubsetPaths
from patchtour.checker.subsets import least_tour_weight
from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates.matrix import EverySubset
from patchtour.model.numbers import FORBIDDEN
from patchtour.solver import time_sharing


def weight_of(weights, tour):
    arcs = weights[tour, np.roll(tour, -1)]
    return FORBIDDEN if (arcs == FORBIDDEN).any() else int(arcs.sum())


@pytest.mark.parametrize("seed", range(60))
def test_the_solver_and_the_checker_find_the_lightest_of_all_tours(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 8))
    costs = random.integers(-9, 20, (size, size)).astype(object) * 10 ** int(random.choice([0, 15]))
    costs[random.random((size, size)) < random.choice([0, 0.5])] = np.inf
    atsp = AtspInstance(pt.Changeovers(costs), 0)
    least = min(weight_of(atsp.weights, [0, *rest]) for rest in permutations(range(1, size)))

    paths = SubsetPaths(atsp.weights)
    list(paths.steps())
    weight, tour = paths.best_tour()
    assert weight == least == least_tour_weight(atsp)
    assert (FORBIDDEN if tour is None else weight_of(atsp.weights, tour)) == least


def three_paths(length):
    """Two triangles joined by three paths, with distances along the edges. The subtour LP is weak here."""
    path, place = np.divmod(np.arange(3 * length), length)
    way_round = np.minimum(place[:, None] + place, 2 * (length - 1) - place[:, None] - place) + 1
    return np.where(path[:, None] == path, abs(place[:, None] - place), way_round)


def test_it_finishes_what_the_lp_leaves_and_only_its_own_tour_is_accepted(monkeypatch):
    costs = three_paths(5)
    by_the_lp = pt.solve(costs, method="branch-and-cut")
    monkeypatch.setattr(time_sharing, "BEFORE_EVERY_SUBSET", 0)
    monkeypatch.setattr(time_sharing, "FEW_SUBTOURS", 0)
    solution = pt.solve(costs)
    assert (solution.status, solution.cost) == ("optimal", by_the_lp.cost)
    assert isinstance(solution.certificate, EverySubset)
    assert pt.verify(costs, solution)

    listed = np.arange(len(costs))
    cost = weight_of(costs, listed)
    verdict = pt.verify(costs, replace(solution, order=listed, cost=cost, lower_bound=cost))
    assert "leaves room" in verdict.reason
    nothing = replace(solution, order=None, cost=None, status=pt.Status.INFEASIBLE)
    assert "does not rule out" in pt.verify(costs, nothing).reason


def test_the_checker_refuses_a_table_that_would_exhaust_its_memory():
    costs = np.random.default_rng(0).integers(1, 99, (40, 40))
    verdict = pt.verify(costs, replace(pt.solve(costs), certificate=EverySubset(0)))
    assert "number of nodes" in verdict.reason
