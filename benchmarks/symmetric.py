"""Proofs for seven symmetric instances of TSPLIB, of up to 1,002 jobs, beside any `--baseline`."""

import json
import subprocess
import sys
from statistics import geometric_mean

from benchmarks import public
from benchmarks.harness import LIMIT, Table, cell, duration

SEEDS = 0, 1, 2
# It runs under either version, so it uses the public interface alone.
SOLVER = """
import json, sys, time, numpy as np, patchtour as pt
points = np.random.default_rng(0).integers(0, 1000, (150, 2))
pt.solve(np.linalg.norm(points[:, None] - points, axis=2).round(), time_limit=1)
problem = pt.read(sys.argv[1])
solution = pt.solve(problem, seed=int(sys.argv[2]), time_limit=float(sys.argv[3]))
began = time.perf_counter()
assert pt.verify(problem, solution)
check = time.perf_counter() - began
print(json.dumps([solution.seconds, check, solution.status == "optimal" and solution.cost]))
"""


def run(options):
    if not public.available(options, "symmetric"):
        return
    folder, ratios = options.data / "tsp-large", []
    optima = public.optima(folder)
    table = Table("Symmetric TSPLIB", "Instance", "Seed", "patchtour", "Check", "Baseline", "Ratio")
    for path in sorted(folder.glob("*.tsp"), key=public.dimension)[: 1 if options.quick else None]:
        for seed in SEEDS:
            ours, check, shown = _proof(sys.executable, path, seed, optima[path.stem])
            cells = None, None
            if options.baseline:
                theirs, _, their_shown = _proof(options.baseline, path, seed, optima[path.stem])
                ratios.append(theirs / ours)
                cells = their_shown, ratios[-1]
            table.row(path.stem, seed, shown, duration(check), *cells)
    if ratios:
        table.note(f"The baseline takes {cell(geometric_mean(ratios))} times as long in the geometric mean.")


def _proof(python, path, seed, optimum):
    """The seconds to solve and to check, and the first in words. Without a proof, it is the limit."""
    command = [python, "-c", SOLVER, path, str(seed), str(LIMIT)]
    seconds, check, proven = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    if proven not in (False, optimum):
        raise AssertionError(f"{path.stem}: the optimum is {optimum}, but {proven} was called optimal")
    return seconds, check, duration(seconds) + ("" if proven else ", unproven")
