"""What `verify` asks of every solution, and of the certificates that the assignment problem gives."""

import json
import subprocess
import sys
from dataclasses import replace
from math import inf as X

import numpy as np
import pytest

import patchtour as pt
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.matrix import HallViolator

COSTS = np.array([[0, 1, 5, 7, 30], [30, 0, 1, 5, 9], [2, 30, 0, 1, 5], [5, 8, 30, 0, 1], [1, 5, 3, 30, 0]])


@pytest.fixture
def solution():
    solution = pt.solve(COSTS, method="patch")
    assert (solution.status, solution.certificate.kind) == ("optimal", "assignment")
    assert pt.verify(COSTS, solution)
    return solution


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"order": np.array([0, 2, 4, 1, 3]), "cost": 25, "lower_bound": 25}, "leaves room"),
        ({"order": np.array([0, 2, 4, 1, 3])}, "costs 25, not 5"),
        ({"order": np.array([0, 1, 2, 3, 3])}, "3"),
        ({"order": np.array([0, 1, 2, 3])}, "4"),
        ({"order": None}, "no order"),
        ({"cost": 4, "lower_bound": 4}, "costs 5, not 4"),
        ({"cost": float("nan")}, "costs 5"),
        ({"cost": None}, "must be numbers"),
        ({"lower_bound": 4}, "its bound is not its cost"),
        ({"lower_bound": 6, "status": pt.Status.FEASIBLE}, "above the cost"),
        ({"certificate": None}, "no certificate"),
        ({"status": "best"}, "not a status"),
        ({"status": pt.Status.INFEASIBLE}, "has an order"),
        ({"status": pt.Status.INFEASIBLE, "order": None, "cost": None}, "does not rule out"),
    ],
)
def test_a_false_claim(solution, changes, reason):
    verdict = pt.verify(COSTS, replace(solution, **changes))
    assert not verdict
    assert reason in verdict.reason


@pytest.mark.parametrize("shift", [1, -1, 2**62, -(2**62)])
@pytest.mark.parametrize("prices", ["leaving", "entering"])
def test_shifted_duals(solution, prices, shift):
    shifted = getattr(solution.certificate, prices) + np.array([0, 0, shift, 0, 0])
    assert not pt.verify(
        COSTS, replace(solution, certificate=replace(solution.certificate, **{prices: shifted}))
    )


def test_a_changed_input(solution):
    for tail, head in np.ndindex(5, 5):
        changed = COSTS.copy()
        changed[tail, head] = -100
        assert bool(pt.verify(changed, solution)) == (tail == head)
    assert not pt.verify(pt.Changeovers(COSTS, first=2), solution)
    assert not pt.verify(pt.Changeovers(COSTS, cyclic=False), solution)


def test_a_feasible_order_says_whether_its_bound_was_checked(solution):
    worse = replace(solution, order=np.array([0, 2, 4, 1, 3]), cost=25, status=pt.Status.FEASIBLE)
    assert "proves its lower bound" in pt.verify(COSTS, worse).reason
    assert "was not checked" in pt.verify(COSTS, replace(worse, certificate=None)).reason
    assert not pt.verify(COSTS, replace(worse, lower_bound=6))


def test_no_set_of_jobs_proves_a_feasible_table_infeasible():
    infeasible = pt.solve([[X, 1, X], [1, X, 1], [X, 1, X]])
    ring = np.where(COSTS == 1, 1, X)
    for mask in range(32):
        nodes = np.flatnonzero([mask >> job & 1 for job in range(5)])
        assert not pt.verify(ring, replace(infeasible, certificate=HallViolator(0, np.repeat(nodes, 2))))


def test_a_certificate_survives_json_and_a_malformed_one_does_not(solution):
    data = json.loads(json.dumps(solution.certificate.to_json()))
    assert Certificate.from_json(data) == solution.certificate
    for name in data:
        for value in None, 1.5, [0.5], [[1]], [2**64], "1", True:
            with pytest.raises(pt.InputError):
                Certificate.from_json(data | {name: value})


def test_the_checker_loads_no_solver():
    program = "import sys, patchtour.checker.furnace; assert not {'numba', 'highspy'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
