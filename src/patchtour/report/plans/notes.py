"""What the planning layer finds out about a plan, beyond the solution itself."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from patchtour.model.numbers import Number

if TYPE_CHECKING:
    from patchtour.model.workload.timeline import Timeline


@dataclass(frozen=True)
class LateOrder:
    """Why one order is late.

    Attributes
    ----------
    job, name
        Its index and its name.
    by
        How late it is, in the workload's unit of time.
    kind
        "alone" if it cannot be on time even if it goes first, "conflict" if it is one of a few that cannot
        all be on time, and "gave way" otherwise.
    reason
        The same in words.
    """

    job: int
    name: str
    by: Number
    kind: str
    reason: str


@dataclass(frozen=True)
class Remedy:
    """A change that was tried, and helped.

    Attributes
    ----------
    text
        The change in words.
    options
        The command's arguments that make it. There are none for a workload that was not read from a file.
    lateness, changeover
        Those of a plan that was really found with it.
    """

    text: str
    options: tuple[str, ...]
    lateness: Number
    changeover: Number


@dataclass(frozen=True)
class Explanation:
    """Why orders are late, and what would help.

    Attributes
    ----------
    late
        A `LateOrder` for each, the latest first.
    remedies
        Each `Remedy` that was found. Each stands by itself.
    missed_by
        Where no plan exists: by how much the deadlines are missed in all, in the best plan that was found.
    shortfall
        The same in words.
    """

    late: tuple[LateOrder, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    missed_by: Number | None = None
    shortfall: str | None = None


class GivenPlan(NamedTuple):
    """The plan that the search began from, as it would run today."""

    lateness: Number | None
    changeover: Number
    moved: tuple[str, ...]
    """The fewest jobs whose moves turn it into the new plan."""
    added: int = 0
    """The jobs that it lacked. They were put where they did least harm, and count in its figures."""
    broken: tuple[str, ...] = ()


class PlanNotes(NamedTuple):
    given: GivenPlan | None = None
    explanation: Explanation | None = None
    broken: tuple[str, ...] | None = None
    """For a plan that was timed as it stands: the rules that it breaks."""
    timeline: "Timeline | None" = None
    """Its times, which a solution cannot give if it lacks some jobs or has one on the wrong line."""
