"""The bound that a certificate gives on a problem as a table, whichever family the certificate is of."""

from numbers import Integral

from patchtour.checker.assignment.duals import dual_bound, hall_violator_bound
from patchtour.checker.assignment.tree import assignment_tree_bound
from patchtour.checker.branch_and_cut.tree import tree_bound
from patchtour.checker.rejected import Rejected, integers, require
from patchtour.checker.scheme.bounds import scheme_bound
from patchtour.checker.subsets import least_tour_weight
from patchtour.model.atsp import EXPONENTS, AtspInstance
from patchtour.model.certificates import Certificate, MatrixCertificate
from patchtour.model.certificates.matrix import (
    AssignmentDuals,
    AssignmentTree,
    BranchTree,
    ByProducts,
    EverySubset,
    HallViolator,
    TwoScales,
)
from patchtour.model.certificates.scheme import Pyramidal, Scheme
from patchtour.model.changeovers import Changeovers
from patchtour.model.many_visits import ManyVisitsInstance
from patchtour.model.problem import Problem

TABLE_CERTIFICATES = MatrixCertificate, ByProducts, TwoScales


def table_bounds(problem: Problem, certificate: Certificate | None) -> list[tuple[AtspInstance, int]]:
    """Instances that between them hold every order, each with a weight that its tours are not below."""
    if isinstance(certificate, TwoScales):
        return _on_two_scales(problem, certificate)
    if isinstance(certificate, ByProducts):
        atsp, certificate = _by_products(problem, certificate), certificate.inner
    else:
        atsp = AtspInstance(problem, _exponent(certificate))
    return [(atsp, _bound(atsp, certificate))]


def _by_products(problem: Problem, certificate: ByProducts) -> AtspInstance:
    if not isinstance(problem, Changeovers) or problem.products is None:
        raise Rejected("the certificate is about products, and this problem has none")
    atsp = ManyVisitsInstance(problem, _exponent(certificate.inner))
    if not integers([certificate.campaigns], "flags", 0, 1)[0]:
        return atsp
    if (once := atsp.in_campaigns()) is None:
        raise Rejected("the table has a shortcut, so splitting a product's jobs could pay")
    return once


def _on_two_scales(problem: Problem, certificate: TwoScales) -> list[tuple[AtspInstance, int]]:
    coarse = AtspInstance(problem, _exponent(certificate.coarse))
    require(not coarse.exact, "the certificate scales costs that are exact")
    threshold, bonus = integers(
        [certificate.threshold, certificate.bonus], "thresholds", 0, coarse.cap
    ).tolist()
    outliers = coarse.weights < -threshold
    lighter = coarse.with_bonus(outliers, bonus)
    require(lighter.weights.min() >= -coarse.cap, "the bonus is too large")
    fine, with_outlier = (
        coarse.without(outliers, _exponent(certificate.fine)),
        _bound(lighter, certificate.coarse),
    )
    return [(coarse, with_outlier + bonus), (fine, _bound(fine, certificate.fine))]


def _exponent(certificate: Certificate | None) -> int:
    if not isinstance(certificate, MatrixCertificate):
        raise Rejected("there is no certificate for what it claims")
    exponent = certificate.exponent
    require(isinstance(exponent, Integral) and int(exponent) in EXPONENTS, "the exponent is not valid")
    return int(exponent)


def _bound(atsp: AtspInstance, certificate: Certificate | None) -> int:
    require(atsp.exponent == _exponent(certificate), "the certificate scales costs that are exact")
    visited_once = atsp.visits.max() == 1
    match certificate:
        case AssignmentDuals():
            return dual_bound(atsp, certificate)
        case HallViolator():
            return hall_violator_bound(atsp, certificate)
        case BranchTree():
            return tree_bound(atsp, certificate)
        case AssignmentTree() if visited_once:
            return assignment_tree_bound(atsp, certificate)
        case EverySubset() if visited_once:
            return least_tour_weight(atsp)
        case Scheme() | Pyramidal() if visited_once:
            return scheme_bound(atsp, certificate)
    raise Rejected("the certificate is of no kind that fits this problem")
