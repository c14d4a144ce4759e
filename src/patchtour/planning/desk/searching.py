"""A search on a thread of its own, which can be watched and stopped; and the limit on searches at once."""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator
from typing import Any

from patchtour.model import InputError, Problem, Solution, Status, Workload
from patchtour.planning.desk.inputs import refuse_too_many_orders
from patchtour.planning.desk.revisions import Arrangement, from_layout
from patchtour.planning.explaining import explained
from patchtour.planning.tasks import SearchOptions, Task
from patchtour.planning.trials import Trials
from patchtour.report.plans import Plan
from patchtour.report.plans.notes import Explanation
from patchtour.solver import solve

MOST_SEARCHES = 2
LONGEST_SEARCH = 600
_LONGEST_EXPLANATION = 5


class Busy(InputError):
    """As many searches as are allowed are running."""


class SearchSlots:
    def __init__(self) -> None:
        self._free = threading.BoundedSemaphore(MOST_SEARCHES)

    @contextlib.contextmanager
    def one(self) -> Iterator[None]:
        if not self._free.acquire(blocking=False):
            raise Busy(f"{MOST_SEARCHES} searches are running already. Try again when one has ended.")
        try:
            yield
        finally:
            self._free.release()


def planned_at_once(layout: dict[str, Any], time_limit: float, *, explains: bool) -> Plan:
    """For a caller who has a week in the standard layout, and waits for its plan."""
    if layout.get("layout") != "standard":
        raise InputError('The week must be in the standard layout, which begins with "layout": "standard".')
    problem = from_layout(layout)
    refuse_too_many_orders(problem)
    task = Task(problem)
    return task.solve(SearchOptions(time_limit, explains=explains and isinstance(problem, Workload)))


class LiveSearch:
    """It first plans, unless it is given a solution, and then explains any lateness."""

    def __init__(self, problem: Problem | Workload, time_limit: float) -> None:
        self.problem, self.time_limit = problem, time_limit
        self.best: Solution | None = None
        """The best so far."""
        self.is_explaining = False
        self.failure = ""
        self._stop = threading.Event()
        self._thread: threading.Thread | None = None

    def begin(self, slots: SearchSlots, *steps: Callable[[], None]) -> None:
        held = contextlib.ExitStack()
        held.enter_context(slots.one())

        def run() -> None:
            with held:
                for step in steps:
                    try:
                        step()
                    except Exception as error:  # Whatever it is, the later steps must still keep the work.
                        logging.getLogger("patchtour").error(
                            "The search failed.", exc_info=not isinstance(error, InputError)
                        )
                        self.failure = f"The search failed: {str(error) or type(error).__name__}"

        self._thread = threading.Thread(target=run, name="patchtour-board", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Returns once the search has ended, and its best plan has been kept."""
        self._stop.set()
        if self._thread is not None:
            self._thread.join()

    def plan(self, arrangement: Arrangement | None) -> None:
        start = Task(self.problem, arrangement and arrangement.as_earlier_plan()).starting_plan()
        self.best = solve(
            self.problem, time_limit=self.time_limit, from_plan=start, stop=self._stop, preview=self._see
        )

    def _see(self, solution: Solution) -> None:
        self.best = solution

    def explanation(self) -> Explanation | None:
        """None if there is nothing to explain, or if the search was stopped before."""
        solution = self.best
        if solution is None or not isinstance(self.problem, Workload) or self._stop.is_set() or self.failure:
            return None
        if solution.status != Status.INFEASIBLE and not (solution.schedule and solution.schedule.lateness):
            return None
        self.is_explaining = True
        return explained(
            self.problem, solution, Trials(min(self.time_limit, _LONGEST_EXPLANATION), self._stop)
        )
