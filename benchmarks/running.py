"""Weeks as they run, beside PyJobShop and a plain annealer; planning again; and a year of shifts."""

import resource
import sys
import time

import numpy as np

import patchtour as pt
from benchmarks.harness import Table, duration, size, timed
from benchmarks.running_weeks import running_week
from benchmarks.schedules import Run
from benchmarks.worker import Worker

LIMIT = 10
MOVES = 10_000_000
SHAPES = (60, 15, 3), (120, 20, 4), (200, 30, 5), (300, 40, 6)


def _solve(week, limit, from_plan=None):
    began = time.perf_counter()
    solution = pt.solve(workload := week.workload(), time_limit=limit, threads=2, from_plan=from_plan)
    seconds = time.perf_counter() - began
    if not (verdict := pt.verify(workload, solution)):
        raise AssertionError(f"{week.name}: {verdict}")
    return Run(seconds, (solution.schedule.lateness, solution.cost), solution.status == "optimal"), solution


def _peer(name, week, effort):
    from benchmarks import running_peers

    seconds, orders = timed(getattr(running_peers, name), week, effort)
    return Run(seconds, orders and running_peers.aims(week, orders))


def _warm_up():
    _solve(running_week(60, 15, 3, 0, has_crew=True), 0.5)


def _warm_up_peers():
    _peer("annealer", running_week(20, 5, 3, 0), 1000)


_OURS, _PEERS = Worker(_warm_up), Worker(_warm_up_peers)


def ours(week, limit, from_plan=None):
    return _OURS.call(_solve, week, limit, from_plan)


def peer(name, week, effort, timeout=None):
    try:
        return _PEERS.call(_peer, name, week, effort, timeout=timeout)
    except TimeoutError:
        return Run(timeout, None)


def run(options):
    for part in _one_line, _several_lines, _planning_again, _a_year:
        if options.only in part.__name__:
            part(options)


def _one_line(options):
    seeds = range(9000, 9005 if options.quick else 9020)
    runs = [ours(running_week(40, 12, 1, seed), LIMIT)[0] for seed in seeds]
    table = Table("40 orders on one line", "Weeks", "With late orders", f"Proven in {LIMIT} s", "Median")
    median = np.median([each.seconds for each in runs])
    table.row(
        len(runs), sum(each.aims[0] > 0 for each in runs), sum(each.proven for each in runs), duration(median)
    )


def _several_lines(options):
    headings = "patchtour, 1 s", f"patchtour, {LIMIT} s", f"CP-SAT, {LIMIT} s", "Annealer", "Its time"
    table = Table("Any lateness, and the changeover", "Week", *headings)
    for shape in SHAPES[: 1 if options.quick else None]:
        for has_crew in False, True:
            week = running_week(*shape, 9000, has_crew=has_crew)
            theirs = [None] * 3
            if options.peers:
                annealed = peer("annealer", week, MOVES)
                theirs = (
                    peer("job_shop", week, LIMIT, timeout=3 * LIMIT),
                    annealed,
                    duration(annealed.seconds),
                )
            table.row(week.name, ours(week, 1)[0], ours(week, LIMIT)[0], *theirs)


def _planning_again(options):
    table = Table("Planning 200 orders again", "Change", "From the plan, 1 s", f"From nothing, {LIMIT} s")
    for seed in range(9000, 9001 if options.quick else 9003):
        week = running_week(200, 30, 5, seed)
        plan = ours(week, LIMIT)[1]
        for name, changed in (
            ("A rush order", week.with_rush_order(seed)),
            ("A breakdown", week.with_breakdown(seed)),
        ):
            table.row(name, ours(changed, 1, plan)[0], ours(changed, LIMIT)[0])


def _year_of_shifts(orders):
    week = running_week(orders, 100, 20, 9000, days=260)
    began = time.perf_counter()
    solution = pt.solve(workload := week.workload(), time_limit=1.5, threads=2)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    assert pt.verify(workload, solution)
    return orders, duration(seconds), solution.schedule.lateness, solution.cost, size(peak)


def _a_year(options):
    table = Table(
        "20 lines with a year of shifts", "Orders", "Returned", "Lateness", "Changeover", "Peak memory"
    )
    table.row(*Worker(int).call(_year_of_shifts, 2_000 if options.quick else 10_000))
