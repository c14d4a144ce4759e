"""Numbers at the edge of their range, and values of the wrong type, prove nothing and raise nothing."""

from dataclasses import fields, replace
from fractions import Fraction
from itertools import product
from math import inf

import numpy as np
import pytest

import patchtour as pt
from patchtour.checker.assignment.duals import ROOM
from patchtour.io.standard import saved_plans
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.base import KINDS
from patchtour.model.certificates.matrix import LEAF, NARROW

COSTS = np.array([[0, 2, 9], [7, 0, 3], [4, 8, 0]])
EDGES = [0, 1, ROOM // 2, ROOM - 1, ROOM, ROOM + 1, 2 * ROOM, 2**63 - 1]


def blank(kind, **given):
    nothing = {int: 0, Certificate: {"kind": "bottleneck", "exponent": 0, "nodes": []}}
    empty = {field.name: nothing.get(field.type, []) for field in fields(KINDS[kind])}
    return Certificate.from_json({"kind": kind, **empty, **given})


def false_claims(certificate):
    yield pt.Solution(np.array([0, 2, 1]), 24, 24, pt.Status.OPTIMAL, "patch", 0, certificate)
    yield pt.Solution(None, None, inf, pt.Status.INFEASIBLE, "patch", 0, certificate)


@pytest.mark.parametrize("steps", [[LEAF], [NARROW, LEAF]])
@pytest.mark.parametrize("leaving", [0, -ROOM // 2, -ROOM])
def test_no_scale_and_price_make_a_live_arc_look_dropped(steps, leaving):
    for scale, price, sign in product(EDGES, EDGES, (1, -1)):
        tree = blank(
            "branch-tree",
            cutoff=ROOM,
            leaving=[leaving] * 3,
            entering=[0] * 3,
            families=[0, 1, 2],
            steps=steps,
            scales=[scale] * len(steps),
            prices=[sign * price] * 3 * len(steps),
            multiplier_lengths=[0] * len(steps),
        )
        assert not any(pt.verify(COSTS, claim) for claim in false_claims(tree))


@pytest.mark.parametrize("kind", sorted(KINDS))
def test_a_field_of_the_wrong_shape_or_type(kind):
    furnace = pt.Furnace([0, 10, 20], [10, 20, 0])
    for field in fields(KINDS[kind]):
        for value in None, "1", 0.5, [[0], [0, 1]], [[0]], [2**70], np.zeros(0, "i8,i8"):
            certificate = replace(blank(kind), **{field.name: value})
            for claim in false_claims(certificate):
                assert not pt.verify(COSTS, claim)
            worse = pt.Solution(np.array([0, 2, 1]), 40, 40, pt.Status.OPTIMAL, "patch", 0, certificate)
            assert "not 40" not in (verdict := pt.verify(furnace, worse)).reason
            assert not verdict


@pytest.mark.parametrize(("kind", "power"), [(np.float16, 11), (np.float32, 24), (np.float64, 53)])
def test_a_short_float_is_not_the_cost_that_rounds_to_it(kind, power):
    costs = [[0, 2**power], [1, 0]]
    solution = pt.solve(costs)
    assert pt.verify(costs, replace(solution, cost=np.int64(solution.cost)))
    assert not pt.verify(costs, replace(solution, cost=kind(2**power), lower_bound=kind(2**power)))


@pytest.mark.parametrize("power", [400, 5000])
@pytest.mark.parametrize("kind", [int, Fraction])
def test_a_cost_beyond_all_floats(kind, power):
    solution = replace(pt.solve(COSTS * np.pi), cost=kind(10**power), lower_bound=-inf)
    assert "too large" in pt.verify(COSTS * np.pi, solution).reason


def test_a_status_that_is_an_array():
    assert "not a status" in pt.verify(COSTS, replace(pt.solve(COSTS), status=np.arange(2))).reason


def test_a_plan_with_two_orders(tmp_path):
    problem, path = pt.Changeovers(COSTS), tmp_path / "plan.json"
    pt.plan(problem, pt.solve(problem)).write(path)
    text = path.read_text()
    path.write_text(text)
    assert pt.verify(problem, saved_plans.SavedPlan.load(path).solution(problem))
    path.write_text(text.replace("{", '{"order": ["1", "3", "2"],', 1))
    with pytest.raises(saved_plans.BadPlan, match=r'^The plan gives "order" twice'):
        saved_plans.SavedPlan.load(path)


@pytest.mark.parametrize(
    "arguments",
    [
        {"weight": [1e9, np.pi / 3, np.pi / 3]},
        {"weight": [1e14 / np.pi, 1e14 / np.pi, np.pi / 3]},
        {"run_cost": [[1e18, 5.5], [90.5, 1], [1, 70]]},
        {"run_cost": [[0.5, 1e19], [0, 1e19], [0, 1e19]]},
    ],
)
def test_huge_numbers_never_round_the_others_to_nothing(arguments):
    runs = np.array([[np.pi], [np.e], [100 * 2**0.5]]).repeat(2, axis=1)
    with pytest.raises(pt.InputError, match="would lose its digits"):
        pt.Workload(np.zeros((3, 3)), runs, due=[4, 10, 100], **arguments)


@pytest.mark.parametrize("start", [-(10**18), -(2**63), -1e300])
def test_a_hugely_negative_start_of_a_stop_is_rejected(start):
    workload = pt.Workload([[0, 0.5], [0.5, 0]], [1.5, 2.5], due=[9, 9])
    solution = pt.solve(workload)
    schedule = replace(solution.schedule, changeover_start=np.array([start, start]))
    assert "too large" in pt.verify(workload, replace(solution, schedule=schedule)).reason
