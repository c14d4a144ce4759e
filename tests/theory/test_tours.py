"""Pyramidal tours and Algorithm 1 against enumeration."""

import math
from itertools import combinations

import numpy as np
import paper
import pytest
from slow import held_karp, route_cost

from patchtour import theory
from patchtour.algorithms.gg_scheme import algorithm_1
from patchtour.algorithms.gg_scheme.hypertree_cuts import crowded_sets
from patchtour.algorithms.gg_scheme.pseudograph import Pseudograph
from patchtour.algorithms.gg_scheme.runs import Runs
from patchtour.algorithms.simplex import DualSimplex
from patchtour.runtime.clock import Clock


def some_start(size, random):
    """Anything from the identity to a random permutation, so from many subtours to few."""
    start = np.arange(size)
    moved = random.choice(size, random.integers(0, size + 1), replace=False)
    if random.random() < 0.5:
        start[moved] = random.permutation(moved)
    else:
        pairs = moved[: len(moved) // 2 * 2].reshape(-1, 2)
        start[pairs] = pairs[:, ::-1]
    return start


def assert_made_by_its_patches(tour, costs, start):
    assert tour.finished
    assert len(tour.patches) == len(paper.cycles(start)) - 1
    assert paper.cycles(paper.patch(start, tour.patches)) == [tour.order.tolist()]
    assert tour.cost == pytest.approx(route_cost(costs.tolist(), tour.order), rel=1e-12)


@pytest.fixture(params=["sweep", "branch-and-cut"])
def step_3(request, monkeypatch):
    if request.param == "branch-and-cut":
        monkeypatch.setattr(algorithm_1, "sweep", lambda *_: None)


def test_the_pyramidal_tour_is_the_best_of_them_all():
    random = np.random.default_rng(0)
    for case in range(150):
        size = 2 + case % 9
        costs, middle = random.integers(-20, 20, (size, size)), range(1, size - 1)
        climbs = (climb for count in range(size - 1) for climb in combinations(middle, count))
        orders = [[0, *up, size - 1, *sorted(set(middle) - set(up), reverse=True)] for up in climbs]
        tour = theory.pyramidal_tour(costs)
        assert tour.order.tolist() in orders
        assert tour.cost == route_cost(costs, tour.order) == min(route_cost(costs, each) for each in orders)


def test_example_2():
    costs, start, optimal = paper.EXAMPLE_2, [0, 1, 3, 4, 2], [1, 0, 3, 4, 2]
    assert sorted(paper.weight(costs, tour) for tour in paper.candidates(start)) == [10, 15]
    assert [paper.weight(costs, tour) for tour in paper.candidates(optimal)] == [15]
    good, bad = theory.gg_scheme(costs, start), theory.gg_scheme(costs, optimal)
    assert (good.order.tolist(), good.cost) == ([0, 3, 4, 2, 1], 10)
    assert (bad.order.tolist(), bad.cost) == ([0, 1, 3, 4, 2], 15)


@pytest.mark.usefixtures("step_3")
@pytest.mark.parametrize("kind", ["signed", "tied", "huge", "floats", "big numbers", "forbidden"])
def test_the_scheme_equals_enumeration_of_trees_and_orders(kind):
    random = np.random.default_rng(1)
    for case in range(80):
        size = 2 + case % 8
        start = some_start(size, random)
        if len(paper.cycles(start)) > 7:
            continue
        costs = random.integers(-50, 50, (size, size))
        costs = {
            "signed": costs,
            "tied": costs % 2,
            "huge": costs % 3 * 2**54 + costs % 2,
            "floats": costs * random.random((size, size)),
            "big numbers": np.where(costs > -5, 1e25, costs * random.random((size, size))),
            "forbidden": np.where(costs > 30, np.inf, costs),
        }[kind]
        tour, best = theory.gg_scheme(costs, start), paper.scheme_cost(costs.tolist(), start)
        assert tour.cost == (pytest.approx(best, rel=1e-12) if kind in ("floats", "big numbers") else best)
        assert_made_by_its_patches(tour, costs, start)


def test_branching_agrees_with_the_sweep_beyond_enumeration(monkeypatch):
    random = np.random.default_rng(2)
    for case in range(60):
        size = 12 + case % 10
        costs, start = random.integers(0, (3, 1000)[case % 2], (size, size)), some_start(size, random)
        swept = theory.gg_scheme(costs, start)
        with monkeypatch.context() as without:
            without.setattr(algorithm_1, "sweep", lambda *_: None)
            assert theory.gg_scheme(costs, start).cost == swept.cost


@pytest.mark.parametrize("fault", [1, 1e3, np.nan])
def test_poor_prices_from_the_lp_cost_only_time(monkeypatch, fault):
    random, honest = np.random.default_rng(3), DualSimplex.solve

    def spoilt(simplex, program, *limits):
        status = honest(simplex, program, *limits)
        program.reduced_costs[:] += fault * random.normal(size=len(program.values))
        return status

    monkeypatch.setattr(DualSimplex, "solve", spoilt)
    monkeypatch.setattr(algorithm_1, "sweep", lambda *_: None)
    for _ in range(8):
        costs, start = random.integers(0, 99, (8, 8)), np.array([3, 5, 7, 0, 6, 1, 4, 2])
        assert theory.gg_scheme(costs, start).cost == paper.scheme_cost(costs, start)


def test_a_crowded_set_is_found_whenever_there_is_one():
    random, seen = np.random.default_rng(7), set()
    for _ in range(200):
        subtour = np.concatenate([random.permutation(6) for _ in range(2)])
        # The mean of two ways to cut the positions into as many stretches as a spanning tree leaves.
        firsts = [
            np.sort([0, 6, *random.permutation([1, 2, 3, 4, 5, 7, 8, 9, 10, 11])[:5]]) for _ in range(2)
        ]
        first, last = np.concatenate(firsts), np.concatenate([np.append(each[1:], 12) - 1 for each in firsts])
        touched = [set(subtour[low : high + 1].tolist()) for low, high in zip(first, last, strict=True)]
        crowded = {
            members
            for size in range(1, 7)
            for members in combinations(range(6), size)
            if sum(max(len(each & set(members)) - 1, 0) for each in touched) / 2 > size - 1
        }
        found = crowded_sets(Runs(first, last, first), np.full(14, 0.5), subtour, random.permutation(6))
        assert {tuple(flags.nonzero()[0].tolist()) for flags in found} <= crowded
        assert bool(len(found)) == bool(crowded)
        seen.add(bool(crowded))
    assert len(seen) == 2


@pytest.mark.usefixtures("step_3")
def test_on_a_nonnegative_density_the_scheme_is_optimal_from_any_start():
    random = np.random.default_rng(4)
    for case in range(100):
        size = 4 + case % 7
        density = random.integers(0, 9, (size - 1, size - 1)) * (random.random((size - 1, size - 1)) < 0.6)
        start = some_start(size, random)
        costs = paper.with_density(density, start)
        assert theory.gg_scheme(costs, start).cost == held_karp(costs.tolist())


@pytest.mark.parametrize(("size", "length"), [(400, 80), (400, 20), (600, 3), (400, 2)])
def test_few_subtours_and_many_both_finish(size, length):
    random = np.random.default_rng(5)
    costs, cycles = random.integers(0, 1000, (size, size)), random.permutation(size).reshape(-1, length)
    start = np.empty(size, dtype=np.int64)
    start[cycles] = np.roll(cycles, 1, axis=1)
    assert_made_by_its_patches(theory.gg_scheme(costs, start), costs, start)


@pytest.mark.parametrize("unit", [1.0, 10**6, 10**10, 10**12])
def test_many_subtours_finish_in_any_unit(unit):
    random = np.random.default_rng(0)
    costs, pairs = random.random((100, 100)) * unit, random.permutation(100).reshape(-1, 2)
    start = pairs[:, ::-1].ravel()[pairs.argsort(axis=None)]
    tour = theory.gg_scheme(costs.astype(type(unit)), start)
    assert (tour.finished, tour.cost / unit) == (True, pytest.approx(29.087, abs=1e-3))


def test_out_of_time_it_gives_a_tour_and_says_so(monkeypatch):
    monkeypatch.setattr(Clock, "expired", lambda *_: True)
    random = np.random.default_rng(6)
    costs, start = random.integers(0, 99, (40, 40)), np.arange(40)[::-1]
    tour = theory.gg_scheme(costs, start, time_limit=0)
    assert not tour.finished
    assert paper.cycles(paper.patch(start, tour.patches)) == [tour.order.tolist()]


def test_the_diagonal_is_ignored():
    costs = np.array([[np.nan, 2, 9], [7, np.inf, 3], [4, 8, -1e300]])
    assert theory.pyramidal_tour(costs).cost == theory.gg_scheme(costs, None).cost == 9
    assert theory.pyramidal_tour([[5]]).cost == theory.gg_scheme([[5]], [0]).cost == 0
    assert theory.pyramidal_tour([[0, np.inf], [1, 0]]).cost == math.inf


@pytest.mark.parametrize("seed", range(40))
def test_the_longest_runs_are_those_found_by_walking(seed):
    random = np.random.default_rng(seed)
    graph = Pseudograph(some_start(int(random.integers(2, 30)), random))
    among = random.random(len(graph.joining)) < 0.85
    for first, found in enumerate(graph.longest_runs(among)):
        last = first
        while (
            last < len(among)
            and among[last]
            and graph.subtour[last + 1] not in graph.subtour[first : last + 1]
        ):
            last += 1
        assert found == last - first
