"""What the three problems have in common: named jobs, a route, and the cost of an order."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Set
from numbers import Integral
from typing import Any, ClassVar, Protocol

import numpy as np

from patchtour.model import labels
from patchtour.model.errors import InputError, suggestion
from patchtour.model.numbers import FORBIDDEN, TOLERANCE, Array, Ints, Number, blocks
from patchtour.model.reading import Reading
from patchtour.model.source import Source

_FEW = 100
"""Up to this many numbers, Python adds them sooner than NumPy starts to."""


class Problem(ABC):
    """Jobs to run once each on one line.

    Members that start with an underscore are shared within the package but are not public. They work in
    integers scaled by 10**_decimals, or in plain floats where `_decimals` is None.
    """

    kind: ClassVar[str]
    source: Source = Source()
    _decimals: int | None

    def __init__(self, count: int, cyclic: Any, first: Any, last: Any, names: Iterable[Any] | None) -> None:
        if not isinstance(cyclic, bool | np.bool_):
            raise InputError(f"cyclic must be True or False; found {cyclic!r}.")
        self._count = count
        self.cyclic = bool(cyclic)
        self.names = _checked_names(names, count)
        self.first = self._job(first, "first")
        self.last = self._job(last, "last")
        if self.first is not None and self.first == self.last and count > 1:
            raise InputError(f"Job {self._label(self.first)} cannot be both first and last.")

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self)} jobs, {'cycle' if self.cyclic else 'path'}>"

    @property
    def notices(self) -> tuple[str, ...]:
        """The guesses that `read` made, any of which could change the answer."""
        return self.source.notices

    @property
    def reading(self) -> Reading:
        """How `read` understood each sheet and column, and what it left out."""
        return self.source.reading

    def cost(self, order: Any) -> Number:
        """The cost of running the jobs in this order: `inf` if it makes a forbidden changeover.

        Any permutation has a cost, whether or not it respects `first` and `last`.

        Parameters
        ----------
        order
            Every job's index, once.

        Returns
        -------
        int or float
            The sum of the changeovers, or a flow shop's makespan.

        Raises
        ------
        InputError
            If the order is not a permutation of the jobs.
        """
        return self._value(self._total(self._permutation(order)))

    @abstractmethod
    def _between(self, before: Ints, after: Ints) -> Array:
        """The changeover from each job of `before` to its partner in `after`; the two broadcast."""

    @abstractmethod
    def _opening(self, jobs: Ints) -> Array:
        """What it costs to begin a path with each of these jobs."""

    @abstractmethod
    def _closing(self, jobs: Ints) -> Array:
        """What it costs to end a path with each of these jobs."""

    def _table(self, before: Ints, after: Ints) -> Array:
        """A new array of the changeovers from every job of `before` to every job of `after`."""
        return self._between(before[:, None], after[None, :])

    def _whole_table(self) -> tuple[Array, float] | None:
        """The array of all changeovers, if an `AtspInstance` can share it, and their largest size."""
        return None

    def _zeros(self, count: int) -> Array:
        return np.zeros(count, dtype=np.float64 if self._decimals is None else np.int64)

    def _ends(self, order: Ints) -> tuple[Array, Array]:
        """The cost before the first job and after the last, as arrays of one entry."""
        if self.cyclic:
            return self._zeros(1), self._between(order[-1:], order[:1])
        return self._opening(order[:1]), self._closing(order[-1:])

    def _legs(self, order: Ints) -> Iterable[Array]:
        opening, closing = self._ends(order)
        yield opening
        for rows in blocks(len(order) - 1):
            yield self._between(order[rows], order[1:][rows])
        yield closing

    def _steps(self, order: Ints) -> Array:
        """The changeover before each job and then the one after the last, in the user's unit."""
        steps = np.concatenate(list(self._legs(order)))
        if self._decimals is None or (self._decimals == 0 and steps.max() < FORBIDDEN):
            return steps
        return np.where(steps == FORBIDDEN, np.inf, steps / 10**self._decimals)

    def _total(self, order: Ints) -> Number:
        if self._decimals is None:
            return math.fsum(leg.sum() for leg in self._legs(order))
        return sum(map(_scaled_sum, self._legs(order)))

    def _slack(self, order: Ints) -> Number:
        """How far below an order's total a bound may lie and still prove it optimal."""
        if self._decimals is not None:
            return 0
        return TOLERANCE * math.fsum(abs(leg).sum() for leg in self._legs(order))

    def _value(self, total: Number) -> Number:
        """A scaled total in the user's unit."""
        return total / int(10**self._decimals) if self._decimals else total

    def _as_listed(self) -> Ints:
        """The jobs in the order given, with any pinned ones moved to their places."""
        if self.cyclic and self.first is not None and self.last is None:  # One pin only turns a cycle.
            return np.roll(np.arange(len(self)), -self.first)
        if self.cyclic and self.last is not None and self.first is None:
            return np.roll(np.arange(len(self)), -1 - self.last)
        head = [] if self.first is None else [self.first]
        tail = [] if self.last is None or self.last == self.first else [self.last]
        return np.concatenate([head, np.delete(np.arange(len(self)), head + tail), tail]).astype(np.int64)

    def _permutation(self, order: Any) -> Ints:
        try:
            jobs = np.asarray(order)
        except ValueError:
            jobs = np.empty(())
        if jobs.ndim != 1 or (jobs.size and jobs.dtype.kind not in "iu"):
            raise InputError("An order must be a list of job indices, counted from 0.")
        if len(jobs) != len(self):
            raise InputError(f"The order has {len(jobs)} jobs, but the problem has {len(self)}.")
        if jobs.min() < 0 or jobs.max() >= len(self):
            at = int(((jobs < 0) | (jobs >= len(self))).argmax())
            raise InputError(f"Order, position {at}: {jobs[at]} is not a job from 0 to {len(self) - 1}.")
        jobs = jobs.astype(np.int64, copy=False)
        seen = np.zeros(len(self), dtype=bool)
        seen[jobs] = True
        if not seen.all():
            twice, missing = self._label(int(np.bincount(jobs).argmax())), self._label(int(seen.argmin()))
            raise InputError(f"The order repeats job {twice} and leaves out job {missing}.")
        return jobs

    def _label(self, job: int) -> str:
        return str(job) if self.names is None else f'"{self.names[job]}"'

    def _job(self, job: Any, what: str) -> int | None:
        if job is None:
            return None
        if isinstance(job, str):
            known = self.names or ()
            if job not in known:
                raise InputError(f'{what}: there is no job named "{job}".{suggestion(job, known[:20_000])}')
            return known.index(job)
        if isinstance(job, bool) or not isinstance(job, Integral) or not 0 <= int(job) < len(self):
            raise InputError(f"{what}: {job!r} is not a job's name or an index from 0 to {len(self) - 1}.")
        if self.names is not None and self.names[int(job)] != str(job) and str(job) in self.names:
            labels.warn(
                f'{what}={job} is the position counted from 0, which is job "{self.names[int(job)]}". '
                f'For the job that is named {job}, give {what}="{job}".'
            )
        return int(job)


def _scaled_sum(legs: Array) -> Number:
    if len(legs) > _FEW:
        return int(legs.sum()) if legs.max() < FORBIDDEN else math.inf
    values: list[int] = legs.tolist()
    return math.inf if FORBIDDEN in values else sum(values)


def _checked_names(names: Iterable[Any] | None, count: int) -> tuple[str, ...] | None:
    if names is None:
        return None
    if isinstance(names, str | bytes | Set) or not isinstance(names, Iterable):
        raise InputError(f"names must be a list with one name for each job; found {names!r}.")
    texts = tuple(map(str, names))
    if len(texts) != count:
        raise InputError(f"names has {len(texts)} entries, but there are {count} jobs.")
    if len(set(texts)) < count:
        seen: dict[str, int] = {}
        for index, name in enumerate(texts):
            if seen.setdefault(name, index) != index:
                raise InputError(f'names: "{name}" is given to both job {seen[name]} and job {index}.')
    return texts


class NamedJobs(Protocol):
    """A problem or a workload."""

    names: tuple[str, ...] | None


def job_names(problem: NamedJobs, jobs: Ints) -> list[str]:
    """Jobs go by their names, or else by their positions from 1."""
    if problem.names is None:
        return list(map(str, (jobs + 1).tolist()))
    return list(map(problem.names.__getitem__, jobs.tolist()))
