"""The workload without its times and precedences, given to the solvers of the pure problem.

That is a relaxation. Its bound holds for the workload, and its best order is the best plan if it is on time.
"""

import numpy as np

from patchtour.algorithms.scheduling import construction
from patchtour.model import Progress, Status
from patchtour.model.certificates.scheduling import ChangeoversAlone
from patchtour.model.numbers import FORBIDDEN, Ints, distinct
from patchtour.model.workload.decision import can_decide
from patchtour.model.workload.scaled import ScaledWorkload
from patchtour.solver.incumbent import OrderIncumbent
from patchtour.solver.pure_problems import solve_problem
from patchtour.solver.workloads.incumbent import PlanIncumbent

_FEW_PRODUCTS = 14
"""The dynamic program proves so many at once, sooner than the pure solvers could be imported."""
_QUICKLY_PROVEN = 100


def is_worth_trying(scaled: ScaledWorkload) -> bool:
    """Whether nothing else binds; or else the proof is quick, and a plan of whole campaigns is on time."""
    if len(scaled.workload.precedences) or (scaled.run == FORBIDDEN).any():
        return False
    if scaled.by_makespan and (
        len(scaled.lines) > 1 or scaled.release.any() or scaled.lines[0].costs is not scaled.lines[0].times
    ):
        return False
    products = len(distinct(scaled.product))
    if (products <= _FEW_PRODUCTS and can_decide(scaled)) or scaled.changeovers_alone is None:
        return False
    if scaled.is_timeless:
        return True
    if products > _QUICKLY_PROVEN:
        return False
    plan = construction.in_campaigns(scaled, [construction.by_due_date(scaled)])
    return not isinstance(scaled.assess(plan), str) and scaled.hinges_on_changeovers(plan)


def solve(incumbent: PlanIncumbent, seed: int, threads: int) -> None:
    scaled, problem = incumbent.scaled, incumbent.scaled.changeovers_alone
    assert problem is not None
    offered: list[Ints | None] = [None]

    def hand_over(_: Progress | None = None) -> None:
        best = orders.best
        if best.order is not None and best.order is not offered[0]:
            offered[0] = best.order
            incumbent.offer(_as_plan(scaled, best.order), best.method)
        if np.isfinite(best.bound):
            # Between several lines the problem is in the workload's whole numbers already.
            bound = best.bound * (1 if len(scaled.lines) > 1 else scaled.scales.cost)
            incumbent.bound_second(int(np.floor(float(bound) + 1e-6)))
        incumbent.heartbeat()

    orders = OrderIncumbent(
        problem, incumbent.clock, "auto", hand_over if incumbent.is_watched else None, incumbent.gap
    )
    start = (
        None
        if incumbent.best is None or incumbent.best.method != "from-plan"
        else scaled.as_one_order(incumbent.best.orders)
    )
    try:
        solve_problem(orders, start, "auto", seed, threads)
    finally:
        hand_over()
    solution = orders.solution()
    if solution.certificate is None or solution.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        return
    plan = None if solution.order is None else _as_plan(scaled, solution.order)
    if plan is None or (not isinstance(scaled.assess(plan), str) and scaled.hinges_on_changeovers(plan)):
        incumbent.prove(ChangeoversAlone(solution.certificate), solution.method, plan)


def _as_plan(scaled: ScaledWorkload, order: Ints) -> list[Ints]:
    """The lines of an order of the relaxation, with each product's jobs by due date."""
    order, workload = order.copy(), scaled.workload
    jobs = construction.by_due_date(scaled)
    pins = [job for job in (workload.first, workload.last) if job is not None]
    jobs, places = jobs[~np.isin(jobs, pins)], np.flatnonzero((order < scaled.size) & ~np.isin(order, pins))
    order[places[scaled.product[order[places]].argsort(kind="stable")]] = jobs[
        scaled.product[jobs].argsort(kind="stable")
    ]
    if len(scaled.lines) == 1:
        return [order]
    order = np.roll(order, -int((order >= scaled.size).argmax()))
    parts = np.split(order, np.flatnonzero(order >= scaled.size)[1:])
    return [part[1:] for part in sorted(parts, key=lambda part: int(part[0]))]
