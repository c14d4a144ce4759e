"""`patchtour inspect`. It solves nothing."""

from argparse import Namespace
from dataclasses import replace

from patchtour.cli.arguments import other_files, reading_options
from patchtour.cli.console import Console
from patchtour.cli.destinations import cleaning_up
from patchtour.cli.exits import Exit
from patchtour.io.options import Options
from patchtour.io.reader import finished
from patchtour.model import Workload
from patchtour.planning.opening import opened
from patchtour.report import files
from patchtour.report.plans import subject_of
from patchtour.report.sheets.standard_workbook import SUFFIXES, write_standard
from patchtour.report.text.reading_text import further_notices, reading_lines


def run(arguments: Namespace, console: Console) -> Exit:
    for path in arguments.output:
        files.check_output(path, SUFFIXES, files.identities([arguments.file, *other_files(arguments)]))
    options = replace(Options.of(reading_options(arguments)), keeps_spares=bool(arguments.output))
    problem = finished(opened(arguments.file, options))
    subject = subject_of(problem)
    if arguments.json:
        about = {"name": problem.source.name, "kind": problem.kind, "subject": subject}
        console.say_json(about | problem.reading.as_json() | {"notices": problem.notices})
    else:
        command = "schedule" if isinstance(problem, Workload) else "solve"
        console.say(
            [
                f"{problem.source.name}: {subject}",
                f"This is how `patchtour {command}` reads it.",
                "",
                *reading_lines(problem.reading),
            ]
        )
        for notice in further_notices(problem.notices):
            console.note(notice)
    for path in arguments.output:
        from patchtour.io.standard_layout.export import as_json

        with cleaning_up():
            write_standard(path, as_json(problem))
        console.tell(f"Wrote {path}")
    return Exit.YES
