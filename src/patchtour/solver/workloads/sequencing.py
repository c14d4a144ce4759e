"""Branch-and-cut for one line with precedences and no times: the sequential ordering problem.

Few precedences leave the dynamic program too many orders to try, and are just where the LP is strong.
"""

from typing import TYPE_CHECKING

import numpy as np

from patchtour.algorithms.scheduling import decision
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.certificates.scheduling import PrecedenceTree
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.model.workload.timeline import Choices, Timeline
from patchtour.solver import time_sharing
from patchtour.solver.workloads.incumbent import PlanIncumbent
from patchtour.solver.workloads.search import Search, Steps

if TYPE_CHECKING:
    from patchtour.algorithms.branch_and_cut import BranchAndCut, Row, SupportGraph

_METHOD = "branch-and-cut"
_MOST_CUTS = 60


class PrecedenceSearch(Search):
    """It is branch-and-cut's incumbent, whose tours have one more node for the line's start and end."""

    rules = PlanRule.PRECEDENCES | PlanRule.PINS | PlanRule.CLOSED_HOURS | PlanRule.NO_PAUSE
    rules |= PlanRule.FROZEN | PlanRule.RUN_COSTS
    methods = ("auto",)

    def __init__(self, incumbent: PlanIncumbent) -> None:
        super().__init__(incumbent)
        self.steps = self._rounds()
        self.tour: Ints | None = None
        self.cutoff = FORBIDDEN
        self._search: BranchAndCut | None = None
        self._proof: PrecedenceTree | None = None
        self._is_spent = False

    @classmethod
    def suits(cls, scaled: Tabulated) -> bool:
        only_the_order_counts = scaled.is_timeless and not scaled.by_makespan
        return PlanRule.PRECEDENCES in scaled.rules and only_the_order_counts and decision.can_decide(scaled)

    def offer(self, tour: Ints, method: str) -> None:
        order = np.roll(tour, -int(tour.argmax()))[1:]
        timeline = Timeline(self.scaled, Choices([order]))
        if timeline.is_allowed and timeline.aims[1] < self.cutoff:
            self.tour = np.append(order, len(order))
            self.cutoff = timeline.aims[1]

    def report(self, incumbent: PlanIncumbent) -> None:
        if self.tour is not None:
            incumbent.offer(Choices([self.tour[:-1]]), _METHOD)
        if self._proof is not None:
            incumbent.prove(self._proof, _METHOD)

    def learn(self, incumbent: PlanIncumbent, work: float) -> None:
        self.share = 0
        if self._is_spent or incumbent.best is None or work < time_sharing.BEFORE_THE_TREE:
            return
        self.offer(np.append(incumbent.best.sequences[0], self.scaled.size), _METHOD)
        self.share = time_sharing.SHARE_OF_THE_TREE
        if (search := self._search) is not None:
            bound = min(search.bound, self.cutoff - 1)
            incumbent.bound_second(bound)
            self.share = time_sharing.tree_share(search.work, self.scaled.size, bound, self.cutoff)

    def _rounds(self) -> Steps:
        from patchtour.algorithms.branch_and_cut import LpFailure

        try:
            search = self._search = self._new_search()
            while search.needs_a_round():
                before = search.work
                for task in search.tasks(time_sharing.ROUND_OF_THE_TREE):
                    task()
                search.exchange()
                yield int((search.work - before) * 1e9)
            if search.is_finished:
                self._proof = _certificate(search, self.scaled.size)
        except LpFailure:
            pass
        self._is_spent = True
        yield None

    def _new_search(self) -> "BranchAndCut":
        from patchtour.algorithms.assignment import assign
        from patchtour.algorithms.branch_and_cut import BranchAndCut, FamilyTable, SideCuts, avoiding
        from patchtour.algorithms.scheduling.dynamic_program.windows import bar_by_precedences, closed
        from patchtour.algorithms.scheduling.passages import PassageFinder

        instance = decision.any_plan(self.scaled)
        before, live = closed(instance.before), np.ones(instance.cost[0].shape, dtype=bool)
        live[-1, -1] = False
        bar_by_precedences(live, before)
        weights, finder = np.where(live, instance.cost[0], FORBIDDEN), PassageFinder(before, live)

        def violated(support: "SupportGraph") -> list["Row"]:
            cuts = zip(*finder.violated(*support, _MOST_CUTS), strict=True)
            return [
                avoiding(tails, heads, ends.tobytes() + inside.tobytes())
                for inside, ends, tails, heads in cuts
            ]

        duals, nodes = assign(weights, self.clock), np.arange(len(weights))
        network = FamilyTable(
            nodes, np.ones_like(nodes), weights, duals.leaving, duals.entering, symmetric=False
        )
        return BranchAndCut(network, self, self.clock, SideCuts(violated, finder.work * 1e-9))


def _certificate(search: "BranchAndCut", size: int) -> PrecedenceTree:
    tree, rows = search.certificate(0)
    cuts = [at for at, row in enumerate(rows) if row.reason]
    reasons = np.frombuffer(
        b"".join(rows[at].reason for at in cuts), [("ends", np.int64, 2), ("set", bool, size)]
    )
    return PrecedenceTree(
        np.array(cuts, np.int64), reasons["set"].ravel().astype(np.int64), reasons["ends"].ravel(), tree
    )
