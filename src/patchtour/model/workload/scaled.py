"""A workload in whole numbers, as the solvers and the checker see it."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from patchtour.model.caching import cached_property
from patchtour.model.changeovers import Changeovers
from patchtour.model.errors import InputError
from patchtour.model.numbers import FORBIDDEN, Array, Ints, Number, blocks, frozen, magnitude
from patchtour.model.problem import Problem
from patchtour.model.solution import Schedule
from patchtour.model.workload import units
from patchtour.model.workload.lines import classes, largest, sides

if TYPE_CHECKING:
    from patchtour.model.workload import Workload

Orders = Sequence[Ints]
Aims = tuple[int, int]
"""What is minimised first, and then second. With a price there is one aim, and the first is 0."""

MAX_TABLE_CELLS = 150_000_000


class ChangeoverTables(NamedTuple):
    """`cost[row[line, i], column[j]]` is the changeover from job i to job j on that line.

    After the last job comes one more index: as i it is the line's start, and as j its end. A forbidden
    changeover has a cost of `FORBIDDEN`, and a time of 0.
    """

    cost: Ints
    time: Ints
    row: Ints
    column: Ints
    product: Ints
    """Jobs of one product have the same changeovers on every line."""


class ScaledWorkload:
    """No job finishes after `horizon`, which also stands for a due time or a deadline that is not there."""

    def __init__(self, workload: "Workload") -> None:
        self.workload, self.size, self.lines = workload, len(workload), workload._lines
        distinct = list({id(line): line for line in self.lines}.values())
        self.is_priced, self.by_makespan = workload.price is not None, workload.objective == "makespan"
        release, runs = np.maximum(workload.release, 0), workload.run
        longest = np.where(runs == np.inf, 0, runs).max(axis=1).sum(dtype=float)
        horizon = (
            float(release.max()) + float(longest) + self.size * max(largest(line.times) for line in distinct)
        )
        due, deadline = (_before(times, horizon) for times in (workload.due, workload.deadline))
        weight = workload.weight * (due < np.inf if due.dtype.kind == "f" else due < FORBIDDEN)
        price = 1 if workload.price is None else workload.price
        exact = (
            _joined(
                units.exact_scale([runs, release, due, deadline]),
                *(_scale_of(line.times) for line in distinct),
            ),
            _product(units.exact_scale([weight]), units.exact_scale([np.array([price])])),
            _joined(*(_scale_of(line.costs) for line in distinct)),
        )
        reach = horizon - min(float(due.min()), float(deadline.min()), 0)
        costs = (self.size + len(self.lines)) * float(max(largest(line.costs) for line in distinct))
        self.scales = units.choose(
            exact, reach, float(weight.sum(dtype=float)) * price, costs, priced=self.is_priced
        )
        by_time = self.scales.time
        tables = [
            [each._matrix for each in side if isinstance(each, Changeovers)]
            for side in zip(*distinct, strict=True)
        ]
        if by_time != exact[0]:
            units.refuse_coarse([runs, *tables[1]], by_time, "time")
        if exact[2] is None or self.scales.cost % exact[2]:
            units.refuse_coarse(tables[0], self.scales.cost, "changeover")
        self.horizon = math.ceil(Fraction(horizon * (1 + 1e-12)) * by_time)
        self.run = np.ascontiguousarray(units.scaled(runs, by_time).T)
        """Lines by jobs, with `FORBIDDEN` where the line cannot make the job."""
        self.release = units.scaled(release, by_time)
        self.due, self.deadline = (
            np.minimum(units.scaled(times, by_time, up=True), self.horizon) for times in (due, deadline)
        )
        self.weight = units.scaled(
            weight * price if isinstance(price, float) else weight,
            self.scales.weight * (price if isinstance(price, int) else 1),
        ) * (not self.by_makespan)
        """With a price, it includes that. It is 0 where lateness is no aim."""

    def _in_unit(self, changeovers: Problem, values: Array, scale: Fraction) -> Ints:
        return units.scaled(values, scale / 10 ** (changeovers._decimals or 0))

    def legs(self, line: int, order: Ints) -> tuple[Ints, Ints]:
        """The cost of the changeover before each job and after the last, and the time before each job."""
        if not len(order):
            return np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64)
        costs, times = self.lines[line]
        given = np.concatenate(list(costs._legs(order)))
        cost = self._in_unit(costs, given, self.scales.cost)
        if times is not costs:
            given = np.append(times._opening(order[:1]), times._between(order[:-1], order[1:]))
        time = self._in_unit(times, given[: len(order)], self.scales.time)
        barred = time == FORBIDDEN
        return np.where(np.append(barred, False), FORBIDDEN, cost), np.where(barred, 0, time)

    def finishes(self, orders: Orders) -> tuple[Ints, Number]:
        """When each job finishes; and the total changeover, which is `inf` if one is forbidden."""
        finish, total = np.zeros(self.size, dtype=np.int64), 0
        for line, order in enumerate(orders):
            cost, time = self.legs(line, order)
            run = self.run[line, order]
            busy = (time + run).cumsum()
            finish[order] = busy + np.maximum.accumulate(np.maximum(self.release[order] + run - busy, 0))
            total += math.inf if cost.max() == FORBIDDEN else int(cost.sum())  # type: ignore[assignment]
        return finish, total

    def assess(self, orders: Orders) -> Aims | str:
        """The aims of a plan; or, if it is not allowed, the reason."""
        workload, order = self.workload, orders[0]
        finish, changeover = self.finishes(orders)
        if changeover == math.inf:
            return "the plan makes a forbidden changeover"
        if (missed := finish > self.deadline).any():
            return f"job {workload._jobs._label(int(missed.argmax()))} misses its deadline"
        if len(orders) == 1 and (
            workload.first not in (None, order[0]) or workload.last not in (None, order[-1])
        ):
            return "the plan does not begin or end with the job that is pinned there"
        if len(workload.precedences):
            places = order.argsort()[workload.precedences]
            if (broken := places[:, 0] > places[:, 1]).any():
                return "job {} must come before job {}".format(
                    *map(workload._jobs._label, workload.precedences[broken.argmax()].tolist())
                )
        if self.by_makespan:
            return int(finish.max()), int(changeover)
        lateness = int(self.weight @ np.maximum(finish - self.due, 0))
        return (0, int(changeover) + lateness) if self.is_priced else (lateness, int(changeover))

    def values(self, aims: tuple[Number, Number]) -> tuple[Number, Number]:
        """Aims, or bounds on them, in the user's units. With a price, both are the one aim."""
        scales = self.scales
        second = value(aims[1], scales.cost)
        first = value(aims[0], scales.time if self.by_makespan else scales.time * scales.weight)
        return second if self.is_priced else first, second

    def schedule(self, orders: Orders, bound: Number) -> Schedule:
        finish, changeover = self.finishes(orders)
        start, scales = finish.copy(), self.scales
        for line, order in enumerate(orders):
            start[order] -= self.run[line, order]
        late = np.maximum(finish - self.due, 0)
        if self.is_priced or self.by_makespan:
            weights = self.workload.weight[late > 0]
            scale = Fraction(units.exact_scale([weights]) or 2**40 / Fraction(float(weights.max())))
            total = sum(map(int.__mul__, units.scaled(weights, scale).tolist(), late[late > 0].tolist()))
        else:
            total, scale = int(self.weight @ late), scales.weight
        return Schedule(
            tuple(frozen(order.copy()) for order in orders),
            frozen(start if scales.time == 1 else start / float(scales.time)),
            frozen(finish if scales.time == 1 else finish / float(scales.time)),
            lateness=value(total, scales.time * scale),
            makespan=value(int(finish.max()), scales.time),
            changeover=value(changeover, scales.cost),
            bound=bound,
        )

    @property
    def is_timeless(self) -> bool:
        """Whether no job can be late, or miss a deadline."""
        return not self.weight.any() and bool(self.deadline.min() >= self.horizon)

    @cached_property
    def _classes(self) -> list[tuple[Ints, Ints]]:
        """Of the jobs that are alike as the one before a changeover, and of those alike as the one after."""
        problems = list({id(each): each for line in self.lines for each in line}.values())
        by_side = [
            list({id(key): key for key in keys}.values()) for keys in zip(*map(sides, problems), strict=True)
        ]
        return [classes(keys) for keys in by_side]

    @cached_property
    def product(self) -> Ints:
        (leaves, _), (enters, _) = self._classes
        return leaves if np.array_equal(leaves, enters) else classes([leaves, enters])[0]

    @cached_property
    def tables(self) -> ChangeoverTables:
        """Lines share the rows of a table that they have in common."""
        (leaves, befores), (enters, afters) = self._classes
        parts: dict[tuple[object, object], int] = {}
        firsts = [
            parts.setdefault((_identity(line.costs), _identity(line.times)), at)
            for at, line in enumerate(self.lines)
        ]
        height, offsets = (
            len(parts) * len(befores),
            {at: k * len(befores) for k, at in enumerate(parts.values())},
        )
        shape = height + len(self.lines), len(afters) + 1
        if math.prod(shape) > MAX_TABLE_CELLS:
            raise InputError(
                f"The changeovers make a table of {math.prod(shape):,} cells; the limit for a workload is "
                f"{MAX_TABLE_CELLS:,}. Give products."
            )
        cost = self._table(0, self.scales.cost, shape, offsets, befores, afters)
        time = self._table(1, self.scales.time, shape, offsets, befores, afters)
        time[:, -1] = 0
        for rows in blocks(*shape):
            if (barred := time[rows] == FORBIDDEN).any():
                cost[rows][barred], time[rows][barred] = FORBIDDEN, 0
        row = np.array([np.append(offsets[first] + leaves, height + at) for at, first in enumerate(firsts)])
        return ChangeoverTables(cost, time, row, np.append(enters, len(afters)), self.product)

    def _table(
        self,
        which: int,
        scale: Fraction,
        shape: tuple[int, int],
        offsets: dict[int, int],
        befores: Ints,
        afters: Ints,
    ) -> Ints:
        table = np.zeros(shape, dtype=np.int64)
        for at, line in enumerate(self.lines):
            given = line[which]
            table[at - len(self.lines), :-1] = self._in_unit(given, given._opening(afters), scale)
            if at in offsets:
                part = table[offsets[at] : offsets[at] + len(befores)]
                part[:, -1] = self._in_unit(given, given._closing(befores), scale)
                for rows in blocks(len(befores), len(afters)):
                    part[rows, :-1] = self._in_unit(given, given._between(befores[rows, None], afters), scale)
        return table

    @cached_property
    def changeovers_alone(self) -> Problem | None:
        """The problem without times or precedences, if it is one for `solve`. It relaxes the workload.

        Several lines that share a table make a cycle, with one more job for the start of each line.
        """
        if len(self.lines) == 1:
            return self.lines[0].costs
        cost, _, row, column, _ = self.tables
        count = len(self.lines)
        if (row[:, :-1] != row[0, :-1]).any() or (row[0, :-1] != column[:-1]).any() or cost[:, -1].any():
            return None
        starts, start_of_line = np.unique(cost[-count:, :-1], axis=0, return_inverse=True)
        table = np.pad(np.vstack([cost[:-count, :-1], starts]), ((0, 0), (0, len(starts)))).astype(object)
        table[table == FORBIDDEN] = math.inf
        return Changeovers(
            table, products=np.append(column[:-1], column[-1] + start_of_line), diagonal="charge"
        )

    def as_one_order(self, orders: Orders) -> Ints:
        """A plan as an order of `changeovers_alone`."""
        if len(orders) == 1:
            return orders[0]
        return np.concatenate([np.append(self.size + line, order) for line, order in enumerate(orders)])

    def hinges_on_changeovers(self, orders: Orders) -> bool:
        """Whether this plan is the best if none has less changeover."""
        finish, _ = self.finishes(orders)
        if not self.by_makespan:
            return not self.weight @ np.maximum(finish - self.due, 0)
        costs, times = self.lines[0]
        never_waits = finish.max() == self.legs(0, orders[0])[1].sum() + self.run[0, orders[0]].sum()
        return (
            len(orders) == 1 and times is costs and not costs._closing(orders[0]).any() and bool(never_waits)
        )


def value(total: Number, scale: Fraction) -> Number:
    """A total in the user's unit."""
    return total if scale == 1 or isinstance(total, float) else float(total / scale)


def _before(times: Array, horizon: float) -> Array:
    """A time that no plan can reach is none, however large it is."""
    return np.where(times > horizon * (1 + 1e-9), np.inf if times.dtype.kind == "f" else FORBIDDEN, times)


def _scale_of(changeovers: Problem) -> int | None:
    if changeovers._decimals is not None:
        return int(10**changeovers._decimals)
    if not isinstance(changeovers, Changeovers) or magnitude(changeovers._matrix) > units.ROOM:
        return None
    return units.exact_scale(
        [changeovers._matrix, *([] if changeovers.initial is None else [changeovers.initial])]
    )


def _identity(changeovers: Problem) -> object:
    """Equal for two problems that are known to have the same changeovers between jobs."""
    if isinstance(changeovers, Changeovers) and changeovers.products is not None:
        return changeovers._matrix.tobytes(), changeovers._decimals, changeovers.products.tobytes()
    return id(changeovers)


def _joined(*scales: int | None) -> int | None:
    return None if None in scales else math.lcm(*filter(None, scales))


def _product(one: int | None, other: int | None) -> int | None:
    return one and other and one * other
