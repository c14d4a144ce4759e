"""Solving jobs of a few products at the level of the products, as a many-visits TSP.

Without shortcuts it is an ordinary table of the products. Otherwise splitting a product may pay.
"""

import numpy as np

from patchtour.model import Changeovers
from patchtour.model.atsp import AtspInstance
from patchtour.model.many_visits import ManyVisitsInstance
from patchtour.solver.incumbent import OrderIncumbent, TourIncumbent
from patchtour.solver.tables import solve_as_table

_MOST_TRIANGLES = 2e9
"""Looking for shortcuts in a larger table would keep the clock waiting."""
_FEW_JOBS = 2000
"""Up to this many, a table of the jobs is the last resort where the LP cannot be relied on."""


def solve_by_products(
    orders: OrderIncumbent, problem: Changeovers, method: str, seed: int, threads: int
) -> None:
    atsp: AtspInstance | None
    atsp = whole = ManyVisitsInstance(problem)
    affordable = whole.size**2 * np.count_nonzero(whole.visits > 1) <= _MOST_TRIANGLES
    if affordable and (campaigns := whole.in_campaigns()) is not None:
        solve_as_table(orders, campaigns, method, seed, threads)
        if whole.exact or method not in ("auto", "branch-and-cut"):
            return
    while atsp is not None and not orders.is_finished:
        from patchtour.solver.many_visits import solve_many_visits

        tours = TourIncumbent(orders, atsp)
        solve_many_visits(tours, method, seed, threads)
        atsp = None if orders.is_finished else tours.finer()
    if not orders.is_finished and len(problem) <= _FEW_JOBS and method in ("auto", "branch-and-cut"):
        orders.checkpoint()
        solve_as_table(orders, AtspInstance(problem), method, seed, threads)
