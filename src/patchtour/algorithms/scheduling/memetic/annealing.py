"""One run of local search on a workload: simulated annealing, or a descent.

A plan may be late, miss deadlines and make forbidden changeovers on the way. Each is charged at a rate that
rises while the plan is worse in that respect than it need be, and falls while it is not (as in Ohlmann and
Thomas's compressed annealing, 2007). Precedences, pins and frozen jobs are always kept.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.memetic import exchanges, retiming
from patchtour.algorithms.scheduling.memetic.neighbours import has_twins, typical
from patchtour.algorithms.scheduling.memetic.ruin_and_recreate import Workbench, ruin_and_recreate
from patchtour.algorithms.scheduling.memetic.timetable import (
    NEVER,
    ON_THE_AXIS,
    Counters,
    Figures,
    Plant,
    Settings,
    Timetable,
)
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.model.workload.timeline import Choices, Sequences

_COLDEST = 0.15
"""The last temperature, as a share of a typical changeover in a good plan."""
_RECREATING = 0.8
"""The share of the work that goes to ruin and recreate, where there are campaigns or several lines."""
_ALLOWED = 0.3
"""The share of the time for which a plan should keep the rules, and be no later than need be."""
_MOST_PRESSURE = 30
"""What the rate for lateness is multiplied by at the end of a run."""
_HOTTER = 1.5, 3, 5
"""Where jobs are late on several lines, a run draws one of these. A plan keeps its lines' products until it
is that hot, and how hot depends on the week."""
_WARM = 0.6
"""Up to this heat, a run is meant to improve its start, and not to leave it."""
_LONGEST_STAGE = 8_000_000
_OVERHEAD = 150_000
"""The work of the Python around a stage."""


class Outcome(NamedTuple):
    """The best plan of a run. The arrays are by job."""

    aims: tuple[float, ...]
    """The number of broken rules, and then the two aims."""
    line: Ints
    place: Ints
    cleaned: Array | None = None
    turn: Array | None = None

    def sequences(self, lines: int) -> list[Ints]:
        order = np.lexsort((self.place, self.line))
        return (
            [order] if lines == 1 else np.split(order, np.bincount(self.line, minlength=lines).cumsum()[:-1])
        )

    def choices(self, lines: int) -> Choices:
        return Choices(self.sequences(lines), self.cleaned, self.turn)


class Annealer:
    """Energy is in the unit of the changeovers. The runs yield their work, in about nanoseconds."""

    def __init__(self, scaled: Tabulated, plant: Plant, random: np.random.Generator) -> None:
        self._scaled, self._random = scaled, random
        self._plant = plant._replace(terms=plant.terms.copy())
        self._table = Timetable.empty(plant)
        self._settings = Settings.first_of(self._table.settings)
        self._figures = Figures.first_of(self._table.figures)
        self._counters = Counters.first_of(self._table.counters)
        self._counters.random = int(random.integers(2**62))

        self._has_twins = has_twins(scaled)
        self._has_precedences = len(plant.successors.items) > 0
        self._has_deadlines = bool((scaled.deadline < scaled.horizon).any())
        self.is_one_sequence = len(scaled.lines) == 1 and not self._has_twins and not plant.has_rules
        """Whether the plan is just an order of unlike jobs, for which exchanges are enough."""
        self._bench = None if self.is_one_sequence else Workbench.beside(self._table)

        self._usual_cost = typical(plant.cost[:300], plant.cost)
        self._usual_run = typical(scaled.run, plant.time)
        self._usual_weight = typical(scaled.weight, scaled.weight)
        usual_stop = typical(plant.time[:300], scaled.run)
        self._per_time = self._usual_cost / usual_stop
        self._least_weight = float(scaled.weight[scaled.weight > 0].min(initial=FORBIDDEN))
        self._dearest = float(max(plant.cost.max(where=plant.cost != FORBIDDEN, initial=1), self._usual_cost))
        if scaled.run_cost is not None:
            self._dearest += float(scaled.run_cost.max())

        # What `learn` takes from a good plan.
        self._changeover = self._usual_cost
        self._late_weight = 0.0
        self._least_first = NEVER

        self._lateness_rate = self._excess_rate = 1.0
        """In typical changeovers' cost for their time, and for a job of typical weight."""
        settings = self._settings
        settings.temperature = settings.target = NEVER
        settings.is_priced, settings.by_makespan = scaled.is_priced, scaled.by_makespan
        settings.per_time, settings.usual_stop = self._per_time, usual_stop
        self._forget_best()

    def learn(self, best: Outcome) -> None:
        broken, first, _ = best.aims
        self.learn_from(best.sequences(len(self._table.ends)), first, is_broken=bool(broken))

    def learn_from(self, sequences: Sequences, first: float, *, is_broken: bool = False) -> None:
        """Take the scale of the temperatures from a good plan, which has this value on the first aim."""
        table = self._table
        self._load(sequences)
        self._set_rates(1)
        count, total, self._late_weight = 0, 0.0, 0.0
        for order, sums, end in zip(table.order, table.sums, table.ends.tolist(), strict=True):
            legs = np.diff(sums["cost"][:end])[np.diff(order["product"][:end]) != 0]
            legs = abs(legs[legs <= self._dearest])
            count += len(legs)
            total += float(legs.sum())
            late_jobs = order["job"][1:end][np.diff(sums["lateness"][:end]) > 0]
            self._late_weight += float(self._scaled.weight[late_jobs].sum()) / len(table.ends)
        self._changeover = max(total / max(count, 1), 0.02 * self._usual_cost)
        self._least_first = NEVER if is_broken else first
        if self._plant.crew and not self._late_weight and first and not self._scaled.by_makespan:
            self._late_weight = self._usual_weight  # Only waiting for the crew makes jobs late.

    @property
    def outcome(self) -> Outcome:
        """So far."""
        best, decisions = self._table.best, self._table.best_decisions
        outcome = Outcome(self.aims, best["line"].copy(), best["place"].copy())
        if self._plant.has_rules:
            return outcome._replace(cleaned=decisions["is_cleaned"].copy(), turn=decisions["turn"].copy())
        return outcome

    @property
    def aims(self) -> tuple[float, ...]:
        return self._figures.best_broken, self._figures.best_first, self._figures.best_second

    def anneal(
        self, start: Sequences, work: float, heat: float, *, keeps_makespan: bool = False, mends: bool = False
    ) -> Iterator[int]:
        """Cool from a temperature at which the start is lost, where `heat` is 1, or from a share of that.

        A run that `mends` stays that cool even if jobs are late.
        """
        settings, counters, by_makespan = self._settings, self._counters, self._scaled.by_makespan
        self._load(start)
        is_late = self._late_weight > 0 and not by_makespan
        if is_late:
            self._lateness_rate = float(self._random.choice([2, 4, 8]))
        hottest = self._hottest(heat, is_late and not mends)
        cooling = min(_COLDEST * self._changeover / hottest, 0.5)
        has_target = keeps_makespan or not self._least_first
        stages = int(max(min(max(work // 500_000, 6), 200), work // _LONGEST_STAGE))
        pace = max(0.2, 3 / stages**0.7)
        for stage in range(stages):
            settings.temperature = hottest * cooling ** (stage / (stages - 1))
            settings.target = min(self._figures.best_first, self._least_first if has_target else NEVER)
            # In the last 30% of a run the least lateness must win, whatever it costs in changeover.
            pressure = _MOST_PRESSURE ** max(stage / stages / 0.3 - 0.7 / 0.3, 0) if is_late else 1
            self._set_rates(pressure, shortens=by_makespan and not keeps_makespan)
            self._move(int(work / stages))
            yield int(counters.work) + _OVERHEAD
            self._excess_rate = _adapted(self._excess_rate, counters.unbroken / counters.tried, pace)
            if keeps_makespan or not (is_late or by_makespan):
                self._lateness_rate = _adapted(self._lateness_rate, counters.on_target / counters.tried, pace)

    def _hottest(self, heat: float, is_late: bool) -> float:
        """Where jobs are late, a move puts more at stake than a changeover."""
        hottest = heat * self._changeover
        if not is_late:
            return hottest
        of_one_job = self._usual_weight * self._usual_run
        of_one_changeover = 0.3 * self._late_weight * self._changeover / self._per_time
        at_stake = max(of_one_job, of_one_changeover) * self._per_weight(self._lateness_rate)
        if len(self._scaled.lines) > 1 and heat > _WARM:
            at_stake *= float(self._random.choice(_HOTTER))
        return max(hottest, heat**2 * at_stake)

    def descend(self, start: Sequences, is_new: Array, worth_polishing: float) -> Iterator[int]:
        """To a local optimum; and on under pressure, if that breaks a rule or is near the best."""
        settings, is_late = self._settings, self._late_weight > 0
        self._load(start)
        settings.temperature = self._changeover
        settings.target = self._least_first
        if is_late:
            self._lateness_rate = float(self._random.choice([0.5, 1, 2, 4, 30]))
            settings.dearest = self._usual_cost * self._random.choice([0.35, 0.5, 0.7, 1, 1.3])
        yield from self._descend(is_new, 1)
        broken, first, _ = self.aims
        self._excess_rate = _adapted(self._excess_rate, not broken, 0.1)
        if not is_late:
            self._lateness_rate = _adapted(self._lateness_rate, first <= self._least_first, 0.1)
        if broken or (first and (first <= worth_polishing or not is_late)):
            settings.dearest = NEVER
            yield from self._descend(np.ones_like(is_new), _MOST_PRESSURE)

    def _descend(self, is_new: Array, pressure: float) -> Iterator[int]:
        self._set_rates(pressure, shortens=self._scaled.by_makespan)
        self._table.states["is_new"][:-1] = is_new
        with_swaps = self._late_weight > 0 and not self._has_precedences
        is_done = False
        while not is_done:
            self._counters.work = 0
            is_done = exchanges.descend(self._plant, self._table, with_swaps)
            yield int(self._counters.work) + _OVERHEAD

    def _move(self, work: int) -> None:
        """One stage, at one temperature."""
        self._table.counters[0] = self._counters.random, 0, 0, 0, 0
        share = 0.0
        if self._bench is not None:
            share = _RECREATING / 2 if self._has_precedences else _RECREATING
        exchanges.exchange(self._plant, self._table, int(work * (1 - share)) + 1, self._has_twins)
        if self._bench is not None:
            ruin_and_recreate(self._plant, self._table, self._bench, int(work * share), self._has_twins)

    def _load(self, sequences: Sequences) -> None:
        table = self._table
        for line, jobs in enumerate(sequences):
            with_ends = np.concatenate([[-1], jobs, [-1]]).astype(np.int64)
            self._plant.keys[line].take(with_ends, out=table.order[line, : len(with_ends)], mode="wrap")
            table.ends[line] = len(jobs) + 1
        if self._plant.has_rules:
            table.states["whim"] = 0
        self._forget_best()

    def _forget_best(self) -> None:
        figures = self._figures
        figures.best_broken = figures.best_first = figures.best_second = NEVER
        self._settings.dearest = NEVER

    def _per_weight(self, rate: float) -> float:
        """The energy for a unit of weighted lateness."""
        return 1 if self._scaled.is_priced else rate * self._per_time / self._usual_weight

    def _set_rates(self, pressure: float, *, shortens: bool = False) -> None:
        terms, settings = self._plant.terms, self._settings
        per_weight = self._per_weight(pressure * self._lateness_rate)
        # A missed deadline must outweigh the lateness that keeping it causes.
        per_excess = pressure * self._excess_rate * self._per_time
        per_excess *= max(1, self._per_weight(self._lateness_rate) * self._late_weight / self._per_time / 10)
        terms["per_late"] = per_weight * terms["weight"]
        terms["per_excess"][:, :-1] = per_excess
        settings.least_rate = min(
            per_weight * self._least_weight, per_excess if self._has_deadlines else NEVER
        )
        settings.barred = min(2 * self._dearest + 3 * per_excess * self._usual_run, 2.0**61)
        if self._scaled.by_makespan:
            self._charge_for_makespan(pressure, shortens)
        retiming.refresh(self._plant, self._table)

    def _charge_for_makespan(self, pressure: float, shortens: bool) -> None:
        """The lines' ends are due at the target.

        While the run `shortens` the plan, all their time counts too.
        """
        plant, settings = self._plant, self._settings
        line_ends = plant.terms[:, -1]
        target = settings.target - 1 if shortens else settings.target
        line_ends["due"][ON_THE_AXIS] = target
        for line in np.flatnonzero(plant.terms_of_line).tolist():
            line_ends["due"][plant.terms_of_line[line]] = max(
                self._scaled.lines[line].hours.worked(target), 0
            )
        line_ends["deadline"] = -1
        per_late = pressure * self._per_time * (3 if shortens else self._lateness_rate)
        line_ends["per_late"] = per_late
        line_ends["per_excess"] = self._per_time if shortens else 0
        settings.least_rate = min(settings.least_rate, per_late)


def _adapted(rate: float, share: float, pace: float) -> float:
    """A rate rises if the plan was as it should be for too small a share of the time, and else falls."""
    return min(max(rate * math.exp(pace * (_ALLOWED - share)), 1e-3), 1e4)
