"""Jobs with run times, due dates and precedences, on one line or several."""

import copy
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from patchtour.model import numbers
from patchtour.model.changeovers import Changeovers
from patchtour.model.errors import InputError
from patchtour.model.furnace import Furnace
from patchtour.model.numbers import FORBIDDEN, Array, Ints, Number
from patchtour.model.reading import Reading
from patchtour.model.solution import Schedule
from patchtour.model.source import Source
from patchtour.model.workload import arguments, line_arguments, timedeltas
from patchtour.model.workload.fields import WorkloadFields
from patchtour.model.workload.line import Line
from patchtour.model.workload.lines import CostsAndTimes
from patchtour.model.workload.scaled import ScaledWorkload
from patchtour.model.workload.shift_calendar import ShiftCalendar
from patchtour.model.workload.timeline import Choices, Timeline

OBJECTIVES = "lateness", "makespan"


class Workload(WorkloadFields):
    """Jobs that each run once, whole, on one line.

    A job starts at the later of its release and the previous finish plus the changeover. The first aim is the
    least lateness, or the earliest last finish. Among the plans that achieve it, the second aim is the least
    cost: that of the changeovers, the cleans and any `run_cost`.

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
        Makes the one aim `cost + price * lateness`.
    lines
        A `Line` for each line, with its start, breaks, frozen jobs and cleans.
    pausable
        Whether a run can pause over a break, as one value or one for each job. A run that cannot waits for
        the first open stretch that holds all of it.
    crew
        The most stops (changeovers and cleans) that can be under way at once, over all lines. A stop holds
        its place from its first open moment to its end, and may have to wait for the crew.
    run_cost
        Jobs by lines: what it costs to make the job there.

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
    calendar: ShiftCalendar | None = None
    """What turns the times into dates, for a workload that was read with a start."""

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
        lines: Sequence[Line] | None = None,
        pausable: Any = True,
        crew: int | None = None,
        run_cost: Any = None,
    ) -> None:
        if not isinstance(objective, str) or objective not in OBJECTIVES:
            raise InputError(f'objective must be "lateness" or "makespan"; found {objective!r}.')
        self.objective = objective
        self.price = None if price is None else numbers.finite_scalar(price, "price")
        if self.price is not None and (self.price < 0 or objective == "makespan"):
            raise InputError("price is for lateness, and cannot be negative or go with the makespan.")
        tables = arguments.changeovers(changeovers)
        jobs = self._jobs = next((each for each in tables if each.names is not None), tables[0])
        self.names, self.first, self.last = jobs.names, jobs.first, jobs.last
        self.source: Source = jobs.source

        listed = line_arguments.listed_lines(lines, len(tables))
        self.run = arguments.runs(run, jobs, len(listed or tables))
        count = self.run.shape[1]
        self.lines = line_arguments.named_lines(listed, count, has_times=times is not None)
        self.changeovers = tuple(tables * (count // len(tables)))
        self._changeovers_by_line = _with_times(self.changeovers, times)
        self._frozen = line_arguments.frozen_jobs(self.lines, jobs)

        self.release = arguments.by_job(release, "release", jobs, 0)
        self.due = arguments.by_job(due, "due", jobs, np.inf)
        self.weight = arguments.by_job(weight, "weight", jobs, 1)
        self.deadline = arguments.by_job(deadline, "deadline", jobs, np.inf)
        self.precedences = arguments.precedences(precedences, jobs)
        self.pausable = arguments.flags(pausable, "pausable", jobs)
        self.crew = line_arguments.crew(crew)
        self.run_cost = None if run_cost is None else arguments.run_costs(run_cost, jobs, self.run)
        if count > 1 and len(self.precedences):
            raise InputError(f"precedences are for one line, and there are {count}.")
        if count > 1 and any(each.first is not None or each.last is not None for each in tables):
            raise InputError(f"first and last are for one line, and there are {count}.")
        line_arguments.refuse_impossible(self)
        by_job = {"run": run, "release": release, "due": due, "deadline": deadline}
        timedeltas.warn_if_mixed(self, by_job, times)
        self._scaled = ScaledWorkload(self)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_scaled"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state if "lines" in state else _upgraded(state))
        self._scaled = ScaledWorkload(self)

    def __repr__(self) -> str:
        count = len(self.lines)
        return f"<Workload: {len(self)} jobs, {count} line{'s' * (count > 1)}>"

    @property
    def line_names(self) -> list[str]:
        """A line that was given no name is called after its position."""
        return [str(line.name) for line in self.lines]

    @property
    def notices(self) -> tuple[str, ...]:
        """The guesses that `read` made, any of which could change the answer."""
        return self.source.notices

    @property
    def reading(self) -> Reading:
        """How `read` understood each sheet and column, and what it left out."""
        return self.source.reading

    def schedule(self, orders: Any, *, cleaned: Any = None, changeover_start: Any = None) -> Schedule:
        """When each job runs in a given plan, whether or not that keeps the rules. `verify` tests those.

        Parameters
        ----------
        orders
            A list of job indices for each line. On one line it may be that list itself.
        cleaned
            For each job, whether its line is cleaned before it. By default a line is cleaned wherever that
            is needed, or is free because the changeover is at least as long and as dear.
        changeover_start
            For each job, the time for which its stop waits. By default it waits only for the crew, which
            serves the line that is ready first.

        Returns
        -------
        Schedule
            Its `bound` is `-inf`, and its `changeover` is `inf` if the plan makes a forbidden one.

        Raises
        ------
        InputError
            If a job is missing or repeated, or is on a line that cannot make it.
        """
        return self._timeline(orders, cleaned, changeover_start).schedule(-np.inf)

    def _changed(self, **fields: Any) -> "Workload":
        """The same workload, but for some fields. They are not checked."""
        other = object.__new__(Workload)
        other.__setstate__(self.__getstate__() | fields)
        return other

    def _timeline(self, orders: Any, cleaned: Any = None, changeover_start: Any = None) -> Timeline:
        choices = Choices(self._sequences(orders))
        if cleaned is not None:
            choices = choices._replace(cleaned=arguments.flags(cleaned, "cleaned", self._jobs))
        if changeover_start is not None:
            choices = choices._replace(not_before=self._scaled_times(changeover_start, "changeover_start"))
        return Timeline(self._scaled, choices)

    def _scaled_times(self, given: Any, what: str) -> Ints:
        times = arguments.by_job(given, what, self._jobs, 0)
        scale = self._scaled.scales.time
        if float(abs(times.astype(float)).max()) * scale > 2**58:
            raise InputError(f"{what} has a time that is too large.")
        is_exact = times.dtype.kind == "i" and scale.denominator == 1
        return times * int(scale) if is_exact else np.rint(times * float(scale)).astype(np.int64)

    def _sequences(self, orders: Any) -> tuple[Ints, ...]:
        """A plan's jobs for each line, checked."""
        count = len(self.lines)
        lines = list(orders) if np.iterable(orders) else [orders]
        if count == 1 and not (len(lines) == 1 and np.iterable(lines[0])):
            lines = [orders if isinstance(orders, np.ndarray) else lines]
        if len(lines) != count or not all(
            np.iterable(order) and hasattr(order, "__len__") for order in lines
        ):
            raise InputError(f"A plan needs a list of jobs for each of the {count} lines.")
        used = [order for order in lines if len(order)]
        try:
            joined = np.concatenate(used) if used else np.zeros(0, dtype=np.int64)
        except (ValueError, TypeError):
            raise InputError("An order must be a list of job indices, counted from 0.") from None
        sequences = np.split(self._jobs._permutation(joined), np.cumsum(list(map(len, lines)))[:-1])
        for line, jobs in enumerate(sequences):
            if (unable := jobs[self._scaled.run[line, jobs] == FORBIDDEN]).size:
                raise InputError(f"Line {line} cannot make job {self._jobs._label(int(unable[0]))}.")
        return tuple(sequences)


def _with_times(tables: Sequence[Changeovers | Furnace], times: Any) -> list[CostsAndTimes]:
    """Lines that were given the same changeovers share one entry."""
    made: dict[tuple[int, int], CostsAndTimes] = {}
    by_line = []
    for costs, own in zip(tables, arguments.for_each_line(times, len(tables)), strict=True):
        if (id(costs), id(own)) not in made:
            path = copy.copy(costs)
            path.cyclic = False
            made[id(costs), id(own)] = CostsAndTimes(path, arguments.durations(own, path))
        by_line.append(made[id(costs), id(own)])
    return by_line


def _upgraded(state: dict[str, Any]) -> dict[str, Any]:
    """A pickle of the second release, which had the lines' names and the calendar in its source."""
    changeovers, source = state.pop("_lines"), state["source"]
    named = [Line(each.name) for each in source.lines]
    none: Array = np.zeros(0, dtype=np.int64)
    return state | {
        "lines": line_arguments.named_lines(named, len(changeovers), has_times=False),
        "_changeovers_by_line": changeovers,
        "_frozen": (none,) * len(changeovers),
        "pausable": np.ones(len(state["run"]), dtype=bool),
        "crew": None,
        "run_cost": None,
        "calendar": vars(source).get("calendar"),
    }
