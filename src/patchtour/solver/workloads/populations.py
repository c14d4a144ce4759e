"""Local search as a `Search`. The timeline judges each plan that it offers, so it is right for every rule."""

from typing import TYPE_CHECKING

import numpy as np

from patchtour.model.caching import cached_property
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.model.workload.timeline import Choices, Sequences, Timeline
from patchtour.solver.workloads.incumbent import HEURISTIC, PlanIncumbent
from patchtour.solver.workloads.search import Search, Steps

if TYPE_CHECKING:
    from patchtour.algorithms.scheduling.memetic.population import PlanPopulation
    from patchtour.algorithms.scheduling.memetic.timetable import Plant


class Breeder:
    """Makes populations, which share their tables and their first plan."""

    def __init__(
        self, incumbent: PlanIncumbent, first_plans: list[Sequences], seed: int, *, begins_from_a_plan: bool
    ) -> None:
        self._incumbent, self._first_plans, self._seed = incumbent, first_plans, seed
        self._earlier = first_plans[0] if begins_from_a_plan else None

    def population(self, number: int) -> "PlanPopulation":
        from patchtour.algorithms.scheduling.memetic.population import PlanPopulation

        population = PlanPopulation(
            self._incumbent.scaled, self._plant, self._start, self._seed, number, self._earlier
        )
        if (best := self._incumbent.best) is not None:
            population.offer(best.sequences, best.aims)
        return population

    @cached_property
    def _plant(self) -> "Plant":
        from patchtour.algorithms.scheduling.memetic.neighbours import plant_of

        return plant_of(self._incumbent.scaled)

    @cached_property
    def _start(self) -> Sequences:
        best = self._incumbent.best
        return best.sequences if best else min(self._first_plans, key=self._time_past_deadlines)

    def _time_past_deadlines(self, sequences: Sequences) -> float:
        scaled = self._incumbent.scaled
        finish = Timeline(scaled, Choices(sequences)).finish
        return float(np.maximum(finish - scaled.deadline, 0).sum(dtype=float))


class PopulationSearch(Search):
    """Its population is made when it first gets a turn.

    Only the first two run on any number of threads. The others feed the spare plan alone, so that they do
    not change a run that ends in time.
    """

    rules = ~PlanRule.NONE

    def __init__(self, incumbent: PlanIncumbent, breeder: Breeder, number: int) -> None:
        super().__init__(incumbent)
        self._breeder, self._number = breeder, number
        self._population: PlanPopulation | None = None

    @cached_property
    def steps(self) -> Steps:  # type: ignore[override]
        self._population = self._breeder.population(self._number)
        return self._population.steps

    def report(self, incumbent: PlanIncumbent) -> None:
        if self._population is None:
            return
        is_spare = self._number >= 2
        held = incumbent.spare if is_spare else incumbent.best
        if (plan := self._population.plan_better_than(held and held.aims)) is not None:
            incumbent.offer(plan, HEURISTIC, is_spare=is_spare)

    def learn(self, incumbent: PlanIncumbent, work: float) -> None:
        if self._population is not None and incumbent.best is not None:
            self._population.offer(incumbent.best.sequences, incumbent.best.aims)
