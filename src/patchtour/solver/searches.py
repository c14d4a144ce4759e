"""Local search and the exact searches, taking turns as `time_sharing` says.

Each search is imported when its turn first comes: HiGHS is slow to load, and many tables never need it.
"""

import contextlib
import math
from functools import cached_property
from typing import TYPE_CHECKING

from patchtour.algorithms.assignment import Assignment, AssignmentBranchAndBound
from patchtour.algorithms.common.permutations import subtours
from patchtour.algorithms.common.twins import twin_families
from patchtour.model.numbers import Ints
from patchtour.runtime.log import LoggedStep, logged
from patchtour.solver import time_sharing
from patchtour.solver.incumbent import TourIncumbent

if TYPE_CHECKING:
    from patchtour.algorithms.branch_and_cut import BranchAndCut
    from patchtour.algorithms.local_search import LocalSearch

_EXACT = "branch-and-cut"


class Searches:
    """Each method returns once the incumbent is settled, or once it can do no more."""

    def __init__(
        self, tours: TourIncumbent, assignment: Assignment, tour: Ints, seed: int, threads: int
    ) -> None:
        self._tours, self._assignment, self._orders = tours, assignment, tours.orders
        self._weights, self._start = tours.atsp.weights, ([tour], seed, threads)
        self._improvements = 0
        self._local_step = LoggedStep("local search", lambda: f"better tours: {self._improvements}")
        self._exact_step = LoggedStep("branch-and-cut", self._orders.describe)

    def log(self) -> None:
        self._local_step.log()
        self._exact_step.log()

    def branch_briefly(self) -> None:
        """Branch on the assignment, where a small tree is likely to be enough."""
        size = len(self._weights)
        promising = time_sharing.is_worth_branching(size, len(subtours(self._assignment.successor)))
        # Among twins it gets nowhere, since it tries them in every order.
        if promising and 2 * (self._families.max() + 1) >= size:
            budget = time_sharing.work_for(time_sharing.BRIEF_BRANCHING, size)
            self.branch_on_assignment(budget, time_sharing.QUICK_CHECK)

    def branch_on_assignment(self, budget: float = math.inf, check_within: float = math.inf) -> None:
        tours = self._tours
        with logged("assignment branch-and-bound", self._orders.describe):
            search = AssignmentBranchAndBound(self._weights, self._assignment, tours)
            for _ in search.steps():
                if tours.settled:
                    return
                self._orders.checkpoint()
                if search.work > budget:
                    break
            tree = search.certificate(tours.atsp.exponent, check_within)
            tours.bound(search.bound if tree is None else tree.cutoff, tree, _EXACT)

    def branch_and_cut(self) -> None:
        """Leaves the incumbent unsettled only if the LP fails."""
        tours, prices = self._tours, (self._assignment.leaving, self._assignment.entering)
        self._improve_for(time_sharing.work_for(time_sharing.HEAD_START, len(self._weights)))
        if tours.settled:
            return
        from patchtour.algorithms.branch_and_cut import BranchAndCut, FamilyTable, LpFailure

        with self._exact_step.turn():
            table = FamilyTable.merged(self._weights, self._families, *prices)
            search = BranchAndCut(table, tours, self._orders.clock)
        with contextlib.suppress(LpFailure):
            self._take_turns(search)
            if not tours.settled:
                tree = search.certificate(tours.atsp.exponent)
                tours.bound(tree.cutoff, tree, _EXACT)

    def improve(self) -> None:
        while not (self._local.stalled or self._tours.settled):
            self._improve_once()

    def _take_turns(self, search: "BranchAndCut") -> None:
        steps, bound, owed, counted, due = search.steps(), search.bound, 0.0, 0.0, 0.0
        while not self._tours.settled:
            with self._exact_step.turn():
                if next(steps, True) or self._tours.settled:
                    return
            if search.work > due:
                self._tours.bound(bound := search.bound, None, _EXACT)
                due = search.work + min(search.work / 10, time_sharing.BOUND_INTERVAL)
            self._orders.checkpoint()
            owed += (search.work - counted) * self._share(search, bound)
            owed, counted = owed - self._improve_for(owed), search.work

    def _share(self, search: "BranchAndCut", bound: int) -> float:
        if self._local.stalled:
            return time_sharing.STALLED_SHARE
        return time_sharing.local_search_share(
            search.work, search.cuts, search.has_branched, bound, self._tours.cutoff
        )

    @cached_property
    def _families(self) -> Ints:
        return twin_families(self._weights)

    @cached_property
    def _local(self) -> "LocalSearch":
        from patchtour.algorithms.local_search import LocalSearch

        return LocalSearch(self._weights, self._assignment.leaving, self._assignment.entering, *self._start)

    def _improve_for(self, work: float) -> float:
        """Returns the work done, which may be more."""
        before = self._local.work
        while self._local.work - before < work and not self._tours.settled:
            self._improve_once()
        return self._local.work - before

    def _improve_once(self) -> None:
        """A slice of local search, from the best tour of any method."""
        tours, local, before = self._tours, self._local, self._tours.cutoff
        self._orders.checkpoint()
        with self._local_step.turn():
            if tours.tour is not None and tours.tour is not local.tour:
                local.offer(tours.tour)
            local.step(self._orders.clock)
            tours.offer(local.tour, "local-search")
        self._improvements += tours.cutoff < before
