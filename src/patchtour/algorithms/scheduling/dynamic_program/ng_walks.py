"""The Lagrangian ng-walk relaxation (Baldacci, Mingozzi and Roberti, 2012), over periods of time.

A walk may skip and repeat jobs, but at each job it remembers which of a few neighbours it has run. It earns a
price at each job. Subgradient steps move the prices until the best walks run each job about once. The table
of the best way on from each job, period and memory then bounds every partial plan. Filling it takes time
in proportion to the arcs, times the periods, times the memories.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.decision import DecisionInstance
from patchtour.algorithms.scheduling.dynamic_program.windows import Windows
from patchtour.model.certificates.scheduling import LONGEST_LEG, MOST_PERIODS
from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints, distinct
from patchtour.runtime.kernels import Record, Table, Vector, inlined, kernel, subkernel

NO_WAY = 2**58
_PRECISION = 26
"""The bits of a whole plan's value."""
_MOST_STATES = 2**24
_SLICE = 8_000_000
_LONGEST_WALK = 8
"""Times the jobs. A walk whose steps take no period could otherwise go on for ever."""


class WalkArc(Record):
    head: int
    periods: int
    """The whole periods from finish to finish."""
    cost: int
    memories: int
    """Its row of `onward`. If the memory at its head is always the same, it is -1 less that memory."""
    earliest: int
    """The first period in which its head can finish."""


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
    arcs: Vector[WalkArc]
    onward: Table[np.int16]
    """The memory after an arc, by the memory before it; -1 if the arc would repeat a job."""
    low: Table[np.int64]
    high: Table[np.int64]
    """By line and job: the first and the last period in which it can finish."""
    closing: Table[np.int64]
    """The cost of ending the line after it."""
    added: Ints
    """For each row of the table, the lateness of arriving there."""


class WalkRelaxation:
    """At one precision: periods of length `step`, and memories of `bits` jobs."""

    def __init__(
        self, instance: DecisionInstance, windows: Windows, step: int, bits: int, value: int, prices: Array
    ) -> None:
        """`value` is about that of a good plan. `prices` are a start, in the same unit."""
        size = instance.size
        largest = max(abs(value), -int(instance.cost.min()) * size, 1)
        shift = max(largest.bit_length() - _PRECISION, -16)
        low, high = windows.earliest // step, windows.latest // step
        widths = np.maximum(high + 1 - low, 0) * windows.live[:, :, :size].any(axis=1)
        offset = widths.cumsum().reshape(widths.shape) - widths - low
        memory = _neighbours(instance, windows, bits)
        maps, onward = _memory_maps(memory)
        legs = _in_unit(np.where(windows.live, instance.cost, 0) * instance.cost_leads, shift)

        # The line, the job and the earliest finish of each row of the table.
        line, job = np.divmod(np.repeat(np.arange(widths.size), widths.ravel()), size)
        finish = np.maximum((np.arange(len(job)) - offset[line, job]) * step, windows.earliest[line, job])
        moment = np.concatenate(
            [hours.first_moment(finish[line == each]) for each, hours in enumerate(instance.hours)]
        )
        self._graph = _WalkGraph(
            *_arcs(windows, legs, maps, step),
            onward=onward,
            low=np.where(widths > 0, low, CEILING),
            high=high,
            closing=np.ascontiguousarray(np.where(windows.live[:, :, size], legs[:, :, size], NO_WAY)),
            added=_in_unit(instance.weight[job] * np.maximum(moment - instance.due[job], 0), shift),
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
        self._centre = prices / self._unit
        """The best prices so far."""
        self._direction = np.zeros(size)
        self._best = -math.inf
        self._rate = 0.3
        self._failures = 0
        self._is_current = False
        """Whether the table is that of the best prices."""
        self.iterations = 0

    @property
    def prices(self) -> Array:
        return np.asarray(self._centre * self._unit)

    @property
    def bound(self) -> float:
        if self._best == -math.inf:
            return -math.inf
        if self.table.shift < 0:
            return -(-int(self._best) >> -self.table.shift)
        return int(self._best) << self.table.shift

    @property
    def has_converged(self) -> bool:
        return self._rate < 0.002

    def iterate(self, target: int) -> Iterator[int]:
        """One step of the volume algorithm (Barahona and Anbil, 2000) towards this value. Yields its work."""
        prices, goal = self._centre, target / self._unit
        direction = self._direction
        if self.iterations:
            gap = max(goal - self._best, 0.003 * abs(goal), 1)
            prices = prices + self._rate * gap / max(float(direction @ direction), 1e-3) * direction
        visits = np.zeros(len(prices), dtype=np.int64)
        yield from self._fill(prices, visits)
        value = int(self.table.prices.sum() + self.table.from_start[0])
        slope = 1.0 - visits

        self._is_current = value > self._best
        if self._is_current:
            if slope @ direction >= 0:
                self._rate *= 1.2
            # If the walks run each job once, no prices can do better.
            self._rate = min(self._rate, 2) if slope.any() else 0
            self._centre = prices
            self._best = value
            self._failures = 0
        else:
            self._failures += 1
            if self._failures % 5 == 0:
                self._rate *= 0.6

        # The next direction is the shortest mixture of the last one and the slope, within limits.
        change = slope - direction
        shortest = -float(direction @ change) / max(float(change @ change), 1e-9)
        self._direction += (min(max(shortest, 0.04), 0.3) if self.iterations else 1) * change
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


def _arcs(windows: Windows, legs: Ints, maps: Ints, step: int) -> tuple[Ints, Vector[WalkArc]]:
    """The fields `first_arc` and `arcs` of the graph."""
    line_count, nodes, _ = windows.live.shape
    lines, tails, heads = np.nonzero(windows.live[:, :, :-1])
    arcs = WalkArc.zeros(len(heads))
    arcs["head"] = heads
    arcs["periods"] = windows.lapse[lines, tails, heads] // step
    arcs["cost"] = legs[lines, tails, heads]
    arcs["memories"] = maps[tails, heads]
    arcs["earliest"] = windows.ready[lines, tails, heads] // step
    last_period = windows.latest[lines, heads] // step - arcs["periods"]
    first_arc = (lines * nodes + tails).searchsorted(np.arange(line_count * nodes + 1))
    return first_arc, arcs.take(np.lexsort((-last_period, tails, lines)))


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
    can_return = np.maximum(earliest + lapse.T, earliest[:, None]) + lapse <= windows.latest.max(axis=0)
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
    """Fill the table for the first of these falling periods. Returns how many, and the work.

    The first sweep of a period takes the arcs that lead to later ones. Any further sweeps take those that
    stay within it.
    """
    size, work = len(table.prices), 0
    sweeps = passes + 1 if passes > 1 else 1
    for done, period in enumerate(periods):
        for sweep in range(sweeps):
            for job in range(size):
                if graph.low[line, job] <= period <= graph.high[line, job]:
                    work += _fill_row(graph, table, line, job, period, sweep > 0)
            work += size
        if work > _SLICE:
            return done + 1, work
    return len(periods), work


@inlined
def _fill_row(
    graph: _WalkGraph, table: WalkTable, line: int, job: int, period: int, within_period: bool
) -> int:
    """The best way on from one job in one period, for each memory. Returns the work."""
    rest, offset, high = table.rest, table.offset[line], graph.high[line]
    memories = rest.shape[1]
    own = rest[offset[job] + period]
    if not within_period:
        for memory in range(memories):
            own[memory] = NO_WAY
    whatever_the_memory = graph.closing[line, job]
    work = 10 + memories
    for arc in _arcs_from(graph, line, job):
        arrival = max(period + arc.periods, arc.earliest)
        if arrival > high[arc.head]:
            break
        if (arrival == period) != within_period:
            continue
        row = offset[arc.head] + arrival
        leg = arc.cost + graph.added[row] - table.prices[arc.head]
        work += 3
        if arc.memories < 0:
            whatever_the_memory = min(whatever_the_memory, leg + rest[row, -1 - arc.memories])
        elif leg + rest[row, 0] < whatever_the_memory:  # A memory never makes the way on cheaper.
            work += memories
            onward, there = graph.onward[arc.memories], rest[row]
            for memory in range(memories):
                value = leg + there[max(onward[memory], 0)]
                own[memory] = min(own[memory], value if onward[memory] >= 0 else NO_WAY)
    for memory in range(memories):
        value = min(own[memory], whatever_the_memory)
        own[memory] = value if value < NO_WAY // 2 else NO_WAY
    return int(work)


@inlined
def _arcs_from(graph: _WalkGraph, line: int, job: int) -> Vector[WalkArc]:
    node = line * graph.closing.shape[1] + job
    return graph.arcs[graph.first_arc[node] : graph.first_arc[node + 1]]


@kernel
def _best_walk(graph: _WalkGraph, table: WalkTable, line: int, visits: Ints, may_idle: bool) -> int:
    """Count the jobs of a line's best walk, and return what it adds."""
    job = len(visits)
    period = memory = total = 0
    for steps in range(_LONGEST_WALK * len(visits)):
        best = graph.closing[line, job] if may_idle or steps else NO_WAY // 4
        chosen = arrived = remembered = -1
        for arc in _arcs_from(graph, line, job):
            arrival = max(period + arc.periods, arc.earliest)
            onward = -1 - arc.memories if arc.memories < 0 else graph.onward[arc.memories, memory]
            if arrival <= graph.high[line, arc.head] and onward >= 0:
                row = table.offset[line, arc.head] + arrival
                value = arc.cost + graph.added[row] - table.prices[arc.head] + table.rest[row, onward]
                if value < best:
                    best = value
                    chosen, arrived, remembered = arc.head, arrival, onward
        if not steps:
            total = best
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
