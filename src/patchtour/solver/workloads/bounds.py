"""Bounds for a workload that is not proven soon: those that take a moment, and then a linear program
or the campaign bound.

All leave out the crew, cleans, and the order of frozen jobs, and take every run to pause. That can only add
plans, or make them cheaper.
"""

from typing import TYPE_CHECKING

from patchtour.algorithms.scheduling import decision
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.solver import time_sharing
from patchtour.solver.workloads.incumbent import PlanIncumbent
from patchtour.solver.workloads.search import Search, Steps

if TYPE_CHECKING:
    from patchtour.algorithms.scheduling.campaign_bound.ascent import CampaignAscent
    from patchtour.algorithms.scheduling.period_flows import PeriodFlows

_MOST_RUNS = 30_000
_MOST_PRODUCTS = 100
_MOST_RESTARTS = 3


class PeriodBound(Search):
    """The bound is for the plans as good as the best on the first aim. It starts again if that improves.

    The LP lets a line split into parts that are each overloaded. That does little harm on one line. On
    several the campaign bound is far better, wherever its table is small enough.
    """

    rules = PlanRule.PRECEDENCES | PlanRule.PINS | PlanRule.CLOSED_HOURS | PlanRule.NO_PAUSE
    rules |= PlanRule.FROZEN | PlanRule.CLEANS | PlanRule.RUN_COSTS | PlanRule.CREW
    gives_way = True

    def __init__(self, incumbent: PlanIncumbent) -> None:
        super().__init__(incumbent)
        self._other_costs: int | None = None
        """The least that the second aim holds beside the changeovers."""
        self._first_aim = -1
        self._starts = 0
        self._flows: PeriodFlows | None = None
        self._ascent: CampaignAscent | None = None

    def report(self, incumbent: PlanIncumbent) -> None:
        if self._other_costs is None:
            self._other_costs = _bound_at_a_glance(incumbent)
        if self._flows is not None:
            incumbent.bound_second(self._flows.bound + self._other_costs, self._first_aim)
        if self._ascent is not None and (certificate := self._ascent.certificate) is not None:
            incumbent.bound_second(self._ascent.bound, self._first_aim, lambda: certificate)
            if incumbent.best is not None and incumbent.best.aims == (0, self._ascent.bound):
                incumbent.prove(certificate, incumbent.best.method)

    def learn(self, incumbent: PlanIncumbent, work: float) -> None:
        wait = time_sharing.BEFORE_THE_LINEAR_PROGRAM * 3**self._starts
        if not decision.can_decide(self.scaled):
            wait *= 0.2
        best = incumbent.best
        if work <= wait or best is None or self._starts == _MOST_RESTARTS:
            return
        is_outdated = best.aims[0] != self._first_aim and (not self.share or best.aims[0] == 0)
        if is_outdated and _has_few_products(self.scaled):
            self._first_aim = best.aims[0]
            self._flows = self._ascent = None
            self._starts += 1
            self.share = 1
            self.steps = self._solved(best.aims[1])

    def _solved(self, cost: int) -> Steps:
        if (ascent := self._new_ascent(cost)) is None:
            from patchtour.algorithms.scheduling.period_flows import PeriodFlows

            self._flows = PeriodFlows(self.scaled, decision.deadlines_within(self.scaled, self._first_aim))
            yield 40_000_000
            yield from self._flows.steps()
        else:
            self._ascent = ascent
            yield from ascent.steps()
        self.share = 0
        yield None

    def _new_ascent(self, cost: int) -> "CampaignAscent | None":
        """Where jobs are late the deadlines are loose, and the LP does as well with far less work."""
        scaled = self.scaled
        if len(scaled.lines) == 1 or scaled.by_makespan or self._first_aim or scaled.is_frozen.all():
            return None
        is_of_its_size = time_sharing.QUICKLY_PRICED < scaled.size <= _MOST_RUNS / len(scaled.lines)
        if scaled.is_priced or not is_of_its_size:
            return None
        from patchtour.algorithms.scheduling.campaign_bound.ascent import CampaignAscent, is_within_reach
        from patchtour.algorithms.scheduling.column_generation.relaxed_lines import relaxed_lines

        lines = relaxed_lines(scaled, 0)
        return CampaignAscent(lines, 0, cost) if is_within_reach(lines) else None


def _bound_at_a_glance(incumbent: PlanIncumbent) -> int:
    """Returns the least that the second aim holds beside the changeovers."""
    from patchtour.algorithms.scheduling import relaxations

    scaled = incumbent.scaled
    other_costs = relaxations.least_run_cost(scaled)
    if scaled.by_makespan:
        incumbent.bound_first(relaxations.Capacity(scaled).least_makespan())
    elif scaled.weight.any() and scaled.is_priced:
        other_costs += relaxations.Capacity(scaled).least_lateness()
    elif scaled.weight.any():
        incumbent.bound_first(relaxations.Capacity(scaled).least_lateness())
    incumbent.bound_second(relaxations.least_changeover(scaled) + other_costs)
    return other_costs


def _has_few_products(scaled: Tabulated) -> bool:
    products = int(scaled.product.max()) + 1
    return 1 < products <= min(_MOST_PRODUCTS, 0.8 * scaled.size) and bool(scaled.tables.cost.min() >= 0)
