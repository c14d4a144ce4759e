"""The arguments of `Workload` that are about its lines, checked against its jobs."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from patchtour.model.errors import InputError
from patchtour.model.numbers import Ints
from patchtour.model.problem import Problem
from patchtour.model.workload.fields import WorkloadFields
from patchtour.model.workload.line import Line


def listed_lines(given: Any, tables: int) -> list[Line]:
    """The list is empty if no lines were given."""
    if given is None:
        return []
    lines = list(given) if isinstance(given, Iterable) else [given]
    if not lines or not all(isinstance(line, Line) for line in lines):
        raise InputError("lines must be a list with a Line for each line.")
    if tables not in (1, len(lines)):
        raise InputError(f"lines has {len(lines)} entries, but there are changeovers for {tables} lines.")
    return lines


def named_lines(lines: Sequence[Line], count: int, *, has_times: bool) -> tuple[Line, ...]:
    """A line without a name is called after its position."""
    if lines and len(lines) != count:
        raise InputError(f"lines has {len(lines)} entries, but run has a column for each of {count} lines.")
    named: dict[str, Line] = {}
    for number, line in enumerate(lines or [Line()] * count, 1):
        if line.name is None:
            line = line.replace(name=f"Line {number}")
        if line.name in named:
            raise InputError(f'lines: more than one line is named "{line.name}".')
        if has_times and line.clean_every is not None and line.clean_cost is None:
            raise InputError(
                f'Line "{line.name}" needs a clean_cost, since times is given apart from the costs.'
            )
        named[str(line.name)] = line
    return tuple(named.values())


def frozen_jobs(lines: Sequence[Line], jobs: Problem) -> tuple[Ints, ...]:
    has_frozen = any(line.frozen for line in lines)
    index: dict[object, int] = {name: job for job, name in enumerate(jobs.names or ())} if has_frozen else {}
    homes: dict[int, Line] = {}
    by_line = []
    for line in lines:
        own = []
        for given in line.frozen:
            is_known = isinstance(given, str) and given in index
            job = index[given] if is_known else jobs._job(given, f'Line "{line.name}": frozen')
            if job is None:
                raise InputError(f'Line "{line.name}": frozen holds None, which is no job.')
            if job in homes:
                raise InputError(
                    f'Job {jobs._label(job)} is frozen twice: on "{homes[job].name}" and on "{line.name}".'
                )
            homes[job] = line
            own.append(job)
        by_line.append(np.array(own, dtype=np.int64))
    return tuple(by_line)


def crew(given: Any) -> int | None:
    if given is not None and (isinstance(given, bool) or not isinstance(given, Integral) or given < 1):
        raise InputError(f"crew must be a whole number from 1 up, or None for no limit; found {given!r}.")
    return None if given is None else int(given)


def refuse_impossible(workload: WorkloadFields) -> None:
    """Refuse a job that has no place in any plan, whatever the other jobs do."""
    label = workload._jobs._label
    limits = np.array([np.inf if line.clean_every is None else line.clean_every for line in workload.lines])
    fits = workload.run <= limits * (1 + 1e-12)
    for number, (line, frozen) in enumerate(zip(workload.lines, workload._frozen, strict=True)):
        for job in frozen.tolist():
            where = f'Job {label(job)} is frozen on line "{line.name}"'
            if workload.run[job, number] == np.inf:
                raise InputError(f"{where}, which cannot make it.")
            if not fits[job, number]:
                raise InputError(f"{where}, but its run is longer than the time between two cleans there.")
    if np.isfinite(limits).any():
        for job in np.flatnonzero(~(fits & (workload.run < np.inf)).any(axis=1)).tolist():
            raise InputError(
                f"The run of job {label(job)} is longer than the time between two cleans, on every line that "
                "can make it."
            )
