"""`cells.parse` for many cells at once, at the speed of NumPy where they are ordinary numbers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from patchtour.io import cells
from patchtour.io.sources.sheet import GAP
from patchtour.model.numbers import Array, Ints, blocks

_SHORT = 15
"""So many digits are exact in a float, and their quotient by a power of ten is correctly rounded."""
_POWERS = 10.0 ** np.arange(_SHORT + 1)
_FEW = 64
_EXPONENT, _OTHER = 4, 8
_MEANINGS = dict.fromkeys(b"0123456789+- \0", 0) | dict.fromkeys(b"eE", _EXPONENT)
_MEANINGS |= {ord("."): cells.POINT, ord(","): cells.COMMA}
_SIGNS = bytes(_MEANINGS.get(byte, _OTHER) for byte in range(256))
"""What each byte tells of the cell that holds it, as bits."""


class Scan(NamedTuple):
    values: Array
    kinds: Array

    def at(self, *index: object) -> "Scan":
        return Scan(self.values[index], self.kinds[index])  # type: ignore[index]

    @property
    def numbers(self) -> Array:
        """Which cells are numbers."""
        return np.asarray(self.kinds & cells.FORM < cells.BLANK)


def scan(lines: Sequence[str], width: int) -> Scan:
    """The values and kinds of lines that hold `width` cells each."""
    pieces = (encoded(GAP.join([*lines[rows], ""])) for rows in blocks(len(lines), width))
    return Scan(*(part.reshape(-1, width) for part in scan_pieces(pieces, len(lines) * width)))


def encoded(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


def scan_pieces(pieces: Iterable[bytes], count: int) -> Scan:
    """The values and kinds of `count` cells, each of which is followed by a gap."""
    found, done = Scan(np.empty(count), np.empty(count, dtype=np.uint16)), 0
    for data in pieces:
        ends = np.flatnonzero(np.frombuffer(data, dtype=np.uint8) == 0)
        _scan_piece(data, ends, *found.at(slice(done, done + len(ends))))
        done += len(ends)
    return found


def _scan_piece(data: bytes, ends: Array, values: Array, kinds: Array) -> None:
    raw = np.frombuffer(data, dtype=np.uint8)
    starts = np.concatenate([[0], ends[:-1] + 1])
    lengths = ends - starts
    if b" " in data:
        starts, lengths = _trimmed(raw, starts, lengths)
    sample = data[:1000].lower()
    if sample.count(b"e") * 2 > sample.count(0):
        # Trying each for a short number first would be wasted.
        left = _long_numbers(data, starts, lengths, np.arange(len(ends)), values, kinds)
        rest = values[left], kinds[left]
        short = _short_numbers(raw, starts[left], lengths[left], *rest)
        values[left], kinds[left] = rest
        left = left[~short]
    else:
        left = np.flatnonzero(~_short_numbers(raw, starts, lengths, values, kinds))
        if len(left) > _FEW:
            left = _long_numbers(data, starts, lengths, left, values, kinds)
    words = _words(data, starts, lengths, left)
    distinct = {word: index for index, word in enumerate(set(words))}
    if distinct:
        parsed = np.array([cells.parse(word.decode(errors="replace")) for word in distinct], dtype=np.float64)
        values[left], kinds[left] = parsed[list(map(distinct.__getitem__, words))].T


def _trimmed(raw: Array, starts: Array, lengths: Array) -> tuple[Array, Array]:
    """The cells without the spaces that pad them to one width."""
    for _ in range(_SHORT):
        leading = raw[starts] == ord(" ")
        trailing = (raw[starts + lengths - 1] == ord(" ")) & (lengths > leading)
        if np.count_nonzero(leading | trailing) <= _FEW // 2:
            break
        starts, lengths = starts + leading, lengths - leading - trailing
    return starts, lengths


def _words(data: bytes, starts: Array, lengths: Array, chosen: Array) -> list[bytes]:
    """The chosen cells, which are in rising order."""
    if len(chosen) * 4 > len(starts):
        words = data.split(b"\0")
        wanted = np.zeros(len(starts), dtype=bool)
        wanted[chosen] = True
        return list(compress(words, wanted.tobytes()))
    spans = zip(starts[chosen].tolist(), lengths[chosen].tolist(), strict=True)
    return [data[start : start + length] for start, length in spans]


def _short_numbers(raw: Array, starts: Array, lengths: Array, values: Array, kinds: Array) -> Array:
    """Fill in the cells that are blank, or digits with at most a minus and one mark, and mark them."""
    first = raw[starts]
    negative = first == ord("-")
    sizes = np.minimum(lengths, _SHORT + 1).astype(np.uint8)
    at = starts + negative
    rest = (sizes - negative) * (sizes <= _SHORT)
    leading_zero = raw[at] == ord("0")
    number = np.zeros(len(starts))
    digits, marks, commas, places = np.zeros((4, len(starts)), dtype=np.uint8)
    for step in range(_SHORT):
        live = rest > step
        if np.count_nonzero(live) <= _FEW // 2:
            break
        char = raw.take(at, mode="clip") * live
        at += 1
        digit = char - np.uint8(ord("0"))
        is_digit, is_comma = digit < 10, char == ord(",")
        number *= is_digit * np.uint8(9) + np.uint8(1)
        number += digit * is_digit
        digits += is_digit
        places += is_digit & (marks > 0)
        marks += is_comma | (char == ord("."))
        commas += is_comma
    kinds[:] = marks + commas
    if marks.any():
        number /= _POWERS[places]
        either = (places == 3) & (digits > 3) & (digits < 7) & ~leading_zero
        kinds += either * np.uint8(cells.POINT_OR_GROUP - cells.POINT)
    values[:] = np.where(negative, -number, number) if negative.any() else number
    blank = sizes == 0
    values[blank], kinds[blank] = np.nan, cells.BLANK
    whole_cell = (digits + marks == rest) & (digits > 0)
    return np.asarray(blank | (whole_cell & (marks <= (places > 0))))


def _long_numbers(
    data: bytes, starts: Array, lengths: Array, left: Array, values: Array, kinds: Array
) -> Array:
    """Fill in numbers that have an exponent or many digits, and return the cells that remain."""
    signs = np.bitwise_or.reduceat(np.frombuffer(data.translate(_SIGNS), dtype=np.uint8), starts)[left]
    sizes = lengths[left]
    plain = (signs < _OTHER) & ((signs >= _EXPONENT) | (sizes > _SHORT)) & (sizes < cells.LONGEST)
    chosen, marks = left[plain], signs[plain] & (cells.POINT | cells.COMMA)
    if (marks & cells.COMMA).any():
        data = re.sub(rb",(?!\d)", b"?", data).replace(b",", b".")
    words = _words(data, starts, lengths, chosen)
    try:
        numbers = np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        numbers = np.fromiter(map(_float, words), np.float64, len(words))
    values[chosen], kinds[chosen] = numbers, marks
    plain[plain] = np.isfinite(numbers)
    return np.asarray(left[~plain])


def _float(word: bytes) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan


class Columns:
    def __init__(self, lines: list[str], width: int) -> None:
        self._raw = np.frombuffer(encoded(GAP + GAP.join(lines) + GAP), dtype=np.uint8)
        gaps = np.flatnonzero(self._raw == 0)
        self._before, self._after = gaps[:-1].reshape(-1, width), gaps[1:].reshape(-1, width)
        self._latest: dict[int, tuple[Ints, list[str]]] = {}

    def texts(self, column: int, rows: Ints) -> list[str]:
        """The list may be returned again, so it must not be changed."""
        if column not in self._latest or not np.array_equal(self._latest[column][0], rows):
            found = b"".join(self._pieces(column, rows)).decode(errors="surrogatepass").split(GAP)
            found.pop()
            self._latest[column] = rows.copy(), found
        return self._latest[column][1]

    def scan(self, column: int) -> Scan:
        rows = np.arange(len(self._before))
        return scan_pieces(self._pieces(column, rows), len(rows))

    def are_counts(self, column: int, rows: Ints) -> bool:
        """Whether these cells are short whole numbers, written as Python would write them."""
        before = self._before[rows, column]
        lengths = self._after[rows, column] - before - 1
        if lengths.min() < 1 or lengths.max() > 15 or (self._raw[before + 1] == ord("0"))[lengths > 1].any():
            return False
        return not any(piece.translate(None, b"0123456789\0") for piece in self._pieces(column, rows))

    def _pieces(self, column: int, rows: Ints) -> Iterator[bytes]:
        """The cells, each followed by a gap, some thousands at a time."""
        for part in blocks(len(rows)):
            ends = self._after[rows[part], column]
            sizes = ends - self._before[rows[part], column]
            reach = sizes.cumsum()
            yield self._raw[np.repeat(ends + 1 - reach, sizes) + np.arange(reach[-1])].tobytes()
