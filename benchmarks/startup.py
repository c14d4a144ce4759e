"""What a new process pays: on the first run, on later ones, and beside any `--baseline`."""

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
FURNACE = "solve", "examples/furnace.csv", "--heating", "3", "--cooling", "1", "--initial", "20"
WEEK = "schedule", "examples/week.xlsx", "--start", "2027-01-04 06:00", "--shifts", "Mon-Fri 06:00-14:00"
PLANE = f"""
import numpy as np, patchtour as pt
points = np.random.default_rng({SEED}).integers(0, 1000, (200, 2))
assert pt.solve(np.linalg.norm(points[:, None] - points, axis=2).round()).status == "optimal"
"""


def run(options):
    # An installed package comes with its bytecode, so a checkout may keep some too.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    with tempfile.TemporaryDirectory() as folder:
        plan = os.path.join(folder, "plan.json")
        # The older version saves the plan, so that both can verify it.
        _seconds([options.baseline or sys.executable, "-m", "patchtour", *FURNACE, "-o", plan], environment)
        programs = _programs(options, plan)
        headings = "Command", "First run", "Later runs", "Times `import numpy`", "Baseline", "Ratio"
        table = Table("New processes", *headings)
        for name, arguments in programs.items():
            table.row(name, *_measured(arguments, environment, options))
    table.note("The first run has an empty home folder. The baseline's cache, if it has one, is warm.")


def _programs(options, plan):
    commands = {
        "`--help`": ["--help"],
        "`verify`, a furnace": ["verify", FURNACE[1], plan],
        "A furnace": FURNACE,
        "A small table": ["solve", "tests/cases/colours.csv"],
        "The example week": WEEK,
    }
    for name in ["one-30", "one-40-tight"] if options.data and not options.quick else []:
        orders, changeovers = (
            options.data / "weeks" / f"{name}-{part}.csv" for part in ("orders", "changeovers")
        )
        commands[f"The week `{name}`"] = ["schedule", orders, "--changeovers", changeovers]
    programs = {name: ["-m", "patchtour", *command] for name, command in commands.items()}
    return programs | {"200 points, from Python": ["-c", PLANE]}


def _measured(arguments, environment, options):
    with tempfile.TemporaryDirectory() as home:
        first = _seconds([sys.executable, *arguments], environment | {"HOME": home, "XDG_CACHE_HOME": home})
        if os.listdir(home):
            raise AssertionError(f"The first run wrote {os.listdir(home)}.")
    commands = [[sys.executable, "-c", "import numpy"], [sys.executable, *arguments]]
    if options.baseline:
        commands.append([options.baseline, *arguments])
    # Taking turns spreads any drift in the machine's speed over all of them.
    rounds = [[_seconds(each, environment) for each in commands] for _ in range(3 if options.quick else 9)]
    numpy, ours, *theirs = map(median, zip(*rounds, strict=True))
    baseline = (duration(theirs[0]), theirs[0] / ours) if theirs else (None, None)
    return duration(first), duration(ours), ours / numpy, *baseline


def _seconds(command, environment):
    start = time.perf_counter()
    subprocess.run(command, env=environment, cwd=ROOT, check=True, capture_output=True)
    return time.perf_counter() - start
