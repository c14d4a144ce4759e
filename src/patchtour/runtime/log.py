"""The log of which methods ran, for how long, and what each found. It is silent unless a handler is added."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from patchtour.runtime.kernels.compile_time import compiling

logger = logging.getLogger("patchtour")
logger.addHandler(logging.NullHandler())


class LoggedStep:
    """One method's part in a solve. Its time adds up over its turns, and leaves out compiling."""

    def __init__(self, name: str, finding: Callable[[], str]) -> None:
        self._name, self._finding = name, finding
        self._seconds: float | None = None

    @contextmanager
    def turn(self) -> Iterator[None]:
        began = time.perf_counter() - compiling.seconds
        try:
            yield
        finally:
            self._seconds = (self._seconds or 0) + max(time.perf_counter() - compiling.seconds - began, 0)

    def log(self) -> None:
        """Write its line, if it has had a turn."""
        if self._seconds is not None and logger.isEnabledFor(logging.INFO):
            logger.info("%s: %.3f s, %s", self._name, self._seconds, self._finding())


@contextmanager
def logged(name: str, finding: Callable[[], str]) -> Iterator[None]:
    """Log a method that runs in one turn, even if the time limit or Ctrl-C ends it."""
    step = LoggedStep(name, finding)
    try:
        with step.turn():
            yield
    finally:
        step.log()


class Forwarder(logging.Handler):
    """Hands the text of each record to a function."""

    def __init__(self, tell: Callable[[str], object]) -> None:
        super().__init__()
        self._tell = tell

    def emit(self, record: logging.LogRecord) -> None:
        self._tell(record.getMessage())


@contextmanager
def forwarded(tell: Callable[[str], object]) -> Iterator[None]:
    """Switch the log on, and hand each line to a function."""
    handler, level = Forwarder(tell), logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
