"""A workload in whole numbers. This is the data that the solvers and the checker share."""

import math
from collections import namedtuple
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from patchtour.model.changeovers import Changeovers
from patchtour.model.furnace import Furnace
from patchtour.model.numbers import FORBIDDEN, Array, Ints, Number, magnitude
from patchtour.model.problem import Problem
from patchtour.model.workload import units
from patchtour.model.workload.fields import WorkloadFields
from patchtour.model.workload.line import Line
from patchtour.model.workload.lines import CostsAndTimes, largest
from patchtour.model.workload.open_hours import OpenHours
from patchtour.model.workload.plan_rules import PlanRule

Aims = tuple[int, int]
"""What is minimised first, and then second. With a price there is one aim, and the first is 0."""

ChangeoverTables = namedtuple("ChangeoverTables", "cost time row column product")
"""Pickles of earlier releases hold one of these. `Workload` discards it."""

_FAR = 2**59
"""A time that no plan reaches. Later breaks are moved to it, so that they cannot overflow."""


class Cleaning(NamedTuple):
    """As in `Line`."""

    every: int
    time: int
    cost: int
    since: int


class ScaledLine(NamedTuple):
    costs: Changeovers | Furnace
    times: Changeovers | Furnace
    hours: OpenHours
    frozen: Ints
    cleaning: Cleaning | None


class ScaledWorkload:
    """Times, weights and costs are multiplied by `scales`.

    No job finishes after `horizon`, unless the plan waits for no reason. It also stands for a due time or a
    deadline that is not there.
    """

    def __init__(self, workload: WorkloadFields) -> None:
        self.workload = workload
        self.size = len(workload)
        self.is_priced = workload.price is not None
        self.by_makespan = workload.objective == "makespan"
        self.crew = workload.crew
        self.pausable = workload.pausable

        release = np.maximum(workload.release, 0)
        horizon = _horizon(workload, release)
        due = _within(workload.due, horizon)
        deadline = _within(workload.deadline, horizon)
        weight = workload.weight * (due < (np.inf if due.dtype.kind == "f" else FORBIDDEN))
        self.scales = _scales(workload, horizon, [release, due, deadline], weight)

        by_time = self.scales.time
        self.horizon = math.ceil(Fraction(horizon * (1 + 1e-12)) * by_time)
        self.release = units.scaled(release, by_time)
        self.due = np.minimum(units.scaled(due, by_time, up=True), self.horizon)
        self.deadline = np.minimum(units.scaled(deadline, by_time, up=True), self.horizon)
        self.weight = self._scaled_weights(weight)
        """With a price, it includes that. It is 0 where lateness is no aim."""
        by_line = zip(workload.lines, workload._changeovers_by_line, workload._frozen, strict=True)
        self.lines = [self._scaled_line(*each) for each in by_line]
        self.run = self._scaled_runs()
        """By line and job. It is `FORBIDDEN` where the job cannot run on the line."""
        self.run_cost: Ints | None = None
        """Likewise, but 0 where the job cannot run on the line."""
        if workload.run_cost is not None:
            costs = units.scaled(workload.run_cost, self.scales.cost).T
            self.run_cost = np.ascontiguousarray(np.where(self.run == FORBIDDEN, 0, costs))
        self.rules = self._rules()

    def _scaled_weights(self, weight: Array) -> Ints:
        price = 1 if self.workload.price is None else self.workload.price
        if self.by_makespan:
            return np.zeros(self.size, dtype=np.int64)
        if isinstance(price, float):
            return units.scaled(weight * price, self.scales.weight)
        return units.scaled(weight, self.scales.weight * price)

    def _scaled_line(self, line: Line, changeovers: CostsAndTimes, frozen: Ints) -> ScaledLine:
        """Where times are rounded, it is so that a plan which just fits still does."""

        def time(values: Array | Number, *, up: bool = False) -> Ints:
            near = np.clip(values, 0, int(_FAR / self.scales.time))
            return units.scaled(np.asarray(near), self.scales.time, up=up)

        breaks = np.column_stack([time(line._breaks[:, 0], up=True), time(line._breaks[:, 1])])
        hours = OpenHours.of(int(time(line.start)), breaks)
        cleaning = None
        if line.clean_every is not None:
            cost = int(units.scaled(np.asarray(_clean_cost(line)), self.scales.cost))
            every = int(time(line.clean_every, up=True))
            cleaning = Cleaning(every, int(time(line.clean_time)), cost, int(time(line.since_clean)))
        return ScaledLine(*changeovers, hours, frozen, cleaning)

    def _scaled_runs(self) -> Ints:
        run = np.array(units.scaled(self.workload.run, self.scales.time).T, order="C")
        for number, line in enumerate(self.lines):
            if line.cleaning is not None:
                run[number, run[number] > line.cleaning.every] = FORBIDDEN
        return run

    def _rules(self) -> PlanRule:
        workload = self.workload
        has_breaks = any(len(line.hours.begins) for line in self.lines)
        applies = {
            PlanRule.PRECEDENCES: len(workload.precedences) > 0,
            PlanRule.PINS: workload.first is not None or workload.last is not None,
            PlanRule.CLOSED_HOURS: not all(line.hours.is_always_open for line in self.lines),
            PlanRule.NO_PAUSE: has_breaks and not self.pausable.all(),
            PlanRule.FROZEN: any(len(line.frozen) for line in self.lines),
            PlanRule.CLEANS: any(line.cleaning for line in self.lines),
            PlanRule.CREW: self.crew is not None and self.crew < len(self.lines),
            PlanRule.RUN_COSTS: self.run_cost is not None and bool(self.run_cost.any()),
        }
        return PlanRule(sum(rule.value for rule, is_there in applies.items() if is_there))

    def in_unit(self, changeovers: Problem, values: Array, scale: Fraction) -> Ints:
        """Changeovers as that problem holds them, brought to one of the workload's scales."""
        return units.scaled(values, scale / 10 ** (changeovers._decimals or 0))

    def legs(self, line: int, order: Ints) -> tuple[Ints, Ints]:
        """The cost of the changeover before each job and after the last, and the time before each job.

        A forbidden changeover has a cost of `FORBIDDEN`, and a time of 0.
        """
        if not len(order):
            return np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64)
        costs, times = self.lines[line].costs, self.lines[line].times
        given = np.concatenate(list(costs._legs(order)))
        cost = self.in_unit(costs, given, self.scales.cost)
        if times is not costs:
            given = np.append(times._opening(order[:1]), times._between(order[:-1], order[1:]))
        time = self.in_unit(times, given[: len(order)], self.scales.time)
        is_barred = time == FORBIDDEN
        return np.where(np.append(is_barred, False), FORBIDDEN, cost), np.where(is_barred, 0, time)

    def values(self, aims: tuple[Number, Number]) -> tuple[Number, Number]:
        """Aims, or bounds on them, in the user's units. With a price, both are the one aim."""
        scales = self.scales
        second = value(aims[1], scales.cost)
        first = value(aims[0], scales.time if self.by_makespan else scales.time * scales.weight)
        return second if self.is_priced else first, second

    def times(self, scaled: Ints) -> Array:
        """Times in the user's unit."""
        return scaled if self.scales.time == 1 else scaled / float(self.scales.time)

    def lateness(self, late: Ints) -> Number:
        """The weighted sum, in the user's units, of how late each job is.

        It is also for other aims than that.
        """
        if not self.is_priced and not self.by_makespan:
            return value(int(self.weight @ late), self.scales.time * self.scales.weight)
        jobs = np.flatnonzero((late > 0) & (self.due < self.horizon))
        weights = self.workload.weight[jobs]
        scale = Fraction(units.exact_scale([weights]) or 2**40 / Fraction(float(weights.max())))
        total = sum(map(int.__mul__, units.scaled(weights, scale).tolist(), late[jobs].tolist()))
        return value(total, self.scales.time * scale)


def value(total: Number, scale: Fraction) -> Number:
    """A total in the user's unit."""
    return total if scale == 1 or isinstance(total, float) else float(total / scale)


def _distinct_changeovers(workload: WorkloadFields) -> list[CostsAndTimes]:
    return list({id(each): each for each in workload._changeovers_by_line}.values())


def _cleaned_lines(workload: WorkloadFields) -> list[Line]:
    return [line for line in workload.lines if line.clean_every is not None]


def _clean_cost(line: Line) -> Number:
    return line.clean_time if line.clean_cost is None else line.clean_cost


def _horizon(workload: WorkloadFields, release: Array) -> float:
    """When the last job would finish if all the work were done in turn, each job on its slowest line."""
    stops = [largest(each.times) for each in _distinct_changeovers(workload)]
    stops += [line.clean_time for line in _cleaned_lines(workload)]
    runs = float(np.where(workload.run == np.inf, 0, workload.run).max(axis=1).sum(dtype=float))
    begin = max(float(release.max()), *(float(line.start) for line in workload.lines))
    horizon = begin + runs + len(workload) * max(stops)
    work = horizon - begin
    may_wait = workload.crew is not None or not workload.pausable.all()
    for line in workload.lines:
        if len(line._breaks) and may_wait:
            horizon = max(horizon, float(line._breaks[-1, 1]) + work)
        elif len(line._breaks):
            hours = OpenHours.of(max(float(line.start), 0), line._breaks.astype(float))
            horizon = max(horizon, float(hours.last_moment(hours.worked(begin) + work * (1 + 1e-9))))
    return horizon


def _within(times: Array, horizon: float) -> Array:
    """A time that no plan can reach is none, however large it is."""
    return np.where(times > horizon * (1 + 1e-9), np.inf if times.dtype.kind == "f" else FORBIDDEN, times)


def _scales(workload: WorkloadFields, horizon: float, times: list[Array], weight: Array) -> units.Scales:
    """`times` are the releases, the due times and the deadlines."""
    changeovers, cleaned = _distinct_changeovers(workload), _cleaned_lines(workload)
    price = 1 if workload.price is None else workload.price
    of_lines = [np.array([line.start for line in workload.lines]), *(line._breaks for line in workload.lines)]
    of_lines += [np.array([line.clean_every, line.clean_time, line.since_clean]) for line in cleaned]
    other_costs = [np.array([_clean_cost(line) for line in cleaned], dtype=float)]
    if workload.run_cost is not None:
        other_costs.append(workload.run_cost)

    exact_time = _joined(
        units.exact_scale([workload.run, *times, *of_lines]), *(_scale_of(each.times) for each in changeovers)
    )
    exact_weight = _product(units.exact_scale([weight]), units.exact_scale([np.array([price])]))
    exact_cost = _joined(units.exact_scale(other_costs), *(_scale_of(each.costs) for each in changeovers))

    reach = horizon - min(*(float(each.min()) for each in times), 0)
    dearest = float(max(largest(each.costs) for each in changeovers))
    dearest += sum(float(costs.max(initial=0)) for costs in other_costs)
    scales = units.choose(
        (exact_time, exact_weight, exact_cost),
        reach,
        float(weight.sum(dtype=float)) * price,
        (len(workload) + len(workload.lines)) * dearest,
        priced=workload.price is not None,
    )
    if scales.time != exact_time:
        tables = [each.times._matrix for each in changeovers if isinstance(each.times, Changeovers)]
        units.refuse_coarse([workload.run, *tables], scales.time, "time")
        samples = [_sample_of(each.times) for each in changeovers]
        units.refuse_swamped([workload.run, *samples], scales.time, "time")
    if exact_cost is None or scales.cost % exact_cost:
        tables = [each.costs._matrix for each in changeovers if isinstance(each.costs, Changeovers)]
        units.refuse_coarse(tables, scales.cost, "changeover")
        samples = [_sample_of(each.costs) for each in changeovers]
        units.refuse_swamped([*samples, *other_costs], scales.cost, "cost")
    if exact_weight is None or scales.weight % exact_weight:
        units.refuse_swamped([weight * float(price)], scales.weight, "weight")
    return scales


def _sample_of(changeovers: Problem) -> Array:
    """Some changeovers between jobs and from the start, in the user's unit."""
    jobs = np.arange(len(changeovers))[:: len(changeovers) // 200 + 1]
    values = np.append(changeovers._between(jobs[:, None], jobs), changeovers._opening(jobs))
    return np.asarray(values[values != FORBIDDEN] / 10 ** (changeovers._decimals or 0))


def _scale_of(changeovers: Problem) -> int | None:
    if changeovers._decimals is not None:
        return int(10**changeovers._decimals)
    if not isinstance(changeovers, Changeovers) or magnitude(changeovers._matrix) > units.ROOM:
        return None
    initial = [] if changeovers.initial is None else [changeovers.initial]
    return units.exact_scale([changeovers._matrix, *initial])


def _joined(*scales: int | None) -> int | None:
    return None if None in scales else math.lcm(*filter(None, scales))


def _product(one: int | None, other: int | None) -> int | None:
    return one and other and one * other
