"""`patchtour compile`. There is work for it only where the library of kernels is missing or stale."""

from argparse import Namespace

from patchtour.cli.console import Console
from patchtour.cli.exits import Exit
from patchtour.runtime.kernels.marks import kernels_in


def run(arguments: Namespace, console: Console) -> Exit:
    missing = [kernel for kernel in kernels_in("patchtour.algorithms") if kernel.built_entries() is None]
    if not missing:
        console.say(["Every method was compiled when patchtour was built. There is nothing to do."])
        return Exit.YES
    for number, kernel in enumerate(missing, 1):
        console.activity = f"Compiling kernel {number} of {len(missing)}"
        kernel.load()
    console.say(["Every method is compiled."])
    return Exit.YES
