"""The independent checker. It shares the problem definitions with the solvers, and nothing else.

It recomputes the order's cost, rebuilds a lower bound from the certificate, and compares the two.
"""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

from patchtour.checker.rejected import Rejected, require
from patchtour.checker.tables import TABLE_CERTIFICATES, table_bounds
from patchtour.model import Changeovers, Furnace, InputError, NoWaitFlowShop, Solution, Status, Workload
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.lines import LeastLateness
from patchtour.model.certificates.matrix import TwoScales
from patchtour.model.certificates.scheduling import ChangeoversAlone
from patchtour.model.numbers import CEILING, Ints, Number
from patchtour.model.problem import Problem

__all__ = ["Verdict", "verify"]

_PLAN_IS_RIGHT = "the plan keeps every rule and has the stated figures"


@dataclass(frozen=True)
class Verdict:
    """True if the solution is what it claims to be.

    Attributes
    ----------
    accepted
        The verdict itself.
    reason
        What was checked, or what is wrong.
    bound_checked
        Whether a certificate proved the lower bound too. A `feasible` solution may have none.
    """

    accepted: bool
    reason: str
    bound_checked: bool = False

    def __bool__(self) -> bool:
        return self.accepted

    def __str__(self) -> str:
        return f"{'accepted' if self.accepted else 'rejected'}: {self.reason}"


def verify(problem: Problem | Workload | Any, solution: Solution) -> Verdict:
    """Check a solution against a problem, taking none of its numbers on trust.

    Parameters
    ----------
    problem
        A problem, or a bare table of changeovers.
    solution
        What is claimed about it.

    Returns
    -------
    Verdict
        True if the order has its stated cost and the certificate proves the status.

    Raises
    ------
    InputError
        If either argument is of the wrong kind. A false claim is a false verdict, and never an error.

    Examples
    --------
    >>> from patchtour import solve
    >>> costs = [[0, 2, 9], [7, 0, 3], [4, 8, 0]]
    >>> print(verify(costs, solve(costs)))
    accepted: the order has the stated cost, and the certificate proves that none costs less
    """
    if not isinstance(solution, Solution):
        raise InputError(f"solution must be a Solution; found a {type(solution).__name__}.")
    problem = problem if isinstance(problem, Problem | Workload) else Changeovers(problem)
    try:
        known = isinstance(solution.status, str) and solution.status in list(Status)
        require(known, f"{solution.status!r} is not a status")
        require(solution.status != Status.UNKNOWN, "there is neither an order nor a proof that none exists")
        has_order = solution.order is not None or solution.cost is not None
        require(
            solution.status != Status.INFEASIBLE or not has_order,
            "it has an order, yet says that none exists",
        )
        return (
            _check_workload(problem, solution) if isinstance(problem, Workload) else _check(problem, solution)
        )
    except (Rejected, InputError) as rejection:
        return Verdict(False, str(rejection))


def _check_workload(workload: Workload, solution: Solution) -> Verdict:
    from patchtour.checker import scheduling
    from patchtour.checker.scheduling.changeovers_alone import deciding_order, pure_problem
    from patchtour.checker.scheduling.plans import checked_plan

    scaled, certificate = workload._scaled, solution.certificate
    require(scaled.rules in scheduling.KNOWN_RULES, "the workload has a rule that the checker does not know")
    if solution.status == Status.INFEASIBLE:
        require(solution.schedule is None, "it has a schedule, yet says that none exists")
        if isinstance(certificate, ChangeoversAlone):
            return _check(pure_problem(scaled), replace(solution, certificate=certificate.inner))
        scheduling.check_infeasible(scaled, certificate)
        return Verdict(True, "the certificate proves that no plan keeps every rule", bound_checked=True)
    sequences, aims = checked_plan(workload, solution)
    if solution.status == Status.FEASIBLE:
        if not isinstance(certificate, scheduling.PRICES):
            return Verdict(True, f"{_PLAN_IS_RIGHT}; its bounds were not checked")
        first, second = scaled.values(scheduling.proven_bounds(scaled, aims, certificate))
        assert solution.schedule is not None
        require(_number(solution.schedule.bound) <= first, "the certificate does not prove the first bound")
        if aims[0] and not isinstance(certificate, LeastLateness):
            unchecked = "that on its cost was not checked"
            return Verdict(True, f"{_PLAN_IS_RIGHT}; the bound on its lateness is proven, and {unchecked}")
        require(_number(solution.lower_bound) <= second, "the certificate does not prove the lower bound")
        return Verdict(True, f"{_PLAN_IS_RIGHT}, and the certificate proves its bounds", bound_checked=True)
    if isinstance(certificate, ChangeoversAlone):
        order = deciding_order(scaled, sequences, aims)
        _check_optimal(pure_problem(scaled), order, certificate.inner)
    else:
        scheduling.check_optimal(scaled, aims, certificate)
    return Verdict(
        True,
        f"{_PLAN_IS_RIGHT}, and the certificate proves that none is better",
        bound_checked=True,
    )


def _check(problem: Problem, solution: Solution) -> Verdict:
    if solution.status == Status.INFEASIBLE:
        parts = table_bounds(problem, solution.certificate)
        ruled_out = not isinstance(solution.certificate, TwoScales) and parts[0][1] > CEILING
        require(ruled_out, "the certificate does not rule out every order")
        return Verdict(
            True, "the certificate proves that every order makes a forbidden changeover", bound_checked=True
        )
    order, bound = _checked_order(problem, solution), _number(solution.lower_bound)
    if solution.status == Status.OPTIMAL:
        require(bound == _number(solution.cost), "it is called optimal, but its bound is not its cost")
        _check_optimal(problem, order, solution.certificate)
        return Verdict(
            True,
            "the order has the stated cost, and the certificate proves that none costs less",
            bound_checked=True,
        )
    if not isinstance(solution.certificate, TABLE_CERTIFICATES):
        return Verdict(
            True, "the order has the stated cost; its lower bound has no certificate, and was not checked"
        )
    for atsp, proven in table_bounds(problem, solution.certificate):
        require(bound <= atsp.value(proven), "the certificate does not prove the lower bound")
    return Verdict(
        True, "the order has the stated cost, and the certificate proves its lower bound", bound_checked=True
    )


def _checked_order(problem: Problem, solution: Solution) -> Ints:
    require(solution.order is not None, "there is no order")
    order = problem._permutation(solution.order)
    require(problem.first in (None, order[0]), "the order does not begin with the job that must be first")
    require(problem.last in (None, order[-1]), "the order does not end with the job that must be last")
    total = problem._total(order)
    require(total < math.inf, "the order makes a forbidden changeover")
    cost, stated, bound = problem._value(total), _number(solution.cost), _number(solution.lower_bound)
    # Another machine may add floats in another order, which moves the last few digits.
    close = problem._decimals is None and abs(stated - cost) <= problem._slack(order) / 1000
    require(stated == cost or close, f"the order costs {cost}, not {stated}")
    require(bound <= stated, "the lower bound is above the cost")
    return order


def _number(value: Any) -> Number:
    """As Python's own number, which compares exactly. NumPy's would round the other side to match."""
    require(isinstance(value, Real), "the cost and the lower bound must be numbers")
    try:
        rounded = float(value)
    except OverflowError:
        raise Rejected("the cost or the lower bound is too large for any order") from None
    return int(value) if isinstance(value, Integral) else rounded


def _check_optimal(problem: Problem, order: Ints, certificate: Certificate | None) -> None:
    if isinstance(certificate, TABLE_CERTIFICATES) or certificate is None:
        for atsp, proven in table_bounds(problem, certificate):
            require(proven >= atsp.target(order), "the certificate leaves room for a cheaper order")
        return
    as_furnace = problem._as_furnace() if isinstance(problem, NoWaitFlowShop) else problem
    if not isinstance(as_furnace, Furnace):
        raise Rejected("the certificate is for a furnace, and this problem is not one")
    from patchtour.checker import furnace

    furnace.check(as_furnace, order, certificate)
