"""The command's options."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

from patchtour import __version__
from patchtour.cli.exits import Exit
from patchtour.io.options import CHOICES, FILE_OPTIONS, Options
from patchtour.model.solution import METHODS
from patchtour.report.wording import plain, sentence

_EXAMPLES = """examples:
  patchtour schedule week.xlsx -o plan.xlsx -o plan.html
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
        ("solve", "FILE...", _solve, "find the best order, what it saves, and how sure that is"),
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
    given = {field.name: getattr(arguments, field.name, None) for field in fields(Options)}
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
    _problem(command)
    _input(command)
    _orders(command)
    _rules(command)
    _search_and_output(command)


def _schedule(command: ArgumentParser) -> None:
    command.epilog = _EXAMPLES
    command.add_argument(
        "files",
        nargs="+",
        metavar="ORDERS",
        help="a list of orders, or a workbook that has changeovers and lines too",
    )
    add = command.add_argument_group("changeovers and lines").add_argument
    add("--changeovers", metavar="FILE", help="a table or a list of changeovers between products")
    add("--changeovers-sheet", metavar="NAME", help="the sheet that holds them")
    add("--diagonal", choices=CHOICES["diagonal"], help="its cost between two orders of one product")
    add("--lines", type=_lines, metavar="FILE|N", help="a table of lines, or a number of identical ones")
    add("--lines-sheet", metavar="NAME", help="the sheet that holds the lines")
    add("--now", metavar="PRODUCT", help="the product now on the line; or one for each line, with commas")
    add("--first", metavar="JOB", help="the order or product to run first, on one line")
    add("--last", metavar="JOB", help="the order to run last, on one line")
    _rules(command)
    add = command.add_argument_group(
        "columns of the orders, where they are not found unaided; or none"
    ).add_argument
    for name, meaning in (
        ("by", "the product"),
        ("run", "the run time or the quantity; or a column for each line, with commas"),
        ("due", "the due time, which may be missed"),
        ("deadline", "the deadline, which must be met"),
        ("weight", "what a unit of the order's lateness counts for"),
        ("release", "the time before which the order cannot start"),
        ("after", "the orders that must run before it"),
        ("line", "the lines that it is kept to"),
    ):
        add(f"--{name}", metavar="COLUMN", help=meaning)
    add = command.add_argument_group("aim").add_argument
    add(
        "--objective",
        choices=CHOICES["objective"],
        help="what comes before the changeover (default lateness)",
    )
    add("--price", type=_number, metavar="COST", help="minimise changeover + COST * lateness instead")
    add("--crew", type=_positive, metavar="N", help="the most changeovers and cleans under way at once")
    add = command.add_argument_group("calendar").add_argument
    add("--start", metavar="WHEN", help='when the plan begins, as in "2027-01-04 06:00"; dates need it')
    add("--shifts", action="append", metavar="HOURS", help='as in "Mon-Fri 06:00-22:00"; repeatable')
    add("--closed", action="append", metavar="DATE,...", help="days on which nothing runs")
    add("--dates", choices=CHOICES["dates"], help="whether 01/02/2027 has the day or the month first")
    add(
        "--unit",
        metavar="UNIT",
        help="of every time that names none, and of the result: s, min (default), h or d",
    )
    _furnace(command.add_argument_group("furnace").add_argument)
    _input(command, any_kind=False)
    _search_and_output(command)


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
        help="begin from an earlier plan: .json, .xlsx, .csv or .tour",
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
    _rates(command.add_argument_group("furnace").add_argument)
    _input(command)


def _rates(add: Any) -> None:
    add("--heating", type=_number, metavar="RATE", help="a furnace's cost per degree up (default 1)")
    add("--cooling", type=_number, metavar="RATE", help="a furnace's cost per degree down (default 1)")
    add("--rates", metavar="FILE", help="temperature bands, each with a heating and a cooling rate")


def _furnace(add: Any) -> None:
    _rates(add)
    add("--initial", type=_number, metavar="DEGREES", help="the furnace's temperature now")
    add("--final", type=_number, metavar="DEGREES", help="the temperature to leave the furnace at")


def _problem(command: ArgumentParser) -> None:
    _furnace(add := command.add_argument_group("problem").add_argument)
    add("--open", action="store_true", default=None, help="run once: no changeover from last back to first")
    add("--first", metavar="JOB", help="the job or product to run first")
    add("--now", metavar="PRODUCT", help="the product now on the line; the changeover from it counts")
    add("--last", metavar="JOB", help="the job to run last")


def _input(command: ArgumentParser, *, any_kind: bool = True) -> None:
    add = command.add_argument_group("input").add_argument
    if any_kind:
        add("--kind", choices=CHOICES["kind"], help="what the file holds, where it is not detected")
        add(
            "--instance", type=_positive, metavar="K", help="one problem of a file that holds several, from 1"
        )
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--columns", metavar="A,B,...", help="[JOB,]START,END or FROM,TO,COST or the machines")
    add("--blank", choices=CHOICES["blank"], help="what an empty cell means")
    add("--forbidden", metavar="VALUE", help="the number or word that forbids a changeover, or none")
    add("--measure", choices=CHOICES["measure"], help="which table of a JSON file that holds both")
    add("--labels", choices=CHOICES["labels"], help="which sides of a table start with a name")
    add("--rows", choices=CHOICES["rows"], help="what a row of the table stands for")
    add("--decimal", metavar="MARK", help="the decimal mark: point or comma")
    add("--separator", metavar="MARK", help="the character between cells, or tab or space")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1250")


def _orders(command: ArgumentParser) -> None:
    add = command.add_argument_group("orders against a changeover table").add_argument
    add("--jobs", metavar="FILE", help="the orders to run, each of one of the table's products")
    add("--jobs-sheet", metavar="NAME", help="the sheet that holds the orders")
    add("--by", metavar="COLUMN", help="the orders' column that names the product")
    add("--diagonal", choices=CHOICES["diagonal"], help="its cost between two orders of one product")


def _rules(command: ArgumentParser) -> None:
    add = command.add_argument_group("changeovers from attributes").add_argument
    add(
        "--rules", metavar="FILE", help="rules of Attribute, From, To, Cost; FILE... is then the list of jobs"
    )
    add("--attributes", metavar="A,B,...", help="in place of rules: each of these that changes costs 1")
    add("--catalogue", metavar="FILE", help="each product's attributes, or its family")
    add(
        "--combine",
        choices=CHOICES["combine"],
        help="add up the attributes' costs (default), or take the most",
    )
    add(
        "--blank-attribute",
        choices=CHOICES["blank_attribute"],
        help="an empty attribute is a value, or matches any",
    )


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


def _number(text: str) -> float:
    """Whole numbers stay integers, so that no digit of a long one is lost."""
    for kind in int, float:
        try:
            return kind(text)
        except ValueError:
            continue
    raise ArgumentTypeError(f'"{text}" is not a number such as 20 or 1.5')


def _seconds(text: str) -> float:
    if not _number(text) >= 0:
        raise ArgumentTypeError(f'"{text}" is not a number of seconds from 0 up')
    return float(text)


def _share(text: str) -> float:
    number = _number(text.strip().removesuffix("%"))
    share = number / 100 if text.strip().endswith("%") else number
    if not 0 <= share < 1:
        raise ArgumentTypeError(f'"{text}" is not a share such as 1% or 0.01')
    return share


def _whole(text: str, least: int = 0) -> int:
    if not text.isdecimal() or int(text) < least:
        raise ArgumentTypeError(f'"{text}" is not a whole number from {least} up')
    return int(text)


def _lines(text: str) -> int | str:
    return int(text) if re.fullmatch(r"-?[0-9]{1,18}", text) else text


def _positive(text: str) -> int:
    return _whole(text, least=1)
