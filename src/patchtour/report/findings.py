"""An analysis in plain words, the same in the terminal and on the page. Positions count from 1."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from patchtour.model import Changeovers
from patchtour.model.numbers import Ints
from patchtour.model.problem import job_names
from patchtour.report.text import terminal
from patchtour.report.wording import abridged, counted, number
from patchtour.theory.results import Analysis, Condition

_HEADLINES = {
    "valid": "The scheme is exact for every problem with this density",
    "invalid": "The scheme can miss the optimum with this density",
    "undecided": "It is not known whether the scheme is exact with this density",
}
_STATES = {True: "holds", False: "fails", None: "undecided"}
_MOST_JOBS = 30


def _failure(condition: Condition) -> str:
    """Where a condition fails. Its witness may be a tour of all the jobs, which is cut short."""
    if not condition.witness:
        return ""
    if len(condition.witness) <= _MOST_JOBS:
        return f"Fails at {condition.where(1)}."
    positions = [str(position + 1) for position in condition.witness]
    return f"Fails at positions {abridged(positions, _MOST_JOBS)}."


@dataclass(frozen=True)
class Findings:
    table: Changeovers
    analysis: Analysis
    start_given: bool

    roles: ClassVar[str] = (
        "Those of Theorem 4 are necessary for the scheme to be exact. Each of these is sufficient: "
        "a nonnegative density; Theorem 3; all of Theorem 8 with the repaired (iv); or Theorem B, which is "
        "B.hooks and B.rectangles with 8.iv-repaired and 8.v."
    )

    @property
    def subject(self) -> str:
        start = "the given assignment" if self.start_given else "each job as its own successor"
        subtours = counted(len(self.analysis.graph.subtours), "subtour")
        return f"{counted(len(self.table), 'job')}, starting from {start} ({subtours})"

    @property
    def headline(self) -> str:
        return _HEADLINES[self.analysis.verdict]

    @property
    def conditions(self) -> list[tuple[str, str, str, str]]:
        """Each condition's name, its state, what it asks, and where it fails."""
        return [
            (name, _STATES[each.holds], each.statement, _failure(each))
            for name, each in self.analysis.conditions.items()
        ]

    @property
    def sections(self) -> list[tuple[str, list[str]]]:
        """Titles with their paragraphs."""
        parts = {
            "The scheme's tour": self._scheme(),
            "Counterexample": self._example(),
            "Reordering": self._reordering(),
        }
        return [(title, paragraphs) for title, paragraphs in parts.items() if paragraphs]

    def _jobs(self, jobs: Ints) -> str:
        return abridged(job_names(self.table, jobs), _MOST_JOBS)

    def _scheme(self) -> list[str]:
        tour = self.analysis.scheme
        patches = abridged([str(patch + 1) for patch in tour.patches], _MOST_JOBS)
        return [
            f"It costs {number(tour.cost)}: {self._jobs(tour.order)}.",
            f"Patches, in the order made: {patches}."
            if patches
            else "The start is a tour, and needs no patch.",
            *([] if tour.finished else ["Time ran out before these patches were shown to be the cheapest."]),
        ]

    def _example(self) -> list[str]:
        example = self.analysis.counterexample
        if example is None:
            return []
        differs = example.costs != self.table.costs
        np.fill_diagonal(differs, False)
        table = "another table with this density" if differs.any() else "this table"
        same_start = np.array_equal(example.assignment, self.analysis.assignment)
        start = "this start" if same_start else f"the assignment {self._jobs(example.assignment)}"
        return [
            f"On {table}, from {start}, the scheme gives {number(example.scheme.cost)}, "
            f"but this tour costs {number(example.cost)}: {self._jobs(example.order)}."
        ]

    def _reordering(self) -> list[str]:
        reordering = self.analysis.reordering
        if self.start_given or self.analysis.verdict == "valid":
            return []
        if reordering is None:
            return ["No order of the jobs was found that makes the density nonnegative."]
        return [
            f"The scheme is valid with the jobs listed as {self._jobs(reordering.jobs)}, starting from "
            f"their successors {self._jobs(reordering.jobs[reordering.assignment])}.",
            *([] if reordering.diagonal is None else ["That takes another diagonal, which no tour uses."]),
        ]

    def as_text(self) -> list[str]:
        lines = [f"{self.table.source.name}: {self.subject}", ""]
        width = max(map(len, self.analysis.conditions))
        for name, state, statement, failure in ("Condition", "State", "What it asks", ""), *self.conditions:
            lead = f"{name:<{width}}  {state:<9}  "
            lines += terminal.wrapped(statement, lead) + terminal.wrapped(failure, " " * len(lead))
        lines += ["", *terminal.wrapped(self.roles)]
        for title, paragraphs in self.sections:
            lines += ["", title, *(line for text in paragraphs for line in terminal.wrapped(text, "  "))]
        verdict = f"Verdict: {self.analysis.verdict}. {self.headline}."
        return [*lines, "", verdict, *terminal.wrapped(self.analysis.reason)]

    def as_json(self) -> dict[str, Any]:
        analysis, example, reordering = self.analysis, self.analysis.counterexample, self.analysis.reordering
        return {
            "name": self.table.source.name,
            "verdict": analysis.verdict,
            "reason": analysis.reason,
            "conditions": {
                name: {"holds": each.holds, "witness": each.witness and [int(k) + 1 for k in each.witness]}
                for name, each in analysis.conditions.items()
            },
            "scheme": {
                "order": job_names(self.table, analysis.scheme.order),
                "cost": analysis.scheme.cost,
                "patches": [int(patch) + 1 for patch in analysis.scheme.patches],
                "finished": analysis.scheme.finished,
            },
            "counterexample": example
            and {
                "assignment": job_names(self.table, example.assignment),
                "scheme_cost": example.scheme.cost,
                "order": job_names(self.table, example.order),
                "cost": example.cost,
            },
            "reordering": reordering
            and {
                "jobs": job_names(self.table, reordering.jobs),
                "assignment": job_names(self.table, reordering.jobs[reordering.assignment]),
            },
        }
