"""Scanned cells to numbers in one unit. The table as a whole settles what a single cell cannot."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from patchtour.io import cells
from patchtour.io.cells import COMMA, COMMA_OR_GROUP, POINT, POINT_OR_GROUP
from patchtour.io.cells.grid import Grid
from patchtour.io.cells.scanning import Scan
from patchtour.io.cells.tokens import EXACT, exactly
from patchtour.io.messages import quoted
from patchtour.model import InputError
from patchtour.model.numbers import Array

_SURE = {".": POINT, ",": COMMA}
_UNSURE = {".": POINT_OR_GROUP, ",": COMMA_OR_GROUP}
_OTHER = {".": ",", ",": "."}
_TIMES = [cells.UNITS.index(unit) for unit in cells.SECONDS]
_NAMES = {".": "point", ",": "comma"}


@dataclass(eq=False)
class Block:
    """Cells that hold one quantity, taken from some rows and columns of a grid."""

    grid: Grid
    scan: Scan
    rows: Array
    columns: Array
    place: Callable[[int, int], str]
    """Names a cell by its position in the block."""
    unit: str | None = None
    """The unit that the cells state, once `numbers` has been called."""

    def text(self, row: int, column: int) -> str:
        return self.grid.cell(int(self.rows[row]), int(self.columns[column]))

    def example(self, marked: Array) -> str:
        return quoted(self.text(*_first(marked)))

    def refuse(self, marked: Array, rule: str) -> None:
        """Raise for the first of the marked cells, if there is one."""
        if marked.any():
            row, column = _first(marked)
            cell = self.example(marked) if self.text(row, column) else "an empty cell"
            fault = self.grid.fault(int(self.rows[row]), int(self.columns[column]))
            raise InputError(f"{self.place(row, column)}: {fault or f'{cell} {rule}'}")

    def texts(self, marked: Array) -> list[str]:
        """The marked cells, row by row."""
        found: list[str] = []
        for row in np.flatnonzero(marked.any(axis=1)).tolist():
            found += map(self.grid.row(self.rows[row]).__getitem__, self.columns[marked[row]].tolist())
        return found

    def refuse_covered(self, marked: Array) -> None:
        """An empty cell under a merged text is not blank: the user sees that text there."""
        if (
            marked.any()
            and (merged := self.grid.sheet.stored("is_merged", *np.ix_(self.rows, self.columns))) is not None
        ):
            self.refuse(marked & merged, "is merged with a text that is not a number.")

    def times(self) -> Array:
        """Which cells have a unit of time."""
        codes = self.scan.kinds >> cells.UNIT_SHIFT
        return np.asarray((codes >= min(_TIMES)) & (codes <= max(_TIMES)))

    def numbers(self, decimal: str | None) -> Array:
        """The values, with NaN for a blank and inf for a bar. The scan is used up."""
        values, kinds = self.scan
        self._mark_formatted_units()
        if (kinds & ~np.uint16(POINT)).any() or decimal == ",":
            self._settle_marks(decimal)
            self._settle_units()
        elif kinds.any():
            self.grid.decimal = "."
        large = {}
        for at in np.flatnonzero((values >= EXACT) | (values <= -EXACT)).tolist():
            if np.isfinite(values.flat[at]):
                exact = cells.parse(self.text(*divmod(at, values.shape[1])))[0]
                if isinstance(exact, int) and float(exact) == values.flat[at]:
                    large[at] = exact
        return exactly(values.reshape(-1), large).reshape(values.shape)

    def _mark_formatted_units(self) -> None:
        """A display format such as 0 "h" states a unit. It matters where the formats state different ones."""
        codes = self.grid.sheet.stored("formats", *np.ix_(self.rows, self.columns))
        stated = {} if codes is None else {code: unit_in_format(code) for code in set(codes.ravel().tolist())}
        if len(set(stated.values()) - {""}) > 1:
            bare = self.scan.numbers & (self.scan.kinds <= cells.FORM)
            for code, unit in stated.items():
                self.scan.kinds[bare & (codes == code)] |= cells.UNITS.index(unit) << cells.UNIT_SHIFT

    def _settle_marks(self, decimal: str | None) -> None:
        forms = self.scan.kinds & cells.FORM
        shown = [mark for mark, form in _SURE.items() if (forms == form).any()]
        unsure = (forms == POINT_OR_GROUP) | (forms == COMMA_OR_GROUP)
        if decimal:
            self.refuse(forms == _SURE[_OTHER[decimal]], f"does not fit --decimal {_NAMES[decimal]}.")
        elif len(shown) == 2:
            self._refuse_unsure(unsure)
            examples = " and ".join(self.example(forms == form) for form in _SURE.values())
            self.grid.notice(f"both points and commas were read as decimal marks, as in {examples}.")
            return
        elif not shown and not unsure.any():
            return
        mark = self.grid.decimal = decimal or (shown[0] if shown else self._likely_mark(forms, unsure))
        grouped = forms == _UNSURE[_OTHER[mark]]
        self.scan.values[grouped] = np.rint(self.scan.values[grouped] * 1000)
        if not decimal and (grouped.any() or not shown):
            cell = grouped if grouped.any() else unsure
            self.grid.notice(
                f"{self.example(cell)} was read as {self.scan.values[_first(cell)]:g}. "
                f"If that is wrong, give --decimal {_NAMES[_OTHER[mark]]}."
            )

    def _likely_mark(self, forms: Array, unsure: Array) -> str:
        """The mark that goes with the file's separator, unless the other numbers' sizes speak against it."""
        usual, values = self.grid.decimal, abs(self.scan.values)
        as_fraction = forms == _UNSURE[usual]
        if as_fraction.any() and (as_fraction != unsure).any():
            return usual
        others = values[(forms == cells.PLAIN) & (values > 0)]
        # Read as thousands a number is 1000 times larger, so the two readings meet at about 30 times.
        thousands = bool(len(others) and np.median(others) > 30 * np.median(values[unsure]))
        if self.grid.separator != "," and thousands == as_fraction.any():
            self._refuse_unsure(unsure)
        return usual

    def _refuse_unsure(self, unsure: Array) -> None:
        rule = "could be a fraction or a number of thousands. Give --decimal point or --decimal comma."
        self.refuse(unsure, rule)

    def _settle_units(self) -> None:
        values, codes = self.scan.values, self.scan.kinds >> cells.UNIT_SHIFT
        if not codes.any():
            return
        units = {cells.UNITS[code]: codes == code for code in np.unique(codes[codes > 0]).tolist()}
        first, *others = units
        self.unit = first
        for unit in others:
            if not (unit in cells.SECONDS and first in cells.SECONDS):
                self.refuse(units[unit], f"is in another unit than {self.example(units[first])}.")
        bare, example = (codes == 0) & np.isfinite(values) & (values != 0), self.example(units[first])
        if others or first == "h:mm" or (first == "h" and bare.any()):
            self._in_one_time_unit(units, bare)
        elif first in ("s", "d", "K"):  # A "k" may also stand for thousands.
            self.refuse(bare, f"has no unit, but stands beside {example}. Write them alike.")
        elif first != "min" and bare.any():
            self.grid.notice(f"{self.example(bare)} was taken to be in the same unit as {example}.")

    def _in_one_time_unit(self, units: dict[str, Array], bare: Array) -> None:
        values, timed = self.scan.values, self.scan.kinds > cells.FORM
        telling = timed & (values != 0) & ~units.get("min", np.False_)
        telling = telling if telling.any() else timed
        example = self.example(telling)
        unclear = f"has no unit, but stands beside times such as {example}. Write them alike."
        self.refuse(bare & (values != np.rint(values)), unclear)
        for unit, marked in [*units.items(), ("min", bare)]:
            self.refuse(marked & (abs(values) > 1e12), "is too long a time.")
            values[marked] = np.round(values[marked] * cells.SECONDS[unit], 6)
        if bare.any() and values[bare].max() * 30 <= values[timed].max():
            self.refuse(bare, unclear)  # So small that they may well be hours.
        # Minutes, unless that would turn whole seconds into endless fractions.
        name, size = ("seconds", 1) if (values[timed] % 3).any() else ("minutes", 60)
        values /= size
        self.unit = "s" if size == 1 else "min"
        shown = values[_first(telling)]
        self.grid.notice(
            f"times are counted in {name}: {example} was read as {shown:g}."
            + (f" Numbers without a unit, such as {self.example(bare)}, are minutes." if bare.any() else "")
        )


def unit_in_format(code: str) -> str:
    words = re.findall(r'"([^"]*)"', code.partition(";")[0]) or ["".join(re.findall(r"\\(.)", code))]
    return cells.UNIT_NAMED.get(words[-1].strip().lower(), "")


def _first(marked: Array) -> tuple[int, int]:
    return divmod(int(marked.argmax()), int(marked.shape[1]))
