"""A plan as JSON, with all that is needed to check it against its input later."""

import contextlib
import hashlib
import json
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from patchtour.io.options import FILE_OPTIONS
from patchtour.io.sources.sheet import as_text
from patchtour.model import (
    Changeovers,
    Furnace,
    InputError,
    NoWaitFlowShop,
    Problem,
    Rates,
    Schedule,
    Solution,
    Status,
    Workload,
)
from patchtour.model.certificates import Certificate
from patchtour.model.errors import suggestion
from patchtour.model.numbers import MAX_MATRIX_JOBS, Array, Ints, blocks
from patchtour.model.problem import job_names

FORMAT = 3
"""Format 2 knew no rules on lines, so it has no cleans and no starts of stops. Format 1 has no schedules at
all, and its fingerprint knew no products."""

_NULL = type(None)
_FIELDS: dict[str, tuple[str, tuple[type, ...]]] = {
    "status": ("text", (str,)),
    "cost": ("a number or null", (int, float, _NULL)),
    "lower_bound": ("a number or null", (int, float, _NULL)),
    "method": ("text", (str,)),
    "seconds": ("a number", (int, float)),
    "order": ("a list of job names or null", (list, _NULL)),
    "options": ("an object", (dict,)),
    "fingerprint": ("text", (str,)),
    "certificate": ("an object or null", (dict, _NULL)),
}
_TOTALS = "lateness", "makespan", "changeover"


class BadPlan(InputError):
    """A file that is not a plan, or not one for this problem."""


def result(problem: Problem | Workload, solution: Solution) -> dict[str, Any]:
    """The claims of a plan. JSON has no infinities, so a bound that is not finite is null."""
    fields = {
        "name": problem.source.name,
        "status": solution.status.value,
        "cost": solution.cost,
        "lower_bound": solution.lower_bound if math.isfinite(solution.lower_bound) else None,
        "method": solution.method,
        "seconds": round(solution.seconds, 6),
        "order": None if solution.order is None else job_names(problem, solution.order),
    }
    if not isinstance(problem, Workload):
        return fields
    if (schedule := solution.schedule) is None:
        return fields | dict.fromkeys([*_TOTALS, "bound", "lines"])
    return fields | {
        **{name: getattr(schedule, name) for name in _TOTALS},
        "bound": schedule.bound if math.isfinite(schedule.bound) else None,
        "lines": [_line(problem, schedule, number) for number in range(len(problem.lines))],
    }


def _line(workload: Workload, schedule: Schedule, number: int) -> dict[str, Any]:
    """All that the plan decides about one line. The times follow from it."""
    line, jobs = workload.lines[number], schedule.orders[number]
    fields = {"name": line.name, "jobs": job_names(workload, jobs)}
    if line.clean_every is not None:
        fields["cleaned"] = job_names(workload, jobs[schedule.cleaned[jobs]])
    if workload.crew is not None:
        fields["changeover_start"] = schedule.changeover_start[jobs].tolist()
    return fields


def dumps(problem: Problem | Workload, solution: Solution, printed: dict[str, Any], folder: Path) -> str:
    """The plan for a file in `folder`, with all that `--json` has printed.

    Other files are named from there, so that all can move together.
    """
    options = dict(problem.source.options)
    for name in FILE_OPTIONS:
        if isinstance(options.get(name), str) and options[name] != "-":
            with contextlib.suppress(ValueError):  # On another drive.
                options[name] = Path(
                    os.path.relpath(os.path.realpath(options[name]), folder.resolve())
                ).as_posix()
    plan = {
        "format": FORMAT,
        **printed,
        "options": options,
        "fingerprint": fingerprint(problem, problem.names),
        "certificate": solution.certificate and solution.certificate.to_json(),
    }
    # A field to a line: easy to read, and written by the fast encoder, which does not indent.
    lines = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in plan.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


@dataclass(frozen=True)
class SavedPlan:
    """A plan whose fields have the right types. Whether they are true is for the checker to say."""

    fields: dict[str, Any]

    @classmethod
    def load(cls, path: Path) -> "SavedPlan":
        try:
            fields = json.loads(
                path.read_bytes(), parse_constant=_finite, parse_float=_finite, object_pairs_hook=_once_each
            )
        except OSError as error:
            raise InputError(f"{path}: cannot be read. {error.strerror}.") from error
        except BadPlan:
            raise
        except (ValueError, RecursionError) as error:
            raise BadPlan(f"The plan is cut short, or is not JSON ({error}).") from error
        if not isinstance(fields, dict) or type(fields.get("format")) is not int:
            raise BadPlan('The file has no "format" number. Save a plan with `solve -o plan.json`.')
        if fields["format"] not in range(1, FORMAT + 1):
            raise BadPlan(f"The plan has format {fields['format']}, and this version reads up to {FORMAT}.")
        for name, (wanted, types) in _FIELDS.items():
            if name not in fields or type(fields[name]) not in types:
                raise BadPlan(f'The plan\'s "{name}" must be {wanted}.')
            if type(fields[name]) is int and abs(fields[name]) >= 2**63:
                raise BadPlan(f'The plan\'s "{name}" is a number beyond 64 bits.')
        if fields["status"] not in list(Status):
            raise BadPlan(f'The plan\'s "status" must be one of {", ".join(Status)}.')
        for name in FILE_OPTIONS:
            if not isinstance(fields["options"].get(name, ""), str | int if name == "lines" else str):
                raise BadPlan(f'The plan\'s option "{name}" must be the name of a file.')
        return cls(fields)

    @property
    def readings(self) -> list[dict[str, Any]]:
        """Options to add to the plan's, in turn, until the input is read as it was when the plan was made."""
        former = [{"kind": "flowshop"}, {"forbidden": "none"}, {"blank": "forbidden"}]
        return [
            {},
            *(each for each in former if self.fields["format"] == 1 and not each.keys() & self.options),
        ]

    @property
    def is_former(self) -> bool:
        """Whether it was saved by a release that read fewer of a workbook's columns and sheets."""
        return bool(self.fields["format"] < FORMAT)

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.fields["options"])

    def _names(self, problem: Problem | Workload) -> Sequence[str]:
        """What the plan calls the jobs, if it was made for this problem.

        Version 1.0 found no names in some lists, and took others without their display format.
        """
        version, source = self.fields["format"], problem.source
        former = (tuple(map(as_text, column)) for column in source.columns) if version == 1 else ()
        for names in chain([problem.names], [None] * (version == 1), former):
            if self.fields["fingerprint"] == fingerprint(problem, names, version):
                return names or list(map(str, range(1, len(problem) + 1)))
        raise BadPlan("The plan was made for other jobs, costs or options than these.")

    def solution(self, problem: Problem | Workload) -> Solution:
        """What the plan claims about this problem."""
        fields = self.fields
        names = self._names(problem)
        try:
            certificate = (
                None if fields["certificate"] is None else Certificate.from_json(fields["certificate"])
            )
        except InputError as error:
            raise BadPlan(str(error)) from error
        status = Status(fields["status"])
        unbounded = math.inf if status == Status.INFEASIBLE else -math.inf
        return Solution(
            order=None if fields["order"] is None else _indices(names, fields["order"]),
            cost=fields["cost"],
            lower_bound=unbounded if fields["lower_bound"] is None else fields["lower_bound"],
            status=status,
            method=fields["method"],
            seconds=fields["seconds"],
            certificate=certificate,
            names=problem.names,
            schedule=self._schedule(problem, names),
        )

    @property
    def lines(self) -> list[tuple[str, list[Any]]]:
        """Each line's name and jobs, if this is a schedule."""
        lines = self.fields.get("lines") or []
        if not isinstance(lines, list) or not all(
            isinstance(line, dict)
            and isinstance(line.get("name"), str)
            and isinstance(line.get("jobs"), list)
            for line in lines
        ):
            raise BadPlan('The plan\'s "lines" must each have a name and a list of jobs.')
        return [(line["name"], line["jobs"]) for line in lines]

    def of_lines(self, name: str) -> list[Any]:
        """The lists of this name that its lines have, joined."""
        return [each for line in self.fields["lines"] for each in _listed(line, name)]

    def _schedule(self, problem: Problem | Workload, names: Sequence[str]) -> Schedule | None:
        """The figures are the plan's own, for the checker to test. Only the times are worked out."""
        if not isinstance(problem, Workload) or self.fields.get("lines") is None:
            return None
        if [name for name, _ in self.lines] != problem.line_names:
            raise BadPlan(f"The plan's lines must be {', '.join(problem.line_names)}.")
        stated: dict[str, Any] = {name: self.fields.get(name) for name in (*_TOTALS, "bound")}
        stated["bound"] = -math.inf if stated["bound"] is None else stated["bound"]
        for name, value in stated.items():
            if type(value) not in (int, float) or (type(value) is int and abs(value) >= 2**200):
                raise BadPlan(f'The plan\'s "{name}" must be a number.')
        orders = [_indices(names, jobs) for _, jobs in self.lines]
        cleaned = np.zeros(len(problem), dtype=bool)
        cleaned[_indices(names, self.of_lines("cleaned"))] = True
        try:
            stated |= {"cleaned": cleaned, **self._starts_of_stops(problem, orders)}
            timed = problem.schedule(orders, cleaned=cleaned, changeover_start=stated.get("changeover_start"))
        except InputError as error:
            raise BadPlan(str(error)) from error
        return replace(timed, **stated)

    def _starts_of_stops(self, workload: Workload, orders: list[Ints]) -> dict[str, Array]:
        if workload.crew is None:
            return {}
        by_line = [_listed(line, "changeover_start") for line in self.fields["lines"]]
        starts = list(chain.from_iterable(by_line))
        if list(map(len, by_line)) != list(map(len, orders)) or not set(map(type, starts)) <= {int, float}:
            raise BadPlan('The plan\'s "changeover_start" must have a number for each job of its line.')
        return {"changeover_start": np.array(starts)[np.concatenate(orders).argsort()]}


def _listed(line: dict[str, Any], name: str) -> list[Any]:
    if not isinstance(values := line.get(name, []), list):
        raise BadPlan(f'The plan\'s "{name}" must be a list.')
    return values


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(f"{text} is not a finite number")
    return value


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers of JSON differ on which of two namesakes counts, so one could be checked and the other used."""
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if name in fields:
            raise BadPlan(f'The plan gives "{name}" twice.')
        fields[name] = value
    return fields


def _indices(known: Sequence[str], names: list[Any]) -> Ints:
    index = dict(zip(known, range(len(known)), strict=True))
    for position, name in enumerate(names, 1):
        if not isinstance(name, str):
            raise BadPlan(f"The plan's order, position {position}: a job's name must be text.")
        if name not in index:
            nearest = suggestion(name, known[:20_000])
            raise BadPlan(f'The plan\'s order, position {position}: there is no job named "{name}".{nearest}')
    return np.array([index[name] for name in names], dtype=np.int64)


def fingerprint(problem: Problem | Workload, names: Sequence[str] | None, version: int = FORMAT) -> str:
    """A digest of the jobs, their numbers and the route, whichever way a file spelled them."""
    route: list[Any] = [problem.kind, problem.cyclic, problem.first, problem.last, names]
    if isinstance(problem, Workload):
        route += [problem.objective, problem.line_names]
    digest = hashlib.sha256(json.dumps(route).encode())
    for part in _numbers(problem, version):
        values = np.ravel([] if part is None else part)
        digest.update(f"{len(values)};".encode())
        too_long = values.dtype.kind == "i" and max(-values.min(initial=0), values.max(initial=0)) > 2**53
        for rows in blocks(len(values)):
            # 3 and 3.0 are one number, and adding zero turns -0.0 into 0.0.
            digest.update((values[rows] + 0).astype("<i8" if too_long else "<f8").tobytes())
    return f"sha256:{digest.hexdigest()}"


def _rules_on_lines(workload: Workload) -> list[Any]:
    """There are no numbers for a workload without such rules, so its fingerprint is as in format 2."""
    rules: list[Any] = [workload.crew, workload.run_cost, np.flatnonzero(~workload.pausable)]
    for line, frozen in zip(workload.lines, workload._frozen, strict=True):
        cleans = [line.clean_every, line.clean_time, line.clean_cost, line.since_clean]
        rules += [
            line.start or None,
            line._breaks,
            frozen,
            *(cleans if line.clean_every is not None else [None] * 4),
        ]
    return rules if any(each is not None and np.size(each) for each in rules) else []


def _numbers(problem: Problem | Workload, version: int) -> list[Any]:
    if isinstance(problem, Workload):
        by_job = [getattr(problem, name) for name in ("run", "release", "due", "weight", "deadline")]
        tables = [
            part for line in problem._changeovers_by_line for each in line for part in _numbers(each, FORMAT)
        ]
        return [*by_job, problem.precedences, problem.price, *tables, *_rules_on_lines(problem)]
    if isinstance(problem, Changeovers) and problem.products is not None:
        if version == 1 and len(problem) <= MAX_MATRIX_JOBS:
            return _numbers(Changeovers(problem.costs, initial=problem.initial), version)
        return [problem._matrix, problem._decimals, problem.initial, problem.products]
    if isinstance(problem, Changeovers):
        return [problem._matrix, problem._decimals, problem.initial]
    if isinstance(problem, NoWaitFlowShop):
        return [problem.times.shape, problem.times]
    assert isinstance(problem, Furnace)
    parts = [problem.start, problem.end, problem.initial, problem.final]
    for rate in problem.heating, problem.cooling:
        parts += [rate.edges, rate.values] if isinstance(rate, Rates) else [rate]
    return parts
