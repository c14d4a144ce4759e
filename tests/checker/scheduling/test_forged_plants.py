"""No false claim about lines with rules is accepted, and no plan that breaks one of those rules."""

from collections import Counter
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from forgeries import called_optimal, damaged
from plants import every_plan, plant, values
from workloads import use_every_bound

import patchtour as pt
from patchtour.model.certificates.scheduling import ChangeoversAlone, Conflict, Enumeration, Overload

TABLE = pt.Changeovers([[0, 4, 4], [4, 0, 4], [4, 4, 0]], initial=[4, 4, 4], names="A B C".split())


def claim(schedule):
    return pt.Solution(
        np.concatenate(schedule.orders),
        schedule.changeover,
        -inf,
        pt.Status.FEASIBLE,
        "",
        0,
        None,
        schedule=schedule,
    )


@pytest.mark.parametrize(("lines", "crew"), [(1, None), (2, None), (2, 1), (3, 2)])
def test_the_next_best_plan_is_never_optimal(lines, crew, monkeypatch):
    use_every_bound(monkeypatch)
    reasons = Counter()
    for seed in range(50):
        random = np.random.default_rng([lines, seed])
        workload, plain = plant(random, lines, 3 if lines == 3 else 4, crew=crew)
        ranked = sorted(
            (min(found), plan) for plan in every_plan(plain) if (found := list(values(plain, *plan)))
        )
        if not (worse := [plan for aims, plan in ranked if aims > ranked[0][0]]):
            continue
        solution, (orders, cleaned) = pt.solve(workload), worse[0]
        forged = called_optimal(workload, solution, orders, cleaned=np.isin(range(len(workload)), cleaned))
        certificates = [solution.certificate, Enumeration(10**6)]
        for certificate in *certificates, *(damaged(random, each) for each in certificates * 3):
            verdict = pt.verify(workload, replace(forged, certificate=certificate))
            assert not verdict, seed
            reasons[verdict.reason] += 1
    assert reasons["there is a plan that the certificate says there is not"] > 50


def test_a_plant_with_a_plan_is_never_infeasible():
    tried = 0
    for seed in range(120):
        workload, _ = plant(random := np.random.default_rng(seed), most=4)
        if (solution := pt.solve(workload)).order is None:
            continue
        tried += 1
        inner = getattr(solution.certificate, "cheaper", solution.certificate)
        jobs, speeds = np.arange(len(workload)), np.ones(len(workload.lines), dtype=int)
        whole = Conflict(jobs, 0, inner), Conflict(jobs, 1, inner), Overload(jobs, speeds)
        for forged in *whole, ChangeoversAlone(inner), Enumeration(10**6):
            for certificate in forged, damaged(random, forged):
                none = pt.Solution(None, None, inf, pt.Status.INFEASIBLE, "", 0, certificate)
                assert not pt.verify(workload, none), seed
    assert tried > 80


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"lines": [pt.Line(start=1), pt.Line()]}, "begins too soon"),
        ({"lines": [pt.Line(breaks=[(6, 7)]), pt.Line()]}, "begins too soon"),
        (
            {"lines": [pt.Line(breaks=[(6, 6)]), pt.Line()], "pausable": False},
            "begins too soon",
        ),
        ({"lines": [pt.Line(frozen=["B"]), pt.Line()]}, "is frozen, and has been moved"),
        ({"lines": [pt.Line(frozen=["C"]), pt.Line()]}, "is frozen, and has been moved"),
        ({"lines": [pt.Line(clean_every=9, clean_time=1), pt.Line()]}, 'must be cleaned before job "B"'),
        ({"lines": [pt.Line(), pt.Line(clean_every=9, since_clean=5)]}, 'must be cleaned before job "C"'),
        ({"lines": [pt.Line(), pt.Line()], "crew": 1}, "2 stops are under way at once"),
        ({"lines": [pt.Line(), pt.Line()], "run_cost": np.ones((3, 2))}, "the plan costs 15"),
    ],
)
def test_a_plan_that_was_timed_without_a_rule_is_rejected(rules, reason):
    free = pt.Workload([TABLE] * 2, 5)
    plan = claim(free.schedule([[0, 1], [2]]))
    assert pt.verify(free, plan)
    assert reason in pt.verify(pt.Workload(TABLE, 5, **rules), plan).reason


def test_a_stop_holds_the_crew_while_it_pauses():
    lines = [pt.Line(breaks=[(2, 20)]), pt.Line(start=5)]
    plan = claim(pt.Workload(TABLE, 5, lines=lines).schedule([[0, 1], [2]]))
    assert "2 stops are under way" in pt.verify(pt.Workload(TABLE, 5, lines=lines, crew=1), plan).reason


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"changeover_start": np.array([0, 8, 0])}, "begins too soon"),
        ({"changeover_start": np.array([0, 31, 0])}, "begins in a break"),
        ({"changeover_start": np.array([0, 10, 0])}, "start is not that of the plan"),
        ({"changeover_start": np.array([0, np.nan, 0])}, "does not hold a value for each job"),
        ({"cleaned": np.array([0, 1, 0])}, "does not hold a value for each job"),
        ({"cleaned": np.array([False, False, True])}, "on a line that has none"),
        ({"cleaned": np.array([False, True, False])}, "start is not that of the plan"),
    ],
)
def test_the_stated_stops_and_cleans_are_replayed(changes, reason):
    lines = [pt.Line(breaks=[(30, 40)], clean_every=50, clean_time=7), pt.Line()]
    workload = pt.Workload(TABLE, 5, lines=lines)
    schedule = workload.schedule([[0, 1], [2]])
    assert reason in pt.verify(workload, claim(replace(schedule, **changes))).reason


def test_a_plan_may_wait_but_not_until_it_is_late_unseen():
    workload = pt.Workload(TABLE, 5, due=[inf, inf, 5000])
    assert pt.verify(workload, claim(workload.schedule([0, 1, 2], changeover_start=[0, 0, 4000])))
    assert not pt.verify(workload, claim(workload.schedule([0, 1, 2], changeover_start=[0, 0, 6000])))
