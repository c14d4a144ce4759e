"""Passes of the dynamic program with an ever wider beam, and ever stronger bounds between them."""

from collections.abc import Generator, Iterator

import numpy as np

from patchtour.algorithms.scheduling.dynamic_program import labels
from patchtour.algorithms.scheduling.dynamic_program.beam_bounds import BeamBounds
from patchtour.algorithms.scheduling.dynamic_program.labels import Layers, SearchSpace
from patchtour.algorithms.scheduling.dynamic_program.windows import free_jobs, sooner_twins, tightened
from patchtour.model.certificates.scheduling import DynamicProgram
from patchtour.model.numbers import CEILING, Array, Ints, distinct
from patchtour.model.workload.decision import MAX_DECISION_JOBS, DecisionInstance
from patchtour.runtime.clock import Clock

FIRST_WIDTH = 64
_WIDENING = 4
_LABEL_BYTES = 400_000_000
_HISTORY = 32_000_000
_ALWAYS_WORTH_IT = 4096
_FEW_JOBS = 32
_MOST_IN_CHAINS = 100
_NEAR = 0.12
_FOR_A_BOUND_ON_LATENESS = 500_000_000
"""Where no proof is near, only a walk with fine periods says much of the lateness."""
_KEYS = np.random.default_rng(0).integers(0, 2**62, (2, MAX_DECISION_JOBS + 1))


class BeamSearch:
    """Looks for plans of an instance whose `cutoff` may fall. Work is counted in about nanoseconds."""

    def __init__(self, instance: DecisionInstance, clock: Clock, earlier: "BeamSearch | None" = None) -> None:
        """An `earlier` search, of a looser instance with the same kind of value, says where to go on from."""
        self.instance, self.cutoff, self._windows = instance, instance.cutoff, tightened(instance)
        self._bounds: BeamBounds = BeamBounds(
            instance, self._windows, clock, earlier._bounds if earlier else None
        )
        self._speeds = _speeds(instance, self._windows.least)
        self._space, self._scale = self._search_space(), self._bounds.scale
        self.width: int = min(earlier.width, _ALWAYS_WORTH_IT) if earlier else FIRST_WIDTH
        self._pass_work: int = earlier._pass_work if earlier else 0
        self._saturation = 1.0
        """The share of the latest beam's room that it filled."""
        self._passes_bound: float = -CEILING
        self.plan: list[Ints] | None = None
        """What the latest pass found, if anything."""
        self.certificate: DynamicProgram | None = None
        """Once there is one, no plan is better than the cutoff and `plan`."""
        self.is_spent = False
        """Whether the widest beam that fits in memory, with the best bounds, was not enough."""

    @property
    def bound(self) -> float:
        """On the leading part of the value of any plan that is below the cutoff."""
        return min(max(self._passes_bound, self._bounds.on_leading_part), self.cutoff[0])

    @property
    def cost_bound(self) -> int:
        return self._bounds.on_cost

    @property
    def is_hopeful(self) -> bool:
        """Whether a proof may be near. Where the products' jobs are in chains, a weak bound is enough."""
        instance, is_late = self.instance, bool(self.instance.weight.any())
        is_large = instance.size * instance.lines * (1 + is_late) > _MOST_IN_CHAINS
        if instance.size <= _FEW_JOBS or self.width <= _ALWAYS_WORTH_IT // (1 + 3 * is_large):
            return True
        if self._bounds.has_twins and instance.lines == 1 and not is_large:
            return True
        if is_late and not self._bounds.has_twins:
            return False
        return self._saturation < 0.9 or self.cutoff[0] - self.bound <= _NEAR * abs(self.cutoff[0])

    def suggest_prices(self, lateness: Array) -> None:
        """Where to start the walks' prices for lateness. From 0, their first steps may never improve."""
        self._bounds.suggested = lateness

    def round(self) -> Iterator[int]:
        """Strengthen the bounds with as much work as the next pass is likely to take, and make that pass.

        Once the cutoff has stopped falling and a proof may be near, narrower passes would only delay it. The
        widest comes next, and the bounds are strengthened on its way.
        """
        widest = _LABEL_BYTES // (8 * 3 * (labels.DONE + self.instance.size // 64 + 4))
        budget = int(self._pass_work * _WIDENING * self._saturation**2)
        if self.instance.weight.any() and not self.is_hopeful:
            budget = max(budget, _FOR_A_BOUND_ON_LATENESS)
        is_converged = yield from self._strengthen(budget)
        before = self.cutoff
        yield from self._pass(strengthens=self.width == widest)
        self.is_spent = self.width == widest and is_converged and self.certificate is None
        self.width = min(self.width * _WIDENING, widest)
        is_settled = self.cutoff == before or self._bounds.has_twins  # Local search is strong on campaigns.
        if self.width > _ALWAYS_WORTH_IT and is_settled and self.is_hopeful:
            self.width = widest

    def _strengthen(self, budget: int) -> Generator[int, None, bool]:
        bounds = self._bounds
        is_converged = yield from bounds.strengthen(budget, self.cutoff[0])
        self._space = self._space._replace(cuts=_bits(bounds.cut_jobs), cut_prices=bounds.cut_prices)
        return is_converged

    def _pass(self, *, strengthens: bool) -> Iterator[int]:
        instance, bounds, due = self.instance, self._bounds, _WIDENING * self._pass_work
        depth = instance.size + instance.lines
        layers = Layers.empty(instance.size, self.width, min(self.width * depth, _HISTORY))
        counters, is_over, self._pass_work = layers.counters, False, 0
        while not is_over:
            first = min((self.cutoff[0] - 1) * self._scale + 1, CEILING)
            is_over = labels.advance(
                self._space, self._windows, bounds.paths, bounds.walks, layers, first, self.cutoff[1]
            )
            self._pass_work += int(counters[labels.WORK])
            yield int(counters[labels.WORK]) + 30_000
            if strengthens and self._pass_work > due and not is_over and counters[labels.LAYER]:
                due = _WIDENING * self._pass_work
                self._raise_bound(
                    int(
                        layers.parents[: counters[labels.PARENTS], labels.BOUND].min(
                            initial=counters[labels.DROPPED]
                        )
                    )
                )
                if counters[labels.LAYER] < depth / 3:  # Later, most of the work is done.
                    yield from self._strengthen(due // 2)
        self._saturation = min(1.25 * int(counters[labels.KEPT]) / (self.width * depth), 1)
        self.plan, least = (
            self._plan(layers) if counters[labels.PARENTS] else None,
            int(counters[labels.DROPPED]),
        )
        self._raise_bound(least)
        if least == labels.NONE_DROPPED or -(-least // self._scale) >= self.cutoff[0] + (
            not instance.cost_leads
        ):
            self.certificate = self._certificate(4 * int(counters[labels.KEPT]) + 100_000)

    def _raise_bound(self, scaled: int) -> None:
        self._passes_bound = max(self._passes_bound, min(-(-scaled // self._scale), self.cutoff[0]))

    def _plan(self, layers: Layers) -> list[Ints]:
        """All whole plans have one state and one time, so only the best is left. It lowers the cutoff."""
        instance, best, jobs = self.instance, layers.parents[0], []
        at = best[labels.PARENT]
        for _ in range(instance.size + instance.lines):
            at, job = layers.history[at].tolist()
            jobs.append(job)
        steps, lateness, cost = (
            np.array(jobs[::-1]),
            int(best[labels.LATENESS]),
            int(best[labels.COST]) // self._scale,
        )
        self.cutoff = min(self.cutoff, (lateness + cost, 0) if instance.cost_leads else (lateness, cost))
        return [part[:-1] for part in np.split(steps, np.flatnonzero(steps == instance.size) + 1)[:-1]]

    def _certificate(self, most_labels: int) -> DynamicProgram:
        bounds, walks = self._bounds, self._bounds.walks
        return DynamicProgram(
            labels=most_labels,
            leaving=bounds.paths.leaving,
            groups=bounds.paths.groups,
            speeds=self._speeds,
            step=walks.step,
            shift=walks.shift,
            prices=walks.prices.copy(),
            memory=walks.memory.ravel(),
            scale=self._scale,
            cut_prices=bounds.cut_prices,
            cut_sets=bounds.cut_sets.ravel().astype(np.int64),
            cut_ends=bounds.cut_ends.ravel(),
        )

    def _search_space(self) -> SearchSpace:
        instance, windows, speeds = self.instance, self._windows, self._speeds
        size, room = instance.size, CEILING // (instance.size + 1)
        work = np.where(windows.least < room, np.minimum(windows.least, room // 64) * speeds[:, None], room)
        earlier = np.array([windows.before.T] * 2)
        if len(distinct(instance.product)) < size:
            earlier[1] |= sooner_twins(instance)
        keys = _KEYS[:, : size + 1].copy()
        keys[0, size], keys[1, :size] = (
            0,
            _KEYS[1, np.unique(2 * instance.product + free_jobs(instance), return_inverse=True)[1]],
        )
        farthest = windows.shortest[:size, :size].max(
            axis=1, where=~np.eye(size, dtype=bool) & ~windows.before.T, initial=0
        )
        return SearchSpace(
            np.ascontiguousarray(self._bounds.cost),
            instance.due,
            instance.weight,
            windows.latest.argsort(kind="stable"),
            np.minimum.accumulate(work[::-1])[::-1].copy(),
            np.column_stack([speeds, speeds.sum() - speeds.cumsum()]),
            _bits(earlier),
            farthest if instance.lines == 1 else np.full(size, -CEILING),
            keys,
            int(instance.release.max()),
            instance.cost_leads,
            int(instance.weight[instance.weight > 0].min()) if instance.weight.any() else 0,
            _bits(self._bounds.cut_jobs),
            self._bounds.cut_prices,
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


def _bits(members: Array) -> Ints:
    words = np.zeros((*members.shape[:2], (members.shape[2] + 63) // 64 * 64), dtype=bool)
    words[:, :, : members.shape[2]] = members
    return np.packbits(words, axis=2, bitorder="little").view(np.int64)
