"""The `patchtour` command: arguments in, text out. docs/command.md describes it."""

import contextlib
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from patchtour.cli.exits import Exit


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status. Without `argv` it is the process's only purpose."""
    if argv is not None:
        return _guarded(argv)
    # Searching the many new objects of the imports for cycles would slow a small solve.
    gc.set_threshold(200_000)
    # NumPy would start a thread for each core, and each would spin for a while. The solvers have their own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A file that we write would take the number of a closed standard stream, and get what is printed there.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    status = _guarded(sys.argv[1:])
    if status == Exit.INTERRUPTED:
        os._exit(status)  # All is flushed, and a normal exit would wait for the searches on other threads.
    gc.freeze()
    return status


def board() -> int:
    """`patchtour-board`, which needs no arguments, and so can be started with a double click."""
    return main(["board", *sys.argv[1:]])


def _guarded(argv: Sequence[str]) -> Exit:
    try:
        return _run(argv)
    except KeyboardInterrupt:
        with contextlib.suppress(OSError, AttributeError):
            sys.stderr.write("Interrupted.\n")
            sys.stderr.flush()
        return Exit.INTERRUPTED
    except BrokenPipeError:  # As from `head`.
        return Exit.READER_LEFT


def _run(argv: Sequence[str]) -> Exit:
    # Imported here, where Ctrl-C is caught; and each command loads only its own module.
    from patchtour.cli.console import NO_MEMORY, Console
    from patchtour.cli.usage import parse
    from patchtour.model import InputError

    arguments = parse(argv)
    with Console(verbose=arguments.verbose) as console:
        try:
            status: Exit = import_module(f"patchtour.cli.{arguments.command}").run(arguments, console)
        except InputError as error:
            console.error(str(error))
            return Exit.BAD_INPUT
        except MemoryError:
            console.error(NO_MEMORY)
            return Exit.NO
        return status
