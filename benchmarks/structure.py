"""Hidden Monge tables: how many are recognised and how fast, what giving up costs, and the theory's speed."""

import numpy as np
from scipy.optimize import linear_sum_assignment

import patchtour as pt
from benchmarks.densities import beyond_demidenko, example_2_density, long_step_back, with_density
from benchmarks.harness import Table, cp_sat, duration, ours, timed
from benchmarks.monge import FAMILIES, SHAPES, hidden
from benchmarks.problems import Matrix
from patchtour import theory
from patchtour.algorithms.assignment.shortest_paths import assign
from patchtour.model.atsp import AtspInstance
from patchtour.runtime.clock import Clock
from patchtour.solver.structure import solve_structured

SEEDS = {12: 25, 40: 10, 300: 3, 5000: 1}


def run(options):
    _share({12: 2, 300: 1} if options.quick else SEEDS)
    _against_copy(300 if options.quick else 2000)
    if options.peers:
        _against_cp_sat(40 if options.quick else 300, options.peer_limit)
    _giving_up(1000)
    _analysis(100 if options.quick else 500)
    _step_3(
        [(500, 100), (60, 2)]
        if options.quick
        else [(2000, 400), (1000, 20), (400, 2), (600, 3), (1000, 5), (800, 2)]
    )


def _by_patching(costs):
    solution = pt.solve(costs, time_limit=10)
    if not (verdict := pt.verify(costs, solution)):
        raise AssertionError(verdict.reason)
    return solution.status == "optimal" and solution.method == "gg-scheme"


def _share(seeds):
    table = Table("Shuffled tables proven by patching", "Family", *(f"{jobs:,} jobs" for jobs in seeds))
    for family in FAMILIES:
        cells = []
        for jobs, count in seeds.items():
            proven = [
                _by_patching(
                    hidden(family, shape, jobs, seed, floats=floats, diagonal=(seed + k) % 2 * 10**9)
                )
                for k, shape in enumerate(SHAPES)
                for floats in (False, True)
                for seed in range(1000, 1000 + count)
            ]
            cells.append(f"{sum(proven)} of {len(proven)}")
        table.row(family, *cells)
    table.note(f"Integers and floats, diagonals of zeros and of big numbers; {', '.join(SHAPES)}.")


def _against_copy(jobs):
    table = Table(f"{jobs:,} jobs, in copies of the table (integers; floats)", "Family", *SHAPES)
    # A slow spell of the machine spares a copy and outlasts the runs of one table, hence the rounds.
    kinds = [(family, shape) for family in FAMILIES for shape in SHAPES]
    times = np.array([[_times(*kind, jobs) for kind in kinds] for _ in range(5)])
    ratios = np.median(times[..., 0] / times[..., 1], axis=0).reshape(len(FAMILIES), len(SHAPES), 2)
    for family, row in zip(FAMILIES, ratios, strict=True):
        table.row(family, *(f"{integers:.0f}; {floats:.0f}" for integers, floats in row))
    copy = duration(np.median(times[..., 1]))
    table.note(f"Medians of five rounds. One copy takes {copy}. The target is 30.")


def _times(family, shape, jobs):
    """Of a solve and of a copy, for integers and for floats."""
    tables = (hidden(family, shape, jobs, floats=floats) for floats in (False, True))
    return [(timed(pt.solve, costs)[0], timed(_copy, costs)[0]) for costs in tables]


def _copy(costs):
    return costs.copy().shape


def _against_cp_sat(jobs, limit):
    table = Table(f"{jobs} jobs against CP-SAT", "Table", "patchtour", "CP-SAT", "CP-SAT proves it", "Ratio")
    for family, shape in [*((family, "random") for family in FAMILIES), ("squared jump", SHAPES[2])]:
        instance = Matrix(f"{family}, {shape}", hidden(family, shape, jobs))
        mine, theirs = ours(instance), cp_sat(instance, limit)
        if not mine.proven or (theirs.proven and theirs.cost != mine.cost):
            raise AssertionError(f"{instance.name}: {mine.cost} against CP-SAT's {theirs.cost}")
        table.row(instance.name, mine, theirs, theirs.proven, theirs.seconds / mine.seconds)


def _giving_up(jobs):
    table = Table(f"Giving up on {jobs:,} jobs", "Table", "Giving up", "Assignment", "Per cent")
    random = np.random.default_rng(0)
    points = random.integers(0, 10_000, (jobs, 2))
    planar = np.linalg.norm(points[:, None] - points, axis=2).astype(np.int64)
    for name, costs in ("uniform", random.integers(0, 1000, (jobs, jobs))), ("planar", planar):
        cycle = AtspInstance(pt.Changeovers(costs))
        seconds, found = timed(solve_structured, cycle, Clock())
        if found is not None:
            raise AssertionError(f"{name}: structure was found where there is none")
        assign(cycle.weights, Clock())
        faster = min(timed(assign, cycle.weights, Clock())[0], timed(linear_sum_assignment, cycle.weights)[0])
        table.row(name, duration(seconds), duration(faster), 100 * seconds / faster)
    table.note("The assignment is the faster of ours and SciPy's.")


def _analysis(jobs):
    table = Table(f"theory.analyze on {jobs} jobs", "Table", "Verdict", "Time")
    random = np.random.default_rng(0)
    density = np.pad(random.integers(50, 100, (jobs - 1, jobs - 1)), (1, 0))
    density[jobs // 2, jobs // 2] = -1
    nearly_monge, uniform = -density.cumsum(axis=0).cumsum(axis=1), random.integers(0, 1000, (jobs, jobs))
    for name, costs, start in [
        ("uniform", uniform, None),
        ("uniform, from a random start", uniform, random.permutation(jobs)),
        ("uniform, from random pairs", uniform, _cycles(jobs, 2, random)),
        ("shuffled Monge", hidden("squared jump", "random", jobs), None),
        ("one negative cell, so that every test runs to its end", nearly_monge, None),
        ("the same in floats", nearly_monge * np.pi, None),
        ("the pattern of Example 2", with_density(example_2_density(jobs)), None),
        ("(v) holds by Theorem D", with_density(beyond_demidenko(jobs)), None),
        ("the same in floats", with_density(beyond_demidenko(jobs)) * np.pi, None),
        ("(v) fails by Theorem D, on all the jobs", with_density(long_step_back(jobs)), None),
    ]:
        seconds, analysis = timed(theory.analyze, costs, start)
        table.row(name, analysis.verdict, duration(seconds))


def _step_3(cases):
    table = Table("theory.gg_scheme on uniform costs", "Jobs", "Subtours", "Finished", "Time")
    random = np.random.default_rng(0)
    for jobs, length in cases:
        costs, start = random.integers(0, 1000, (jobs, jobs)), _cycles(jobs, length, random)
        seconds, tour = timed(theory.gg_scheme, costs, start, time_limit=20)
        table.row(jobs, jobs // length, tour.finished, duration(seconds))


def _cycles(jobs, length, random):
    members = random.permutation(jobs).reshape(-1, length)
    successor = np.empty(jobs, dtype=np.int64)
    successor[members] = np.roll(members, 1, axis=1)
    return successor
