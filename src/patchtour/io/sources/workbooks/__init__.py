"""The sheets of .xlsx, .xlsb, .xls and .ods files, as typed cells.

The parsers are our own because the libraries for this give values alone: they read an error as an empty cell,
drop display formats, and hold the whole rectangle from A1 to the last cell in memory.
"""

import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any

import numpy as np

from patchtour.io import limits
from patchtour.io.messages import Empty, quoted
from patchtour.io.sources.number_formats import time_kind, typed_value
from patchtour.io.sources.sheet import GAP, GENERAL, CellStore, ErrorValue, Sheet, as_text
from patchtour.io.sources.workbooks.stored import Range, StoredSheet, WorkbookParser
from patchtour.model import InputError
from patchtour.model.numbers import Array, Ints, blocks

_WIDEST_GAP = 64
"""A longer run of empty columns is shortened to this many."""
_DAMAGE = (
    *(ArithmeticError, EOFError, LookupError, OSError, RuntimeError, SyntaxError, TypeError, ValueError),
    *(struct.error, zipfile.BadZipFile, zlib.error),
)


class Workbook:
    """`is_value` tells the text of a merged cell that holds for all its columns from a title."""

    def __init__(self, data: bytes, where: str, is_value: Callable[[str], bool]) -> None:
        self._where, self._is_value = where, is_value
        with self._guarded():
            self._parser = _parser(data, where)
        self.names = list(self._parser.sheets)
        self.visible = [name for name, visible in self._parser.sheets.items() if visible]

    def sheet(self, name: str) -> Sheet:
        where = self._where if len(self.names) == 1 else f"{self._where}, sheet {quoted(name)}"
        with self._guarded():
            stored = self._parser.read(name)
            in_doubt = self._parser.recalculates and stored.distrust_results()
            sheet = self._typed(stored, where)
        if stored.hides_cells:
            sheet.notices.append(
                f"{where}: some rows or columns are hidden or filtered out. They were read like the rest."
            )
        if in_doubt:
            sheet.notices.append(
                f"{where}: the workbook asks to be recalculated, and some formulas hold 0. If they were "
                "never calculated, open it in a spreadsheet and save it."
            )
        return sheet

    def _typed(self, stored: StoredSheet, where: str) -> Sheet:
        values = np.fromiter(["", *stored.values], object, len(stored.values) + 1)
        formats = np.fromiter([GENERAL, *stored.formats], object, len(values))
        is_number = np.fromiter(map(isinstance, values.tolist(), repeat(float)), bool, len(values))
        for code in filter(time_kind, set(stored.formats)):
            dated = is_number & (formats == code)
            distinct, place = np.unique(values[dated].astype(float), return_inverse=True)
            typed = (typed_value(days, code, self._parser.from_1904) for days in distinct.tolist())
            values[dated], is_number[dated] = np.fromiter(typed, object, len(distinct))[place], False
        texts = _texts(values, is_number)
        filled = np.flatnonzero(texts != "")
        if not len(filled):
            raise Empty(f"{where} is empty.")
        rows, columns = (np.array(places)[filled - 1] for places in (stored.rows, stored.columns))
        limits.refuse_far(rows, columns, where)
        (row_places, rows), (column_places, columns) = _compact(rows, 0), _compact(columns, _WIDEST_GAP)
        limits.refuse_scattered(rows, columns, row_places, column_places, where)
        entries = np.zeros((len(row_places), len(column_places)), np.int32)
        entries[rows, columns] = filled
        store = CellStore(values, formats, is_number, np.zeros_like(is_number))
        if stored.merged:
            # The cells that a merged title covers are empty, but have an entry that says they are merged.
            store = CellStore._make([*(np.append(field, field[:1]) for field in store[:4]), True])
            texts = np.append(texts, texts[:1])
            self._spread(stored.merged, entries, row_places, column_places, store, where)
        lines = [GAP.join(row) for part in blocks(*entries.shape) for row in texts[entries[part]].tolist()]
        return Sheet(where, lines, row_places + 1, columns=column_places, store=store, entries=entries)

    def _spread(
        self, merged: list[Range], entries: Array, rows: Ints, columns: Ints, store: CellStore, where: str
    ) -> None:
        """A merged cell holds for all its rows and columns, unless it is a title across several columns."""
        covered = 0
        for top, left, bottom, right in merged:
            down, across = (
                slice(*rows.searchsorted([top, bottom + 1])),
                slice(*columns.searchsorted([left, right + 1])),
            )
            area = entries[down, across]
            if (
                area.size
                and (rows[down.start], columns[across.start]) == (top, left)
                and (entry := area[0, 0])
            ):
                limits.refuse_copies(covered := covered + area.size, where)
                value = store.values[entry]
                spreads = left == right or isinstance(value, ErrorValue) or self._is_value(as_text(value))
                area[:] = entry if spreads else len(store.values) - 1
                area[0, 0], store.is_merged[[entry, -1]] = entry, True

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{self._where} is damaged, locked by a password, or not a workbook: {error}."
            ) from None


def _parser(data: bytes, where: str) -> WorkbookParser:
    if not data.startswith(b"PK"):
        from patchtour.io.sources.workbooks.xls import Xls

        return Xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.refuse_bytes(sum(part.file_size for part in archive.infolist()), where)
    if "content.xml" in archive.namelist():
        from patchtour.io.sources.workbooks.ods import Ods

        return Ods(archive)
    from patchtour.io.sources.workbooks.package import Package
    from patchtour.io.sources.workbooks.xlsb import Xlsb
    from patchtour.io.sources.workbooks.xlsx import Xlsx

    package = Package(archive)
    return Xlsb(package) if package.workbook.lower().endswith(".bin") else Xlsx(package)


def _texts(values: Array, is_number: Array) -> Array:
    """Each value as text. Equal numbers are written once, since most tables have few different ones."""
    texts = values.copy()
    distinct, place = np.unique(values[is_number].astype(float), return_inverse=True)
    texts[is_number] = np.array(list(map(as_text, distinct.tolist())), dtype=object)[place]
    others: list[Any] = values[~is_number].tolist()
    if not all(map(isinstance, others, repeat(str))) or GAP in "".join(others):
        written = {value: as_text(value) for value in set(others)}
        texts[~is_number] = np.array(list(map(written.__getitem__, others)), dtype=object)
    return texts


def _compact(places: Ints, widest_gap: int) -> tuple[Ints, Ints]:
    """The rows or columns to keep: those used, and up to so many empty ones before each. And each cell's."""
    used = np.bincount(places) > 0
    following = np.minimum.accumulate(np.where(used, np.arange(len(used)), len(used))[::-1])[::-1]
    kept = following - np.arange(len(used)) <= widest_gap
    return np.flatnonzero(kept), (kept.cumsum() - 1)[places]
