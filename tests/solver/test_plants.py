"""Lines with starts, breaks, frozen jobs, cleans, a crew and run costs, against trying every plan."""

from collections import Counter

import numpy as np
import pytest
from plants import aims_of, optimum, plant, values
from workloads import use_every_bound

import patchtour as pt
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.solver.workloads import rounds
from patchtour.solver.workloads.every_plan import EveryPlan


def assert_proven(workload, plain, seed, unit=1):
    solution, best = pt.solve(workload, threads=1), optimum(plain)
    assert aims_of(workload, solution) == (best and pytest.approx([aim * unit for aim in best])), seed
    assert solution.status == ("optimal" if best else "infeasible"), seed
    assert pt.verify(workload, solution).bound_checked, seed
    return solution


@pytest.mark.parametrize(("lines", "most"), [(1, 5), (2, 4), (3, 3)])
def test_every_mix_of_rules_equals_enumeration(lines, most):
    mixes, kinds = set(), Counter()
    for seed in range(700):
        unit = [1, 1, 0.25, 1 / 3][seed % 4]
        workload, plain = plant(np.random.default_rng([lines, seed]), lines, most, unit=unit)
        kinds[assert_proven(workload, plain, seed, unit).certificate.kind] += 1
        mixes.add(workload._scaled.rules)
    assert len(mixes) == (24 if lines == 1 else 48)
    assert min(kinds[kind] for kind in ("dynamic-program", "makespan", "conflict")) > 10


@pytest.mark.parametrize(("lines", "most", "products"), [(1, 6, 1), (1, 6, 2), (2, 5, 2)])
def test_twins_stay_right_with_breaks_and_cleans(lines, most, products, monkeypatch):
    use_every_bound(monkeypatch)
    for seed in range(70):
        random = np.random.default_rng([products, seed])
        assert_proven(*plant(random, lines, most, products=products), seed)


def test_a_longer_twin_goes_first_where_only_it_fits_before_the_break():
    one_product = pt.Changeovers([[0]], products=[0, 0])
    line = pt.Line(breaks=[(5, 6)])
    workload = pt.Workload(one_product, [2, 5], lines=[line], pausable=False, objective="makespan")
    solution = pt.solve(workload)
    assert (solution.order.tolist(), solution.schedule.makespan) == ([1, 0], 8)
    assert pt.verify(workload, solution)


def test_a_product_is_split_where_that_saves_a_clean():
    changeovers = pt.Changeovers([[0, 1], [1, 0]], products=[0, 0, 1, 1])
    workload = pt.Workload(changeovers, [3, 3, 1, 1], lines=[pt.Line(clean_every=4, clean_time=6)])
    solution = pt.solve(workload)
    assert (solution.cost, solution.schedule.cleaned.sum()) == (8, 1)
    assert pt.verify(workload, solution)


def test_a_crew_that_binds_is_proven_by_trying_every_plan():
    kinds = Counter()
    for seed in range(150):
        workload, plain = plant(np.random.default_rng(seed), 2 + seed % 2, 4, crew=1)
        kinds[assert_proven(workload, plain, seed).certificate.kind] += 1
    assert kinds["enumeration"] > 20


def test_without_that_search_a_crew_is_proven_only_where_the_bound_is_met(monkeypatch):
    monkeypatch.setattr(rounds, "SEARCHES", tuple(set(rounds.SEARCHES) - {EveryPlan}))
    statuses, best_found = Counter(), 0
    for seed in range(60):
        workload, plain = plant(np.random.default_rng(seed), 2, 4, crew=1)
        solution, best = pt.solve(workload, time_limit=0.1), optimum(plain)
        statuses[solution.status] += 1
        best_found += aims_of(workload, solution) == best
        if solution.status in ("optimal", "infeasible"):
            assert aims_of(workload, solution) == best, seed
        if solution.order is not None:
            assert pt.verify(workload, solution), seed
            assert solution.schedule.bound <= best[0], seed
    assert min(statuses["optimal"], statuses["feasible"]) > 3
    assert best_found >= 57


def test_local_search_alone_finds_the_optima_of_tiny_plants():
    found = 0
    for seed in range(100):
        workload, plain = plant(np.random.default_rng(seed), 1 + seed % 2, 5 - seed % 2)
        best = optimum(plain)
        solution = pt.solve(workload, method="local-search", time_limit=0.03)
        found += aims_of(workload, solution) == best
        assert solution.order is None or pt.verify(workload, solution), seed
        assert best is None or solution.schedule is None or solution.schedule.bound <= best[0], seed
    assert found >= 95


def test_a_given_plan_is_timed_as_minute_by_minute():
    compared = 0
    for seed in range(600):
        random = np.random.default_rng(seed)
        workload, plain = plant(random, most=6)
        if (solution := pt.solve(workload, time_limit=0)).schedule is None:
            continue
        orders = [order.tolist() for order in solution.schedule.orders]
        cleaned = np.flatnonzero(solution.schedule.cleaned).tolist()
        ways = set(values(plain, orders, cleaned))
        assert aims_of(workload, solution) in ways, seed
        assert len(ways) == 1 or PlanRule.CREW in workload._scaled.rules, seed
        compared += 1
    assert compared > 400


def test_a_search_is_not_used_with_a_rule_that_it_does_not_list(monkeypatch):
    for kind in rounds.SEARCHES:
        monkeypatch.setattr(kind, "rules", kind.rules & ~PlanRule.CLEANS)
    line = pt.Line(clean_every=4, clean_time=6)
    workload = pt.Workload([[0, 1], [1, 0]], 3, lines=[line])
    solution = pt.solve(workload, time_limit=0.05)
    assert (solution.status, solution.cost) == ("feasible", 6)
    assert pt.verify(workload, solution)


def test_an_earlier_plan_keeps_its_cleans_and_its_turns_of_the_crew():
    for seed in range(80):
        workload, _ = plant(np.random.default_rng(seed), 2, 5, crew=1)
        if (best := pt.solve(workload)).schedule is not None:
            again = pt.solve(workload, from_plan=best, time_limit=0)
            assert aims_of(workload, again) == aims_of(workload, best), seed
