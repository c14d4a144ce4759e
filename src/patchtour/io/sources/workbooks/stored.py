"""What the parser of each workbook format returns."""

import functools
import struct
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Protocol

from patchtour.io.sources.number_formats import BUILT_IN
from patchtour.io.sources.sheet import GENERAL, UNCALCULATED, ErrorValue

Range = tuple[int, int, int, int]
"""The top row, left column, bottom row and right column, from 0."""

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class StoredSheet:
    """The filled cells, in parallel lists. Rows and columns count from 0."""

    rows: list[int] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)
    """Floats, text, booleans, errors, and in some formats dates and durations."""
    formats: list[str] = field(default_factory=list)
    formulas: list[int] = field(default_factory=list)
    """The positions in those lists of the cells that hold a formula."""
    merged: list[Range] = field(default_factory=list)
    hides_cells: bool = False

    def add(self, row: int, column: int, value: Any, code: str, is_formula: bool = False) -> None:
        if is_formula:
            self.formulas.append(len(self.values))
        self.rows.append(row)
        self.columns.append(column)
        self.values.append(value)
        self.formats.append(code)

    def distrust_results(self) -> bool:
        """For a workbook that asks to be calculated on opening. Returns whether any result stays in doubt.

        Programs that write formulas without calculating them ask for that, and store 0 for each result that
        they were not given. Where they were given some, a 0 may be real.
        """
        zeros = [at for at in self.formulas if self.values[at] in (0, "")]
        if any(self.values[at] not in (0, "", UNCALCULATED) for at in self.formulas):
            return any(self.values[at] == 0 for at in zeros)
        for at in zeros:
            self.values[at] = UNCALCULATED
        return False


class WorkbookParser(Protocol):
    sheets: dict[str, bool]
    """The worksheets by name, each with whether it is visible."""
    from_1904: bool
    """Whether dates count from 1904, and not from 1900."""
    recalculates: bool
    """Whether the workbook asks to be calculated on opening."""

    def read(self, name: str) -> StoredSheet: ...


class Styles(dict[int, str]):
    """The display format of each cell style, by its number."""

    def __init__(self, format_numbers: Iterable[int], custom: dict[int, str]) -> None:
        known = BUILT_IN | custom
        codes = (known.get(number, GENERAL) for number in format_numbers)
        super().__init__(enumerate(GENERAL if code.lower() == "general" else code for code in codes))

    def __missing__(self, style: int) -> str:
        return GENERAL


def error_value(code: int) -> ErrorValue:
    """An error as Excel's binary formats number it."""
    return ErrorValue(_ERRORS.get(code, "#ERROR!"))


@functools.lru_cache(maxsize=1 << 16)
def rk_number(bits: int) -> float:
    """Excel's 32-bit form of a number: an integer or a short float, perhaps in hundredths."""
    number = float(bits >> 2) if bits & 2 else float(struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0])
    return number / 100 if bits & 1 else number
