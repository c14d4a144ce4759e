"""Solving a workload: first plans; the pure problem if nothing else binds; and else the searches."""

from contextlib import ExitStack
from typing import Any

from patchtour.algorithms.scheduling import construction
from patchtour.model import InputError
from patchtour.model.certificates.scheduling import Conflict
from patchtour.model.workload.timeline import Choices, Sequences
from patchtour.runtime.clock import GRACE
from patchtour.runtime.log import logged
from patchtour.solver.workloads import changeovers_alone, conflicts
from patchtour.solver.workloads.incumbent import EXACT, FROM_PLAN, HEURISTIC, PlanIncumbent
from patchtour.solver.workloads.populations import Breeder
from patchtour.solver.workloads.rounds import SideBySide


def solve_workload(incumbent: PlanIncumbent, start: Any, seed: int, threads: int) -> None:
    method = incumbent.method
    if method not in ("auto", HEURISTIC, EXACT):
        raise InputError(f'For a workload, method must be auto, {HEURISTIC} or {EXACT}; found "{method}".')
    plans = _first_plans(incumbent, start)
    if method == "auto" and changeovers_alone.is_worth_trying(incumbent.scaled):
        with logged("the changeovers alone", incumbent.describe):
            changeovers_alone.solve(incumbent, seed, threads)
    if incumbent.best is None and not incumbent.is_finished:
        conflicts.at_a_glance(incumbent)
    if not incumbent.is_finished:
        with logged("local search and dynamic programming", incumbent.describe), ExitStack() as stack:
            SideBySide(incumbent, threads, stack).run(
                Breeder(incumbent, plans, seed, begins_from_a_plan=start is not None)
            )
    if isinstance(incumbent.certificate, Conflict):
        with logged("a smaller conflict", incumbent.describe):
            conflicts.narrow(incumbent)


def _first_plans(incumbent: PlanIncumbent, start: Any) -> list[Sequences]:
    plans: list[Sequences] = []
    if start is not None:
        from patchtour.solver.workloads.earlier_plan import completed

        with logged("the earlier plan", incumbent.describe):
            choices = completed(incumbent.workload, incumbent.scaled, start)
            plans.append(choices[0].sequences)
            for plan in choices:
                incumbent.offer(plan, FROM_PLAN)
    with logged("first plans", incumbent.describe):
        for sequences in construction.first_plans(incumbent.scaled):
            plans.append(sequences)
            incumbent.offer(Choices(sequences), HEURISTIC)
            if incumbent.clock.expired(GRACE):
                break
    return plans
