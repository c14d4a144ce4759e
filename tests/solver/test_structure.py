"""Hidden structure is found, solved by patching and proved; its absence is never mistaken for it."""

import numpy as np
import paper
import pytest
from slow import held_karp

import patchtour as pt
from benchmarks.monge import FAMILIES, SHAPES, hidden
from patchtour.algorithms.monge.recognition import recognise
from patchtour.checker.scheme.bounds import scheme_bound
from patchtour.model.atsp import AtspInstance
from patchtour.runtime.clock import Clock
from patchtour.solver.structure import scheme_tour, solve_structured


def structured(costs, **route):
    return solve_structured(AtspInstance(pt.Changeovers(costs, **route)), Clock())


def proven_cost(found):
    """The tour's cost if the checker's own bound proves it, and else None."""
    order = found.atsp.order(found.tour)
    checked = scheme_bound(found.atsp, found.certificate)
    assert checked >= found.bound
    return found.atsp.problem.cost(order) if found.bound >= found.atsp.target(order) else None


def shuffled(density, random):
    """A table with this density once its rows and columns are put back in order."""
    size = len(density) + 1
    costs = paper.with_density(density) + random.integers(0, 99, size) + random.integers(0, 99, (size, 1))
    rows = random.permutation(size)
    nearby = np.argsort(np.arange(size) + random.random(size) * random.choice([1, 2, 4, size * 9]))
    return costs[rows][:, nearby[rows]]


@pytest.mark.parametrize("floats", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_comes_back_optimal_by_patching(family, shape, floats):
    for seed, jobs in enumerate([12, 12, 13, 30, 200]):
        costs = hidden(family, shape, jobs, seed, floats=floats, diagonal=(0, 10**8)[seed % 2])
        solution = pt.solve(costs)
        assert (solution.status, solution.method) == ("optimal", "gg-scheme")
        assert pt.verify(costs, solution)


@pytest.mark.parametrize(
    ("family", "shape"), [("squared jump", "ends near its start"), ("product", "random")]
)
def test_thousands_of_jobs(family, shape):
    assert proven_cost(structured(hidden(family, shape, 2000, floats=True))) is not None


def test_a_furnace_as_a_table_costs_what_the_furnace_does():
    start, end = np.random.default_rng(0).integers(0, 5000, (2, 300))
    rise = start - end[:, None]
    expected = pt.solve(pt.Furnace(start, end, heating=3)).cost
    assert proven_cost(structured(np.maximum(3 * rise, -rise))) == expected


def test_any_monge_table_equals_dynamic_programming():
    random = np.random.default_rng(1)
    for case in range(60):
        density = random.integers(0, 9, (9, 9)) * (random.random((9, 9)) < (0.1, 0.5, 1)[case % 3])
        costs = shuffled(density, random) * (1, np.pi)[case % 2]
        assert proven_cost(structured(costs)) == pytest.approx(held_karp(costs.tolist()), rel=1e-9)


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_structure_survives_pinning_both_ends(family, cyclic):
    costs = hidden(family, "random", 11, 2)
    expected = held_karp(costs.tolist(), cyclic, 3, 7)
    assert proven_cost(structured(costs, cyclic=cyclic, first=3, last=7)) == expected


def test_product_costs_survive_free_ends():
    costs = hidden("product", "random", 10)
    assert proven_cost(structured(costs, cyclic=False)) == held_karp(costs.tolist(), cyclic=False)


@pytest.mark.parametrize("route", [{}, {"first": 2}, {"last": 5}])
def test_one_way_costs_survive_free_ends(route):
    for seed in range(5):
        start, end = np.random.default_rng(seed).integers(0, 99, (2, 11))
        costs = np.maximum(start - end[:, None], 0) ** 2
        expected = held_karp(costs.tolist(), cyclic=False, **route)
        assert proven_cost(structured(costs, cyclic=False, **route)) == expected


def test_changing_one_entry_never_gives_a_false_bound():
    random, recognised = np.random.default_rng(2), 0
    for case in range(400):
        family, shape = list(FAMILIES)[case % 5], SHAPES[case % 4]
        costs = hidden(family, shape, 5 + case % 6, case, floats=case % 3 == 0).astype(float)
        row, column = random.choice(len(costs), 2, replace=False)
        costs[row, column] += random.choice([1, -1, 1e-7, -1e-7, 40, -40, 1e4, -1e4, np.inf])
        if (found := structured(costs)) is not None:
            optimum = held_karp(costs.tolist())
            slack = 1e-12 * abs(optimum)
            assert found.bound <= scheme_bound(found.atsp, found.certificate)
            assert found.atsp.value(scheme_bound(found.atsp, found.certificate)) <= optimum + slack
            assert proven_cost(found) in (None, pytest.approx(optimum, rel=1e-9))
            recognised += 1
    assert recognised > 80


@pytest.mark.parametrize("change", [-1, np.inf])
def test_one_changed_entry_is_noticed_anywhere_in_a_large_table(change):
    random = np.random.default_rng(3)
    temperatures = random.permutation(160)
    for _ in range(6):
        costs = abs(np.subtract.outer(temperatures, temperatures)).astype(float)
        costs[temperatures == random.integers(1, 70), temperatures == random.integers(90, 159)] += change
        assert recognise(AtspInstance(pt.Changeovers(costs)).weights, 0, Clock()) is None


@pytest.mark.parametrize("band", [0, 150])
def test_floats_whose_best_tour_is_tiny_beside_their_largest_cost(band):
    random = np.random.default_rng(2)
    start, end = (random.permutation(400) * 100 * np.pi for _ in range(2))
    rise = start - (end if band else start)[:, None]
    costs = np.maximum(abs(rise) - 4 * band, 0) if band else np.maximum(rise, 0) ** 3
    assert proven_cost(structured(costs)) == pytest.approx(0 if band else 399 * (100 * np.pi) ** 3)


def test_evenly_spaced_jobs_tie_everywhere():
    random = np.random.default_rng(4)
    for _ in range(10):
        start, end = random.permutation(300), random.permutation(300)
        assert proven_cost(structured((start - end[:, None]) ** 2)) is not None


def test_a_table_that_meets_theorem_8_as_given_needs_no_monge_order():
    density = np.random.default_rng(5).integers(5, 9, (10, 10))
    density[2, 7] = density[8, 3] = -2
    costs = paper.with_density(density)
    assert "repaired" in pt.theory.analyze(costs).reason
    found = structured(costs)
    assert found.certificate.kind == "pyramidal"
    assert proven_cost(found) == held_karp(costs.tolist())


def test_an_unstructured_table_is_given_up():
    random = np.random.default_rng(6)
    assert all(structured(random.integers(0, 1000, (size, size))) is None for size in range(8, 200, 7))


def test_the_forced_scheme_avoids_forbidden_arcs_where_it_can():
    random = np.random.default_rng(7)
    for _ in range(40):
        costs = np.where(random.random((7, 7)) < 0.25, np.inf, random.integers(-9, 99, (7, 7)))
        start = random.permutation(7)
        tour = scheme_tour(AtspInstance(pt.Changeovers(costs)), start, Clock())
        assert costs[tour, np.roll(tour, -1)].sum() == paper.scheme_cost(costs, start)
