"""A few jobs whose deadlines cannot all be met: how they are found, and how they are made fewer."""

from collections.abc import Callable, Generator
from itertools import combinations, islice

import numpy as np

from patchtour.algorithms.scheduling import decision
from patchtour.algorithms.scheduling.decision import DecisionInstance
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.scheduling import MOST_SPEED, Conflict, DynamicProgram, Overload
from patchtour.model.numbers import FORBIDDEN, Ints, distinct
from patchtour.runtime.clock import Clock
from patchtour.solver.workloads.incumbent import EXACT, PlanIncumbent
from patchtour.solver.workloads.proofs import Prover
from patchtour.solver.workloads.search import Search, Steps

_MOST_RELEASES = 40
_WINDOW = 24
_WORK_FOR_A_TRIAL = 30_000_000
_MOST_WORK = 1_500_000_000
"""For making a conflict smaller, in about nanoseconds."""
_MOST_SUBSETS = 120


def at_a_glance(incumbent: PlanIncumbent) -> None:
    """Prove a plain conflict, if there is one."""
    scaled = incumbent.scaled
    if scaled.has_only(ConflictSearch.rules) and (proof := _plain_conflict(scaled, incumbent.clock)):
        incumbent.prove(proof, EXACT)


def _plain_conflict(scaled: Tabulated, clock: Clock) -> Certificate | None:
    """A precedence against a pin, a job that cannot be in time, or more runs than there is time for."""
    from patchtour.algorithms.scheduling.relaxations import soonest_finishes

    workload, pairs = scaled.workload, scaled.workload.precedences
    against_a_pin = pairs[(pairs[:, 1] == workload.first) | (pairs[:, 0] == workload.last)]
    if len(against_a_pin):
        return _conflict_among(scaled, np.sort(against_a_pin[0]), clock)
    never_in_time = np.flatnonzero(soonest_finishes(scaled) > scaled.deadline)
    if len(never_in_time):
        return _conflict_among(scaled, never_in_time[:1], clock)
    overload = _overload(scaled)
    if overload is not None and len(overload.jobs) <= _WINDOW:
        # With the changeovers, fewer jobs may be enough.
        return _conflict_among(scaled, overload.jobs, clock) or overload
    return overload


def _conflict_among(scaled: Tabulated, jobs: Ints, clock: Clock) -> Conflict | None:
    inner, _ = _result(_refuted(decision.any_plan_of(scaled, jobs), clock))
    return None if inner is None else Conflict(jobs, 1, inner)


def _overload(scaled: Tabulated) -> Overload | None:
    """The fewest jobs that do not fit between some release and the first deadline that is overloaded."""
    from patchtour.algorithms.scheduling import relaxations

    speeds = np.rint(MOST_SPEED * relaxations.speeds(scaled)).clip(1).astype(np.int64)
    hours = relaxations.JointHours(scaled, speeds.astype(float))
    work = np.where(scaled.run == FORBIDDEN, np.inf, scaled.run * speeds[:, None].astype(float)).min(axis=0)
    by_deadline = scaled.deadline.argsort(kind="stable")
    releases = distinct(scaled.release)
    found = []
    for release in releases[:: len(releases) // _MOST_RELEASES + 1].tolist():
        jobs = by_deadline[scaled.release[by_deadline] >= release]
        room = hours.by(scaled.deadline[jobs]) * (1 + 1e-11) - hours.by(release)
        if (is_over := work[jobs].cumsum() > room).any():
            last = int(is_over.argmax())
            jobs = jobs[scaled.deadline[jobs] <= scaled.deadline[jobs[last]]]
            longest_first = jobs[(-work[jobs]).argsort(kind="stable")]
            needed = work[longest_first].cumsum().searchsorted(room[last], "right") + 1
            found.append(np.sort(longest_first[:needed]))
    return Overload(min(found, key=len), speeds) if found else None


class ConflictSearch(Search):
    """While there is no plan, it tries the jobs with the first deadlines, and then runs of later ones."""

    rules = Prover.rules

    def __init__(self, incumbent: PlanIncumbent) -> None:
        super().__init__(incumbent)
        self._found: Conflict | None = None
        self.share = 0.5
        self.steps = self._trials()

    @classmethod
    def suits(cls, scaled: Tabulated) -> bool:
        return bool(scaled.size > _WINDOW and scaled.deadline.min() < scaled.horizon)

    def report(self, incumbent: PlanIncumbent) -> None:
        if self._found is not None:
            incumbent.prove(self._found, EXACT)

    def learn(self, incumbent: PlanIncumbent, work: float) -> None:
        if incumbent.best is not None:
            self.share = 0

    def _trials(self) -> Steps:
        scaled = self.scaled
        jobs = scaled.deadline.argsort(kind="stable")[: np.count_nonzero(scaled.deadline < scaled.horizon)]
        spans = [slice(count) for count in (_WINDOW // 2, _WINDOW, 2 * _WINDOW, 4 * _WINDOW)]
        spans += [slice(first, first + _WINDOW) for first in range(_WINDOW // 2, len(jobs), _WINDOW // 2)]
        for some in (np.sort(jobs[span]) for span in spans):
            if not decision.can_decide(scaled, len(some)):
                continue
            if inner := (yield from _refuted(decision.any_plan_of(scaled, some), self.clock)):
                self._found = Conflict(some, 1, inner)
                break
        self.share = 0
        yield None


def narrow(incumbent: PlanIncumbent) -> None:
    """Leave out jobs for as long as the rest still conflict. Each step replaces the incumbent's proof."""
    scaled, conflict, spent = incumbent.scaled, incumbent.certificate, 0
    assert isinstance(conflict, Conflict)

    def still_conflict(jobs: Ints, alone: int) -> bool:
        nonlocal spent, conflict
        if spent > _MOST_WORK or (alone and not len(jobs)):
            return False
        incumbent.checkpoint()
        jobs = np.sort(jobs)
        instance = decision.any_plan_of(scaled, jobs) if alone else decision.any_plan(scaled, jobs)
        inner, work = _result(_refuted(instance, incumbent.clock))
        spent += work
        if inner is not None:
            incumbent.prove(conflict := Conflict(jobs, alone, inner), EXACT)
        return inner is not None

    alone = int(conflict.alone or still_conflict(conflict.jobs, 1))
    shortest_run = scaled.run.min(axis=0)[conflict.jobs]
    everyone = conflict.jobs[np.lexsort((-shortest_run, scaled.deadline[conflict.jobs]))]
    fewest = _irreducible(everyone, lambda jobs: still_conflict(jobs, alone))
    if not alone or len(everyone) > _WINDOW // 2:
        return
    # No job can go from that set, but another set may be smaller.
    for count in range(1, len(fewest)):
        for some in islice(combinations(everyone.tolist(), count), _MOST_SUBSETS):
            if still_conflict(np.array(some), 1):
                return


def _irreducible(jobs: Ints, conflict: Callable[[Ints], bool]) -> Ints:
    """Drop ever shorter runs of the jobs, from the last ones on."""
    size = max(len(jobs) // 2, 1)
    while size:
        for end in range(len(jobs), 0, -size):
            if conflict(fewer := np.append(jobs[: max(end - size, 0)], jobs[end:])):
                jobs = fewer
        size //= 2
    return jobs


def _refuted(instance: DecisionInstance, clock: Clock) -> Generator[int, None, DynamicProgram | None]:
    """The proof that the instance has no plan, if a little work finds one."""
    from patchtour.algorithms.scheduling.dynamic_program.beam_search import BeamSearch

    search, spent = BeamSearch(instance, clock), 1_500_000
    yield spent
    while spent < _WORK_FOR_A_TRIAL and search.plan is None and search.certificate is None:
        for work in search.round():
            spent += work
            yield work
    return search.certificate if search.plan is None else None


def _result(steps: Generator[int, None, DynamicProgram | None]) -> tuple[DynamicProgram | None, int]:
    """What the steps return, and their work."""
    work = 0
    try:
        while True:
            work += next(steps)
    except StopIteration as end:
        return end.value, work
