"""The incumbent of a running solve of a workload: the best plan so far, and a bound on each aim."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patchtour.model import Progress, Solution, Status, Workload
from patchtour.model.certificates import Certificate
from patchtour.model.numbers import Number, frozen
from patchtour.model.workload.scaled import Aims, Orders
from patchtour.runtime.clock import Clock
from patchtour.solver.progress import RunningSolve

HEURISTIC, EXACT = "local-search", "dynamic-programming"


class FoundPlan(NamedTuple):
    aims: Aims
    orders: Orders
    method: str


class PlanIncumbent(RunningSolve):
    """Aims and bounds are in the workload's whole numbers.

    The searches that run on any number of threads feed `best`, and a proof is of that plan. Further threads
    feed only `spare`, which is returned if the time runs out. So a run that ends sooner repeats.
    """

    def __init__(
        self, workload: Workload, clock: Clock, progress: Callable[[Progress], object] | None, gap: float
    ) -> None:
        super().__init__(clock, progress)
        self.workload, self.scaled, self.gap = workload, workload._scaled, gap
        self.best: FoundPlan | None = None
        self.spare: FoundPlan | None = None
        self.first_bound: Number = 0
        self._second_bounds: list[tuple[Number, Number]] = []
        """Each holds for the plans that are no worse than some value on the first aim."""
        self._proof: tuple[Certificate, str] | None = None

    @property
    def is_finished(self) -> bool:
        """Whether there is a proof, or the best plan is as near to both bounds as was asked."""
        if self._proof is not None or self.best is None or not self.gap:
            return self._proof is not None
        pairs = zip(self.best.aims, self._bounds(self.best), strict=True)
        return all(
            aim - bound <= self.gap * min(abs(aim), abs(bound)) and bound > -math.inf for aim, bound in pairs
        )

    @property
    def certificate(self) -> Certificate | None:
        return self._proof and self._proof[0]

    def offer(self, orders: Orders, method: str, *, is_spare: bool = False) -> bool:
        """Keep a plan if it is allowed and the best so far."""
        aims, held = self.scaled.assess(orders), self.spare if is_spare else self.best
        if isinstance(aims, str) or (held is not None and aims >= held.aims):
            return False
        setattr(self, "spare" if is_spare else "best", FoundPlan(aims, orders, method))
        self._report()
        return True

    def bound_first(self, bound: Number) -> None:
        self.first_bound = max(self.first_bound, bound)

    def bound_second(self, bound: Number, first: Number = math.inf) -> None:
        """No plan that is as good as `first` on the first aim does better than this on the second."""
        if not any(other >= bound and limit >= first for other, limit in self._second_bounds):
            self._second_bounds = [
                (bound, first),
                *((b, f) for b, f in self._second_bounds if f > first or b > bound),
            ]

    def prove(self, certificate: Certificate, method: str, orders: Orders | None = None) -> None:
        """The certificate shows that this plan, or else the best one, is optimal; or that there is none."""
        if orders is not None and not isinstance(aims := self.scaled.assess(orders), str):
            self.best = FoundPlan(aims, orders, method)
        self._proof = certificate, method
        self._report()

    def solution(self) -> Solution:
        plan, seconds, names = self._shown(), self.clock.elapsed, self.workload.names
        certificate, method = self._proof or (None, plan.method if plan else HEURISTIC)
        first_bound, bound = self.scaled.values(self._bounds(plan))
        if plan is None:
            status = Status.INFEASIBLE if certificate else Status.UNKNOWN
            return Solution(None, None, bound, status, method, seconds, certificate, names)
        schedule, cost = self.scaled.schedule(plan.orders, first_bound), self.scaled.values(plan.aims)[1]
        status = Status.OPTIMAL if certificate else Status.FEASIBLE
        return Solution(
            frozen(np.concatenate(plan.orders)),
            cost,
            bound,
            status,
            method,
            seconds,
            certificate,
            names,
            schedule,
        )

    def describe(self) -> str:
        """The state in a few words, for the log."""
        plan = self._shown()
        found = (
            "no plan" if plan is None else "best {:.12g} and {:.12g}".format(*self.scaled.values(plan.aims))
        )
        return found + (
            ", proven"
            if self._proof
            else ", bounds {:.12g} and {:.12g}".format(*self.scaled.values(self._bounds(plan)))
        )

    def _shown(self) -> FoundPlan | None:
        plans = [plan for plan in (self.best, None if self.is_finished else self.spare) if plan is not None]
        return min(plans, key=lambda plan: plan.aims, default=None)

    def _bounds(self, plan: FoundPlan | None) -> tuple[Number, Number]:
        first, second = (math.inf, math.inf) if plan is None else plan.aims
        if self._proof is not None:
            return first, second
        valid = (bound for bound, limit in self._second_bounds if limit >= first)
        return min(self.first_bound, first), min(max(valid, default=-math.inf), second)

    def _state(self, seconds: float) -> Progress:
        plan = self._shown()
        first, cost = (None, None) if plan is None else self.scaled.values(plan.aims)
        method = self._proof[1] if self._proof else plan.method if plan else HEURISTIC
        bound = self.scaled.values(self._bounds(plan))[1]
        return Progress(cost, bound, method, seconds, None if self.scaled.is_priced else first)
