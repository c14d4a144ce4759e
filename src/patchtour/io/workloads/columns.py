"""The columns of a sheet of orders or lines, each claimed for one role, and the notice that says so."""

from collections.abc import Callable, Sequence

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.quantities import Block
from patchtour.io.layout import labels, planning_words, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import quoted, some
from patchtour.io.options import Options
from patchtour.model import InputError
from patchtour.model.numbers import Array

_TICKS = frozenset("x ✓ ✔ ok".split())


class ColumnRoles:
    def __init__(self, listing: Listing, options: Options) -> None:
        self.listing, self.options, self.where = listing, options, listing.grid.where
        self._roles: dict[tuple[int, ...], str] = {}

    @property
    def free(self) -> list[int]:
        taken = {column for columns in self._roles for column in columns}
        return [column for column in self.listing.used if column not in taken]

    def claim(self, role: str, *columns: int | None) -> None:
        if columns := tuple(column for column in columns if column is not None):
            self._roles[columns] = role

    def is_off(self, option: str) -> bool:
        """Whether the option says that there is no such column."""
        wanted = getattr(self.options, option)
        return str(wanted).lower() == "none" and wanted is not None and "none" not in self._keys

    def named(self, option: str) -> int | None:
        """The column that an option names. It is claimed at once, so that no other role is guessed for it."""
        if (wanted := getattr(self.options, option)) is None or self.is_off(option):
            return None
        self.claim(option, column := self.listing.find(wanted, f"--{option}"))
        return column

    def best(self, test: Callable[[str], int]) -> list[int]:
        """The free columns that hold something, and whose headings pass the test best."""
        marks = {c: mark for c in self.free if (mark := test(self.listing.headings[c])) and self.is_filled(c)}
        return [column for column, mark in marks.items() if mark == max(marks.values())]

    def only(self, columns: Sequence[int], role: str, option: str | None = None) -> int | None:
        if len(columns) > 1:
            raise InputError(
                f"{self.where}: columns {self.listing.titles(columns)} could each be {role}. "
                + (f"Give --{option} COLUMN." if option else "Keep one of them.")
            )
        self.claim(role, *columns)
        return columns[0] if columns else None

    def find(self, option: str, test: Callable[[str], int], role: str) -> int | None:
        if getattr(self.options, option) is not None:
            self.claim(role, column := self.named(option))
            return column
        return self.only(self.best(test), role, option)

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

    def explain(self, subject: str) -> None:
        listing = self.listing
        parts = [f"{listing.titles(columns)} as {role}" for columns, role in sorted(self._roles.items())]
        unused = [c for c in self.free if listing.headings[c] and self.is_filled(c)]
        others = f" Not used: {some([quoted(listing.headings[c]) for c in unused], most=12)}." * bool(unused)
        listing.grid.notice(f"{subject}. Read {'; '.join(parts)}.{others}")
        if limiting := [column for column in unused if planning_words.may_limit(listing.headings[column])]:
            listing.grid.notice(f"the plan takes no account of {listing.titles(limiting)}.")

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
