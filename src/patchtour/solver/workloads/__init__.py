"""Solving a workload: first plans; the pure problem if nothing else binds; and else the searches."""

from contextlib import ExitStack
from typing import Any

from patchtour.algorithms.scheduling import construction
from patchtour.model import InputError
from patchtour.model.certificates.scheduling import Conflict
from patchtour.model.workload.scaled import Orders
from patchtour.runtime.clock import GRACE
from patchtour.runtime.log import logged
from patchtour.solver.workloads import changeovers_alone, conflicts
from patchtour.solver.workloads.incumbent import EXACT, HEURISTIC, PlanIncumbent
from patchtour.solver.workloads.rounds import SideBySide


def solve_workload(incumbent: PlanIncumbent, start: Any, method: str, seed: int, threads: int) -> None:
    if method not in ("auto", HEURISTIC, EXACT):
        raise InputError(f'For a workload, method must be auto, {HEURISTIC} or {EXACT}; found "{method}".')
    scaled, plans = incumbent.scaled, list[Orders]()
    if start is not None:
        from patchtour.solver.workloads.earlier_plan import completed

        with logged("the earlier plan", incumbent.describe):
            plans.append(completed(scaled, start))
            incumbent.offer(plans[0], "from-plan")
    with logged("first plans", incumbent.describe):
        for plan in construction.first_plans(scaled):
            plans.append(plan)
            incumbent.offer(plan, HEURISTIC)
            if incumbent.clock.expired(GRACE):
                break
    if method == "auto" and changeovers_alone.is_worth_trying(scaled):
        with logged("the changeovers alone", incumbent.describe):
            changeovers_alone.solve(incumbent, seed, threads)
    if (
        incumbent.best is None
        and not incumbent.is_finished
        and (plain := conflicts.at_a_glance(scaled, incumbent.clock))
    ):
        incumbent.prove(plain, EXACT)
    if not incumbent.is_finished:
        with logged("local search and dynamic programming", incumbent.describe), ExitStack() as stack:
            SideBySide(incumbent, plans, method, seed, threads, stack).run()
    if isinstance(incumbent.certificate, Conflict):
        with logged("a smaller conflict", incumbent.describe):
            conflicts.narrow(incumbent)
