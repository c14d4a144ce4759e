"""A located table and the options, made into a problem."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from patchtour.io.layout import labels
from patchtour.io.layout.table import LocatedTable
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.model import Changeovers, Furnace, InputError, NoWaitFlowShop, Problem
from patchtour.model.errors import suggestion

_MOST_SUGGESTED = 20_000


def build(located: LocatedTable, options: Options, **extra: Any) -> Problem:
    """`extra` are arguments of the problem's class that other files gave."""
    pins = {end: pinned(located, options, end) for end in options.given("first", "last") if end not in extra}
    arguments = {"names": located.names, **pins, **extra}
    if (
        arguments.get("first") is not None
        and arguments["first"] == arguments.get("last")
        and len(located.values) > 1
    ):
        raise InputError(f"Job {located.label(arguments['first'])} cannot be both --first and --last.")
    for end in "first", "last":
        if located.names and arguments.get(end) is not None:  # By name, since a number could be one too.
            arguments[end] = located.names[arguments[end]]
    try:
        if located.kind == "flowshop":
            return NoWaitFlowShop(located.values, **arguments)
        if located.kind == "changeovers":
            return Changeovers(arguments.pop("costs", located.values), cyclic=not options.open, **arguments)
        given = {
            name: getattr(options, name) for name in options.given("heating", "cooling", "initial", "final")
        }
        start, end = located.values.T
        return Furnace(start, end, cyclic=not options.open, **given, **arguments)
    except InputError as error:
        counted = (
            ""
            if located.names or not any(word in str(error) for word in (", row ", ", job "))
            else " (counting from 0)"
        )
        raise InputError(f"{located.where}{counted}: {error}") from None


def named(located: LocatedTable, wanted: str | int) -> int | None:
    names, text = located.names or (), str(wanted).strip()
    return names.index(text) if text in names else labels.LabelIndex(names).find(text)


def pinned(located: LocatedTable, options: Options, end: str, also: Sequence[str] = ()) -> int:
    """The job that --first or --last asks for, by name or else by position. `also` are names to suggest."""
    wanted = getattr(options, end)
    job = named(located, wanted)
    if job is not None:
        return job
    job = labels.position(wanted, len(located.values))
    if job is None:
        known = [*(located.names or ())[:_MOST_SUGGESTED], *also]
        hint = (
            suggestion(str(wanted), known)
            or f" Give a name, or a position from 1 to {len(located.values):,}."
        )
        raise InputError(f"--{end}: {located.where} has no job {quoted(str(wanted))}.{hint}")
    if located.names and located.names[job].isdigit():
        located.notices.append(
            f"--{end}: no job is named {wanted}, so it is the job at that position, {located.label(job)}."
        )
    return job


def opening(located: LocatedTable, options: Options) -> dict[str, Any]:
    """The `initial` of a table between jobs: its own extra row, or the row of the job that --now names."""
    if options.now is None:
        return {} if located.initial is None else {"initial": located.initial}
    job = pinned(located, options, "now")
    located.source["on_line"] = located.label(job).strip('"')
    return {"initial": np.where(np.arange(len(located.values)) == job, 0, located.values[job])}
