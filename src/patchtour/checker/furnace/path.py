"""Showing that no path with a free end costs less than a target.

The walks are divided by where they begin and stop, and each case is divided again until its bound reaches the
target. A single walk that stays below it shows a cheaper path.
"""

from functools import reduce
from itertools import product

import numpy as np

from patchtour.checker.furnace.cycle import SortedAssignment
from patchtour.checker.furnace.walks import Cases, Walks
from patchtour.checker.rejected import require
from patchtour.model.numbers import Array, Number
from patchtour.model.rates import Tariff

CHEAPER = "another order costs less"

_BATCH = 1 << 16
"""Cases are bounded together while their blocks hold no more points than this."""


def require_no_cheaper(
    start: Array, end: Array, origin: Number | None, goal: Number | None, tariff: Tariff, target: Number
) -> None:
    """Raise `Rejected` if a path costs less than `target`. The origin and the goal are None where free."""
    if origin is not None and goal is not None:
        cycle = SortedAssignment(np.append(start, goal), np.append(end, origin), tariff)
        return require(cycle.optimum >= target, CHEAPER)
    if not len(start):
        return require(target <= 0, CHEAPER)
    walks = Walks(start, end, origin, goal, tariff)
    stack = [walks.all()]
    pinned: set[int] = set()
    while stack:
        cases = stack.pop()
        if cases.width > 1:
            quarters = (
                walks.quarter(cases, begin, stop, target) for begin, stop in product((0, 1), repeat=2)
            )
            parts = [part for part in quarters if len(part.paid)]
            few = 0 < sum(len(part.paid) * part.width for part in parts) <= _BATCH
            stack += [reduce(Cases.beside, parts)] if few else parts
            continue
        # Only at a negative rate can a walk beat every path, by moving before or after all its jobs.
        require(not tariff.nonnegative, CHEAPER)
        jobs = walks.source[cases.stop if goal is None else cases.begin] % len(start)
        for job in set(jobs.tolist()) - pinned:
            pinned.add(job)
            before, after = (origin, start[job].item()) if goal is None else (end[job].item(), goal)
            require_no_cheaper(np.delete(start, job), np.delete(end, job), before, after, tariff, target)
