"""Timing the three solvers on one instance, and printing what they did.

A suite is a module with `run(options)`. It calls `ours`, `lkh` and `cp_sat` on the instances of
`benchmarks.problems`, and adds rows to a `Table`.
"""

import functools
import json
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import patchtour as pt
from benchmarks import peers
from benchmarks.problems import FurnaceJobs, Matrix
from benchmarks.worker import Worker

LIMIT = 60.0
BRIEF = 0.5
"""A run shorter than this many seconds is made three times, whoever makes it, and the median counts."""


@dataclass(frozen=True)
class Options:
    data: Path | None = None
    quick: bool = False
    peers: bool = True
    peer_limit: float = LIMIT
    """Seconds for CP-SAT. LKH, which gives no order until it ends, has ten times as many."""
    largest: int = 5_000
    """The most jobs in a table that is too large to prove."""
    baseline: str | None = None
    """The Python in which another version of patchtour is installed."""
    peer_every: int = 1
    only: str = ""
    """The suite `baseline` runs only the work whose name has this in it."""


@dataclass(frozen=True)
class Result:
    """`cost` is recomputed from the order, and None without one. The fields after `proven` are ours alone."""

    seconds: float
    cost: int | float | None = None
    proven: bool = False
    lower_bound: int | float | None = None
    method: str | None = None
    verify_seconds: float | None = None
    certificate_bytes: int | None = None

    def __str__(self):
        return duration(self.seconds) + ("" if self.cost is not None else ", no order")


def timed(function, *args, **keywords):
    """The seconds that a call takes, and what it returns."""
    runs = []
    while len(runs) < 3 and (not runs or runs[0][0] < BRIEF):
        start = time.perf_counter()
        value = function(*args, **keywords)
        runs.append((time.perf_counter() - start, value))
    return sorted(runs, key=lambda run: run[0])[len(runs) // 2]


def ours(instance, **settings):
    """`pt.solve` with these settings, timed from building the problem. Every answer must pass `verify`."""
    return _OURS.call(_solve, instance, {"time_limit": LIMIT, **settings})


def lkh(instance, limit):
    """One run of LKH. It cannot be told to stop, so past the limit it has no order."""
    return _peer(_LKH, instance, limit, limit, peers.lkh)


def cp_sat(instance, limit):
    """The faster proof of 8 and of 2 workers. Without one it counts as the limit, with the better order."""
    results = []
    for workers in 8, 2:
        allowed = min([limit, *(result.seconds for result in results)])
        # It overruns its limit while it builds and presolves a large model.
        result = _peer(_CP_SAT, instance, limit, 2 * allowed + 30, peers.cp_sat, workers, allowed)
        in_time = result.proven and result.seconds <= limit
        results.append(result if in_time else replace(result, seconds=limit, proven=False))
    return min(results, key=lambda r: (not r.proven, r.seconds, np.inf if r.cost is None else r.cost))


def _peer(worker, instance, limit, timeout, solver, *settings):
    try:
        seconds, (tour, proven) = worker.call(timed, solver, instance.matrix(), *settings, timeout=timeout)
    except TimeoutError:
        return Result(limit)
    if tour is not None and len(tour) > len(instance):  # A path, cut at the node that stands for its ends.
        cut = tour.index(len(instance))
        tour = tour[cut + 1 :] + tour[:cut]
    return Result(seconds, _cost(instance, tour), proven)


def _solve(instance, settings):
    seconds, solution = timed(lambda: pt.solve(instance.problem(), **settings))
    cost = _cost(instance, solution.order)
    if cost != solution.cost and not (isinstance(cost, float) and np.isclose(cost, solution.cost, 1e-9, 0)):
        raise AssertionError(f"{instance.name}: the order costs {cost}, not {solution.cost}")
    verify_seconds, verdict = timed(pt.verify, instance.problem(), solution)
    if cost is not None and not verdict:
        raise AssertionError(f"{instance.name}: {verdict.reason}")
    saved = solution.certificate and json.dumps(solution.certificate.to_json(), separators=(",", ":"))
    proven = solution.status == "optimal"
    return Result(
        seconds, cost, proven, solution.lower_bound, solution.method, verify_seconds, len(saved or "")
    )


def _cost(instance, order):
    if order is None:
        return None
    if not np.array_equal(np.sort(order), np.arange(len(instance))):
        raise AssertionError(f"{instance.name}: the order is not a permutation")
    return instance.cost(np.asarray(order))


def warm_up():
    """Solve quick problems that between them take every route through `solve`."""
    random = np.random.default_rng(0)
    start, end = random.integers(0, 1000, (2, 60))
    points = random.integers(0, 1000, (60, 2))
    planar = np.linalg.norm(points[:, None] - points, axis=2).astype(np.int64)
    for costs in FurnaceJobs("", start, end).matrix(), planar, planar + random.integers(0, 99, (60, 60)):
        pt.solve(Matrix("", costs).problem())
    pt.solve(planar, method="local-search", time_limit=0.5)
    start, end = random.integers(0, 10**6, (2, 200_000))
    for unit in 1, np.pi:
        for cyclic in True, False:
            pt.solve(pt.Furnace(start * unit, end * unit, cyclic=cyclic))


_SMALL = np.arange(25).reshape(5, 5) ** 2 % 17
_OURS = Worker(warm_up)
_LKH = Worker(functools.partial(peers.lkh, _SMALL))
_CP_SAT = Worker(functools.partial(peers.cp_sat, _SMALL, 2, LIMIT))


class Table:
    """A Markdown table that is printed row by row."""

    def __init__(self, title, *headings):
        print(f"\n### {title}\n")
        self.row(*headings)
        self.row(*["---"] * len(headings))

    def row(self, *cells):
        print("| " + " | ".join(map(cell, cells)) + " |", flush=True)

    def note(self, text):
        print(f"\n{text}", flush=True)


def cell(value):
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return "-" if value is None else str(value)


def duration(seconds):
    return f"{cell(float(seconds))} s" if seconds >= 1 else f"{cell(seconds * 1e3)} ms"


def size(count):
    return f"{cell(count / 1e6)} MB" if count >= 1e6 else f"{cell(count / 1e3)} kB"
