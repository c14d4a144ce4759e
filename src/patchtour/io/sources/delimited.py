"""Delimited text to typed cells: find the separator, and undo the quoting.

The best separator is the one that leaves numbers whole. What counts as a number is for a later stage to say,
so the caller passes `is_number`.
"""

import csv
import io
import re
from collections.abc import Callable

import numpy as np

from patchtour.io import limits
from patchtour.io.sources.sheet import GAP, HEAD, Sheet
from patchtour.model import InputError
from patchtour.model.numbers import MAX_FURNACE_JOBS, Ints

_DECLARED = re.compile(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', re.IGNORECASE)
_NESTED = re.compile(
    r"\s*(?:[\w\[\] ]{1,60}=\s*)?(?:[\w.]{1,20}\(\s*)?(?=[\[{(]\s*[\[{(]\s*(?:[-\d]|null|None|inf|Infinity))"
)
"""The start of a table as a program writes it: lists within a list, perhaps given a name or a type."""
_QUOTED = re.compile(r'"[^"]*"')
_LINE = re.compile(r"\S[^\n]{0,300}")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_MAX_LINES = MAX_FURNACE_JOBS + HEAD


IsNumber = Callable[[str], bool]


def sheet(text: str, where: str, separator: str | None, is_number: IsNumber, *, spaces: bool = True) -> Sheet:
    """`spaces` is whether white space may be found to be the separator."""
    if len(text) > _MAX_LINES and text.count("\n") > _MAX_LINES:
        raise InputError(f"{where} has more than {MAX_FURNACE_JOBS:,} rows, which is the limit.")
    if declared := _DECLARED.match(text):
        text, separator = text[declared.end() :], separator or declared[1]
    if nested := _NESTED.match(text):
        text = " ".join(text[nested.end() :].split()).replace("null", "X").replace("None", "X")
        text = re.sub(r"[\]})][\s,]*[\[{(]", "\n", text).strip("[]{}(),; ").replace(", \n", "\n")
    separator = separator or _separator(text, "\t;|," + " " * spaces, is_number)
    limits.refuse_wide_line(text, separator, where)
    if separator == " ":
        lines = text.split("\n")
        words = _aligned if _is_aligned(lines[:HEAD]) else _words
        return Sheet(where, [GAP.join(words(line)) for line in lines], separator=separator)
    if '"' not in text:
        return Sheet(where, text.replace(separator, GAP).split("\n"), separator=separator)
    try:
        lines, numbers = _unquoted(text, where, separator, strict=True)
    except InputError:
        lines, numbers = _unquoted(text, where, separator, strict=False)
    return Sheet(where, lines, numbers, separator=separator)


def unwrapped(table: Sheet, is_number: IsNumber) -> Sheet:
    """A table that a spreadsheet took in with the wrong separator, and so holds in one column, split up."""
    head = [line.strip(GAP + " ") for line in table.lines[:HEAD]]
    lone = [line for line in head if GAP not in line]
    if len(lone) < max(len(head), 2) or table.numbers[-1] > 2 * table.height + HEAD:
        return table
    if any(map(is_number, lone)) or not any(mark in lone[-1] for mark in ",;\t"):
        return table
    lines = [""] * int(table.numbers[-1])
    for number, line in zip(table.numbers.tolist(), table.lines, strict=True):
        lines[number - 1] = line.strip(GAP).replace(GAP, table.separator or ",")
    split = sheet("\n".join(lines), table.where, None, is_number, spaces=False)
    split.notices = table.notices
    return split


def _separator(text: str, candidates: str, is_number: IsNumber) -> str:
    """The one that is in most lines and leaves most of their numbers whole."""
    sample = _QUOTED.sub(lambda cell: "0" if is_number(cell[0][1:-1]) else "a", text[: 1 << 18])
    lines = [line[0] for line, _ in zip(_LINE.finditer(sample), range(HEAD), strict=False)]
    lines = lines if len(sample) < 1 << 13 else lines[:: 1 + len(lines) // 30]

    def merit(separator: str) -> float:
        rows = [line.split(separator.strip(" ") or None) for line in lines]
        rows = [row for row in rows if len(row) > 1]
        numeric = sum(len(cell.strip()) + 1 for row in rows for cell in row if is_number(cell))
        return (numeric + len(rows) * (separator != " ")) * len(rows) ** 2

    present = [separator for separator in candidates if separator in sample]
    if len(present) < 2:
        return "".join(present) or ","
    best, second, *_ = sorted(present, key=merit, reverse=True)
    if best != " ":
        return best
    # Names and titles have spaces too, so these count only if the other mark leaves numbers side by side.
    parted = [cell for line in lines if second in line for cell in line.split(second)]
    common = sum(second in line for line in lines) * 2 >= len(lines)
    return second if common and not any(_is_run_of_numbers(cell, is_number) for cell in parted) else best


def _is_run_of_numbers(cell: str, is_number: IsNumber) -> bool:
    words = cell.split()
    return len(words) > 1 and all(map(is_number, words[-2:])) and not is_number(cell)


def _words(line: str) -> list[str]:
    line = line.removeprefix("# ")
    return [inside or bare for inside, bare in _WORD.findall(line)] if '"' in line else line.split()


def _aligned(line: str) -> list[str]:
    return re.split(r"\s\s+", line.strip())


def _is_aligned(lines: list[str]) -> bool:
    """Whether cells are parted by several spaces, and a single one is within a name."""
    lines = [line for line in lines if "  " in line.strip() and len(line) < 1000 and '"' not in line]
    wide, narrow = ({len(split(line)) for line in lines} for split in (_aligned, _words))
    spaced = (cell for line in lines for cell in _aligned(line) if " " in cell)
    return len(wide) <= 2 and len(wide) < len(narrow) and all(any(map(str.isalpha, cell)) for cell in spaced)


def _unquoted(text: str, where: str, separator: str, *, strict: bool) -> tuple[list[str], Ints]:
    """The rows, and the line on which each begins."""
    # The lenient reader lets an open quote swallow the lines after it, so there no cell may span two.
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=separator, skipinitialspace=True, strict=strict)
    lines, numbers = [], [1]
    try:
        for row in reader:
            if not strict and reader.line_num > numbers[-1]:
                raise csv.Error
            lines.append(GAP.join(row))
            numbers.append(reader.line_num + 1)
    except csv.Error:
        raise InputError(
            f"{where}, line {numbers[-1]}: a quotation mark is not closed, or a cell is far too long."
        ) from None
    return lines, np.array(numbers[:-1])
