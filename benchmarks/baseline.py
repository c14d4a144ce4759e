"""This version against another, which `--baseline` names by the Python that it is installed in."""

import itertools
import json
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import pandas as pd

from benchmarks import public
from benchmarks.baseline_tasks import GENERATED, PUBLIC
from benchmarks.harness import Table, duration
from benchmarks.instances import uniform
from benchmarks.startup import ROOT

_BRIEF = 0.2
"""A task of fewer seconds is run three times as often."""


def run(options):
    if options.baseline is None:
        print("\nSkipped baseline: it needs --baseline.")
        return
    groups = [*GENERATED, *(PUBLIC if public.available(options, "the public part of baseline") else ())]
    works = [(group, group, str(options.data)) for group in groups]
    table = Table("Against the baseline", "Work", "Tasks", "This version", "Baseline", "Ratio", "Same orders")
    with ExitStack() as stack:
        versions = [stack.enter_context(_start(python)) for python in (sys.executable, options.baseline)]
        if options.only in "reading":
            files = _clean_files(Path(stack.enter_context(tempfile.TemporaryDirectory())))
            works += [(f"reading {path.name}", "reading", str(path)) for path in files]
        for title, group, path in works:
            if options.only in title:
                table.row(title, *_compare(versions, group, path, rounds=1 if options.quick else 3))
    table.note("Times are geometric means of each task's best run. A ratio below 1 is a gain.")


def _start(python):
    command = [python, "-m", "benchmarks.baseline_tasks"]
    return subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def _ask(version, *request):
    print(json.dumps(request), file=version.stdin, flush=True)
    return json.loads(version.stdout.readline())


def _compare(versions, group, path, rounds):
    times, same_orders = [], []
    for number in itertools.count():
        first = [_ask(version, group, path, number) for version in versions]
        if first[0] is None:
            break
        if "order" in first[0]:
            same_orders.append(first[0]["order"] == first[1]["order"])
        more = 3 * rounds if first[0]["milestones"][-1][1] < _BRIEF else rounds - 1
        # Taking turns spreads any drift in the machine's speed over both versions.
        later = [[_ask(version, group, path, number) for version in versions] for _ in range(more)]
        times.append(_times_to_common_state([first, *later]))
    ours, theirs = map(geometric_mean, zip(*times, strict=True))
    same = f"{sum(same_orders)} of {len(same_orders)}" if same_orders else None
    return len(times), duration(ours), duration(theirs), ours / theirs, same


def _times_to_common_state(rounds):
    """Each version's best time to the last state that every run reached."""
    runs = [[dict(answer["milestones"]) for answer in answers] for answers in zip(*rounds, strict=True)]
    common = [state for state in runs[0][0] if all(state in run for version in runs for run in version)]
    if not common:
        raise AssertionError(f"The versions disagree: {rounds[0]}")
    return [min(run[common[-1]] for run in version) for version in runs]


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
