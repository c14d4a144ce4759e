"""Many jobs: proofs, the work that a free end takes, memory, and stopping early."""

import tracemalloc

import furnaces
import numpy as np
import pytest

import patchtour as pt
from patchtour.algorithms.gilmore_gomory import free_ends, path, solve_furnace
from patchtour.runtime.clock import Clock, OutOfTime

ROUTES = [{}, {"first": 3, "last": 7}, {"initial": 600}, {"cyclic": False, "last": 2}, {"cyclic": False}]


@pytest.mark.parametrize("shape", ["random", "ties", "near", "level"])
def test_many_jobs_are_proven_alike_on_any_number_of_threads(shape):
    start, end = furnaces.temperatures(shape, 70_000, np.random.default_rng(0))
    for route, unit in ({}, 1), ({"initial": 600}, np.pi):
        furnace = pt.Furnace(start * unit, end * unit, heating=3, **route)
        solution = pt.solve(furnace, threads=2)
        assert solution.status == "optimal"
        assert solution == pt.solve(furnace, threads=1)
        assert pt.verify(furnace, solution)


@pytest.mark.parametrize("shape", ["random", "ties", "near", "level", "ramp", "chain", "nested"])
@pytest.mark.parametrize("rates", [(1, 1), (1, 0), (0, 1), (3, -1)])
def test_free_ends_take_far_less_than_quadratic_work(shape, rates, monkeypatch):
    count, widths, halves = 3_000, [], free_ends.halves
    monkeypatch.setattr(free_ends, "halves", lambda *args: widths.append(args[0].width) or halves(*args))
    start, end = furnaces.temperatures(shape, count, np.random.default_rng(1))
    furnace = pt.Furnace(start, end, heating=rates[0], cooling=rates[1], cyclic=False)
    solution = pt.solve(furnace)
    assert solution.status == "optimal"
    assert sum(widths) < count**2 / 10
    assert pt.verify(furnace, solution)


@pytest.mark.parametrize("route", ROUTES, ids=str)
@pytest.mark.parametrize("decimals", [1, 15])
def test_memory_stays_within_100_bytes_a_job(route, decimals):
    start, end = np.random.default_rng(0).uniform(20, 1200, (2, 400_000)).round(decimals)
    pt.solve(pt.Furnace(start, end, **route))  # Loading the kernels takes memory too.
    tracemalloc.start()
    pt.solve(pt.Furnace(start, end, **route))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= 100 * len(start)


class Countdown(Clock):
    """A clock that moves on a second at each check, and raises after so many."""

    def __init__(self, checks, error):
        self.limit, self._checks, self._error, self._made = np.inf, checks, error, 0

    @property
    def elapsed(self):
        return self._made

    def check(self, grace=0.0):
        self._made += 1
        if self._made > self._checks:
            raise self._error


def ends_that_all_tie(random):
    return pt.Furnace(*furnaces.temperatures("braid", 60, random), cyclic=False)


def last_jobs_that_must_be_pinned_in_turn(random):
    start = 3 * random.permutation(60)
    return pt.Furnace(start, start + 2, heating=30, cooling=-1, initial=0)


@pytest.mark.parametrize("slow_case", [ends_that_all_tie, last_jobs_that_must_be_pinned_in_turn])
def test_a_search_that_is_cut_short_gives_an_order_and_a_true_bound(slow_case, monkeypatch):
    monkeypatch.setattr(free_ends, "_BATCH", 300)
    furnace, unhurried = slow_case(np.random.default_rng(3)), Countdown(np.inf, OutOfTime)
    best = solve_furnace(furnace, unhurried, 1)
    assert pt.solve(furnace).order.tolist() == best.order.tolist()
    with pytest.raises(OutOfTime):
        solve_furnace(furnace, Countdown(0, OutOfTime), 1)

    order, bound, certificate = solve_furnace(furnace, Countdown(unhurried.elapsed // 2, OutOfTime), 1)
    assert certificate is None
    assert bound <= best.bound == furnace.cost(best.order) <= furnace.cost(order) < furnace.cost(range(60))

    rescued = []
    with pytest.raises(KeyboardInterrupt):
        solve_furnace(furnace, Countdown(unhurried.elapsed // 2, KeyboardInterrupt), 1, rescued.append)
    assert [found.order.tolist() for found in rescued] == [order.tolist()]


def test_a_negative_rate_seldom_needs_more_than_one_cycle(monkeypatch):
    cycles, best_cycle = [], path.best_cycle
    monkeypatch.setattr(path, "best_cycle", lambda *args: cycles.append(1) or best_cycle(*args))
    start, end = np.random.default_rng(0).uniform(20, 1200, (2, 1_000))
    furnace = pt.Furnace(start, end, heating=3, cooling=-1, cyclic=False)
    assert solve_furnace(furnace, Countdown(np.inf, OutOfTime), 1).certificate is not None
    assert len(cycles) == 1
