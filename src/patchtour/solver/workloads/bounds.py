"""Bounds for a workload that is not proven soon: those that take a moment, and then the linear program."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from patchtour.algorithms.scheduling import relaxations
from patchtour.model.numbers import Number
from patchtour.model.workload import decision
from patchtour.model.workload.scaled import ScaledWorkload
from patchtour.solver import time_sharing
from patchtour.solver.workloads.incumbent import PlanIncumbent

if TYPE_CHECKING:
    from patchtour.algorithms.scheduling.period_flows import PeriodFlows

_MOST_PRODUCTS = 100
_MOST_RESTARTS = 3


class Bounds:
    """The LP is for the plans as good as the best on the first aim. It starts again if that improves."""

    def __init__(self, incumbent: PlanIncumbent) -> None:
        scaled = self._scaled = incumbent.scaled
        self._late, self._first, self._starts = 0, -1, 0
        self._flows: PeriodFlows | None = None
        self.share: float = 0
        self.steps: Iterator[int | None] = iter(())
        if scaled.by_makespan:
            incumbent.bound_first(relaxations.Capacity(scaled).least_makespan())
        elif scaled.weight.any():
            late = relaxations.Capacity(scaled).least_lateness()
            self._late = late * scaled.is_priced
            incumbent.bound_first(late - self._late)
        incumbent.bound_second(relaxations.least_changeover(scaled) + self._late)

    def exchange(self, incumbent: PlanIncumbent, work: float) -> None:
        """`work` is what the search has done so far."""
        if self._flows is not None:
            incumbent.bound_second(self._flows.bound + self._late, self._first)
        wait = (
            time_sharing.BEFORE_THE_LINEAR_PROGRAM
            * 3**self._starts
            * (1 if decision.can_decide(self._scaled) else 0.2)
        )
        is_due = work > wait and not self.share and self._starts < _MOST_RESTARTS
        if (
            is_due
            and incumbent.best is not None
            and incumbent.best.aims[0] != self._first
            and _suits(self._scaled)
        ):
            self._first, self._flows, self.share = incumbent.best.aims[0], None, 1
            self._starts, self.steps = self._starts + 1, self._solved(self._first)

    def _solved(self, first: Number) -> Iterator[int | None]:
        from patchtour.algorithms.scheduling.period_flows import PeriodFlows

        self._flows = PeriodFlows(self._scaled, decision.deadlines_within(self._scaled, int(first)))
        yield 40_000_000
        yield from self._flows.steps()
        self.share = 0
        yield None


def _suits(scaled: ScaledWorkload) -> bool:
    products = int(scaled.product.max()) + 1
    return 1 < products <= min(_MOST_PRODUCTS, 0.8 * scaled.size) and bool(scaled.tables.cost.min() >= 0)
