"""Compiling as the rest of the package sees it: time that no limit counts. This module loads no compiler."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

Result = TypeVar("Result")


class Compiling:
    """Numba compiles under one lock for the whole process, so a single record serves all threads."""

    def __init__(self) -> None:
        # Seconds so far, and the start of the compilation under way: one tuple, so readers need no lock.
        self._state: tuple[float, float | None] = (0.0, None)
        self.count = 0
        """Of the compilations begun."""
        self.interpreted = 0.0
        """The part of the seconds that went on running kernels uncompiled."""
        self.declared: Counter[str] = Counter()
        self.ready: Counter[str] = Counter()
        """For each method, the kernels that it has, and those that have been compiled or loaded."""
        self.method: str | None = None
        """The one that is being compiled."""

    @property
    def seconds(self) -> float:
        spent, since = self._state
        return spent if since is None else spent + time.perf_counter() - since

    @contextmanager
    def timed(self) -> Iterator[None]:
        self.count += 1
        with self._uncounted():
            yield

    @contextmanager
    def _uncounted(self) -> Iterator[None]:
        spent, since = self._state
        if since is not None:  # A kernel that another one calls.
            yield
            return
        self._state = (spent, time.perf_counter())
        try:
            yield
        finally:
            self._state = (self.seconds, None)

    @contextmanager
    def timed_interpreting(self) -> Iterator[None]:
        began = time.perf_counter()
        try:
            with self._uncounted():
                yield
        finally:
            self.interpreted += time.perf_counter() - began

    @property
    def progress(self) -> str | None:
        """How far the compilation under way has got."""
        if (method := self.method) is None:
            return None
        return (
            f"{method}, part {min(self.ready[method] + 1, self.declared[method])} of {self.declared[method]}"
        )


compiling = Compiling()


def sheltered(function: Callable[..., Result], /, *args: Any, **keywords: Any) -> Result:
    """Call `function` where Ctrl-C cannot reach it. The caller is interrupted at once, and the call goes on.

    Inside the compiler, a KeyboardInterrupt would wait for LLVM, vanish in one of its callbacks, or leave
    Numba half loaded. Only the main thread receives one.
    """
    if threading.current_thread() is not threading.main_thread():
        return function(*args, **keywords)
    outcome: Future[Result] = Future()

    def call() -> None:
        try:
            outcome.set_result(function(*args, **keywords))
        except BaseException as error:
            outcome.set_exception(error)

    # Not a daemon: a process that exits under a running LLVM crashes.
    threading.Thread(target=call, name="patchtour-compiler").start()
    while not outcome.done():
        wait([outcome], timeout=0.1)  # A wait without a timeout can miss the signal.
    return outcome.result()
