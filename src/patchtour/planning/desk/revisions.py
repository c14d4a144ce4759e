"""One state of the work, as plain data; and the problem and the plan that it stands for."""

import functools
import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.io.earlier_plans import EarlierPlan
from patchtour.io.options import Options
from patchtour.io.reader import finished, read_one
from patchtour.io.standard import saved_plans
from patchtour.io.standard_layout.export import as_json
from patchtour.model import Problem, Schedule, Solution, Workload
from patchtour.model.problem import job_names
from patchtour.planning import freezing
from patchtour.planning.desk.inputs import InputFile, Inputs, named_stream
from patchtour.planning.desk.store import Store
from patchtour.planning.given import Stopwatch, as_solution
from patchtour.report.plans import Plan, plan_of
from patchtour.report.plans.notes import Explanation, LateOrder, PlanNotes, Remedy
from patchtour.solver.workloads import earlier_plan

WEEK_FILE = "week.json"


class Arrangement(NamedTuple):
    """What a plan decides, by the names of the lines and the orders."""

    lines: dict[str, list[str]]
    cleaned: list[str]
    turns: dict[str, float]
    """With a crew, when each order's stop begins."""

    @classmethod
    def of(cls, workload: Workload, schedule: Schedule) -> "Arrangement":
        names = job_names(workload, np.arange(len(workload)))
        by_line = zip(workload.line_names, schedule.orders, strict=True)
        turns = dict(zip(names, schedule.changeover_start.tolist(), strict=True)) if workload.crew else {}
        lines = {line: job_names(workload, jobs) for line, jobs in by_line}
        return cls(lines, job_names(workload, np.flatnonzero(schedule.cleaned)), turns)

    def as_earlier_plan(self) -> EarlierPlan:
        jobs = [job for own in self.lines.values() for job in own]
        lines = [line for line, own in self.lines.items() for _ in own]
        cleaned = np.isin(jobs, self.cleaned).tolist() if self.cleaned else []
        turns = [self.turns[job] for job in jobs] if self.turns.keys() >= set(jobs) else []
        return EarlierPlan("The plan", [jobs], False, lines, cleaned, turns)

    def completed(self, workload: Workload) -> "Arrangement":
        """Without the orders that are gone, and with each new one where it does least harm."""
        names = job_names(workload, np.arange(len(workload)))
        index = {name: job for job, name in enumerate(names)}
        lines, stopwatch = {}, Stopwatch(workload)
        for number, line in enumerate(workload.line_names):
            known = (name for name in self.lines.get(line, ()) if name in index)
            lines[line] = [name for name in known if stopwatch.can_make(number, index[name])]
        if sum(map(len, lines.values())) < len(names):
            start = earlier_plan.completed(workload, Tabulated(workload._scaled), list(lines.values()))[0]
            lines = {
                line: job_names(workload, jobs) for line, jobs in zip(lines, start.sequences, strict=True)
            }
        return self._replace(lines=lines)


@dataclass(frozen=True, eq=False)
class Revision:
    label: str
    """The step that made it, such as "Move A-104"."""
    inputs: Inputs
    week: str | None = None
    """The digest of the week in the standard layout, with any edits. It is None until it is first planned."""
    arrangement: Arrangement | None = None
    """While there is no `week`, it is that of the file before."""
    solution: str | None = None
    """The digest of what a search found. A plan that was changed by hand has none."""
    explanation: Explanation | None = None
    finding: str = ""
    """Why the latest search has no plan to show."""
    lent_lines: list[str] = field(default_factory=list)
    """The orders that are kept to a line only because they were locked there."""

    @property
    def has_plan(self) -> bool:
        return self.week is not None or self.solution is not None

    @property
    def digests(self) -> list[str]:
        return [*(file.digest for file in self.inputs.files), *filter(None, (self.week, self.solution))]

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {
            "inputs": vars(self.inputs),
            "explanation": self.explanation and asdict(self.explanation),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Revision":
        inputs = Inputs(
            **data["inputs"] | {"files": tuple(InputFile(*file) for file in data["inputs"]["files"])}
        )
        if explanation := data["explanation"]:
            late = tuple(LateOrder(**each) for each in explanation["late"])
            remedies = tuple(
                Remedy(**each | {"options": tuple(each["options"])}) for each in explanation["remedies"]
            )
            explanation = Explanation(**explanation | {"late": late, "remedies": remedies})
        arrangement = data["arrangement"] and Arrangement(*data["arrangement"])
        return replace(cls(**data), inputs=inputs, arrangement=arrangement, explanation=explanation)


class Interpreter:
    """Gives revisions their meaning. It keeps the latest few results, since most steps share them."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.as_read = functools.lru_cache(4)(self._as_read)
        self.plan = functools.lru_cache(4)(self._plan)
        self.workload = functools.lru_cache(4)(self._workload)

    def _as_read(self, revision: Revision) -> Problem | Workload:
        """What the files hold. A running order with no line takes it from the plan before."""
        stated = revision.inputs.read(self._store)
        if revision.arrangement is not None and not isinstance(stated, Problem | Workload):
            stated = freezing.following(stated, revision.arrangement.as_earlier_plan())
        return finished(stated)

    def adopted(self, revision: Revision) -> Revision:
        """With its week in the standard layout, where it can be edited. Other problems stay as they are."""
        problem = None if revision.week is not None else self.as_read(revision)
        if not isinstance(problem, Workload) or not problem.run[problem.run < np.inf].any():
            return revision
        week = as_json(problem)
        for order, name in zip(week["orders"], job_names(problem, np.arange(len(problem))), strict=False):
            order["order"] = name
        reading, source = problem.reading, problem.source
        origin = {
            "name": source.name,
            "files": source.files,
            "ignored": reading.ignored,
            "warnings": reading.warnings,
        }
        return replace(revision, week=self._store.put_json({"layout": week, "origin": origin}))

    def layout(self, week: str) -> dict[str, Any]:
        """A copy of the week in the standard layout."""
        return dict(self._store.get_json(week)["layout"])

    def with_layout(self, week: str, layout: dict[str, Any]) -> str:
        return self._store.put_json(self._store.get_json(week) | {"layout": layout})

    def _workload(self, week: str) -> Workload:
        """What was left out of the user's own file is still said beside every result."""
        data = self._store.get_json(week)
        workload, origin = from_layout(data["layout"]), data["origin"]
        assert isinstance(workload, Workload)
        reading = replace(
            workload.reading, ignored=tuple(origin["ignored"]), warnings=tuple(origin["warnings"])
        )
        about = {"name": origin["name"], "files": tuple(origin["files"]), "notices": ()}
        workload.source = replace(workload.source, reading=reading, **about)
        return workload

    def problem(self, revision: Revision) -> Problem | Workload:
        return self.as_read(revision) if revision.week is None else self.workload(revision.week)

    def _plan(self, revision: Revision) -> Plan:
        problem = self.problem(revision)
        if revision.solution is not None:
            solution = saved_plans.SavedPlan(self._store.get_json(revision.solution)).solution(problem)
            return plan_of(problem, solution, PlanNotes(explanation=revision.explanation))
        assert isinstance(problem, Workload)
        assert revision.arrangement is not None
        return timed(problem, revision.arrangement, revision.explanation)

    def saved(self, problem: Problem | Workload, solution: Solution) -> str:
        return self._store.put(
            saved_plans.dumps(problem, solution, saved_plans.result(problem, solution), Path()).encode()
        )


def from_layout(layout: dict[str, Any]) -> Problem | Workload:
    stream = named_stream(WEEK_FILE, json.dumps(layout).encode())
    is_a_week = not isinstance(layout.get("settings"), dict) or "kind" not in layout["settings"]
    return read_one(stream, Options(kind="workload" if is_a_week else None))


def timed(workload: Workload, arrangement: Arrangement, explanation: Explanation | None = None) -> Plan:
    """The plan as it stands, with any rules that it breaks."""
    found = Stopwatch(workload).time_earlier(arrangement.as_earlier_plan())
    notes = PlanNotes(None, explanation, found.broken, found.timeline)
    return plan_of(workload, as_solution(workload, found), notes)
