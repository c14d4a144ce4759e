"""The options of `read`. Each is the command line's option of the same name, and None means not given."""

import csv
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from numbers import Integral, Real
from typing import IO, Any, cast

from patchtour.model import InputError
from patchtour.model.errors import suggestion
from patchtour.model.furnace import Rate
from patchtour.model.workload.arguments import MAX_LINES

Path = str | os.PathLike[str]
File = Path | IO[str] | IO[bytes]

CHOICES = {
    "kind": ("furnace", "changeovers", "flowshop", "workload"),
    "objective": ("lateness", "makespan"),
    "dates": ("dmy", "mdy"),
    "unit": ("s", "min", "h", "d"),
    "blank": ("zero", "forbidden", "mirror"),
    "labels": ("both", "rows", "columns", "none"),
    "rows": ("from", "to", "jobs", "machines"),
    "decimal": (".", ","),
    "diagonal": ("ignore", "charge"),
    "combine": ("sum", "max"),
    "blank_attribute": ("value", "any"),
    "measure": ("duration", "distance"),
}
_ALIASES = {"decimal": {"point": ".", "comma": ","}, "separator": {"tab": "\t", "\\t": "\t", "space": " "}}
_ALIASES["unit"] = {
    word: unit
    for unit, name in (("s", "second"), ("min", "minute"), ("h", "hour"), ("d", "day"))
    for word in (name, f"{name}s")
}
RULE_OPTIONS = "rules", "attributes", "combine", "blank_attribute"
FILE_OPTIONS = "jobs", "rates", "rules", "catalogue", "changeovers", "lines"
"""Each names a file if it is text. `lines` may be a number instead."""
COLUMN_OPTIONS = "run", "due", "deadline", "weight", "release", "after", "line"
WORKLOAD_OPTIONS = (
    *("changeovers", "changeovers_sheet", "lines", "lines_sheet", *COLUMN_OPTIONS),
    *("objective", "price", "crew", "start", "shifts", "closed", "dates", "unit"),
)
_OWNED = {
    "furnace": ("heating", "cooling", "rates", "initial", "final"),
    "changeovers": (
        "jobs",
        "jobs_sheet",
        "by",
        "diagonal",
        "labels",
        "forbidden",
        "measure",
        "now",
        "catalogue",
        *RULE_OPTIONS,
    ),
}
_NOUNS = {"furnace": "furnace jobs", "changeovers": "a changeover table", "flowshop": "a flow shop"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """`patchtour.read` says what each means."""

    kind: str | None = None
    heating: Rate | None = None
    cooling: Rate | None = None
    rates: Path | None = None
    initial: float | None = None
    final: float | None = None
    open: bool | None = None
    first: str | int | None = None
    last: str | int | None = None
    sheet: str | int | None = None
    columns: str | Sequence[str | int] | None = None
    instance: int | None = None
    jobs: Any = None
    jobs_sheet: str | int | None = None
    by: str | int | None = None
    now: str | None = None
    rules: Path | None = None
    attributes: str | Sequence[str] | None = None
    catalogue: Path | None = None
    combine: str | None = None
    blank_attribute: str | None = None
    diagonal: str | None = None
    blank: str | None = None
    forbidden: str | float | None = None
    measure: str | None = None
    labels: str | None = None
    rows: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    changeovers: Path | None = None
    changeovers_sheet: str | int | None = None
    lines: Path | int | None = None
    lines_sheet: str | int | None = None
    run: str | int | Sequence[str | int] | None = None
    due: str | int | None = None
    deadline: str | int | None = None
    weight: str | int | None = None
    release: str | int | None = None
    after: str | int | None = None
    line: str | int | None = None
    objective: str | None = None
    price: float | None = None
    crew: int | None = None
    start: str | date | None = None
    shifts: str | Sequence[str] | None = None
    closed: str | Sequence[str | date] | None = None
    dates: str | None = None
    unit: str | None = None

    @staticmethod
    def of(given: Mapping[str, Any]) -> "Options":
        """Options from keywords, checked. `cyclic=False` is another way to say `open=True`."""
        values = {name: value for name, value in given.items() if value is not None}
        for name in "open", "cyclic":
            if values.get(name, True) not in (True, False):
                raise InputError(f"{name} must be True or False; found {values[name]!r}.")
        if "cyclic" in values:
            is_open = not values.pop("cyclic")
            if values.setdefault("open", is_open) != is_open:
                raise InputError("open and cyclic contradict each other. Give one of them.")
        known = [field.name for field in fields(Options)]
        for name, value in values.items():
            if name not in known:
                raise InputError(f'There is no option "{name}".{suggestion(name, known)}')
            if isinstance(value, str):
                values[name] = value = _ALIASES.get(name, {}).get(value, value)
            _check(name, value)
        return Options(**values)

    def given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    @property
    def is_workload(self) -> bool:
        return self.kind == "workload" or bool(self.given(*WORKLOAD_OPTIONS))

    def expected_kind(self) -> str | None:
        """The kind of problem that was named, or that the other options imply."""
        return self.kind or next((kind for kind, names in _OWNED.items() if self.given(*names)), None)

    def refuse(self, what: str, *names: str) -> None:
        """Raise if one of these options was given, since it would have no effect."""
        for name in self.given(*names):
            raise InputError(f"--{name.replace('_', '-')} does not apply to {what}.")

    def refuse_other_kinds(self, kind: str, where: str) -> None:
        what = f"{where}, which holds {_NOUNS[kind]}"
        if self.kind not in (None, kind):
            raise InputError(f"--kind {self.kind} does not apply to {what}.")
        self.refuse(what, *(name for other, names in _OWNED.items() if other != kind for name in names))
        allowed = {
            "changeovers": (*CHOICES["blank"], "from", "to"),
            "flowshop": ("zero", "jobs", "machines"),
        }.get(kind, ())
        for name in self.given("blank", "rows"):
            if getattr(self, name) not in allowed:
                raise InputError(f"--{name} {getattr(self, name)} does not apply to {what}.")

    def as_json(self) -> dict[str, Any]:
        """The options that were given. A rate that is an object, not a number, is left out."""
        values: dict[str, Any] = {}
        for name in self.given(*(field.name for field in fields(self))):
            value = getattr(self, name)
            if name in FILE_OPTIONS and isinstance(value, str | os.PathLike):
                values[name] = value if value == "-" else os.path.abspath(value)
            elif name == "open":
                values[name] = bool(value)
            elif isinstance(value, Real):
                values[name] = int(value) if isinstance(value, Integral) else float(value)
            elif name in ("columns", "attributes") or (name == "run" and not isinstance(value, str)):
                values[name] = as_list(value)
            elif name in ("start", "shifts", "closed"):
                values[name] = str(value) if name == "start" else as_texts(value)
            elif name not in ("heating", "cooling") and not hasattr(value, "read"):
                values[name] = value
        return values


def _check(name: str, value: Any) -> None:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    text = isinstance(value, str)
    if name in CHOICES:
        good, rule = text and value in CHOICES[name], "one of " + ", ".join(map(repr, CHOICES[name]))
    elif name == "run" and isinstance(value, list | tuple):
        good, rule = (
            bool(value) and all(isinstance(item, str | Integral) for item in value),
            "a list of columns",
        )
    elif name in ("first", "last", "by", "now", *COLUMN_OPTIONS) or name.endswith("sheet"):
        good, rule = whole or text, "a name or a position"
    elif name in ("instance", "crew"):
        good, rule = whole and value >= 1, "a whole number from 1"
    elif name in ("columns", "attributes"):
        listed = isinstance(value, list | tuple) and all(isinstance(item, str | Integral) for item in value)
        good, rule = (text or listed) and len(value) > 0, "a list of columns"
    elif name == "separator":
        good, rule = text and len(value) == 1 and value not in '"\r\n\0', 'one character, "tab" or "space"'
    elif name == "lines":
        good = isinstance(value, str | os.PathLike) or (whole and 1 <= value <= MAX_LINES)
        rule = f"a number from 1 to {MAX_LINES:,}, or the name of a file"
    elif name == "price":
        good = isinstance(value, Real) and not isinstance(value, bool) and 0 <= cast(float, value) < 1e300
        rule = "a number from 0 up"
    elif name in ("start", "shifts", "closed"):
        items = value if isinstance(value, list | tuple) and name != "start" else [value]
        good = all(isinstance(item, str if name == "shifts" else str | date) for item in items)
        rule = 'text such as "Mon-Fri 06:00-22:00"' if name == "shifts" else "given as dates"
    elif name in ("rates", "rules", "catalogue", "changeovers"):
        good, rule = isinstance(value, str | os.PathLike), "the name of a file"
    elif name == "forbidden":
        number = (
            isinstance(value, Real) and not isinstance(value, bool) and -1e300 < cast(float, value) < 1e300
        )
        good, rule = number or (text and bool(value.strip())), 'a number, a word or "none"'
    elif name == "encoding":
        good, rule = text, "the name of an encoding"
    else:
        return
    if not good:
        raise InputError(f"--{name.replace('_', '-')} must be {rule}; found {value!r}.")


def as_list(columns: str | Sequence[str | int] | None) -> list[str | int]:
    """The columns that an option names, as a list or as text with commas between them."""
    if not isinstance(columns, str):
        return [name if isinstance(name, str) else int(name) for name in columns or ()]
    names = next(csv.reader([" ".join(columns.splitlines())], skipinitialspace=True), [])
    return [name.strip() for name in names]


def as_texts(value: Any) -> list[str]:
    """An option that may be given once, or several times."""
    return list(map(str, value if isinstance(value, list | tuple) else [] if value is None else [value]))
