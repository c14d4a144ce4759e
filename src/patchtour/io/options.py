"""The options of `read`. Each is the command line's option of the same name, and None means not given."""

import csv
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from patchtour.model import InputError
from patchtour.model.errors import suggestion
from patchtour.model.furnace import Rate

Path = str | os.PathLike[str]

CHOICES = {
    "kind": ("furnace", "changeovers", "flowshop"),
    "blank": ("zero", "forbidden", "mirror"),
    "labels": ("both", "rows", "columns", "none"),
    "rows": ("from", "to", "jobs", "machines"),
    "decimal": (".", ","),
    "diagonal": ("ignore", "charge"),
}
_ALIASES = {"decimal": {"point": ".", "comma": ","}, "separator": {"tab": "\t", "\\t": "\t", "space": " "}}
_OWNED = {
    "furnace": ("heating", "cooling", "rates", "initial", "final"),
    "changeovers": ("jobs", "jobs_sheet", "by", "diagonal", "labels"),
}
_NOUNS = {"furnace": "furnace jobs", "changeovers": "a changeover table", "flowshop": "a flow shop"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    kind: str | None = None
    """What the file holds, where that cannot be detected."""
    heating: Rate | None = None
    """The cost per degree of heating."""
    cooling: Rate | None = None
    """The cost per degree of cooling."""
    rates: Path | None = None
    """A file of temperature bands with their heating and cooling rates."""
    initial: float | None = None
    """The furnace's temperature now."""
    final: float | None = None
    """The temperature to leave the furnace at."""
    open: bool | None = None
    """Charge no changeover from the last job back to the first."""
    first: str | int | None = None
    """The job to run first, by name or else 1-based position; with `jobs`, also the product on the line."""
    last: str | int | None = None
    """The job to run last, by name or else 1-based position."""
    sheet: str | int | None = None
    """The workbook's sheet, by name or else 1-based position."""
    columns: str | Sequence[str | int] | None = None
    """The columns to read: [JOB,]START,END or FROM,TO,COST or the machines; by heading, number or letter."""
    instance: int | None = None
    """Which problem of a file that holds several, from 1."""
    jobs: Any = None
    """Orders to run against the changeover table: a file, a list of products, a dict or a DataFrame."""
    jobs_sheet: str | int | None = None
    """The sheet that holds the orders."""
    by: str | int | None = None
    """The orders' column that names each one's product."""
    diagonal: str | None = None
    """Whether the table's diagonal is charged between two orders of one product."""
    blank: str | None = None
    """What an empty cell means: no cost, a forbidden changeover, or the same as the opposite direction."""
    labels: str | None = None
    """Whether a square table's rows, columns, both or none start with a name, where names are numbers."""
    rows: str | None = None
    """What a row stands for: the job changed from or to in a square table; a job or a machine in a shop."""
    decimal: str | None = None
    """The decimal mark, where a number such as 1.250 could be read two ways."""
    separator: str | None = None
    """The character between cells, or "tab" or "space"."""
    encoding: str | None = None
    """The text's encoding, such as cp1250."""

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

    def wanted_columns(self) -> list[str | int]:
        if not isinstance(self.columns, str):
            return [name if isinstance(name, str) else int(name) for name in self.columns or ()]
        names = next(csv.reader([" ".join(self.columns.splitlines())], skipinitialspace=True), [])
        return [name.strip() for name in names]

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
            if name in ("rates", "jobs") and isinstance(value, str | os.PathLike):
                values[name] = value if value == "-" else os.path.abspath(value)
            elif name == "open":
                values[name] = bool(value)
            elif isinstance(value, Real):
                values[name] = int(value) if isinstance(value, Integral) else float(value)
            elif name == "columns":
                values[name] = self.wanted_columns()
            elif name not in ("heating", "cooling"):
                values[name] = value
        return values


def _check(name: str, value: Any) -> None:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    text = isinstance(value, str)
    if name in CHOICES:
        good, rule = text and value in CHOICES[name], "one of " + ", ".join(map(repr, CHOICES[name]))
    elif name in ("first", "last", "sheet", "jobs_sheet", "by"):
        good, rule = whole or text, "a name or a position"
    elif name == "instance":
        good, rule = whole and value >= 1, "a whole number from 1"
    elif name == "columns":
        listed = isinstance(value, list | tuple) and all(isinstance(item, str | Integral) for item in value)
        good, rule = (text or listed) and len(value) > 0, "a list of columns"
    elif name == "separator":
        good, rule = text and len(value) == 1 and value not in '"\r\n\0', 'one character, "tab" or "space"'
    elif name == "rates":
        good, rule = isinstance(value, str | os.PathLike), "the name of a file"
    elif name == "encoding":
        good, rule = text, "the name of an encoding"
    else:
        return
    if not good:
        raise InputError(f"--{name.replace('_', '-')} must be {rule}; found {value!r}.")
