"""Trying every plan of a few jobs that share a crew, which no other exact method takes into account.

A depth-first search fills one line after another, and drops a partial plan once it is no better than the best
one even without the crew. For each whole plan that is left, it tries every order in which the crew could
serve the stops. Some such order, with each stop as early as it can be, is best. The time is exponential.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.numbers import CEILING, FORBIDDEN
from patchtour.model.workload.scaled import Aims
from patchtour.model.workload.timeline import Choices, LineClock


class Placed(NamedTuple):
    """A job in a partial plan."""

    job: int
    stop: int
    is_cleaned: bool


class PartialValue(NamedTuple):
    cost: int
    """With the least that the other jobs add."""
    lateness: int = 0
    makespan: int = 0


class Enumerator:
    """For several lines, so there are neither precedences nor pins."""

    def __init__(self, scaled: Tabulated) -> None:
        self._scaled = scaled
        self.cutoff: Aims = (CEILING, CEILING)
        """Only better plans are wanted. The caller may lower it between steps."""
        self.best: Choices | None = None
        self._clocks = [LineClock(line.hours) for line in scaled.lines]
        self._lines: list[list[Placed]] = [[] for _ in scaled.lines]
        self._left = set(range(scaled.size))

        tables = scaled.tables
        cells = tables.row[:, :, None], tables.column
        self._changeover, self._setup = tables.cost[cells].tolist(), tables.time[cells].tolist()
        run_cost = np.zeros_like(scaled.run) if scaled.run_cost is None else scaled.run_cost
        self._run, self._run_cost = scaled.run.tolist(), run_cost.tolist()
        entering = np.where(
            scaled.run == FORBIDDEN, FORBIDDEN, tables.cost[cells][:, :, :-1].transpose(1, 0, 2)
        )
        entering[range(scaled.size), :, range(scaled.size)] = FORBIDDEN
        self._least_cost: list[int] = np.minimum(entering + run_cost, CEILING // 16).min(axis=(0, 1)).tolist()
        self._least_closing = min(int(tables.cost[:, -1].min()), 0)

    def steps(self) -> Iterator[None]:
        """Yields once for each partial plan."""
        least = sum(self._least_cost) + len(self._lines) * self._least_closing
        yield from self._begin_line(0, PartialValue(least))

    def _begin_line(self, line: int, value: PartialValue) -> Iterator[None]:
        cleaning = self._scaled.lines[line].cleaning
        yield from self._extend(line, self._clocks[line].start, cleaning.since if cleaning else 0, value)

    def _extend(self, line: int, free: int, since_clean: int, value: PartialValue) -> Iterator[None]:
        yield
        scaled, sequence = self._scaled, self._lines[line]
        last = sequence[-1].job if sequence else scaled.size
        frozen = scaled.lines[line].frozen[len(sequence) :].tolist()
        for job in frozen[:1] or sorted(self._left):
            if FORBIDDEN in (self._run[line][job], self._changeover[line][last][job]):
                continue
            for placed, cost, since in self._ways_to_place(line, last, job, since_clean):
                finish = self._finish(line, placed, free)
                added = cost + self._run_cost[line][job] - self._least_cost[job]
                if (
                    after := self._with_job(value._replace(cost=value.cost + added), job, finish)
                ) is not None:
                    sequence.append(placed)
                    self._left.remove(job)
                    yield from self._extend(line, finish, since, after)
                    self._left.add(job)
                    sequence.pop()
        if frozen:
            return
        value = value._replace(cost=value.cost + self._changeover[line][last][-1] - self._least_closing)
        if line + 1 < len(self._lines):
            yield from self._begin_line(line + 1, value)
        elif not self._left:
            starts = [clock.start for clock in self._clocks]
            yield from self._serve(
                [0] * len(starts), starts, [0] * (scaled.crew or 0), [], PartialValue(value.cost)
            )

    def _ways_to_place(self, line: int, last: int, job: int, since: int) -> Iterator[tuple[Placed, int, int]]:
        """Without a clean and with one: the stop, its cost, and the line's running time since a clean."""
        cleaning, run = self._scaled.lines[line].cleaning, self._run[line][job]
        cost, setup = self._changeover[line][last][job], self._setup[line][last][job]
        if cleaning is None:
            yield Placed(job, setup, False), cost, 0
            return
        is_free = cost >= cleaning.cost and setup >= cleaning.time
        if not since or (since + run <= cleaning.every and not is_free):
            yield Placed(job, setup, False), cost, since + run
        if since:
            yield Placed(job, max(setup, cleaning.time), True), max(cost, cleaning.cost), run

    def _serve(
        self, places: list[int], free: list[int], crew: list[int], served: list[int], value: PartialValue
    ) -> Iterator[None]:
        """Time the whole plan, in each way.

        `crew` holds the times at which its members are free, in order.
        """
        yield
        waiting = [line for line, sequence in enumerate(self._lines) if places[line] < len(sequence)]
        if not waiting:
            self._keep(served, value)
        needs_no_crew = [line for line in waiting if not self._lines[line][places[line]].stop]
        for line in needs_no_crew[:1] or waiting:
            placed = self._lines[line][places[line]]
            begin, later_crew = free[line], crew
            if placed.stop:
                begin = max(begin, crew[0])
                later_crew = sorted([*crew[1:], self._clocks[line].work(begin, placed.stop)[1]])
            finish = self._finish(line, placed, begin)
            if (after := self._with_job(value, placed.job, finish)) is not None:
                later_places, later_free = places.copy(), free.copy()
                later_places[line] += 1
                later_free[line] = finish
                yield from self._serve(later_places, later_free, later_crew, [*served, placed.job], after)

    def _finish(self, line: int, placed: Placed, free: int) -> int:
        scaled, job = self._scaled, placed.job
        timing = placed.stop, scaled.release.item(job), self._run[line][job], scaled.pausable.item(job)
        return self._clocks[line].job(free, *timing).finish

    def _with_job(self, value: PartialValue, job: int, finish: int) -> PartialValue | None:
        """None if the job misses its deadline, or the plan can no longer be better than the cutoff."""
        scaled = self._scaled
        lateness = value.lateness + scaled.weight.item(job) * max(finish - scaled.due.item(job), 0)
        value = PartialValue(value.cost, lateness, max(value.makespan, finish))
        return value if finish <= scaled.deadline.item(job) and self._aims(value) < self.cutoff else None

    def _aims(self, value: PartialValue) -> Aims:
        if self._scaled.is_priced:
            return 0, value.cost + value.lateness
        return value.makespan if self._scaled.by_makespan else value.lateness, value.cost

    def _keep(self, served: list[int], value: PartialValue) -> None:
        cleaned = np.zeros(self._scaled.size, dtype=bool)
        for sequence in self._lines:
            for placed in sequence:
                cleaned[placed.job] = placed.is_cleaned
        sequences = [np.array([placed.job for placed in each], dtype=np.int64) for each in self._lines]
        self.best = Choices(sequences, cleaned, turn=np.argsort(served))
        self.cutoff = min(self.cutoff, self._aims(value))
