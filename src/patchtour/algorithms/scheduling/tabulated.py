"""A workload as the solvers use it: with one table of all changeovers, and its jobs grouped into products."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.timing import Calendars
from patchtour.model import Changeovers, InputError, Problem
from patchtour.model.caching import cached_property
from patchtour.model.numbers import FORBIDDEN, Array, Ints, blocks
from patchtour.model.workload.lines import sides
from patchtour.model.workload.plan_rules import PlanRule
from patchtour.model.workload.scaled import ScaledWorkload
from patchtour.runtime.kernels import Table

MAX_TABLE_CELLS = 150_000_000


class JointTable(NamedTuple):
    """`cost[row[line, i], column[j]]` is the changeover from job i to job j on that line.

    After the last job comes one more index: as i it is the line's start, and as j its end. A forbidden
    changeover has a cost of `FORBIDDEN`, and a time of 0.
    """

    cost: Table[np.int64]
    time: Table[np.int64]
    row: Table[np.int64]
    column: Ints


class _JobClasses(NamedTuple):
    of_job: Ints
    samples: Ints
    """One job of each class."""


class Tabulated(ScaledWorkload):
    """Here a frozen job's run is `FORBIDDEN` on every line but its own."""

    def __init__(self, scaled: ScaledWorkload) -> None:
        vars(self).update(vars(scaled))
        self.is_frozen = np.zeros(self.size, dtype=bool)
        if PlanRule.FROZEN in self.rules:
            self.run = self.run.copy()
            for number, line in enumerate(self.lines):
                self.is_frozen[line.frozen] = True
                self.run[:, line.frozen] = FORBIDDEN
                self.run[number, line.frozen] = scaled.run[number, line.frozen]

    def has_only(self, rules: PlanRule) -> bool:
        return self.rules in rules

    @property
    def is_timeless(self) -> bool:
        """Whether no job can be late, or miss a deadline."""
        return not self.weight.any() and bool(self.deadline.min() >= self.horizon)

    @cached_property
    def calendars(self) -> Calendars:
        hours = [line.hours for line in self.lines]
        return Calendars.of(hours, [line.cleaning for line in self.lines], self.pausable)

    @cached_property
    def product(self) -> Ints:
        """Jobs of one product have the same changeovers on every line."""
        leaving, entering = (each.of_job for each in self._classes)
        return leaving if np.array_equal(leaving, entering) else _classes([leaving, entering]).of_job

    @cached_property
    def _classes(self) -> list[_JobClasses]:
        """Of the jobs that are alike as the one before a changeover, and of those alike as the one after."""
        problems = {id(each): each for line in self.lines for each in (line.costs, line.times)}
        by_side = zip(*map(sides, problems.values()), strict=True)
        return [_classes(list({id(key): key for key in keys}.values())) for keys in by_side]

    @cached_property
    def tables(self) -> JointTable:
        """Lines that have the same changeovers share their rows.

        The last rows are those of the lines' starts.
        """
        leaving, entering = self._classes
        height = len(leaving.samples)
        blocks_of_rows: dict[tuple[object, object], int] = {}
        identities = {id(each): each for line in self.lines for each in (line.costs, line.times)}
        identity = {key: _identity(each) for key, each in identities.items()}
        offsets = [
            blocks_of_rows.setdefault(
                (identity[id(line.costs)], identity[id(line.times)]), len(blocks_of_rows) * height
            )
            for line in self.lines
        ]
        starts = len(blocks_of_rows) * height
        shape = starts + len(self.lines), len(entering.samples) + 1
        if math.prod(shape) > MAX_TABLE_CELLS:
            raise InputError(
                f"The changeovers make a table of {math.prod(shape):,} cells; the limit for a workload is "
                f"{MAX_TABLE_CELLS:,}. Give products."
            )
        cost = self._table([line.costs for line in self.lines], self.scales.cost, shape, offsets)
        time = self._table([line.times for line in self.lines], self.scales.time, shape, offsets)
        time[:, -1] = 0
        for rows in blocks(*shape):
            if (is_barred := time[rows] == FORBIDDEN).any():
                cost[rows][is_barred] = FORBIDDEN
                time[rows][is_barred] = 0
        row = np.empty((len(self.lines), self.size + 1), dtype=np.int64)
        row[:, :-1] = np.add.outer(offsets, leaving.of_job)
        row[:, -1] = starts + np.arange(len(self.lines))
        return JointTable(cost, time, row, np.append(entering.of_job, len(entering.samples)))

    def _table(
        self, by_line: list[Problem], scale: Fraction, shape: tuple[int, int], offsets: list[int]
    ) -> Ints:
        befores, afters = (each.samples for each in self._classes)
        table = np.zeros(shape, dtype=np.int64)
        starts = table[-len(by_line) :, :-1]
        filled = set()
        for line, (given, offset) in enumerate(zip(by_line, offsets, strict=True)):
            starts[line] = self.in_unit(given, given._opening(afters), scale)
            if offset not in filled:
                filled.add(offset)
                part = table[offset : offset + len(befores)]
                part[:, -1] = self.in_unit(given, given._closing(befores), scale)
                for rows in blocks(len(befores), len(afters)):
                    part[rows, :-1] = self.in_unit(given, given._between(befores[rows, None], afters), scale)
        return table


def _classes(keys: list[Array]) -> _JobClasses:
    """The jobs of a class agree in every key."""
    joint = np.zeros(len(keys[0]), dtype=np.int64)
    done: list[Array] = []
    for key in keys:
        if done and np.array_equal(key, done[-1]):
            continue
        done.append(key)
        is_small = key.dtype.kind == "i" and 0 <= key.min() <= key.max() < 2**31
        codes = key if is_small else np.unique(key, return_inverse=True)[1]
        _, samples, joint = np.unique(joint * 2**31 + codes, return_index=True, return_inverse=True)
    return _JobClasses(joint, samples)


def _identity(changeovers: Problem) -> object:
    """Equal for two problems that are known to have the same changeovers between jobs."""
    if isinstance(changeovers, Changeovers) and changeovers.products is not None:
        return changeovers._matrix.tobytes(), changeovers._decimals, changeovers.products.tobytes()
    return id(changeovers)
