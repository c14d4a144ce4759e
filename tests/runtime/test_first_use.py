"""With an empty cache, a small table is solved in plain Python, and its kernels are compiled afterwards."""

import itertools
import json
import os
import subprocess
import sys
import time

import numpy as np
import pytest
from tables import KINDS
from workloads import clustered, tiny, use_every_bound

import patchtour as pt
from benchmarks.weeks import made_week
from patchtour.algorithms.scheduling.memetic import exchanges, ruin_and_recreate
from patchtour.runtime import background, interpreting, kernel
from patchtour.runtime.compiling import compiling
from patchtour.solver import samples

SOLVE = """
import json, patchtour as pt
from patchtour.runtime.compiling import compiling
cost = pt.solve([[0, 2, 9, 4], [7, 0, 3, 1], [4, 8, 0, 6], [5, 5, 1, 0]], method="patch").cost
print(json.dumps([cost, compiling.count > 0, compiling.interpreted > 0]))
"""


def outcome(cache, **variables):
    environment = os.environ | {"PATCHTOUR_CACHE_DIR": str(cache), "NUMBA_DISABLE_JIT": "0"} | variables
    done = subprocess.run([sys.executable, "-c", SOLVE], env=environment, capture_output=True, check=True)
    assert not done.stderr
    return json.loads(done.stdout)


def test_the_first_run_compiles_nothing_and_the_next_finds_the_cache_filled(tmp_path):
    assert outcome(tmp_path, PATCHTOUR_BACKGROUND="1") == [8, False, True]
    for _ in range(1200):
        if not (tmp_path / "compiling").exists():
            break
        time.sleep(0.1)
    assert outcome(tmp_path, PATCHTOUR_BACKGROUND="1") == [8, False, False]


def test_without_a_background_process_the_run_compiles_for_itself(tmp_path):
    assert outcome(tmp_path, PATCHTOUR_BACKGROUND="0") == [8, True, False]
    assert not (tmp_path / "compiling").exists()


def test_one_background_process_runs_at_a_time_unless_it_has_died(monkeypatch, tmp_path):
    monkeypatch.setenv(background.SWITCH, "1")
    monkeypatch.setattr(background.cache_files, "folders", lambda: (tmp_path,))
    (tmp_path / "compiling").touch()
    assert background.start([int]) is None
    os.utime(tmp_path / "compiling", (0, 0))
    assert background.start([int]).wait() == 0
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("is_empty", "products", "threads", "helped"),
    [(True, 30, 2, True), (False, 30, 2, False), (True, 30, 1, False), (True, 2, 2, False)],
)
def test_local_search_is_compiled_beside_a_proof_that_is_not_found_at_once(
    monkeypatch, is_empty, products, threads, helped
):
    started, waits = [], itertools.count(0, is_empty * 1e-9)
    monkeypatch.setattr(background, "start", started.extend)
    monkeypatch.setattr(type(compiling), "seconds", property(lambda _: next(waits)))
    pt.solve(made_week(30, products, 1).workload(), threads=threads, time_limit=1)
    assert (samples.plan_search in started) == helped


def test_its_sample_begins_with_the_kernel_that_a_solve_needs_last(monkeypatch):
    calls = []
    for module, name in (exchanges, "exchange"), (ruin_and_recreate, "ruin_and_recreate"):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *args, real=real: calls.append(real) or real(*args))
    samples.plan_search()
    assert [real.__name__ for real in calls[:3]] == ["ruin_and_recreate", "exchange", "ruin_and_recreate"]


def assert_same_in_plain_python(monkeypatch, problems, method):
    compiled = [pt.solve(problem, method=method) for problem in problems]
    for name, module in list(sys.modules.items()):
        for key, value in list(vars(module).items()) if name.startswith("patchtour.algorithms") else ():
            if hasattr(value, "py_func") and isinstance(value._cache, kernel._Cache):
                twin = interpreting.interpreted(value)
                twin.py_func = value.py_func
                monkeypatch.setattr(module, key, twin)
    monkeypatch.setattr(compiling, "interpreted", 0.0)
    for problem, expected in zip(problems, compiled, strict=True):
        found = pt.solve(problem, method=method)
        assert (found.status, found.certificate) == (expected.status, expected.certificate)
        assert np.array_equal(found.order, expected.order)
    assert compiling.interpreted > 0


@pytest.mark.parametrize("kind", sorted(KINDS))
@pytest.mark.parametrize("method", ["auto", "branch-and-cut"])
def test_plain_python_gives_the_same_order_and_certificate(monkeypatch, kind, method):
    tables = [KINDS[kind](np.random.default_rng(size), size) for size in (9, 24)]
    assert_same_in_plain_python(monkeypatch, tables, method)


def test_so_it_does_for_workloads(monkeypatch):
    use_every_bound(monkeypatch)
    workloads = [tiny(np.random.default_rng(seed), 1 + seed % 2, 5)[0] for seed in range(60)]
    workloads += [clustered(np.random.default_rng(seed))[0] for seed in range(5)]
    assert_same_in_plain_python(monkeypatch, workloads, "dynamic-programming")
