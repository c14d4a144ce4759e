"""What a solve returns, and what it reports on the way."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from html import escape
from typing import Any

import numpy as np

from patchtour.model.certificates import Certificate
from patchtour.model.numbers import Array, Ints, Number


class Status(StrEnum):
    """How much is known about a solution. Each member compares equal to its name in lower case."""

    OPTIMAL = "optimal"
    """No order costs less, and the certificate proves it."""
    FEASIBLE = "feasible"
    """An order, and a bound on how much better another could be."""
    INFEASIBLE = "infeasible"
    """Every order makes a forbidden changeover, and the certificate proves it."""
    UNKNOWN = "unknown"
    """The search ended with neither an order nor a proof that there is none."""


METHODS = (
    "gilmore-gomory",
    "gg-scheme",
    "patch",
    "cop",
    "local-search",
    "branch-and-cut",
    "dynamic-programming",
)


def _gap(cost: Number | None, lower_bound: Number) -> float:
    if cost is None or not math.isfinite(lower_bound):
        return math.inf
    return (cost - lower_bound) / max(abs(cost), abs(lower_bound)) if cost != lower_bound else 0.0


@dataclass(frozen=True)
class Progress:
    """The state of a running solve.

    Attributes
    ----------
    cost
        That of the best order so far, or None until there is one.
    lower_bound
        No order costs less.
    method
        The method at work.
    seconds
        The time since the solve began.
    first_aim
        For a workload with two aims, the best plan's lateness or makespan.
    """

    cost: Number | None
    lower_bound: Number
    method: str
    seconds: float
    first_aim: Number | None = None

    @property
    def gap(self) -> float:
        return _gap(self.cost, self.lower_bound)


@dataclass(frozen=True, eq=False)
class Schedule:
    """When and where the jobs of a `Workload` run.

    Attributes
    ----------
    orders
        For each line, an array of job indices.
    start, finish
        By job index.
    lateness
        The sum of `weight * max(0, finish - due)`.
    makespan
        The last finish.
    changeover
        What all the changeovers and cleans cost.
    bound
        No plan does better on the first aim: the lateness, the makespan, or the priced total.
    cleaned
        By job index, whether the line is cleaned before the job.
    changeover_start
        By job index, when the stop before the job begins: its changeover, and any clean.
    """

    orders: tuple[Ints, ...]
    start: Array
    finish: Array
    lateness: Number
    makespan: Number
    changeover: Number
    bound: Number
    cleaned: Array = None  # type: ignore[assignment]
    changeover_start: Array = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        """By default nothing is cleaned, and each changeover follows the job before at once."""
        if self.cleaned is None:
            object.__setattr__(self, "cleaned", np.zeros(np.shape(self.finish), dtype=bool))
        if self.changeover_start is None:
            starts = np.zeros_like(self.finish)
            for order in self.orders:
                starts[order[1:]] = np.asarray(self.finish)[order[:-1]]
            object.__setattr__(self, "changeover_start", starts)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # A pickle of an earlier release lacks those fields.


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The best order found, and how good it is known to be.

    Attributes
    ----------
    order
        An array of job indices, or None where there is no order.
    cost
        The order's cost, or None.
    lower_bound
        No order costs less. It is `inf` where none exists, and `-inf` where nothing is known.
    gap
        The cost less the bound, as a share of the larger in magnitude.
    status
        Whether the order is proven optimal, or it is proven that none exists.
    method
        What produced the result.
    seconds
        How long the solve took.
    certificate
        The proof, as plain integers for `verify`.
    names
        The problem's names, by job index.
    schedule
        For a workload that has a plan, the lines and times. `order` is then the lines' orders joined, and
        `cost` and `lower_bound` are about the aim minimised last, among plans no worse on the first.
    """

    order: Ints | None
    cost: Number | None
    lower_bound: Number
    gap: float = field(init=False)
    status: Status
    method: str
    seconds: float
    certificate: Certificate | None
    names: tuple[str, ...] | None = None
    schedule: Schedule | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "gap", _gap(self.cost, self.lower_bound))

    def __eq__(self, other: object) -> bool:
        """Equal results, however long each took."""
        if not isinstance(other, Solution):
            return NotImplemented
        same = ("cost", "lower_bound", "status", "method", "certificate", "_line_lengths")
        return np.array_equal(np.asarray(self.order), np.asarray(other.order)) and all(
            getattr(self, name) == getattr(other, name) for name in same
        )

    @property
    def _line_lengths(self) -> list[int] | None:
        return None if self.schedule is None else list(map(len, self.schedule.orders))

    def __hash__(self) -> int:
        return hash((self.cost, self.status))

    def _headline(self) -> str:
        if self.cost is None:
            return f"{self.status}: no order {'exists' if self.status == Status.INFEASIBLE else 'was found'}"
        text = f"{self.status}: cost {_shown(self.cost)}"
        if self.schedule is not None:
            text += f", lateness {_shown(self.schedule.lateness)}, makespan {_shown(self.schedule.makespan)}"
        if self.status != Status.OPTIMAL and math.isfinite(self.gap):
            gap = "under 0.01%" if 0 < self.gap < 1e-4 else f"{self.gap:.2%}"
            text += f", lower bound {_shown(self.lower_bound)} (gap {gap})"
        return text

    def _jobs(self, most: int) -> list[str]:
        if self.order is None:
            return []
        cut = len(self.order) > most
        jobs = [*self.order[: most - 3], *self.order[-2:]] if cut else list(self.order)
        labels = [str(job) if self.names is None else repr(self.names[job])[1:-1] for job in jobs]
        return (
            [*labels[:-2], f"... {len(self.order) - len(jobs):,} more ...", *labels[-2:]] if cut else labels
        )

    def __str__(self) -> str:
        order = "" if self.order is None else f"\norder: {', '.join(self._jobs(12))}"
        return f"{self._headline()} ({self.method}, {self.seconds:.3g} s){order}"

    def __repr__(self) -> str:
        return f"<Solution {self}>".replace("\n", " ")

    def _repr_html_(self) -> str:
        style = "border:1px solid #8888;border-radius:4px;padding:0 .4em;white-space:nowrap"
        order = " &rarr; ".join(f'<span style="{style}">{escape(label)}</span>' for label in self._jobs(40))
        colour = {Status.OPTIMAL: "#2a9d62", Status.FEASIBLE: "#d9962b"}.get(self.status, "#c8483c")
        return (
            f'<div style="border-left:4px solid {colour};padding:.2em .8em;line-height:1.9">'
            f"<strong>{escape(self._headline())}</strong> "
            f'<span style="opacity:.7">{escape(self.method)}, {self.seconds:.3g} s</span><br>{order}</div>'
        )


def _shown(number: Number) -> str:
    return str(number) if isinstance(number, int) else f"{number:.12g}"
