"""A child that is forked while another thread solves can solve."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")

# The thread is held up at one place, and the main thread forks just then.
PROGRAM = """
import os, signal, sys, threading, time, warnings
import numpy as np
import patchtour as pt

warnings.simplefilter("ignore")
random = np.random.default_rng(0)
table = random.integers(1, 99, (9, 9))

def solve():
    week = pt.Workload(pt.Changeovers(table), table[0], due=4 * table[1])
    problems = [table] if os.environ.get("PATCHTOUR_KERNELS") else [table, week]
    method = "patch" if len(problems) == 1 else "auto"
    return [pt.solve(problem, method=method).cost for problem in problems]

is_there = threading.Event()

def hold_up(frame, event, _):
    place = f"{frame.f_globals.get('__name__')}.{frame.f_code.co_name}"
    if place == sys.argv[1] and not is_there.is_set():
        sys.setprofile(None)
        is_there.set()
        time.sleep(0.3)

threading.setprofile(hold_up)
thread = threading.Thread(target=solve)
thread.start()
assert is_there.wait(60)
if os.fork() == 0:
    signal.alarm(30)
    print(solve(), flush=True)
    os._exit(0)
os.wait()
thread.join()
print(solve())
"""


@pytest.mark.parametrize(
    ("place", "kernels"),
    [
        ("patchtour.solver.<module>", ""),
        ("patchtour.algorithms.assignment.shortest_paths.<module>", ""),
        ("patchtour.runtime.log.<module>", ""),
        ("patchtour.algorithms.scheduling.tabulated.tables", ""),
        ("patchtour.runtime.kernels.marks.load", ""),
        ("patchtour.algorithms.assignment.shortest_paths.assign", ""),
        ("numba.core.compiler.compile_extra", "numba"),
    ],
)
def test_the_child_finds_the_same_costs(place, kernels, tmp_path):
    variables = os.environ | {"PATCHTOUR_KERNELS": kernels, "PATCHTOUR_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM, place], env=variables, text=True)
    child, parent = printed.splitlines()
    assert child == parent
