"""This version against another, which `--baseline` names by the Python that it is installed in."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
import pandas as pd

from benchmarks import public
from benchmarks.harness import Table, duration
from benchmarks.instances import uniform
from benchmarks.startup import DEMO, ROOT

# It runs under either version, so it uses the public interface alone.
TIMER = """
import json, sys, time, numpy as np, patchtour as pt
def seconds(task):
    began = time.perf_counter()
    task()
    return time.perf_counter() - began
what, *inputs = sys.argv[1:]
if what == "read":
    tasks = [lambda path=path: pt.read(path) for path in inputs]
elif what == "solve":
    tasks = [lambda problem=pt.read(path): pt.solve(problem) for path in inputs]
else:
    jobs = np.random.default_rng(0).random((2, 1_000_000))
    tasks = [lambda cyclic=cyclic: pt.solve(pt.Furnace(*jobs, cyclic=cyclic)) for cyclic in (True, False)]
print(json.dumps([min(seconds(task) for _ in range(3)) for task in tasks]))
"""


def run(options):
    if options.baseline is None:
        print("\nSkipped baseline: it needs --baseline.")
        return
    pythons, rounds = (sys.executable, options.baseline), 1 if options.quick else 3
    table = Table("Against the baseline", "Work", "This version", "Baseline", "Ratio")

    def compare(title, measure, rounds=rounds):
        # Taking turns spreads any drift in the machine's speed over both.
        times = [[measure(python) for python in pythons] for _ in range(rounds)]
        ours, theirs = (
            geometric_mean(map(median, zip(*each, strict=True))) for each in zip(*times, strict=True)
        )
        table.row(title, duration(ours), duration(theirs), ours / theirs)

    for title, arguments in (
        ("--help", ["--help"]),
        ("A furnace", DEMO),
        ("A small table", ["solve", "tests/cases/colours.csv"]),
    ):
        compare(
            f"{title}, as a process",
            lambda python, arguments=arguments: [_process(python, arguments)],
            5 * rounds,
        )
    compare("Furnaces of a million jobs", lambda python: _timed(python, "furnace"))
    if public.available(options, "TSPLIB"):
        files = [
            path
            for path in sorted((options.data / "atsp").glob("*.atsp"))
            if path.stem not in public.BEYOND_TSPLIB
        ]
        compare("Asymmetric TSPLIB, geometric mean", lambda python: _timed(python, "solve", *files))
    with tempfile.TemporaryDirectory() as folder:
        for path in _clean_files(Path(folder)):
            compare(f"Reading {path.name}", lambda python, path=path: _timed(python, "read", path))


def _clean_files(folder):
    names = [f"P{k}" for k in range(1000)]
    table = pd.DataFrame(uniform(1000, 9000, 999), names, names)
    temperatures = np.random.default_rng(0).integers(200, 1200, (200_000, 2))
    jobs = pd.DataFrame(
        temperatures, pd.Index([f"J{k}" for k in range(200_000)], name="job"), ["start", "end"]
    )
    table.to_csv(folder / "table.csv")
    jobs.to_csv(folder / "furnace.csv")
    table.iloc[:300, :300].stack().rename_axis(["from", "to"]).rename("cost").to_csv(folder / "pairs.csv")
    for suffix in "xlsx", "ods":
        table.iloc[:250, :250].to_excel(folder / f"table.{suffix}")
        jobs[:20_000].to_excel(folder / f"furnace.{suffix}")
    return sorted(folder.iterdir())


def _process(python, arguments):
    began = time.perf_counter()
    subprocess.run([python, "-m", "patchtour", *arguments], cwd=ROOT, check=True, capture_output=True)
    return time.perf_counter() - began


def _timed(python, *arguments):
    return json.loads(
        subprocess.run([python, "-c", TIMER, *arguments], check=True, capture_output=True).stdout
    )
