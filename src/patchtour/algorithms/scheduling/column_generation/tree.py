"""Branching on whether a job runs on a line, with the best bound first.

Where lines are identical, the job is put on one of them, or else on none (Ostrowski and others, 2011). So no
plan is searched twice with its lines swapped.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count

import numpy as np

from patchtour.algorithms.scheduling.column_generation.master import Objective
from patchtour.algorithms.scheduling.column_generation.node_bounds import (
    LineBound,
    LineGroup,
    NodeSolver,
    Pricers,
    UsedColumn,
    branching_choice,
)
from patchtour.model.certificates.lines import LEAF, LineTree
from patchtour.model.numbers import FORBIDDEN, Array, Ints, Number


@dataclass(eq=False)
class PriceNode:
    allowed: Array
    """By line and job."""
    duals: Array
    """The best so far, or at first its parent's."""
    bound: LineBound | None = None
    value: Number = -math.inf
    """What that bound proves."""
    branching: tuple[int, int] | None = None
    """The job and the line."""
    children: list["PriceNode"] = field(default_factory=list)


class PriceTree:
    """It shows that no plan has a value of `target` or less. The caller lowers that as plans are found."""

    def __init__(self, pricers: Pricers, objective: Objective, target: int, duals: Array) -> None:
        self.pricers, self.objective = pricers, objective
        self._granule = _cost_granule(pricers) if not objective.counts_lateness else 1
        self.set_target(target)
        self.root = PriceNode(np.array([pricer.line.is_able for pricer in pricers.by_line]), duals)
        self._solver: NodeSolver | None = None
        self.is_whole = False
        """Whether the node that was solved last had nothing to branch on. Its solution may be a plan."""
        self._leaves = [self.root]
        self._open = [(-math.inf, 0, self.root)]
        self._serial = count(1)

    def set_target(self, target: int) -> None:
        self.target = target // self._granule * self._granule

    @property
    def value(self) -> Number:
        """No plan has a lower value."""
        return min(node.value for node in self._leaves)

    @property
    def is_closed(self) -> bool:
        return self.value > self.target

    def continue_from(self, earlier: "PriceTree") -> None:
        """Take over the branchings of the tree for the lateness, whose bounds may close nodes here too."""
        objective, self._leaves, self._open = self.objective, [], []
        rate = earlier.objective.unit / objective.unit * max(self.target, 1) / objective.cap

        def copied(node: PriceNode) -> PriceNode:
            cap_dual = max(self.target, 1) / objective.cap * objective.cap_unit / objective.unit
            copy = PriceNode(node.allowed, np.append(node.duals * rate, cap_dual), branching=node.branching)
            if node.bound is not None:
                self._improve(copy, node.bound)
            copy.children = list(map(copied, node.children))
            if not copy.children:
                self._enter(copy)
            return copy

        self.root = copied(earlier.root)

    def steps(self) -> Iterator[int | None]:
        """Yields the work of each step, and None after each node."""
        while self._open and self._open[0][0] <= self.target and not self._is_held_up():
            node = heapq.heappop(self._open)[-1]
            report = partial(self._improve, node)
            solver = NodeSolver(
                self.pricers, self.objective, node.allowed, node.duals, lambda: self.target, report
            )
            self._solver, self.is_whole = solver, False
            used = yield from solver.solve()
            node.duals = solver.centre
            if used and (choice := branching_choice(solver.groups, used, node.duals)) is not None:
                self._branch(node, choice[0], solver.groups[choice[1]].lines)
            else:
                self.is_whole = bool(used)
            yield None

    def rounding(self) -> list[Ints] | None:
        """A plan from the LP's latest solution. It may lack jobs."""
        return (
            _rounded(self._solver.groups, self._solver.used) if self._solver and self._solver.used else None
        )

    def _is_held_up(self) -> bool:
        """Whether a node that cannot be branched on has a lower bound than every open one."""
        return self.value < self._open[0][0] - 1e-8 * abs(self.target) - 1

    def _improve(self, node: PriceNode, bound: LineBound) -> Number:
        objective = self.objective
        if not objective.counts_cost:
            excess, rate = bound.total, bound.lateness_rate
        else:
            excess, rate = bound.total - bound.lateness_rate * objective.cap, bound.cost_rate
        if rate:
            value: Number = -(-excess // (rate * self._granule)) * self._granule
        else:
            value = math.inf if excess > 0 else -math.inf
        if value > node.value:
            node.bound, node.value = bound, value
        return value

    def _branch(self, node: PriceNode, job: int, alike: list[int]) -> None:
        on_the_line, on_none = node.allowed.copy(), node.allowed.copy()
        on_the_line[:, job] = np.arange(len(on_none)) == alike[0]
        on_none[alike, job] = False
        node.branching = job, alike[0]
        node.children = [
            PriceNode(each, node.duals, node.bound, node.value) for each in (on_the_line, on_none)
        ]
        if not on_none[:, job].any():
            price, lines = (np.arange(on_none.shape[1]) == job).astype(np.int64), self.pricers.by_line
            self._improve(
                node.children[1], LineBound(0, 0, price, [0] * len(lines), [p.memory for p in lines])
            )
        self._leaves.remove(node)
        for child in node.children:
            self._enter(child)

    def _enter(self, node: PriceNode) -> None:
        self._leaves.append(node)
        heapq.heappush(self._open, (node.value, next(self._serial), node))

    def certificate(self, value: Number, most_lateness: int) -> LineTree:
        """It shows that no plan is below this value, with as few leaves as will do."""
        jobs, lines, bounds, waiting = [], [], [], [self.root]
        while waiting:
            node = waiting.pop()
            if node.value >= value or node.branching is None:
                assert node.bound is not None
                jobs.append(LEAF)
                bounds.append(node.bound)
            else:
                jobs.append(node.branching[0])
                lines.append(node.branching[1])
                waiting += reversed(node.children)
        memories = {id(memory): memory for bound in bounds for memory in bound.memories}
        number = dict(zip(memories, count()))
        return LineTree(
            most_lateness=most_lateness,
            jobs=np.array(jobs, dtype=np.int64),
            lines=np.array(lines, dtype=np.int64),
            cost_rates=np.array([bound.cost_rate for bound in bounds]),
            lateness_rates=np.array([bound.lateness_rate for bound in bounds]),
            prices=np.concatenate([bound.prices for bound in bounds]),
            least_values=np.concatenate([bound.least_values for bound in bounds]),
            memory_numbers=np.array([number[id(memory)] for bound in bounds for memory in bound.memories]),
            memories=np.concatenate(list(memories.values())).ravel(),
        )


def _cost_granule(pricers: Pricers) -> int:
    """Every plan's cost is a multiple of this, as when all changeovers are whole quarters of an hour."""
    lines = [pricer.line for pricer in pricers.by_line]
    costs = [np.concatenate([line.cost.ravel(), line.run_cost, [line.frozen_cost]]) for line in lines]
    joined = np.concatenate(costs)
    return max(int(np.gcd.reduce(joined[joined != FORBIDDEN])), 1)


def _rounded(groups: list[LineGroup], used: list[UsedColumn]) -> list[Ints]:
    """Each line takes the column with the largest share, less the jobs that are placed already."""
    free_lines = [list(group.lines) for group in groups]
    sequences = [np.zeros(0, dtype=np.int64)] * sum(map(len, free_lines))
    placed: set[int] = set()
    for group, column, _ in sorted(used, key=lambda each: -each[2]):
        jobs = [job for job in dict.fromkeys(column.jobs) if job not in placed]
        if free_lines[group] and 2 * len(jobs) > len(column.jobs):
            sequences[free_lines[group].pop(0)] = np.array(jobs, dtype=np.int64)
            placed.update(jobs)
    return sequences
