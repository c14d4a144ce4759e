"""The command's throughput: a batch on one worker and on two, and a million rows from file to plan."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Table, duration, timed
from benchmarks.instances import noisy_planar

BATCH_SECONDS = 70
TRIAL = 12


def run(options):
    with tempfile.TemporaryDirectory() as folder:
        _workers(Path(folder), 3 if options.quick else BATCH_SECONDS)
        _round_trips(Path(folder), 50_000 if options.quick else 1_000_000)


def _solve(*arguments):
    command = [sys.executable, "-m", "patchtour", "solve", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)


def _tables(folder, count):
    """Problems that are proven well before their limit, so that a faster worker does get more done."""
    paths = [folder / f"line-{seed}.csv" for seed in range(count)]
    for seed, path in enumerate(paths):
        np.savetxt(path, noisy_planar(60, seed), fmt="%d", delimiter=",")
    return paths


def _workers(folder, seconds):
    trial = _tables(folder, TRIAL)
    _solve(*trial)  # Warms up.
    once, twice = (timed(_solve, *trial * repeats, "--threads", 1)[0] for repeats in (1, 2))
    paths = _tables(folder, max(2, round(seconds * TRIAL / max(twice - once, once / 4))))
    table = Table(f"A batch of {len(paths):,} tables of 60 jobs", "Workers", "Time", "Throughput")
    times = [timed(_solve, *paths, "--workers", workers, "--threads", 1)[0] for workers in (1, 2)]
    for workers, taken in enumerate(times, 1):
        table.row(workers, duration(taken), times[0] / taken)


def _round_trips(folder, jobs):
    temperatures = np.random.default_rng(0).uniform(200, 1200, (jobs, 2))
    kinds = {
        "whole degrees, no names": temperatures.astype(int),
        "whole degrees": temperatures.astype(int),
        "two decimals": temperatures.round(2),
        "all digits": temperatures,
    }
    source = folder / "furnace.csv"
    table = Table(f"{jobs:,} furnace jobs from CSV to CSV", "Temperatures", "patchtour", "pandas", "Ratio")
    for name, values in kinds.items():
        names = pd.Index([f"J{job}" for job in range(jobs)], name="job")
        pd.DataFrame(values, names, ["start", "end"]).to_csv(source, index="no names" not in name)
        _solve(source)  # Warms up.
        ours, _ = timed(_solve, source, "-o", folder / "plan.csv")
        theirs, _ = timed(lambda: pd.read_csv(source).to_csv(folder / "copy.csv", index=False))
        table.row(name, duration(ours), duration(theirs), ours / theirs)
    table.note(
        "Ours is a whole process that reads, solves and writes. pandas, already imported, reads and writes."
    )
