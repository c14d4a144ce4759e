"""Where on the scale the cheapest walk begins and stops, by branch and bound over ranges of both."""

from collections.abc import Iterator
from typing import NamedTuple

from patchtour.algorithms.gilmore_gomory.free_end_bounds import Branches, halves, root
from patchtour.algorithms.gilmore_gomory.scale import Links, TemperatureScale
from patchtour.model.numbers import TOLERANCE, Number
from patchtour.runtime.clock import GRACE, Clock

_BATCH = 1 << 15
"""Branches are handled together up to this width in all. Beyond it, depth first prunes sooner."""


class Walk(NamedTuple):
    points: tuple[int, int]
    """Where it begins and stops."""
    jobs: tuple[int, int]
    """The jobs that start and end there, which mean nothing for an end that is given."""
    cost: Number
    bound: Number
    """No walk costs less."""


def undercut(cost: Number, size: Number) -> Number:
    """What a rival must cost less than, to beat a sum of terms of this size by more than rounding."""
    return cost if isinstance(cost, int) else cost - TOLERANCE / 8 * size


def cheapest_walks(scale: TemperatureScale, links: Links, cutoff: Number, clock: Clock) -> Iterator[Walk]:
    """The best walk below `cutoff` after each step of the search, once there is one. The last is the best."""
    stack = [root(scale, links, clock)]
    del links
    best = None
    while stack:
        clock.check(GRACE)
        branches = stack.pop()
        ranges, bound = branches.ranges, branches.bound
        is_walk = (ranges[:, 0] == ranges[:, 1]) & (ranges[:, 2] == ranges[:, 3])
        if (found := (is_walk & (bound < cutoff)).nonzero()[0]).size:
            at = found[bound[found].argmin()]
            points, cost = (int(ranges[at, 0]), int(ranges[at, 2])), bound[at].item()
            best = Walk(points, (int(scale.job[points[0]]), int(scale.job[points[1]])), cost, cost)
            cutoff = undercut(cost, abs(cost))
        if (promising := ~is_walk & (bound < cutoff)).any():
            branches = branches.only(promising)
            stack += _stacked(*halves(branches, scale, clock), diving=best is None)
        if best is not None:
            yield best._replace(bound=min([best.cost, *map(_least, stack)]))


def _stacked(lower: Branches, upper: Branches, diving: bool) -> list[Branches]:
    """The more promising half on top. The search dives to a first walk alone, as nothing prunes till then."""
    filled = [half for half in (upper, lower) if len(half.bound)]
    if len(filled) == 2 and not diving and lower.width + upper.width <= _BATCH:
        return [lower.beside(upper)]
    return sorted(filled, key=_least, reverse=True)


def _least(branches: Branches) -> Number:
    least: Number = branches.bound.min().item()
    return least
