"""The complete search for a few jobs that share a crew."""

from collections.abc import Iterator

from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.certificates.scheduling import Enumeration
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.solver import time_sharing
from patchtour.solver.workloads.incumbent import EXACT, PlanIncumbent
from patchtour.solver.workloads.search import Search, Steps

_MOST_JOBS = 10
_MOST_LINES = 6
_MOST_STEPS = 5_000_000
"""The checker would need minutes for more."""
_STEPS_AT_ONCE = 100
_WORK_OF_A_STEP = 12_000


class EveryPlan(Search):
    rules = PlanRule.CREW | PlanRule.CLOSED_HOURS | PlanRule.NO_PAUSE | PlanRule.FROZEN
    rules |= PlanRule.CLEANS | PlanRule.RUN_COSTS
    methods = "auto", EXACT

    def __init__(self, incumbent: PlanIncumbent) -> None:
        from patchtour.algorithms.scheduling.enumeration import Enumerator

        super().__init__(incumbent)
        self._enumerator = Enumerator(self.scaled)
        self._proof: Enumeration | None = None
        self.share = 1
        self.steps = self._all_steps()

    @classmethod
    def suits(cls, scaled: Tabulated) -> bool:
        is_small = scaled.size <= _MOST_JOBS and len(scaled.lines) <= _MOST_LINES
        return is_small and PlanRule.CREW in scaled.rules

    def turns_alone(self, incumbent: PlanIncumbent) -> Iterator[float]:
        yield time_sharing.PROOF_ALONE

    def report(self, incumbent: PlanIncumbent) -> None:
        if self._enumerator.best is not None:
            incumbent.offer(self._enumerator.best, EXACT)
        if self._proof is not None:
            incumbent.prove(self._proof, EXACT)

    def learn(self, incumbent: PlanIncumbent, work: float) -> None:
        if incumbent.best is not None:
            self._enumerator.cutoff = min(self._enumerator.cutoff, incumbent.best.aims)

    def _all_steps(self) -> Steps:
        count = 0
        for count, _ in enumerate(self._enumerator.steps(), 1):
            if count == _MOST_STEPS:
                break
            if count % _STEPS_AT_ONCE == 0:
                yield _STEPS_AT_ONCE * _WORK_OF_A_STEP
        else:
            self._proof = Enumeration(4 * count + 100_000)
        self.share = 0
        yield None
