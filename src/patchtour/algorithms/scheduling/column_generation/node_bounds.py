"""Column generation at one node of the tree.

Each round solves the LP, and prices the lines halfway between its duals and the best prices so far (Wentges,
1997). Most rounds keep only a few labels. Only a round that drops none gives a bound.
"""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.column_generation.master import Master, Mix, Objective
from patchtour.algorithms.scheduling.column_generation.pricing import LinePricer, LineWeek, labelling_space
from patchtour.algorithms.scheduling.column_generation.relaxed_lines import RelaxedLine
from patchtour.algorithms.scheduling.column_generation.walks import WalkPrices
from patchtour.model.certificates.lines import WALK_ROOM
from patchtour.model.numbers import Array, Ints

_LENIENCY, _MARGIN = 0.1, 0.2
"""As shares of what the LP may still gain: how much better a label must be to be kept in a quick round, and
how much worse than the best column a new one may be."""
_KNOWN_COLUMNS = 3
"""Times the jobs: how many columns of the pool the LP begins with."""
_FIRST_REACH = 0.1
"""Of the box, as a share of a usual price."""
_NEAR_ENOUGH = 0.4
"""A node that cannot be closed is left once its bound is within this share of its gap from the LP's value."""
_STEP = 0.5
_TINY = 1e-10
_CHEAP_WORK = 1e6
"""While exact pricing takes less work than this, every round is exact."""
_LONGEST_WITHOUT_A_BOUND = 7e8
_MOST_ROUNDS = 2_000
_MOST_WORK_TO_GROW = 2e6
_MOST_WORK_TO_GROW_FOR_LATENESS = 6e7
"""A line's memory grows while its exact pricing takes less work than this. After that, branching is cheaper.
Walks that may be late repeat far more jobs, and branching does little against that."""


class LineBound(NamedTuple):
    """Whole-numbered prices, and what exact pricing found at them."""

    cost_rate: int
    lateness_rate: int
    prices: Ints
    least_values: list[int]
    memories: list[Ints]
    """Both are by line."""

    @property
    def total(self) -> int:
        return sum(self.prices.tolist()) + sum(self.least_values)


class LineGroup(NamedTuple):
    """Identical lines, on which the same jobs are allowed."""

    pricer: LinePricer
    lines: list[int]
    is_allowed: Array


class UsedColumn(NamedTuple):
    group: int
    column: LineWeek
    share: float


class Pricers:
    """The lines' pricers, which all nodes and both aims share."""

    def __init__(self, lines: list[RelaxedLine]) -> None:
        kinds: dict[tuple[bytes, ...], LinePricer] = {}
        self.by_line = [kinds.get(line.key) or kinds.setdefault(line.key, LinePricer(line)) for line in lines]
        graphs = [pricer.graph for pricer in kinds.values()]
        self.size = len(lines[0].run)
        self.space = labelling_space(max(len(g.in_reach) for g in graphs), max(len(g.nodes) for g in graphs))
        self.exact_work = dict.fromkeys(kinds.values(), int(_CHEAP_WORK))

        self._most_term = WALK_ROOM // (max(_most_visits(line) for line in lines) + 2)
        self._dearest = max(map(_dearest_step, lines))
        self._latest = max(map(_latest_step, lines))

    def groups(self, allowed: Array) -> list[LineGroup]:
        found: dict[tuple[int, bytes], LineGroup] = {}
        for line, (pricer, flags) in enumerate(zip(self.by_line, allowed, strict=True)):
            found.setdefault((id(pricer), flags.tobytes()), LineGroup(pricer, [], flags)).lines.append(line)
        return list(found.values())

    def whole_prices(self, objective: Objective, duals: Array) -> tuple[WalkPrices, float]:
        """Also returns what the LP's values were multiplied by. It is as large as is safe."""
        prices, lateness_rate = duals[: self.size] * objective.unit, float(objective.counts_lateness)
        if objective.cap:
            lateness_rate = duals[-1] * objective.unit / objective.cap_unit
        largest = max(
            objective.counts_cost * self._dearest, lateness_rate * self._latest, abs(prices).max(), 1
        )
        scale = 2.0 ** math.floor(math.log2(self._most_term / largest) - 1e-9)
        whole = WalkPrices(
            cost_rate=int(objective.counts_cost * scale),
            lateness_rate=int(lateness_rate * scale),
            of_job=np.rint(prices * scale).astype(np.int64),
            is_allowed=np.ones(self.size, dtype=bool),
        )
        return whole, scale * objective.unit


def _most_visits(line: RelaxedLine) -> int:
    return line.end // int(line.run.min())


def _dearest_step(line: RelaxedLine) -> int:
    costs = abs(line.cost[line.cost < WALK_ROOM * 8])
    return int(costs.max(initial=0)) + int(abs(line.run_cost).max()) + abs(line.frozen_cost)


def _latest_step(line: RelaxedLine) -> int:
    return int(line.lateness(np.arange(len(line.run)), line.deadline).max()) + line.frozen_lateness


class NodeSolver:
    def __init__(
        self,
        pricers: Pricers,
        objective: Objective,
        allowed: Array,
        duals: Array,
        target: Callable[[], int],
        report: Callable[[LineBound], int | float],
    ) -> None:
        """A bound above `target` closes the node. `report` takes each bound, and returns what it proves."""
        self._pricers, self._objective, self._target, self._report = pricers, objective, target, report
        self.groups = pricers.groups(allowed)
        self.centre = duals
        self.used: list[UsedColumn] = []
        """The LP's latest solution."""
        self._reach = _FIRST_REACH
        self._master = self._new_master()
        self._is_closed = False
        self._has_overflowed = False
        self._work_without_a_bound = 0

    def solve(self) -> Generator[int, None, list[UsedColumn]]:
        """Yields the work of each step.

        Returns the LP's solution, or none if the node is closed or the LP fails.
        """
        near_enough = _NEAR_ENOUGH / (2 if self._objective.counts_lateness else 1)
        while True:
            yield 1_000_000
            mix = yield from self._converged(near_enough)
            if mix is None:
                return []
            used = self.used
            if self._grow_the_memory(used):
                self._master = self._new_master()
            elif near_enough > 0 and branching_choice(self.groups, used, self.centre) is None:
                # There is nothing to branch on, so solve the LP to the end.
                near_enough = 0
            else:
                return used

    def _new_master(self) -> Master:
        pricers = self._pricers
        master = Master(self._objective, pricers.size, [len(group.lines) for group in self.groups])
        prices, _ = pricers.whole_prices(self._objective, self.centre)
        count = int(_KNOWN_COLUMNS * pricers.size / len(self.groups)) + 10
        for number, (pricer, _, is_allowed) in enumerate(self.groups):
            idle = pricer.column_of(np.zeros(0, dtype=np.int64))
            assert idle is not None
            master.add(number, [idle])
            master.add(number, pricer.best_known(prices._replace(is_allowed=is_allowed), count))
        return master

    def _converged(self, near_enough: float) -> Generator[int, None, Mix | None]:
        """None means that the node is closed, or that nothing more can be done for it."""
        master, step, is_centre_exact = self._master, _STEP, False
        for _ in range(_MOST_ROUNDS):
            usual = abs(self.centre[: self._pricers.size]).mean() + 1
            mix = master.solve(self.centre, self._reach * (abs(self.centre) + usual) / 2)
            if mix is None:
                return None
            self.used = [
                UsedColumn(int(master.groups[at]), master.columns[at], float(mix.shares[at]))
                for at in np.flatnonzero(mix.shares > 1e-6).tolist()
            ]
            yield mix.work
            target, estimate = self._target() / self._objective.unit, master.estimate(self.centre)
            tolerance = max(near_enough * (target - mix.value), _TINY)
            is_stalled = mix.value - estimate <= tolerance
            is_done = is_stalled and not mix.needs_the_box
            is_overdue = self._work_without_a_bound > _LONGEST_WITHOUT_A_BOUND
            if not is_centre_exact and (is_done or is_overdue or estimate > target + _TINY):
                yield from self._price(self.centre, 0, is_exact=True)
                is_centre_exact = True
                is_done &= mix.value - master.estimate(self.centre) <= 2 * tolerance
            if self._is_closed:
                return None
            if is_done or self._has_overflowed:
                return mix

            trial = self.centre + step * (mix.duals - self.centre)
            is_exact = is_stalled or max(self._pricers.exact_work.values()) < _CHEAP_WORK
            slack = max(mix.value - master.estimate(self.centre), tolerance) / len(self._pricers.by_line)
            added = yield from self._price(trial, slack, is_exact=is_exact)
            if self._is_closed:
                return None
            # With no new column, price at the LP's own duals next.
            step = _STEP if added else 1
            # Widen the box where it holds the prices back, and narrow it after a worse trial.
            if master.estimate(trial) >= master.estimate(self.centre) - _TINY / 100:
                self.centre, is_centre_exact = trial, is_exact
                self._reach *= 1.3 if mix.needs_the_box else 1
            else:
                self._reach *= 0.95
            if is_stalled and mix.needs_the_box:
                self._reach *= 2
        return None

    def _price(self, duals: Array, slack: float, *, is_exact: bool) -> Generator[int, None, int]:
        """Add the columns that are within a margin of the best known ones. Returns how many were new."""
        pricers, master = self._pricers, self._master
        prices, scale = pricers.whole_prices(self._objective, duals)
        thresholds = (master.least_values(duals) + _MARGIN * slack + 1e-7) * scale
        least_values: list[int | None] = [None] * len(pricers.by_line)
        leniency = 0 if is_exact else int(_LENIENCY * slack * scale)
        added = 0
        for number, (pricer, lines, is_allowed) in enumerate(self.groups):
            threshold = int(min(thresholds[number] + pricers.size, 3 * WALK_ROOM))
            terms = prices._replace(is_allowed=is_allowed)
            found = yield from pricer.price(pricers.space, terms, threshold, leniency)
            added += master.add(number, found.columns)
            for column in found.columns:
                pricer.keep(column)
            for line in lines:
                least_values[line] = found.least_value
            self._work_without_a_bound = 0 if is_exact else self._work_without_a_bound + found.work
            if is_exact:
                pricers.exact_work[pricer] = found.work
                self._has_overflowed |= found.least_value is None
        known = [value for value in least_values if value is not None]
        if len(known) == len(least_values):
            memories = [pricer.memory for pricer in pricers.by_line]
            bound = LineBound(prices.cost_rate, prices.lateness_rate, prices.of_job, known, memories)
            self._is_closed |= self._report(bound) > self._target()
        return added

    def _grow_the_memory(self, used: list[UsedColumn]) -> bool:
        """Returns whether it grew. Where there is nothing to branch on, it grows whatever that costs."""
        if self._has_overflowed:
            return False
        must_grow = branching_choice(self.groups, used, self.centre) is None
        most_work = _MOST_WORK_TO_GROW_FOR_LATENESS if self._objective.counts_lateness else _MOST_WORK_TO_GROW
        has_grown = False
        for number, (pricer, _, _) in enumerate(self.groups):
            if must_grow or self._pricers.exact_work[pricer] < most_work:
                has_grown |= pricer.remember_cycles([column for group, column, _ in used if group == number])
        return has_grown


def branching_choice(groups: list[LineGroup], used: list[UsedColumn], duals: Array) -> tuple[int, int] | None:
    """A job and a group: the job that is most evenly split, with dear jobs preferred.

    If no job is split between groups, one line of a group of identical lines is told apart by a job.
    """
    size = len(groups[0].is_allowed)
    shares = np.zeros((len(groups), size))
    is_mixed = np.zeros((len(groups), size), dtype=bool)
    for group, column, share in used:
        shares[group] += share * np.bincount(column.jobs, minlength=size)
        is_mixed[group, list(column.jobs)] |= share < 1 - 1e-6
    importance = abs(duals[:size]) / (abs(duals[:size]).max() + 1e-9) + 1e-3
    score = np.minimum(shares, 1 - shares) * importance
    if np.minimum(shares, 1 - shares).max() < 1e-4:
        score = is_mixed * importance * [[len(group.lines) > 1] for group in groups]
    group, job = np.unravel_index(score.argmax(), score.shape)
    return (int(job), int(group)) if score.max() > 0 else None
