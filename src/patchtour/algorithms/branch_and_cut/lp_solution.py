"""A solution of the LP, as cutting and branching see it."""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.branch_and_cut.cuts.subtours import LaminarFamily, SupportGraph, laminar_family
from patchtour.algorithms.branch_and_cut.lp import LpFailure, LpRelaxation
from patchtour.model.numbers import Array


class LpSolution(NamedTuple):
    value: float
    support: SupportGraph
    laminar: LaminarFamily
    slack: Array
    """How far each of the LP's rows is from its limit."""
    whole: bool

    @classmethod
    def of(cls, program: LpRelaxation) -> "LpSolution":
        network = program.network
        flow, of_rows = np.array(program.solution.col_value), program.solution.row_value
        if len(flow) != len(program.costs) or len(of_rows) != program.degrees + len(program.rows):
            raise LpFailure
        used = (flow > 1e-6).nonzero()[0]
        support = SupportGraph(program.tails[used], program.heads[used], flow[used])
        if not abs(support.flow.sum() - network.visits) < 0.01:
            raise LpFailure
        slack = [row.limit for row in program.rows] - np.array(of_rows[program.degrees :])
        whole = not (abs(support.flow - support.flow.round()) > 1e-5).any()
        program.work += 2e-4 + 1e-6 * len(used) + 5e-8 * len(flow)
        return cls(program.value, support, laminar_family(support, len(network)), slack, whole)
