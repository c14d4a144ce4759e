"""Lower bounds on the walks that a furnace can make along its scale of temperatures.

Sort all temperatures into points, with gap k between points k and k + 1. A path is a walk from some point s
to some point t. Its changeovers cross gap k upwards `flow[k] + (s <= k) - (t <= k)` times more often than
downwards, because its jobs do the rest. It also reaches every point, so where those crossings and the jobs
leave the points in separate groups, it pays for round trips that join them: a minimum spanning tree at least.
"""

from typing import NamedTuple

import numpy as np

from patchtour.checker.furnace.graphs import components, spanning_forest
from patchtour.model.numbers import FORBIDDEN, Array, Ints, Number
from patchtour.model.rates import Bands, Tariff


class Cases(NamedTuple):
    """Case i holds the walks from block `begin[i]` to block `stop[i]`, each block being `width` points."""

    width: int
    begin: Ints
    stop: Ints
    paid: Array
    """For the gaps outside those two blocks, and for the round trips that all these walks make."""
    links: Ints
    """Four rows: gaps that a round trip might cross, cheapest first; their case; the two groups they join."""

    def only(self, wanted: Array) -> "Cases":
        links = self.links[:, wanted[self.links[1]]]
        links[1] = (wanted.cumsum() - 1)[links[1]]
        links[2:] = (np.bincount(links[2:].ravel()) > 0).cumsum()[links[2:]] - 1
        return Cases(self.width, self.begin[wanted], self.stop[wanted], self.paid[wanted], links)

    def beside(self, more: "Cases") -> "Cases":
        offsets = np.array([0, len(self.paid), *[self.links[2:].max(initial=-1) + 1] * 2])
        begin, stop, paid = (np.concatenate(pair) for pair in zip(self[1:4], more[1:4], strict=True))
        return Cases(self.width, begin, stop, paid, np.hstack([self.links, more.links + offsets[:, None]]))


class Walks:
    def __init__(
        self, start: Array, end: Array, origin: Number | None, goal: Number | None, tariff: Tariff
    ) -> None:
        count = len(start)
        given = np.array([t for t in (origin, goal) if t is not None], start.dtype)
        temperatures = np.concatenate([start, end, given])
        self.source = temperatures.argsort(kind="stable")
        temperatures = temperatures[self.source]
        kind = np.minimum(self.source // count, 2)
        self._begins = np.flatnonzero(kind == (0 if origin is None else 2))
        self._stops = np.flatnonzero(kind == (1 if goal is None else 2))
        if tariff.nonnegative:
            self._begins = _outermost(self._begins, temperatures, tariff.heating, tariff.cooling)
            self._stops = _outermost(self._stops, temperatures, tariff.cooling, tariff.heating)
        point = np.empty_like(self.source)
        point[self.source] = np.arange(len(point))
        self._jobs = point[: 2 * count].reshape(2, -1)
        self._flow = self._below(self._jobs[1]) - self._below(self._jobs[0])
        self._spanned = self._below(self._jobs.min(axis=0)) > self._below(self._jobs.max(axis=0))
        low, high = temperatures[:-1], temperatures[1:]
        up, down = tariff.heating.integral(low, high), tariff.cooling.integral(low, high)
        self._price = up + down
        # Row `shift` holds each gap's cost when the ends add that to its flow; row -1 is the last.
        self._costs = np.zeros((3, 1 << len(up).bit_length()), up.dtype)
        for shift in 0, 1, -1:
            flow = self._flow + shift
            forced = ~self._spanned & (flow == 0)
            self._costs[shift, : len(up)] = np.maximum(flow, forced) * up + np.maximum(-flow, forced) * down
        self._allowed = np.zeros((2, self._costs.shape[1]), bool)
        self._allowed[0, self._begins] = self._allowed[1, self._stops] = True

    def _below(self, points: Ints) -> Ints:
        """How many of these points lie below each gap."""
        return np.bincount(points, minlength=len(self.source)).cumsum()[:-1]

    def all(self) -> Cases:
        optional = (abs(self._flow) <= 1) & self._spanned & (self._price > 0)
        gaps, zero = np.flatnonzero(optional), np.zeros(1, np.int64)
        group = components(len(gaps) + 1, *np.r_[0, optional.cumsum()][self._jobs])
        links = np.array([gaps, 0 * gaps, group[:-1], group[1:]])[:, group[:-1] != group[1:]]
        links = links[:, self._price[links[0]].argsort(kind="stable")]
        return Cases(self._costs.shape[1], zero, zero, zero.astype(self._price.dtype), links)

    def quarter(self, cases: Cases, begin_half: int, stop_half: int, target: Number) -> Cases:
        """The walks between one half of each block and one of the other, where they may beat the target."""
        width, begin, stop = cases.width // 2, 2 * cases.begin + begin_half, 2 * cases.stop + stop_half
        cases = cases._replace(width=width, begin=begin, stop=stop)
        allowed = self._allowed.reshape(2, -1, width)
        cases = cases.only(allowed[0, begin].any(axis=1) & allowed[1, stop].any(axis=1))
        _, begin, stop, paid, _ = cases
        for dropped, counts in (begin ^ 1, begin ^ 1 != stop), (stop ^ 1, begin // 2 != stop // 2):
            shift = (begin < dropped).astype(np.int64) - (stop < dropped)
            paid = paid + counts * self._block(width, dropped, shift).sum(axis=1)
        crossings = self._least_crossings(cases)
        open_ = paid + crossings < target
        cases = self._with_round_trips(cases._replace(paid=paid).only(open_))
        return cases.only(cases.paid + crossings[open_] < target)

    def _block(self, width: int, block: Ints, shift: Ints | int) -> Array:
        return np.asarray(self._costs.reshape(3, -1, width)[shift, block])

    def _least_crossings(self, cases: Cases) -> Array:
        """A lower bound for the gaps above the points of each case's two blocks."""
        width, begin, stop, least = *cases[:3], np.zeros_like(cases.paid)
        never = np.inf if least.dtype.kind == "f" else FORBIDDEN
        for side, block, shift in (0, begin, -1 * (stop < begin)), (1, stop, 1 * (begin < stop)):
            # Sums from both directions, since a difference of sums could round a small cost away.
            totals = self._block(width, block, shift + (1, -1)[side])[:, ::-1].cumsum(axis=1)[:, ::-1]
            totals[:, 1:] += self._block(width, block, shift)[:, :-1].cumsum(axis=1)
            least += totals.min(axis=1, where=self._allowed[side].reshape(-1, width)[block], initial=never)
        # Within one block, each gap takes the shift that suits it. The one above the last point has none.
        shared = self._costs.reshape(3, -1, width)[:, begin[begin == stop]]
        least[begin == stop] = shared[:, :, :-1].min(axis=0).sum(axis=1) + shared[0, :, -1]
        return least

    def _with_round_trips(self, cases: Cases) -> Cases:
        """Pay for the links that all of a case's trees hold, and keep those on which they may differ."""
        gaps, case, one, other = cases.links
        if not len(gaps):
            return cases
        size = int(cases.links[2:].max()) + 1
        may_have_begun, has_begun = _extremes(self._begins, cases.begin, cases.width)[:, case] <= gaps
        may_have_stopped, has_stopped = _extremes(self._stops, cases.stop, cases.width)[:, case] <= gaps
        least, most = (
            self._flow[gaps] + has_begun - may_have_stopped,
            self._flow[gaps] + may_have_begun - has_stopped,
        )
        crossed, idle = (least > 0) | (most < 0), (least == 0) & (most == 0)
        # An idle link that is needed even when all the others come free is needed always.
        free_first = idle.argsort(kind="stable")
        needed = np.zeros_like(idle)
        needed[free_first] = spanning_forest(size, one[free_first], other[free_first])[0] & idle[free_first]
        group = components(size, one[crossed | needed], other[crossed | needed])
        links = np.array([gaps, case, group[one], group[other]])
        # One that is spare even when none of the others comes free is spare always.
        kept = links[2] != links[3]
        kept[idle] = spanning_forest(size, *links[2:, idle])[0]
        paid = cases.paid.copy()
        np.add.at(paid, case[needed], self._price[gaps[needed]])
        return cases._replace(paid=paid, links=links[:, kept])


def _extremes(points: Ints, block: Ints, width: int) -> Ints:
    """The first of these points in each block, and the last."""
    return points[
        np.array([points.searchsorted(block * width), points.searchsorted((block + 1) * width) - 1])
    ]


def _outermost(points: Ints, temperatures: Array, downwards: Bands, upwards: Bands) -> Ints:
    """These ends, less those that a walk can move to the next lower or higher one for nothing."""
    points = points[np.r_[True, downwards.integral(temperatures[points[:-1]], temperatures[points[1:]]) > 0]]
    return points[np.r_[upwards.integral(temperatures[points[:-1]], temperatures[points[1:]]) > 0, True]]
