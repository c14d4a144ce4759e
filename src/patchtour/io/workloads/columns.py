"""The columns of a sheet of orders or lines, each claimed for one role."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.quantities import Block
from patchtour.io.layout import labels, standard_headings, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.standard_headings import Heading
from patchtour.io.options import Options, flag
from patchtour.model import InputError
from patchtour.model.numbers import Array

_TICKS = frozenset("x ✓ ✔ ok".split())

_TIME_UNITS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d"}


class ColumnRoles:
    def __init__(self, listing: Listing, options: Options) -> None:
        self.listing, self.options, self.where = listing, options, listing.grid.where
        self._by_option: set[int] = set()

    @property
    def free(self) -> list[int]:
        """In the standard layout, a column with a heading of the user's own is never given a role."""
        listing = self.listing
        unclaimed = [column for column in listing.used if not listing.is_claimed(column)]
        if not listing.ledger.is_standard:
            return unclaimed
        return [
            c
            for c in unclaimed
            if standard_headings.is_standard(listing.headings[c]) or listing.is_renamed(c)
        ]

    def claim(self, role: str, *columns: int | None, **how: Any) -> None:
        """`how` is as for `Listing.claim`."""
        own_unit = self.options.unit or "min"
        if _TIME_UNITS.get(how.get("unit", ""), own_unit) != own_unit:
            how["converted_to"] = own_unit
        self.listing.claim(role, *columns, by_option=not self._by_option.isdisjoint(columns), **how)

    def is_off(self, option: str) -> bool:
        """Whether the option says that there is no such column."""
        wanted = getattr(self.options, option)
        return str(wanted).lower() == "none" and wanted is not None and "none" not in self._keys

    def named(self, option: str) -> int | None:
        """The column that an option names. It is claimed at once, so that no other role is guessed for it."""
        if (wanted := getattr(self.options, option)) is None or self.is_off(option):
            return None
        return self.reserve(self.listing.find(wanted, flag(option)))

    def reserve(self, column: int) -> int:
        self._by_option.add(column)
        self.claim("what an option names", column)
        return column

    def best(self, test: Callable[[str], int] | None, standard: Heading | None = None) -> list[int]:
        """The free columns that hold something, and have the best evidence for a role.

        A heading that the user has set counts most, then the standard one, and then those that pass the test.
        """
        listing, marks = self.listing, {}
        for column in self.free:
            heading = listing.headings[column]
            mark = test(heading) if test else 0
            if standard is not None and standard.matches(heading):
                mark = max(mark, 0 if listing.ledger.is_former else 3)
            elif listing.ledger.is_standard and not listing.is_renamed(column):
                mark = 0
            if mark and self.is_filled(column):
                marks[column] = listing.is_renamed(column), min(mark, 2) if listing.ledger.is_former else mark
        return [column for column, mark in marks.items() if mark == max(marks.values())]

    def headed(self, standard: Heading, role: str, test: Callable[[str], int] | None = None) -> int | None:
        """The column for a role that the release of plan format 2 did not know."""
        return None if self.listing.ledger.is_former else self.only(self.best(test, standard), role)

    def only(self, columns: Sequence[int], role: str, option: str | None = None) -> int | None:
        if len(columns) > 1:
            raise InputError(
                f"{self.where}: columns {self.listing.titles(columns)} could each be {role}. "
                + (f"Give --{option} COLUMN." if option else "Name the others in --ignore.")
            )
        self.claim(role, *columns)
        return columns[0] if columns else None

    def find(self, option: str, test: Callable[[str], int], role: str, standard: Heading) -> int | None:
        if getattr(self.options, option) is not None:
            self.claim(role, column := self.named(option))
            return column
        return self.only(self.best(test, standard), role, option)

    def heading(self, column: int) -> str:
        """With any unit that stands below it, in a row that is no record."""
        listing = self.listing
        below = -1 if listing.header is None else listing.header + 1
        unit = listing.grid.cell(below, column) if 0 < below < listing.rows[0] else ""
        return listing.headings[column] + f" ({unit})" * (bool(unit) and unit not in listing.headings[column])

    def remarks(self, about: frozenset[str]) -> list[str]:
        """The titles and notes around the table that have one of these words."""
        grid = self.listing.grid
        rows = np.delete(np.arange(grid.height), self.listing.rows)[:100].tolist()
        texts = (cell for row in rows if row != self.listing.header for cell in grid.row(row))
        return [text for text in texts if vocabulary.mentions(text, about)]

    def is_filled(self, column: int) -> bool:
        return bool((self.listing.grid.scan_column(column).kinds[self.listing.rows] != cells.BLANK).any())

    def numbers(self, block: Block, what: str, blank: float | None = None, *, signed: bool = False) -> Array:
        """Numbers from 0 up. An empty cell or a dash is `blank`, and so is an X where that is `inf`."""
        kinds = block.scan.kinds
        empty = np.isin(kinds, (cells.BLANK, cells.DASH, *([cells.BARRED] * (blank == np.inf))))
        block.refuse_covered(kinds == cells.BLANK)
        block.refuse(~block.scan.numbers & ~(empty & (blank is not None)), f"is not {what}.")
        block.refuse((block.scan.values < 0) & (not signed), f"is negative, which {what} cannot be.")
        values = block.numbers(self.options.decimal)
        return np.where(empty, blank or 0, values) if empty.any() else values

    def ticks(self, columns: Sequence[int]) -> Array | None:
        """Rows by columns, if the cells only say yes or no: in words, as 1 and 0, or by ticks."""
        texts = np.array([self.listing.texts(column) for column in columns], dtype=object).T
        distinct = set(texts.ravel().tolist())
        meaning = {text: {"1": 1, "0": 0, "": 0, "-": 0}.get(text, cells.answer(text)) for text in distinct}
        if 1 not in meaning.values():  # Beside a yes, an X could as well be a no.
            meaning |= {text: 1 for text in distinct if text.lower() in _TICKS}
        return None if None in meaning.values() else np.vectorize(meaning.get, otypes=[bool])(texts)

    def finish(self, summary: str) -> None:
        self.listing.ledger.summary = summary
        self.listing.account(is_schedule=True)

    @property
    def _keys(self) -> list[str]:
        return list(map(labels.key, self.listing.headings))


def listed(cell: str, find: Callable[[str], int | None]) -> list[tuple[str, int | None]]:
    """The names in a cell that may hold several, each with what `find` makes of it."""
    if (whole := find(cell)) is not None:
        return [(cell, whole)]
    best: list[tuple[str, int | None]] = []
    for marks in ",;|\n", ",;|\n/+&", ",;|\n/+& ":
        text = cell.strip("[]{}").replace(" or ", ",").replace(" and ", ",")
        parts = [
            part.strip(" '\"") for part in text.translate(dict.fromkeys(map(ord, marks), ",")).split(",")
        ]
        found = [(part, find(part)) for part in parts if part]
        if all(at is not None for _, at in found):
            return found
        best = best or found
    return best
