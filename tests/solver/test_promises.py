"""A solve stops when told, repeats, and is quiet. How promptly it stops is shown by the benchmarks."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import patchtour as pt
from benchmarks.instances import noisy_planar
from patchtour.runtime.clock import Clock

ZEROS_AND_ONES = (np.random.default_rng(5).random((60, 60)) > 0.04).astype(int)


@pytest.fixture(scope="module")
def large():
    return pt.Changeovers(noisy_planar(3000, seed=0))


def assert_honest(problem, solution):
    assert solution.status == "feasible"
    assert 0 < solution.lower_bound < solution.cost == problem.cost(solution.order)
    assert pt.verify(problem, solution)


@pytest.mark.parametrize("limit", [0, 0.01, 1])
def test_a_time_limit_leaves_an_order_and_a_bound(large, limit):
    assert_honest(large, pt.solve(large, time_limit=limit))


def test_ctrl_c_carries_the_best_order(large):
    def interrupt(progress):
        if progress.method == "local-search":
            signal.raise_signal(signal.SIGINT)

    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            pt.solve(large, progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert_honest(large, caught.value.solution)


@pytest.mark.parametrize("stop", [KeyboardInterrupt, None])
def test_stopping_at_any_look_at_the_clock_is_safe(monkeypatch, stop):
    problem = pt.Changeovers(noisy_planar(40, seed=3))
    optimum, looks, statuses = pt.solve(problem).cost, [0], set()

    def expired(clock, grace=0.0):
        looks[0] -= 1
        if looks[0] < 0 and stop:
            raise stop
        return looks[0] < 0

    monkeypatch.setattr(Clock, "expired", expired)
    for allowed in [*range(12), *(int(1.4**power) for power in range(8, 26))]:
        looks[0] = allowed
        try:
            solution = pt.solve(problem, threads=1)
        except KeyboardInterrupt as interrupt:
            solution = interrupt.solution
        statuses.add(solution.status)
        assert solution.lower_bound <= optimum <= solution.cost
        assert pt.verify(problem, solution)
    assert statuses == {"feasible", "optimal"}


def test_progress_closes_in_on_the_optimum():
    reports = []
    solution = pt.solve(noisy_planar(60, seed=1), progress=reports.append)
    costs = [report.cost for report in reports if report.cost is not None]
    bounds = [report.lower_bound for report in reports]
    assert costs == sorted(costs, reverse=True)
    assert bounds == sorted(bounds)
    assert len(set(bounds)) > 3
    assert costs[-1] == bounds[-1] == solution.cost


@pytest.mark.parametrize("costs", [ZEROS_AND_ONES, noisy_planar(70, 2) // 5000])
def test_threads_do_not_change_the_order(costs):
    with ThreadPoolExecutor(2) as pool:
        orders = list(pool.map(lambda threads: pt.solve(costs, threads=threads).order.tolist(), [1, 2, 3, 1]))
    assert orders == [pt.solve(costs).order.tolist()] * 4


def test_fresh_processes_agree_and_leave_no_trace(tmp_path):
    costs, expected = ZEROS_AND_ONES.tolist(), pt.solve(ZEROS_AND_ONES).order.tolist()
    program = f"import patchtour; assert patchtour.solve({costs}).order.tolist() == {expected}"
    tmp_path.chmod(0o555)
    for hashing in "12":
        environment = os.environ | {"PYTHONHASHSEED": hashing}
        run = subprocess.run(
            [sys.executable, "-c", program], cwd=tmp_path, env=environment, capture_output=True
        )
        assert (run.returncode, run.stdout, run.stderr) == (0, b"", b"")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("time_limit", -1),
        ("time_limit", float("nan")),
        ("time_limit", "60"),
        ("method", "patching"),
        ("method", "gilmore-gomory"),
        ("seed", -1),
        ("seed", 1.5),
        ("threads", 0),
        ("threads", True),
        ("progress", True),
    ],
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(pt.InputError, match=option):
        pt.solve([[0, 1], [1, 0]], **{option: value})
