"""A few jobs whose deadlines cannot all be met: how they are found, and how they are made fewer."""

from collections.abc import Callable, Generator, Iterator
from itertools import combinations

import numpy as np

from patchtour.algorithms.scheduling import relaxations
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.scheduling import Conflict, DynamicProgram, Overload
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.model.workload import decision
from patchtour.model.workload.decision import DecisionInstance
from patchtour.model.workload.scaled import ScaledWorkload
from patchtour.runtime.clock import Clock
from patchtour.solver.workloads.incumbent import EXACT, PlanIncumbent

_MOST_RELEASES = 40
_WINDOW = 24
_WORK_FOR_A_TRIAL = 30_000_000
_MOST_WORK = 1_500_000_000
"""For making a conflict smaller, in about nanoseconds."""
_MOST_SUBSETS = 120


def at_a_glance(scaled: ScaledWorkload, clock: Clock) -> Certificate | None:
    """A precedence against a pin; or, in a large workload, more runs than there is time for."""
    workload, pairs = scaled.workload, scaled.workload.precedences
    if len(against := pairs[(pairs[:, 1] == workload.first) | (pairs[:, 0] == workload.last)]):
        inner = _result(_refuted(decision.any_plan_of(scaled, np.sort(against[0])), clock))[0]
        return inner and Conflict(np.sort(against[0]), 1, inner)
    found = _overload(scaled)
    if found is not None and len(found.jobs) <= _WINDOW:  # With the changeovers, fewer may be enough.
        inner = _result(_refuted(decision.any_plan_of(scaled, found.jobs), clock))[0]
        return found if inner is None else Conflict(found.jobs, 1, inner)
    return found


def _overload(scaled: ScaledWorkload) -> Overload | None:
    """The fewest jobs that do not fit between some release and the first deadline that is overloaded."""
    if (too_long := scaled.release + scaled.run.min(axis=0) > scaled.deadline).any():
        return Overload(np.flatnonzero(too_long)[:1], np.ones(len(scaled.lines), dtype=np.int64))
    speeds = np.rint(64 * relaxations.speeds(scaled)).clip(1).astype(np.int64)
    work = np.where(scaled.run == FORBIDDEN, np.inf, scaled.run * speeds[:, None].astype(float)).min(
        axis=0
    ) * (1 - 1e-11)
    by_deadline, releases, found = scaled.deadline.argsort(kind="stable"), np.unique(scaled.release), []
    for release in releases[:: len(releases) // _MOST_RELEASES + 1].tolist():
        jobs = by_deadline[scaled.release[by_deadline] >= release]
        room = (scaled.deadline[jobs] - release) * float(speeds.sum())
        if (over := work[jobs].cumsum() > room).any():
            last = int(over.argmax())
            jobs = jobs[scaled.deadline[jobs] <= scaled.deadline[jobs[last]]]
            jobs = jobs[(-work[jobs]).argsort(kind="stable")]
            found.append(np.sort(jobs[: work[jobs].cumsum().searchsorted(room[last], "right") + 1]))
    return Overload(min(found, key=len), speeds) if found else None


class ConflictSearch:
    """While there is no plan, it tries the jobs with the first deadlines, and then runs of later ones."""

    def __init__(self, scaled: ScaledWorkload, clock: Clock) -> None:
        self._scaled, self._clock = scaled, clock
        self._found: Conflict | None = None
        self.share = 0.5 if scaled.size > _WINDOW and scaled.deadline.min() < scaled.horizon else 0
        self.steps = self._trials()

    def exchange(self, incumbent: PlanIncumbent) -> None:
        if self._found is not None:
            incumbent.prove(self._found, EXACT)
        self.share *= incumbent.best is None

    def _trials(self) -> Iterator[int | None]:
        scaled = self._scaled
        jobs = scaled.deadline.argsort(kind="stable")[: np.count_nonzero(scaled.deadline < scaled.horizon)]
        spans = [slice(count) for count in (_WINDOW // 2, _WINDOW, 2 * _WINDOW, 4 * _WINDOW)]
        spans += [slice(first, first + _WINDOW) for first in range(_WINDOW // 2, len(jobs), _WINDOW // 2)]
        for some in (np.sort(jobs[span]) for span in spans):
            if decision.can_decide(scaled, len(some)) and (
                inner := (yield from _refuted(decision.any_plan_of(scaled, some), self._clock))
            ):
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
    everyone = conflict.jobs[
        np.lexsort((-scaled.run.min(axis=0)[conflict.jobs], scaled.deadline[conflict.jobs]))
    ]
    fewest = _irreducible(everyone, lambda jobs: still_conflict(jobs, alone))
    # No job can go from that set, but another set may be smaller.
    for count in range(1, len(fewest) if alone else 0):
        for _, some in zip(range(_MOST_SUBSETS), combinations(everyone.tolist(), count), strict=False):
            if len(everyone) <= _WINDOW // 2 and still_conflict(np.array(some), 1):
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
