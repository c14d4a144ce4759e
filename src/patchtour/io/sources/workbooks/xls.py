"""The workbooks of Excel 95 to 2003, .xls (Microsoft's MS-XLS): one stream of numbered records."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
import olefile

from patchtour.io.sources.sheet import UNCALCULATED
from patchtour.io.sources.workbooks.stored import StoredSheet, Styles, error_value, rk_number
from patchtour.io.sources.workbooks.xml_text import whole_characters
from patchtour.model.numbers import Array, Ints

_BEGIN, _END, _CONTINUE, _PASSWORD = 0x809, 0x0A, 0x3C, 0x2F
_BRACKETS = _BEGIN, _END
_AUTHOR = 0x5C
_SHEET, _DATE_MODE, _CODE_PAGE, _FORMAT, _STYLE, _SHARED_STRINGS = 0x85, 0x22, 0x42, 0x41E, 0xE0, 0xFC
_NUMBER, _RK, _MANY_RK, _SHARED, _TEXT, _RICH_TEXT, _BOOLEAN = 0x203, 0x27E, 0xBD, 0xFD, 0x204, 0xD6, 0x205
_FORMULA, _FORMULA_TEXT, _ROW, _COLUMNS, _MERGED = 0x06, 0x207, 0x208, 0x7D, 0xE5
_HEADER, _CELL, _REAL_CELL = (struct.Struct(form).unpack_from for form in ("<HH", "<HHH", "<HHHd"))


class Xls:
    recalculates = False

    def __init__(self, data: bytes) -> None:
        with olefile.OleFileIO(io.BytesIO(data)) as container:
            if container.exists("EncryptedPackage"):
                raise ValueError("it needs a password")
            self._data: bytes = container.openstream(
                "Workbook" if container.exists("Workbook") else "Book"
            ).read()
        self._is_unicode, self._encoding = self._data[5] >= 6, "cp1252"
        self.from_1904 = self._is_calculated = False
        self.sheets: dict[str, bool] = {}
        self._starts: dict[str, int] = {}
        self._strings: list[str] = []
        custom, styles = {}, []
        for number, body, end in self._records(self._bodies(0)):
            if number == _PASSWORD:
                raise ValueError("it needs a password")
            if number == _DATE_MODE:
                self.from_1904 = bool(body[0])
            elif number == _AUTHOR and self._is_unicode:
                # Spreadsheets write the name with its length. xlwt, which calculates nothing, does not.
                self._is_calculated = body[1] == 0 and body[2] <= 1
            elif number == _CODE_PAGE and not self._is_unicode:
                page = int.from_bytes(body, "little")
                self._encoding = {10000: "mac_roman", 32768: "mac_roman", 32769: "cp1252"}.get(
                    page, f"cp{page}"
                )
            elif number == _FORMAT:
                custom[_HEADER(body)[0]] = self._text([body[2:]], 1 + self._is_unicode)
            elif number == _STYLE:
                styles.append(_HEADER(body)[1])
            elif number == _SHEET and not body[5]:
                name = self._text([body[6:]], 1)
                self.sheets[name], self._starts[name] = not body[4] & 3, int.from_bytes(body[:4], "little")
            elif number == _SHARED_STRINGS:
                self._strings = list(_strings([body[8:], *self._continued(end)]))
        self._styles = Styles(styles, custom)

    def read(self, name: str) -> StoredSheet:
        sheet, data, bodies = StoredSheet(), self._data, self._bodies(self._starts[name])
        numbers, sizes = _gathered(data, bodies - 4, "<u2"), _gathered(data, bodies - 2, "<u2")
        # The common records are read together. Each begins with its row, its column and its style.
        for number in _RK, _SHARED, _NUMBER, _MANY_RK:
            counts = np.where(numbers == number, (sizes - 6) // 6 if number == _MANY_RK else 1, 0)
            first, step = (
                bodies.repeat(counts),
                np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts),
            )
            values = _gathered(data, first + 6 * step + 6, "<f8" if number == _NUMBER else "<i4").tolist()
            sheet.rows += _gathered(data, first, "<u2").tolist()
            sheet.columns += (_gathered(data, first + 2, "<u2") + step).tolist()
            sheet.formats += map(
                self._styles.__getitem__, _gathered(data, first + 6 * step + 4, "<u2").tolist()
            )
            meaning = self._strings.__getitem__ if number == _SHARED else rk_number
            sheet.values += values if number == _NUMBER else map(meaning, values)
        sheet.hides_cells = bool(
            (_gathered(data, bodies[numbers == _ROW] + 12, "u1") & 0x20).any()
            or (_gathered(data, bodies[numbers == _COLUMNS] + 8, "u1") & 1).any()
        )
        others = np.isin(numbers, (_TEXT, _RICH_TEXT, _BOOLEAN, _FORMULA, _FORMULA_TEXT, _MERGED))
        for number, body, end in self._records(bodies[others]):
            if number == _FORMULA_TEXT:
                sheet.values[sheet.formulas[-1]] = self._text([body, *self._continued(end)], 2)
            elif number == _MERGED:
                ranges = struct.iter_unpack("<4H", body[2:])
                sheet.merged += [(top, left, bottom, right) for top, bottom, left, right in ranges]
            else:
                row, column, style = _CELL(body)
                sheet.add(row, column, self._value(number, body), self._styles[style], number == _FORMULA)
        return sheet

    def _value(self, number: int, body: bytes) -> Any:
        if number == _BOOLEAN:
            return error_value(body[6]) if body[7] else bool(body[6])
        if number != _FORMULA:
            return self._text([body[6:]], 2)
        if body[12:14] != b"\xff\xff":
            return _REAL_CELL(body)[3]
        # Programs that do not calculate store an empty text. It is real if a spreadsheet saved the file, or
        # if the formula holds "" or is shared. The result of kind 0 is a text in the next record.
        may_be_empty = self._is_calculated or b"\x17\x00" in body[22:] or body[22:23] == b"\x01"
        results = {1: bool(body[8]), 2: error_value(body[8]), 3: "" if may_be_empty else UNCALCULATED}
        return results.get(body[6], UNCALCULATED)

    def _text(self, pieces: list[bytes], length_bytes: int) -> str:
        first = pieces[0]
        if self._is_unicode:
            return next(_strings([first[:length_bytes].ljust(2, b"\0") + first[length_bytes:], *pieces[1:]]))
        length = int.from_bytes(first[:length_bytes], "little")
        return first[length_bytes : length_bytes + length].decode(self._encoding, "replace")

    def _bodies(self, at: int) -> Ints:
        """Where each record's body begins, in the part that begins here, less any chart within it."""
        data, depth = self._data, 0
        if _HEADER(data, at)[0] != _BEGIN:
            raise ValueError("a sheet is not where the file says that it is")
        found: list[int] = []
        while True:
            number, size = _HEADER(data, at)
            if number in _BRACKETS:
                depth += 1 if number == _BEGIN else -1
                if depth <= 0:
                    return np.array(found, dtype=np.int64) + 4
            elif depth == 1:
                found.append(at)
            at += 4 + size

    def _records(self, bodies: Ints) -> Iterator[tuple[int, bytes, int]]:
        """The number, body and end of each of these records."""
        for at in bodies.tolist():
            number, size = _HEADER(self._data, at - 4)
            yield number, self._data[at : at + size], at + size

    def _continued(self, at: int) -> Iterator[bytes]:
        """The records that carry on one that was too long."""
        while (header := _HEADER(self._data, at))[0] == _CONTINUE:
            at += 4 + header[1]
            yield self._data[at - header[1] : at]


def _gathered(data: bytes, places: Ints, dtype: str) -> Array:
    """The numbers that begin at these bytes."""
    count = len(data) - np.dtype(dtype).itemsize + 1
    found: Array = np.ndarray(count, dtype, data, strides=1)[places]
    return found if dtype == "<f8" else found.astype(np.int64)


def _strings(pieces: list[bytes]) -> Iterator[str]:
    """The texts in a record and its continuations. Where one is cut, its rest may have another width."""
    rest = iter(pieces)
    piece, at = next(rest), 0
    while True:
        while at >= len(piece):
            at, piece = at - len(piece), next(rest, b"")
            if not piece:
                return
        length, flags = piece[at] | piece[at + 1] << 8, piece[at + 2] if at + 2 < len(piece) else 0
        at, extra = at + 3, 0
        if not flags and at + length <= len(piece):
            at += length
            yield piece[at - length : at].decode("latin-1")
            continue
        # Runs of fonts and phonetic guides follow the text.
        for flag, size, each in (8, 2, 4), (4, 4, 1):
            if flags & flag:
                at, extra = at + size, extra + each * int.from_bytes(piece[at : at + size], "little")
        text = ""
        while True:
            width = 1 + (flags & 1)
            count = min(length, max(len(piece) - at, 0) // width)
            text += piece[at : at + count * width].decode(
                "utf-16-le" if flags & 1 else "latin-1", "surrogatepass"
            )
            at, length = at + count * width, length - count
            if not length:
                break
            piece, at = next(rest, b""), 1
            flags = piece[0]
        at += extra
        yield whole_characters(text)
