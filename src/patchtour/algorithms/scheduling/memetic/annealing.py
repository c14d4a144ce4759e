"""One run of local search on a workload: simulated annealing, or a descent.

A plan may be late, miss deadlines and make forbidden changeovers on the way. Each is charged at a rate that
rises while the plan is worse in that respect than it need be, and falls while it is not (as in Ohlmann and
Thomas's compressed annealing, 2007). Precedences are always kept.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.memetic import exchanges, timetable
from patchtour.algorithms.scheduling.memetic.neighbours import has_twins, typical
from patchtour.algorithms.scheduling.memetic.timetable import (
    AS_GOOD,
    BARRED,
    BEST_BROKEN,
    BEST_FIRST,
    BY_MAKESPAN,
    DEADLINE,
    DEAREST,
    DUE,
    IS_NEW,
    IS_PRICED,
    LEAST_RATE,
    NEVER,
    PER_EXCESS,
    PER_LATE,
    TARGET,
    TEMPERATURE,
    TRIED,
    UNBROKEN,
    WEIGHT,
    WORK,
    Plant,
    Timetable,
)
from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.model.workload.scaled import Orders, ScaledWorkload

_COLDEST = 0.15
"""The last temperature, as a share of a typical changeover in a good plan."""
_RECREATING = 0.8
"""The share of the work that goes to ruin and recreate, where there are campaigns or several lines."""
_ALLOWED = 0.3
"""The share of the time for which a plan should keep the rules, and be no later than need be."""
_LONGEST_STAGE = 8_000_000
_OVERHEAD = 150_000
"""The work of the Python around a stage."""


class Outcome(NamedTuple):
    """The best plan of a run."""

    aims: tuple[float, ...]
    """The number of broken rules, and then the two aims."""
    line: Ints
    place: Ints

    def orders(self, lines: int) -> list[Ints]:
        order = np.lexsort((self.place, self.line))
        return (
            np.split(order, np.bincount(self.line, minlength=lines).cumsum()[:-1]) if lines > 1 else [order]
        )


class Annealer:
    """Energy is in the unit of the changeovers. The runs yield their work, in about nanoseconds."""

    def __init__(self, scaled: ScaledWorkload, plant: Plant, random: np.random.Generator) -> None:
        size, lines, self._random = scaled.size, len(scaled.lines), random
        self._scaled, self._plant = scaled, plant._replace(jobs=plant.jobs.copy())
        table = self._table = Timetable(
            np.zeros((lines, size + 2, 4), dtype=np.uint32),
            np.zeros((lines, size + 2, 11)),
            np.zeros(lines, dtype=np.int64),
            np.zeros((size + 1, 3), dtype=np.int64),
            np.zeros((size, 2), dtype=np.int64),
            np.full(10, NEVER),
            np.array([random.integers(2**62), 0, 0, 0, 0]),
        )
        table.settings[[IS_PRICED, BY_MAKESPAN]] = scaled.is_priced, scaled.by_makespan
        self._has_twins = has_twins(scaled)
        self.is_one_sequence = lines == 1 and not self._has_twins
        """Whether the plan is just an order of unlike jobs, for which exchanges are enough."""
        self._bench = None
        if not self.is_one_sequence:
            from patchtour.algorithms.scheduling.memetic.ruin_and_recreate import Workbench

            self._bench = Workbench.beside(table)
        self._usual_cost, self._usual_run = (
            typical(plant.cost[:300], plant.cost),
            typical(scaled.run, plant.time),
        )
        self._per_time = self._usual_cost / typical(plant.time[:300], scaled.run)
        self._usual_weight = typical(scaled.weight, scaled.weight)
        self._least_weight = float(scaled.weight[scaled.weight > 0].min(initial=FORBIDDEN))
        self._dearest = float(max(plant.cost.max(where=plant.cost != FORBIDDEN, initial=1), self._usual_cost))
        self._changeover, self._late_weight, self._least_first = self._usual_cost, 0.0, NEVER
        self._lateness_rate = self._excess_rate = 1.0
        """In typical changeovers' cost for their time, and for a job of typical weight."""

    def learn(self, best: Outcome) -> None:
        """Take the scale of the temperatures from a good plan."""
        self._load(best.orders(len(self._table.ends)))
        self._set_rates(1)
        table, made, total, self._late_weight = self._table, 0, 0.0, 0.0
        for order, at, end in zip(table.order, table.at, table.ends.tolist(), strict=True):
            legs = np.diff(at[:end, timetable.COST])[np.diff(order[:end, timetable.PRODUCT]) != 0]
            legs = abs(legs[legs <= self._dearest])
            made, total = made + len(legs), total + float(legs.sum())
            is_late = np.diff(at[:end, timetable.LATENESS]) > 0
            self._late_weight += float(self._scaled.weight[order[1:end, timetable.JOB][is_late]].sum()) / len(
                table.ends
            )
        self._changeover = max(total / max(made, 1), 0.02 * self._usual_cost)
        self._least_first = NEVER if best.aims[0] else best.aims[1]

    @property
    def outcome(self) -> Outcome:
        """So far."""
        return Outcome(self.aims, *self._table.best.T.copy())

    @property
    def aims(self) -> tuple[float, ...]:
        return tuple(self._table.settings[BEST_BROKEN:].tolist())

    def anneal(
        self, start: Orders, work: float, heat: float, *, keeps_makespan: bool = False
    ) -> Iterator[int]:
        """Cool from a temperature at which the start is lost, where `heat` is 1, or from a share of that."""
        scaled, settings, counters = self._scaled, self._table.settings, self._table.counters
        self._load(start)
        hottest, coldest = heat * self._changeover, _COLDEST * self._changeover
        is_late = self._late_weight > 0 and not scaled.by_makespan
        if is_late:
            self._lateness_rate = float(self._random.choice([2, 4, 8]))
            at_stake = max(
                self._usual_weight * self._usual_run,
                0.3 * self._late_weight * self._changeover / self._per_time,
            )
            hottest = max(hottest, heat**2 * at_stake * self._per_weight(self._lateness_rate))
        stages = int(max(min(max(work // 500_000, 6), 200), work // _LONGEST_STAGE))
        for stage in range(stages):
            settings[TEMPERATURE] = hottest * (min(coldest / hottest, 0.5)) ** (stage / (stages - 1))
            settings[TARGET] = min(
                settings[BEST_FIRST], self._least_first if keeps_makespan or not self._least_first else NEVER
            )
            # Towards the end the least lateness must win, whatever it costs in changeover.
            pressure = 30 ** max(stage / stages / 0.3 - 0.7 / 0.3, 0) if is_late else 1
            self._set_rates(pressure, shortens=scaled.by_makespan and not keeps_makespan)
            self._move(int(work / stages))
            yield int(counters[WORK]) + _OVERHEAD
            pace = max(0.2, 3 / stages**0.7)
            self._excess_rate = _adapted(self._excess_rate, counters[UNBROKEN] / counters[TRIED], pace)
            if keeps_makespan or not (is_late or scaled.by_makespan):
                self._lateness_rate = _adapted(self._lateness_rate, counters[AS_GOOD] / counters[TRIED], pace)

    def descend(self, start: Orders, is_new: Array, worth_polishing: float) -> Iterator[int]:
        """To a local optimum; and on under pressure, if that breaks a rule or is near the best."""
        settings, is_late = self._table.settings, self._late_weight > 0
        self._load(start)
        settings[TEMPERATURE], settings[TARGET] = self._changeover, self._least_first
        if is_late:
            self._lateness_rate = float(self._random.choice([1, 2, 4, 8, 30]))
            settings[DEAREST] = self._usual_cost * self._random.choice([0.7, 1, 1, 1.5, 2])
        yield from self._descend(is_new, 1)
        broken, first, _ = self.aims
        self._excess_rate = _adapted(self._excess_rate, not broken, 0.1)
        if not is_late:
            self._lateness_rate = _adapted(self._lateness_rate, first <= self._least_first, 0.1)
        if broken or (first and (first <= worth_polishing or not is_late)):
            settings[DEAREST] = NEVER
            yield from self._descend(np.ones_like(is_new), 30)

    def _descend(self, is_new: Array, pressure: float) -> Iterator[int]:
        table, is_done = self._table, False
        self._set_rates(pressure, shortens=self._scaled.by_makespan)
        table.where[:-1, IS_NEW] = is_new
        while not is_done:
            table.counters[WORK] = 0
            is_done = exchanges.descend(
                self._plant, table, self._late_weight > 0 and not len(self._plant.related)
            )
            yield int(table.counters[WORK]) + _OVERHEAD

    def _move(self, work: int) -> None:
        self._table.counters[WORK:] = 0
        share = 0 if self._bench is None else _RECREATING / (1 + bool(len(self._plant.related)))
        exchanges.exchange(self._plant, self._table, int(work * (1 - share)) + 1, self._has_twins)
        self.recreate(int(work * share))

    def recreate(self, work: int) -> None:
        """Ruin and recreate, where that is of use."""
        if self._bench is not None:
            from patchtour.algorithms.scheduling.memetic.ruin_and_recreate import ruin_and_recreate

            ruin_and_recreate(self._plant, self._table, self._bench, work, self._has_twins)

    def _load(self, orders: Orders) -> None:
        table = self._table
        for line, order in enumerate(orders):
            keys, end = self._plant.keys[line], len(order) + 1
            table.order[line, 0] = table.order[line, end] = keys[-1]
            table.order[line, 1:end], table.ends[line] = keys[order], end
        table.settings[BEST_BROKEN:] = table.settings[DEAREST] = NEVER

    def _per_weight(self, rate: float) -> float:
        return 1 if self._scaled.is_priced else rate * self._per_time / self._usual_weight

    def _set_rates(self, pressure: float, *, shortens: bool = False) -> None:
        """By makespan, the lines' ends are due at the target. While that `shortens`, all time counts too."""
        jobs, settings = self._plant.jobs, self._table.settings
        per_weight, per_excess = (
            self._per_weight(pressure * self._lateness_rate),
            pressure * self._excess_rate * self._per_time,
        )
        per_excess *= max(1, self._per_weight(self._lateness_rate) * self._late_weight / self._per_time / 10)
        jobs[:, PER_LATE], jobs[:-1, PER_EXCESS] = per_weight * jobs[:, WEIGHT], per_excess
        settings[LEAST_RATE] = min(
            per_weight * self._least_weight, per_excess if (jobs[:-1, DEADLINE] < NEVER).any() else NEVER
        )
        settings[BARRED] = min(2 * self._dearest + 3 * per_excess * self._usual_run, 2.0**61)
        if self._scaled.by_makespan:
            jobs[-1, DUE], jobs[-1, DEADLINE] = settings[TARGET] - shortens, -1
            jobs[-1, PER_LATE] = pressure * self._per_time * (3 if shortens else self._lateness_rate)
            jobs[-1, PER_EXCESS] = shortens * self._per_time
            settings[LEAST_RATE] = min(settings[LEAST_RATE], jobs[-1, PER_LATE])
        timetable.refresh(self._plant, self._table)


def _adapted(rate: float, share: float, pace: float) -> float:
    return min(max(rate * math.exp(pace * (_ALLOWED - share)), 1e-3), 1e4)
