"""Jobs that pass through the same machines in the same order, and may never wait between two."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from patchtour.model import numbers
from patchtour.model.errors import InputError
from patchtour.model.furnace import Furnace
from patchtour.model.labels import row_names
from patchtour.model.numbers import CEILING, FLOAT_CEILING, MAX_FURNACE_JOBS, MAX_MATRIX_JOBS, Array, Ints
from patchtour.model.problem import Problem


class NoWaitFlowShop(Problem):
    """Jobs that pass through the same machines in turn, and never wait. An order costs its makespan.

    Parameters
    ----------
    times
        `times[j][k]` is job j's time on machine k.
    first, last
        A job to pin to that end, by name or by index from 0.
    names
        A name for each job.

    Raises
    ------
    InputError
        If a time is negative or not a number.

    Examples
    --------
    >>> NoWaitFlowShop([[3, 6], [5, 2]]).cost([0, 1])
    11
    """

    kind = "flowshop"

    def __init__(
        self,
        times: Any,
        *,
        first: int | str | None = None,
        last: int | str | None = None,
        names: Iterable[Any] | None = None,
    ) -> None:
        table = numbers.shaped(times, "times", 2)
        count, machines = table.shape
        limit = MAX_FURNACE_JOBS if machines <= 2 else MAX_MATRIX_JOBS
        if count > limit:
            raise InputError(f"times has {count:,} jobs; the limit on {machines} machines is {limit:,}.")
        super().__init__(count, False, first, last, row_names(times) if names is None else names)
        self.times = numbers.frozen(numbers.numeric(table, self._place))
        low, high = numbers.finite_range(self.times, self._place)
        if low < 0:
            numbers.refuse(self.times < 0, self.times, self._place, "is negative, and a time cannot be.")
        terms = 2 * (count + 2) * machines
        most = CEILING // terms if self.times.dtype.kind == "i" else FLOAT_CEILING / terms
        if high > most:
            numbers.refuse(self.times > most, self.times, self._place, "is too large: sums could overflow.")
        decimals = numbers.decimals_of(self.times)
        self._decimals = None if decimals is None or high * 10**decimals * terms > CEILING else decimals
        # Row k holds, for each job, the time from its release until it leaves machine k.
        self._leaves = np.empty((machines, count), self._zeros(0).dtype)
        np.cumsum(numbers.to_scaled(self.times, self._decimals).T, axis=0, out=self._leaves)

    def _place(self, job: int, machine: int) -> str:
        return f"times, job {self._label(job)}, machine {machine}"

    def _between(self, before: Ints, after: Ints) -> Array:
        """The least delay between two releases that keeps the second job off the first on every machine."""
        delay = self._leaves[0][before] + np.zeros(after.shape, self._leaves.dtype)
        for enters, leaves in pairwise(self._leaves):
            np.maximum(delay, leaves[before] - enters[after], out=delay)
        return np.asarray(delay)

    def _opening(self, jobs: Ints) -> Array:
        return self._zeros(len(jobs))

    def _closing(self, jobs: Ints) -> Array:
        return np.asarray(self._leaves[-1][jobs])

    def _timetable(self, order: Ints) -> Array:
        """Row p holds when the job at position p enters each machine, and then when it leaves the last."""
        release = np.concatenate(list(self._legs(order)))[:-1].cumsum()
        table = np.column_stack([release, release[:, None] + self._leaves.T[order]])
        return np.asarray(table / 10**self._decimals if self._decimals else table)

    def _as_furnace(self) -> Furnace | None:
        """On one or two machines, the furnace that ranks all orders as this shop does.

        Its cost is the second machine's idle time, which is the makespan less that machine's work.
        """
        if self.times.shape[1] > 2:
            return None
        times = numbers.to_scaled(self.times, self._decimals)
        second = times[:, 1] if times.shape[1] == 2 else self._zeros(len(self))
        return Furnace(times[:, 0], second, cooling=0, initial=0, final=0, first=self.first, last=self.last)
