"""One piece of planning, from what was read to a `Plan`."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event
from typing import TYPE_CHECKING, Any

import numpy as np

from patchtour.io.reader import finished
from patchtour.model import InputError, Problem, Progress, Solution, Status, Workload
from patchtour.model.problem import job_names
from patchtour.report.plans import Plan, plan_of
from patchtour.report.plans.notes import Explanation, GivenPlan, PlanNotes
from patchtour.report.wording import abridged, counted

if TYPE_CHECKING:
    from patchtour.io.earlier_plans import EarlierPlan
    from patchtour.io.week.data import Week

_SHARE_OF_THE_SEARCH = 0.6
"""Of the time limit, where an explanation must fit in the rest."""


@dataclass(frozen=True)
class SearchOptions:
    """The arguments of `solve`, and whether to explain what it finds."""

    time_limit: float = 60
    method: str = "auto"
    seed: int = 0
    threads: int | None = None
    gap: float = 0
    explains: bool = False


class Task:
    """A problem, and perhaps an earlier plan for it. `notices` say how the two were matched."""

    def __init__(
        self,
        stated: "Problem | Workload | Week",
        earlier: "EarlierPlan | None" = None,
        freeze_until: str | None = None,
    ) -> None:
        if earlier is not None and not isinstance(stated, Problem | Workload):
            from patchtour.planning import freezing

            stated = freezing.following(stated, earlier)
            stated = stated if freeze_until is None else freezing.frozen_until(stated, earlier, freeze_until)
        elif freeze_until is not None:
            raise InputError(
                "--freeze-until needs a list of orders, and an earlier plan for them in --from-plan."
            )
        self.problem = finished(stated)
        self.notices = [*self.problem.notices, *(earlier.notices if earlier else ())]
        self._earlier = earlier
        self._listed = [] if earlier is None else earlier.jobs(self._names)
        self._kept = len(set(self._listed).intersection(self._names)) if earlier else 0
        self._given: tuple[GivenPlan, list[Any]] | None = None

    @property
    def _names(self) -> list[str]:
        return job_names(self.problem, np.arange(len(self.problem)))

    def as_it_stands(self) -> Plan:
        """The earlier plan, timed, with the rules that it breaks."""
        from patchtour.planning.given import Stopwatch, as_solution

        began = time.perf_counter()
        assert self._earlier is not None
        if not isinstance(self.problem, Workload):
            raise InputError("--as-is is for `patchtour schedule`.")
        if not self._kept:
            raise InputError(f"{self._earlier.where} has none of these orders.")
        timed = Stopwatch(self.problem).time_earlier(self._earlier)
        if timed.unknown:
            self.notices.append(
                f"{self._earlier.where}: these are no orders, and were left out: "
                f"{abridged(timed.unknown, 8)}."
            )
        solution = as_solution(self.problem, timed, time.perf_counter() - began)
        return plan_of(self.problem, solution, PlanNotes(broken=timed.broken, timeline=timed.timeline))

    def starting_plan(self) -> Any:
        """The earlier plan as `solve` takes it, with any new jobs put in."""
        if (earlier := self._earlier) is None:
            return None
        if not self._kept:
            self.notices += (
                [f"{earlier.where} has none of these jobs, so the search starts afresh."]
                if self._listed
                else []
            )
            return None
        if added := len(self.problem) - self._kept:
            self.notices.append(f"{earlier.where}: {counted(self._kept, 'job')} kept and {added:,} new.")
        from patchtour.planning import starts

        start, given, sequences = starts.completed(self.problem, earlier, self._listed)
        self._given = given._replace(added=added), sequences
        return start

    def solve(
        self,
        search: SearchOptions,
        start: Any = None,
        progress: Callable[[Progress], object] | None = None,
        stop: Event | None = None,
    ) -> Plan:
        """On Ctrl-C, the interrupt carries the best so far as `.solution`, which `plan` takes."""
        from patchtour.solver import solve

        if search.explains and not isinstance(self.problem, Workload):
            raise InputError("--explain is for `patchtour schedule`.")
        limit = search.time_limit * (_SHARE_OF_THE_SEARCH if search.explains else 1)
        options: dict[str, Any] = {
            name: getattr(search, name) for name in ("method", "seed", "threads", "gap")
        }
        solution = solve(
            self.problem, time_limit=limit, progress=progress, from_plan=start, stop=stop, **options
        )
        if solution.status in (Status.FEASIBLE, Status.UNKNOWN) and solution.seconds >= limit:
            self.notices.append("Time ran out. A longer --time-limit may give a better order, or a proof.")
        if not isinstance(self.problem, Workload) or not (
            search.explains or solution.status == Status.INFEASIBLE
        ):
            return self.plan(solution)
        from patchtour.planning.explaining import explained
        from patchtour.planning.trials import Trials

        trials = Trials(max(search.time_limit - solution.seconds, 0), stop, search.threads)
        try:
            return self.plan(solution, explained(self.problem, solution, trials))
        except KeyboardInterrupt as interrupt:
            interrupt.solution = solution  # type: ignore[attr-defined]
            raise

    def plan(self, solution: Solution, explanation: Explanation | None = None) -> Plan:
        given = None
        if self._given is not None and solution.order is not None:
            from patchtour.planning.given import moved_jobs

            given, before = self._given
            after = [solution.order] if solution.schedule is None else solution.schedule.orders
            given = given._replace(
                moved=tuple(job_names(self.problem, moved_jobs(before, after, len(self.problem))))
            )
        return plan_of(self.problem, solution, PlanNotes(given, explanation))
