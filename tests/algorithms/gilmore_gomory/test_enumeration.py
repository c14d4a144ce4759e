"""Furnaces against trying every order, and against pinning every pair of ends."""

import math
from itertools import permutations

import furnaces
import numpy as np
import pytest
import slow

import patchtour as pt


def proven(furnace, **options):
    solution = pt.solve(furnace, **options)
    assert (solution.status, solution.method) == ("optimal", "gilmore-gomory")
    assert pt.verify(furnace, solution)
    return solution


@pytest.mark.parametrize("count", range(1, 7))
def test_whole_numbers_equal_enumeration(count):
    for seed in range(count * 2_400, count * 2_400 + 10 * furnaces.ROUTES):
        furnace = pt.Furnace(**furnaces.drawn(seed, count))
        costs, solution = furnaces.costs_of_all_orders(furnace), proven(furnace)
        assert solution.cost == costs[tuple(solution.order)] == min(costs.values()), seed


@pytest.mark.parametrize("unit", [0.25, math.pi, math.pi * 1e-200, math.pi * 1e200])
def test_floats_equal_enumeration_whatever_their_unit(unit):
    for seed in range(3 * furnaces.ROUTES):
        furnace = pt.Furnace(**furnaces.drawn(seed, 2 + seed % 5 % 4, unit))
        costs, solution = furnaces.costs_of_all_orders(furnace), proven(furnace)
        least = pytest.approx(float(min(costs.values())), rel=1e-12, abs=1e-12 * unit)
        assert (solution.cost, float(costs[tuple(solution.order)])) == (least, least), seed


@pytest.mark.usefixtures("small_steps")
def test_short_slices_equal_dynamic_programming():
    for seed in range(3 * furnaces.ROUTES):
        furnace = pt.Furnace(**furnaces.drawn(seed, 8) | {"first": None, "last": None})
        assert proven(furnace).cost == slow.held_karp(furnaces.table(furnace)), seed


@pytest.mark.parametrize("free", ["first", "last"])
def test_a_free_end_equals_the_best_of_pinning_each_job(free):
    for seed in range(24):
        route = {"first": None, "last": None, "initial": 7, "final": 90}
        arguments = furnaces.drawn(seed, 30) | route | {"initial" if free == "first" else "final": None}
        pinned = (pt.solve(pt.Furnace(**arguments | {free: job})).cost for job in range(30))
        assert proven(pt.Furnace(**arguments)).cost == min(pinned), seed


def test_two_free_ends_equal_the_best_of_pinning_each_pair():
    for seed in range(16):
        route = {"cyclic": False, "first": None, "last": None, "initial": None, "final": None}
        arguments = furnaces.drawn(seed, 13) | route
        pairs = ({"first": first, "last": last} for first, last in permutations(range(13), 2))
        least = min(pt.solve(pt.Furnace(**arguments | pair)).cost for pair in pairs)
        assert proven(pt.Furnace(**arguments)).cost == least, seed


def test_rates_as_functions_equal_enumeration_over_their_integrals():
    random = np.random.default_rng(0)

    def changeover(origin, target):
        heating = 30 * (math.cos(origin / 10) - math.cos(target / 10))
        return heating if target > origin else 3 * (origin - target) + (origin**2 - target**2) / 200

    for cyclic in [True, False] * 10:
        start, end = random.uniform(0, 100, (2, 6))
        rates = {"heating": lambda t: 3 * np.sin(t / 10), "cooling": lambda t: 3 + t / 100}
        least = slow.held_karp([[changeover(a, b) for b in start] for a in end], cyclic)
        assert proven(pt.Furnace(start, end, cyclic=cyclic, **rates)).cost == pytest.approx(least, 1e-11)


@pytest.mark.parametrize(
    ("route", "cost"),
    [({}, 910), ({"cyclic": False}, 310), ({"initial": 20}, 2450), ({"initial": 20, "final": 20}, 2990)],
)
def test_the_seven_job_furnace_has_its_known_answers(cases, route, cost):
    start, end = np.loadtxt(cases / "furnace.csv", delimiter=",", skiprows=1, usecols=(1, 2), unpack=True)
    assert proven(pt.Furnace(start, end, heating=3, cooling=1, **route)).cost == cost


def test_a_cheap_path_is_not_lost_in_the_rounding_of_dear_ones():
    """Run upwards, the jobs all but meet. Any other order costs 10**12 times as much."""
    steps = np.arange(41) * math.pi
    gaps = np.random.default_rng(0).uniform(1e-13, 2e-13, 40)
    solution = proven(pt.Furnace(steps[:-1] + gaps, steps[1:], cyclic=False))
    assert solution.order.tolist() == list(range(40))


def test_integers_beyond_53_bits_are_exact():
    start, end = 2**55 + np.array([[0, 3, 1], [2, 1, 4]])
    assert proven(pt.Furnace(start, end)).cost == 3
    assert proven(pt.Furnace(start, end, cyclic=False)).cost == 1
