"""The command line as people type it: what is clear is accepted, and a slip is answered with its cure."""

import glob
import os
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from patchtour.cli.arguments import parsers
from patchtour.cli.exits import Exit
from patchtour.model.errors import suggestion

_NOT_PLANS = (".csv", ".xlsx", ".html", ".tour")


def parse(argv: Sequence[str]) -> Namespace:
    top, commands = parsers()
    if not argv:
        top.exit(Exit.BAD_INPUT, top.format_help())
    if argv[0] not in commands and not argv[0].startswith("-"):
        cure = (
            f" Try: patchtour solve {argv[0]}" if os.path.isfile(argv[0]) else suggestion(argv[0], commands)
        )
        top.error(f'"{argv[0]}" is not one of the commands {", ".join(commands)}.{cure}')
    arguments, left_over = top.parse_known_args(argv)
    command = commands[arguments.command]
    for word in left_over:
        if word.startswith("-") and word != "-":
            command.error(_no_such_option(word.partition("=")[0], command, commands))
        # argparse takes only the files that stand together.
        if "files" not in arguments or not (word == "-" or all(map(os.path.exists, _matching(word)))):
            command.error(f'"{word}" was not expected. A name with spaces in it needs quotes.')
        arguments.files.append(word)
    if "files" in arguments:
        arguments.files = [file for word in arguments.files for file in _matching(word)]
    if arguments.command == "verify" and _is_not_a_plan(arguments.plan.suffix.lower(), arguments.file):
        command.error(
            f"{arguments.plan} is not a saved plan. Give the input, and then what -o PLAN.json wrote."
        )
    return arguments


def _no_such_option(option: str, command: ArgumentParser, commands: dict[str, ArgumentParser]) -> str:
    owners = [name for name in ("solve", "schedule") if option in _options(commands[name])]
    if owners and option not in _options(command):
        return f"{option} is an option of {' and '.join(owners)} only."
    return f"There is no option {option}.{suggestion(option, _options(command))}"


def _options(command: ArgumentParser) -> list[str]:
    return re.findall(r"(?<![\w-])--?[a-z][a-z-]*", command.format_help().partition("examples:")[0])


def _matching(word: str) -> list[str]:
    """The files of a pattern such as *.csv, which Windows' shells pass on as it is."""
    return [word] if os.path.exists(word) else sorted(glob.glob(word)) or [word]


def _is_not_a_plan(suffix: str, file: str) -> bool:
    """Another kind of output, or the two files swapped. "Rejected" would say that the order is at fault."""
    return suffix in _NOT_PLANS or (suffix != ".json" and file.lower().endswith(".json"))
