"""Proofs and bounds on several lines, and how well local search does on small weeks that must be late."""

from dataclasses import replace

import numpy as np

import patchtour as pt
from benchmarks.harness import Table, duration
from benchmarks.schedules import LIMIT, ours
from benchmarks.weeks import made_week


def _ordinary(orders, products, seed):
    """On two lines or three. Every third has shortcuts and releases."""
    is_messy = seed % 3 == 0
    return made_week(
        orders, products, seed, lines=2 + seed % 2, messy=is_messy, load=0.75 if is_messy else 0.8
    )


def _late_with_fractions(seed):
    week = made_week(30, 4, seed, lines=3, load=1)
    speeds = np.random.default_rng(seed).uniform(0.9, 1.1, 3)
    return replace(week, run=(week.run / speeds).round(2))


KINDS = {
    "40 orders": lambda seed: _ordinary(40, 12, seed),
    "60 orders": lambda seed: _ordinary(60, 15, seed),
    "60 orders on 3 lines, some late": lambda seed: made_week(60, 15, seed, lines=3, load=0.95),
    "30 orders of 4 products on 3 lines, some late": _late_with_fractions,
}


def run(options):
    seeds = range(9000, 9003 if options.quick else 9010)
    headings = "Weeks", "Proven", "Median time", "Median gap", "Widest gap", "Longest check over its solve"
    table = Table(
        f"Weeks on several lines, with {LIMIT} s. The gap is that of the lateness, if any", "Kind", *headings
    )
    for kind, make in KINDS.items():
        if options.only in kind:
            runs = [ours(make(seed).workload()) for seed in seeds]
            gaps = [each.gap for each in runs]
            table.row(
                kind,
                len(runs),
                sum(each.proven for each in runs),
                duration(np.median([each.seconds for each in runs])),
                f"{np.median(gaps):.1%}",
                f"{max(gaps):.1%}",
                max(each.checking / max(each.seconds, 0.4) for each in runs),
            )
    if options.only in "local search":
        _local_search(seeds)


def _local_search(seeds):
    table = Table(
        "Local search alone for 1 s, on the late weeks of 30 orders",
        "Runs",
        "Least lateness",
        "Most above it",
    )
    excess = []
    for seed in seeds[:5]:
        workload = _late_with_fractions(seed).workload()
        least = pt.solve(workload, time_limit=LIMIT).schedule.bound
        for own_seed in range(4):
            found = pt.solve(workload, time_limit=1, method="local-search", seed=own_seed).schedule.lateness
            excess.append((found - least) / max(least, 1))
    table.row(len(excess), sum(each < 1e-9 for each in excess), f"{max(excess):.1%}")
