"""The local worker processes."""

import os
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import patchtour as pt
from patchtour.batch.stream import as_ready
from patchtour.batch.workers import WorkerDied, Workers
from patchtour.runtime.threads import cores


def test_a_death_an_error_or_a_stray_print_costs_no_other_call():
    with Workers(1) as workers:
        calls = [(os._exit, 3), (int, "x"), (print, "noise"), (abs, -2)]
        died, raised, _, last = (workers.submit(*call) for call in calls)
        assert last.result() == 2
    with pytest.raises(WorkerDied, match="status 3"):
        died.result()
    assert isinstance(raised.exception(), ValueError)


def test_the_cores_are_not_oversubscribed():
    with Workers(10 * cores()) as workers:
        assert (workers.count, workers.threads) == (cores(), 1)
        assert workers.submit(os.getenv, "OPENBLAS_NUM_THREADS").result() == "1"


def test_leaving_ends_a_call_that_is_under_way():
    with Workers(1) as workers:
        pid = workers.submit(os.getpid).result()
        call = workers.submit(time.sleep, 3600)
    assert call.done()
    assert not psutil.pid_exists(pid)


def test_a_busy_worker_ends_when_its_parent_is_killed():
    script = """if True:
        import os, time
        from patchtour.batch.workers import Workers
        workers = Workers(1)
        workers.submit(os.getpid).result()
        workers.submit(time.sleep, 90)
        time.sleep(0.1)
        os._exit(7)
    """
    # The worker shares its parent's standard error, which reaches its end only when both have gone.
    assert subprocess.run([sys.executable, "-c", script], stderr=subprocess.PIPE, timeout=60).returncode == 7


@pytest.mark.parametrize("disguise", [("frozen", True), ("executable", "planner.exe"), ("executable", None)])
def test_an_application_that_holds_python_is_not_started_again(disguise, monkeypatch):
    monkeypatch.setattr(sys, *disguise, raising=False)
    monkeypatch.setattr(subprocess, "Popen", None)
    solutions = pt.solve_many([[[0, 3], [8, 0]], [[0, 1], [1, 0]]], workers=2)
    assert [solution.cost for solution in solutions] == [11, 2]


@pytest.mark.skipif(cores() < 2, reason="needs two workers")
def test_leaving_ends_a_solve_on_a_thread_of_a_frozen_application(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    points = np.random.default_rng(0).random((1500, 2))
    endless = np.linalg.norm(points[:, None] - points, axis=2)
    problems = enumerate([endless, [[0, 1], [1, 0]]])
    with Workers(2) as workers:
        ready = as_ready(problems, workers, 2, {"threads": 1, "time_limit": None, "method": "local-search"})
        assert next(ready)[0] == 1
    assert next(ready)[1].status == "feasible"
