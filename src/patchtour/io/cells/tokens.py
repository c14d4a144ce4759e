"""Numbers between white space, as benchmark files write them."""

import math
import re
from collections.abc import Iterator, Mapping

import numpy as np

from patchtour.model import InputError
from patchtour.model.numbers import Array, blocks

EXACT = 2**53
"""From here on a float cannot hold every integer."""
_WHOLE = re.compile(r"[+-]?\d{1,300}")
_SPACE = re.compile(r"\s")
_BLOCK = 1 << 18


def numbers_in(text: str, where: str, line: int = 1) -> Array:
    """All numbers in a text that begins on the given line of its file."""
    parts, large, count = [np.zeros(0)], {}, 0
    for piece in _pieces(text):
        words = piece.split()
        try:
            values = np.array(words, dtype=np.float64)
        except ValueError:
            values = np.array([math.nan])
        if "_" in piece or np.isnan(values).any():
            raise _stray(piece, where, line)
        for at in np.flatnonzero(abs(values) >= EXACT).tolist():
            if _WHOLE.fullmatch(words[at]):
                large[count + at] = int(words[at])
            elif math.isinf(values[at]) and words[at][-1].isdigit():
                raise InputError(f"{where}: {words[at][:40]} is too large.")
        parts.append(values)
        count, line = count + len(values), line + piece.count("\n")
    return exactly(np.concatenate(parts), large)


def exactly(values: Array, large: Mapping[int, int]) -> Array:
    """Flat floats as integers if all are whole. `large` holds, by position, those that a float rounds."""
    if large:
        values[list(large)] = 0
    parts = (values[part] for part in blocks(len(values)))
    whole = all(((part == np.rint(part)) & (abs(part) < EXACT)).all() for part in parts)
    if whole and all(abs(number) < 2**63 for number in large.values()):
        values = values.astype(np.int64)
    elif large:
        values = np.array([int(v) if v.is_integer() else v for v in values.tolist()], dtype=object)
    for at, number in large.items():
        values[at] = number
    return values


def _pieces(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        gap = _SPACE.search(text, start + _BLOCK)
        end = gap.end() if gap else len(text)
        yield text[start:end]
        start = end


def _stray(piece: str, where: str, line: int) -> InputError:
    def bad(word: str) -> bool:
        try:
            return "_" in word or math.isnan(float(word))
        except ValueError:
            return True

    found = next(match for match in re.finditer(r"\S+", piece) if bad(match[0]))
    line += piece.count("\n", 0, found.start())
    return InputError(f'{where}, line {line}: "{found[0][:40]}" is not a number.')
