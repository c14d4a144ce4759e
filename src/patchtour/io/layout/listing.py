"""A table with a heading over each column and a row for each job, pair, order or band."""

import copy
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import takewhile
from typing import Any

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.cells.quantities import Block
from patchtour.io.cells.scanning import Scan
from patchtour.io.layout import header_row, labels, standard_headings, totals, unused_columns, vocabulary
from patchtour.io.messages import letters, quoted, some
from patchtour.io.options import Options
from patchtour.io.sources.sheet import GENERAL, HEAD, ErrorValue
from patchtour.model import InputError
from patchtour.model.numbers import Array, Ints
from patchtour.model.reading import ColumnReading, Evidence, Use

SHOWN = 4
"""How many of a column's values the reading shows."""
_SEARCHED = 200
_BOTH_WAYS = frozenset("both symmetric symmetrical bidirectional reverse beide symmetrisch".split())


class Listing:
    def __init__(self, grid: Grid, header: int | None) -> None:
        self.grid, self.header = grid, header
        self.headings = [""] * grid.width if header is None else header_row.titles(grid, header)
        first = 0 if header is None else header + 1 + header_row.has_units(grid, header)
        self.rows = np.arange(first, grid.height)
        self._numeric: dict[int, Array] = {}
        self._sample = [grid.row(row) for row in self.rows[: len(grid.head)].tolist()]
        self.ledger = grid.sheet.ledger
        filled = [c for c, title in enumerate(self.headings) if title or any(self.sample(c))]
        self._waived = [c for c in filled if labels.key(self.written(c)) in self.ledger.waived]
        self.used = [c for c in filled if c not in self._waived] or filled
        self.done_rows = self.rows[:0]
        self.status_column: int | None = None

    @staticmethod
    def of(grid: Grid, wanted: Sequence[str | int] = ()) -> "Listing":
        """The table under the row that has the wanted headings, or else under the likeliest header."""
        for row, titles in enumerate(grid.head if wanted else ()):
            index = labels.LabelIndex(titles)
            if all(index.find(str(name)) is not None and not cells.is_number(str(name)) for name in wanted):
                return Listing(grid, row)
        return Listing(grid, header_row.likeliest(grid))

    def of_rows(self, rows: Sequence[int] | Ints) -> "Listing":
        """The same columns, for other rows of the grid."""
        other = copy.copy(self)
        other.rows = np.array(rows, dtype=np.int64)
        return other

    def title(self, column: int) -> str:
        heading = self.written(column)
        return quoted(heading) if heading else self.grid.letter(column)

    def written(self, column: int) -> str:
        """The heading as the file has it, whatever --read-as makes of it."""
        return self.ledger.renamed.get(self._in_file(column), self.headings[column])

    def is_renamed(self, column: int) -> bool:
        return self._in_file(column) in self.ledger.renamed

    def _in_file(self, column: int) -> int:
        return int(self.grid.sheet.columns[column])

    def claim(
        self,
        role: str,
        *columns: int | None,
        unit: str | None = None,
        values: Any = None,
        by_option: bool = False,
        by_values: bool = False,
        converted_to: str = "",
    ) -> None:
        """Record what some columns were read as.

        `values` are the cells as understood, if not as they stand. `converted_to` is their unit, if that is
        not the column's.
        """
        for column in (column for column in columns if column is not None):
            if by_option or self.is_renamed(column):
                evidence = Evidence.OPTION
            elif standard_headings.is_standard(self.headings[column]):
                evidence = Evidence.STANDARD
            else:
                evidence = Evidence.VALUES if by_values or not self.headings[column] else Evidence.HEADING
            shown = list(filter(None, self.grid.column(column, self.rows[:_SEARCHED])))[:SHOWN]
            if values is not None:
                shown = [
                    _shown(values[at], converted_to) for at in self.shown_rows(column) if at < len(values)
                ]
            self.ledger.columns[self._in_file(column)] = ColumnReading(
                self.grid.letter(column), self.written(column), Use.READ, role, unit, evidence, tuple(shown)
            )

    def shown_rows(self, column: int) -> list[int]:
        """The places of the first few cells that are filled in."""
        cells = self.grid.column(column, self.rows[:_SEARCHED])
        return [at for at, cell in enumerate(cells) if cell][:SHOWN]

    def withdraw(self, *columns: int) -> None:
        """Record that some columns were not used after all."""
        for column in columns:
            del self.ledger.columns[self._in_file(column)]
        self.account(is_schedule=True)

    def is_claimed(self, column: int) -> bool:
        entry = self.ledger.columns.get(self._in_file(column))
        return entry is not None and entry.use is Use.READ

    def account(self, *, is_schedule: bool = False) -> None:
        """Record each column that has no role so far. A later claim still overrules this."""
        for column in sorted([*self.used, *self._waived]):
            if self.is_claimed(column):
                continue
            heading = self.headings[column]
            sample = self.sample(column) or list(filter(None, self.texts(column)))[:HEAD]
            sample = [cell for cell in sample if cell.strip("-") and cell != heading]
            use, advice = Use.CARRIED, ""
            if column in self._waived:
                use = Use.WAIVED
            elif sample and unused_columns.might_bind(heading, sample):
                use, advice = Use.IGNORED, unused_columns.advice(heading, sample, is_schedule=is_schedule)
            self.ledger.columns[self._in_file(column)] = ColumnReading(
                self.grid.letter(column),
                self.written(column),
                use,
                values=tuple(sample[:SHOWN]),
                advice=advice,
            )

    def titles(self, columns: Sequence[int]) -> str:
        return some([self.title(column) for column in columns])

    def find(self, wanted: str | int, option: str) -> int:
        """A column by its heading, its number or its letter."""
        if isinstance(wanted, str) and labels.LabelIndex(self.headings).find(wanted) is None:
            typed = [] if self.header is None else self.grid.row(self.header)
            for titles in typed, map(self.written, range(self.grid.width)):
                if (found := labels.LabelIndex(titles).find(wanted)) is not None:
                    return found
            for column in range(self.grid.width):
                if wanted == letters(int(self.grid.sheet.columns[column])):
                    return column
        return labels.choose(wanted, self.headings, f"{option}: {self.grid.where} has no single column")

    def sample(self, column: int) -> list[str]:
        """The column's first cells that are not empty."""
        return [row[column] for row in self._sample if row[column]]

    def holds_numbers(self, column: int) -> bool:
        known = (cell for cell in self.sample(column) if not cells.is_unknown(cell))
        forms = [cells.parse(cell)[1] & cells.FORM for cell in known]
        return sum(form < cells.BLANK for form in forms) >= max(forms.count(cells.TEXT), 1)

    def texts(self, column: int) -> list[str]:
        return self.grid.column(column, self.rows)

    def place(self, at: int, column: int) -> str:
        return f"{self.grid.place(int(self.rows[at]))}, column {self.title(column)}" + self.grid.reference(
            int(self.rows[at]), column
        )

    def refuse_faults(self, column: int) -> None:
        """Refuse a column of names in which a formula has failed or has no result."""
        values = self.grid.sheet.stored("values", self.rows, column)
        if values is not None and ErrorValue in (types := list(map(type, values.tolist()))):
            at = types.index(ErrorValue)
            raise InputError(f"{self.place(at, column)}: {self.grid.fault(int(self.rows[at]), column)}")

    def read_as(self, roles: Mapping[int, str], options: Options) -> None:
        """Record the columns of a list that has no others of use.

        Refuse one that switches rows on and off.
        """
        for column, role in roles.items():
            self.claim(role, column, by_option=options.columns is not None)
        self.account()
        for column in (column for column in self.used if column not in roles):
            answers = {cells.answer(cell) for cell in set(self.texts(column)) if cell}
            if answers == {0, 1} or (
                answers == {1} and vocabulary.mentions(self.headings[column], _BOTH_WAYS)
            ):
                raise InputError(
                    f"{self.grid.where}: column {self.title(column)} says yes or no of each row, which is "
                    "not read. List just the rows that count, each way that they count, and delete the "
                    "column."
                )

    def keep_records(self, numeric: Sequence[int], label: int | None) -> None:
        """Leave out notes and totals: a record has a number in these columns, or a label like the others."""
        has_number = np.any([self.grid.scan_column(column).numbers[self.rows] for column in numeric], axis=0)
        self.keep(has_number, label, lambda row: any(row[c] for c in numeric))
        if label is not None and not self.ledger.is_standard:
            self._drop_summaries(numeric, label)

    def keep(
        self,
        sure: Array,
        label: int | None,
        has_data: Callable[[list[str]], bool],
        is_name: Callable[[str], bool] = lambda _: False,
    ) -> None:
        """Keep the rows that are surely records, and those that may be faulty ones, for a later refusal.

        `is_name` tells a product that is called "Total" from a total.
        """
        grid, keep = self.grid, sure.copy()
        if self.ledger.is_standard and len(self.rows):
            return
        certain = self.rows[sure]
        shapes = {_shape(grid.cell(row, label)) for row in certain[:HEAD].tolist() if label is not None}
        for at in np.flatnonzero(~sure).tolist():
            row = grid.row(self.rows[at])
            filled = sum(map(bool, row))
            named = label is not None and bool(row[label]) and _shape(row[label]) in shapes
            if has_data(row) and any(cell[:1] == "#" and cells.is_unknown(cell) for cell in row):
                keep[at] = True  # A row of failed formulas is a record, however little of it is left.
            elif not len(certain) or self.rows[at] < certain[0]:
                valued = any(cells.is_number(cell) or cells.is_unknown(cell) for cell in row)
                keep[at] = (named and not _has_unit(row)) or (filled > 1 and valued)
            elif self.header is None or row != grid.row(self.header):
                prose = filled == 1 and " " in max(row)
                keep[at] = named or (has_data(row) and not prose) or filled > max(2, len(self.used) / 2)
        summing = [row for row in totals.labelled(grid) if not is_name(grid.first_cell(row))]
        keep[np.isin(self.rows, summing)] = False
        grid.notice_skipped(self.rows[~keep].tolist())
        self.rows = self.rows[keep]
        if not len(self.rows):
            raise InputError(f"{grid.where} has no rows of data.")
        _check_widths(grid, self.header, self.rows)
        _notice_gap(grid, self.rows)

    def block(self, columns: Sequence[int]) -> Block:
        parts = [self.grid.scan_column(column).at(self.rows) for column in columns]
        scan = Scan(*(np.column_stack(arrays) for arrays in zip(*parts, strict=True)))
        return Block(self.grid, scan, self.rows, np.array(columns), lambda at, k: self.place(at, columns[k]))

    def numbers(self, block: Block, options: Options, advice: str = "") -> Array:
        """The block's values, all of which must be numbers."""
        block.refuse(~block.scan.numbers, f"is not a number.{advice}")
        values = block.numbers(options.decimal)
        if not block.times().any():  # Those may have been converted, and the user's rows stay as they were.
            self._numeric.update(zip(block.columns.tolist(), values.T, strict=True))
        return values

    @property
    def shown_columns(self) -> list[int]:
        """Those that have a heading, or hold something."""
        return [column for column, title in enumerate(self.headings) if title or any(self.texts(column))]

    def source(self) -> dict[str, Any]:
        """The user's own rows, as fields of a `Source`."""
        self.account()
        shown = self.shown_columns
        return {
            "header": tuple(self.written(column) or f"Column {column + 1}" for column in shown),
            "columns": tuple(self.grid.as_given(column, self.rows) for column in shown),
            "numeric": {shown.index(c): values for c, values in self._numeric.items() if c in shown},
            "formats": {shown.index(c): codes for c in shown if (codes := self._formats(c))},
            "separator": self.grid.separator or ",",
            "decimal": self.grid.decimal,
        }

    def _formats(self, column: int) -> list[str]:
        codes = self.grid.sheet.stored("formats", self.rows, column)
        return [] if codes is None or (codes == GENERAL).all() else list(codes.tolist())

    def _drop_summaries(self, numeric: Sequence[int], label: int) -> None:
        """Last rows that have no name, or one such as "Max", go if their numbers bear that out."""
        ending = takewhile(self._may_sum_up, (self.grid.cell(row, label) for row in self.rows[:1:-1][:5]))
        names = list(ending)[::-1]
        if names:
            values = np.column_stack([self.grid.scan_column(column).values[self.rows] for column in numeric])
            first = len(values) - len(names)
            idle = [
                at
                for at, name in enumerate(names, first)
                if (totals.is_summary if name else totals.is_sum)(values[at], values[:first])
            ]
            self.grid.notice_skipped(self.rows[idle].tolist())
            self.rows = np.delete(self.rows, idle)

    @staticmethod
    def _may_sum_up(name: str) -> bool:
        return not name or vocabulary.is_only(name, vocabulary.SUMMARY)


def _shown(value: Any, unit: str) -> str:
    if isinstance(value, str):
        return value
    return "none" if abs(value) == np.inf else f"{value:.10g} {unit}".rstrip()


def _shape(name: str) -> str:
    """What is left of a name when runs of letters and of digits count alike."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", name))


def _has_unit(row: list[str]) -> bool:
    return any(header_row.is_unit(cell) for cell in row if len(cell) > 1)


def _check_widths(grid: Grid, header: int | None, rows: Ints) -> None:
    """A row longer than the header has a separator inside a cell, which shifts the cells after it."""
    widths = grid.widths[rows]
    least = widths.min()
    width = least if header is None else grid.widths[header]
    for row in rows[widths > width].tolist():
        if any(grid.row(row)[width:]):
            raise InputError(
                f"{grid.place(row)} has {grid.widths[row]} cells, but "
                f"{'another row' if header is None else 'the header'} has {width}. "
                "Put quotation marks around a cell that holds the separator."
            )
    longer = rows[widths > least][:HEAD].tolist() if grid.separator == "," else []
    if suspect := [row for row in longer if cells.is_number(grid.cell(row, least))]:
        grid.notice(
            f"{grid.line(suspect[0])} has more cells than others. "
            "If a comma in it is part of a number, put quotation marks around that."
        )


def _notice_gap(grid: Grid, rows: Ints) -> None:
    gaps = np.flatnonzero(np.diff(grid.numbers[rows]) > 1)
    if len(gaps) == 1 and len(rows) > 2:
        grid.notice(
            f"the rows from {grid.line(rows[gaps[0] + 1])} on stand apart, but were read with the rest."
        )
