"""Gilmore and Gomory's algorithm, for a cycle. Nodes are numbered by the rank of their end temperature."""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.gilmore_gomory.disjoint_sets import ArrayDisjointSets
from patchtour.algorithms.gilmore_gomory.sorting import Ranking, ranking
from patchtour.algorithms.gilmore_gomory.subtours import lay_out, patched_tour
from patchtour.model.numbers import Array, Ints, Number
from patchtour.model.rates import Tariff
from patchtour.runtime.clock import Clock, chunks
from patchtour.runtime.threads import each

_WORTH_A_THREAD = 50_000


class FurnaceCycle(NamedTuple):
    jobs: Ints
    cost: Number
    patches: Ints


def best_cycle(
    start: Array,
    end: Array,
    origin: Number | None,
    goal: Number | None,
    tariff: Tariff,
    clock: Clock,
    threads: int,
) -> FurnaceCycle:
    """Send the k-th lowest end to the k-th lowest start, and join the subtours by the cheapest patches.

    An origin and a goal add one job after the others, which starts at the goal and ends at the origin.
    """

    def ranked(side: tuple[Array, Number | None]) -> Ranking:
        temperatures, extra = side
        return ranking(temperatures if extra is None else np.append(temperatures, extra), clock)

    threads = threads if len(start) >= _WORTH_A_THREAD else 1
    (by_start, starts), (by_end, ends) = each(ranked, [(start, goal), (end, origin)], threads)
    cost = sum(tariff.change(ends[part], starts[part]).sum().item() for part in chunks(len(ends), clock))
    subtours, count = lay_out(_successors(by_end, by_start, clock), by_end, clock)
    del by_start, by_end
    patches, extra = _cheapest_patches(subtours.label, count, starts, ends, tariff, clock)
    heats = (starts[:-1] >= ends[:-1])[patches]
    del starts, ends
    # In any other order, a patch could undo the overlap that makes its neighbour cheap.
    in_turn = np.concatenate([patches[heats][::-1], patches[~heats]])
    return FurnaceCycle(patched_tour(subtours, in_turn, clock), cost + extra, patches)


def _successors(by_end: Array, by_start: Array, clock: Clock) -> Ints:
    node, successor = np.empty_like(by_end), np.empty(len(by_end), np.int64)
    for part in chunks(len(node), clock):
        node[by_end[part].astype(np.intp)] = np.arange(part.start, part.stop, dtype=np.int32)
    for part in chunks(len(node), clock):
        successor[part] = node.take(by_start[part])
    return successor


def _cheapest_patches(
    subtour: Array, count: int, starts: Array, ends: Array, tariff: Tariff, clock: Clock
) -> tuple[Ints, Number]:
    """A minimum spanning tree of the subtours, in rising order, and its cost."""
    forest, one, other = ArrayDisjointSets(count, clock), subtour[:-1], subtour[1:]
    chosen, apart = np.empty((2, len(one)), np.bool_)
    for part in chunks(len(one), clock):
        # Most patches are free because their two changeovers overlap, and need neither a price nor a sort.
        overlap = np.maximum(starts[part], ends[part]) >= np.minimum(starts[1:][part], ends[1:][part])
        chosen[part] = forest.join(one[part], other[part], overlap)
        apart[part] = ~overlap & (one[part] != other[part])
    priced = np.flatnonzero(apart).astype(np.int32)
    prices = np.empty(len(priced), starts.dtype)
    for part in chunks(len(priced), clock):
        at = priced[part].astype(np.intp)
        low, high = np.maximum(starts[at], ends[at]), np.minimum(starts[at + 1], ends[at + 1])
        prices[part] = tariff.round_trip(low, high)
    by_price, prices = ranking(prices, clock)
    cost = 0
    for part in chunks(len(priced), clock):
        at = priced.take(by_price[part]).astype(np.intp)
        chosen[at] = taken = forest.join(one[at], other[at])
        cost += prices[part][taken].sum().item()
    return np.flatnonzero(chosen), cost
