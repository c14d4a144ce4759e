"""Branch-and-cut with precedence cuts equals enumeration, and its certificate proves nothing false."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from forgeries import called_optimal, damaged
from workloads import aims, clustered, plans

import patchtour as pt
from benchmarks.instances import noisy_planar
from patchtour.algorithms.scheduling.passages import PassageFinder
from patchtour.checker.scheduling.windows import closure, may_follow
from patchtour.solver import time_sharing
from patchtour.solver.workloads.proofs import Prover


def only_the_tree(monkeypatch):
    monkeypatch.setattr(time_sharing, "BEFORE_THE_TREE", 0)
    monkeypatch.setattr(Prover, "_rounds", lambda _: itertools.repeat(2_000_000))


def test_the_best_plan_is_proven_and_the_next_best_never(monkeypatch):
    only_the_tree(monkeypatch)
    with_cuts = 0
    for seed in range(60):
        workload, plain = clustered(random := np.random.default_rng(seed), 6)
        if not plain.pairs:
            continue
        ranked = sorted((found, plan) for plan in plans(6, 1) if (found := aims(plain, plan)))
        solution = pt.solve(workload)
        assert (solution.certificate.kind, solution.cost) == ("precedence-tree", ranked[0][0][1]), seed
        assert pt.verify(workload, solution), seed
        with_cuts += len(solution.certificate.cut_rows) > 0
        forged = called_optimal(
            workload, solution, next(plan for found, plan in ranked if found > ranked[0][0])
        )
        assert not pt.verify(workload, forged)
        raised = replace(solution.certificate, inner=replace(solution.certificate.inner, cutoff=forged.cost))
        for certificate in raised, *(damaged(random, raised) for _ in range(25)):
            assert not pt.verify(workload, replace(forged, certificate=certificate)), seed
    assert with_cuts > 5


def test_a_tree_does_not_hold_once_the_precedences_are_gone(monkeypatch):
    only_the_tree(monkeypatch)
    changeovers, pairs = pt.Changeovers(noisy_planar(14, 1)), [(0, 5), (5, 9), (3, 2), (12, 7), (8, 1)]
    solution = pt.solve(pt.Workload(changeovers, 0, precedences=pairs))
    assert pt.solve(changeovers).cost != solution.cost
    assert (
        "need not come in that order"
        in pt.verify(pt.Workload(changeovers, 0, precedences=pairs[:1]), solution).reason
    )


def test_it_agrees_with_the_dynamic_program_beyond_enumeration(monkeypatch):
    workloads = [clustered(np.random.default_rng(seed), 16)[0] for seed in range(12)]
    costs = [pt.solve(workload, method="dynamic-programming").cost for workload in workloads]
    only_the_tree(monkeypatch)
    solutions = [pt.solve(workload) for workload in workloads]
    assert [(each.status, each.cost) for each in solutions] == [("optimal", cost) for cost in costs]
    assert all(map(pt.verify, workloads, solutions))
    assert any(len(each.certificate.inner.splits) for each in solutions)


@pytest.mark.parametrize("seed", range(5))
def test_an_order_violates_a_cut_exactly_if_it_breaks_a_precedence(seed):
    before = closure(np.triu(np.random.default_rng(seed).random((5, 5)) < 0.3, 1))
    finder = PassageFinder(before, may_follow(before))
    for order in map(np.array, itertools.permutations(range(5))):
        cuts = finder.violated(np.append(5, order), np.append(order, 5), np.ones(6), 9)
        assert bool(len(cuts.ends)) == bool(np.tril(before[np.ix_(order, order)]).any())
