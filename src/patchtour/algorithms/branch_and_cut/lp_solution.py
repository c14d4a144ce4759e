"""A solution of the LP, as cutting and branching see it."""

from typing import NamedTuple

from patchtour.algorithms.branch_and_cut.cuts.subtours import LaminarFamily, laminar_family
from patchtour.algorithms.branch_and_cut.lp import LpFailure, LpRelaxation
from patchtour.algorithms.branch_and_cut.rows import SupportGraph
from patchtour.model.numbers import Array


class LpSolution(NamedTuple):
    value: float
    support: SupportGraph
    laminar: LaminarFamily
    slack: Array
    """How far each of the LP's rows is from its upper bound."""
    whole: bool

    @classmethod
    def of(cls, lp: LpRelaxation, value: float) -> "LpSolution":
        values, first = lp.program.values, lp.first_cut
        used = (values[: len(lp.tails)] > 1e-6).nonzero()[0]
        support = SupportGraph(lp.tails[used], lp.heads[used], values[used])
        if not abs(support.flow.sum() - lp.network.visits) < 0.01:
            raise LpFailure
        whole = abs(support.flow - support.flow.round()).max() < 1e-5
        slack = lp.program.upper[first:] - values[first:]
        return cls(value, support, laminar_family(support, len(lp.network)), slack, whole)
