"""Solutions as they become ready."""

from collections.abc import Generator, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from patchtour.batch.workers import Workers
from patchtour.model import Solution

Key = TypeVar("Key")
_Task = Future[Solution | Exception]
_MOMENT = 0.1


class ClusterLost(ConnectionError):
    """The scheduler has gone, and with it the problems that were not finished."""


def as_ready(
    problems: Iterable[tuple[Key, Any]], executor: Executor | None, window: int, options: Mapping[str, Any]
) -> Generator[tuple[Key, Solution | Exception], None, None]:
    """Each problem's key with its solution, or with the error that it came to.

    At most `window` problems are held at a time. Closing the generator cancels those that have not begun.
    On Ctrl-C, those that were finished come first.
    """
    if executor is None:
        for key, problem in problems:
            yield key, _attempt(problem, options)
        return
    options = {**options, "threads": _threads(executor, options["threads"])}
    if isinstance(executor, Workers) and not executor.has_processes:
        options["stop"] = executor.stop
    pending: dict[_Task, Key] = {}
    done: SimpleQueue[_Task] = SimpleQueue()
    try:
        for key, problem in problems:
            try:
                _require_connection(executor)
                future = executor.submit(_attempt, problem, options)
            except Exception as error:
                yield key, error
                continue
            pending[future] = key
            future.add_done_callback(done.put)
            while len(pending) >= window or not done.empty():
                yield from _finished(pending, done, executor)
        while pending:
            yield from _finished(pending, done, executor)
    except KeyboardInterrupt:
        for future in [future for future in pending if future.done()]:
            yield pending.pop(future), _outcome(future)
        raise
    finally:
        for future in pending:
            future.cancel()


def _finished(
    pending: dict[_Task, Key], done: SimpleQueue[_Task], executor: Executor
) -> Iterator[tuple[Key, Solution | Exception]]:
    """What ends within a moment. Windows does not deliver Ctrl-C to a wait that has no timeout."""
    try:
        task = done.get(timeout=_MOMENT)
    except Empty:
        try:
            _require_connection(executor)
        except ClusterLost as error:
            for task in list(pending):
                yield pending.pop(task), _outcome(task) if task.done() else error
    else:
        if task in pending:
            yield pending.pop(task), _outcome(task)


def _require_connection(executor: Executor) -> None:
    """Dask never settles the futures that it was fetching, or was given, once its scheduler has gone."""
    if getattr(getattr(executor, "_client", None), "status", "running") in (
        "connecting",
        "closing",
        "closed",
    ):
        raise ClusterLost("The connection to the Dask scheduler was lost. What was finished is kept.")


def _threads(executor: Executor, asked: int | None) -> int:
    if isinstance(executor, Workers):
        return executor.threads if asked is None else min(asked, executor.threads)
    return 1 if asked is None else asked


def _attempt(problem: Any, options: Mapping[str, Any]) -> Solution | Exception:
    from patchtour.solver import solve  # A process that only hands out problems loads no solver.

    try:
        return solve(problem, **options)
    except Exception as error:
        return error


def _outcome(future: _Task) -> Solution | Exception:
    try:
        return future.result()
    except Exception as error:
        return error
