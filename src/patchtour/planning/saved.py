"""A saved plan, with its input read again as it was when the plan was made. It loads no solver."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from patchtour.io import Options, read_all, read_one
from patchtour.io.options import FILE_OPTIONS
from patchtour.io.standard.saved_plans import BadPlan, SavedPlan
from patchtour.model import InputError, Problem, Workload
from patchtour.report.plans import Plan, plan_of


def reopened(file: str, path: Path, moved_files: dict[str, Any]) -> tuple[Plan, SavedPlan]:
    """What the plan claims. Whether that is true is for the checker to say."""
    saved = SavedPlan.load(path)
    options = _options(saved, path, Path(file), moved_files)
    faults = []
    # An older version guessed things that now take an option, and its plans do not record them.
    for more in saved.readings[: 1 if file == "-" else None]:
        try:
            problem = _problem(file, replace(Options.of(options | more), is_former=saved.is_former))
            return plan_of(problem, saved.solution(problem)), saved
        except InputError as fault:
            faults.append(fault)
    raise faults[0]


def refuse_other_late_orders(plan: Plan, saved: SavedPlan) -> None:
    """For a plan that the checker has accepted. Its list of late orders follows from the rest."""
    stated, actual = saved.fields.get("late"), plan.as_json().get("late")
    if stated is None or actual is None:
        return
    if (
        not isinstance(stated, list)
        or len(stated) != len(actual)
        or not all(
            isinstance(entry, dict) and all(entry.get(name) == value for name, value in own.items())
            for entry, own in zip(stated, actual, strict=True)
        )
    ):
        raise BadPlan('The plan\'s "late" does not list its late orders.')


def _options(saved: SavedPlan, path: Path, file: Path, moved_files: dict[str, Any]) -> dict[str, Any]:
    options = saved.options
    try:
        Options.of(options)
    except InputError as error:
        raise BadPlan(f"The plan's options are not valid. {error}") from error
    for name in FILE_OPTIONS:
        if isinstance(options.get(name), str) and name not in moved_files:
            options[name] = _located(name, options[name], path, file)
    return options | moved_files


def _located(option: str, saved: str, plan: Path, file: Path) -> Path:
    """The file that the plan names, or its namesake beside the input. The fingerprint will test it."""
    for path in plan.parent / saved, file.parent / Path(saved).name:
        if saved != "-" and os.path.isfile(path):
            return path.absolute()
    raise InputError(
        f'The plan was made with --{option} "{saved}", which is not there. Give --{option} FILE.'
    )


def _problem(file: str, options: Options) -> Problem | Workload:
    try:
        return read_one(file, options)
    except InputError as error:
        if file != "-" and _is_readable(file):
            raise BadPlan(f"The plan's options do not fit this input. {error}") from error
        raise


def _is_readable(file: str) -> bool:
    try:
        return os.path.isfile(file) and bool(read_all(file))
    except InputError:
        return False
