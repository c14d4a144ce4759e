"""One kind of line: its graph, its memory, and the columns that have been found for it."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.column_generation import walks
from patchtour.algorithms.scheduling.column_generation.line_graph import NO_JOB, as_words, line_graph
from patchtour.algorithms.scheduling.column_generation.relaxed_lines import RelaxedLine
from patchtour.algorithms.scheduling.column_generation.walks import Labelling, LabellingState, WalkPrices
from patchtour.model.numbers import Array, Ints

_MOST_LABELS = 3_000_000
_MOST_ARRIVALS = 50_000
_MOST_SETS_AT_A_NODE = 4_000
_COLUMNS_AT_ONCE = 12
_FIRST_TWINS = 7
_POOL = 4096
_WORK_AT_ONCE = 10_000_000
_CYCLES_OF_A_COLUMN = 2


class LineWeek(NamedTuple):
    """A column. It may repeat a job."""

    jobs: tuple[int, ...]
    cost: int
    lateness: int


class Priced(NamedTuple):
    columns: list[LineWeek]
    least_value: int | None
    """No walk has a lower value. It is None if labels were dropped."""
    work: int


def labelling_space(periods: int, nodes: int) -> Labelling:
    """All the lines share one. Most of it is never touched."""
    return Labelling(
        onward=np.empty((periods, nodes), dtype=np.int64),
        on_arrival=np.empty((periods, nodes), dtype=np.int64),
        labels=walks.WalkLabel.zeros(nodes, _MOST_LABELS // nodes),
        label_count=np.zeros(nodes, dtype=np.int64),
        best=walks.BestSoFar.zeros(nodes, _MOST_SETS_AT_A_NODE),
        best_count=np.zeros(nodes, dtype=np.int64),
        taken=np.zeros(nodes**2, dtype=np.int64),
        arrivals=walks.WalkLabel.zeros(_MOST_ARRIVALS),
        order=np.zeros(_MOST_ARRIVALS, dtype=np.int64),
        ends=walks.WalkEnd.zeros(_COLUMNS_AT_ONCE),
        state=LabellingState.zeros(1),
    )


class LinePricer:
    def __init__(self, line: RelaxedLine) -> None:
        self.line = line
        self.graph, self._next_jobs = line_graph(line)
        self.size = len(line.run)
        self._pool: dict[tuple[int, ...], int] = {}
        """The slot of each column. The oldest are overwritten."""
        self._slots: list[LineWeek | None] = [None] * _POOL
        self._visits = np.zeros((_POOL, self.size), dtype=np.float32)
        self._totals = np.full((_POOL, 2), np.inf)
        self._added = 0
        self.set_memory(_first_memory(line))

    def set_memory(self, remembered: Array) -> None:
        """`remembered[j, k]` is whether a walk at job j still knows that k is banned."""
        self.remembered = remembered
        self.memory = as_words(remembered)
        # An exit or an entry passes on whatever the next job needs.
        by_node = self._next_jobs | (self._next_jobs.astype(np.float32) @ remembered > 0)
        jobs = self.graph.nodes["job"]
        by_node[jobs != NO_JOB] = remembered[jobs[jobs != NO_JOB]]
        self._memory_by_node = as_words(by_node)

    def price(
        self, space: Labelling, prices: WalkPrices, threshold: int, leniency: int
    ) -> Generator[int, None, Priced]:
        """The best walks whose values are below a threshold. Yields the work of each step."""
        graph, line, state = self.graph, self.line, LabellingState.first_of(space.state)
        frozen_value = prices.cost_rate * line.frozen_cost + prices.lateness_rate * line.frozen_lateness
        walks.fill_table(graph, prices, space)
        walks.begin_labelling(graph, prices, space, threshold - frozen_value, leniency)
        yield len(graph.in_reach) * (len(graph.arcs) + 9 * len(graph.nodes)) + 250_000
        is_done = False
        while not is_done:
            before = int(state.work)
            is_done = walks.go_on_labelling(
                graph, prices, self._memory_by_node, space, before + _WORK_AT_ONCE
            )
            yield int(state.work) - before

        jobs = np.empty((_COLUMNS_AT_ONCE, len(graph.in_reach)), dtype=np.int64)
        totals = np.empty((_COLUMNS_AT_ONCE, 3), dtype=np.int64)
        walks.trace(graph, space, jobs, totals)
        columns = [
            LineWeek(tuple(row[:count][::-1].tolist()), cost + line.frozen_cost, late + line.frozen_lateness)
            for row, (count, cost, late) in zip(jobs, totals[: state.ends].tolist(), strict=False)
        ]
        least = int(space.ends["value"][0]) + frozen_value if columns else threshold
        return Priced(columns, None if leniency or state.has_overflowed else least, int(state.work))

    def column_of(self, jobs: Ints) -> LineWeek | None:
        totals = self.line.totals(jobs)
        return None if totals is None else LineWeek(tuple(jobs.tolist()), *totals)

    def keep(self, column: LineWeek) -> None:
        if column.jobs in self._pool:
            return
        slot = self._added % _POOL
        self._added += 1
        self._forget(slot)
        self._pool[column.jobs], self._slots[slot] = slot, column
        self._visits[slot] = np.bincount(column.jobs, minlength=self.size)
        self._totals[slot] = column.cost, column.lateness

    def _forget(self, slot: int) -> None:
        if (column := self._slots[slot]) is not None:
            del self._pool[column.jobs]
            self._slots[slot] = None

    def best_known(self, prices: WalkPrices, count: int) -> list[LineWeek]:
        """The cheapest columns of the pool that have only allowed jobs."""
        used = min(self._added, _POOL)
        by_job = np.column_stack([prices.of_job, ~prices.is_allowed]).astype(np.float32)
        earned, banned = np.einsum("cj,jk->kc", self._visits[:used], by_job)
        values = self._totals[:used] @ [float(prices.cost_rate), float(prices.lateness_rate)] - earned
        usable = np.flatnonzero(banned == 0)
        columns = (self._slots[slot] for slot in usable[values[usable].argsort(kind="stable")].tolist())
        return [column for column, _ in zip(filter(None, columns), range(count), strict=False)]

    def remember_cycles(self, columns: list[LineWeek]) -> bool:
        """Grow the memory so that the shortest cycles of these columns are banned.

        Returns whether it grew.
        """
        line, remembered = self.line, self.remembered.copy()
        for column in columns:
            shortest_first = sorted(_cycles(column.jobs), key=lambda each: len(each[1]))
            for job, between in shortest_first[:_CYCLES_OF_A_COLUMN]:
                if line.runs_in_turn[line.product[job]]:
                    places = np.isin(line.product, line.product[list(between)])
                    remembered[np.ix_(places, line.product == line.product[job])] = True
                else:
                    remembered[between, job] = True
        grown = (remembered != self.remembered).any(axis=0)
        self.set_memory(remembered)
        for slot in np.flatnonzero((self._visits[:, grown] > 1).any(axis=1)).tolist():
            if (pooled := self._slots[slot]) is not None and not self.allows(pooled):
                self._forget(slot)
        return bool(grown.any())

    def allows(self, column: LineWeek) -> bool:
        """Whether the memory forgets each job that the column repeats."""
        return not any(self.remembered[between, job].all() for job, between in _cycles(column.jobs))


def _first_memory(line: RelaxedLine) -> Array:
    """A job's twins. Where they have no order, each doubles the labels, so only those due nearest to it."""
    are_twins = line.product == line.product[:, None]
    apart = np.where(are_twins, abs(line.rank - line.rank[:, None]), len(line.run))
    is_near = apart.argsort(axis=1, kind="stable").argsort(axis=1) < _FIRST_TWINS
    return np.asarray(are_twins & (is_near | line.runs_in_turn[line.product]))


def _cycles(jobs: tuple[int, ...]) -> list[tuple[int, tuple[int, ...]]]:
    """Each job that is repeated, with the jobs since its last visit."""
    last_place: dict[int, int] = {}
    found = []
    for place, job in enumerate(jobs):
        if job in last_place:
            found.append((job, jobs[last_place[job] + 1 : place]))
        last_place[job] = place
    return found
