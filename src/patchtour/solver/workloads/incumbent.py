"""The incumbent of a running solve of a workload: the best plan so far, and a bound on each aim."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model import Progress, Solution, Status, Workload
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.lines import LeastLateness
from patchtour.model.numbers import Number, frozen
from patchtour.model.workload.scaled import Aims
from patchtour.model.workload.timeline import Choices, Sequences, Timeline
from patchtour.runtime.clock import Clock
from patchtour.solver.progress import RunningSolve

HEURISTIC, EXACT, FROM_PLAN = "local-search", "dynamic-programming", "from-plan"


class FoundPlan(NamedTuple):
    aims: Aims
    timeline: Timeline
    method: str

    @property
    def sequences(self) -> Sequences:
        return self.timeline.sequences


class _AimBound(NamedTuple):
    value: Number
    certify: Callable[[], Certificate] | None = None
    """It is called only if the bound ends up in the solution."""
    most_first: Number = math.inf
    """It holds for the plans that are no worse than this on the first aim."""

    @property
    def strength(self) -> tuple[Number, bool]:
        return self.value, self.certify is not None

    def implies(self, other: "_AimBound") -> bool:
        return self.strength >= other.strength and self.most_first >= other.most_first


class PlanIncumbent(RunningSolve):
    """Aims and bounds are in the workload's whole numbers.

    The searches that run on any number of threads feed `best`, and a proof is of that plan. Further threads
    feed only `spare`, which is returned if the time runs out. So a run that ends sooner repeats.
    """

    def __init__(
        self,
        workload: Workload,
        clock: Clock,
        method: str,
        progress: Callable[[Progress], object] | None,
        gap: float,
    ) -> None:
        super().__init__(clock, progress)
        self.workload, self.method, self.gap = workload, method, gap
        self.scaled = Tabulated(workload._scaled)
        self.best: FoundPlan | None = None
        self.spare: FoundPlan | None = None
        self._first_bound = _AimBound(0)
        self._second_bounds = [_AimBound(-math.inf)]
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

    def offer(self, plan: Choices, method: str, *, is_spare: bool = False) -> None:
        """Keep a plan if it is allowed and the best so far."""
        timeline = Timeline(self.scaled, plan)
        held = self.spare if is_spare else self.best
        if timeline.is_allowed and (held is None or timeline.aims < held.aims):
            setattr(self, "spare" if is_spare else "best", FoundPlan(timeline.aims, timeline, method))
            self._report()

    def bound_first(self, bound: Number, certify: Callable[[], Certificate] | None = None) -> None:
        if not self._first_bound.implies(new := _AimBound(bound, certify)):
            self._first_bound = new

    def bound_second(
        self, bound: Number, first: Number = math.inf, certify: Callable[[], Certificate] | None = None
    ) -> None:
        """No plan that is as good as `first` on the first aim does better than this on the second."""
        new = _AimBound(bound, certify, first)
        if not any(other.implies(new) for other in self._second_bounds):
            self._second_bounds = [new, *(other for other in self._second_bounds if not new.implies(other))]

    def prove(self, certificate: Certificate, method: str, plan: Timeline | None = None) -> None:
        """The certificate shows that this plan, or else the best one, is optimal; or that there is none."""
        is_as_good = plan is not None and self.best is not None and self.best.aims == plan.aims
        # A plan that is no better never replaces the one that the search began from.
        if plan is not None and not (is_as_good and self.best and self.best.method == FROM_PLAN):
            self.best = FoundPlan(plan.aims, plan, method)
        self._proof = certificate, method
        self._report()

    def solution(self) -> Solution:
        plan, seconds, names = self._shown(), self.clock.elapsed, self.workload.names
        certificate, method = self._proof or (None, plan.method if plan else HEURISTIC)
        first_bound, bound = self.scaled.values(self._bounds(plan))
        if plan is None:
            status = Status.INFEASIBLE if certificate else Status.UNKNOWN
            return Solution(None, None, bound, status, method, seconds, certificate, names)
        order = frozen(np.concatenate(plan.sequences))
        _, cost = self.scaled.values(plan.aims)
        status = Status.OPTIMAL if certificate else Status.FEASIBLE
        certificate = certificate or self._certified_bounds(plan)
        schedule = plan.timeline.schedule(first_bound)
        return Solution(order, cost, bound, status, method, seconds, certificate, names, schedule)

    def describe(self) -> str:
        """The state in a few words, for the log."""
        plan, both = self._shown(), "{:.12g} and {:.12g}"
        found = "no plan" if plan is None else "best " + both.format(*self.scaled.values(plan.aims))
        if self._proof:
            return f"{found}, proven"
        return f"{found}, bounds " + both.format(*self.scaled.values(self._bounds(plan)))

    def _shown(self) -> FoundPlan | None:
        plans = [plan for plan in (self.best, None if self.is_finished else self.spare) if plan is not None]
        return min(plans, key=lambda plan: plan.aims, default=None)

    def _bounds(self, plan: FoundPlan | None) -> tuple[Number, Number]:
        first, second = (math.inf, math.inf) if plan is None else plan.aims
        if self._proof is not None:
            return first, second
        return min(self._first_bound.value, first), min(self._second_bound(first).value, second)

    def _second_bound(self, first: Number) -> _AimBound:
        valid = (bound for bound in self._second_bounds if bound.most_first >= first)
        return max(valid, key=lambda bound: bound.strength)

    def _certified_bounds(self, plan: FoundPlan) -> Certificate | None:
        """For a plan that is not proven. Where jobs are late, the bound on the lateness comes first."""
        of_first, of_second = self._first_bound.certify, self._second_bound(plan.aims[0]).certify
        if plan.aims[0] == 0:
            return of_second() if of_second else None
        if of_first and of_second:
            return LeastLateness(of_first(), of_second())
        return of_first() if of_first else None

    def _state(self, seconds: float) -> Progress:
        plan = self._shown()
        first, cost = (None, None) if plan is None else self.scaled.values(plan.aims)
        method = self._proof[1] if self._proof else plan.method if plan else HEURISTIC
        bound = self.scaled.values(self._bounds(plan))[1]
        return Progress(cost, bound, method, seconds, None if self.scaled.is_priced else first)
