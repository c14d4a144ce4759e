"""A file's grids: the one of a text file, or those of a workbook's sheets."""

import os
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.layout import labels
from patchtour.io.messages import Empty, Unrecognised, quoted, some
from patchtour.io.options import Options, Path
from patchtour.io.sources import delimited, files
from patchtour.io.sources.decoding import decode
from patchtour.model import InputError

Found = TypeVar("Found")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Document:
    def __init__(self, path: Path, options: Options) -> None:
        self.where, self._path, self._options = files.title(path), path, options
        self.data = files.load(path)
        self.is_workbook = self.data.startswith(_WORKBOOKS)
        self.notices: list[str] = []
        self.has_unread_sheets = False
        """Whether a sheet was chosen for the user, among others that hold something."""
        self._taken: str | None = None

    @cached_property
    def text(self) -> str:
        data, self.data = self.data, b""
        return decode(data, self._options.encoding, self.where, self.notices)

    def or_other(self, path: Path) -> "Document":
        """The document at a path, which may be this one again."""
        if "-" not in (path, self._path) and os.path.abspath(path) == os.path.abspath(self._path):
            return self
        if path == self._path and not self.is_workbook:
            raise InputError("Standard input can hold only one of the files.")
        return self if path == self._path else Document(path, self._options)

    def read(self, reader: Callable[[Grid], Found], sheet: str | int | None, option: str, what: str) -> Found:
        """What the reader finds on the sheet that `option` names, or on the only one that holds `what`."""
        if not self.is_workbook:
            if sheet is not None:
                raise InputError(f"{option} does not apply to {self.where}, which is not a workbook.")
            spaces = option != "--jobs-sheet"
            return reader(
                Grid(
                    delimited.sheet(
                        self.text, self.where, self._options.separator, cells.is_number, spaces=spaces
                    )
                )
            )
        from patchtour.io.sources.workbooks import Workbook

        book = Workbook(self.data, self.where, cells.is_value)
        names = [name for name in book.visible if name != self._taken] or book.visible
        if sheet is not None:
            names = [book.names[labels.choose(sheet, book.names, f"{option}: {self.where} has no sheet")]]
        found: dict[str, Found] = {}
        faults: dict[str, InputError] = {}
        for name in names:
            try:
                found[name] = reader(Grid(book.sheet(name)))
            except InputError as fault:
                faults[name] = fault
        self._taken = self._only(found, faults, option, what)
        return found[self._taken]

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
            raise InputError(f"{self.where} {problem} {shown}. Choose one with {option}.")
        if likely[0] in faults:
            raise faults[likely[0]]
        self.has_unread_sheets = bool(filled)
        if filled:
            self.notices.append(
                f"{self.where}: sheet {quoted(likely[0])} was read. For another, give {option}."
            )
        return likely[0]
