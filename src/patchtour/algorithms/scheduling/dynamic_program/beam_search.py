"""Passes of the dynamic program with an ever wider beam, and ever stronger bounds between them."""

from collections.abc import Generator, Iterator

import numpy as np

from patchtour.algorithms.scheduling.decision import DecisionInstance
from patchtour.algorithms.scheduling.dynamic_program.beam_bounds import BeamBounds
from patchtour.algorithms.scheduling.dynamic_program.expansion import (
    MilestoneState,
    Pruning,
    Scratch,
    advance,
)
from patchtour.algorithms.scheduling.dynamic_program.labels import NONE_DROPPED, Layers, PassState
from patchtour.algorithms.scheduling.dynamic_program.search_space import priced_cuts, search_space
from patchtour.algorithms.scheduling.dynamic_program.windows import tightened
from patchtour.model.certificates.scheduling import MOST_MILESTONES, DynamicProgram
from patchtour.model.numbers import CEILING, Array
from patchtour.model.workload.timeline import Choices
from patchtour.runtime.clock import Clock

FIRST_WIDTH = 64
_WIDENING = 4
_LABEL_BYTES = 400_000_000
_WORDS_OF_A_LABEL = 13
"""With its rank and its share of the hash table. There are three labels for each unit of width."""
_HISTORY = 32_000_000
_ALWAYS_WORTH_IT = 4096
_FEW_JOBS = 32
_MOST_IN_CHAINS = 100
_NEAR = 0.12
_FOR_A_BOUND_ON_LATENESS = 500_000_000
"""Where no proof is near, only a walk with fine periods says much of the lateness."""


class BeamSearch:
    """Looks for plans of an instance whose `cutoff` may fall. Work is counted in about nanoseconds."""

    def __init__(self, instance: DecisionInstance, clock: Clock, earlier: "BeamSearch | None" = None) -> None:
        """An `earlier` search, of a looser instance with the same kind of value, says where to go on from."""
        self.instance = instance
        self.cutoff = instance.cutoff
        self._windows = tightened(instance)
        self._bounds: BeamBounds = BeamBounds(
            instance, self._windows, clock, earlier._bounds if earlier else None
        )
        self._scale = self._bounds.scale
        self._space = search_space(instance.finer(self._scale), self._windows)
        self.width: int = min(earlier.width, _ALWAYS_WORTH_IT) if earlier else FIRST_WIDTH
        self._pass_work: int = earlier._pass_work if earlier else 0
        self._saturation = 1.0
        """The share of the latest beam's room that it filled."""
        self._passes_bound: float = -CEILING
        self.plan: Choices | None = None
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
        instance = self.instance
        is_late = bool(instance.weight.any())
        is_large = instance.size * instance.lines * (2 if is_late else 1) > _MOST_IN_CHAINS
        if instance.size <= _FEW_JOBS or self.width <= _ALWAYS_WORTH_IT // (4 if is_large else 1):
            return True
        if self._bounds.has_twins and instance.lines == 1 and not is_large:
            return True
        if is_late and not self._bounds.has_twins:
            return False
        # A beam over many jobs on several lines often runs dry because it overfills the first lines.
        has_room = self._saturation < 0.9 and (instance.lines == 1 or instance.size <= 2 * _FEW_JOBS)
        return has_room or self.cutoff[0] - self.bound <= _NEAR * abs(self.cutoff[0])

    def suggest_prices(self, lateness: Array) -> None:
        """Where to start the walks' prices for lateness. From 0, their first steps may never improve."""
        self._bounds.suggested = lateness

    def round(self) -> Iterator[int]:
        """Strengthen the bounds with as much work as the next pass is likely to take, and make that pass.

        Once the cutoff has stopped falling and a proof may be near, narrower passes would only delay it. The
        widest comes next, and the bounds are strengthened on its way.
        """
        widest = _LABEL_BYTES // (3 * 8 * (_WORDS_OF_A_LABEL + self.instance.size // 64))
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
        self._space = self._space._replace(cuts=priced_cuts(bounds.cut_jobs, bounds.cut_prices))
        return is_converged

    def _pass(self, *, strengthens: bool) -> Iterator[int]:
        instance, bounds = self.instance, self._bounds
        depth = instance.size + instance.lines
        first_line = self._space.calendars.lines[0]
        history = min(self.width * depth, _HISTORY)
        layers = Layers.first(instance.size, self.width, history, first_line.start, first_line.since_clean)
        left, owed = np.zeros((2, instance.size), dtype=np.int64)
        scratch = Scratch(left, owed, MilestoneState.zeros(MOST_MILESTONES))
        state = PassState.first_of(layers.state)
        next_look = _WIDENING * self._pass_work
        self._pass_work = 0
        while True:
            first = min((self.cutoff[0] - 1) * self._scale + 1, CEILING)
            pruning = Pruning(self._windows, bounds.paths, bounds.walks, first, self.cutoff[1])
            is_over = advance(self._space, pruning, layers, scratch)
            self._pass_work += state.work
            yield state.work + 30_000
            if is_over:
                break
            if strengthens and self._pass_work > next_look and state.layer:
                next_look = _WIDENING * self._pass_work
                self._raise_bound(
                    int(layers.parents["bound"][: state.parents].min(initial=state.least_dropped))
                )
                if state.layer < depth / 3:  # Later, most of the work is done.
                    yield from self._strengthen(next_look // 2)
        self._saturation = min(1.25 * state.kept / (self.width * depth), 1)
        self.plan = self._plan(layers) if state.parents else None
        self._raise_bound(state.least_dropped)
        if self._dropped_nothing_of_use(state.least_dropped):
            self.certificate = self._certificate(4 * state.kept + 100_000)

    def _dropped_nothing_of_use(self, least_dropped: int) -> bool:
        """Where the lateness leads, a label whose bound only ties might still have led to a cheaper plan."""
        needed = self.cutoff[0] if self.instance.cost_leads else self.cutoff[0] + 1
        return least_dropped == NONE_DROPPED or -(-least_dropped // self._scale) >= needed

    def _raise_bound(self, scaled: int) -> None:
        self._passes_bound = max(self._passes_bound, min(-(-scaled // self._scale), self.cutoff[0]))

    def _plan(self, layers: Layers) -> Choices:
        """All whole plans have one state and one time, so only the best is left. It lowers the cutoff."""
        instance, best = self.instance, layers.parents[0]
        lateness, cost = int(best.lateness), int(best.cost) // self._scale
        self.cutoff = min(self.cutoff, (lateness + cost, 0) if instance.cost_leads else (lateness, cost))
        jobs = np.empty(instance.size + instance.lines, dtype=np.int64)
        cleaned = np.zeros(instance.size + 1, dtype=bool)
        history, step = layers.history, best.origin
        for place in reversed(range(len(jobs))):
            jobs[place] = history["job"][step]
            cleaned[jobs[place]] = history["is_cleaned"][step]
            step = history["origin"][step]
        with_ends = np.split(jobs, np.flatnonzero(jobs == instance.size) + 1)[:-1]
        return Choices([part[:-1] for part in with_ends], cleaned[:-1])

    def _certificate(self, most_labels: int) -> DynamicProgram:
        bounds, walks = self._bounds, self._bounds.walks
        return DynamicProgram(
            labels=most_labels,
            leaving=bounds.paths.leaving,
            groups=bounds.paths.groups,
            speeds=self._space.speed,
            step=walks.step,
            shift=walks.shift,
            prices=walks.prices.copy(),
            memory=walks.memory.ravel(),
            scale=self._scale,
            cut_prices=bounds.cut_prices,
            cut_sets=bounds.cut_sets.ravel().astype(np.int64),
            cut_ends=bounds.cut_ends.ravel(),
        )
