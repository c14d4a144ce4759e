"""`patchtour template`."""

from argparse import Namespace

from patchtour.cli.console import Console
from patchtour.cli.destinations import cleaning_up
from patchtour.cli.exits import Exit
from patchtour.model import InputError
from patchtour.planning.example import example_week
from patchtour.report import files
from patchtour.report.sheets.standard_workbook import SUFFIXES, write_standard


def run(arguments: Namespace, console: Console) -> Exit:
    path = arguments.file
    files.check_output(path, SUFFIXES, set())
    if path.exists():
        raise InputError(
            f"{path} is there already, and may hold your own orders. Choose another name, or delete it."
        )
    with cleaning_up():
        write_standard(path, example_week())
    console.say(
        [f"Wrote {path}. Put your own week in place of its example, and then run: patchtour schedule {path}"]
    )
    return Exit.YES
