"""What every search of a workload looks like to the rounds that run it."""

from collections.abc import Iterator
from typing import ClassVar

from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.solver.workloads.incumbent import EXACT, HEURISTIC, PlanIncumbent

Steps = Iterator[int | None]
"""Yields the work of each step in about nanoseconds, or None where there is news to report first."""


class Search:
    """A way of finding plans, bounds or proofs, in small steps.

    `steps` may run on another thread, so it must not touch the incumbent. Between rounds, every search first
    reports what it has found, and then every search learns what the others have.
    """

    rules: ClassVar[PlanRule]
    """It is right for workloads with these rules, and is not used for any other."""
    methods: ClassVar[tuple[str, ...]] = ("auto", HEURISTIC, EXACT)
    """The values of `method` with which it runs."""
    gives_way: ClassVar[bool] = False
    """Whether its share shrinks while another search is near a proof."""

    steps: Steps
    share: float = 0
    """Its claim on its thread. A full claim is 1."""
    joins_local_search = False
    """Whether it runs on the first thread, where it takes no time from the dynamic program."""
    is_near_a_proof = False

    def __init__(self, incumbent: PlanIncumbent) -> None:
        self.scaled, self.clock = incumbent.scaled, incumbent.clock

    @classmethod
    def suits(cls, scaled: Tabulated) -> bool:
        """Whether it is of use for a workload that has only its `rules`."""
        return True

    def turns_alone(self, incumbent: PlanIncumbent) -> Iterator[float]:
        """The work, in about seconds, of each turn that it takes before local search starts."""
        return iter(())

    def report(self, incumbent: PlanIncumbent) -> None:
        """Give the incumbent any new plans, bounds and proofs."""

    def learn(self, incumbent: PlanIncumbent, work: float) -> None:
        """Take up the best plan, and set `share`. `work` is what each thread has done so far."""
