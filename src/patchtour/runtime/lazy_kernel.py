"""Loops that are compiled only once there is enough work to repay loading the compiler."""

from collections.abc import Callable, Iterator
from typing import Any, Generic, ParamSpec, TypeVar

from patchtour.runtime.clock import GRACE, Clock

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

INTERPRETED = 20_000
"""Python runs a loop over this many entries in a fraction of the time that Numba takes to import."""
CHUNK = 1 << 16
"""The entries between two looks at the clock: few enough for NumPy's temporaries to stay in the cache."""


class LazyKernel(Generic[Arguments, Result]):
    """A kernel that calls no other, and whose first argument is an array about as long as its work."""

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self._function, self._entries = function, 0
        self._compiled: Callable[Arguments, Result] | None = None

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        work: Any = args[0]
        return self.over(len(work))(*args, **kwargs)

    def over(self, entries: int) -> Callable[Arguments, Result]:
        """The function to call for this much more work."""
        if self._compiled is None:
            self._entries += entries
            if self._entries <= INTERPRETED:
                return self._function
            from patchtour.runtime.kernel import kernel

            self._compiled = kernel(self._function)
        return self._compiled


def chunks(count: int, clock: Clock) -> Iterator[slice]:
    """Slices of `count` entries. Before each, the time limit and Ctrl-C get their chance."""
    for low in range(0, count, CHUNK):
        clock.check(GRACE)
        yield slice(low, min(low + CHUNK, count))
