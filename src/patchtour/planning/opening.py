"""Reading a file for someone who has not said whether it is a schedule."""

import io
from dataclasses import replace

from patchtour.io.layout import planning_words
from patchtour.io.messages import NoSchedule, Unrecognised
from patchtour.io.options import FILE_OPTIONS, File, Options
from patchtour.io.reader import read_stated
from patchtour.io.sources import files
from patchtour.io.week.data import Week
from patchtour.model import InputError, Problem, Workload


def opened(file: File, options: Options) -> Problem | Workload | Week:
    """As `patchtour schedule` reads it if it has run times, and else as `patchtour solve` does."""
    if (
        options.kind is not None
        or options.is_workload
        or options.given("jobs", "jobs_sheet", "open")
        or file == "-"
    ):
        return _only(file, options)
    try:
        as_solve: Problem | Workload | Week | InputError = _only(file, options)
    except InputError as fault:
        as_solve = fault
    if not isinstance(as_solve, Problem | InputError):
        return as_solve
    if isinstance(as_solve, Problem) and "kind" in (name.lower() for name, _ in as_solve.reading.settings):
        return as_solve
    try:
        week = _only(file, replace(options, kind="workload"))
    except InputError as fault:
        if isinstance(as_solve, Problem) and not _looks_like_a_week(as_solve, fault):
            return as_solve
        raise (
            fault if _looks_like_a_week(None, fault) or isinstance(as_solve, Problem) else as_solve
        ) from None
    has_runs = isinstance(week, Week) and "run" in week.headings
    return week if isinstance(as_solve, InputError) or has_runs else as_solve


def _only(file: File, options: Options) -> Problem | Workload | Week:
    for each in file, *(getattr(options, name) for name in FILE_OPTIONS):
        if isinstance(each, io.BytesIO):
            each.seek(0)  # It may have been read as the other kind of problem.
    found = read_stated(file, options)
    if len(found) > 1:
        raise InputError(
            f"{files.title(file)} holds {len(found)} problems. Give --instance from 1 to {len(found)}."
        )
    return found[0]


def _looks_like_a_week(problem: Problem | None, fault: InputError) -> bool:
    """A schedule's reader that got past finding orders and changeovers has more to say than the other."""
    if isinstance(fault, NoSchedule | Unrecognised):
        return False
    if problem is None:
        return True
    sheets, headings = problem.reading.sheets, problem.source.header
    speaks_of_time = any(planning_words.due(each) or planning_words.time_unit(each) for each in headings)
    return len(sheets) > 1 and (speaks_of_time or sheets[0].sheet is not None)
