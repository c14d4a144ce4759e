"""Claims about a workload. Each is true if some `DecisionInstance` has no plan, which a search confirms."""

from numbers import Real

import numpy as np

from patchtour.checker.rejected import Rejected, integers, require
from patchtour.checker.scheduling.precedence_tree import refute_by_tree
from patchtour.checker.scheduling.search import refute
from patchtour.checker.scheduling.windows import MOST_SPEED
from patchtour.model import Schedule, Solution, Workload
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.scheduling import Conflict, LeastMakespan, Overload, PrecedenceTree
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.model.workload import decision
from patchtour.model.workload.scaled import Aims, Orders, ScaledWorkload


def checked_plan(workload: Workload, solution: Solution) -> tuple[Orders, Aims]:
    """The plan and its aims, once it is known to be allowed and every figure stated with it is right."""
    stated, scaled = solution.schedule, workload._scaled
    if not isinstance(stated, Schedule) or solution.order is None:
        raise Rejected("there is no schedule")
    orders = workload._orders(stated.orders)
    joined = workload._jobs._permutation(solution.order)
    require(np.array_equal(joined, np.concatenate(orders)), "the order is not the lines' orders joined")
    if isinstance(aims := scaled.assess(orders), str):
        raise Rejected(aims)
    actual, (first, second) = scaled.schedule(orders, 0), scaled.values(aims)
    for name in "start", "finish", "lateness", "makespan", "changeover":
        require(
            _are_equal(getattr(stated, name), getattr(actual, name)),
            f"the schedule's {name} is not that of the plan",
        )
    require(_are_equal(solution.cost, second), f"the plan costs {second}, not {solution.cost}")
    for bound, aim in (stated.bound, first), (solution.lower_bound, second):
        require(
            isinstance(bound, Real) and np.asarray(bound).tolist() <= aim,
            "a lower bound is above what the plan achieves",
        )
        require(
            solution.status != "optimal" or _are_equal(bound, aim),
            "it is called optimal, but a bound is not met",
        )
    return orders, aims


def _are_equal(stated: object, actual: object) -> bool:
    """As Python's own numbers, which compare exactly."""
    try:
        return bool(np.asarray(stated).tolist() == np.asarray(actual).tolist())
    except ValueError:
        return False


def check_optimal(scaled: ScaledWorkload, aims: Aims, certificate: Certificate | None) -> None:
    require(decision.can_decide(scaled), "the workload is too large for this kind of certificate")
    if isinstance(certificate, PrecedenceTree) and not scaled.by_makespan:
        return refute_by_tree(decision.better_than(scaled, aims), certificate)
    if scaled.by_makespan:
        if not isinstance(certificate, LeastMakespan):
            raise Rejected("the certificate says nothing of the makespan")
        refute(decision.shorter_than(scaled, aims[0]), certificate.sooner)
        certificate = certificate.cheaper
    refute(decision.better_than(scaled, aims), certificate)


def check_infeasible(scaled: ScaledWorkload, certificate: Certificate | None) -> None:
    if not isinstance(certificate, Conflict | Overload):
        raise Rejected("there is no certificate for what it claims")
    jobs = np.unique(integers(certificate.jobs, "jobs", 0, scaled.size - 1))
    if isinstance(certificate, Overload):
        _check_overload(
            scaled, jobs, integers(certificate.speeds, "speeds", 1, MOST_SPEED, len(scaled.lines))
        )
    elif integers([certificate.alone], "flags", 0, 1)[0]:
        require(
            len(jobs) and decision.can_decide(scaled, len(jobs)), "the certificate names no jobs, or too many"
        )
        refute(decision.any_plan_of(scaled, jobs), certificate.inner)
    else:
        require(decision.can_decide(scaled), "the workload is too large for this kind of certificate")
        refute(decision.any_plan(scaled, jobs), certificate.inner)


def _check_overload(scaled: ScaledWorkload, jobs: Ints, speeds: Ints) -> None:
    require(len(jobs), "the certificate names no jobs")
    by_line = speeds.tolist()
    needed = sum(
        min(run * speed for run, speed in zip(runs, by_line, strict=True) if run != FORBIDDEN)
        for runs in scaled.run[:, jobs].T.tolist()
    )
    span = int(scaled.deadline[jobs].max()) - int(scaled.release[jobs].min())
    require(needed > span * sum(by_line), "the lines have time for those jobs")
