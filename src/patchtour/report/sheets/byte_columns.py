"""Columns as blocks of bytes, a row for each cell, so that NumPy can reorder and join them.

That is several times faster than making, moving and freeing a Python string for each cell.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from patchtour.model.numbers import Array, Ints

_PAD = 0xFF
"""Fills a row where its cell has no character. UTF-8 never uses this byte."""


class Texts:
    """Cells of text, stored end to end with a zero byte after each. None may hold one."""

    def __init__(self, parts: Iterable[Sequence[str]]) -> None:
        self._data, edges = bytearray(), [np.zeros(1, dtype=np.int64)]
        for cells in parts:
            data = _encoded("\0".join(cells) + "\0")
            ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 0) + 1
            edges.append(ends + len(self._data))
            self._data += data
        self._edges = np.concatenate(edges)
        self.is_ascii = self._data.isascii()
        self.width = int(np.diff(self._edges).max())
        self._data += bytes(self.width)

    def block(self, rows: Ints) -> Array:
        begins = self._edges[rows]
        lengths = self._edges[rows + 1] - begins - 1
        width = max(int(lengths.max()), 1)
        padding = bytes(width) + bytes([_PAD]) * width
        return np.asarray(_windows(self._data, begins, width) | _windows(padding, width - lengths, width))


class Decimals:
    """Whole multiples of 10**-places, written without leading or trailing zeros."""

    is_ascii = True
    width = 22

    def __init__(self, scaled: Ints, places: int = 0, mark: str = ".") -> None:
        self._scaled, self._places, self._mark = scaled, places, mark

    def block(self, rows: Ints) -> Array:
        scaled = self._scaled[rows]
        rest, begun = abs(scaled), np.zeros(len(rows), dtype=bool)
        backwards = []
        for place in range(-self._places, max(len(str(rest.max())) - self._places, 1)):
            higher = rest // 10
            digit = (rest - 10 * higher).astype(np.uint8)
            if place < 0:
                begun |= digit > 0
            shown = begun if place < 0 else (rest > 0) | (place == 0)
            backwards.append(_where(shown, digit + ord("0")))
            if place == -1:
                backwards.append(_where(begun, ord(self._mark)))
            rest = higher
        if scaled.min() < 0:
            backwards.append(_where(scaled < 0, ord("-")))
        return np.array(backwards[::-1]).T


def joined(blocks: Sequence[Array], separator: str, ending: str) -> bytes:
    """The cells of each row in turn, with `separator` between them and `ending` after the last."""
    marks = [separator.encode()] * (len(blocks) - 1) + [ending.encode()]
    pieces = []
    for block, mark in zip(blocks, marks, strict=True):
        pieces += [block, np.broadcast_to(np.frombuffer(mark, np.uint8), (len(block), len(mark)))]
    return np.hstack(pieces).tobytes().translate(None, bytes([_PAD]))


def _windows(data: bytes | bytearray, begins: Ints, width: int) -> Array:
    """`width` bytes from each place. Held as one item, they are gathered far faster than as a row."""
    items: Array = np.ndarray(len(data) - width + 1, f"V{width}", data, strides=1)
    return items[begins].view(np.uint8).reshape(-1, width)


def _where(shown: Array, characters: Array | int) -> Array:
    return np.asarray(characters | (~shown * np.uint8(_PAD)))


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")
