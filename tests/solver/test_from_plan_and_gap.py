"""Starting from an earlier plan, and stopping near the best, for every kind of problem."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

import patchtour as pt

RANDOM = np.random.default_rng(3)
POINTS = RANDOM.random((150, 2)) * 1000
DISTANCES = np.linalg.norm(POINTS[:, None] - POINTS, axis=2).round()
PROBLEMS = {
    "table": pt.Changeovers(DISTANCES[:60, :60], first=3, cyclic=False),
    "products": pt.Changeovers(RANDOM.integers(1, 99, (12, 12)), products=RANDOM.integers(0, 12, 300)),
    "furnace": pt.Furnace(*RANDOM.integers(0, 999, (2, 50)), heating=3, initial=20),
    "flow shop": pt.NoWaitFlowShop(RANDOM.integers(1, 99, (30, 5))),
}
each_kind = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=list(PROBLEMS))


@each_kind
def test_the_result_is_never_worse_than_the_plan(problem):
    best = pt.solve(problem)
    for plan in best, best.order, best.order.tolist():
        assert pt.solve(problem, from_plan=plan, time_limit=0).cost == best.cost
    again = pt.solve(problem, from_plan=best.order[::-1])
    assert (again.status, again.cost) == ("optimal", best.cost)
    assert pt.verify(problem, again)


@each_kind
@pytest.mark.parametrize("gap", [0.001, 0.05, 0.5])
def test_the_gap_is_proven(problem, gap):
    solution = pt.solve(problem, gap=gap)
    assert solution.gap <= gap
    assert solution.lower_bound <= pt.solve(problem).cost <= solution.cost
    assert (solution.status == "optimal") == (solution.gap == 0)
    assert pt.verify(problem, solution)


def test_a_wide_gap_stops_the_search():
    assert pt.solve(DISTANCES, gap=0.5).status == "feasible"
    assert pt.solve_many([DISTANCES], gap=0.5)[0].status == "feasible"


def test_jobs_that_are_gone_are_dropped_and_new_ones_inserted():
    def problem(jobs):
        return pt.Changeovers(DISTANCES[np.ix_(jobs, jobs)], names=[f"J{job}" for job in jobs])

    earlier, today = pt.solve(problem(range(40))), problem(range(3, 43))
    start = pt.solve(today, from_plan=earlier, time_limit=0)
    names = [[each.names[job] for job in each.order] for each in (earlier, start)]
    kept = [[name for name in order if 3 <= int(name[1:]) < 40] for order in names]
    assert " ".join(kept[0]) in " ".join(kept[1] * 2)


@pytest.mark.parametrize(
    "options", [{"gap": -0.1}, {"gap": 1}, {"gap": "1%"}, {"from_plan": [0, 0, 1]}, {"from_plan": 5}]
)
def test_bad_options(options):
    with pytest.raises(pt.InputError, match=next(iter(options))):
        pt.solve([[0, 2, 9], [7, 0, 3], [4, 8, 0]], **options)


def test_a_huge_gain_that_no_tour_can_use_does_not_hide_the_proof():
    costs = [[0, -1e9, 1 / 3], [1 / 3, 0, inf], [inf, 1 / 3, 0]]
    solution = pt.solve(costs, time_limit=10**400)
    assert solution.status == "optimal"
    assert pt.verify(costs, solution)
    usable = [[0, -1e9, 1 / 3], [1 / 3, 0, 1], [1, 1 / 3, 0]]
    for bonus in 0, 1, solution.certificate.bonus, 2**61, -1:
        for threshold in 0, 1, solution.certificate.threshold, 2**61:
            forged = replace(solution.certificate, bonus=bonus, threshold=threshold)
            assert not pt.verify(usable, replace(solution, certificate=forged))


def test_a_bound_without_a_certificate_is_not_vouched_for():
    solution = pt.solve(DISTANCES, time_limit=0)
    verdict = pt.verify(DISTANCES, replace(solution, lower_bound=solution.cost, certificate=None))
    assert verdict
    assert not verdict.bound_checked
    assert pt.verify(PROBLEMS["table"], pt.solve(PROBLEMS["table"])).bound_checked
