"""The command's options."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from patchtour import __version__
from patchtour.cli.exits import Exit
from patchtour.io import option_values
from patchtour.io.options import DECLARED, FILE_OPTIONS, WORKLOAD_GROUPS, Group, flag, names_in
from patchtour.model.solution import METHODS
from patchtour.report.wording import plain, sentence

_EXAMPLES = """examples:
  patchtour schedule week.xlsx -o plan.xlsx -o plan.html
  patchtour schedule week.xlsx --from-plan plan.xlsx --explain
  patchtour inspect week.xlsx
  patchtour board week.xlsx
  patchtour schedule orders.csv --changeovers changeovers.csv --lines 2
  patchtour solve furnace.csv --heating 3 --cooling 1 --initial 20
  patchtour solve changeovers.xlsx --jobs orders.csv --open -o plan.xlsx -o plan.json
  patchtour verify changeovers.xlsx plan.json
  patchtour solve lines/*.csv --workers 4 --output-dir plans

exit status: 0 an order or an accepted plan, 1 no order or a rejected plan,
2 bad input, 130 interrupted"""


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings, allow_abbrev=False, formatter_class=RawDescriptionHelpFormatter)
        # By itself argparse takes -1e2 for an option. No option here begins with a digit.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        self.exit(Exit.BAD_INPUT, f"error: {plain(message)}\nSee `{self.prog} --help`.\n")


def parsers() -> tuple[ArgumentParser, dict[str, ArgumentParser]]:
    """The parser of the whole line, and that of each command."""
    purpose = "Put jobs in the order that costs least to change over between, and prove it."
    top = _Parser(prog="patchtour", description=purpose, epilog=_EXAMPLES)
    top.add_argument("--version", action="version", version=f"patchtour {__version__}")
    commands = top.add_subparsers(dest="command", required=True, title="commands")
    for name, operands, add, summary in (
        (
            "schedule",
            "ORDERS...",
            _schedule,
            "plan orders with run times and due dates, on one line or several",
        ),
        ("board", "[FILE]", _board, "plan in the browser"),
        ("solve", "FILE...", _solve, "find the best order, what it saves, and how sure that is"),
        ("inspect", "FILE", _inspect, "show how a file is read, or write it in the standard layout"),
        ("template", "FILE", _template, "write a workbook in the standard layout, with an example"),
        ("verify", "FILE PLAN.json", _verify, "check a saved plan against its input"),
        ("analyze", "FILE", _analyze, "tell whether the Gilmore-Gomory scheme is exact on a table, and why"),
        ("compile", "", lambda _: None, "say whether the methods are compiled, and compile any that are not"),
    ):
        usage, description = " ".join(f"patchtour {name} {operands} [options]".split()), sentence(summary)
        add(command := commands.add_parser(name, help=summary, usage=usage, description=description))
        command.add_argument(
            "--verbose", action="store_true", help="say which methods ran, for how long, and what each found"
        )
    return top, dict(commands.choices)


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """The options of `read` that were given."""
    given = {name: getattr(arguments, name, None) for name in DECLARED}
    return {name: value for name, value in given.items() if value is not None}


def other_files(arguments: Namespace) -> list[str]:
    """The inputs that options name."""
    return [file for name in FILE_OPTIONS if isinstance(file := getattr(arguments, name, None), str)]


def search_options(arguments: Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("time_limit", "method", "seed", "threads", "gap")}


def _solve(command: ArgumentParser) -> None:
    command.epilog = _EXAMPLES
    command.add_argument(
        "files", nargs="+", metavar="FILE", help="a table or benchmark file; - is standard input"
    )
    _reading(command, *(group for group in Group if group not in WORKLOAD_GROUPS))
    _search_and_output(command)


def _schedule(command: ArgumentParser) -> None:
    command.epilog = _EXAMPLES
    help = "a list of orders, or a workbook that has changeovers and lines too"
    command.add_argument("files", nargs="+", metavar="ORDERS", help=help)
    add = command.add_argument_group("your own plan, and why orders are late").add_argument
    add("--as-is", type=Path, metavar="FILE", help="time this plan, and list the rules that it breaks")
    add("--freeze-until", metavar="WHEN", help="freeze the orders that --from-plan starts before then")
    add("--explain", action="store_true", help="say why each late order is late, and what would help")
    _reading(command, *(group for group in Group if group not in (Group.JOBS, Group.KIND)))
    _search_and_output(command)


def _inspect(command: ArgumentParser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="any input of solve or schedule; - is standard input")
    add("--json", action="store_true", help="print the reading as one line of JSON")
    _output(add, "write the input in the standard layout, as .xlsx or .json")
    _reading(command, *Group)


def _board(command: ArgumentParser) -> None:
    add = command.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="a file to open; it is never changed")
    add(
        "--port",
        type=_typed(_port),
        metavar="N",
        help="the port to listen on (default: 8765, or any free one)",
    )
    add("--no-browser", action="store_true", help="only print the address")


def _port(text: str) -> int:
    if not text.isdecimal() or len(text) > 5 or int(text) > 65535:
        raise ValueError("it must be a whole number up to 65535")
    return int(text)


def _template(command: ArgumentParser) -> None:
    command.add_argument("file", type=Path, metavar="FILE", help="a name that ends in .xlsx or .json")


def _reading(command: ArgumentParser, *groups: Group) -> None:
    for group in groups:
        add = command.add_argument_group(group.value).add_argument
        for name in names_in(group):
            taken, sentences = DECLARED[name].values, DECLARED[name].help.removesuffix(".")
            help = (
                sentences[0].lower()
                + sentences[1:].replace("%", "%%")
                + ("; repeatable" if taken.is_repeatable else "")
            )
            if taken.is_flag:
                add(flag(name), action="store_true", default=None, help=help)
            else:
                action = "append" if taken.is_repeatable else "store"
                add(flag(name), action=action, type=_typed(taken.parse), metavar=taken.placeholder, help=help)


def _typed(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """argparse shows the words of its own kind of error alone."""

    def parsed(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return parsed


def _search_and_output(command: ArgumentParser) -> None:
    add = command.add_argument_group("search").add_argument
    _time_limit(add, "stop after this long on a problem")
    add(
        "--method",
        choices=("auto", *METHODS),
        default="auto",
        metavar="NAME",
        help="force one of: %(choices)s",
    )
    add("--seed", type=_whole, default=0, metavar="N", help="the same seed gives the same order (default 0)")
    add("--threads", type=_positive, metavar="N", help="cores for each problem (default: all that are free)")
    add(
        "--gap",
        type=_share,
        default=0,
        metavar="SHARE",
        help="stop once the cost is proven this near the best, as in 1%%",
    )
    add(
        "--from-plan",
        type=Path,
        metavar="FILE",
        help="begin from an earlier plan, and compare with it: .json, .xlsx, .csv or .tour",
    )
    add = command.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one line of JSON for each problem")
    _output(add, "write the plan as .xlsx, .csv, .html, .json or .tour")
    many = command.add_argument_group("many problems")
    add = many.add_mutually_exclusive_group().add_argument
    add("--workers", type=_positive, metavar="N", help="solve in N local processes")
    add("--scheduler", metavar="ADDRESS", help="solve on a running Dask cluster")
    add = many.add_argument
    add(
        "--output-dir",
        type=Path,
        metavar="FOLDER",
        help="save each plan here, and skip those that still verify",
    )
    add(
        "--also", action="append", default=[], metavar="TYPE", help="save each as xlsx, csv, html or tour too"
    )


def _verify(command: ArgumentParser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="the input that was solved; - is standard input")
    add("plan", type=Path, metavar="PLAN.json", help="what `-o PLAN.json` wrote")
    for name in FILE_OPTIONS:
        add(f"--{name}", metavar="FILE", help="where this file is now, if it has moved")


def _analyze(command: ArgumentParser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="a square table of costs, or furnace jobs; - is standard input")
    add("--assignment", metavar="JOB,JOB,...", help="the job that follows each job at the start")
    _time_limit(add, "leave undecided what takes longer")
    add("--json", action="store_true", help="print the analysis as one line of JSON")
    _output(add, "write a page (.html) or the counterexample (.csv)")
    _reading(command, Group.RATES, Group.KIND, Group.INPUT)


def _time_limit(add: Any, meaning: str) -> None:
    add(
        "--time-limit",
        type=_seconds,
        default=60,
        metavar="SECONDS",
        help=f"{meaning} (default 60; inf for never)",
    )


def _output(add: Any, meaning: str) -> None:
    add(
        "-o",
        "--output",
        action="append",
        type=Path,
        default=[],
        metavar="FILE",
        help=f"{meaning}; repeatable",
    )


_number = _typed(option_values.number)
_whole = _typed(option_values.whole)
_positive = _typed(option_values.COUNT.parse)


def _seconds(text: str) -> float:
    if not _number(text) >= 0:
        raise ArgumentTypeError(f'"{text}" is not a number of seconds from 0 up')
    return float(text)


def _share(text: str) -> float:
    number: float = _number(text.strip().removesuffix("%"))
    share = number / 100 if text.strip().endswith("%") else number
    if not 0 <= share < 1:
        raise ArgumentTypeError(f'"{text}" is not a share such as 1% or 0.01')
    return share
