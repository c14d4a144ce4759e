"""Local search on one thread; and proofs, bounds and more local search in turns on another.

They run in rounds of counted work and exchange plans between rounds, so a run repeats on any number of
threads.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from patchtour.model.caching import cached_property
from patchtour.model.workload.decision import can_decide
from patchtour.model.workload.scaled import Orders
from patchtour.solver import time_sharing
from patchtour.solver.workloads.bounds import Bounds
from patchtour.solver.workloads.conflicts import ConflictSearch
from patchtour.solver.workloads.incumbent import EXACT, HEURISTIC, PlanIncumbent
from patchtour.solver.workloads.sequencing import PrecedenceSearch

if TYPE_CHECKING:
    from patchtour.algorithms.scheduling.memetic.population import PlanPopulation
    from patchtour.solver.workloads.proofs import Prover

Steps = Iterator[int | None]
"""Yields the work of each step in about nanoseconds, or None where there is news to exchange first."""


class SideBySide:
    def __init__(
        self,
        incumbent: PlanIncumbent,
        plans: list[Orders],
        method: str,
        seed: int,
        threads: int,
        stack: ExitStack,
    ) -> None:
        self._incumbent, self._plans, self._method = incumbent, plans, method
        self._seed, self._threads, self._stack = seed, threads, stack
        self._prover: Prover | None = None
        self._is_stopped = False
        self._populations: dict[int, PlanPopulation] = {}
        if method != HEURISTIC and can_decide(incumbent.scaled):
            from patchtour.solver.workloads import proofs

            self._prover = proofs.Prover(incumbent.scaled, incumbent.clock)
        stack.callback(setattr, self, "_is_stopped", True)

    def run(self) -> None:
        incumbent, prover = self._incumbent, self._prover
        try:
            if prover is not None:  # Many workloads are proven before local search could have started.
                self._prove_alone(prover)
        finally:
            bounds = None if incumbent.is_finished else Bounds(incumbent)
        if bounds is not None and not (prover and self._method == EXACT):
            self._in_rounds(bounds, ConflictSearch(incumbent.scaled, incumbent.clock))

    def _prove_alone(self, prover: "Prover") -> None:
        scaled = self._incumbent.scaled
        is_small = scaled.size * len(scaled.lines) <= time_sharing.SMALL_WEEK
        self._prove_for(prover, np.inf if self._method == EXACT else time_sharing.PROOF_ALONE)
        if is_small and self._incumbent.best is not None:
            self._prove_for(prover, time_sharing.MORE_PROOF_ALONE)

    def _in_rounds(self, bounds: Bounds, conflicts: ConflictSearch) -> None:
        incumbent, prover, work, total = self._incumbent, self._prover, time_sharing.FIRST_ROUND, 0.0
        tree = PrecedenceSearch(incumbent.scaled, incumbent.clock) if self._method == "auto" else None
        helpers, owed = [prover, bounds, conflicts, tree], np.zeros(5)
        conflicts.exchange(incumbent)
        while not incumbent.is_finished:
            incumbent.checkpoint()
            shares = [helper.share if helper else 0 for helper in helpers]
            is_proving = shares[0] >= 1
            shares[1] *= time_sharing.SHARE_BESIDE_A_PROOF if is_proving else 1
            shares.append(time_sharing.SHARE_BESIDE_A_PROOF if max(shares) >= 1 else 1)
            owed = np.where(shares, owed + np.divide(shares, sum(shares)) * work, 0)
            turn = int(np.where(shares, owed, -np.inf).argmax())
            second = [*helpers, None][turn] or self._population(1)
            # Further threads feed only the spare plan, so that they do not change a run that ends in time.
            others = [self._population(number) for number in (0, *range(2, self._threads))]
            beside = work * (time_sharing.PACE_BESIDE_A_PROOF if is_proving else 1)
            tasks = [partial(self._take, each.steps, beside) for each in others]
            owed[turn] -= self._together([partial(self._take, second.steps, work), *tasks])
            total += work
            self._exchange_plans()
            bounds.exchange(incumbent, total)
            conflicts.exchange(incumbent)
            if tree is not None:
                tree.exchange(incumbent, total)
            work = min(max(work, total / 4), time_sharing.LONGEST_ROUND)

    def _exchange_plans(self) -> None:
        incumbent = self._incumbent
        for number, population in sorted(self._populations.items()):
            held = incumbent.spare if number >= 2 else incumbent.best
            if (plan := population.plan_better_than(held and held.aims)) is not None:
                incumbent.offer(plan, HEURISTIC, is_spare=number >= 2)
        if self._prover is not None:
            self._prover.exchange(incumbent)
        if (best := incumbent.best) is not None:
            for population in self._populations.values():
                population.offer(best.orders, best.aims)

    def _prove_for(self, prover: "Prover", work: float) -> float:
        """Returns the work done."""
        done = 0.0
        prover.exchange(self._incumbent)
        while done < work and not self._incumbent.is_finished and not prover.is_spent:
            self._incumbent.checkpoint()
            done += self._take(prover.steps, min(work - done, time_sharing.LONGEST_ROUND))
            prover.exchange(self._incumbent)
        return done

    def _take(self, steps: Steps, work: float) -> float:
        """Steps of a search, until they add up to this much work or it has news. Returns their work."""
        done = 0.0
        while done < work and not self._is_stopped and not self._incumbent.clock.expired():
            if (step := next(steps)) is None:
                break
            done += step * 1e-9
        return done

    def _together(self, tasks: list[partial[float]]) -> float:
        """Returns the work of the first."""
        others = [self._pool.submit(task) for task in tasks[1:]] if self._threads > 1 else []
        first, *_ = [task() for task in (tasks[:1] if others else tasks)]
        for other in others:
            other.result()
        return first

    @cached_property
    def _pool(self) -> ThreadPoolExecutor:
        pool = ThreadPoolExecutor(self._threads - 1, thread_name_prefix="patchtour")
        self._stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        return pool

    def _population(self, number: int) -> "PlanPopulation":
        if number not in self._populations:
            self._populations[number] = self._new_population(number)
            if (best := self._incumbent.best) is not None:
                self._populations[number].offer(best.orders, best.aims)
        return self._populations[number]

    @cached_property
    def _new_population(self) -> Callable[[int], "PlanPopulation"]:
        from patchtour.algorithms.scheduling.memetic.neighbours import plant_of
        from patchtour.algorithms.scheduling.memetic.population import PlanPopulation

        scaled, best = self._incumbent.scaled, self._incumbent.best

        def excess(orders: Orders) -> float:
            return float(np.maximum(scaled.finishes(orders)[0] - scaled.deadline, 0).sum(dtype=float))

        start = best.orders if best else min(self._plans, key=excess)
        return partial(PlanPopulation, scaled, plant_of(scaled), start, self._seed)
