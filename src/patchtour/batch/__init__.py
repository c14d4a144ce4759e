"""Many problems at once: one after another, in local processes, or through any `Executor`."""

from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from typing import Any

from patchtour.batch.stream import as_ready
from patchtour.batch.workers import Workers
from patchtour.model import InputError, Solution


def solve_many(
    problems: Iterable[Any],
    *,
    executor: Executor | None = None,
    workers: int = 1,
    time_limit: float | None = 60,
    method: str = "auto",
    seed: int = 0,
    threads: int | None = None,
    gap: float = 0,
) -> list[Solution]:
    """Solve each problem as `solve` would.

    Parameters
    ----------
    problems
        Problems, or bare tables.
    executor
        A `concurrent.futures.Executor` to do the work, such as Dask's. It is left open.
    workers
        The number of local processes to start, in place of an executor. They share the cores.
    time_limit, method, seed, gap
        As for `solve`, for each problem.
    threads
        The most cores for each solve. On an executor it is 1 unless given.

    Returns
    -------
    list of Solution
        In the order of the problems.

    Raises
    ------
    Exception
        A problem that fails costs only itself: the rest are solved, and then the first error is
        raised. That error, like the `KeyboardInterrupt` of Ctrl-C, carries `.solutions`, with None
        for each that is missing.

    Examples
    --------
    >>> [solution.cost for solution in solve_many([[[0, 3], [8, 0]], [[0, 1], [1, 0]]])]
    [11, 2]
    """
    if isinstance(workers, bool) or not isinstance(workers, int) or workers < 1:
        raise InputError(f"workers must be a whole number from 1 up; found {workers!r}.")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures.Executor; found {executor!r}.")
    if executor is not None and workers > 1:
        raise InputError("Give an executor or a number of workers, not both.")
    problems = list(problems)
    options = {"time_limit": time_limit, "method": method, "seed": seed, "threads": threads, "gap": gap}
    outcomes: dict[int, Solution | Exception] = {}
    try:
        with ExitStack() as stack:
            if min(workers, len(problems)) > 1:
                executor = stack.enter_context(Workers(min(workers, len(problems))))
            ready = as_ready(enumerate(problems), executor, len(problems), options)
            outcomes.update(stack.enter_context(closing(ready)))
        for index in sorted(outcomes):
            if isinstance(failure := outcomes[index], Exception):
                failure.add_note(f"This is problem {index}; the others' solutions are in `.solutions`.")
                raise failure
    except (Exception, KeyboardInterrupt) as error:
        finished = map(outcomes.get, range(len(problems)))
        vars(error)["solutions"] = [each if isinstance(each, Solution) else None for each in finished]
        raise
    return [each for _, each in sorted(outcomes.items()) if isinstance(each, Solution)]
