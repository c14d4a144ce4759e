"""`patchtour analyze`."""

import csv
import shlex
from argparse import Namespace
from pathlib import Path

import numpy as np

from patchtour import theory
from patchtour.cli.arguments import reading_options
from patchtour.cli.console import Console
from patchtour.cli.exits import Exit
from patchtour.io import read
from patchtour.model import Changeovers, Furnace, InputError
from patchtour.model.errors import suggestion
from patchtour.model.problem import job_names
from patchtour.report import files
from patchtour.report.findings import Findings
from patchtour.report.sheets.csv_plan import csv_text

_MOST_FURNACE_JOBS = 5_000


def run(arguments: Namespace, console: Console) -> Exit:
    for path in arguments.output:
        files.check_output(path, (".html", ".csv"), files.identities([arguments.file, arguments.rates]))
    table = _table(arguments, console)
    assignment = None if arguments.assignment is None else _assignment(arguments.assignment, table)
    console.activity = "Analysing"
    analysis = theory.analyze(table, assignment, time_limit=arguments.time_limit)
    findings = Findings(table, analysis, start_given=assignment is not None)
    try:
        if arguments.json:
            console.say_json(findings.as_json())
        else:
            console.say(findings.as_text())
    finally:  # The files are wanted even if nobody is left to read the text.
        for path in arguments.output:
            _write(path, findings, console)
    return Exit.YES


def _table(arguments: Namespace, console: Console) -> Changeovers:
    problem = read(arguments.file, **reading_options(arguments))
    for notice in problem.notices:
        console.note(notice)
    table = _as_table(problem) if isinstance(problem, Furnace) else problem
    if not isinstance(table, Changeovers):
        raise InputError(
            f"{arguments.file} holds a {'workload' if table.kind == 'workload' else 'flow shop'}; analyze "
            "takes a square table or a furnace."
        )
    if np.isinf(table.costs).any():
        origin, target = job_names(table, np.argwhere(np.isinf(table.costs))[0])
        raise InputError(
            f'{arguments.file}, row "{origin}", column "{target}": this changeover is forbidden, '
            "but the density needs a number in every cell."
        )
    if not (known := np.isfinite(table.diagonal)).all():
        console.note("The conditions use the diagonal. Where it holds no number, 0 was taken.")
        table.diagonal = np.where(known, table.diagonal, 0)
    return table


def _as_table(furnace: Furnace) -> Changeovers:
    if len(furnace) > _MOST_FURNACE_JOBS:
        raise InputError(f"analyze takes up to {_MOST_FURNACE_JOBS:,} furnace jobs, not {len(furnace):,}.")
    jobs = np.arange(len(furnace))
    scaled = furnace._table(jobs, jobs)
    table = Changeovers(scaled / 10**furnace._decimals if furnace._decimals else scaled, names=furnace.names)
    table.source = furnace.source
    return table


def _assignment(text: str, table: Changeovers) -> list[int]:
    names = job_names(table, np.arange(len(table)))
    given = [name.strip() for row in csv.reader(text.splitlines(), skipinitialspace=True) for name in row]
    if len(given) != len(names):
        raise InputError(f"--assignment lists {len(given)} jobs, but each of {len(names)} needs a successor.")
    # Positions count only if the list is not one of names, since names may be numbers too.
    positions = [str(job + 1) for job in range(len(names))]
    by_position = set(given) <= set(positions) and not set(given) <= set(names)
    unused = {name: job for job, name in enumerate(positions if by_position else names)}
    successors = []
    for place, name in enumerate(given):
        if name not in unused and name in given[:place]:
            raise InputError(f'--assignment lists "{name}" twice, but a job can follow only one other.')
        if name not in unused:
            raise InputError(f'--assignment: there is no job named "{name}".{suggestion(name, unused)}')
        successors.append(unused.pop(name))
    return successors


def _write(path: Path, findings: Findings, console: Console) -> None:
    example = findings.analysis.counterexample
    if path.suffix.lower() == ".html":
        from patchtour.report.html.analysis_page import analysis_page

        text, advice = analysis_page(findings), ""
    elif example is not None:
        start = ",".join(map(str, example.assignment + 1))
        text = csv_text(list(example.costs.T))
        advice = f". Try it: patchtour analyze {shlex.quote(str(path))} --labels none --assignment {start}"
    else:
        console.not_written(path, "counterexample")
        return
    with files.whole_file(path) as file:
        file.write(text.encode())
    console.tell(f"Wrote {path}{advice}")
