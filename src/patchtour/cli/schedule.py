"""`patchtour schedule`: `solve`, with each file read as a workload."""

from argparse import Namespace

from patchtour.cli import solve
from patchtour.cli.console import Console
from patchtour.cli.exits import Exit


def run(arguments: Namespace, console: Console) -> Exit:
    arguments.kind = "workload"
    return solve.run(arguments, console)
