"""Local search and branch-and-cut, taking turns as `time_sharing` says.

Each search is imported when its turn first comes: the LP is slow to load, and many tables never need it.
"""

import contextlib
import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Protocol

from patchtour.model.caching import cached_property
from patchtour.model.numbers import Ints
from patchtour.runtime.clock import Clock
from patchtour.runtime.log import LoggedStep
from patchtour.runtime.memory import return_free_memory
from patchtour.runtime.threads import each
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
    def improve_on(self, tour: Ints) -> None: ...
    def step(self, clock: Clock) -> None: ...


class Searches:
    """Each method returns once the incumbent is settled, or once it can do no more."""

    def __init__(
        self,
        tours: TourIncumbent,
        new_local: Callable[[], Improver],
        new_table: Callable[[], "FamilyTable"],
        threads: int,
    ) -> None:
        self._tours, self._orders, self._threads = tours, tours.orders, threads
        self._new_local, self._new_table = new_local, new_table
        self.lp_failed = self._has_started = False
        self._improvements, self._spare = 0, 0.0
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

    def head_start(self) -> None:
        """The local search that comes before the LP, unless it has been done."""
        if not self._has_started:
            self._has_started = True
            self._improve_for(time_sharing.work_for(time_sharing.HEAD_START, self._tours.atsp.size))

    def branch_and_cut(self, most_work: float = math.inf) -> None:
        """Leaves the incumbent unsettled only after that work, if the LP fails, or if memory runs short."""
        tours = self._tours
        self.head_start()
        if self._orders.start is not None and time_sharing.is_far_from_a_proof(
            tours.proven_bound, tours.cutoff
        ):
            self._improve_for(time_sharing.work_for(time_sharing.FROM_A_PLAN, tours.atsp.size))
        if tours.settled:
            return
        from patchtour.algorithms.branch_and_cut import BranchAndCut, LpFailure

        self.lp_failed = True
        with self._exact_step.turn():
            search = BranchAndCut(self._new_table(), tours, self._orders.clock)
        with contextlib.suppress(LpFailure):
            self._take_turns(search, most_work)
            self.lp_failed = False
            if not tours.settled and search.is_finished:
                tree, _ = search.certificate(tours.atsp.exponent)
                tours.bound(tree.cutoff, tree, _EXACT)

    def improve(self) -> None:
        while not (self._local.stalled or self._tours.settled):
            self._improve_once()

    def _take_turns(self, search: "BranchAndCut", most_work: float) -> None:
        bound, owed, due, rounding = search.bound, 0.0, 0.0, time_sharing.SHORTEST_TURN / 4
        while not self._tours.settled and search.needs_a_round() and search.work < most_work:
            before = search.work
            owed -= self._round(search)
            if not search.needs_a_round():
                return
            if search.work > due:
                self._tours.bound(bound := search.bound, None, _EXACT)
                due = search.work + min(search.work / 10, time_sharing.BOUND_INTERVAL)
            self._orders.checkpoint()
            owed += (search.work - before) * self._share(search, bound)
            owed -= self._improve_for(owed) if owed >= time_sharing.SHORTEST_TURN else 0
            if search.work * time_sharing.ROUNDING_SHARE > rounding:
                rounding += self._round_off(search)
            if search.work // time_sharing.MEMORY_INTERVAL > before // time_sharing.MEMORY_INTERVAL:
                return_free_memory()

    def _round_off(self, search: "BranchAndCut") -> float:
        """Local search from the LP's solution. Returns its work."""
        before = self._local.work
        with self._local_step.turn():
            if (tour := search.rounded_tour()) is not None:
                self._local.improve_on(tour)
                self._take_back()
        return self._local.work - before

    def _round(self, search: "BranchAndCut") -> float:
        """A round of branch-and-cut. Returns the work of any local search on a core that it left free."""
        work, local = time_sharing.round_of(search.work), self._local
        tasks, before = search.tasks(work), local.work
        threaded = work >= time_sharing.WORTH_A_THREAD
        if beside := threaded and len(tasks) == 1 and not local.stalled and self._spare > 0:
            self._hand_over()
            tasks.append(partial(self._step_for, self._spare))
        with self._exact_step.turn():
            each(lambda task: task(), tasks, min(self._threads, len(tasks)) if threaded else 1)
            search.exchange()
        if beside:
            self._take_back()
        self._spare = min(self._spare + work - (local.work - before), work)
        return local.work - before

    def _step_for(self, work: float) -> None:
        goal, clock = self._local.work + work, self._orders.clock
        with self._local_step.turn():
            while self._local.work < goal and not clock.expired():
                self._local.step(clock)

    def _share(self, search: "BranchAndCut", bound: int) -> float:
        if self._local.stalled:
            return time_sharing.STALLED_SHARE
        return time_sharing.local_search_share(
            search.work, self._tours.atsp.size, search.has_branched, bound, self._tours.cutoff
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
        self._orders.checkpoint()
        with self._local_step.turn():
            self._hand_over()
            self._local.step(self._orders.clock)
            self._take_back()

    def _hand_over(self) -> None:
        if self._tours.tour is not None and self._tours.tour is not self._local.tour:
            self._local.offer(self._tours.tour)

    def _take_back(self) -> None:
        tours, before = self._tours, self._tours.cutoff
        if self._local.tour is not self._offered:
            self._offered = self._local.tour
            tours.offer(self._offered, "local-search")
        self._improvements += tours.cutoff < before
