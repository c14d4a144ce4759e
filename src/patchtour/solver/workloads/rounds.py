"""Local search on one thread, and the searches for proofs and bounds in turns on a second.

They run in rounds of counted work and exchange news between rounds. So a run repeats on any number of
threads.
"""

import math
from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING

import numpy as np

from patchtour.model.caching import cached_property
from patchtour.solver import time_sharing
from patchtour.solver.workloads.bounds import PeriodBound
from patchtour.solver.workloads.conflicts import ConflictSearch
from patchtour.solver.workloads.every_plan import EveryPlan
from patchtour.solver.workloads.incumbent import EXACT, PlanIncumbent
from patchtour.solver.workloads.populations import Breeder, PopulationSearch
from patchtour.solver.workloads.proofs import Prover
from patchtour.solver.workloads.search import Search, Steps
from patchtour.solver.workloads.sequencing import PrecedenceSearch
from patchtour.solver.workloads.whole_lines import WholeLines

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

SEARCHES: tuple[type[Search], ...] = (
    Prover,
    PeriodBound,
    ConflictSearch,
    PrecedenceSearch,
    EveryPlan,
    WholeLines,
)
"""To add a search, add its class here."""


class SideBySide:
    def __init__(self, incumbent: PlanIncumbent, threads: int, stack: ExitStack) -> None:
        self._incumbent, self._threads, self._stack = incumbent, threads, stack
        self._searches = [
            kind(incumbent)
            for kind in SEARCHES
            if incumbent.method in kind.methods
            and incumbent.scaled.has_only(kind.rules)
            and kind.suits(incumbent.scaled)
        ]
        self._is_stopped = False
        stack.callback(setattr, self, "_is_stopped", True)

    def run(self, breeder: Breeder) -> None:
        incumbent = self._incumbent
        try:
            # Many workloads are proven before local search could have started.
            has_run_alone = [self._run_alone(search) for search in self._searches]
        finally:
            if not incumbent.is_finished:
                self._exchange(self._searches, 0)
        if incumbent.method != EXACT or not any(has_run_alone):
            self._in_rounds(breeder)

    def _run_alone(self, search: Search) -> bool:
        """Returns whether it took a turn."""
        incumbent, has_run = self._incumbent, False
        for work in search.turns_alone(incumbent):
            has_run = True
            left = math.inf if incumbent.method == EXACT else work
            search.learn(incumbent, 0)
            while left > 0 and search.share and not incumbent.is_finished:
                incumbent.checkpoint()
                left -= self._take(search.steps, min(left, time_sharing.LONGEST_ROUND))
                self._exchange([search], 0)
        return has_run

    def _in_rounds(self, breeder: Breeder) -> None:
        incumbent = self._incumbent
        populations = [
            PopulationSearch(incumbent, breeder, number) for number in range(max(self._threads, 2))
        ]
        main, filler, *spares = populations
        first = _Turns([main, *(search for search in self._searches if search.joins_local_search)])
        second = _Turns([*(search for search in self._searches if not search.joins_local_search), filler])
        work, total = time_sharing.FIRST_ROUND, 0.0
        while not incumbent.is_finished:
            incumbent.checkpoint()
            is_proving = first.is_proving or second.is_proving
            pace = (
                time_sharing.pace_beside_pricing(total)
                if first.is_proving
                else time_sharing.PACE_BESIDE_A_PROOF
            )
            beside = work * pace if is_proving else work
            turns = [
                second.next(
                    _shares(second.searches[:-1], self._searches), beside if first.is_proving else work
                ),
                first.next(
                    [1, *(each.share for each in first.searches[1:])], work if first.is_proving else beside
                ),
                *((spare.steps, beside) for spare in spares),
            ]
            done = self._together(turns)
            second.charge(done[0])
            first.charge(done[1])
            total += work
            self._exchange([*populations, *self._searches], total)
            work = min(max(work, total / 4), time_sharing.LONGEST_ROUND)

    def _exchange(self, searches: Sequence[Search], work: float) -> None:
        for search in searches:
            search.report(self._incumbent)
        for search in searches:
            search.learn(self._incumbent, work)

    def _take(self, steps: Steps, work: float) -> float:
        """Steps of a search, until they add up to this much work or it has news. Returns their work."""
        done = 0.0
        while done < work and not self._is_stopped and not self._incumbent.clock.expired():
            if (step := next(steps)) is None:
                break
            done += step * 1e-9
        return done

    def _together(self, turns: list[tuple[Steps, float]]) -> list[float]:
        """Returns the work that each has done."""
        if self._threads == 1:
            return [self._take(*turn) for turn in turns]
        running = [self._pool.submit(self._take, *turn) for turn in turns[1:]]
        return [self._take(*turns[0]), *(each.result() for each in running)]

    @cached_property
    def _pool(self) -> "ThreadPoolExecutor":
        from concurrent.futures import ThreadPoolExecutor

        pool = ThreadPoolExecutor(self._threads - 1, thread_name_prefix="patchtour")
        self._stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        return pool


class _Turns:
    """The searches of one thread. The turn goes to the one that is owed the most work."""

    def __init__(self, searches: list[Search]) -> None:
        self.searches = searches
        self._owed = np.zeros(len(searches))
        self._turn = 0

    @property
    def is_proving(self) -> bool:
        return any(search.is_near_a_proof for search in self.searches)

    def next(self, shares: list[float], work: float) -> tuple[Steps, float]:
        self._owed = np.where(shares, self._owed + np.divide(shares, sum(shares)) * work, 0)
        self._turn = int(np.where(shares, self._owed, -np.inf).argmax())
        return self.searches[self._turn].steps, work

    def charge(self, work: float) -> None:
        self._owed[self._turn] -= work


def _shares(searches: list[Search], all_searches: list[Search]) -> list[float]:
    """Those of the searches, and then that of a second population, which fills the time that they leave."""
    small, shares = time_sharing.SHARE_BESIDE_A_PROOF, []
    for search in searches:
        is_another_proving = any(other.is_near_a_proof for other in all_searches if other is not search)
        shares.append(search.share * small if search.gives_way and is_another_proving else search.share)
    return [*shares, small if max(shares, default=0) >= 1 else 1]
