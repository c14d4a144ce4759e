"""Sets of walks, each given by a range for its beginning and one for its stop, and what they cost at least.

A walk costs its net crossings, plus a minimum spanning tree of round trips over the gaps that it would not
cross otherwise. Only gaps inside the two ranges depend on the choice, and the rest of the graph is cut down
to their number as in Eppstein's offline spanning trees, so a bound takes time in step with their width.
Narrow branches are handled many at a time, their graphs side by side, so that each costs no call from Python.
"""

import math
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.gilmore_gomory.disjoint_sets import ArrayDisjointSets
from patchtour.algorithms.gilmore_gomory.scale import Gaps, Links, TemperatureScale
from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.runtime.clock import CHUNK, Clock, chunks
from patchtour.runtime.kernels import Table, Vector, kernel


class Branches(NamedTuple):
    ranges: Ints
    """A row for each branch: the lowest and highest point at which to begin, and those at which to stop."""
    bound: Array
    paid: Array
    """The net crossings outside the ranges, and the round trips that every walk of the branch makes."""
    links: Links
    owner: Array
    """The branch that each link belongs to."""

    @property
    def width(self) -> int:
        """The points in all ranges together."""
        return int(self.ranges[:, 1::2].sum() - self.ranges[:, ::2].sum()) + 2 * len(self.ranges)

    def only(self, wanted: Array) -> "Branches":
        if wanted.all():
            return self
        kept = wanted[self.owner]
        gap, one, other = (column[kept] for column in self.links[:3])
        used = np.zeros(self.links.groups, np.bool_)
        used[one] = used[other] = True
        group = used.cumsum(dtype=np.int32) - 1
        links = Links(gap, group[one], group[other], int(used.sum()))
        owner = (wanted.cumsum(dtype=np.int32) - 1)[self.owner[kept]]
        return Branches(self.ranges[wanted], self.bound[wanted], self.paid[wanted], links, owner)

    def beside(self, more: "Branches") -> "Branches":
        groups = self.links.groups
        return Branches(
            np.concatenate([self.ranges, more.ranges]),
            np.concatenate([self.bound, more.bound]),
            np.concatenate([self.paid, more.paid]),
            Links(
                np.concatenate([self.links.gap, more.links.gap]),
                np.concatenate([self.links.one, more.links.one + groups]),
                np.concatenate([self.links.other, more.links.other + groups]),
                groups + more.links.groups,
            ),
            np.concatenate([self.owner, more.owner + len(self.ranges)]),
        )


def root(scale: TemperatureScale, links: Links, clock: Clock) -> Branches:
    """One branch of all the walks that the scale allows; none if it allows none."""
    last, zero = len(scale.job) - 1, np.zeros(1, scale.gaps.heating.dtype)
    whole = Branches(np.array([[0, last] * 2]), zero, zero, links, np.zeros(len(links.gap), np.int32))
    spans = [(may.argmax(), last - may[::-1].argmax()) for may in (scale.may_begin, scale.may_stop)]
    return _narrowed(whole, np.reshape(spans, (1, 4)), scale, clock)


def halves(branches: Branches, scale: TemperatureScale, clock: Clock) -> tuple[Branches, Branches]:
    """Each branch with its wider range cut in two. Halves that hold no walk are left out."""
    ranges, rows = branches.ranges, np.arange(len(branches.ranges))
    side = 2 * (ranges[:, 1] - ranges[:, 0] <= ranges[:, 3] - ranges[:, 2])
    middle = (ranges[rows, side] + ranges[rows, side + 1]) // 2
    lower, upper = ranges.copy(), ranges.copy()
    lower[rows, side + 1], upper[rows, side] = middle, middle + 1
    return _narrowed(branches, lower, scale, clock), _narrowed(branches, upper, scale, clock)


def _narrowed(wide: Branches, ranges: Ints, scale: TemperatureScale, clock: Clock) -> Branches:
    never = math.inf if wide.paid.dtype.kind == "f" else FORBIDDEN
    sums, width, points = np.zeros((len(ranges), 5), wide.paid.dtype), wide.width, len(scale.job)
    sums[:, 1:4] = never
    for part in chunks(points, clock) if width > CHUNK else [slice(0, points)]:
        _price_crossings(wide.ranges, ranges, scale, part.start, part.stop, sums)
    least, settled = sums.T[3:]
    links, owner, round_trips = _reduced(wide, ranges, scale.gaps, clock)
    paid = wide.paid + round_trips
    return Branches(ranges, paid + least, paid + settled, links, owner).only(least < never / 2)


@kernel
def _price_crossings(
    wide: Table[np.int64],
    narrow: Table[np.int64],
    scale: TemperatureScale,
    low: int,
    high: int,
    sums: Table[np.int64 | np.float64],
) -> None:
    """Over the gaps inside the wide ranges: the least cost of net crossings, and that of those now settled.

    The scan goes from point `low` up to `high`. A row of `sums` holds the least cost so far for each set of
    ends that it may have passed, and then the settled cost. Nothing is subtracted, so floats stay accurate.
    """
    gaps = scale.gaps
    for branch in range(len(wide)):
        was, now = wide[branch], narrow[branch]
        neither, begun, stopped, both, settled = sums[branch]
        point, last = max(min(was[0], was[2]), low), min(max(was[1], was[3]), high - 1)
        while point <= last:
            if now[0] <= point <= now[1] and scale.may_begin[point]:
                begun, both = min(begun, neither), min(both, stopped)
            if now[2] <= point <= now[3] and scale.may_stop[point]:
                stopped, both = min(stopped, neither), min(both, begun)
            if not (was[0] <= point < was[1] or was[2] <= point < was[3]):
                point = max(point + 1, was[0], was[2])
                continue
            flow, up, down = gaps.flow[point], gaps.heating[point], gaps.cooling[point]
            level = flow * up if flow > 0 else -flow * down
            level += (up + down) * gaps.bare[point]
            rising = (flow + 1) * up if flow >= 0 else -(flow + 1) * down
            falling = (flow - 1) * up if flow > 0 else (1 - flow) * down
            neither, begun, stopped, both = neither + level, begun + rising, stopped + falling, both + level
            if not (now[0] <= point < now[1] or now[2] <= point < now[3]):
                began, ended = now[1] <= point, now[3] <= point
                settled += level if began == ended else rising if began else falling
            point += 1
        row = sums[branch]
        row[0], row[1], row[2], row[3], row[4] = neither, begun, stopped, both, settled


def _reduced(wide: Branches, ranges: Ints, gaps: Gaps, clock: Clock) -> tuple[Links, Array, Array]:
    """The links that still matter within these ranges, their owners, and what those needed anyway cost."""
    gap, one, other, groups = wide.links
    cost = np.zeros_like(wide.paid)
    if not len(gap):
        return wide.links._replace(groups=0), wide.owner, cost
    crossed, idle = np.empty((2, len(gap)), np.bool_)
    for part in chunks(len(gap), clock):
        _classify(gap[part], wide.owner[part], ranges, gaps.flow, crossed[part], idle[part])
    # An idle link that is needed even when all the others come free is in every walk's tree.
    forest = ArrayDisjointSets(groups, clock)
    forest.join(one, other, ~idle)
    needed = forest.join(one, other, idle)
    forest = ArrayDisjointSets(groups, clock)
    forest.join(one, other, crossed | needed)
    group, groups = forest.labels()
    # An idle link that cheaper idle links can replace is in no walk's tree.
    kept = forest.join(one, other, idle)
    for part in chunks(len(gap), clock):
        at = gap[part][needed[part]]
        np.add.at(cost, wide.owner[part][needed[part]], gaps.heating[at] + gaps.cooling[at])
        kept[part] |= ~idle[part] & (group.take(one[part]) != group.take(other[part]))
    return Links(gap[kept], group[one[kept]], group[other[kept]], groups), wide.owner[kept], cost


@kernel
def _classify(
    gap: Vector[np.int32],
    owner: Vector[np.int32],
    ranges: Table[np.int64],
    flow: Vector[np.int32],
    crossed: Vector[np.bool_],
    idle: Vector[np.bool_],
) -> None:
    """Mark the links with a net flow in all the walks of their branch, and those with one in none."""
    for link in range(len(gap)):
        at, branch = gap[link], owner[link]
        most = flow[at] + (ranges[branch, 0] <= at) - (ranges[branch, 3] <= at)
        least = flow[at] + (ranges[branch, 1] <= at) - (ranges[branch, 2] <= at)
        crossed[link], idle[link] = (least > 0) | (most < 0), (least == 0) & (most == 0)
