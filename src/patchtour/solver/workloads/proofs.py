"""The exact side of solving a workload: which question to put to the dynamic program, and what follows.

The questions leave the crew out. So the best plan that the dynamic program knows may be better than any real
one. Its aims are then a bound, and become a proof if a plan with the crew is found that meets them.
"""

from collections.abc import Iterator
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from patchtour.algorithms.scheduling import decision
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.scheduling import Conflict, DynamicProgram, LeastMakespan
from patchtour.model.numbers import Array
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.model.workload.scaled import Aims
from patchtour.model.workload.timeline import Choices, Timeline
from patchtour.solver import time_sharing
from patchtour.solver.workloads.incumbent import EXACT, PlanIncumbent
from patchtour.solver.workloads.search import Search, Steps

if TYPE_CHECKING:
    from patchtour.algorithms.scheduling.dynamic_program.beam_search import BeamSearch


class Asking(Enum):
    BETTER = auto()
    """Is there a better plan? While there is none: is there a plan at all?"""
    SOONER = auto()
    """By makespan: is there a plan that ends sooner?"""


class _Inquiry(NamedTuple):
    search: "BeamSearch"
    aims: Aims | None
    """Those of the best plan when the question was put."""


class Prover(Search):
    rules = PlanRule.PRECEDENCES | PlanRule.PINS | PlanRule.CLOSED_HOURS | PlanRule.NO_PAUSE
    rules |= PlanRule.FROZEN | PlanRule.CLEANS | PlanRule.RUN_COSTS | PlanRule.CREW
    methods = "auto", EXACT
    gives_way = True

    def __init__(self, incumbent: PlanIncumbent) -> None:
        super().__init__(incumbent)
        self._best: Timeline | None = None
        """The best plan, if there were no crew."""
        self._aims: Aims | None = None
        self._inquiries: dict[Asking, _Inquiry] = {}
        self._found: list[Choices] = []
        self._none_sooner: DynamicProgram | None = None
        self._proof: Certificate | None = None
        self._is_spent = False
        self.steps = self._rounds()

    @classmethod
    def suits(cls, scaled: Tabulated) -> bool:
        return decision.can_decide(scaled)

    def turns_alone(self, incumbent: PlanIncumbent) -> Iterator[float]:
        yield time_sharing.PROOF_ALONE
        is_small = self.scaled.size * len(self.scaled.lines) <= time_sharing.SMALL_WEEK
        if is_small and incumbent.best is not None:
            yield time_sharing.MORE_PROOF_ALONE

    def report(self, incumbent: PlanIncumbent) -> None:
        while self._found:
            plan = self._found.pop()
            incumbent.offer(plan, EXACT)
            if PlanRule.CREW in self.scaled.rules:
                self._consider(plan)
        for asking, inquiry in self._inquiries.items():
            _report_bounds(incumbent, asking, inquiry)
        if self._proof is None:
            return
        if self._aims == (incumbent.best and incumbent.best.aims):
            incumbent.prove(self._proof, EXACT)
        elif self._aims is not None:
            incumbent.bound_first(self._aims[0])
            incumbent.bound_second(self._aims[1], self._aims[0])

    def learn(self, incumbent: PlanIncumbent, work: float) -> None:
        if (best := incumbent.best) is not None and (self._aims is None or best.aims < self._aims):
            self._best, self._aims = best.timeline, best.aims
            if PlanRule.CREW in self.scaled.rules:
                self._consider(Choices(best.sequences, best.timeline.cleaned))
        self._lower_the_cutoff()
        unfinished = [search for search, _ in self._inquiries.values() if search.certificate is None]
        is_hopeful = not unfinished or any(search.is_hopeful for search in unfinished)
        self.is_near_a_proof = is_hopeful and not self._is_spent
        if self._is_spent:
            self.share = 0
        else:
            self.share = 1 if is_hopeful else time_sharing.SHARE_WITHOUT_HOPE

    def _consider(self, plan: Choices) -> None:
        """Keep a plan if it is the best when no stop waits for the crew."""
        timeline = Timeline(self.scaled, plan._replace(not_before=np.zeros(self.scaled.size, dtype=np.int64)))
        if timeline.is_allowed and (self._aims is None or timeline.aims < self._aims):
            self._best, self._aims = timeline, timeline.aims

    def _lower_the_cutoff(self) -> None:
        """A search that is under way goes on, if its question still has the same deadlines."""
        search, asked = self._inquiries.get(Asking.BETTER, (None, None))
        if search is None or asked is None or self._aims is None:
            return
        if not search.instance.cost_leads:
            search.cutoff = min(search.cutoff, self._aims)
        elif asked[0] == self._aims[0]:
            search.cutoff = min(search.cutoff, (self._aims[1], 0))

    def _rounds(self) -> Steps:
        while self._proof is None:
            asked, asking = self._aims, self._next_question()
            search = self._search(asking)
            if self._best is not None and search.instance.weight.any():
                search.suggest_prices(lateness_caused(self._best))
            yield 30 * search.instance.cost.size + 200_000
            yield from search.round()
            if search.plan:
                self._found.append(search.plan)
            self._is_spent = all(each.search.is_spent for each in self._inquiries.values())
            if search.plan or search.certificate or self._is_spent or not search.is_hopeful:
                yield None
            if search.certificate is not None:
                self._conclude(asking, search, asked)
        self._is_spent = True
        yield None

    def _conclude(self, asking: Asking, search: "BeamSearch", asked: Aims | None) -> None:
        """What follows from a search that is complete."""
        scaled, certificate = self.scaled, search.certificate
        assert certificate is not None
        if self._aims is None:
            self._proof = Conflict(np.flatnonzero(scaled.deadline < scaled.horizon), 0, certificate)
        elif asking is Asking.SOONER:
            self._none_sooner = certificate if search.plan is None else None
        elif not self._still_stands(search, asked, self._aims):
            return
        elif not scaled.by_makespan:
            self._proof = certificate
        elif self._none_sooner is not None:
            self._proof = LeastMakespan(self._none_sooner, certificate)

    def _still_stands(self, search: "BeamSearch", asked: Aims | None, aims: Aims) -> bool:
        """Whether a search was of the question that the checker will put about the best plan."""
        if asked is None:
            return self._only_the_cost_counts
        return asked[0] == aims[0] or (not search.instance.cost_leads and aims[0] > 0)

    @property
    def _only_the_cost_counts(self) -> bool:
        return not self.scaled.by_makespan and not self.scaled.weight.any()

    def _next_question(self) -> Asking:
        """By makespan, the second question gets a turn whenever its beam has fallen far behind."""
        if self._aims is None or not self.scaled.by_makespan or self._none_sooner is not None:
            return Asking.BETTER
        if Asking.SOONER not in self._inquiries:
            return Asking.SOONER
        sooner = self._inquiries[Asking.SOONER].search
        better, _ = self._inquiries.get(Asking.BETTER, (None, None))
        if better is not None and (better.certificate is not None or better.is_spent):
            return Asking.SOONER
        is_far_behind = 16 * (better.width if better else 64) < sooner.width
        return Asking.BETTER if sooner.is_spent or is_far_behind else Asking.SOONER

    def _search(self, asking: Asking) -> "BeamSearch":
        """The one that is under way, or else a new one."""
        from patchtour.algorithms.scheduling.dynamic_program.beam_search import BeamSearch

        aims = self._aims
        earlier, asked = self._inquiries.get(asking, (None, None))
        if earlier is not None and earlier.certificate is None:
            if aims is None or (asked is not None and asked[0] == aims[0]):
                return earlier
            if asked is None and self._only_the_cost_counts:
                earlier.cutoff = aims[1], 0
                self._inquiries[asking] = _Inquiry(earlier, aims)
                return earlier
        if aims is None:
            instance = decision.any_plan(self.scaled)
        elif asking is Asking.SOONER:
            instance = decision.shorter_than(self.scaled, aims[0])
        else:
            instance = decision.better_than(self.scaled, aims)
        if asked is None or earlier is None or earlier.instance.cost_leads != instance.cost_leads:
            earlier = None
        search = BeamSearch(instance, self.clock, earlier)
        self._inquiries[asking] = _Inquiry(search, aims)
        return search


def _report_bounds(incumbent: PlanIncumbent, asking: Asking, inquiry: _Inquiry) -> None:
    search, aims = inquiry
    if aims is None:
        incumbent.bound_second(search.cost_bound)
    elif asking is Asking.SOONER:
        busy_time_of_a_line = -(-search.bound // search.instance.lines)
        incumbent.bound_first(min(aims[0], busy_time_of_a_line))
    elif search.instance.cost_leads:
        incumbent.bound_second(min(search.bound, aims[1]), aims[0])
    else:
        incumbent.bound_first(min(search.bound, aims[0]))
        incumbent.bound_second(search.cost_bound, aims[0])


def lateness_caused(timeline: Timeline) -> Array:
    """About what each job adds to a plan's lateness: its own, and the delay to the late jobs after it."""
    scaled, finish = timeline.scaled, timeline.finish.astype(float)
    late = np.maximum(finish - scaled.due, 0)
    caused = np.zeros(scaled.size)
    for line, order in zip(scaled.lines, timeline.sequences, strict=True):
        weights = scaled.weight[order] * (late[order] > 0)
        weight_behind = weights.sum() - weights.cumsum()
        lapses = np.diff(finish[order], prepend=line.hours.start)
        caused[order] = weights * late[order] + lapses * weight_behind
    return caused
