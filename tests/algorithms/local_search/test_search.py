"""The whole search: its tours against known optima, and its promises to the solver that steps it."""

import csv
import math
import threading

import numpy as np
import pytest
from searching import KINDS, as_weights, forbid, random_weights, search_of, total, until_stalled
from slow import held_karp

import patchtour as pt
from benchmarks import instances
from patchtour.algorithms.local_search import LocalSearch, genetic, worker_pool
from patchtour.model.numbers import FORBIDDEN
from patchtour.runtime.clock import Clock


def optimum(weights):
    return held_karp([[math.inf if cost == FORBIDDEN else cost for cost in row] for row in weights.tolist()])


def reaches(search, weight, work):
    while search.work < work and (search.weight is None or search.weight > weight):
        search.step(Clock())
    return search.weight is not None and search.weight <= weight


@pytest.mark.parametrize("kind", KINDS)
def test_small_tables_end_at_the_optimum(kind):
    for seed in range(28):
        weights = random_weights(kind, 4 + seed % 7, seed)
        search = until_stalled(search_of(weights, seed))
        assert search.weight == total(weights, search.tour) == optimum(weights)


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_of_a_furnace_is_found_without_its_structure(seed):
    start, end = np.random.default_rng(seed).integers(0, 1000, (2, 120))
    weights = as_weights(np.abs(start - end[:, None]))
    assert reaches(search_of(weights), pt.solve(pt.Furnace(start, end)).cost, 1)


def test_a_grid_with_its_many_equal_tours_is_solved():
    points = np.random.default_rng(0).permutation(np.argwhere(np.ones((16, 16))))
    assert reaches(search_of(as_weights(np.abs(points - points[:, None]).sum(axis=2))), 256, 1)


@pytest.mark.parametrize("seed", range(3))
def test_clusters_are_put_in_the_best_order(seed):
    products = instances.stacker_crane(30, seed) + 200_000 * (1 - np.eye(30, dtype=int))
    product = np.random.default_rng(seed).permutation(600) % 30
    best = until_stalled(search_of(as_weights(products))).weight
    assert reaches(search_of(as_weights(products[np.ix_(product, product)])), best, 0.2)


@pytest.mark.parametrize(("size", "others"), [(100, 1), (300, 1), (600, 2)])
def test_a_tour_hidden_in_a_sparse_graph_is_found(size, others):
    random, allowed = np.random.default_rng(size), np.zeros((size, size), bool)
    for _ in range(others):
        allowed[np.arange(size), random.permutation(size)] = True
    weights = as_weights(forbid(random.integers(0, 1000, allowed.shape), allowed, random))
    search = search_of(weights)
    assert search.weight is None
    assert reaches(search, 1000 * size, 2)
    assert search.weight == total(weights, search.tour)


def test_without_any_tour_it_stalls_with_no_weight():
    halves = np.arange(20) % 2
    weights = as_weights(np.where(halves == halves[:, None], 1, FORBIDDEN))
    search = until_stalled(search_of(weights))
    assert search.weight is None
    assert total(weights == FORBIDDEN, search.tour) == 2


def history(weights, work, seed=0, threads=1):
    search, states = search_of(weights, seed, threads), []
    while search.work < work:
        search.step(Clock())
        states.append((search.work, search.weight, search.stalled, search.tour.tolist()))
    return states


@pytest.mark.parametrize("kind", ["nearly symmetric", "forbidden"])
def test_every_step_depends_on_the_seed_and_not_on_the_threads(kind, monkeypatch):
    weights, breeders, breed = random_weights(kind, 250, 0), set(), genetic.best_children
    monkeypatch.setattr(
        genetic, "best_children", lambda *args: breeders.add(threading.get_ident()) or breed(*args)
    )
    monkeypatch.setattr(worker_pool, "_WORTH_A_THREAD", 100_000)
    alone = history(weights, 0.1)
    assert len(breeders) == 1
    assert history(weights, 0.1, threads=2) == history(weights, 0.1, threads=5) == alone
    assert len(breeders) > 2
    assert history(weights, 0.1, seed=2**70) != alone
    assert [state[1] for state in alone if state[1]] == sorted((s[1] for s in alone if s[1]), reverse=True)


def test_batches_of_any_size_keep_the_population_whole(monkeypatch):
    weights = random_weights("nearly symmetric", 60, 0)
    whole = until_stalled(search_of(weights)).weight
    monkeypatch.setattr(worker_pool, "_LONGEST_BATCH", 1)
    assert reaches(search_of(weights), whole, 2)


def test_steps_start_short_and_stay_bounded():
    works = [0, *(state[0] for state in history(as_weights(instances.rounded_minutes(1500, 0)), 1))]
    assert np.diff(works).max() < 0.4
    assert history(random_weights("uniform", 50, 0), 0.001)[0][0] < 0.001


def test_an_expired_clock_stops_a_step_before_any_work():
    search = search_of(random_weights("uniform", 50, 0))
    search.step(Clock(0))
    assert (search.work, search.tour.tolist()) == (0, list(range(50)))


def test_only_a_better_offer_is_taken_and_it_ends_a_stall(monkeypatch):
    weights = random_weights("symmetric", 40, 0)
    best, search = until_stalled(search_of(weights)).tour, search_of(weights)
    monkeypatch.setattr("patchtour.algorithms.local_search.search.iterated_local_search", lambda *_: 10**6)
    monkeypatch.setattr(genetic, "trace", lambda _, tour: np.copyto(tour, np.arange(40)))
    assert until_stalled(search).weight > total(weights, best)
    search.offer(best)
    assert not search.stalled
    for other in best[::-1], np.arange(40):
        search.offer(other)
        assert search.tour.tolist() == best.tolist()


def test_it_starts_from_the_best_tour_and_changes_no_input():
    weights, prices = random_weights("uniform", 30, 0), np.zeros((2, 30), np.int64)
    tours = [np.random.default_rng(seed).permutation(30) for seed in range(5)]
    inputs = [weights, prices, *tours]
    copies = [array.copy() for array in inputs]
    search = LocalSearch(weights, *prices, tours, 0, 1)
    assert search.weight == min(total(weights, tour) for tour in tours)
    until_stalled(search)
    assert all(map(np.array_equal, inputs, copies))


@pytest.mark.parametrize("name", ["ftv70", "ry48p", "p43", "kro124p", "ftv170", "atex4"])
def test_published_optima_are_reached_quickly(data, name):
    with open(data / "atsp" / "optima.csv", newline="") as file:
        published = int(dict(csv.reader(file))[name])
    assert reaches(search_of(as_weights(pt.read(data / "atsp" / f"{name}.atsp").costs)), published, 0.3)
