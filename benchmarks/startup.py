"""What a new process pays: compiling on the first run, and loading on every later one."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.generated import SEED
from benchmarks.harness import Table, duration

ROOT = Path(__file__).parents[1]
COMMAND = Path(sys.executable).with_name("patchtour")
DEMO = "solve", "examples/furnace.csv", "--heating", "3", "--cooling", "1", "--initial", "20"
PLANE = """
import sys, numpy as np, patchtour as pt
points = np.random.default_rng(int(sys.argv[2])).integers(0, 1000, (int(sys.argv[1]), 2))
assert pt.solve(np.linalg.norm(points[:, None] - points, axis=2).round()).status == "optimal"
"""
WEEK = """
import sys, patchtour as pt
from benchmarks.weeks import made_week
assert pt.solve(made_week(30, 10, int(sys.argv[1])).workload(), time_limit=3).order is not None
"""


def run(options):
    with tempfile.TemporaryDirectory() as folder:
        # An installed package comes with its bytecode, so a checkout may keep some too.
        environment = {**os.environ, "PATCHTOUR_CACHE_DIR": folder, "PYTHONDONTWRITEBYTECODE": ""}
        _first_runs(environment, options)
        _later_runs(environment, os.path.join(folder, "plan.json"), 3 if options.quick else 15)


def _first_runs(environment, options):
    table = Table("The first run", "Work", "Time", "Baseline", "Ratio")
    shared = {"The furnace": ["-m", "patchtour", *DEMO]}
    for jobs, seed in [] if options.quick else [(60, SEED), (60, SEED + 1), (60, SEED + 2), (200, SEED)]:
        shared[f"{jobs} points in the plane, seed {seed}"] = ["-c", PLANE, str(jobs), str(seed)]
    for name, arguments in shared.items():
        ours = _cold([sys.executable, *arguments], environment)
        theirs = options.baseline and _cold([options.baseline, *arguments], environment)
        table.row(name, duration(ours), theirs and duration(theirs), theirs and theirs / ours)
    if not options.quick:
        weeks = options.data and options.data / "weeks"
        week = ["examples/week.xlsx"]
        if weeks:
            week = [weeks / "one-30-orders.csv", "--changeovers", weeks / "one-30-changeovers.csv"]
        commands = {"A week": [COMMAND, "schedule", *week]}
        for seed in range(SEED, SEED + 5):
            commands[f"30 generated orders within 3 s, seed {seed}"] = [sys.executable, "-c", WEEK, str(seed)]
        for name, command in (commands | {"`patchtour compile`": [COMMAND, "compile"]}).items():
            table.row(name, duration(_cold(command, environment)), None, None)


def _cold(command, environment):
    with tempfile.TemporaryDirectory() as cache:
        seconds = _seconds(command, environment | {"PATCHTOUR_CACHE_DIR": cache})
        while os.path.exists(os.path.join(cache, "compiling")):  # It would slow the next run.
            time.sleep(0.2)
        return seconds


def _later_runs(environment, plan, repeats):
    _output([COMMAND, *DEMO, "-o", plan], environment)
    _output([COMMAND, "solve", "tests/cases/colours.csv"], environment | {"PATCHTOUR_BACKGROUND": "0"})
    commands = {
        '`python -c "import numpy"`': [sys.executable, "-c", "import numpy"],
        "`patchtour --help`": [COMMAND, "--help"],
        "`patchtour verify`, the demo's plan": [COMMAND, "verify", DEMO[1], plan],
        "`patchtour solve`, the demo": [COMMAND, *DEMO],
        "`patchtour solve`, a small table": [COMMAND, "solve", "tests/cases/colours.csv"],
    }
    # Taking turns spreads any drift in the machine's speed over all of them.
    rounds = [[_seconds(command, environment) for command in commands.values()] for _ in range(repeats)]
    medians = [median(times) for times in zip(*rounds, strict=True)]
    table = Table("Later runs", "Command", "Time", "Ratio")
    for name, seconds in zip(commands, medians, strict=True):
        table.row(name, duration(seconds), seconds / medians[0])


def _output(command, environment):
    return subprocess.run(command, env=environment, cwd=ROOT, check=True, capture_output=True).stdout


def _seconds(command, environment):
    start = time.perf_counter()
    _output(command, environment)
    return time.perf_counter() - start
