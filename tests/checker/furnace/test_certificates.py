"""The furnace checker accepts every optimal order, and no forgery."""

import math
from dataclasses import replace
from itertools import combinations

import furnaces
import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

import patchtour as pt
from patchtour.checker.furnace import path
from patchtour.checker.furnace.graphs import spanning_forest
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.furnace import FurnaceSweep, FurnaceTree


def claiming(solution, problem, order):
    """The solution's proof, attached to another order at that order's true cost."""
    cost = problem.cost(order)
    return replace(solution, order=np.array(order), cost=cost, lower_bound=cost)


@pytest.mark.parametrize(("unit", "batch"), [(1, 1 << 16), (1, 4), (math.pi * 1e-30, 1 << 16)])
def test_the_best_orders_pass_and_the_second_best_does_not(unit, batch, monkeypatch):
    monkeypatch.setattr(path, "_BATCH", batch)
    forgeries = 0
    for seed in range(batch, batch + 5 * furnaces.ROUTES):
        costs = furnaces.costs_of_all_orders(pt.Furnace(**furnaces.drawn(seed, 2 + seed % 5)))
        furnace = pt.Furnace(**furnaces.drawn(seed, 2 + seed % 5, unit))
        solution = pt.solve(furnace)
        best, *worse = (
            {cost: order for order, cost in costs.items()}[c] for c in sorted({*costs.values()})[:2]
        )
        assert pt.verify(furnace, claiming(solution, furnace, best)), seed
        for order in worse:
            assert "another order costs less" in pt.verify(furnace, claiming(solution, furnace, order)).reason
            forgeries += 1
    assert forgeries > 120


def test_the_bound_on_larger_paths_is_the_optimum_to_the_last_unit():
    for seed in range(90):
        ends = [{"initial": 5}, {"final": 40}, {}][seed % 3]
        route = {"cyclic": False, "first": None, "last": None, "initial": None, "final": None} | ends
        furnace = pt.Furnace(**furnaces.drawn(seed, 40) | route)
        setting = furnace._start, furnace._end, furnace.initial, furnace.final, furnace._tariff
        least = pt.solve(furnace).cost
        path.require_no_cheaper(*setting, least)
        with pytest.raises(Exception, match="another order costs less"):
            path.require_no_cheaper(*setting, least + 1)


@pytest.fixture(scope="module")
def nested():
    """Its subtours lie one inside another, so each has a patch on either side to choose from."""
    furnace = pt.Furnace([0, 30, 3, 29, 7, 20, 13], [30, 0, 29, 3, 20, 7, 13])
    return furnace, pt.solve(furnace)


def test_of_all_sets_of_patches_only_the_minimum_tree_passes(nested):
    furnace, solution = nested
    verdicts = {
        patches: pt.verify(furnace, replace(solution, certificate=FurnaceTree(np.array(patches, np.int64))))
        for size in range(7)
        for patches in combinations(range(6), size)
    }
    assert [patches for patches, verdict in verdicts.items() if verdict] == [(1, 2, 5)]
    assert verdicts[0, 1, 2].reason == "cheaper patches join the subtours"
    assert verdicts[0, 1, 5].reason == "the patches do not join all subtours"
    assert verdicts[1, 2].reason == "there are 2 patches, where 3 are needed"


@pytest.mark.parametrize(
    "patches", [[1, 1, 5], [1, 2, -1], [1, 2, 6], [1, 2, 2**62], [1.0, 2.0, 5.0], [[1, 2, 5]], None, "125"]
)
def test_malformed_patches_are_rejected(nested, patches):
    furnace, solution = nested
    assert "patches" in pt.verify(furnace, replace(solution, certificate=FurnaceTree(patches))).reason


def test_each_route_needs_its_own_kind_of_certificate(nested):
    furnace, solution = nested
    assert "wrong kind" in pt.verify(furnace, replace(solution, certificate=FurnaceSweep())).reason
    path = pt.Furnace(furnace.start, furnace.end, cyclic=False)
    assert "wrong kind" in pt.verify(path, replace(pt.solve(path), certificate=solution.certificate)).reason
    assert not pt.verify(furnace, replace(solution, certificate=None))


@pytest.mark.parametrize("route", [{}, {"initial": 20}, {"cyclic": False}], ids=str)
def test_a_changed_cost_order_or_input_is_rejected(route):
    start, end = np.random.default_rng(0).integers(0, 10_000, (2, 50))
    furnace = pt.Furnace(start, end, heating=3, **route)
    solution = pt.solve(furnace)
    for cost in solution.cost - 1, solution.cost + 1:
        assert "the order costs" in pt.verify(furnace, replace(solution, cost=cost, lower_bound=cost)).reason
    assert not pt.verify(furnace, replace(solution, order=solution.order[:-1]))
    assert not pt.verify(furnace, replace(solution, order=np.r_[solution.order[:-1], solution.order[0]]))
    beaten = 0
    for job in range(0, 50, 4):
        changed = pt.Furnace(np.where(np.arange(50) == job, 10_000 - start, start), end, heating=3, **route)
        forged = claiming(solution, changed, solution.order)
        if pt.solve(changed).cost < forged.cost:
            assert not pt.verify(changed, forged)
            beaten += 1
    assert beaten > 5


@pytest.mark.parametrize("unit", [1e-100, 1, 1e100])
@pytest.mark.parametrize("cyclic", [True, False])
def test_the_tolerance_is_a_billionth_in_any_unit(unit, cyclic):
    for excess, accepted in (1e-11, True), (1e-7, False):
        levels = np.array([0, 1, 1 + excess, 2, 3]) * math.pi * unit
        furnace = pt.Furnace(levels, levels, cyclic=cyclic)
        assert bool(pt.verify(furnace, claiming(pt.solve(furnace), furnace, [0, 2, 1, 3, 4]))) == accepted


def test_saved_certificates_keep_their_form(nested):
    assert nested[1].certificate.to_json() == {"kind": "furnace-tree", "patches": [1, 2, 5]}
    assert Certificate.from_json({"kind": "furnace-tree", "patches": [1, 2, 5]}) == nested[1].certificate
    assert Certificate.from_json({"kind": "furnace-sweep"}) == FurnaceSweep()


@pytest.mark.parametrize("edges", [0, 20, 60, 400])
def test_the_spanning_forest_equals_scipys(edges):
    pairs = np.random.default_rng(edges).permutation(list(combinations(range(50), 2)))[:edges]
    taken, tree = spanning_forest(50, *pairs.T)
    expected = minimum_spanning_tree(coo_array((np.arange(edges) + 1.0, tuple(pairs.T)), (50, 50)))
    assert (np.flatnonzero(taken) + 1).tolist() == sorted(expected.data)
    assert len(set(tree)) == 50 - taken.sum()
    assert (tree[pairs[:, 0]] == tree[pairs[:, 1]]).all()
