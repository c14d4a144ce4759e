"""The kinds of value that an option can take: how each is typed, checked and saved."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from numbers import Integral, Real
from typing import Any, NamedTuple

from patchtour.model.workload.arguments import MAX_LINES


def _unchanged(value: Any) -> Any:
    return value


class Values(NamedTuple):
    placeholder: str
    """What stands for the value in the command's help."""
    rule: str
    """It completes the sentence "The option must be ..."."""
    accepts: Callable[[Any], bool]
    parse: Callable[[str], Any] = str
    """From the text of a command line, a setting or a form. It raises a `ValueError` that says why not."""
    tidy: Callable[[Any], Any] = _unchanged
    """From the other forms that a program may give, before the value is checked."""
    saved: Callable[[Any], Any] = _unchanged
    """As a JSON value, or None if it has no such form."""
    choices: tuple[str, ...] = ()
    is_repeatable: bool = False
    is_flag: bool = False
    is_file: bool = False


def as_list(columns: str | Sequence[str | int] | None) -> list[str | int]:
    """The names that an option gives, as a list or as text with commas between them."""
    if not isinstance(columns, str):
        return [name if isinstance(name, str) else int(name) for name in columns or ()]
    names = next(csv.reader([" ".join(columns.splitlines())], skipinitialspace=True), [])
    return [name.strip() for name in names]


def with_commas(parts: Iterable[Any]) -> str:
    """The text that `as_list` takes apart again."""
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(map(str, parts))
    return text.getvalue()


def as_texts(value: Any) -> list[str]:
    """An option that may be given once, or several times."""
    if value is None:
        return []
    return list(map(str, value)) if isinstance(value, list | tuple) else [str(value)]


def is_frame(value: Any) -> bool:
    """Whether it is a DataFrame of pandas or of Polars. Neither is imported to find out."""
    return hasattr(value, "columns") and (hasattr(value, "iloc") or hasattr(value, "iter_rows"))


def number(text: str) -> float:
    """Whole numbers stay integers, so that no digit of a long one is lost."""
    for kind in int, float:
        try:
            return kind(text)
        except ValueError:
            continue
    raise ValueError(f'"{text}" is not a number such as 20 or 1.5')


def whole(text: str, least: int = 0) -> int:
    if not text.isdecimal() or int(text) < least:
        raise ValueError(f'"{text}" is not a whole number from {least} up')
    return int(text)


def _yes_or_no(text: str) -> bool:
    answers = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
    if text.lower() not in answers:
        raise ValueError(f'"{text}" is not yes or no')
    return answers[text.lower()]


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) < 1e300


def _is_name(value: Any) -> bool:
    return isinstance(value, str) or _is_whole(value)


def _are_names(value: Any) -> bool:
    is_list = isinstance(value, list | tuple) and all(map(_is_name, value))
    return (is_list or isinstance(value, str)) and len(value) > 0


def _each_is(kind: Any) -> Callable[[Any], bool]:
    def accepts(value: Any) -> bool:
        return all(isinstance(each, kind) for each in (value if isinstance(value, list | tuple) else [value]))

    return accepts


def _is_rows(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) or is_frame(value)


def _saved_number(value: Any) -> Any:
    """A rate that is an object, and not a number, has no saved form."""
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return value if isinstance(value, str) else None


def _saved_file(value: Any) -> Any:
    if isinstance(value, str | os.PathLike):
        return value if value == "-" else os.path.abspath(value)
    return value if isinstance(value, dict) else _saved_number(value)


def _records(value: Any) -> Any:
    """Each tuple as one text with commas. A dict gives a record for each key."""
    if isinstance(value, Mapping):
        value = [
            (key, *each) if isinstance(each, list | tuple) else (key, each) for key, each in value.items()
        ]
    if not isinstance(value, list | tuple):
        return value
    return [with_commas(each) if isinstance(each, list | tuple) else each for each in value]


def _equations(value: Any) -> Any:
    return [f"{key}={each}" for key, each in value.items()] if isinstance(value, Mapping) else value


def one_of(*choices: str, aliases: Mapping[str, str] | None = None) -> Values:
    def tidy(value: Any) -> Any:
        return (aliases or {}).get(value, value) if isinstance(value, str) else value

    return Values(
        "{" + ",".join(choices) + "}",
        "one of " + ", ".join(map(repr, choices)),
        lambda value: isinstance(value, str) and value in choices,
        tidy=tidy,
        choices=choices,
    )


def name(placeholder: str) -> Values:
    return Values(placeholder, "a name or a position", _is_name, saved=_saved_number)


def amount(placeholder: str) -> Values:
    """The problem checks it, since it knows what fits."""
    return Values(placeholder, "", lambda _: True, number, saved=_saved_number)


def texts(placeholder: str, rule: str, kind: Any = str, tidy: Callable[[Any], Any] = _unchanged) -> Values:
    return Values(placeholder, rule, _each_is(kind), tidy=tidy, saved=as_texts, is_repeatable=True)


def records(placeholder: str) -> Values:
    return texts(placeholder, f"text of the form {placeholder}", tidy=_records)


def equations(placeholder: str) -> Values:
    return texts(placeholder, f"text of the form {placeholder}", tidy=_equations)


FLAG = Values("", "True or False", lambda value: value in (True, False), _yes_or_no, saved=bool, is_flag=True)
COLUMN = name("COLUMN")
SHEET = name("NAME")
COLUMNS = Values("A,B,...", "a list of columns", _are_names, saved=as_list)
COLUMN_OR_COLUMNS = Values(
    "COLUMN",
    "a column, or a list of columns",
    lambda value: _is_name(value) or _are_names(value),
    saved=lambda value: as_list(value) if isinstance(value, list | tuple) else _saved_number(value),
)
COUNT = Values(
    "N",
    "a whole number from 1",
    lambda value: _is_whole(value) and value >= 1,
    lambda text: whole(text, least=1),
    saved=int,
)
PRICE = Values(
    "COST", "a number from 0 up", lambda value: _is_number(value) and value >= 0, number, saved=_saved_number
)
MARKER = Values(
    "VALUE",
    'a number, a word or "none"',
    lambda value: _is_number(value) or (isinstance(value, str) and bool(value.strip())),
    saved=_saved_number,
)
SEPARATOR = Values(
    "MARK",
    'one character, "tab" or "space"',
    lambda value: isinstance(value, str) and len(value) == 1 and value not in '"\r\n\0',
    tidy=one_of(aliases={"tab": "\t", "\\t": "\t", "space": " "}).tidy,
)
ENCODING = Values("NAME", "the name of an encoding", lambda value: isinstance(value, str))
MOMENT = Values("WHEN", "given as a date", lambda value: isinstance(value, str | date), saved=str)
FILE = Values("FILE", "the name of a file, or a DataFrame", _is_rows, saved=_saved_file, is_file=True)
ORDERS = FILE._replace(accepts=lambda _: True)
"""A program may give orders in many forms, which their reader checks."""
FILE_OR_COUNT = Values(
    "FILE|N",
    f"a number from 1 to {MAX_LINES:,}, or the name of a file",
    lambda value: _is_rows(value) or (_is_whole(value) and 1 <= value <= MAX_LINES),
    lambda text: int(text) if re.fullmatch(r"-?[0-9]{1,18}", text) else text,
    saved=_saved_file,
    is_file=True,
)
