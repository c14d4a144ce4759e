"""Sharing rows of work between threads, in batches whose results do not depend on who does which row."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Generic, TypeVar

from patchtour.runtime.threads import each

Memory = TypeVar("Memory")

_LONGEST_BATCH = 200_000_000
_WORTH_A_THREAD = 1_000_000


class WorkerPool(Generic[Memory]):
    """Does one kind of task, and sizes each batch by the work that the last one took.

    Work is a count that stands for nanoseconds. Being whole, it adds up the same however rows are shared.
    """

    def __init__(self, threads: int, equip: Callable[[], Memory], work_per_row: int) -> None:
        self._threads, self._equip, self._work_per_row = threads, equip, work_per_row
        self._memories: list[Memory] = []
        self.work = 0

    def batches(self, task: Callable[[Memory, slice], int], count: int) -> Iterator[tuple[slice, int]]:
        """Call `task`, with a thread's own memory, on all of `count` rows. Yields each batch and its work."""
        done = 0
        while done < count:
            size = min(max(_LONGEST_BATCH // self._work_per_row, 2), count - done)
            lanes = max(min(size * self._work_per_row // _WORTH_A_THREAD, self._threads, size), 1)
            self._memories += [self._equip() for _ in range(len(self._memories), lanes)]
            if lanes == 1:
                work = task(self._memories[0], slice(done, done + size))
            else:
                cuts = pairwise(done + size * lane // lanes for lane in range(lanes + 1))
                shares = zip(self._memories, (slice(*ends) for ends in cuts), strict=False)
                work = sum(each(lambda share: task(*share), shares, lanes))
            self.work, self._work_per_row = self.work + work, max(work // size, 1)
            yield slice(done, done + size), work
            done += size
