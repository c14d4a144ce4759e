"""Excel's binary workbooks, .xlsb (Microsoft's MS-XLSB). Each part is a series of numbered records."""

import struct
from collections.abc import Iterator
from typing import Any

from patchtour.io.sources.workbooks.package import Package
from patchtour.io.sources.workbooks.stored import StoredSheet, Styles, error_value, rk_number
from patchtour.model.caching import cached_property

_ROW, _SHARED_STRING, _FORMAT, _STYLE, _COLUMNS, _RICH_TEXT = 0, 19, 44, 47, 60, 62
_PROPERTIES, _SHEET, _CALCULATION, _MERGED, _END_OF_CELLS = 153, 156, 157, 176, 146
_BEGIN_CELL_STYLES, _END_CELL_STYLES = 617, 618
_BLANK, _RK, _ERROR, _BOOLEAN, _REAL, _TEXT, _SHARED = range(1, 8)
_FORMULAS = {8: _TEXT, 9: _REAL, 10: _BOOLEAN, 11: _ERROR}
"""The record of a formula begins like that of its result."""
_SHORT = 11
"""Added to a cell's record number where the record has no column, because the cell follows the last one."""
_CELL, _DOUBLE, _INTEGER = (struct.Struct(form).unpack_from for form in ("<II", "<d", "<i"))


class Xlsb:
    def __init__(self, package: Package) -> None:
        self._package = package
        self.from_1904 = self.recalculates = False
        self.sheets: dict[str, bool] = {}
        self._parts: dict[str, str] = {}
        for number, body in _records(package.archive.read(package.workbook)):
            if number == _PROPERTIES:
                self.from_1904 = bool(body[0] & 1)
            elif number == _CALCULATION:
                self.recalculates = len(body) > 24 and bool(body[24] & 1)
            elif number == _SHEET and _INTEGER(body, 8)[0] >= 0:
                link = _string(body, 8)
                name, (kind, part) = _string(body, 12 + 2 * len(link)), package.links.get(link, ("", ""))
                if kind == "worksheet":
                    self.sheets[name], self._parts[name] = not body[0], part
        custom, styles, of_cells = {}, [], False
        for number, body in _records(package.part("styles") or b""):
            of_cells = number == _BEGIN_CELL_STYLES or (of_cells and number != _END_CELL_STYLES)
            if number == _FORMAT:
                custom[int.from_bytes(body[:2], "little")] = _string(body, 2)
            elif number == _STYLE and of_cells:
                styles.append(int.from_bytes(body[2:4], "little"))
        self._styles = Styles(styles, custom)

    def read(self, name: str) -> StoredSheet:
        sheet, row, column, ended = StoredSheet(), 0, -1, False
        for number, body in _records(self._package.archive.read(self._parts[name])):
            if number == _ROW:
                row, column = _INTEGER(body)[0], -1
                sheet.hides_cells |= len(body) > 11 and bool(body[11] & 0x10)
            elif number <= _SHARED + _SHORT or number == _RICH_TEXT:
                if _SHORT < number != _RICH_TEXT:
                    number, body = number - _SHORT, (column + 1).to_bytes(4, "little") + body
                column, style = _CELL(body)
                if number != _BLANK:
                    value = self._value(_FORMULAS.get(number, number), body)
                    sheet.add(row, column, value, self._styles[style & 0xFFFFFF], number in _FORMULAS)
            elif number == _COLUMNS:
                sheet.hides_cells |= bool(body[16] & 1)
            elif number == _MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                sheet.merged.append((top, left, bottom, right))
            ended |= number == _END_OF_CELLS
        if not ended:
            raise ValueError("a sheet is cut short")
        return sheet

    def _value(self, number: int, body: bytes) -> Any:
        if number == _RK:
            return rk_number(_INTEGER(body, 8)[0])
        if number == _REAL:
            return _DOUBLE(body, 8)[0]
        if number == _SHARED:
            return self._strings[_CELL(body, 4)[1]]
        if number in (_TEXT, _RICH_TEXT):
            return _string(body, 8 + (number == _RICH_TEXT))
        return error_value(body[8]) if number == _ERROR else bool(body[8])

    @cached_property
    def _strings(self) -> list[str]:
        records = _records(self._package.part("sharedStrings") or b"")
        return [_string(body, 1) for number, body in records if number == _SHARED_STRING]


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's number and body. The number and the size are written seven bits to a byte."""
    at, end = 0, len(data)
    while at < end:
        number = data[at]
        if number > 127:
            at += 1
            number = number & 127 | data[at] << 7
        size, shift, at = data[at + 1] & 127, 7, at + 2
        while data[at - 1] > 127 and shift < 28:
            size, shift, at = size | (data[at] & 127) << shift, shift + 7, at + 1
        yield number, data[at : at + size]
        at += size


def _string(body: bytes, at: int) -> str:
    return body[at + 4 : at + 4 + 2 * _INTEGER(body, at)[0]].decode("utf-16-le", "replace")
