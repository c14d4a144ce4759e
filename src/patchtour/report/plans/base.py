"""What every plan offers to the writers of text, sheets and pages."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from patchtour import __version__
from patchtour.io.standard import saved_plans
from patchtour.model import InputError, Problem, Solution, Status, Workload
from patchtour.model.numbers import Number
from patchtour.report.excerpt import Excerpt
from patchtour.report.plan_table import PlanTable, Printout
from patchtour.report.plans.notes import PlanNotes
from patchtour.report.wording import abridged, counted, with_unit

AS_IS = "as-is"
"""The method of a plan that was only timed."""
BOUND_IS_MET = (
    "The search found nothing better, and its own bound says that there is none. "
    "But it stopped before it had a proof that can be checked."
)
_MOST_NAMES = 12
_MOST_IGNORED = 8


class Room(NamedTuple):
    """How much an output can show."""

    rows: int
    own_width: int
    """The characters that the user's own columns may take."""
    is_page: bool


class Plan(ABC):
    """A problem together with its solution, as a planner reads them. `patchtour.plan` makes one.

    In a notebook it shows as its page, with the Gantt chart or whichever picture suits the problem.

    Attributes
    ----------
    problem, solution
        What it joins.
    headline
        The result in a few words, such as "Every order is on time".
    totals
        The figures in words, as pairs of a name and an amount.
    certainty, reason
        How sure the result is, and why.
    cautions
        What belongs beside the headline: whatever was not taken into account, and any warnings.
    """

    def __init__(self, problem: Problem | Workload, solution: Solution, notes: PlanNotes) -> None:
        self.problem, self.solution, self.notes = problem, solution, notes
        self.source = problem.source

    def __repr__(self) -> str:
        return f"<Plan: {self.headline}. {self.certainty}>"

    def to_pandas(self) -> Any:
        """The user's own rows in the planned order, with the plan's columns, as a pandas DataFrame."""
        import pandas

        return pandas.DataFrame(self._table().as_columns())

    def to_polars(self) -> Any:
        """The same as a Polars DataFrame."""
        import polars

        columns = self._table().as_columns()
        return polars.DataFrame([polars.Series(name, cells, strict=False) for name, cells in columns.items()])

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the plan, whole or not at all.

        Parameters
        ----------
        path
            A name that ends in .xlsx, .csv, .html, .json or .tour.

        Raises
        ------
        InputError
            If the file cannot be written, or there is no order for a sheet to hold.
        """
        from patchtour.report import files, outputs

        files.check_output(path := Path(path), outputs.WRITERS, set())
        outputs.check_fits(path, self.problem)
        if not outputs.write(path, self):
            raise InputError(f"{path} was not written, since there is no order.")

    def _repr_html_(self) -> str:
        from patchtour.report.html.plan_page import in_a_frame

        return in_a_frame(self)

    def _table(self) -> PlanTable:
        if self.solution.order is None:
            raise InputError(f"There is no order to make a table of. {self.certainty}.")
        return self.table(typed=True)

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        reading, notes = self.problem.reading, self.notes
        fields = saved_plans.result(self.problem, self.solution)
        fields |= {"ignored": list(reading.ignored), "warnings": list(reading.warnings)}
        if (given := notes.given) is not None:
            figures = {"lateness": given.lateness, "changeover": given.changeover}
            fields["given"] = {name: _finite(value) for name, value in figures.items()}
            fields["moved"] = list(given.moved)
        if notes.broken is not None:
            fields["broken"] = list(notes.broken)
        return {name: _finite(value) for name, value in fields.items()}

    # Words.

    @property
    @abstractmethod
    def subject(self) -> str:
        """The jobs, and what was asked for."""

    @property
    @abstractmethod
    def headline(self) -> str: ...

    @property
    def lead(self) -> str | None:
        """The headline, if it says more than the totals and the comparison do."""
        return None

    @abstractmethod
    def totals_for(self, room: Room | None) -> list[tuple[str, str]]: ...

    @property
    def totals(self) -> list[tuple[str, str]]:
        return self.totals_for(None)

    @property
    @abstractmethod
    def comparison(self) -> str | None:
        """What it saves against the order as listed."""

    @property
    @abstractmethod
    def share(self) -> str | None:
        """That saving as a percentage, where that means something."""

    @property
    @abstractmethod
    def brief(self) -> list[str]:
        """Its figures, for one line among many."""

    def amount(self, cost: Number) -> str:
        return with_unit(cost, self.source.unit)

    @property
    def cautions(self) -> list[str]:
        ignored, warnings = self.problem.reading.ignored, self.problem.reading.warnings
        listed = abridged(ignored, _MOST_IGNORED, "; ")
        return [
            *([f"Not taken into account: {listed}."] if ignored else []),
            *(f"Warning: {each}" for each in warnings),
        ]

    @property
    def remarks(self) -> list[str]:
        """The comparisons, and whatever else stands between the totals and the verdict."""
        if self.solution.order is None:
            return []
        if (given := self.notes.given) is None:
            return [self.comparison] if self.comparison else []
        found = [self._against_the_given_plan()]
        if given.added:
            found.append(f"Those figures include {counted(given.added, 'new order')}, fitted into that plan.")
        if given.broken:
            found.append(
                f"That plan breaks {counted(len(given.broken), 'rule')}: {abridged(given.broken, 3, '; ')}."
            )
        moved = abridged(given.moved, _MOST_NAMES)
        return [*found, f"Moved: {moved}." if moved else "Nothing has moved."]

    @abstractmethod
    def _against_the_given_plan(self) -> str: ...

    @property
    def certainty(self) -> str:
        if self.notes.broken is not None:
            return (
                f"As it stands, it breaks {counted(len(self.notes.broken), 'rule')}"
                if self.notes.broken
                else "Timed as it stands"
            )
        noun = "plan" if isinstance(self.problem, Workload) else "order"
        return {
            Status.OPTIMAL: "Proven optimal",
            Status.FEASIBLE: "Not proven optimal",
            Status.INFEASIBLE: f"No {noun} exists",
            Status.UNKNOWN: f"No {noun} was found",
        }[self.solution.status]

    @property
    def reason(self) -> str:
        """Why the status holds, or how far from the best the plan may be."""
        if (broken := self.notes.broken) is None:
            return self._reason()
        sentences = [f"{words[0].upper()}{words[1:]}." for words in broken]
        return (
            abridged(sentences, 2 * _MOST_NAMES, " ")
            if broken
            else "It keeps every rule. No better plan was looked for."
        )

    @abstractmethod
    def _reason(self) -> str: ...

    @property
    def paragraphs(self) -> list[tuple[str, list[str]]]:
        """Further words, under their titles."""
        return []

    # Tables. These are for a plan that has an order.

    @abstractmethod
    def table(self, *, typed: bool = False) -> PlanTable:
        """The user's rows in the planned order. With `typed`, numbers and moments are not text."""

    @abstractmethod
    def leading_tables(self, room: Room) -> list[Excerpt]:
        """Those that a planner looks at first."""

    def further_tables(self, room: Room) -> list[Excerpt]:
        return []

    @abstractmethod
    def printouts(self) -> Iterator[Printout]:
        """The sheets of a workbook that follow the plan and its summary."""

    @abstractmethod
    def _figures(self) -> Sequence[tuple[str, Any]]: ...

    @property
    def facts(self) -> list[tuple[str, Any]]:
        """The summary of a workbook."""
        solution, given = self.solution, self.notes.given
        found: list[tuple[str, Any]] = [
            ("Problem", self.source.name),
            ("Jobs", self.subject),
            ("Result", self.lead),
            *(caution.partition(": ")[::2] for caution in self.cautions),
            *self._figures(),
            ("Lateness of the given plan", given and given.lateness),
            ("Changeover of the given plan", given and given.changeover),
            ("Moved", given and (abridged(given.moved, 1000) or "none")),
            *(("In words", remark) for remark in self.remarks[:1]),
            ("Status", str(solution.status)),
            ("How sure", f"{self.certainty}. {self.reason}"),
            ("Lower bound", solution.lower_bound if math.isfinite(solution.lower_bound) else "none"),
            *((title, text) for title, texts in self.paragraphs for text in texts),
            ("Method", solution.method),
            ("Seconds", round(solution.seconds, 3)),
            *(("Input", name) for name in self.source.files),
            *(("Note", notice) for notice in self.source.notices),
            ("Made with", f"patchtour {__version__}"),
        ]
        return [(name, fact) for name, fact in found if fact is not None]


def _finite(value: Any) -> Any:
    """JSON has no infinities."""
    return None if isinstance(value, float) and not math.isfinite(value) else value
