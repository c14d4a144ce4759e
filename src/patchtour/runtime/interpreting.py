"""Running kernels as plain Python, for a small problem that would otherwise wait for the compiler.

That is about a hundred times slower, and gives the same result bit for bit. The kernels that ran so are then
compiled in the background, so that the next run finds them in the cache.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FunctionType
from typing import Any

import numpy as np

from patchtour.runtime import background
from patchtour.runtime.compiling import compiling

PATIENCE = 6.0
"""The seconds of plain Python after which a process compiles after all."""

_missing: ContextVar[dict[Any, background.Job] | None] = ContextVar("missing", default=None)
_twins: dict[Any, FunctionType] = {}
_one_at_a_time = threading.RLock()


@contextmanager
def instead_of_compiling(is_small: bool) -> Iterator[None]:
    """Within this, a kernel that is not in the cache runs uncompiled, if the problem is small."""
    if not is_small or _missing.get() is not None or not background.is_allowed():
        yield
        return
    missing: dict[Any, background.Job] = {}
    token = _missing.set(missing)
    try:
        yield
    finally:
        _missing.reset(token)
    background.start(list(missing.values()))


def missing_kernels() -> dict[Any, background.Job] | None:
    """The kernels that are running uncompiled, each with the job of compiling it. None if none may."""
    return _missing.get() if compiling.interpreted < PATIENCE else None


def interpreted(dispatcher: Any) -> Callable[..., Any]:
    def call(*args: Any) -> Any:
        # Compiled code wraps integers and divides by zero without a word.
        with _one_at_a_time, compiling.timed_interpreting(), np.errstate(all="ignore"):
            return _as_python(_twin(dispatcher)(*args))

    return call


def _as_python(result: Any) -> Any:
    """Compiled code returns Python's own numbers, which never overflow."""
    if isinstance(result, tuple):
        return tuple(map(_as_python, result))
    return result.item() if isinstance(result, np.generic) else result


def _twin(dispatcher: Any) -> FunctionType:
    """The kernel's Python function, made to call the Python functions of other kernels."""
    if dispatcher not in _twins:
        function, scope = dispatcher.py_func, dict(dispatcher.py_func.__globals__)
        for name in function.__code__.co_names:
            if hasattr(scope.get(name), "py_func"):
                scope[name] = _twin(scope[name])
        _twins[dispatcher] = FunctionType(function.__code__, scope, None, function.__defaults__)
    return _twins[dispatcher]
