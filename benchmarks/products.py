"""Many orders of a few products, and starting from an earlier plan."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import patchtour as pt
from benchmarks.harness import Table, duration, size, timed, warm_up
from benchmarks.instances import noisy_planar, rounded_minutes, uniform

PRODUCTS = 40


def run(options):
    warm_up()
    _in_memory(10_000 if options.quick else 100_000)
    with tempfile.TemporaryDirectory() as folder:
        _round_trip(Path(folder), 50_000 if options.quick else 1_000_000)
    _from_plan(*((200, 1) if options.quick else (1000, 10)))


def _in_memory(orders):
    table = Table(
        f"{orders:,} orders of {PRODUCTS} products, on random tables", "Seed", "Solve", "Check", "Peak memory"
    )
    for seed in range(9000, 9005):
        costs, products = (
            uniform(PRODUCTS, seed, 1000),
            np.random.default_rng(seed).integers(PRODUCTS, size=orders),
        )

        def solve(costs=costs, products=products):
            return pt.solve(pt.Changeovers(costs, products=products))

        seconds, solution = timed(solve)
        checking, verdict = timed(pt.verify, pt.Changeovers(costs, products=products), solution)
        if solution.status != "optimal" or not verdict:
            raise AssertionError(f"seed {seed}: {solution}, {verdict}")
        tracemalloc.start()
        solve()
        table.row(str(seed), duration(seconds), duration(checking), size(tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()


def _round_trip(folder, orders):
    names, random = np.array([f"Colour {k}" for k in range(PRODUCTS)]), np.random.default_rng(9000)
    pd.DataFrame(uniform(PRODUCTS, 9000, 1000), names, names).to_csv(folder / "table.csv")
    columns = {
        "Order": [f"A{k}" for k in range(orders)],
        "Product": random.choice(names, orders),
        "Pieces": random.integers(1, 999, orders),
    }
    pd.DataFrame(columns).to_csv(folder / "orders.csv", index=False)
    command = [
        sys.executable,
        "-m",
        "patchtour",
        "solve",
        "table.csv",
        "--jobs",
        "orders.csv",
        "-o",
        "plan.csv",
    ]
    ours = min(
        timed(subprocess.run, command, cwd=folder, check=True, capture_output=True)[0] for _ in range(3)
    )
    theirs = min(
        timed(lambda: pd.read_csv(folder / "orders.csv").to_csv(folder / "copy.csv", index=False))[0]
        for _ in range(3)
    )
    table = Table(f"{orders:,} orders from CSV to CSV", "patchtour", "pandas", "Ratio")
    table.row(duration(ours), duration(theirs), ours / theirs)


def _from_plan(jobs, seconds):
    table = Table(
        f"{jobs:,} jobs, 5% of them new since the earlier plan",
        "Table",
        "Seed",
        f"Cold, after {seconds} s",
        "Warm, as good after",
        "Share of the time",
    )
    for make in noisy_planar, rounded_minutes:
        for seed in 9000, 9001, 9002:
            costs = make(jobs + jobs // 20, seed)
            yesterday, today = (
                pt.Changeovers(costs[np.ix_(kept, kept)], names=kept)
                for kept in (np.arange(jobs), np.arange(jobs) + jobs // 20)
            )
            earlier, cold = (pt.solve(problem, time_limit=seconds) for problem in (yesterday, today))
            warm = _time_to_reach(today, earlier, cold.cost, seconds)
            table.row(
                make.__name__.replace("_", " "),
                str(seed),
                cold.cost,
                warm and duration(warm),
                warm and warm / seconds,
            )


def _time_to_reach(problem, earlier, cost, limit):
    def stop_there(progress):
        if progress.cost is not None and progress.cost <= cost:
            raise KeyboardInterrupt

    began = time.perf_counter()
    try:
        pt.solve(problem, from_plan=earlier, time_limit=limit, progress=stop_there)
    except KeyboardInterrupt as interrupt:
        if interrupt.solution.cost > cost:
            raise
        return time.perf_counter() - began
    return None
