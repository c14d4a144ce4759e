"""With an empty cache, a small table is solved in plain Python, and its kernels are compiled afterwards."""

import json
import os
import subprocess
import sys
import time

import numpy as np
import pytest
from tables import KINDS

import patchtour as pt
from patchtour.runtime import background, interpreting, kernel
from patchtour.runtime.compiling import compiling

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


@pytest.mark.parametrize("kind", sorted(KINDS))
def test_plain_python_gives_the_same_order_and_certificate(monkeypatch, kind):
    tables = [KINDS[kind](np.random.default_rng(size), size) for size in (9, 24)]
    compiled = [pt.solve(table, method="branch-and-cut") for table in tables]
    for name, module in list(sys.modules.items()):
        for key, value in list(vars(module).items()) if name.startswith("patchtour.algorithms") else ():
            if hasattr(value, "py_func") and isinstance(value._cache, kernel._Cache):
                twin = interpreting.interpreted(value)
                twin.py_func = value.py_func
                monkeypatch.setattr(module, key, twin)
    monkeypatch.setattr(compiling, "interpreted", 0.0)
    for table, expected in zip(tables, compiled, strict=True):
        found = pt.solve(table, method="branch-and-cut")
        assert (found.status, found.certificate) == (expected.status, expected.certificate)
        assert np.array_equal(found.order, expected.order)
    assert compiling.interpreted > 0
