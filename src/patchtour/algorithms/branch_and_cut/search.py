"""Branch-and-cut in rounds. Two workers each do a share of work, and then exchange what they have found.

Within a round neither sees the other, so the result is the same on one thread as on two.
"""

import heapq
import itertools
from collections.abc import Callable
from functools import partial

from patchtour.algorithms.branch_and_cut.branching import Pseudocosts
from patchtour.algorithms.branch_and_cut.column_generation import first_lp
from patchtour.algorithms.branch_and_cut.cuts.pool import CutPool
from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.fixing import RootFixing
from patchtour.algorithms.branch_and_cut.rounding import rounded_tour
from patchtour.algorithms.branch_and_cut.rows import Row
from patchtour.algorithms.branch_and_cut.separation import Separator, SideCuts
from patchtour.algorithms.branch_and_cut.tree import TreeNode, tree_certificate
from patchtour.algorithms.branch_and_cut.worker import OpenNode, TreeWorker
from patchtour.algorithms.common.incumbent import Incumbent
from patchtour.model.certificates.matrix import BranchTree
from patchtour.model.numbers import Ints
from patchtour.runtime.clock import Clock

WORKERS = 2
TREE_BUDGET = 256 * 2**20
"""The bytes of nodes and their bounds at which the search gives up."""
LP_BUDGET = 48 * 2**20
"""The bytes of LPs that open nodes may keep. A node without one starts from its worker's last."""
_DEALT = 16
"""The most open nodes that a worker is given for a round."""


class BranchAndCut:
    """Once it `is_finished`, the tree under `root` shows that no tour is below the incumbent's cutoff."""

    def __init__(
        self, network: FamilyTable, incumbent: Incumbent, clock: Clock, side: SideCuts | None = None
    ) -> None:
        self._network, self._incumbent, self._clock, self.root = network, incumbent, clock, TreeNode()
        self._fixing = RootFixing(network, incumbent.cutoff - network.base, self.root, clock)
        self._pool, self._history = CutPool(), Pseudocosts()
        lp = first_lp(self._fixing, incumbent.tour)
        serials = (itertools.count(-1 - k, -WORKERS) for k in range(WORKERS))
        self._workers = [
            TreeWorker(self._fixing, lp, Separator(network, self._pool, side), self._history, own)
            for own in serials
        ]
        self._open = [OpenNode(0, 0, self.root, None)]
        self._kept = 0
        """The bytes of the LPs in `_open`."""

    @property
    def work(self) -> float:
        """Roughly the seconds of one core that it has used so far."""
        return self._fixing.work + sum(worker.work for worker in self._workers)

    @property
    def bound(self) -> int:
        """No tour weighs less, unless it is the incumbent."""
        held = [each for worker in self._workers for each in (worker.current, *worker.open) if each]
        return self._network.base + min((each.node.bound for each in held + self._open), default=0)

    @property
    def has_branched(self) -> bool:
        return bool(self.root.children)

    @property
    def is_finished(self) -> bool:
        return self.root.closing is not None or not (self._open or any(w.is_busy for w in self._workers))

    @property
    def is_out_of_memory(self) -> bool:
        return sum(worker.tree_size for worker in self._workers) > TREE_BUDGET

    def needs_a_round(self) -> bool:
        """Take in any better incumbent, which may itself end the search. Call this before each round."""
        self._fixing.tighten(self._incumbent.cutoff - self._network.base)
        return not (self.is_finished or self.is_out_of_memory)

    def certificate(self, exponent: int) -> tuple[BranchTree, list[Row]]:
        """The finished tree, as the proof that no tour is below the incumbent's cutoff; and its rows."""
        return tree_certificate(self.root, self._network, exponent, self._incumbent.cutoff)

    def rounded_tour(self) -> Ints | None:
        """One that follows an LP solution that has not been rounded yet."""
        for worker in self._workers:
            if (support := worker.support) is not None:
                worker.support = None
                return rounded_tour(self._network, support)
        return None

    def tasks(self, work: float) -> list[Callable[[], None]]:
        """A round, in which each task does about this much work. They may run at the same time."""
        idle_first = sorted(self._workers, key=lambda worker: worker.is_busy)
        for worker in self._workers:
            worker.keeps_lps = self._kept < LP_BUDGET
        for worker in (idle_first * _DEALT)[: len(self._open)]:
            heapq.heappush(worker.open, dealt := heapq.heappop(self._open))
            self._kept -= dealt.start.size if dealt.start else 0
        return [partial(worker.advance, work, self._clock) for worker in self._workers if worker.is_busy]

    def exchange(self) -> None:
        """End a round."""
        for worker in self._workers:
            if worker.tour is not None:
                self._incumbent.offer(worker.tour, "branch-and-cut")
            self._pool.add(worker.separator.used)
            self._history.update(worker.brancher.learnt)
            for each in worker.open:
                heapq.heappush(self._open, each)
                self._kept += each.start.size if each.start else 0
            worker.tour, worker.open, worker.separator.used, worker.brancher.learnt = None, [], [], {}
