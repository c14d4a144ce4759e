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
from patchtour.algorithms.scheduling.dynamic_program import labels, windows
from patchtour.algorithms.scheduling.memetic import exchanges, ruin_and_recreate
from patchtour.runtime import background, cache_files, interpreting, kernel
from patchtour.runtime.compiling import compiling
from patchtour.solver import time_sharing
from patchtour.solver.workloads import rounds, samples
from patchtour.solver.workloads.incumbent import EXACT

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


def test_one_background_process_runs_at_a_time_unless_it_has_died(monkeypatch, marker):
    monkeypatch.setenv(background.SWITCH, "1")
    marker.touch()
    assert background.start([int]) is None
    os.utime(marker, (0, 0))
    assert background.start([int]).wait() == 0
    assert not list(marker.parent.iterdir())


@pytest.fixture
def marker(monkeypatch, tmp_path):
    monkeypatch.setattr(cache_files, "folders", lambda: (tmp_path,))
    return tmp_path / "compiling"


def test_a_kernel_that_the_background_process_has_begun_is_waited_for(monkeypatch, marker):
    marker.touch()
    with monkeypatch.context() as inside:
        inside.setattr(background, "_own_markers", [marker])
        assert kernel._saved("one") is None
    monkeypatch.setattr(background.time, "sleep", lambda _: cache_files.save("one", b"code"))
    assert kernel._saved("other") is None
    assert cache_files.load("one") is None
    assert kernel._saved("one") == b"code"
    assert marker.read_text().split() == ["one"]


@pytest.mark.parametrize("fate", ["ends", "dies", "starves"])
def test_the_wait_is_over_when_that_process_gets_no_further(monkeypatch, marker, fate):
    marker.write_text("one\n")
    ticks, naps = itertools.count(), []
    befall = {"ends": marker.unlink, "dies": lambda: os.utime(marker, (0, 0)), "starves": marker.touch}[fate]
    monkeypatch.setattr(background.time, "monotonic", lambda: next(ticks))
    monkeypatch.setattr(background.time, "sleep", lambda _: naps.append(befall()))
    assert kernel._saved("one") is None
    assert len(naps) == (background._LONGEST_WAIT - 1 if fate == "starves" else 1)


def test_announcing_a_kernel_does_not_bring_back_a_deleted_marker(monkeypatch, marker):
    monkeypatch.setattr(background, "_own_markers", [marker])
    background.announce("one")
    assert not marker.exists()


@pytest.mark.parametrize(
    ("is_empty", "orders", "options", "expected"),
    [
        (True, 30, {}, [samples.proof, samples.plan_search]),
        (True, 30, {"method": EXACT}, [samples.proof]),
        (True, 40, {}, [samples.plan_search]),
        (True, 30, {"threads": 1}, []),
        (False, 30, {}, []),
    ],
)
def test_what_a_week_may_need_next_is_compiled_beside_it(monkeypatch, is_empty, orders, options, expected):
    started, waits = [], itertools.count(0, is_empty * 1e-9)
    monkeypatch.setattr(background, "start", started.extend)
    monkeypatch.setattr(type(compiling), "seconds", property(lambda _: next(waits)))
    pt.solve(made_week(orders, 5, 1).workload(), **{"threads": 2} | options)
    assert started == expected


@pytest.mark.parametrize(
    ("sample", "kernels"),
    [
        (samples.proof, [(labels, "advance"), (windows, "_tighten")]),
        (samples.plan_search, [(ruin_and_recreate, "ruin_and_recreate"), (exchanges, "exchange")]),
    ],
)
def test_a_sample_begins_with_the_kernel_that_a_solve_would_compile_last(monkeypatch, sample, kernels):
    calls = []
    for module, name in kernels:
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *args, real=real: calls.append(real.__name__) or real(*args))
    sample()
    assert list(dict.fromkeys(calls)) == [name for _, name in kernels]


def test_a_small_week_is_proven_for_longer_before_local_search_begins(monkeypatch):
    searched = []
    monkeypatch.setattr(rounds.SideBySide, "_in_rounds", lambda *_: searched.append(True))
    monkeypatch.setattr(time_sharing, "PROOF_ALONE", 0)
    monkeypatch.setattr(time_sharing, "INTERPRETED_PROOF", 0)
    assert pt.solve(made_week(20, 8, 1, load=0.5).workload()).status == "optimal"
    assert not searched
    pt.solve(made_week(40, 8, 1, load=0.5).workload())
    assert searched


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
