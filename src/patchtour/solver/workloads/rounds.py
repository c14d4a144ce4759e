"""Solving a workload: a first plan, then annealing and dynamic programming side by side.

They run in rounds of counted work and exchange plans between rounds, so a run repeats on any number of
threads.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from patchtour.model.workload.decision import can_decide
from patchtour.model.workload.scaled import Orders
from patchtour.solver import time_sharing
from patchtour.solver.workloads.incumbent import HEURISTIC, PlanIncumbent

if TYPE_CHECKING:
    from patchtour.algorithms.scheduling.annealing import Annealer
    from patchtour.solver.workloads.proofs import Prover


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
        self._incumbent, self._plans, self._seed, self._threads, self._stack = (
            incumbent,
            plans,
            seed,
            threads,
            stack,
        )
        self._prover: Prover | None = None
        self._is_stopped = False
        self._chains: dict[int, Annealer] = {}
        if method != HEURISTIC and can_decide(incumbent.scaled):
            from patchtour.solver.workloads import proofs

            self._prover = proofs.Prover(incumbent.scaled, incumbent.clock)
        stack.callback(setattr, self, "_is_stopped", True)

    def run(self) -> None:
        incumbent, prover, work, total = self._incumbent, self._prover, time_sharing.FIRST_ROUND, 0.0
        if prover is not None:  # Many workloads are proven before annealing could have started.
            self._prove_for(prover, time_sharing.PROOF_ALONE)
        while not incumbent.is_finished:
            incumbent.checkpoint()
            is_exact = prover is not None and not prover.is_spent
            chains = [self._chain(number) for number in range(max(self._threads, 2) - is_exact)]
            tasks = [partial(self._take, chain.steps, work) for chain in chains]
            if prover is not None and is_exact:
                tasks.insert(0, partial(self._take, prover.steps, work))
            self._together(tasks)
            for number, chain in enumerate(chains):
                held = incumbent.spare if number >= 2 - is_exact else incumbent.best
                if chain.aims is not None and (held is None or chain.aims < held.aims):
                    incumbent.offer(chain.plan, HEURISTIC, is_spare=number >= 2 - is_exact)
            if prover is not None:
                prover.exchange(incumbent)
            if (best := incumbent.best) is not None:
                for chain in chains:
                    chain.offer(best.orders, best.aims)
            total += work
            work = min(max(work, total / 4), time_sharing.LONGEST_ROUND)

    def _prove_for(self, prover: "Prover", work: float) -> None:
        prover.exchange(self._incumbent)
        while work > 0 and not self._incumbent.is_finished:
            self._incumbent.checkpoint()
            work -= self._take(prover.steps, work)
            prover.exchange(self._incumbent)

    def _take(self, steps: Iterator[int | None], work: float) -> float:
        """Steps of a search, until they add up to this much work or it has news. Returns their work."""
        done = 0.0
        while done < work and not self._is_stopped and not self._incumbent.clock.expired():
            if (step := next(steps)) is None:
                break
            done += step * 1e-9
        return done

    def _together(self, tasks: list[partial[float]]) -> None:
        others = [self._pool.submit(task) for task in tasks[1:]] if self._threads > 1 else []
        for task in tasks[:1] if others else tasks:
            task()
        for other in others:
            other.result()

    @cached_property
    def _pool(self) -> ThreadPoolExecutor:
        pool = ThreadPoolExecutor(self._threads - 1, thread_name_prefix="patchtour")
        self._stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        return pool

    def _chain(self, number: int) -> "Annealer":
        if number not in self._chains:
            self._chains[number] = self._new_chain(number)
        return self._chains[number]

    @cached_property
    def _new_chain(self) -> Callable[[int], "Annealer"]:
        from patchtour.algorithms.scheduling.annealing import Annealer, neighbourhood

        scaled, best = self._incumbent.scaled, self._incumbent.best

        def excess(orders: Orders) -> float:
            return float(np.maximum(scaled.finishes(orders)[0] - scaled.deadline, 0).sum(dtype=float))

        return partial(
            Annealer,
            scaled,
            neighbourhood(scaled),
            best.orders if best else min(self._plans, key=excess),
            self._seed,
        )
