"""`patchtour compile`."""

import os
import time
from argparse import Namespace

from patchtour.cli.console import Console
from patchtour.cli.exits import Exit
from patchtour.model import InputError
from patchtour.runtime import background, cache_files
from patchtour.runtime.threads import cores
from patchtour.solver.samples import METHODS


def run(arguments: Namespace, console: Console) -> Exit:
    folders, began = cache_files.folders(), time.monotonic()
    if not folders or not os.access(folders[-1], os.W_OK):
        raise InputError("No folder for compiled code can be written. Set PATCHTOUR_CACHE_DIR to one.")
    console.explains_compiling = False
    theirs = list(METHODS.values())[len(METHODS) // 2 :]  # A second process takes the later half.
    helper = background.start(theirs[::-1]) if cores() > 1 else None
    for number, (name, sample) in enumerate(METHODS.items(), 1):
        console.activity = f"Compiling {name}"
        if helper is not None and sample in theirs:
            helper.wait()
        sample()
        console.say([f"{number} of {len(METHODS)}: {name}, after {time.monotonic() - began:.0f} s"])
    console.say([f"Every method is compiled, in {folders[-1]}"])
    return Exit.YES
