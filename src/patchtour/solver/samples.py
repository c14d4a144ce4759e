"""Quick problems that between them use every kernel. Solving them fills the compile cache."""

from collections.abc import Callable
from itertools import product

import numpy as np

from patchtour.algorithms.branch_and_cut import BranchAndCut, FamilyTable
from patchtour.algorithms.common.diagonal import starting_from
from patchtour.algorithms.common.twins import twin_families
from patchtour.algorithms.gg_scheme import scheme
from patchtour.model import Changeovers, Furnace, Workload
from patchtour.model.atsp import AtspInstance
from patchtour.model.numbers import Array
from patchtour.runtime.clock import Clock
from patchtour.solver import solve
from patchtour.solver.incumbent import OrderIncumbent, TourIncumbent


def _plane(size: int) -> Array:
    points = np.random.default_rng(0).integers(0, 1000, (size, 2))
    distances: Array = np.linalg.norm(points[:, None] - points, axis=2).astype(np.int64)
    return distances


def tables() -> None:
    solve(np.random.default_rng(0).integers(0, 1000, (120, 120)))
    solve(_plane(120), method="local-search", time_limit=0.3)
    pairs = np.random.default_rng(0).permutation(60).reshape(-1, 2)
    start = pairs[:, ::-1].ravel()[pairs.argsort(axis=None)]
    scheme(starting_from(np.random.default_rng(0).integers(0, 1000, (60, 60)), start, 0, 1000), Clock(1))
    solve(Changeovers(_plane(30) ** 2, products=np.arange(90) % 30), time_limit=0.1)


def branch_and_cut() -> None:
    """Without local search, so that another process can compile that meanwhile."""
    problem = Changeovers(_plane(200))
    tours = TourIncumbent(OrderIncumbent(problem, Clock(), "auto", None), AtspInstance(problem))
    weights, prices = tours.atsp.weights, np.zeros(len(problem), dtype=np.int64)
    search = BranchAndCut(FamilyTable.merged(weights, twin_families(weights), prices, prices), tours, Clock())
    while search.needs_a_round() and search.work < 0.2:
        for task in search.tasks(0.01):
            task()
        search.exchange()


def furnaces() -> None:
    random = np.random.default_rng(0)
    start, end = random.integers(0, 10**6, (2, 200_000))  # A small furnace runs no compiled code.
    for ends, unit, cyclic in product((end, start + end % 9 - 4), (1, np.pi), (True, False)):
        solve(Furnace(start * unit, ends * unit, cyclic=cyclic), time_limit=2)


def schedules() -> None:
    random = np.random.default_rng(0)
    table, run = random.integers(10, 99, (40, 40)), random.integers(20, 99, 40)
    by_products, due = Changeovers(table[:9, :9], products=np.arange(40) % 9), 900 * (1 + np.arange(40) // 8)
    for workload in (
        Workload(by_products, run, due=due),
        Workload(by_products, run, due=due // 2),
        Workload(by_products, np.column_stack([run, run + 9]), due=due // 2),
        Workload(Changeovers(table), run, release=due - 900, deadline=due + 900),
        Workload(Changeovers(_plane(40)), run, precedences=[(job, job + 7) for job in range(0, 30, 2)]),
    ):
        solve(workload, time_limit=0.8)


METHODS: dict[str, Callable[[], None]] = {
    "tables": tables,
    "branch-and-cut": branch_and_cut,
    "furnaces": furnaces,
    "schedules": schedules,
}
