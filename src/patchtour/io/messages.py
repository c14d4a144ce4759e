"""The reader's errors, and the way its messages quote cells and name columns."""

import functools
from collections.abc import Sequence

from patchtour.model import InputError


def letters(column: int) -> str:
    """A column as a spreadsheet names it."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def some(items: Sequence[str], count: int | None = None, most: int = 8) -> str:
    """A list for a message, cut short if it is long."""
    more = (len(items) if count is None else count) - len(items[:most])
    return ", ".join(items[:most]) + (f" and {more:,} more" if more else "")


class Unrecognised(InputError):
    """The table is of no known kind, as opposed to a known kind with a fault in it."""


class NoSchedule(InputError):
    """The file gives no changeovers to go with a list of orders."""


class Empty(Unrecognised):
    """The file or sheet holds nothing."""


@functools.lru_cache(maxsize=20_000)
def column_index(name: str) -> int:
    """The column, from 0, that a spreadsheet names by these letters."""
    return functools.reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, name, 0) - 1
