"""The exact side of solving a workload: which question to put to the dynamic program, and what follows."""

from collections.abc import Iterator

import numpy as np

from patchtour.algorithms.scheduling.dynamic_program.beam_search import BeamSearch
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.scheduling import Conflict, DynamicProgram, LeastMakespan
from patchtour.model.numbers import Array, Ints
from patchtour.model.workload import decision
from patchtour.model.workload.decision import DecisionInstance
from patchtour.model.workload.scaled import Aims, Orders, ScaledWorkload
from patchtour.runtime.clock import Clock
from patchtour.solver import time_sharing
from patchtour.solver.workloads.incumbent import EXACT, PlanIncumbent


class Prover:
    """`steps` may run on another thread. It sees the incumbent only through `exchange`, between steps."""

    def __init__(self, scaled: ScaledWorkload, clock: Clock) -> None:
        self._scaled, self._clock = scaled, clock
        self._aims: Aims | None = None
        self._searches: dict[str, tuple[BeamSearch, Aims | None]] = {}
        """For each question, its search and the aims that it was asked for."""
        self._orders: Orders = ()
        self._plans: list[list[Ints]] = []
        self._sooner: DynamicProgram | None = None
        self._proof: Certificate | None = None
        self.is_spent = False
        self.steps = self._rounds()
        """Yields the work of each step, or None where it has news that must be exchanged first."""

    @property
    def share(self) -> float:
        """Its claim on the second thread."""
        if self.is_spent:
            return 0
        unfinished = [search for search, _ in self._searches.values() if search.certificate is None]
        is_hopeful = not unfinished or any(search.is_hopeful for search in unfinished)
        return 1 if is_hopeful else time_sharing.SHARE_WITHOUT_HOPE

    def exchange(self, incumbent: PlanIncumbent) -> None:
        while self._plans:
            incumbent.offer(self._plans.pop(), EXACT)
        self._aims = incumbent.best and incumbent.best.aims
        self._orders = incumbent.best.orders if incumbent.best else ()
        if self._proof is not None:
            incumbent.prove(self._proof, EXACT)
        for question, (search, aims) in self._searches.items():
            if aims is None:
                incumbent.bound_second(search.cost_bound)
            elif question == "sooner":
                incumbent.bound_first(min(aims[0], -(-search.bound // search.instance.lines)))
            elif search.instance.cost_leads:
                incumbent.bound_second(min(search.bound, aims[1]), aims[0])
            else:
                incumbent.bound_first(min(search.bound, aims[0]))
                incumbent.bound_second(search.cost_bound, aims[0])
            if aims is not None and self._aims is not None and question != "sooner":
                same_first = aims[0] == self._aims[0]
                if same_first or not search.instance.cost_leads:
                    search.cutoff = min(
                        search.cutoff, (self._aims[1], 0) if search.instance.cost_leads else self._aims
                    )

    def _rounds(self) -> Iterator[int | None]:
        scaled = self._scaled
        while self._proof is None:
            aims, question = self._aims, self._question()
            search = self._search(question)
            if search.instance.weight.any():
                search.suggest_prices(_lateness_caused(scaled, self._orders))
            yield 30 * search.instance.cost.size + 200_000
            yield from search.round()
            self._plans += [search.plan] if search.plan else []
            self.is_spent = all(each.is_spent for each, _ in self._searches.values())
            if search.plan or search.certificate or self.is_spent or not search.is_hopeful:
                yield None
            if search.certificate is None:
                continue
            if aims is None and self._aims is None:
                self._proof = Conflict(
                    np.flatnonzero(scaled.deadline < scaled.horizon), 0, search.certificate
                )
            elif question == "sooner":
                self._sooner = search.certificate if search.plan is None else None
            elif self._answers(search, aims) and (self._sooner or not scaled.by_makespan):
                self._proof = (
                    LeastMakespan(self._sooner, search.certificate) if self._sooner else search.certificate
                )
        yield None

    def _answers(self, search: BeamSearch, asked: Aims | None) -> bool:
        """Whether a finished search was of the instance that the best plan now stands on."""
        scaled = self._scaled
        assert self._aims is not None
        if asked is None:
            return not scaled.by_makespan and not scaled.weight.any()
        return asked[0] == self._aims[0] or (not search.instance.cost_leads and self._aims[0] > 0)

    def _question(self) -> str:
        """By makespan, the second question gets a turn whenever its beam has fallen far behind."""
        if self._aims is None or not self._scaled.by_makespan or self._sooner is not None:
            return "better"
        if "sooner" not in self._searches:
            return "sooner"
        better, sooner = self._searches.get("better"), self._searches["sooner"][0]
        is_open = better is None or (better[0].certificate is None and not better[0].is_spent)
        return (
            "better"
            if is_open and (sooner.is_spent or 16 * (better[0].width if better else 64) < sooner.width)
            else "sooner"
        )

    def _search(self, question: str) -> BeamSearch:
        scaled, aims = self._scaled, self._aims
        earlier, asked = self._searches.get(question, (None, None))
        if earlier is not None and earlier.certificate is None:
            if aims is None or (asked is not None and asked[0] == aims[0]):
                return earlier
            if asked is None and not scaled.by_makespan and not scaled.weight.any():
                earlier.cutoff, self._searches[question] = (aims[1], 0), (earlier, aims)
                return earlier
        instance = _asked(scaled, question, aims)
        is_alike = (
            earlier is not None and asked is not None and earlier.instance.cost_leads == instance.cost_leads
        )
        search = BeamSearch(instance, self._clock, earlier if is_alike else None)
        self._searches[question] = search, aims
        return search


def _lateness_caused(scaled: ScaledWorkload, orders: Orders) -> Array:
    """About what each job adds to a plan's lateness: its own, and the delay to the late jobs after it."""
    finish, caused = scaled.finishes(orders)[0].astype(float), np.zeros(scaled.size)
    late = np.maximum(finish - scaled.due, 0)
    for order in orders:
        weights = scaled.weight[order] * (late[order] > 0)
        caused[order] = weights * late[order] + np.diff(finish[order], prepend=0) * (
            weights.sum() - weights.cumsum()
        )
    return caused


def _asked(scaled: ScaledWorkload, question: str, aims: Aims | None) -> DecisionInstance:
    if aims is None:
        return decision.any_plan(scaled)
    return (
        decision.shorter_than(scaled, aims[0]) if question == "sooner" else decision.better_than(scaled, aims)
    )
