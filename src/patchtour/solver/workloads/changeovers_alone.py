"""The workload without its times and precedences, given to the solvers of the pure problem.

That is a relaxation. Its bound holds for the workload, and its best order is the best plan if it is on time.
"""

import math

import numpy as np

from patchtour.algorithms.scheduling import construction
from patchtour.algorithms.scheduling.decision import can_decide
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model import Changeovers, Problem, Progress, Status
from patchtour.model.certificates.scheduling import ChangeoversAlone
from patchtour.model.numbers import FORBIDDEN, Ints, distinct
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.model.workload.timeline import Choices, Sequences, Timeline
from patchtour.solver.incumbent import OrderIncumbent
from patchtour.solver.pure_problems import solve_problem
from patchtour.solver.workloads.incumbent import FROM_PLAN, PlanIncumbent

_RULES = PlanRule.PINS | PlanRule.CLOSED_HOURS | PlanRule.NO_PAUSE | PlanRule.CREW
"""The pure problem keeps the pins. The other three change only the times."""
_FEW_PRODUCTS = 14
"""The dynamic program proves so many at once, sooner than the pure solvers could be imported."""
_QUICKLY_PROVEN = 100


def is_worth_trying(scaled: Tabulated) -> bool:
    """Whether nothing else binds; or else the proof is quick, and a plan of whole campaigns is on time."""
    if not scaled.has_only(_RULES) or (scaled.run == FORBIDDEN).any():
        return False
    if scaled.by_makespan and not _makespan_is_the_changeover(scaled):
        return False
    products = len(distinct(scaled.product))
    if (products <= _FEW_PRODUCTS and can_decide(scaled)) or not _lines_share_a_table(scaled):
        return False
    if scaled.is_timeless:
        return True
    if products > _QUICKLY_PROVEN:
        return False
    campaigns = construction.in_campaigns(scaled, [construction.by_due_date(scaled)])
    return _hinges_on_changeovers(Timeline(scaled, Choices(campaigns)))


def _makespan_is_the_changeover(scaled: Tabulated) -> bool:
    """Apart from the runs, which are the same in every plan."""
    line, *others = scaled.lines
    never_waits = scaled.has_only(PlanRule.PINS) and not scaled.release.any()
    return not others and never_waits and line.costs is line.times


def _hinges_on_changeovers(plan: Timeline) -> bool:
    """Whether this plan is the best if none has less changeover."""
    scaled = plan.scaled
    if not plan.is_allowed:
        return False
    if scaled.by_makespan:
        return not scaled.lines[0].costs._closing(plan.sequences[0]).any()
    return not scaled.weight @ plan.late


def _lines_share_a_table(scaled: Tabulated) -> bool:
    if len(scaled.lines) == 1:
        return True
    cost, _, row, column = scaled.tables
    return bool((row[:, :-1] == column[:-1]).all() and not cost[:, -1].any())


def _pure_problem(scaled: Tabulated) -> Problem:
    """Several lines make a cycle, with one more job for the start of each line."""
    count = len(scaled.lines)
    if count == 1:
        return scaled.lines[0].costs
    cost, column = scaled.tables.cost, scaled.tables.column
    starts, start_of_line = np.unique(cost[-count:, :-1], axis=0, return_inverse=True)
    table = np.pad(np.vstack([cost[:-count, :-1], starts]), ((0, 0), (0, len(starts)))).astype(object)
    table[table == FORBIDDEN] = math.inf
    return Changeovers(table, products=np.append(column[:-1], column[-1] + start_of_line), diagonal="charge")


def solve(incumbent: PlanIncumbent, seed: int, threads: int) -> None:
    scaled = incumbent.scaled
    offered: Ints | None = None

    def hand_over(_: Progress | None = None) -> None:
        nonlocal offered
        best = orders.best
        if best.order is not None and best.order is not offered:
            offered = best.order
            incumbent.offer(_as_plan(scaled, best.order), best.method)
        if np.isfinite(best.bound):
            # Between several lines the problem is in the workload's whole numbers already.
            bound = best.bound * (1 if len(scaled.lines) > 1 else scaled.scales.cost)
            incumbent.bound_second(int(np.floor(float(bound) + 1e-6)))
        incumbent.heartbeat()

    progress = hand_over if incumbent.is_watched else None
    orders = OrderIncumbent(_pure_problem(scaled), incumbent.clock, "auto", progress, incumbent.gap)
    start = None
    if incumbent.best is not None and incumbent.best.method == FROM_PLAN:
        start = _as_one_order(scaled, incumbent.best.sequences)
    try:
        solve_problem(orders, start, "auto", seed, threads)
    finally:
        hand_over()
    solution = orders.solution()
    if solution.certificate is None or solution.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        return
    plan = None if solution.order is None else Timeline(scaled, _as_plan(scaled, solution.order))
    if plan is None or _hinges_on_changeovers(plan):
        incumbent.prove(ChangeoversAlone(solution.certificate), solution.method, plan)


def _as_one_order(scaled: Tabulated, sequences: Sequences) -> Ints:
    if len(sequences) == 1:
        return sequences[0]
    return np.concatenate([np.append(scaled.size + line, jobs) for line, jobs in enumerate(sequences)])


def _as_plan(scaled: Tabulated, order: Ints) -> Choices:
    """The lines of an order of the relaxation, with each product's jobs by due date."""
    order, workload = order.copy(), scaled.workload
    pins = [job for job in (workload.first, workload.last) if job is not None]
    jobs = construction.by_due_date(scaled)
    jobs = jobs[~np.isin(jobs, pins)]
    places = np.flatnonzero((order < scaled.size) & ~np.isin(order, pins))
    places_by_product = places[scaled.product[order[places]].argsort(kind="stable")]
    order[places_by_product] = jobs[scaled.product[jobs].argsort(kind="stable")]
    if len(scaled.lines) == 1:
        return Choices([order])
    order = np.roll(order, -int((order >= scaled.size).argmax()))
    parts = np.split(order, np.flatnonzero(order >= scaled.size)[1:])
    return Choices([part[1:] for part in sorted(parts, key=lambda part: int(part[0]))])
