"""The options of reading. Each is declared once, here.

The command's arguments, the keywords of `read`, a sheet of settings and the board's form are all made from
these declarations. An option that was not given is None.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date
from enum import Enum
from typing import IO, Any, NamedTuple, Protocol

from patchtour.io import option_values as values
from patchtour.io.option_values import Values, as_list, as_texts, one_of
from patchtour.model import InputError
from patchtour.model.errors import suggestion
from patchtour.model.furnace import Rate

__all__ = ["DECLARED", "FILE_OPTIONS", "File", "Group", "Options", "Path", "as_list", "as_texts", "flag"]


class Frame(Protocol):
    """A DataFrame of pandas or of Polars."""

    @property
    def columns(self) -> Any: ...


Path = str | os.PathLike[str]
Table = Path | Frame
File = Path | IO[str] | IO[bytes] | Frame
Column = str | int
Records = str | Sequence[str | Sequence[Any]] | Mapping[Any, Any]


class Group(Enum):
    """A command takes whole groups. The value is the group's title in its help."""

    FILES = "changeovers and lines"
    COLUMNS = "columns of the orders, for where they are not found by their headings; or none"
    AIM = "aim"
    CALENDAR = "calendar"
    WEEK = "the week as it runs"
    ROUTE = "the first job and the last"
    JOBS = "orders against a changeover table"
    PRODUCTS = "products"
    RULES = "changeovers from attributes"
    RATES = "a furnace's rates"
    TEMPERATURES = "a furnace's temperatures"
    KIND = "the kind of problem"
    INPUT = "input"
    CHECKS = "correcting and checking the reading"


WORKLOAD_GROUPS = Group.FILES, Group.COLUMNS, Group.AIM, Group.CALENDAR, Group.WEEK
"""Any option of these makes the file a workload."""


class Declaration(NamedTuple):
    group: Group
    values: Values
    help: str
    kind: str | None = None
    """The only kind of pure problem that it applies to."""
    adds_up: bool = False
    """Whether values from the command line are added to those of the settings, instead of replacing them."""


def _option(group: Group, taken: Values, help: str, kind: str | None = None, *, adds_up: bool = False) -> Any:
    return field(default=None, metadata={"declared": Declaration(group, taken, help, kind, adds_up)})


_TABLE, _FURNACE = "changeovers", "furnace"
_UNITS = {"s": "second", "min": "minute", "h": "hour", "d": "day"}
_UNIT = one_of(*_UNITS, aliases={name + end: unit for unit, name in _UNITS.items() for end in ("", "s")})
_MARK = one_of(".", ",", aliases={"point": ".", "comma": ","})._replace(placeholder="MARK")
_HOURS = values.texts("HOURS", 'text such as "Mon-Fri 06:00-22:00"')
_PERIODS = values.records("LINE,FROM,TO")
_NOUNS = {"furnace": "furnace jobs", "changeovers": "a changeover table", "flowshop": "a flow shop"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    changeovers: Table | None = _option(
        Group.FILES, values.FILE, "A table or a list of changeovers between products."
    )
    changeovers_sheet: Column | None = _option(
        Group.FILES, values.SHEET, "The sheet that holds the changeovers."
    )
    lines: Table | int | None = _option(
        Group.FILES, values.FILE_OR_COUNT, "A table of lines, or a number of identical ones."
    )
    lines_sheet: Column | None = _option(Group.FILES, values.SHEET, "The sheet that holds the lines.")

    run: Column | Sequence[Column] | None = _option(
        Group.COLUMNS, values.COLUMN_OR_COLUMNS, "The run time or the quantity; or a column for each line."
    )
    due: Column | None = _option(Group.COLUMNS, values.COLUMN, "The due time, which may be missed.")
    deadline: Column | None = _option(Group.COLUMNS, values.COLUMN, "The deadline, which must be met.")
    weight: Column | None = _option(
        Group.COLUMNS, values.COLUMN, "What a unit of the order's lateness counts for."
    )
    release: Column | None = _option(
        Group.COLUMNS, values.COLUMN, "The time before which the order cannot start."
    )
    after: Column | None = _option(Group.COLUMNS, values.COLUMN, "The orders that must run before it.")
    line: Column | None = _option(Group.COLUMNS, values.COLUMN, "The lines that it is kept to.")
    status: Column | None = _option(
        Group.COLUMNS, values.COLUMN, "Whether it is Done, Running, Frozen or Open."
    )

    objective: str | None = _option(
        Group.AIM, one_of("lateness", "makespan"), "What counts before the changeover (default lateness)."
    )
    price: float | None = _option(Group.AIM, values.PRICE, "Minimise changeover + COST * lateness instead.")
    lateness: str | None = _option(
        Group.AIM, one_of("working", "clock"), "Count lateness in working time (default), or on the clock."
    )
    priority: str | Sequence[str] | Mapping[Any, float] | None = _option(
        Group.AIM,
        values.equations("CLASS=WEIGHT,..."),
        'The weight of each priority class, as in "A=10,B=3,C=1".',
    )
    line_cost: Column | None = _option(
        Group.AIM,
        values.COLUMN,
        "The lines' column of costs per hour. All running and stopping time then costs that.",
    )

    start: str | date | None = _option(
        Group.CALENDAR, values.MOMENT, 'When the plan begins, as in "2027-01-04 06:00". Dates need it.'
    )
    shifts: str | Sequence[str] | None = _option(
        Group.CALENDAR, _HOURS, 'The hours of lines that have none of their own, as in "Mon-Fri 06:00-22:00".'
    )
    closed: str | date | Sequence[str | date] | None = _option(
        Group.CALENDAR, values.texts("DATE,...", "given as dates", str | date), "Days on which nothing runs."
    )
    dates: str | None = _option(
        Group.CALENDAR,
        one_of("dmy", "mdy", "ymd"),
        "The order of the day, the month and the year in 01/02/27.",
    )
    unit: str | None = _option(
        Group.CALENDAR, _UNIT, "The unit of each time that names none, and of the result (default min)."
    )

    down: Records | None = _option(
        Group.WEEK, _PERIODS, "A time in which a line does nothing; * is every line.", adds_up=True
    )
    overtime: Records | None = _option(
        Group.WEEK, _PERIODS, "A time in which a line is open beyond its shifts.", adds_up=True
    )
    freeze: Records | None = _option(
        Group.WEEK,
        values.records("LINE,ORDER,..."),
        "Orders that run first on a line, in this order.",
        adds_up=True,
    )
    promise: Records | None = _option(
        Group.WEEK, values.records("ORDER,WHEN"), "A new due time for an order.", adds_up=True
    )
    no_pause: bool | None = _option(Group.WEEK, values.FLAG, "No run may pause over a night or a break.")
    crew: int | None = _option(
        Group.WEEK, values.COUNT, "The most changeovers and cleans that can be under way at once."
    )

    first: str | int | None = _option(
        Group.ROUTE,
        values.name("JOB"),
        "The job or product to run first, by name or else by position from 1.",
    )
    last: str | int | None = _option(Group.ROUTE, values.name("JOB"), "The job to run last.")
    now: str | None = _option(
        Group.ROUTE,
        values.name("PRODUCT"),
        "The product now on the line; or one for each line, with commas.",
        _TABLE,
    )

    open: bool | None = _option(
        Group.JOBS, values.FLAG, "Run once, with no changeover from the last job back to the first."
    )
    jobs: Any = _option(
        Group.JOBS,
        values.ORDERS,
        "The orders to run. From Python, also a list of products or a dict.",
        _TABLE,
    )
    jobs_sheet: Column | None = _option(Group.JOBS, values.SHEET, "The sheet that holds the orders.", _TABLE)

    by: Column | None = _option(
        Group.PRODUCTS, values.COLUMN, "The orders' column that names the product.", _TABLE
    )
    catalogue: Table | None = _option(
        Group.PRODUCTS, values.FILE, "Each product's attributes, family, speed or setup time.", _TABLE
    )
    diagonal: str | None = _option(
        Group.PRODUCTS,
        one_of("ignore", "charge"),
        "Whether the table's diagonal counts between two orders of one product.",
        _TABLE,
    )

    rules: Table | None = _option(
        Group.RULES,
        values.FILE,
        "Rules of Attribute, From, To and Cost. The file is then the list of jobs.",
        _TABLE,
    )
    attributes: str | Sequence[str] | None = _option(
        Group.RULES, values.COLUMNS, "In place of rules: each of these columns that changes costs 1.", _TABLE
    )
    combine: str | None = _option(
        Group.RULES,
        one_of("sum", "max"),
        "Add up the attributes' costs (default), or take the largest.",
        _TABLE,
    )
    blank_attribute: str | None = _option(
        Group.RULES,
        one_of("value", "any"),
        "Whether an empty attribute is a value of its own, or matches any.",
        _TABLE,
    )

    heating: Rate | None = _option(
        Group.RATES, values.amount("RATE"), "The cost per degree of heating (default 1).", _FURNACE
    )
    cooling: Rate | None = _option(
        Group.RATES, values.amount("RATE"), "The cost per degree of cooling (default 1).", _FURNACE
    )
    rates: Table | None = _option(
        Group.RATES, values.FILE, "Temperature bands, each with a heating and a cooling rate.", _FURNACE
    )
    initial: float | None = _option(
        Group.TEMPERATURES, values.amount("DEGREES"), "The furnace's temperature now.", _FURNACE
    )
    final: float | None = _option(
        Group.TEMPERATURES, values.amount("DEGREES"), "The temperature to leave the furnace at.", _FURNACE
    )

    kind: str | None = _option(
        Group.KIND,
        one_of("furnace", "changeovers", "flowshop", "workload"),
        "What the file holds, where that is not detected.",
    )
    instance: int | None = _option(
        Group.KIND, values.COUNT, "Which problem of a file that holds several, from 1."
    )

    sheet: Column | None = _option(
        Group.INPUT, values.SHEET, "The workbook's sheet, by name or else by position from 1."
    )
    columns: str | Sequence[Column] | None = _option(
        Group.INPUT,
        values.COLUMNS,
        "[JOB,]START,END or FROM,TO,COST or the machines; by heading, number or letter.",
    )
    blank: str | None = _option(
        Group.INPUT, one_of("zero", "forbidden", "mirror"), "What an empty cell of a table means."
    )
    forbidden: str | float | None = _option(
        Group.INPUT, values.MARKER, "The number or word that forbids a changeover, or none.", _TABLE
    )
    measure: str | None = _option(
        Group.INPUT, one_of("duration", "distance"), "Which table of a JSON file that holds both.", _TABLE
    )
    labels: str | None = _option(
        Group.INPUT,
        one_of("both", "rows", "columns", "none"),
        "Which sides of a table start with a name.",
        _TABLE,
    )
    rows: str | None = _option(
        Group.INPUT, one_of("from", "to", "jobs", "machines"), "What a row of the table stands for."
    )
    decimal: str | None = _option(Group.INPUT, _MARK, "The decimal mark: point or comma.")
    separator: str | None = _option(
        Group.INPUT, values.SEPARATOR, "The character between cells, or tab or space."
    )
    encoding: str | None = _option(Group.INPUT, values.ENCODING, "The text's encoding, such as cp1250.")

    settings: Table | None = _option(
        Group.CHECKS, values.FILE, "Any of these options, in rows of Setting and Value."
    )
    layout: str | None = _option(
        Group.CHECKS,
        one_of("standard", "any"),
        "With standard, only the standard layout's sheets and headings are read.",
    )
    read_as: str | Sequence[str] | Mapping[str, str] | None = _option(
        Group.CHECKS,
        values.equations("OLD=NEW"),
        'Read a column or a sheet under another name, as in "Output=Kg per hour".',
        adds_up=True,
    )
    ignore: str | Sequence[str] | None = _option(
        Group.CHECKS,
        values.texts("A,B,...", "a list of names"),
        "Columns, sheets or rows that do not matter. They are not read.",
        adds_up=True,
    )
    strict: bool | None = _option(
        Group.CHECKS, values.FLAG, "Refuse the input while anything in it is not taken into account."
    )

    is_former: bool = False
    """Whether to read as the release of plan format 2 did, in order to verify a plan that it saved."""
    keeps_spares: bool = False
    """Whether the changeovers keep the products that have no order, so that one can be added later."""

    @staticmethod
    def of(given: Mapping[str, Any]) -> "Options":
        """Options from keywords, checked. `cyclic=False` is another way to say `open=True`."""
        found = {name: value for name, value in given.items() if value is not None}
        if "cyclic" in found:
            if (cyclic := found.pop("cyclic")) not in (True, False):
                raise InputError(f"cyclic must be True or False; found {cyclic!r}.")
            if found.setdefault("open", not cyclic) == cyclic:
                raise InputError("open and cyclic contradict each other. Give one of them.")
        for name, value in found.items():
            if name not in DECLARED:
                raise InputError(f'There is no option "{name}".{suggestion(name, list(DECLARED))}')
            taken = DECLARED[name].values
            found[name] = taken.tidy(value)
            if not taken.accepts(found[name]):
                raise InputError(f"{flag(name)} must be {taken.rule}; found {value!r}.")
        return Options(**found)

    def over(self, settings: "Options") -> "Options":
        """These options, and the settings for whatever they leave open."""
        merged = {}
        for name in settings.given(*DECLARED):
            own, other = getattr(self, name), getattr(settings, name)
            if own is None:
                merged[name] = other
            elif DECLARED[name].adds_up:
                merged[name] = [*as_texts(other), *as_texts(own)]
        return replace(self, **merged)

    def given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    @property
    def is_workload(self) -> bool:
        return self.kind == "workload" or bool(self.given(*names_in(*WORKLOAD_GROUPS)))

    def expected_kind(self) -> str | None:
        """The kind of problem that was named, or that the other options imply."""
        implied = {DECLARED[name].kind for name in self.given(*DECLARED)}
        return self.kind or next((kind for kind in (_FURNACE, _TABLE) if kind in implied), None)

    def refuse(self, what: str, *names: str) -> None:
        """Raise if one of these options was given, since it would have no effect."""
        for name in self.given(*names):
            raise InputError(f"{flag(name)} does not apply to {what}.")

    def refuse_other_kinds(self, kind: str, where: str) -> None:
        what = f"{where}, which holds {_NOUNS[kind]}"
        if self.kind not in (None, kind):
            raise InputError(f"--kind {self.kind} does not apply to {what}.")
        self.refuse(what, *(name for name, declared in DECLARED.items() if declared.kind not in (None, kind)))
        allowed = {
            "changeovers": (*DECLARED["blank"].values.choices, "from", "to"),
            "flowshop": ("zero", "jobs", "machines"),
        }.get(kind, ())
        for name in self.given("blank", "rows"):
            if getattr(self, name) not in allowed:
                raise InputError(f"--{name} {getattr(self, name)} does not apply to {what}.")

    def as_json(self) -> dict[str, Any]:
        """The options that were given. One that is an object, such as a DataFrame, is left out."""
        saved = {name: DECLARED[name].values.saved(getattr(self, name)) for name in self.given(*DECLARED)}
        return {name: value for name, value in saved.items() if value is not None}


DECLARED: dict[str, Declaration] = {
    each.name: each.metadata["declared"] for each in fields(Options) if each.metadata
}
FILE_OPTIONS = tuple(name for name, declared in DECLARED.items() if declared.values.is_file)
"""Each names a file if it is text. `lines` may be a number instead."""


def names_in(*groups: Group) -> list[str]:
    return [name for name, declared in DECLARED.items() if declared.group in groups]


def flag(name: str) -> str:
    """An option as the command spells it."""
    return "--" + name.replace("_", "-")


def as_arguments(options: Mapping[str, Any]) -> list[str]:
    """Options in their saved form, as the words of a command line."""
    words = []
    for name, value in options.items():
        taken = DECLARED[name].values
        if taken.is_flag:
            words += [flag(name)] if value else []
        elif taken.is_repeatable:
            words += [word for each in as_texts(value) for word in (flag(name), each)]
        else:
            words += [flag(name), values.with_commas(value) if isinstance(value, list) else str(value)]
    return words
