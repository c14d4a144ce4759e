"""The independent checker. It shares the problem definitions with the solvers, and nothing else.

It recomputes the order's cost, rebuilds a lower bound from the certificate, and compares the two.
"""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from patchtour.checker.assignment.duals import dual_bound, hall_violator_bound
from patchtour.checker.assignment.tree import assignment_tree_bound
from patchtour.checker.branch_and_cut.tree import tree_bound
from patchtour.checker.rejected import Rejected, require
from patchtour.checker.scheme.bounds import scheme_bound
from patchtour.model import Changeovers, Furnace, InputError, NoWaitFlowShop, Solution, Status
from patchtour.model.atsp import EXPONENTS, AtspInstance
from patchtour.model.certificates import Certificate, MatrixCertificate
from patchtour.model.certificates.matrix import AssignmentDuals, AssignmentTree, BranchTree, HallViolator
from patchtour.model.certificates.scheme import Pyramidal, Scheme
from patchtour.model.numbers import CEILING, Ints, Number
from patchtour.model.problem import Problem

__all__ = ["Verdict", "verify"]


@dataclass(frozen=True)
class Verdict:
    """True if the solution is what it claims to be. `reason` says what was checked, or what is wrong."""

    accepted: bool
    reason: str

    def __bool__(self) -> bool:
        return self.accepted

    def __str__(self) -> str:
        return f"{'accepted' if self.accepted else 'rejected'}: {self.reason}"


def verify(problem: Problem | Any, solution: Solution) -> Verdict:
    """Check a solution against a problem, taking none of its numbers on trust.

    >>> from patchtour import solve
    >>> costs = [[0, 2, 9], [7, 0, 3], [4, 8, 0]]
    >>> print(verify(costs, solve(costs)))
    accepted: the order has the stated cost, and the certificate proves that none costs less
    """
    if not isinstance(solution, Solution):
        raise InputError(f"solution must be a Solution; found a {type(solution).__name__}.")
    problem = problem if isinstance(problem, Problem) else Changeovers(problem)
    try:
        return Verdict(True, _check(problem, solution))
    except (Rejected, InputError) as rejection:
        return Verdict(False, str(rejection))


def _check(problem: Problem, solution: Solution) -> str:
    known = isinstance(solution.status, str) and solution.status in list(Status)
    require(known, f"{solution.status!r} is not a status")
    require(solution.status != Status.UNKNOWN, "there is neither an order nor a proof that none exists")
    if solution.status == Status.INFEASIBLE:
        require(
            solution.order is None and solution.cost is None, "it has an order, yet says that none exists"
        )
        proven = _table_bound(problem, solution.certificate)[1]
        require(proven > CEILING, "the certificate does not rule out every order")
        return "the certificate proves that every order makes a forbidden changeover"
    order, bound = _checked_order(problem, solution), _number(solution.lower_bound)
    if solution.status == Status.OPTIMAL:
        require(bound == _number(solution.cost), "it is called optimal, but its bound is not its cost")
        _check_optimal(problem, order, solution.certificate)
        return "the order has the stated cost, and the certificate proves that none costs less"
    if not isinstance(solution.certificate, MatrixCertificate):
        return "the order has the stated cost; its lower bound has no certificate, and was not checked"
    atsp, proven = _table_bound(problem, solution.certificate)
    require(bound <= atsp.value(proven), "the certificate does not prove the lower bound")
    return "the order has the stated cost, and the certificate proves its lower bound"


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
    if isinstance(certificate, MatrixCertificate) or certificate is None:
        atsp, proven = _table_bound(problem, certificate)
        require(proven >= atsp.target(order), "the certificate leaves room for a cheaper order")
        return
    as_furnace = problem._as_furnace() if isinstance(problem, NoWaitFlowShop) else problem
    if not isinstance(as_furnace, Furnace):
        raise Rejected("the certificate is for a furnace, and this problem is not one")
    from patchtour.checker import furnace

    furnace.check(as_furnace, order, certificate)


def _table_bound(problem: Problem, certificate: Certificate | None) -> tuple[AtspInstance, int]:
    """The problem as a table, and the weight that the certificate shows no tour of it to be below."""
    if not isinstance(certificate, MatrixCertificate):
        raise Rejected("there is no certificate for what it claims")
    exponent = certificate.exponent
    require(isinstance(exponent, Integral) and int(exponent) in EXPONENTS, "the exponent is not valid")
    atsp = AtspInstance(problem, int(exponent))
    require(atsp.exponent == exponent, "the certificate scales costs that are exact")
    match certificate:
        case AssignmentDuals():
            return atsp, dual_bound(atsp, certificate)
        case AssignmentTree():
            return atsp, assignment_tree_bound(atsp, certificate)
        case BranchTree():
            return atsp, tree_bound(atsp, certificate)
        case Scheme() | Pyramidal():
            return atsp, scheme_bound(atsp, certificate)
        case HallViolator():
            return atsp, hall_violator_bound(atsp, certificate)
    raise Rejected("the certificate is of no known kind")
