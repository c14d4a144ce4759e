"""A furnace's temperatures as points on a scale, and how often a walk must cross the gaps between them.

Jobs carry the furnace along the scale for nothing, and changeovers must bring it back. So a walk that sets
out from point s and stops at point t crosses gap k upwards `flow[k] + (s <= k) - (t <= k)` times more often
than downwards. It need not cross a gap where that is zero, unless to reach jobs on the other side.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.gilmore_gomory.disjoint_sets import ArrayDisjointSets
from patchtour.algorithms.gilmore_gomory.sorting import ranking
from patchtour.model.numbers import Array, Number
from patchtour.model.rates import Bands, Tariff
from patchtour.runtime.clock import Clock, chunks
from patchtour.runtime.kernels import Vector, kernel


class Gaps(NamedTuple):
    """Gap k lies between points k and k + 1."""

    flow: Vector[np.int32]
    heating: Vector[np.int64 | np.float64]
    cooling: Vector[np.int64 | np.float64]
    bare: Vector[np.bool_]
    """Whether no job spans the gap, so that every walk must cross it."""


class Links(NamedTuple):
    """Gaps that a walk might cross there and back, cheapest first, and the groups of points each joins."""

    gap: Array
    one: Array
    other: Array
    groups: int


class TemperatureScale(NamedTuple):
    job: Vector[np.int32]
    """The job that starts or ends at each point."""
    may_begin: Vector[np.bool_]
    may_stop: Vector[np.bool_]
    gaps: Gaps


def scale_of(
    start: Array, end: Array, origin: Number | None, goal: Number | None, tariff: Tariff, clock: Clock
) -> tuple[TemperatureScale, Links]:
    """One point for each start, for each end, and for the origin or the goal if either is given."""
    count = len(start)
    given = np.array([t for t in (origin, goal) if t is not None], start.dtype)
    source, temperatures = ranking(np.concatenate([start, end, given]), clock)
    low, high = temperatures[:-1], temperatures[1:]
    flow, bare, under_way = (
        np.empty(len(low), np.int32),
        np.empty(len(low), np.bool_),
        np.zeros(count, np.bool_),
    )
    net = spanning = 0
    for part in chunks(len(low), clock):
        net, spanning = _count_crossings(source[part], under_way, flow[part], bare[part], net, spanning)
    links = _links(source, count, (flow >= -1) & (flow <= 1) & ~bare, temperatures, tariff, clock)
    may_begin = source < count if origin is None else source == 2 * count
    may_stop = (source >= count) & (source < 2 * count) if goal is None else source == 2 * count
    if tariff.nonnegative:
        _keep_outermost(may_begin, temperatures, tariff.heating, tariff.cooling, clock)
        _keep_outermost(may_stop, temperatures, tariff.cooling, tariff.heating, clock)
    heating, cooling = (
        np.empty_like(low),
        low,
    )  # Each cost of cooling replaces a temperature that is done with.
    for part in chunks(len(low), clock):
        heating[part] = tariff.heating.integral(low[part], high[part])
        cooling[part] = tariff.cooling.integral(low[part], high[part])
    for part in chunks(len(source), clock):
        source[part] -= (source[part] >= count) * np.int32(count)
    return TemperatureScale(source, may_begin, may_stop, Gaps(flow, heating, cooling, bare)), links


@kernel
def _count_crossings(
    source: Vector[np.int32],
    under_way: Vector[np.bool_],
    flow: Vector[np.int32],
    bare: Vector[np.bool_],
    net: int,
    spanning: int,
) -> tuple[int, int]:
    """`net` is the ends less the starts passed so far, and `spanning` the jobs with one of the two passed."""
    count = len(under_way)
    for gap in range(len(source)):
        if source[gap] < 2 * count:
            ends = 1 if source[gap] >= count else 0
            job = source[gap] - count * ends
            net += 2 * ends - 1
            spanning += -1 if under_way[job] else 1
            under_way[job] = True
        flow[gap], bare[gap] = net, spanning == 0
    return net, spanning


def _links(source: Array, count: int, optional: Array, points: Array, tariff: Tariff, clock: Clock) -> Links:
    """Group the points that every walk connects, by a job or by a gap that it must cross or can for free."""
    for part in chunks(len(optional), clock):
        at = np.flatnonzero(optional[part]) + part.start
        optional[at] = tariff.round_trip(points[at], points[at + 1]) > 0
    gap = np.flatnonzero(optional).astype(np.int32)
    group, groups = _groups(source, count, gap, clock)
    useful = np.flatnonzero(group[:-1] != group[1:]).astype(np.int32)
    prices = np.empty(len(useful), points.dtype)
    for part in chunks(len(useful), clock):
        at = gap[useful[part]]
        prices[part] = tariff.round_trip(points[at], points[at + 1])
    by_price = ranking(prices, clock).origin
    del prices
    links = Links(np.empty_like(useful), np.empty_like(useful), np.empty_like(useful), groups)
    for part in chunks(len(useful), clock):
        at = useful[by_price[part]]
        links.gap[part], links.one[part], links.other[part] = gap[at], group[at], group[at + 1]
    return links


def _groups(source: Array, count: int, cuts: Array, clock: Clock) -> tuple[Array, int]:
    """Cut the scale at these gaps, and group the stretches that jobs connect."""
    lengths = np.diff(cuts, prepend=np.int32(-1), append=np.int32(len(source) - 1))
    stretch = np.arange(len(cuts) + 1, dtype=np.int32).repeat(lengths)
    stretch_of = np.empty_like(stretch)
    for part in chunks(len(source), clock):
        stretch_of[source[part].astype(np.intp)] = stretch[part]
    forest = ArrayDisjointSets(len(cuts) + 1, clock)
    forest.join(stretch_of[:count], stretch_of[count : 2 * count])
    return forest.labels()


def _keep_outermost(allowed: Array, points: Array, downwards: Bands, upwards: Bands, clock: Clock) -> None:
    """Rule out an end that a walk can move to the next allowed point for nothing, at one rate or the other.

    All those ends would tie, and the search could not tell them apart without trying each.
    """
    for rate, ruled_out in (downwards, slice(1, None)), (upwards, slice(-1)):
        if rate.values.all():
            continue
        candidates = np.flatnonzero(allowed)
        for part in chunks(len(candidates) - 1, clock):
            costs = rate.integral(points[candidates[part]], points[candidates[1:][part]])
            allowed[candidates[ruled_out][part]] = costs > 0
