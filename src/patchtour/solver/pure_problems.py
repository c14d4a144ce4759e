"""Which solver a problem without times goes to."""

from typing import Any

from patchtour.model import Changeovers, Furnace, InputError, NoWaitFlowShop
from patchtour.model.atsp import AtspInstance
from patchtour.runtime.log import logged
from patchtour.solver.incumbent import OrderIncumbent


def solve_problem(orders: OrderIncumbent, from_plan: Any, method: str, seed: int, threads: int) -> None:
    if method == "dynamic-programming":
        raise InputError('method "dynamic-programming" is for a workload.')
    if from_plan is not None:
        from patchtour.solver.warm_start import completed, known_jobs

        with logged("the earlier plan", orders.describe):
            orders.start_from(completed(orders.problem, known_jobs(orders.problem, from_plan)))
    # Each solver is imported here, so that a process loads only the methods that it runs.
    problem = orders.problem
    furnace = problem._as_furnace() if isinstance(problem, NoWaitFlowShop) else problem
    if isinstance(furnace, Furnace) and method in ("auto", "gilmore-gomory"):
        from patchtour.solver.furnaces import solve_as_furnace

        solve_as_furnace(orders, furnace, threads)
    elif method == "gilmore-gomory":
        raise InputError(
            'method "gilmore-gomory" needs a furnace, or a flow shop of one or two machines. '
            'For a table, "gg-scheme" is the same idea.'
        )
    elif isinstance(problem, Changeovers) and problem.products is not None:
        from patchtour.solver.products import solve_by_products

        solve_by_products(orders, problem, method, seed, threads)
    else:
        from patchtour.solver.tables import solve_as_table

        solve_as_table(orders, AtspInstance(problem), method, seed, threads)
