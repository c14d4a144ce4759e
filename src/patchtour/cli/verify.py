"""`patchtour verify`. It loads no solver."""

import os
import shlex
from argparse import Namespace
from pathlib import Path
from typing import Any

from patchtour.checker import verify
from patchtour.cli.arguments import reading_options
from patchtour.cli.console import Console
from patchtour.cli.exits import Exit
from patchtour.io import Options, read_all, read_one
from patchtour.io.options import FILE_OPTIONS
from patchtour.io.standard.saved_plans import BadPlan, SavedPlan
from patchtour.model import InputError, Problem, Solution, Workload
from patchtour.report.outputs import summarised, text_of
from patchtour.report.wording import sentence
from patchtour.runtime.log import logged

_RATES = "heating", "cooling", "initial", "final"
_IN_SUBJECT = (
    "kind",
    *_RATES,
    "open",
    "first",
    "last",
    "now",
    *FILE_OPTIONS,
)
"""The options whose effect the first line of the verdict shows."""


def run(arguments: Namespace, console: Console) -> Exit:
    try:
        plan = SavedPlan.load(arguments.plan)
        problem, solution = _as_it_was_read(plan, arguments.file, _options(plan, arguments))
    except BadPlan as error:
        console.say([f"Rejected. {error}"])
        return Exit.NO
    console.activity = "Checking"
    with logged("checker", lambda: f"certificate: {solution.certificate and solution.certificate.kind}"):
        verdict = verify(problem, solution)
    if not verdict:
        console.say([f"Rejected. {sentence(verdict.reason)}"])
        return Exit.NO
    summary = summarised(problem, solution)
    subject, *outcome = text_of(summary).accepted(summary, verdict.reason)
    console.say([subject, *_reading(problem), *outcome])
    return Exit.YES


def _as_it_was_read(
    plan: SavedPlan, file: str, options: dict[str, Any]
) -> tuple[Problem | Workload, Solution]:
    """An older version guessed things that now take an option, and its plans do not record them."""
    faults = []
    for more in plan.readings[: 1 if file == "-" else None]:
        try:
            problem = _problem(file, options | more)
            return problem, plan.solution(problem)
        except InputError as fault:
            faults.append(fault)
    raise faults[0]


def _reading(problem: Problem | Workload) -> list[str]:
    """A plan could have the table read the other way round, say, and be the best for that table alone."""
    words = []
    for name, value in problem.source.options.items():
        if name not in _IN_SUBJECT or (name in ("now", *_RATES) and isinstance(problem, Workload)):
            shown = ",".join(map(str, value)) if isinstance(value, list) else str(value)
            words += [f"--{name.replace('_', '-')}", shown]
    return [f"Read with {shlex.join(words)}"] if words else []


def _options(plan: SavedPlan, arguments: Namespace) -> dict[str, Any]:
    options, given = plan.options, reading_options(arguments)
    try:
        Options.of(options)
    except InputError as error:
        raise BadPlan(f"The plan's options are not valid. {error}") from error
    for name in FILE_OPTIONS:
        if isinstance(options.get(name), str) and name not in given:
            options[name] = _located(name, options[name], arguments.plan, Path(arguments.file))
    return options | given


def _located(option: str, saved: str, plan: Path, file: Path) -> Path:
    """The file that the plan names, or its namesake beside the input. The fingerprint will test it."""
    for path in plan.parent / saved, file.parent / Path(saved).name:
        if saved != "-" and os.path.isfile(path):
            return path.absolute()
    raise InputError(
        f'The plan was made with --{option} "{saved}", which is not there. Give --{option} FILE.'
    )


def _problem(file: str, options: dict[str, Any]) -> Problem | Workload:
    try:
        return read_one(file, Options.of(options))
    except InputError as error:
        if file != "-" and _is_readable(file):
            raise BadPlan(f"The plan's options do not fit this input. {error}") from error
        raise


def _is_readable(file: str) -> bool:
    try:
        return os.path.isfile(file) and bool(read_all(file))
    except InputError:
        return False
