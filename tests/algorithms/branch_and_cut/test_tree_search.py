"""The tree search: its two workers, and its budgets of memory."""

import numpy as np
import pytest
from tables import KINDS

import patchtour as pt
from benchmarks.instances import noisy_planar
from patchtour.algorithms.branch_and_cut import search, worker
from patchtour.solver import general, time_sharing


@pytest.fixture(autouse=True)
def large_trees(monkeypatch):
    """Without {0, 1/2}-cuts, small tables need many nodes. The LP must not fail on any of them."""
    monkeypatch.setattr(worker, "_ROOT_ROUNDS", 0)
    monkeypatch.setattr(worker, "_ROUNDS", 0)
    monkeypatch.setattr(time_sharing, "WORTH_A_THREAD", 0)
    monkeypatch.setattr(general, "_branch", lambda *_: pytest.fail("the LP failed"))


def solved(costs, **options):
    solution = pt.solve(costs, method="branch-and-cut", **options)
    assert pt.verify(costs, solution)
    return solution


@pytest.mark.parametrize(("size", "noise"), [(130, 0), (60, 0.03)])
def test_one_thread_and_two_build_the_same_tree(size, noise):
    one, two = (solved(noisy_planar(size, 3, noise), threads=threads) for threads in (1, 2))
    assert len(one.certificate.splits) > 5
    assert (one.certificate, one.order.tolist()) == (two.certificate, two.order.tolist())


@pytest.mark.parametrize("kind", ["planar", "symmetric families", "families", "sparse"])
def test_nodes_that_keep_no_lp_reach_the_same_optimum(monkeypatch, kind):
    tables = [KINDS[kind](np.random.default_rng(seed), 70) for seed in range(4)] + [noisy_planar(130, 3, 0)]
    costs = [solved(table).cost for table in tables]
    monkeypatch.setattr(search, "LP_BUDGET", 0)
    assert [(each.status, each.cost) for each in map(solved, tables)] == [
        ("infeasible" if cost is None else "optimal", cost) for cost in costs
    ]


def test_lps_that_are_dealt_to_the_workers_count_against_the_budget(monkeypatch):
    tasks, keeps = search.BranchAndCut.tasks, []

    def watched(self, work):
        holds_one = any(each.start for each in self._open)
        found = tasks(self, work)
        keeps.extend(worker.keeps_lps for worker in self._workers if holds_one)
        return found

    monkeypatch.setattr(search, "LP_BUDGET", 1)
    monkeypatch.setattr(search.BranchAndCut, "tasks", watched)
    solved(noisy_planar(130, 3, 0))
    assert set(keeps) == {False}


def test_a_tree_stops_at_its_budget_and_the_order_goes_on_improving(monkeypatch):
    costs = noisy_planar(130, 3, 0)
    optimum = solved(costs).cost
    monkeypatch.setattr(search, "TREE_BUDGET", 1)
    monkeypatch.setattr(time_sharing, "HEAD_START", (0, 0, 0))
    solution = solved(costs, time_limit=None)
    assert (solution.status, solution.cost) == ("feasible", optimum)
    assert 0.97 * optimum < solution.lower_bound < optimum


def test_the_lp_tells_small_costs_apart_beside_a_penalty_that_must_be_paid():
    for seed in range(25):
        random = np.random.default_rng(seed)
        group, products = random.integers(4, size=9), random.integers(9, size=22)
        table = random.integers(20, size=(9, 9)) + (group[:, None] != group) * 10**13
        assert solved(table[np.ix_(products, products)]).status == "optimal"
