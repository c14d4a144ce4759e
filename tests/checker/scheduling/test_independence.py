"""The checker takes a workload's numbers from the model, and none of the solvers' reasoning.

`make lint` checks what it imports. This checks what it calls, and how much memory it takes.
"""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from plants import plant
from workloads import tiny

import patchtour as pt
from patchtour.algorithms.scheduling import decision
from patchtour.checker.scheduling import search
from patchtour.model.workload.open_hours import OpenHours
from patchtour.model.workload.timeline import LineClock, Timeline


def test_it_times_plans_without_the_models_timeline(monkeypatch):
    workloads = [plant(np.random.default_rng(seed))[0] for seed in range(40)]
    solutions = list(map(pt.solve, workloads))
    for home, names in (
        (OpenHours, "worked first_moment last_moment"),
        (LineClock, "work"),
        (Timeline, "_time"),
    ):
        for name in names.split():
            monkeypatch.delattr(home, name)
    assert all(map(pt.verify, workloads, solutions))


def too_tight(scaled, first):
    return np.minimum(scaled.deadline, scaled.due + first // 4)


def always_by_position(scaled, instance, by_position=decision._by_position):
    return by_position(scaled, replace(instance, weight=0 * instance.weight, cutoff=(-(2**50), 0)))


@pytest.mark.parametrize(
    ("name", "fault"), [("deadlines_within", too_tight), ("_by_position", always_by_position)]
)
def test_a_fault_in_the_solvers_questions_does_not_fool_it(name, fault, monkeypatch):
    workloads = [tiny(np.random.default_rng(seed), 1, 7)[0] for seed in range(120)]
    right = [pt.solve(workload) for workload in workloads]
    monkeypatch.setattr(decision, name, fault)
    caught = 0
    for workload, best in zip(workloads, right, strict=True):
        if best.schedule is None or workload.objective == "makespan":
            continue
        found = pt.solve(workload, time_limit=0.05)
        is_worse = found.schedule and (found.schedule.bound, found.cost) > (best.schedule.bound, best.cost)
        if is_worse and found.status == "optimal":
            assert not pt.verify(workload, found)
            caught += 1
    assert caught > 2


def test_a_horizon_that_is_too_short_is_noticed():
    workload = pt.Workload([[0, 9], [9, 0]], [5, 5])
    solution = pt.solve(workload)
    workload._scaled.horizon = 20
    assert "horizon" in pt.verify(workload, solution).reason


FORGED = """
import dataclasses, resource, numpy as np, patchtour as pt
from patchtour.model.certificates.scheduling import DynamicProgram
workload = pt.Workload(np.random.default_rng(0).integers(1, 99, (60, 60)), 1)
schedule, none = dataclasses.replace(workload.schedule(range(60)), bound=0), np.zeros(0, int)
zeros = np.zeros(60, int)
proof = DynamicProgram(2**31, zeros, zeros, np.ones(1, int), 0, 0, none, none, 1, none, none, none)
cost = schedule.changeover
claim = pt.Solution(np.arange(60), cost, cost, pt.Status.OPTIMAL, "", 0, proof, schedule=schedule)
print(pt.verify(workload, claim).reason, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, sep="\\n")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="It reads the peak memory as Linux reports it.")
def test_a_certificate_that_asks_for_two_billion_labels_gets_a_bounded_memory():
    reason, peak = subprocess.check_output([sys.executable, "-c", FORGED], text=True).splitlines()
    assert reason == "the certificate needs more memory than a proof may take"
    assert int(peak) * 1024 < 7 * search.LAYER_BYTES
