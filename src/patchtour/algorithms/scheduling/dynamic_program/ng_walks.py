"""The Lagrangian ng-walk relaxation (Baldacci, Mingozzi and Roberti, 2012), over periods of time.

A walk may skip and repeat jobs, but at each job it remembers which of a few neighbours it has run. It earns a
price at each job. Subgradient steps move the prices until the best walks run each job about once. The table
of the best way on from each job, period and memory then bounds every partial plan.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.dynamic_program.windows import Windows
from patchtour.model.certificates.scheduling import LONGEST_LEG, MOST_PERIODS
from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints, distinct
from patchtour.model.workload.decision import DecisionInstance
from patchtour.runtime.kernels import Table, kernel, subkernel

NO_WAY = 2**58
_PRECISION = 26
"""The bits of a whole plan's value."""
_MOST_STATES = 2**24
_SLICE = 8_000_000
HEAD, PERIODS, LEG, MAP, READY = range(5)


class WalkTable(NamedTuple):
    """`rest[offset[line, job] + period, memory]` is the least that the rest of a walk adds."""

    rest: Table[np.int64]
    offset: Table[np.int64]
    memory: Table[np.int64]
    prices: Ints
    from_start: Ints
    """What the lines from each one on add."""
    step: int
    shift: int

    @classmethod
    def none(cls) -> "WalkTable":
        flat, square = np.zeros(0, dtype=np.int64), np.zeros((0, 0), dtype=np.int64)
        return cls(square, square, square, flat, flat, 0, 0)


class _WalkGraph(NamedTuple):
    first_arc: Ints
    """By line and job. A job's arcs are sorted by the last period from which they can be taken."""
    arcs: Table[np.int64]
    """Its head, periods and cost; its row of `onward`, or -1 - its one memory; its earliest arrival."""
    onward: Table[np.int16]
    """The memory after an arc, by the memory before it; -1 if the arc would repeat a job."""
    low: Table[np.int64]
    high: Ints
    closing: Table[np.int64]
    added: Ints
    """For each row of the table, the lateness of arriving there."""


class WalkRelaxation:
    """At one precision: periods of length `step`, and memories of `bits` jobs."""

    def __init__(
        self, instance: DecisionInstance, windows: Windows, step: int, bits: int, value: int, prices: Array
    ) -> None:
        """`value` is about that of a good plan. `prices` are a start, in the same unit."""
        size, live = instance.size, windows.live
        shift = max(max(abs(value), -int(instance.cost.min()) * size, 1).bit_length() - _PRECISION, -16)
        low, high = windows.earliest // step, windows.latest // step
        widths = np.maximum(high + 1 - low, 0) * live[:, :, :size].any(axis=1)
        offset, memory = (
            widths.cumsum().reshape(widths.shape) - widths - low,
            _neighbours(instance, windows, bits),
        )
        lines, tails, heads = np.nonzero(live[:, :, :size])
        periods = windows.lapse[lines, tails, heads] // step
        order = np.lexsort((periods - high[heads], tails, lines))
        lines, tails, heads, periods = lines[order], tails[order], heads[order], periods[order]
        legs = _in_unit(np.where(live, instance.cost, 0) * instance.cost_leads, shift)
        maps, onward = _memory_maps(memory)
        line, job = np.divmod(np.repeat(np.arange(widths.size), widths.ravel()), size)
        finish = np.maximum((np.arange(len(job)) - offset[line, job]) * step, windows.earliest[line, job])
        self._graph = _WalkGraph(
            (lines * (size + 1) + tails).searchsorted(np.arange(instance.lines * (size + 1) + 1)),
            np.column_stack(
                [
                    heads,
                    periods,
                    legs[lines, tails, heads],
                    maps[tails, heads],
                    windows.ready[lines, tails, heads] // step,
                ]
            ),
            onward,
            np.where(widths > 0, low, CEILING),
            high,
            np.ascontiguousarray(np.where(live[:, :, size], legs[:, :, size], NO_WAY)),
            _in_unit(instance.weight[job] * np.maximum(finish - instance.due[job], 0), shift),
        )
        self.table = WalkTable(
            np.empty((len(job), 1 << bits), dtype=np.int64),
            offset,
            memory,
            np.zeros(size, dtype=np.int64),
            np.zeros(instance.lines + 1, dtype=np.int64),
            step,
            shift,
        )
        self._passes = _passes(instance, windows, step)
        self._periods = [
            distinct(finish[line == each] // step)[::-1].copy() for each in range(instance.lines)
        ]
        self._unit = 2.0**shift
        self._centre, self._direction = prices / self._unit, np.zeros(size)
        self._best, self._rate, self._failures, self._is_current = -math.inf, 0.3, 0, False
        self.iterations = 0

    @property
    def prices(self) -> Array:
        return np.asarray(self._centre * self._unit)

    @property
    def bound(self) -> float:
        if self._best == -math.inf:
            return -math.inf
        return (
            -(-int(self._best) >> -self.table.shift)
            if self.table.shift < 0
            else int(self._best) << self.table.shift
        )

    @property
    def has_converged(self) -> bool:
        return self._rate < 0.002

    def iterate(self, target: int) -> Iterator[int]:
        """One step of the volume algorithm (Barahona and Anbil, 2000) towards this value. Yields its work."""
        prices, goal = self._centre, target / self._unit
        if self.iterations:
            gap = max(goal - self._best, 0.003 * abs(goal), 1)
            prices = (
                prices
                + self._rate * gap / max(float(self._direction @ self._direction), 1e-3) * self._direction
            )
        visits = np.zeros(len(prices), dtype=np.int64)
        yield from self._fill(prices, visits)
        value, slope = int(self.table.prices.sum() + self.table.from_start[0]), 1.0 - visits
        change = slope - self._direction
        share = (
            min(max(-float(self._direction @ change) / max(float(change @ change), 1e-9), 0.04), 0.3)
            if self.iterations
            else 1
        )
        self._is_current = value > self._best
        if self._is_current:
            self._rate *= 1.2 if slope @ self._direction >= 0 else 1
            self._centre, self._best, self._failures, self._rate = (
                prices,
                value,
                0,
                min(self._rate, 2) * bool(slope.any()),
            )
        else:
            self._failures += 1
            self._rate *= 0.6 if self._failures % 5 == 0 else 1
        self._direction += share * change
        self.iterations += 1

    def settle(self) -> Iterator[int]:
        """Leave the table as it is at the best prices."""
        if not self._is_current:
            yield from self._fill(self._centre, np.zeros(len(self._centre), dtype=np.int64))
            self._is_current = True

    def _fill(self, prices: Array, visits: Ints) -> Iterator[int]:
        table = self.table
        table.prices[:] = prices.clip(-LONGEST_LEG, LONGEST_LEG)
        for line in reversed(range(len(self._periods))):
            periods = self._periods[line]
            while len(periods):
                done, work = _fill_periods(self._graph, table, line, periods, self._passes)
                periods = periods[done:]
                yield work + 15_000
            walk = _best_walk(self._graph, table, line, visits, len(self._periods) > 1)
            table.from_start[line] = table.from_start[line + 1] + walk


def effort(instance: DecisionInstance, windows: Windows, step: int, bits: int) -> float:
    """About the work of filling the table once; `inf` if it is too large to hold or to check."""
    widths = np.maximum(windows.latest // step + 1 - windows.earliest // step, 0).astype(float)
    degrees = windows.live[:, :-1].sum(axis=2)
    states, span = float(widths.sum()) * 2**bits, float(windows.latest.max() // step) + 1
    if states > _MOST_STATES or int(degrees.sum()) << bits > 4 * _MOST_STATES:
        return math.inf
    passes = _passes(instance, windows, step)
    periods = min(span, float(widths.sum())) * instance.lines * passes
    if periods > min(MOST_PERIODS, 20_000):
        return math.inf
    return float((widths * (2 * degrees + np.minimum(degrees, 2 * bits) * 2**bits)).sum()) * passes


def _passes(instance: DecisionInstance, windows: Windows, step: int) -> int:
    """One more than the steps in a row that may take no period: the most jobs that such arcs connect."""
    instant = (windows.live & (windows.lapse < step))[:, :-1, :-1].any(axis=0)
    if not instant.any():
        return 1
    instant, component = instant | instant.T, np.arange(instance.size)
    while not np.array_equal(
        lower := np.minimum(component, np.where(instant, component, len(component)).min(axis=1)), component
    ):
        component = lower[lower]
    return int(np.bincount(component).max())


def _in_unit(values: Ints, shift: int) -> Ints:
    scaled = values >> shift if shift >= 0 else np.minimum(values, LONGEST_LEG) << -shift
    return np.asarray(np.minimum(scaled, LONGEST_LEG))


def _neighbours(instance: DecisionInstance, windows: Windows, bits: int) -> Ints:
    """For each job, the nearest others that a walk could run both before and after it."""
    size = instance.size
    near = np.where(
        instance.cost == FORBIDDEN, np.inf, instance.cost if instance.cost_leads else instance.setup
    )
    near, lapse = near[:, :size, :size].min(axis=0), windows.lapse[:, :size, :size].min(axis=0)
    earliest = windows.earliest.min(axis=0)
    can_return = np.maximum(earliest + lapse.T, earliest[:, None]) + lapse <= windows.latest
    trips = near + near.T
    return np.ascontiguousarray(np.lexsort((lapse + lapse.T, trips, ~can_return, np.eye(size)))[:, :bits])


def _memory_maps(memory: Ints) -> tuple[Ints, Array]:
    size, bits = memory.shape
    bit = np.zeros((size + 1, size + 1), dtype=np.int16)
    bit[np.arange(size)[:, None], memory] = 1 << np.arange(bits)
    remembers = (bit > 0).astype(np.float32)
    tails, heads = np.nonzero((remembers @ remembers.T > 0) | (bit > 0))
    onward = bit[heads, tails][:, None]
    for at in range(bits):
        onward = np.hstack([onward, onward | bit[heads, memory[tails, at]][:, None]])
    onward[(bit[tails, heads][:, None] & np.arange(1 << bits, dtype=np.int16)) > 0] = -1
    maps = -1 - bit.T.astype(np.int64)
    maps[tails, heads] = np.arange(len(tails))
    return maps, onward


@kernel
def _fill_periods(
    graph: _WalkGraph, table: WalkTable, line: int, periods: Ints, passes: int
) -> tuple[int, int]:
    """Fill the table for the first of these falling periods. Returns how many, and the work."""
    size, memories, work = len(table.prices), table.rest.shape[1], 0
    low, offset, arcs, rest = graph.low[line], table.offset[line], graph.arcs, table.rest
    for done in range(len(periods)):
        period = periods[done]
        for sweep in range(passes + 1 if passes > 1 else 1):
            for job in range(size):
                if low[job] > period or period > graph.high[job]:
                    continue
                own, plain, again = rest[offset[job] + period], graph.closing[line, job], sweep > 0
                for memory in range(0 if again else memories):
                    own[memory] = NO_WAY
                for arc in range(
                    graph.first_arc[line * (size + 1) + job], graph.first_arc[line * (size + 1) + job + 1]
                ):
                    head = arcs[arc, HEAD]
                    arrival = max(period + arcs[arc, PERIODS], arcs[arc, READY])
                    if arrival > graph.high[head]:
                        break
                    if (arrival == period) != again:
                        continue
                    row = offset[head] + arrival
                    leg, which = arcs[arc, LEG] + graph.added[row] - table.prices[head], arcs[arc, MAP]
                    work += 3
                    if which < 0:
                        plain = min(plain, leg + rest[row, -1 - which])
                    elif leg + rest[row, 0] < plain:  # A memory never makes the way on cheaper.
                        work += memories
                        onward, there = graph.onward[which], rest[row]
                        for memory in range(memories):
                            value = leg + there[max(onward[memory], 0)]
                            own[memory] = min(own[memory], value if onward[memory] >= 0 else NO_WAY)
                for memory in range(memories):
                    value = min(own[memory], plain)
                    own[memory] = value if value < NO_WAY // 2 else NO_WAY
                work += 10 + memories
            work += size
        if work > _SLICE:
            return done + 1, work
    return len(periods), work


@kernel
def _best_walk(graph: _WalkGraph, table: WalkTable, line: int, visits: Ints, may_idle: bool) -> int:
    """Count the jobs of a line's best walk, and return what it adds."""
    size = len(visits)
    job, period, memory, total = size, 0, 0, 0
    for steps in range(8 * size):
        best = graph.closing[line, job] if may_idle or steps else NO_WAY // 4
        chosen = arrived = remembered = -1
        for arc in range(
            graph.first_arc[line * (size + 1) + job], graph.first_arc[line * (size + 1) + job + 1]
        ):
            head, which = graph.arcs[arc, HEAD], graph.arcs[arc, MAP]
            arrival = max(period + graph.arcs[arc, PERIODS], graph.arcs[arc, READY])
            onward = -1 - which if which < 0 else graph.onward[which, memory]
            if arrival <= graph.high[head] and onward >= 0:
                row = table.offset[line, head] + arrival
                value = graph.arcs[arc, LEG] + graph.added[row] - table.prices[head] + table.rest[row, onward]
                if value < best:
                    best, chosen, arrived, remembered = value, head, arrival, onward
        total = total if steps else best
        if chosen < 0:
            break
        job, period, memory = chosen, arrived, remembered
        visits[job] += 1
    return total


@subkernel
def in_value(bound: int, shift: int) -> int:
    """A bound of the table in the unit of the costs."""
    if shift < 0:
        return -(-bound >> -shift)
    return max(min(bound, CEILING >> shift), -2 * CEILING >> shift) << shift
