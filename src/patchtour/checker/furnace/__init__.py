"""Checks that an order of a furnace's jobs is optimal, by working out the least cost afresh."""

from patchtour.checker.furnace.cycle import SortedAssignment
from patchtour.checker.furnace.path import CHEAPER, require_no_cheaper
from patchtour.checker.rejected import Rejected, require
from patchtour.model.atsp import Temperatures
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.furnace import FurnaceSweep, FurnaceTree
from patchtour.model.furnace import Furnace
from patchtour.model.numbers import Ints


def check(furnace: Furnace, order: Ints, certificate: Certificate) -> None:
    """Raise `Rejected` unless `order`, a permutation that keeps the pinned jobs in place, is optimal."""
    nodes = Temperatures.of(furnace)
    target = furnace._total(order) - furnace._slack(order) - nodes.route.fixed()
    if isinstance(certificate, FurnaceSweep) and nodes.has_free_end:
        require_no_cheaper(nodes.start, nodes.end, nodes.origin, nodes.goal, furnace._tariff, target)
    elif isinstance(certificate, FurnaceTree) and not nodes.has_free_end:
        assignment = SortedAssignment(*nodes.closed(), furnace._tariff)
        assignment.require_minimum_tree(certificate.patches)
        require(assignment.optimum >= target, CHEAPER)
    else:
        raise Rejected("the certificate is of the wrong kind for this furnace's route")
