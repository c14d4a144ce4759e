"""Local search on one thread, and every other search in turns on a second.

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

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

SEARCHES: tuple[type[Search], ...] = (Prover, PeriodBound, ConflictSearch, PrecedenceSearch, EveryPlan)
"""Those that share the second thread. To add a search, add its class here."""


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
        in_turns = [*self._searches, filler]
        owed = np.zeros(len(in_turns))
        work, total = time_sharing.FIRST_ROUND, 0.0
        while not incumbent.is_finished:
            incumbent.checkpoint()
            is_proving = any(search.is_near_a_proof for search in self._searches)
            shares = _shares(self._searches, is_proving)
            owed = np.where(shares, owed + np.divide(shares, sum(shares)) * work, 0)
            turn = int(np.where(shares, owed, -np.inf).argmax())

            beside = work * time_sharing.PACE_BESIDE_A_PROOF if is_proving else work
            others = [population.steps for population in (main, *spares)]
            owed[turn] -= self._together(in_turns[turn].steps, work, others, beside)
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

    def _together(self, steps: Steps, work: float, others: list[Steps], work_of_others: float) -> float:
        """Returns the work that was done by the first search."""
        if self._threads == 1:
            done = self._take(steps, work)
            for other in others:
                self._take(other, work_of_others)
            return done
        running = [self._pool.submit(self._take, other, work_of_others) for other in others]
        done = self._take(steps, work)
        for each in running:
            each.result()
        return done

    @cached_property
    def _pool(self) -> "ThreadPoolExecutor":
        from concurrent.futures import ThreadPoolExecutor

        pool = ThreadPoolExecutor(self._threads - 1, thread_name_prefix="patchtour")
        self._stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        return pool


def _shares(searches: list[Search], is_proving: bool) -> list[float]:
    """Those of the searches, and then that of a second population, which fills the time that they leave."""
    small = time_sharing.SHARE_BESIDE_A_PROOF
    shares = [each.share * small if each.gives_way and is_proving else each.share for each in searches]
    return [*shares, small if max(shares, default=0) >= 1 else 1]
