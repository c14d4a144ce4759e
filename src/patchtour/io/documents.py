"""A file's grids: the one of a text file, or those of a workbook's sheets."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.layout import labels, vocabulary
from patchtour.io.messages import Empty, Unrecognised, quoted, some
from patchtour.io.options import File, Options
from patchtour.io.sources import delimited, files
from patchtour.io.sources.decoding import decode
from patchtour.model import InputError
from patchtour.model.caching import cached_property

if TYPE_CHECKING:
    from patchtour.io.sources.workbooks import Workbook

Found = TypeVar("Found")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Document:
    def __init__(self, path: File, options: Options) -> None:
        self.where, self.path, self._options = files.title(path), path, options
        self.data = files.load(path)
        self.is_workbook = self.data.startswith(_WORKBOOKS)
        self.notices: list[str] = []
        self.has_unread_sheets = False
        """Whether a sheet was chosen for the user, among others that hold something."""
        self._taken: list[str] = []
        self._seen: dict[str, Grid] = {}
        """Sheets that were looked at, kept so that reading one does not unpack it again."""
        self._others: dict[str, Document] = {}

    @cached_property
    def text(self) -> str:
        data, self.data = self.data, b""
        return decode(data, self._options.encoding, self.where, self.notices)

    def or_other(self, path: File) -> "Document":
        """The document at a path, which may be this one again."""
        paths = [each for each in (path, self.path) if isinstance(each, str | os.PathLike) and each != "-"]
        if len(paths) == 2 and os.path.abspath(paths[0]) == os.path.abspath(paths[1]):
            return self
        if path == self.path and not self.is_workbook:
            raise InputError("Standard input can hold only one of the files.")
        if path == self.path:
            return self
        key = os.path.abspath(path) if isinstance(path, str | os.PathLike) else str(id(path))
        if key not in self._others:
            self._others[key] = Document(path, self._options)
            self._others[key].notices = self.notices
        return self._others[key]

    @property
    def titles(self) -> tuple[str, ...]:
        """The names of this file and of those read with it."""
        return self.where, *(other.where for other in self._others.values())

    def sheets_named(self, words: frozenset[str]) -> list[str]:
        """The sheets that have not been read, and whose names have one of these words."""
        return [name for name in self.unread if vocabulary.mentions(name, words)]

    @property
    def unread(self) -> list[str]:
        return [name for name in self.book.visible if name not in self._taken] if self.is_workbook else []

    def grid(self, name: str) -> Grid | None:
        """A look at a sheet, which does not count as reading it. None if it is empty."""
        if name not in self._seen:
            try:
                self._seen[name] = Grid(self.book.sheet(name))
            except Empty:
                return None
        return self._seen[name]

    @cached_property
    def book(self) -> "Workbook":
        from patchtour.io.sources.workbooks import Workbook

        return Workbook(self.data, self.where, cells.is_value)

    def read(
        self,
        reader: Callable[[Grid], Found],
        sheet: str | int | None,
        option: str,
        what: str,
        prefer: frozenset[str] = frozenset(),
    ) -> Found:
        """What the reader finds on the sheet that `option` names, or on the only one that holds `what`.

        A sheet whose name has one of the words to `prefer` is taken before others. None is read twice.
        """
        if not self.is_workbook:
            if sheet is not None:
                raise InputError(f"{option} does not apply to {self.where}, which is not a workbook.")
            spaces = what in ("a problem", "rates")
            return reader(
                Grid(
                    delimited.sheet(
                        self.text, self.where, self._options.separator, cells.is_number, spaces=spaces
                    )
                )
            )
        book = self.book
        names = self.unread or book.visible
        names = [name for name in names if vocabulary.mentions(name, prefer)] or names
        if sheet is not None:
            names = [book.names[labels.choose(sheet, book.names, f"{option}: {self.where} has no sheet")]]
        found: dict[str, Found] = {}
        faults: dict[str, InputError] = {}
        for name in names:
            try:
                found[name] = reader(self._seen.pop(name) if name in self._seen else Grid(book.sheet(name)))
            except InputError as fault:
                faults[name] = fault
        self._taken.append(self._only(found, faults, option, what))
        return found[self._taken[-1]]

    def _only(self, found: dict[str, Found], faults: dict[str, InputError], option: str, what: str) -> str:
        # A faulty table is still a candidate, or another week's sheet might be solved in its place.
        likely = [*found, *(name for name, fault in faults.items() if not isinstance(fault, Unrecognised))]
        filled = [name for name, fault in faults.items() if not isinstance(fault, Empty)]
        likely = likely or (filled if len(filled) == 1 else list(faults) if len(faults) == 1 else [])
        if len(likely) != 1:
            shown = some(list(map(quoted, likely or faults)))
            problem = (
                f"has {what} on each of the sheets" if likely else f"shows no sign of {what} on its sheets"
            )
            raise InputError(f"{self.where} {problem} {shown}. {_choose(option)}")
        if likely[0] in faults:
            raise faults[likely[0]]
        self.has_unread_sheets = bool(filled)
        if filled:
            self.notices.append(
                f"{self.where}: sheet {quoted(likely[0])} was read."
                + f" For another, give {option}." * option.startswith("--")
            )
        return likely[0]


def _choose(option: str) -> str:
    return f"Choose one with {option}." if option.startswith("--") else f"Put the right one in {option}."
