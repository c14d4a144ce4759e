"""Branch-and-price as a `Search`: first for the lateness, where there is any, and then for the cost.

Its lines leave out cleans and the crew, and let every run pause. With those rules it gives bounds, which
become a proof only if a real plan meets them.
"""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.caching import cached_property
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.lines import MOST_PRICED_JOBS, MOST_PRICED_LINES, LeastLateness
from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.model.workload.timeline import Choices, Sequences
from patchtour.solver import time_sharing
from patchtour.solver.workloads.incumbent import FoundPlan, PlanIncumbent
from patchtour.solver.workloads.proofs import lateness_caused
from patchtour.solver.workloads.search import Search, Steps

if TYPE_CHECKING:
    from patchtour.algorithms.scheduling.column_generation.node_bounds import Pricers
    from patchtour.algorithms.scheduling.column_generation.tree import PriceTree
    from patchtour.algorithms.scheduling.memetic.annealing import Annealer

METHOD = "branch-and-price"
_KEPT_RULES = PlanRule.CLOSED_HOURS | PlanRule.FROZEN | PlanRule.RUN_COSTS
_WORK_BETWEEN_ROUNDINGS, _WORK_OF_POLISHING = 150_000_000, 12_000_000
_HEAT_OF_POLISHING = 0.5
_VALUE_IN_THE_LP = 1000
"""What the best plan's value is scaled to."""


class WholeLines(Search):
    rules = _KEPT_RULES | PlanRule.NO_PAUSE | PlanRule.CLEANS | PlanRule.CREW
    methods = ("auto",)
    joins_local_search = True

    def __init__(self, incumbent: PlanIncumbent) -> None:
        super().__init__(incumbent)
        self._free_jobs = np.flatnonzero(~self.scaled.is_frozen)
        self._is_small = len(self._free_jobs) <= time_sharing.QUICKLY_PRICED
        self._can_prove = len(self.scaled.lines) > 1 and self._is_small and self.scaled.has_only(_KEPT_RULES)
        self._plan: FoundPlan | None = None
        self._pricers: Pricers | None = None
        self._most_lateness = FORBIDDEN
        """The relaxed lines include every plan with at most this lateness."""
        self._for_lateness: PriceTree | None = None
        self._for_cost: PriceTree | None = None
        self._found: list[Choices] = []
        self._is_spent = False

    @classmethod
    def suits(cls, scaled: Tabulated) -> bool:
        runs = scaled.run[:, ~scaled.is_frozen]
        is_small = 0 < runs.shape[1] <= MOST_PRICED_JOBS and len(scaled.lines) <= MOST_PRICED_LINES
        return is_small and runs.min() > 0 and not scaled.by_makespan and not scaled.is_timeless

    def report(self, incumbent: PlanIncumbent) -> None:
        while self._found:
            incumbent.offer(self._found.pop(), METHOD)
        if incumbent.best is None:
            return
        lateness, cost = incumbent.best.aims
        certify_lateness = None
        if (tree := self._for_lateness) is not None and tree.value > 0:
            least = min(tree.value, lateness)
            certify = partial(tree.certificate, least, self._most_lateness)
            incumbent.bound_first(least, certify)
            certify_lateness = certify if least == lateness else None
        if (tree := self._for_cost) is not None and tree.value > -math.inf:
            least = min(tree.value, cost)
            certify = partial(tree.certificate, least, self._most_lateness)
            incumbent.bound_second(least, tree.objective.cap, certify)
            if least == cost and (not lateness or certify_lateness):
                proof: Certificate = (
                    LeastLateness(certify_lateness(), certify()) if certify_lateness else certify()
                )
                incumbent.prove(proof, METHOD)

    def learn(self, incumbent: PlanIncumbent, work: float) -> None:
        if (best := incumbent.best) is None or work < time_sharing.BEFORE_PRICING_LINES:
            return
        if best is not self._plan:
            self._go_on_from(best)
        is_promising = self._is_small or best.aims[0] > 0
        self.share = (
            0 if self._is_spent else time_sharing.pricing_share(len(self.scaled.lines), is_promising, work)
        )
        self.is_near_a_proof = (
            self._can_prove and not self._is_spent and work > time_sharing.BEFORE_PRICING_LEADS
        )

    def _go_on_from(self, best: FoundPlan) -> None:
        self._plan = best
        # Much less lateness means much tighter deadlines, and none at all means stronger rules for twins.
        is_first_or_far_better = best.aims[0] < self._most_lateness / 3
        if is_first_or_far_better:
            self._most_lateness = best.aims[0]
            self._pricers = self._for_lateness = self._for_cost = None
            self._is_spent = False
            self.steps = self._both_aims()
        self._take_up(best)
        if self._is_spent and self._for_cost is None and self._for_lateness and self._for_lateness.is_closed:
            self._is_spent = False
            self.steps = self._second_aim()

    def _take_up(self, plan: FoundPlan) -> None:
        """Its values become the targets, and its lines become columns."""
        if self._pricers is None:
            return
        for pricer, line, jobs in zip(self._pricers.by_line, self.scaled.lines, plan.sequences, strict=True):
            column = pricer.column_of(self._free_jobs.searchsorted(jobs[len(line.frozen) :]))
            assert column is not None
            pricer.keep(column)
        for tree, value in zip((self._for_lateness, self._for_cost), plan.aims, strict=True):
            if tree is not None:
                tree.set_target(value - 1)

    def _both_aims(self) -> Steps:
        from patchtour.algorithms.scheduling.column_generation.node_bounds import Pricers
        from patchtour.algorithms.scheduling.column_generation.relaxed_lines import fit_a_table, relaxed_lines

        lines = relaxed_lines(self.scaled, self._most_lateness)
        if fit_a_table(lines) and all((line.cost[:, -1] != FORBIDDEN).all() for line in lines):
            self._pricers = Pricers(lines)
            yield 30_000_000
            if self._most_lateness:
                self._for_lateness = self._new_tree(for_lateness=True)
                yield from self._searched(self._for_lateness)
        yield from self._second_aim()

    def _second_aim(self) -> Steps:
        """It waits until the best plan's lateness is proven."""
        if self._pricers is not None and (self._for_lateness is None or self._for_lateness.is_closed):
            self._for_cost = self._new_tree(for_lateness=False)
            if self._for_lateness is not None:
                self._for_cost.continue_from(self._for_lateness)
            yield from self._searched(self._for_cost)
        self._is_spent = True
        yield None

    def _searched(self, tree: "PriceTree") -> Steps:
        assert self._plan is not None
        self._take_up(self._plan)
        since_rounding = 0
        for work in tree.steps():
            since_rounding += work or 0
            is_due = since_rounding > _WORK_BETWEEN_ROUNDINGS
            if (is_due or tree.is_whole) and (rounding := tree.rounding()) is not None:
                self._found.append(plan := Choices(self._completed(rounding)))
                if is_due:
                    since_rounding = 0
                    yield from self._polished(plan.sequences)
            yield work

    def _polished(self, sequences: Sequences) -> Steps:
        """The LP knows which products suit which line, and annealing mends what the rounding has spoilt."""
        assert self._plan is not None
        annealer = self._annealer
        annealer.learn_from(self._plan.sequences, self._plan.aims[0])
        yield from annealer.anneal(sequences, _WORK_OF_POLISHING, _HEAT_OF_POLISHING)
        self._found.append(annealer.outcome.choices(len(sequences)))

    @cached_property
    def _annealer(self) -> "Annealer":
        from patchtour.algorithms.scheduling.memetic.annealing import Annealer
        from patchtour.algorithms.scheduling.memetic.neighbours import plant_of

        return Annealer(self.scaled, plant_of(self.scaled), np.random.default_rng(0))

    def _new_tree(self, *, for_lateness: bool) -> "PriceTree":
        from patchtour.algorithms.scheduling.column_generation.master import Objective
        from patchtour.algorithms.scheduling.column_generation.tree import PriceTree

        assert self._plan is not None
        assert self._pricers is not None
        lateness, cost = self._plan.aims
        value = lateness if for_lateness else cost
        objective = Objective(
            counts_cost=not for_lateness,
            counts_lateness=for_lateness or self.scaled.is_priced,
            cap=0 if for_lateness else lateness,
            unit=max(abs(value), 1) / _VALUE_IN_THE_LP,
        )
        duals = self._first_prices(self._plan, objective.counts_lateness, value) / objective.unit
        return PriceTree(self._pricers, objective, value - 1, np.append(duals, [0] * bool(objective.cap)))

    def _first_prices(self, plan: FoundPlan, counts_lateness: bool, value: int) -> Array:
        """A guess: an even share of the value, and any lateness that the job causes."""
        prices = np.full(len(self._free_jobs), value / len(self._free_jobs))
        if counts_lateness:
            prices += lateness_caused(plan.timeline)[self._free_jobs]
        return prices

    def _completed(self, rounding: list[Ints]) -> Sequences:
        from patchtour.algorithms.scheduling.insertion import insert

        scaled, free = self.scaled, self._free_jobs
        sequences = [
            np.append(line.frozen, free[jobs]) for line, jobs in zip(scaled.lines, rounding, strict=True)
        ]
        missing = np.delete(free, np.concatenate(rounding))
        insert(scaled, sequences, missing[scaled.due[missing].argsort(kind="stable")])
        return sequences
