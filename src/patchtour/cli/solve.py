"""`patchtour solve`."""

import time
from argparse import Namespace
from functools import partial
from typing import TYPE_CHECKING, Any

from patchtour.cli.arguments import other_files, reading_options, search_options
from patchtour.cli.console import Console
from patchtour.cli.destinations import Destinations
from patchtour.cli.exits import Exit
from patchtour.io.options import Options, flag
from patchtour.io.reader import finished, read_stated
from patchtour.model import InputError, Problem, Progress, Workload
from patchtour.planning.tasks import SearchOptions, Task
from patchtour.report.plans import Plan
from patchtour.report.text import terminal

if TYPE_CHECKING:
    from patchtour.io.week.data import Week

_FOR_ONE_PROBLEM = "from_plan", "as_is", "freeze_until", "explain"


def run(arguments: Namespace, console: Console) -> Exit:
    began = time.monotonic()
    if [*arguments.files, *other_files(arguments)].count("-") > 1:
        raise InputError("Standard input (-) can be read only once.")
    # A bad option is one mistake, and not one for each file.
    options = Options.of(reading_options(arguments))
    destinations = Destinations(arguments)
    # One file may hold many problems, which only reading it can tell.
    stated = read_stated(arguments.files[0], options) if len(arguments.files) == 1 else None
    is_single = stated is not None and len(stated) == 1
    if arguments.output and not is_single:
        raise InputError("-o takes one problem. Use --output-dir for several, or choose one with --instance.")
    given = [name for name in _FOR_ONE_PROBLEM if getattr(arguments, name, None)]
    if given and not is_single:
        raise InputError(
            f"{flag(given[0])} takes one problem. "
            "For several, --output-dir keeps the plans that still verify."
        )
    if stated and is_single and (given or not (arguments.output_dir or arguments.scheduler)):
        return _solve_one(stated[0], arguments, began, destinations, console)
    from patchtour.cli.batch import Batch

    return Batch(arguments, destinations, console).run(
        None if stated is None else list(map(finished, stated))
    )


def _solve_one(
    stated: "Problem | Workload | Week",
    arguments: Namespace,
    began: float,
    destinations: Destinations,
    console: Console,
) -> Exit:
    task = _task(stated, arguments)
    destinations.check(task.problem)
    try:
        plan = (
            task.as_it_stands()
            if getattr(arguments, "as_is", None)
            else _search(task, arguments, began, console)
        )
        status = Exit.NO if plan.solution.order is None or plan.notes.broken else Exit.YES
    except KeyboardInterrupt as interrupt:
        if vars(interrupt).get("solution") is None:
            raise
        plan, status = task.plan(vars(interrupt)["solution"]), Exit.INTERRUPTED
        console.tell("Interrupted. This is the best result so far.")
    _tell_notices(task, console)
    console.activity = "Writing"
    try:
        if arguments.json:
            console.say_json(plan.as_json())
        else:
            console.say(terminal.plan_lines(plan))
    finally:  # The files are wanted even if nobody is left to read the text.
        destinations.save(plan, console)
    return status


def _task(stated: "Problem | Workload | Week", arguments: Namespace) -> Task:
    as_is, freeze_until = getattr(arguments, "as_is", None), getattr(arguments, "freeze_until", None)
    if as_is and (arguments.from_plan or arguments.explain or freeze_until):
        raise InputError(
            "--as-is makes no search, so it does not go with --from-plan, --freeze-until or --explain."
        )
    if (path := as_is or arguments.from_plan) is None:
        return Task(stated, None, freeze_until)
    from patchtour.io.earlier_plans import read_earlier

    return Task(stated, read_earlier(path), freeze_until)


def _search(task: Task, arguments: Namespace, began: float, console: Console) -> Plan:
    start = task.starting_plan()
    _tell_notices(task, console)
    console.activity = "Solving"
    options: dict[str, Any] = search_options(arguments) | {
        "time_limit": max(arguments.time_limit - (time.monotonic() - began), 0)
    }
    return task.solve(
        SearchOptions(**options, explains=getattr(arguments, "explain", False)),
        start,
        partial(_show, console),
    )


def _tell_notices(task: Task, console: Console) -> None:
    while task.notices:
        console.note(task.notices.pop(0))


def _show(console: Console, progress: Progress) -> None:
    console.activity = terminal.progress(progress)
