"""Branch-and-cut for one line with precedences and no times: the sequential ordering problem.

Few precedences leave the dynamic program too many orders to try, and are just where the LP is strong.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from patchtour.algorithms.scheduling.dynamic_program.windows import bar_by_precedences, closed
from patchtour.algorithms.scheduling.passages import PassageFinder
from patchtour.model.certificates.scheduling import PrecedenceTree
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.model.workload import decision
from patchtour.model.workload.scaled import ScaledWorkload
from patchtour.runtime.clock import Clock
from patchtour.solver import time_sharing
from patchtour.solver.workloads.incumbent import PlanIncumbent

if TYPE_CHECKING:
    from patchtour.algorithms.branch_and_cut import BranchAndCut, Row, SupportGraph

_METHOD = "branch-and-cut"
_MOST_CUTS = 60


class PrecedenceSearch:
    """`steps` may run on another thread. It sees the incumbent only through `exchange`, between steps.

    It is branch-and-cut's incumbent, whose tours have one more node for the line's start and end.
    """

    def __init__(self, scaled: ScaledWorkload, clock: Clock) -> None:
        self._scaled, self._clock = scaled, clock
        is_sequence = len(scaled.lines) == 1 and scaled.is_timeless and not scaled.by_makespan
        self._is_spent = not (
            is_sequence and len(scaled.workload.precedences) and decision.can_decide(scaled)
        )
        self.share: float = 0
        self.steps = self._rounds()
        self.tour: Ints | None = None
        self.cutoff = FORBIDDEN
        self._search: BranchAndCut | None = None
        self._proof: PrecedenceTree | None = None

    def offer(self, tour: Ints, method: str) -> None:
        order = np.roll(tour, -int(tour.argmax()))[1:]
        if not isinstance(aims := self._scaled.assess([order]), str) and aims[1] < self.cutoff:
            self.tour, self.cutoff = np.append(order, len(order)), aims[1]

    def exchange(self, incumbent: PlanIncumbent, work: float) -> None:
        """`work` is what the whole search has done so far."""
        if self.tour is not None:
            incumbent.offer([self.tour[:-1]], _METHOD)
        if self._proof is not None:
            incumbent.prove(self._proof, _METHOD)
        self.share = 0
        if self._is_spent or incumbent.best is None or work < time_sharing.BEFORE_THE_TREE:
            return
        self.offer(np.append(incumbent.best.orders[0], self._scaled.size), _METHOD)
        self.share = time_sharing.SHARE_OF_THE_TREE
        if (search := self._search) is not None:
            incumbent.bound_second(bound := min(search.bound, self.cutoff - 1))
            self.share = time_sharing.tree_share(search.work, self._scaled.size, bound, self.cutoff)

    def _rounds(self) -> Iterator[int | None]:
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
                self._proof = _certificate(search, self._scaled.size)
        except LpFailure:
            pass
        self._is_spent = True
        yield None

    def _new_search(self) -> "BranchAndCut":
        from patchtour.algorithms.assignment import assign
        from patchtour.algorithms.branch_and_cut import BranchAndCut, FamilyTable, SideCuts, avoiding

        instance = decision.any_plan(self._scaled)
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

        duals, nodes = assign(weights, self._clock), np.arange(len(weights))
        network = FamilyTable(
            nodes, np.ones_like(nodes), weights, duals.leaving, duals.entering, symmetric=False
        )
        return BranchAndCut(network, self, self._clock, SideCuts(violated, finder.work * 1e-9))


def _certificate(search: "BranchAndCut", size: int) -> PrecedenceTree:
    tree, rows = search.certificate(0)
    cuts = [at for at, row in enumerate(rows) if row.reason]
    reasons = np.frombuffer(
        b"".join(rows[at].reason for at in cuts), [("ends", np.int64, 2), ("set", bool, size)]
    )
    return PrecedenceTree(
        np.array(cuts, np.int64), reasons["set"].ravel().astype(np.int64), reasons["ends"].ravel(), tree
    )
