"""Passes of the dynamic program with an ever wider beam, and ever stronger bounds between them."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from patchtour.algorithms.scheduling import labels, ng_walks
from patchtour.algorithms.scheduling.group_paths import assignment_prices, group_paths, table_size
from patchtour.algorithms.scheduling.labels import Layers, SearchSpace
from patchtour.algorithms.scheduling.ng_walks import WalkRelaxation, WalkTable
from patchtour.algorithms.scheduling.windows import sooner_twins, tightened
from patchtour.model.certificates.scheduling import MOST_MEMORY, DynamicProgram
from patchtour.model.numbers import CEILING, Array, Ints
from patchtour.model.workload.decision import MAX_DECISION_JOBS, DecisionInstance
from patchtour.runtime.clock import Clock

FIRST_WIDTH = 64
_WIDENING = 4
_LABEL_BYTES = 400_000_000
_HISTORY = 32_000_000
_MOST_PATH_ENTRIES = 2**24
_ITERATIONS = 150
"""A relaxation is made as precise as allows about so many subgradient steps in its share of the work."""
_FEW_FOR_A_WALK = 1_500_000
"""While a pass takes less work than this, a wider one is cheaper than any better bound."""
_KEYS = np.random.default_rng(0).integers(0, 2**62, (2, MAX_DECISION_JOBS + 1))


class BeamSearch:
    """Looks for plans of an instance whose `cutoff` may fall. Work is counted in about nanoseconds."""

    def __init__(self, instance: DecisionInstance, clock: Clock, earlier: "BeamSearch | None" = None) -> None:
        """An `earlier` search, of a looser instance with the same kind of value, says where to go on from."""
        self.instance, self.cutoff, self._clock = instance, instance.cutoff, clock
        self._windows = tightened(instance)
        self._products = len(np.unique(instance.product))
        self._groups, self._leaving = 1, np.zeros(instance.size, dtype=np.int64)
        self._paths = group_paths(instance, self._windows, self._leaving, 1, clock)
        self._speeds = _speeds(instance, self._windows.least)
        self._space = self._search_space()
        self._relaxation: WalkRelaxation | None = None
        self._precision = 0, 0
        self._prices: Array | None = earlier._prices if earlier else None
        self.width: int = earlier.width if earlier else FIRST_WIDTH
        self._pass_work: int = earlier._pass_work if earlier else 0
        self.bound: float = self._paths.bound if instance.cost_leads else 0
        """On the leading part of the value of any plan that is below the cutoff."""
        self.plan: list[Ints] | None = None
        """What the latest pass found, if anything."""
        self.certificate: DynamicProgram | None = None
        """Once there is one, no plan is better than the cutoff and `plan`."""
        self.is_spent = False
        """Whether the widest beam that fits in memory, with the best bounds, was not enough."""

    @property
    def cost_bound(self) -> int:
        return self._paths.bound

    def round(self) -> Iterator[int]:
        """Strengthen the bounds with as much work as the next pass is likely to take, and make that pass."""
        budget = self._pass_work * _WIDENING
        yield from self._better_paths(budget)
        is_converged = True
        if budget > _FEW_FOR_A_WALK * _WIDENING and self.cutoff[0] < CEILING:
            is_converged = yield from self._better_walks(budget)
        yield from self._pass()
        widest = _LABEL_BYTES // (8 * 3 * (labels.DONE + self.instance.size // 64 + 4))
        self.is_spent = self.width == widest and is_converged
        self.width = min(self.width * _WIDENING, widest)

    def _pass(self) -> Iterator[int]:
        instance, walks = self.instance, self._relaxation.table if self._relaxation else WalkTable.none()
        depth = instance.size + instance.lines
        layers = Layers.empty(instance.size, self.width, min(self.width * depth, _HISTORY))
        counters, is_over, self._pass_work = layers.counters, False, 0
        while not is_over:
            is_over = labels.advance(self._space, self._windows, self._paths, walks, layers, *self.cutoff)
            self._pass_work += int(counters[labels.WORK])
            yield int(counters[labels.WORK]) + 30_000
        self.plan, least = None, int(counters[labels.DROPPED])
        if counters[labels.PARENTS]:  # All whole plans have one state and one time, so only the best is left.
            best, jobs = layers.parents[0], []
            at = best[labels.PARENT]
            for _ in range(depth):
                at, job = layers.history[at].tolist()
                jobs.append(job)
            steps = np.array(jobs[::-1])
            self.plan = [
                part[:-1] for part in np.split(steps, np.flatnonzero(steps == instance.size) + 1)[:-1]
            ]
            lateness, cost = int(best[labels.LATENESS]), int(best[labels.COST])
            self.cutoff = min(self.cutoff, (lateness + cost, 0) if instance.cost_leads else (lateness, cost))
        self.bound = max(self.bound, min(least, self.cutoff[0]))
        if least == labels.NONE_DROPPED or least >= self.cutoff[0] + (not instance.cost_leads):
            limit = 4 * int(counters[labels.KEPT]) + 100_000
            self.certificate = DynamicProgram(
                limit,
                self._leaving,
                self._paths.groups,
                self._speeds,
                walks.step,
                walks.shift,
                walks.prices.copy(),
                walks.memory.ravel(),
            )

    def _better_paths(self, budget: int) -> Iterator[int]:
        instance, is_changed = self.instance, False
        has_twins = 3 * self._products <= 2 * instance.size
        if instance.lines == 1 and not has_twins and self._pass_work and not self._leaving.any():
            self._leaving, is_changed = assignment_prices(instance, self._windows, self._clock), True
        # Where time windows keep the jobs apart, a path through groups says little.
        useful = self._products if has_twins or not instance.setup.any() or instance.size <= 16 else 1
        while (
            self._groups < useful
            and (entries := table_size(instance.lines, self._groups + 1)) <= _MOST_PATH_ENTRIES
        ):
            if entries * self._groups > max(budget, 100_000) * (4 if has_twins else 0.25):
                break
            self._groups, is_changed = self._groups + 1, True
        if is_changed:
            self._paths = group_paths(instance, self._windows, self._leaving, self._groups, self._clock)
            self.bound = max(self.bound, self._paths.bound if instance.cost_leads else 0)
            yield table_size(instance.lines, self._groups) * self._groups // 2 + 100 * instance.cost.size

    def _better_walks(self, budget: int) -> Generator[int, None, bool]:
        """Returns whether more work would be of no use."""
        instance = self.instance
        precision = self._affordable(budget / _ITERATIONS)
        if precision is not None and precision != self._precision:
            if self._prices is None:
                self._prices = self._paths.prices * float(instance.cost_leads)
            self._relaxation = None  # Its table may be large.
            self._relaxation, self._precision = (
                WalkRelaxation(instance, self._windows, *precision, self.cutoff[0], self._prices),
                precision,
            )
            yield 200 * instance.cost.size
        if (relaxation := self._relaxation) is None:
            return True
        while budget > 0 and not relaxation.has_converged and self.bound < self.cutoff[0]:
            for work in relaxation.iterate(self.cutoff[0]):
                budget -= work + 40_000
                yield work + 40_000
            self.bound, self._prices = (
                max(self.bound, min(relaxation.bound, self.cutoff[0])),
                relaxation.prices,
            )
        yield from relaxation.settle()
        return relaxation.has_converged

    def _affordable(self, work: float) -> tuple[int, int] | None:
        """The finest periods and the longest memory with which the table takes about this much work."""
        instance, windows = self.instance, self._windows
        lapses = windows.least[windows.least < CEILING // (instance.size + 1)]
        if not lapses.any():
            return None
        unit = int(np.gcd.reduce(windows.lapse[windows.live]))
        typical, found = int(np.median(lapses[lapses > 0])), None
        # Rounding the times loses more where lateness counts, and short cycles more where only the cost does.
        for level in range(14):
            parts, bits = (
                (2 ** (level + 1), max(level - 3, 1))
                if instance.weight.any()
                else (2 ** (level // 2 + 1), level + 1)
            )
            precision = max(typical // parts // unit, 1) * unit, min(bits, instance.size - 1, MOST_MEMORY)
            effort = ng_walks.effort(instance, windows, *precision)
            if effort <= work:
                found = precision
            elif effort < math.inf and found:
                break
        return found

    def _search_space(self) -> SearchSpace:
        instance, windows, speeds = self.instance, self._windows, self._speeds
        size, room = instance.size, CEILING // (instance.size + 1)
        work = np.where(windows.least < room, np.minimum(windows.least, room // 64) * speeds[:, None], room)
        earlier = np.zeros((2, size, (size + 63) // 64 * 64), dtype=bool)
        earlier[:, :, :size] = windows.before.T
        if self._products < size:
            earlier[1, :, :size] |= sooner_twins(instance)
        keys = _KEYS[:, : size + 1].copy()
        keys[0, size], keys[1, :size] = 0, _KEYS[1, np.unique(instance.product, return_inverse=True)[1]]
        farthest = windows.shortest[:size, :size].max(
            axis=1, where=~np.eye(size, dtype=bool) & ~windows.before.T, initial=0
        )
        return SearchSpace(
            instance.cost,
            instance.due,
            instance.weight,
            windows.latest.argsort(kind="stable"),
            np.minimum.accumulate(work[::-1])[::-1].copy(),
            np.column_stack([speeds, speeds.sum() - speeds.cumsum()]),
            np.packbits(earlier, axis=2, bitorder="little").view(np.int64),
            farthest if instance.lines == 1 else np.full(size, -CEILING),
            keys,
            int(instance.release.max()),
            instance.cost_leads,
        )


def _speeds(instance: DecisionInstance, least: Ints) -> Ints:
    """Small whole numbers in proportion to how fast each line is at the jobs that it can make."""
    if instance.lines == 1 or 64 * instance.lines * int(abs(instance.deadline).max()) > 2 * CEILING:
        return np.ones(instance.lines, dtype=np.int64)
    able = least < CEILING // (instance.size + 1)
    slowness = np.where(able, (least + 1) / (least.min(axis=0) + 1), 0).sum(axis=1) / np.maximum(
        able.sum(axis=1), 1
    )
    slowness = np.maximum(slowness, 1)
    return np.asarray(np.rint(64 * slowness.min() / slowness).clip(1).astype(np.int64))
