"""The plan as CSV in UTF-8, with the separator and decimal mark that the user's spreadsheet expects."""

import codecs
import contextlib
import re
from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np

from patchtour.model import Source
from patchtour.model.labels import factorised
from patchtour.model.numbers import Array, Ints, blocks, decimals_of, to_scaled
from patchtour.report.own_columns import Cells
from patchtour.report.plan_table import PlanTable
from patchtour.report.sheets.byte_columns import Decimals, Texts, joined
from patchtour.report.wording import plain

# A spreadsheet runs a cell that starts with one of these, unless it is a number or a lone dash.
_FORMULA = re.compile(r"(?![-+]?[\d.,]*(?:[eE][-+]?\d+)?\Z)\s*[-+=@]")
_SUSPECT = re.compile(r"\0(?![-+]?[\d.,]*\0)\s*[-+=@]")
_CONTROL = re.compile("[\\x00-\\x08\\x0b\\x0c\\x0e-\\x1f\\x7f-\\x9f\\u202a-\\u202e\\u2066-\\u2069]")
"""What could steer a terminal that shows the file. A cell may hold tabs and line breaks."""
_ORDINARY = bytes([0, 9, 10, 13, *range(32, 127)])
_BLOCK_BYTES = 1 << 21


def write_csv(file: BinaryIO, sheet: PlanTable, source: Source) -> None:
    order, decimal = sheet.order, source.decimal
    separator = ";" if source.separator == ";" or decimal == "," else ","
    header = csv_text([[heading] for heading in sheet.header], separator)
    places = np.arange(len(order))
    # Each column goes with the cell that it shows in each row.
    columns: list[tuple[Decimals | Texts, Ints]] = [(Decimals(places + 1), places)]
    for own in sheet.own:
        cells = own.cells if own.formats is None else own.texts(np.arange(len(own.cells)))
        columns.append((_exact(cells, decimal) or _texts(cells, separator, decimal), order))
    for cells in sheet.added:
        if isinstance(cells, np.ndarray) and cells.dtype.kind != "O":
            columns.append((_exact(cells, decimal) or _rounded(cells, decimal), places))
        else:  # These have few different values, or none but in the last row.
            different, which = factorised(list(cells))
            columns.append((_texts(different, separator, decimal), which))
    # Excel garbles all but ASCII without a byte order mark. Other readers trip on one, so ASCII gets none.
    if not (header.isascii() and all(column.is_ascii for column, _ in columns)):
        file.write(codecs.BOM_UTF8)
    file.write(header.encode(errors="backslashreplace"))
    step = _BLOCK_BYTES // sum(column.width for column, _ in columns) + 1
    for begin in range(0, len(order), step):
        rows = [column.block(shown[begin : begin + step]) for column, shown in columns]
        file.write(joined(rows, separator, "\r\n"))


def csv_text(columns: Sequence[Cells], separator: str = ",", decimal: str = ".") -> str:
    fields = [_guarded(_as_text(cells, decimal), separator) for cells in columns]
    return "\r\n".join(map(separator.join, zip(*fields, strict=True))) + "\r\n"


def _exact(cells: Cells, decimal: str) -> Decimals | None:
    if not isinstance(cells, np.ndarray) or cells.dtype.kind not in "if" or not np.isfinite(cells).all():
        return None
    places = decimals_of(cells)
    return None if places is None else Decimals(to_scaled(cells, places), places, decimal)


def _texts(cells: Cells, separator: str, decimal: str) -> Texts:
    return Texts(_guarded(_as_text(cells[rows], decimal), separator) for rows in blocks(len(cells)))


def _rounded(numbers: Array, decimal: str) -> Texts:
    """Sums of floats to the 15 digits that a spreadsheet holds. The rest are noise."""
    parts = (tuple(numbers[rows].tolist()) for rows in blocks(len(numbers)))
    return Texts(("%.15g " * len(part) % part).replace(".", decimal).split() for part in parts)


def _as_text(cells: Cells, decimal: str) -> Sequence[str]:
    values = cells.tolist() if isinstance(cells, np.ndarray) else cells
    with contextlib.suppress(TypeError):
        "".join(values)  # The quickest test that all are text.
        return values
    return ["" if cell is None else _cell(cell, decimal) for cell in values]


def _has_controls(joined: str) -> bool:
    """Whether cells with NUL between them hold any other control character. Deleting bytes beats a search."""
    rest = joined.encode(errors="backslashreplace").translate(None, _ORDINARY)
    return bool(_CONTROL.search(rest.decode()))


def _cell(cell: Any, decimal: str) -> str:
    return repr(cell).removesuffix(".0").replace(".", decimal) if isinstance(cell, float) else str(cell)


def _guarded(cells: Sequence[str], separator: str) -> Sequence[str]:
    """Cells that stay whole and stay text. A column is searched at once, which is far faster than by cell."""
    joined = "\0".join(cells)
    if joined.count("\0") >= len(cells) or _has_controls(joined):
        cells = [_CONTROL.sub(lambda found: plain(found[0]), cell) for cell in cells]
        joined = "\0".join(cells)
    if any(mark in joined for mark in "-+=@") and _SUSPECT.search(f"\0{joined}\0"):
        cells = [f"'{cell}" if _FORMULA.match(cell) else cell for cell in cells]
    # A spreadsheet set to the other separator would split the cell, and might run the rest of it.
    marks = [mark for mark in {separator, *';\t"\r\n'} if mark in joined]
    if not marks:
        return cells
    needs_quotes = re.compile(f"[{''.join(marks)}]").search
    return ['"' + cell.replace('"', '""') + '"' if needs_quotes(cell) else cell for cell in cells]
