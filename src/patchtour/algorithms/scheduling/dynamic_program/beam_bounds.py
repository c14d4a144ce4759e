"""The bounds that prune the dynamic program, each made stronger as far as a budget of work allows."""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from patchtour.algorithms.scheduling.decision import DecisionInstance
from patchtour.algorithms.scheduling.dynamic_program import ng_walks
from patchtour.algorithms.scheduling.dynamic_program.group_paths import (
    assignment_prices,
    group_paths,
    table_size,
)
from patchtour.algorithms.scheduling.dynamic_program.ng_walks import WalkRelaxation, WalkTable
from patchtour.algorithms.scheduling.dynamic_program.windows import Windows
from patchtour.model.certificates.scheduling import DEAREST_CUT, MOST_CUTS, MOST_MEMORY
from patchtour.model.numbers import CEILING, FORBIDDEN, Array, Ints, distinct
from patchtour.runtime.clock import Clock

if TYPE_CHECKING:
    from patchtour.algorithms.scheduling.dynamic_program.precedence_cuts import SequenceProgram

_MOST_PATH_ENTRIES = 2**24
_ITERATIONS = 150
"""A relaxation is made as precise as allows about so many subgradient steps in its share of the work."""
_LEAST_FOR_A_WALK = 6_000_000
"""With a smaller budget, a wider pass is cheaper than any better bound."""
_LEAST_FOR_CUTS = 25_000_000
_SCALE = 1024
_WORTH_IT = 0.04
"""A finer relaxation must close this share of the gap, or none finer is tried."""


class BeamBounds:
    """`cost`, `paths` and `walks` are for the costs times `scale`, a power of two."""

    def __init__(
        self, instance: DecisionInstance, windows: Windows, clock: Clock, earlier: "BeamBounds | None"
    ) -> None:
        self._instance, self._windows, self._clock = instance, windows, clock
        self._products = len(distinct(instance.product))
        self.has_twins = 3 * self._products <= 2 * instance.size
        self._may_cut = instance.lines == 1 and not self.has_twins and instance.largest_scale >= 16
        self.scale = min(1 << instance.largest_scale.bit_length() - 1, _SCALE) if self._may_cut else 1
        self._discounted = instance.finer(self.scale)
        self.cost = self._discounted.cost
        self._assignment: Ints | None = None
        self._program: tuple[SequenceProgram, Iterator[int]] | None = None
        self.cut_jobs: Sequence[Array] = [np.zeros((0, instance.size), dtype=bool)] * 3
        """The earlier jobs of each cut, the later ones of each, and the set of each."""
        self.cut_sets = np.zeros((0, instance.size), dtype=bool)
        self.cut_ends = np.zeros((0, 2), dtype=np.int64)
        self.cut_prices = np.zeros(0, dtype=np.int64)
        self._groups = 1
        self._leaving = np.zeros(instance.size, dtype=np.int64)
        self.paths = group_paths(self._discounted, windows, self._leaving, 1, clock)
        self._relaxation: WalkRelaxation | None = None
        self._precision = 0, 0
        self._walks_help = True
        self.suggested: Array = np.zeros(instance.size)
        self._is_fresh: bool = earlier is None or earlier._relaxation is None
        self._prices: Array = np.zeros(instance.size) if earlier is None else earlier._prices
        """Those of the walks. A fresh search starts from the prices of the paths."""

    @property
    def walks(self) -> WalkTable:
        table = self._relaxation.table if self._relaxation else WalkTable.none()
        return table._replace(shift=table.shift + self.scale.bit_length() - 1)

    @property
    def on_cost(self) -> int:
        return -(-(self.paths.bound + int(self.cut_prices.sum())) // self.scale)

    @property
    def on_leading_part(self) -> float:
        walks = -math.inf if self._relaxation is None else self._relaxation.bound
        return max(self.on_cost if self._instance.cost_leads else 0, walks)

    def strengthen(self, budget: int, cutoff: int) -> Generator[int, None, bool]:
        """Returns whether more work would be of no use."""
        instance, is_changed = self._instance, False
        if instance.lines == 1 and not self.has_twins and budget and self._assignment is None:
            self._assignment = assignment_prices(instance, self._windows, self._clock)
            self._leaving = self._assignment * self.scale
            is_changed = True
        if self._may_cut and budget > _LEAST_FOR_CUTS and self.on_leading_part < cutoff < CEILING:
            yield from self._better_cuts(3 * budget, cutoff)
            is_changed = True
        yield from self._better_paths(budget, is_changed)
        if self._is_fresh and self._relaxation is None and not len(self.cut_prices):
            self._prices = self.paths.prices * float(instance.cost_leads) / self.scale + self.suggested
        if budget > _LEAST_FOR_A_WALK and self.on_leading_part < cutoff < CEILING and self._walks_help:
            return (yield from self._better_walks(budget // 2 if self.has_twins else budget, cutoff))
        return True

    def _better_cuts(self, budget: int, cutoff: int) -> Iterator[int]:
        from patchtour.algorithms.scheduling.dynamic_program.precedence_cuts import SequenceProgram
        from patchtour.algorithms.scheduling.passages import sides

        instance, room = self._instance, CEILING // (4 * (self._instance.size + 1))
        if self._program is None:
            assert self._assignment is not None
            program = SequenceProgram(instance, self._windows, self._assignment)
            self._program = program, program.steps(cutoff)
        program, steps = self._program
        while budget > 0 and self._may_cut:
            work = next(steps, 0)
            budget -= work
            self._may_cut = work > 0
            yield work
        found = program.best
        kept = (-found.prices).argsort(kind="stable")[:MOST_CUTS]
        self.cut_sets, self.cut_ends = found.inside[kept], found.ends[kept]
        self.cut_prices = np.rint(found.prices[kept] * self.scale).clip(0, DEAREST_CUT).astype(np.int64)
        self._leaving = np.rint(found.leaving * self.scale).clip(-room, room).astype(np.int64)
        earlier, later, tails, heads = sides(self._windows.before, self.cut_sets, self.cut_ends)
        self.cut_jobs = earlier, later, self.cut_sets
        paid = ((tails.T * self.cut_prices.astype(float)) @ heads).astype(np.int64)
        self._discounted = replace(
            instance, cost=np.where(self.cost == FORBIDDEN, FORBIDDEN, self.cost - paid)
        )
        self.paths = group_paths(self._discounted, self._windows, self._leaving, 1, self._clock)

    def _better_paths(self, budget: int, is_changed: bool) -> Iterator[int]:
        instance = self._instance
        # Where time windows keep the jobs apart, a path through groups says little.
        useful = self._products if self.has_twins or not instance.setup.any() or instance.size <= 16 else 1
        while (
            self._groups < useful
            and (entries := table_size(instance.lines, self._groups + 1)) <= _MOST_PATH_ENTRIES
        ):
            if entries * self._groups > max(budget, 100_000) * (4 if self.has_twins else 0.25):
                break
            self._groups += 1
            is_changed = True
        if is_changed:
            self.paths = group_paths(
                self._discounted, self._windows, self._leaving, self._groups, self._clock
            )
            yield table_size(instance.lines, self._groups) * self._groups // 2 + 100 * instance.cost.size

    def _better_walks(self, budget: int, target: int) -> Generator[int, None, bool]:
        instance = self._instance
        precision = self._affordable(budget / _ITERATIONS)
        before = self._relaxation.bound if self._relaxation and self._relaxation.has_converged else -math.inf
        is_finer = precision is not None and precision != self._precision
        if precision is not None and is_finer:
            self._relaxation = None  # Its table may be large.
            self._relaxation = WalkRelaxation(instance, self._windows, *precision, target, self._prices)
            self._precision = precision
            yield 200 * instance.cost.size
        if (relaxation := self._relaxation) is None:
            return True
        while budget > 0 and not relaxation.has_converged and relaxation.bound < target:
            for work in relaxation.iterate(target):
                budget -= work + 40_000
                yield work + 40_000
            self._prices = relaxation.prices
        yield from relaxation.settle()
        if (
            is_finer
            and relaxation.has_converged
            and relaxation.bound - before < _WORTH_IT * (target - before)
        ):
            self._walks_help = False
        return relaxation.has_converged

    def _affordable(self, work: float) -> tuple[int, int] | None:
        """The finest periods and the longest memory with which the table takes about this much work."""
        instance, windows = self._instance, self._windows
        lapses = windows.least[windows.least < CEILING // (instance.size + 1)]
        if not lapses.any():
            return None
        unit = int(np.gcd.reduce(windows.lapse[windows.live]))
        typical, found = int(np.median(lapses[lapses > 0])), None
        # Rounding the times loses more where the line is full, and short cycles where only the cost counts.
        is_full = instance.weight.any() or (self.has_twins and instance.setup.any())
        for level in range(14):
            if is_full:
                parts, bits = 2 ** (level + 1), max(level - 4, 1)
            else:
                parts, bits = 2 ** (level // 2 + 1), level + 1
            precision = max(typical // parts // unit, 1) * unit, min(bits, instance.size - 1, MOST_MEMORY)
            effort = ng_walks.effort(instance, windows, *precision)
            if effort <= work:
                found = precision
            elif effort < math.inf and found:
                break
        return found
