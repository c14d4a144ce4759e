"""Workloads against enumeration, and the promises that every solve keeps."""

import csv
import pickle
from itertools import combinations
from math import inf

import numpy as np
import pytest
from workloads import clustered, few_products, optimum, tiny, use_every_bound

import patchtour as pt
from benchmarks.weeks import made_week, read_week
from patchtour.solver import time_sharing
from patchtour.solver.workloads import changeovers_alone


def check(make, seeds):
    """Returns the certificates."""
    certificates = []
    for seed in seeds:
        workload, plain = make(np.random.default_rng(seed))
        solution, best = pt.solve(workload), optimum(plain)
        assert solution.status == ("infeasible" if best is None else "optimal"), seed
        assert best is None or [solution.schedule.bound, solution.cost] == pytest.approx(best), seed
        assert pt.verify(workload, solution), seed
        certificates.append(solution.certificate)
    return certificates


def on(lines):
    return lambda random: tiny(random, lines, 7 - lines)


@pytest.mark.parametrize(("lines", "count"), [(1, 1200), (2, 300), (3, 300)])
def test_tiny_workloads_equal_enumeration(lines, count):
    check(on(lines), range(count))


def test_so_do_those_whose_jobs_form_chains():
    check(lambda random: few_products(random, 6), range(500))


@pytest.mark.parametrize("lines", [1, 2, 3])
def test_so_they_do_with_every_bound_and_local_search_from_the_start(lines, monkeypatch):
    use_every_bound(monkeypatch)
    monkeypatch.setattr(time_sharing, "PROOF_ALONE", 0)
    monkeypatch.setattr(time_sharing, "FIRST_ROUND", 1e-4)
    monkeypatch.setattr(time_sharing, "BEFORE_THE_LINEAR_PROGRAM", 0)
    check(on(lines), range(5000, 5150))


def test_so_they_do_with_precedence_cuts(monkeypatch):
    use_every_bound(monkeypatch)
    assert sum(len(each.cut_prices) > 0 for each in check(clustered, range(60))) > 4


@pytest.mark.parametrize("lines", [1, 2])
def test_so_they_do_by_way_of_the_pure_problem(lines, monkeypatch):
    monkeypatch.setattr(changeovers_alone, "_FEW_PRODUCTS", 0)
    assert sum(each.kind == "changeovers-alone" for each in check(on(lines), range(7000, 7200))) > 5


def test_a_job_with_a_precedence_does_not_stand_in_for_its_twin_in_a_chain():
    costs = pt.Changeovers([[0, 1], [2, 0]], products=[1, 0, 1, 1, 1])
    assert pt.solve(pt.Workload(costs, [1, 1, 2, 1, 2], due=[5, 9, 5, 6, 10], precedences=[(2, 1)])).cost == 2


@pytest.mark.parametrize("lines", [1, 4])
def test_where_only_changeovers_bind_many_orders_are_proven(lines):
    week = made_week(3000, 30, 0)
    workload = pt.Workload(
        [pt.Changeovers(week.table, products=week.products)] * lines, week.run[:, 0], due=10 * week.due
    )
    solution = pt.solve(workload)
    assert (solution.status, solution.certificate.kind) == ("optimal", "changeovers-alone")
    assert pt.verify(workload, solution)


def test_a_furnace_with_due_times_equals_its_table():
    random = np.random.default_rng(0)
    (start, end), times = (
        random.integers(100, 900, (2, 9)),
        {"run": random.integers(50, 400, 9), "due": random.integers(500, 4000, 9)},
    )
    table = pt.Changeovers(
        np.maximum(2 * (start - end[:, None]), end[:, None] - start), initial=2 * (start - 20)
    )
    one, other = (
        pt.solve(pt.Workload(each, **times))
        for each in (table, pt.Furnace(start, end, heating=2, initial=20))
    )
    assert (one.schedule.lateness, one.cost) == (other.schedule.lateness, other.cost)


def test_no_job_can_be_left_out_of_a_conflict():
    named = 0
    for seed in range(60):
        week = made_week(9, 4, seed, load=1.0)
        solution = pt.solve(week.workload(is_hard=True))
        if solution.status == "infeasible":
            named, jobs = named + 1, solution.certificate.jobs.tolist()
            for fewer in map(list, combinations(jobs, len(jobs) - 1) if len(jobs) > 1 else ()):
                costs = pt.Changeovers(week.table, products=week.products[fewer])
                assert (
                    pt.solve(pt.Workload(costs, week.run[fewer], deadline=week.due[fewer])).order is not None
                )
    assert named > 20


@pytest.mark.parametrize("kind", ["overload", "conflict"])
def test_a_large_workload_is_shown_infeasible(kind):
    week = made_week(2000, 30, 0, load=1.2 if kind == "overload" else 0.7)
    deadline, jobs = week.due.copy(), np.unique(week.products, return_index=True)[1][:3]
    if kind == "conflict":  # There is time for three runs, but not for the changeovers between them.
        deadline[jobs] = week.run[jobs].sum() + 5
    workload = pt.Workload(pt.Changeovers(week.table, products=week.products), week.run, deadline=deadline)
    solution = pt.solve(workload)
    assert (solution.status, solution.certificate.kind) == ("infeasible", kind)
    assert kind == "overload" or set(solution.certificate.jobs) <= set(jobs)
    assert pt.verify(workload, solution)


def test_a_run_that_ends_in_time_repeats_on_any_number_of_threads():
    workload = made_week(40, 12, 1).workload()
    first, *others = (pt.solve(workload, threads=threads, seed=3) for threads in (1, 2, 3))
    assert first.status == "optimal"
    assert others == [first, first]


@pytest.mark.parametrize("lines", [1, 5])
def test_a_limit_of_zero_gives_a_plan_and_bounds(lines):
    workload = made_week(1500, 40, 0, lines=lines, load=1.1).workload()
    solution = pt.solve(workload, time_limit=0)
    assert solution.status == "feasible"
    assert 0 < solution.schedule.bound < solution.schedule.lateness
    assert 0 < solution.lower_bound < solution.cost
    assert lines > 1 or solution.schedule.lateness <= workload.schedule(np.arange(1500)).lateness
    assert pt.verify(workload, solution)


def test_an_interrupt_keeps_the_best_plan():
    workload, seen = made_week(300, 30, 0, lines=3).workload(), []

    def stop_at_the_sixth(progress):
        seen.append((progress.first_aim, progress.cost))
        if len(seen) == 6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        pt.solve(workload, progress=stop_at_the_sixth, time_limit=None)
    solution = caught.value.solution
    assert (solution.schedule.lateness, solution.cost) == seen[-1] == min(seen)
    assert pt.verify(workload, solution)


def test_a_gap_ends_the_search():
    solution = pt.solve(made_week(150, 20, 0).workload(), gap=0.3, time_limit=None)
    assert (solution.status, solution.schedule.lateness) == ("feasible", 0)
    assert solution.gap <= 0.3


@pytest.mark.parametrize("lines", [1, 3])
def test_an_earlier_plan_is_kept_and_completed(lines):
    week = made_week(120, 20, 0, lines=lines, load=0.7)

    def of(jobs):
        costs = pt.Changeovers(week.table, products=week.products[jobs], names=jobs)
        return pt.Workload(costs, week.run[jobs], due=week.due[jobs])

    yesterday, today = of(np.arange(118)), of(np.arange(3, 120))
    earlier = pt.solve(yesterday, gap=0.8, time_limit=None, method="local-search")
    for plan in earlier, [order.tolist() for order in earlier.schedule.orders]:
        again = pt.solve(yesterday, from_plan=plan, time_limit=0)
        assert (again.schedule.lateness, again.cost) <= (earlier.schedule.lateness, earlier.cost)
    cold, warm = (pt.solve(today, from_plan=plan, time_limit=0) for plan in (None, earlier))
    assert (warm.schedule.lateness, warm.cost) <= (cold.schedule.lateness, cold.cost)
    assert pt.verify(today, warm)


def test_workloads_are_solved_in_other_processes():
    workloads = [made_week(10, 4, seed, lines=1 + seed % 2).workload() for seed in range(4)]
    expected = list(map(pt.solve, pickle.loads(pickle.dumps(workloads))))
    assert pt.solve_many(workloads, workers=2) == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"run": [1, -2, 1]}, 'run, job "b"'),
        ({"run": [[1, 1], [inf, inf], [1, 1]]}, 'job "b": no line can make it'),
        ({"run": 1, "precedences": [("a", "b"), ("b", "a")]}, "form a loop"),
        ({"run": [[1, 1]] * 3, "precedences": [("a", "b")]}, "for one line"),
        ({"run": 1, "objective": "makespan", "price": 2}, "price"),
        ({"run": 1, "due": 0, "weight": [1e-320, 0, 0]}, "too small"),
        ({"run": np.sqrt([2, 3, 5]), "times": [[0, 1e15, 1], [1, 0, 1], [1, 1, 0]]}, "would lose its digits"),
    ],
)
def test_bad_input_is_named(given, message):
    with pytest.raises(pt.InputError, match=message):
        pt.Workload(pt.Changeovers(np.ones((3, 3)), names=list("abc")), **given)


def test_a_method_of_the_pure_problem_is_refused():
    with pytest.raises(pt.InputError, match="For a workload, method must be"):
        pt.solve(made_week(5, 2, 0).workload(), method="patch")


@pytest.mark.parametrize(
    ("folder", "name"),
    [
        *(("weeks", name) for name in ("one-20", "one-30", "one-40", "two-20")),
        ("windows", "rbg010a.tw"),
        ("windows", "rc_201.1.txt"),
        ("precedences", "br17.10.sop"),
        ("precedences", "rbg050c.sop"),
        ("lines", "I_12_3_S_1-9_1.txt"),
    ],
)
def test_published_optima(data, folder, name):
    with (data / folder / "values.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["name"] == name)
    workload = (
        read_week(data / folder, name).workload() if folder == "weeks" else pt.read(data / folder / name)
    )
    solution = pt.solve(workload)
    found = solution.schedule.makespan if folder == "lines" else solution.cost
    assert (solution.status, found) == (
        "optimal",
        pytest.approx(float(row.get("value") or row["changeover"]), abs=0.006),
    )
    assert pt.verify(workload, solution)
