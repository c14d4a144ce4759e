"""`solve`: choose the cheapest route to a proof, and keep the clock."""

import math
from collections.abc import Callable, Sequence
from numbers import Integral, Real
from threading import Event
from typing import Any

from patchtour.model import InputError, Progress, Solution, Workload
from patchtour.model.changeovers import Changeovers
from patchtour.model.errors import suggestion
from patchtour.model.problem import Problem
from patchtour.model.solution import METHODS
from patchtour.runtime.clock import Clock, OutOfTime
from patchtour.runtime.threads import cores
from patchtour.solver.incumbent import OrderIncumbent
from patchtour.solver.progress import RunningSolve
from patchtour.solver.pure_problems import solve_problem


def solve(
    problem: Problem | Workload | Any,
    *,
    time_limit: float | None = 60,
    method: str = "auto",
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    from_plan: Solution | Sequence[int] | Sequence[str] | Sequence[Sequence[Any]] | None = None,
    gap: float = 0,
    stop: Event | None = None,
    preview: Callable[[Solution], object] | None = None,
) -> Solution:
    """The order of least cost with a proof, or the best order and bound that the time allows.

    A furnace is solved by Gilmore and Gomory's algorithm. A table is first searched for the structure that
    makes patching exact; failing that, it goes to the assignment bound, local search and branch-and-cut.

    Parameters
    ----------
    problem
        A problem or a workload; or a bare table, which is taken as `Changeovers`.
    time_limit
        Seconds, or None for no limit. It covers the whole solve.
    method
        "auto", or the one method to use.
    seed
        The same seed gives the same order on any number of threads, whenever the run ends before its
        limit.
    threads
        The most cores to use. None is all.
    progress
        Called with a `Progress` when the cost or bound improves, and several times a second.
    from_plan
        A solution, or a list of job indices or names, to begin from. The result is never worse. Where
        jobs go by name, those that are gone are dropped and new ones are inserted. For a workload
        it may be such a list for each line.
    gap
        Stop once the cost is proven within this share of the best, such as 0.01.
    stop
        A `threading.Event`. Once it is set, the solve returns its best so far, as at a time limit.
    preview
        Called with the best `Solution` so far, once there is an order and then a few times a second.

    Returns
    -------
    Solution
        The order, its cost, a lower bound and any certificate.

    Raises
    ------
    InputError
        If the problem or an option is not valid.
    KeyboardInterrupt
        On Ctrl-C. It carries the best order so far as `.solution`.

    Examples
    --------
    >>> solve([[0, 2, 9], [7, 0, 3], [4, 8, 0]]).cost
    9
    """
    _check_options(time_limit, method, seed, threads, progress)
    if not _at_least(gap, Real, 0) or gap >= 1:
        raise InputError(f"gap must be a share from 0 up to 1, such as 0.01 for 1%; found {gap!r}.")
    if stop is not None and not callable(getattr(stop, "is_set", None)):
        raise InputError(f"stop must be a threading.Event; found {stop!r}.")
    if preview is not None and not callable(preview):
        raise InputError(f"preview must be a function that takes a Solution; found {preview!r}.")
    clock, threads = Clock(time_limit, stop), cores() if threads is None else int(threads)
    if isinstance(problem, Workload):
        from patchtour.solver.workloads import solve_workload
        from patchtour.solver.workloads.incumbent import PlanIncumbent

        plans = PlanIncumbent(problem, clock, method, progress, float(gap))
        plans.preview = preview
        return _until_stopped(plans, lambda: solve_workload(plans, from_plan, int(seed), threads))
    orders = OrderIncumbent(
        problem if isinstance(problem, Problem) else Changeovers(problem), clock, method, progress, float(gap)
    )
    orders.preview = preview
    return _until_stopped(orders, lambda: solve_problem(orders, from_plan, method, int(seed), threads))


def _until_stopped(orders: RunningSolve, search: Callable[[], None]) -> Solution:
    try:
        search()
    except OutOfTime:
        pass
    except KeyboardInterrupt as interrupt:
        interrupt.solution = orders.solution()  # type: ignore[attr-defined]
        raise
    return orders.solution()


def _check_options(time_limit: Any, method: Any, seed: Any, threads: Any, progress: Any) -> None:
    if time_limit is not None and not _at_least(time_limit, Real, 0):
        raise InputError(f"time_limit must be a number of seconds, zero or more; found {time_limit!r}.")
    known = ("auto", *METHODS)
    if not isinstance(method, str) or method not in known:
        hint = suggestion(str(method), known)
        raise InputError(f"method must be one of {', '.join(known)}; found {method!r}.{hint}")
    if not _at_least(seed, Integral, 0):
        raise InputError(f"seed must be a whole number, zero or more; found {seed!r}.")
    if threads is not None and not _at_least(threads, Integral, 1):
        raise InputError(f"threads must be a whole number, one or more; found {threads!r}.")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function that takes a Progress; found {progress!r}.")


def _at_least(value: Any, kind: type, least: int) -> bool:
    number: Any = value if isinstance(value, kind) and not isinstance(value, bool) else math.nan
    return bool(number >= least)
