"""The time that Numba has spent compiling in this process. No time limit counts it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class CompileTime:
    """Numba compiles one function at a time in a process, so a single record serves all threads."""

    def __init__(self) -> None:
        # The seconds so far, and the start of the compilation under way. As one tuple, they need no lock.
        self._state: tuple[float, float | None] = (0.0, None)
        self.lock = threading.RLock()

    @property
    def seconds(self) -> float:
        spent, since = self._state
        return spent if since is None else spent + time.perf_counter() - since

    @contextmanager
    def under_way(self) -> Iterator[None]:
        with self.lock:
            self._state = (self.seconds, time.perf_counter())
            try:
                yield
            finally:
                self._state = (self.seconds, None)


compiling = CompileTime()
