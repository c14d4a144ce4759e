"""Jobs with run times, due dates and precedences, on one line or several."""

import copy
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from patchtour.model import numbers
from patchtour.model.changeovers import Changeovers
from patchtour.model.errors import InputError
from patchtour.model.furnace import Furnace
from patchtour.model.numbers import Ints, Number
from patchtour.model.solution import Schedule
from patchtour.model.source import Source
from patchtour.model.workload import arguments
from patchtour.model.workload.lines import Line
from patchtour.model.workload.scaled import ScaledWorkload

OBJECTIVES = "lateness", "makespan"


class Workload:
    """Jobs that each run once, whole, on one line.

    Lines start at time 0. A job starts at the later of its release and the previous finish plus the
    changeover. The aim is the least lateness, or the earliest last finish; and among those plans, the least
    changeover.

    Parameters
    ----------
    changeovers
        A `Changeovers` or a `Furnace`, or a list with one for each line. Its `cyclic` is ignored. Its `first`
        and `last` hold on one line, and are refused with several.
    run
        A time for each job; or jobs by lines, with `inf` where the line cannot make the job.
    release
        The time before which each job cannot start.
    due, weight
        Lateness is the sum of `weight * max(0, finish - due)`. A due time of `inf` is none.
    deadline
        The time by which each job must finish, or `inf`.
    precedences
        Pairs `(before, after)` of names or indices, not necessarily neighbours. They are for one line.
    times
        How long each changeover takes, where that is not what it costs: a table shaped like the costs, a
        `Changeovers` or a `Furnace`, or a list with one for each line. A bare table says nothing of the
        changeover to the first job, which then takes as long as it costs.
    objective
        "lateness" or "makespan".
    price
        Makes the one aim `changeover + price * lateness`.

    Raises
    ------
    InputError
        If a time is negative or missing, no line can make a job, or the precedences form a loop.

    Examples
    --------
    >>> from patchtour import solve
    >>> week = Workload(Changeovers([[0, 5], [60, 0]]), run=[100, 100], due=[400, 100])
    >>> solution = solve(week)
    >>> solution.order.tolist(), solution.schedule.lateness, solution.cost
    ([1, 0], 0, 60)
    """

    kind = "workload"
    cyclic = False

    def __init__(
        self,
        changeovers: Changeovers | Furnace | Sequence[Changeovers | Furnace],
        run: Any,
        *,
        release: Any = None,
        due: Any = None,
        weight: Any = 1,
        deadline: Any = None,
        precedences: Iterable[Any] = (),
        times: Any = None,
        objective: str = "lateness",
        price: Number | None = None,
    ) -> None:
        if not isinstance(objective, str) or objective not in OBJECTIVES:
            raise InputError(f'objective must be "lateness" or "makespan"; found {objective!r}.')
        self.objective = objective
        self.price = None if price is None else numbers.finite_scalar(price, "price")
        if self.price is not None and (self.price < 0 or objective == "makespan"):
            raise InputError("price is for lateness, and cannot be negative or go with the makespan.")
        given = arguments.changeovers(changeovers)
        jobs = self._jobs = next((each for each in given if each.names is not None), given[0])
        self.names, self.first, self.last = jobs.names, jobs.first, jobs.last
        self.source: Source = jobs.source
        self.run = arguments.runs(run, jobs, len(given))
        """Jobs by lines."""
        count = self.run.shape[1]
        self.changeovers = tuple(given * (count // len(given)))
        self.release = arguments.by_job(release, "release", jobs, 0)
        self.due = arguments.by_job(due, "due", jobs, np.inf)
        self.weight = arguments.by_job(weight, "weight", jobs, 1)
        self.deadline = arguments.by_job(deadline, "deadline", jobs, np.inf)
        self.precedences = arguments.precedences(precedences, jobs)
        if count > 1 and len(self.precedences):
            raise InputError(f"precedences are for one line, and there are {count}.")
        if count > 1 and any(each.first is not None or each.last is not None for each in given):
            raise InputError(f"first and last are for one line, and there are {count}.")
        made: dict[tuple[int, int], Line] = {}
        self._lines = []
        for costs, own in zip(self.changeovers, arguments.for_each_line(times, count), strict=True):
            if (id(costs), id(own)) not in made:
                path = copy.copy(costs)
                path.cyclic = False
                made[id(costs), id(own)] = Line(path, arguments.durations(own, path))
            self._lines.append(made[id(costs), id(own)])
        self._scaled = ScaledWorkload(self)

    def __len__(self) -> int:
        return len(self.run)

    def __repr__(self) -> str:
        count = len(self._lines)
        return f"<Workload: {len(self)} jobs, {count} line{'s' * (count > 1)}>"

    @property
    def notices(self) -> tuple[str, ...]:
        """The guesses that `read` made, any of which could change the answer."""
        return self.source.notices

    def schedule(self, orders: Any) -> Schedule:
        """When each job runs in a given plan, whether or not that keeps the deadlines and precedences.

        Parameters
        ----------
        orders
            A list of job indices for each line. On one line it may be that list itself.

        Returns
        -------
        Schedule
            Its `bound` is `-inf`, and its `changeover` is `inf` if the plan makes a forbidden one.

        Raises
        ------
        InputError
            If a job is missing or repeated, or is on a line that cannot make it.
        """
        return self._scaled.schedule(self._orders(orders), -np.inf)

    @property
    def _line_names(self) -> list[str]:
        return [line.name for line in self.source.lines] or [f"Line {k + 1}" for k in range(len(self._lines))]

    def _orders(self, orders: Any) -> tuple[Ints, ...]:
        lines = list(orders) if isinstance(orders, Iterable) else [orders]
        if len(self._lines) == 1 and not (len(lines) == 1 and isinstance(lines[0], Iterable)):
            lines = [orders if isinstance(orders, np.ndarray) else lines]
        if len(lines) != len(self._lines) or not all(hasattr(order, "__len__") for order in lines):
            raise InputError(f"A plan needs a list of jobs for each of the {len(self._lines)} lines.")
        used = [order for order in lines if len(order)]
        try:
            joined = np.concatenate(used) if used else np.zeros(0, dtype=np.int64)
        except (ValueError, TypeError):
            raise InputError("An order must be a list of job indices, counted from 0.") from None
        checked = np.split(self._jobs._permutation(joined), np.cumsum(list(map(len, lines)))[:-1])
        for line, order in enumerate(checked):
            if (unable := order[self.run[order, line] == np.inf]).size:
                raise InputError(f"Line {line} cannot make job {self._jobs._label(int(unable[0]))}.")
        return tuple(checked)
