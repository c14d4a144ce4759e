"""`patchtour solve`."""

import time
from argparse import Namespace
from functools import partial
from pathlib import Path

import numpy as np

from patchtour.cli.arguments import other_files, reading_options, search_options
from patchtour.cli.console import Console
from patchtour.cli.destinations import Destinations
from patchtour.cli.exits import Exit
from patchtour.io import Options, read_all
from patchtour.io.standard import saved_plans
from patchtour.model import InputError, Problem, Progress, Status, Workload
from patchtour.model.problem import job_names
from patchtour.report.outputs import summarised, text_of
from patchtour.report.text import terminal
from patchtour.report.wording import counted


def run(arguments: Namespace, console: Console) -> Exit:
    began = time.monotonic()
    if [*arguments.files, *other_files(arguments)].count("-") > 1:
        raise InputError("Standard input (-) can be read only once.")
    options = reading_options(arguments)
    Options.of(options)  # A bad option is one mistake, and not one for each file.
    destinations = Destinations(arguments)
    # One file may hold many problems, which only reading it can tell.
    problems = read_all(arguments.files[0], **options) if len(arguments.files) == 1 else None
    single = problems is not None and len(problems) == 1
    if arguments.output and not single:
        raise InputError("-o takes one problem. Use --output-dir for several, or choose one with --instance.")
    if arguments.from_plan and not single:
        raise InputError(
            "--from-plan takes one problem. For several, --output-dir keeps the plans that still verify."
        )
    as_batch = (arguments.output_dir or arguments.scheduler) and not arguments.from_plan
    if problems and single and not as_batch:
        arguments.time_limit = max(arguments.time_limit - (time.monotonic() - began), 0)
        return _solve_one(problems[0], arguments, destinations, console)
    from patchtour.cli.batch import Batch

    return Batch(arguments, destinations, console).run(problems)


def _solve_one(
    problem: Problem | Workload, arguments: Namespace, destinations: Destinations, console: Console
) -> Exit:
    for notice in problem.notices:
        console.note(notice)
    destinations.check(problem)
    earlier = None if arguments.from_plan is None else starting_plan(arguments.from_plan, problem, console)
    console.activity = "Solving"
    from patchtour.solver import solve

    try:
        solution = solve(
            problem, **search_options(arguments), progress=partial(_show, console), from_plan=earlier
        )
        status = Exit.NO if solution.order is None else Exit.YES
        if solution.status in (Status.FEASIBLE, Status.UNKNOWN) and solution.seconds >= arguments.time_limit:
            console.note("Time ran out. A longer --time-limit may give a better order, or a proof.")
    except KeyboardInterrupt as interrupt:
        if vars(interrupt).get("solution") is None:
            raise
        solution, status = vars(interrupt)["solution"], Exit.INTERRUPTED
        console.tell("Interrupted. This is the best result so far.")
    console.activity = "Writing"
    summary = summarised(problem, solution)
    try:
        if arguments.json:
            console.say_json(saved_plans.result(problem, solution))
        else:
            console.say(text_of(summary).plan(summary))
    finally:  # The files are wanted even if nobody is left to read the text.
        destinations.save(summary, console)
    return status


def starting_plan(path: Path, problem: Problem | Workload, console: Console) -> list[str] | list[list[str]]:
    from patchtour.io.earlier_plans import read_earlier

    earlier = read_earlier(path)
    jobs = earlier.jobs(problem)
    kept = len(set(jobs).intersection(job_names(problem, np.arange(len(problem)))))
    if jobs and not kept:
        console.note(f"{path} has none of these jobs, so the search starts afresh.")
    elif kept != len(problem):
        console.note(f"{path}: {counted(kept, 'job')} kept and {len(problem) - kept:,} new.")
    return earlier.by_line(jobs, problem.line_names) if isinstance(problem, Workload) else jobs


def _show(console: Console, progress: Progress) -> None:
    console.activity = terminal.progress(progress)
