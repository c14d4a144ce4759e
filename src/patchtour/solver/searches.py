"""Local search and branch-and-cut, taking turns as `time_sharing` says.

Each search is imported when its turn first comes: the LP is slow to load, and many tables never need it.
"""

import contextlib
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from patchtour.model.numbers import Ints
from patchtour.runtime.clock import Clock
from patchtour.runtime.log import LoggedStep
from patchtour.solver import time_sharing
from patchtour.solver.incumbent import TourIncumbent

if TYPE_CHECKING:
    from patchtour.algorithms.branch_and_cut import BranchAndCut, FamilyTable

_EXACT = "branch-and-cut"


class Improver(Protocol):
    """What is needed of a local search."""

    work: float

    @property
    def tour(self) -> Ints: ...
    @property
    def stalled(self) -> bool: ...
    def offer(self, tour: Ints) -> None: ...
    def step(self, clock: Clock) -> None: ...


class Searches:
    """Each method returns once the incumbent is settled, or once it can do no more."""

    def __init__(
        self, tours: TourIncumbent, new_local: Callable[[], Improver], new_table: Callable[[], "FamilyTable"]
    ) -> None:
        self._tours, self._orders, self._new_local, self._new_table = (
            tours,
            tours.orders,
            new_local,
            new_table,
        )
        self._improvements = 0
        self._offered: Ints | None = None
        self._local_step = LoggedStep("local search", lambda: f"better tours: {self._improvements}")
        self._exact_step = LoggedStep("branch-and-cut", self._orders.describe)

    def run(self, *steps: Callable[[], None]) -> None:
        """Take each step that is still needed, and log what the searches found."""
        try:
            for step in steps:
                if not self._tours.settled:
                    step()
        finally:
            self._local_step.log()
            self._exact_step.log()

    def branch_and_cut(self) -> None:
        """Leaves the incumbent unsettled only if the LP fails."""
        tours = self._tours
        self._improve_for(time_sharing.work_for(time_sharing.HEAD_START, tours.atsp.size))
        if self._orders.start is not None and time_sharing.is_far_from_a_proof(
            tours.proven_bound, tours.cutoff
        ):
            self._improve_for(time_sharing.work_for(time_sharing.FROM_A_PLAN, tours.atsp.size))
        if tours.settled:
            return
        from patchtour.algorithms.branch_and_cut import BranchAndCut, LpFailure
        from patchtour.runtime.highs import borrowed_scheduler

        with self._exact_step.turn():
            search = BranchAndCut(self._new_table(), tours, self._orders.clock)
        with borrowed_scheduler(), contextlib.suppress(LpFailure):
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
    def _local(self) -> Improver:
        return self._new_local()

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
            if local.tour is not self._offered:
                self._offered = local.tour
                tours.offer(local.tour, "local-search")
        self._improvements += tours.cutoff < before
