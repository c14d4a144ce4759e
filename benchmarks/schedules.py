"""Workloads: production weeks and four public sets, beside CP-SAT, DIDPPy and PyVRP."""

import csv
import functools
import resource
import sys
import time
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

import patchtour as pt
from benchmarks import public, schedule_peers
from benchmarks.harness import Table, cell, duration, size, timed
from benchmarks.schedule_peers import Plain
from benchmarks.weeks import made_week, read_week
from benchmarks.worker import Worker

LIMIT = 10
SHAPES = (20, 8), (30, 10), (40, 12), (60, 15)


class Run(NamedTuple):
    seconds: float
    aims: tuple | None
    proven: bool = False
    gap: float | None = None
    checking: float | None = None

    def __str__(self):
        if self.aims is None:
            return "no plan"
        aims = " and ".join(f"{aim:,.7g}" for aim in self.aims[not self.aims[0] :])
        return aims + (f", proven in {duration(self.seconds)}" if self.proven else "")


def _solve(workload, limit):
    seconds, solution = timed(pt.solve, workload, time_limit=limit, threads=2)
    if solution.schedule is None:
        return Run(seconds, None)
    checking, verdict = timed(pt.verify, workload, solution)
    schedule = solution.schedule
    first = schedule.makespan if workload.objective == "makespan" else schedule.lateness
    replayed = Plain.of(workload).aims([order.tolist() for order in schedule.orders])
    if not verdict or replayed is None or not np.allclose(replayed, (first, solution.cost)):
        raise AssertionError(f"{workload.source.name}: {verdict}; {solution} replays as {replayed}")
    gap = 1 - schedule.bound / first if first > schedule.bound else solution.gap
    return Run(seconds, replayed, solution.status == "optimal", gap, checking)


def _warm_up():
    for week in (
        made_week(60, 15, 0, lines=2),
        made_week(60, 15, 0, load=0.95),
        made_week(50, 500, 0, load=0.6),
    ):
        for method in "auto", "local-search":
            pt.solve(week.workload(), time_limit=1.5, method=method)


_OURS = Worker(_warm_up)
_SMALL = Plain.of(made_week(5, 3, 0).workload())
_PEERS = {
    name: (solver, Worker(functools.partial(solver, _SMALL, 0.1)))
    for name, solver in (
        ("CP-SAT", schedule_peers.cp_sat),
        ("DIDPPy", schedule_peers.didp),
        ("PyVRP", schedule_peers.pyvrp),
    )
}


def ours(workload, limit=LIMIT):
    return _OURS.call(_solve, workload, limit)


def peer(name, workload, limit=LIMIT):
    (solver, worker), plain = _PEERS[name], Plain.of(workload)
    try:
        seconds, (orders, proven) = worker.call(timed, solver, plain, limit, timeout=1.5 * limit + 5)
    except TimeoutError:
        return Run(limit, None)
    aims = orders and plain.aims(orders)
    return Run(seconds, aims, proven and aims is not None and seconds <= limit)


def run(options):
    _large(2_000 if options.quick else 10_000)
    _made_weeks(options)
    if not public.available(options, "the public workloads"):
        return
    proofs = _weeks(options)
    for name in "lines", "windows", "precedences", "tardiness":
        proofs += _public_set(options, name)
    if proofs:
        both = [theirs / own.seconds for own, theirs in proofs if own.proven]
        table = Table("What a peer proves", "Instances", "Proven here too", "Times sooner, geometric mean")
        table.row(len(proofs), len(both), geometric_mean(both))


def _values(folder, options):
    with (folder / "values.csv").open() as file:
        return list(csv.DictReader(file))[:: 9 if options.quick else 1]


def _faster_proof(own, theirs):
    """Our run with the seconds of the faster peer's proof, if there is one."""
    seconds = [each.seconds for each in theirs if each is not None and each.proven]
    if any(
        each is not None and each.proven and own.proven and not np.allclose(each.aims, own.aims)
        for each in theirs
    ):
        raise AssertionError(f"The proofs disagree: {own}, against {list(map(str, theirs))}")
    return [(own, min(seconds))] if seconds else []


def _weeks(options):
    headings = (
        "Week",
        "Known",
        "After 1 s",
        f"After {LIMIT} s",
        "Gap",
        "Check",
        "PyVRP, 1 s",
        f"PyVRP, {LIMIT} s",
    )
    table, proofs = Table("Public weeks: any lateness, and the changeover", *headings, "CP-SAT", "DIDPPy"), []
    for row in _values(options.data / "weeks", options):
        week = read_week(options.data / "weeks", row["name"])
        # The exact peers do far better if they are told that no order need be late.
        workload, told = week.workload(), week.workload(is_hard=row["lateness"] == "0")
        own, is_small = ours(workload), options.peers and len(workload) <= 40
        routed = [peer("PyVRP", workload, limit) if options.peers else None for limit in (1, LIMIT)]
        exact = [
            peer("CP-SAT", told) if is_small else None,
            peer("DIDPPy", told) if is_small and len(workload.changeovers) == 1 else None,
        ]
        known, soon = (
            Run(0, (int(row["lateness"]), int(row["changeover"]))),
            ours(workload, 1)._replace(proven=False),
        )
        table.row(row["name"], known, soon, own, f"{own.gap:.0%}", duration(own.checking), *routed, *exact)
        proofs += _faster_proof(own, exact)
    return proofs


def _made_weeks(options):
    table = Table(
        "Other weeks of the same shapes",
        "Orders",
        "Products",
        "Weeks",
        "Proven in 5 s",
        "Median",
        "Longest check over its solve",
    )
    for shape in SHAPES[: 2 if options.quick else None]:
        runs = [ours(made_week(*shape, seed).workload(), 5) for seed in range(9000, 9010)]
        ratio = max(each.checking / max(each.seconds, 0.2) for each in runs)
        table.row(
            *shape,
            len(runs),
            sum(each.proven for each in runs),
            duration(np.median([each.seconds for each in runs])),
            ratio,
        )
    table = Table(
        "Weeks with shortcuts, own due times and late material, after 3 s",
        "Week",
        "patchtour",
        "Gap",
        "PyVRP",
    )
    for orders, products, lines in [(30, 10, 1), (100, 20, 1), (300, 40, 1), (100, 20, 3)][
        : 1 if options.quick else None
    ]:
        week = made_week(orders, products, 9000, lines=lines, messy=True, load=0.75)
        own = ours(week.workload(), 3)
        table.row(
            week.name, own, f"{own.gap:.0%}", peer("PyVRP", week.workload(), 3) if options.peers else None
        )


def _public_set(options, name):
    """The published value is the first aim where there is one, and else the changeover."""
    names = {"lines": ["CP-SAT"], "tardiness": ["CP-SAT"]}.get(name, ["CP-SAT", "DIDPPy"]) * options.peers
    table = Table(f"The set {name}", "Instance", "Known", "patchtour", "Check", *names)
    aim, proofs, rows, sampled = int(name in ("windows", "precedences")), [], [], []
    for at, row in enumerate(_values(options.data / name, options)):
        workload, known = pt.read(options.data / name / row["name"]), float(row["value"])
        limit = 3 * LIMIT if name == "lines" else LIMIT
        own = ours(workload, limit)
        theirs = [peer(each, workload, limit) if not at % options.peer_every else None for each in names]
        table.row(row["name"], f"{known:,.7g}", own, own.checking and duration(own.checking), *theirs)
        rows.append(
            [
                (each.aims is not None and each.aims[aim] <= known + 0.006, each.proven)
                for each in (own, *theirs)
                if each
            ]
        )
        sampled += rows[-1:] if len(rows[-1]) > 1 else []
        proofs += _faster_proof(own, theirs)
    met, proven = np.sum([row[0] for row in rows], axis=0)
    table.note(f"Of {len(rows)}, patchtour meets the known value on {met} and proves {proven}.")
    for solver, (met, proven) in zip(
        ["patchtour", *names], np.sum(sampled, axis=0) if sampled else (), strict=False
    ):
        table.note(
            f"Of the {len(sampled)} that the peers ran, {solver} meets it on {met} and proves {proven}."
        )
    if both := [theirs / own.seconds for own, theirs in proofs if own.proven]:
        table.note(
            f"Of {len(proofs)} that a peer proves, it proves {len(both)}, {cell(geometric_mean(both))} times "
            "sooner."
        )
    return proofs


def _first_plan(orders, lines, limit):
    week = made_week(orders, 100, 9000, lines=lines, load=0.92)
    began, times = time.perf_counter(), []

    def note_the_first(progress):
        times.extend([time.perf_counter() - began] * (progress.cost is not None))

    solution = pt.solve(workload := week.workload(), time_limit=limit, progress=note_the_first)
    seconds, listed = (
        time.perf_counter() - began,
        workload.schedule(np.arange(orders)) if lines == 1 else None,
    )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return (
        duration(times[0]),
        duration(seconds),
        solution.schedule.lateness,
        solution.cost,
        listed and listed.lateness,
        size(peak),
    )


def _large(orders):
    headings = (
        "Lines",
        "First plan",
        "Returned",
        "Lateness",
        "Changeover",
        "Lateness by due date",
        "Peak memory",
    )
    table = Table(f"{orders:,} orders of 100 products", *headings)
    for lines, limit in (1, 1), (20, 2):
        table.row(lines, *_OURS.call(_first_plan, orders, lines, limit))
