"""A file's grids: the one of a text file or a DataFrame, or those of a workbook's sheets."""

import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.layout import labels, standard_headings, vocabulary
from patchtour.io.messages import Empty, Unrecognised, quoted, some
from patchtour.io.option_values import is_frame
from patchtour.io.options import FILE_OPTIONS, File, Options, as_list, as_texts
from patchtour.io.sources import delimited, files
from patchtour.io.sources.decoding import decode
from patchtour.io.sources.ledger import Ledger
from patchtour.io.sources.npy import MAGIC
from patchtour.io.sources.sheet import Sheet
from patchtour.model import InputError
from patchtour.model.caching import cached_property
from patchtour.model.reading import Evidence

if TYPE_CHECKING:
    from patchtour.io.sources.frames import MemoryBook
    from patchtour.io.sources.workbooks import Workbook

Found = TypeVar("Found")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_STANDARD_SHEETS = {
    standard_headings.SETTINGS,
    standard_headings.CHANGEOVERS,
    standard_headings.COSTS,
    *standard_headings.COLUMNS,
}


class Document:
    def __init__(self, path: File, options: Options, where: str | None = None) -> None:
        self.where, self.path, self.options = where or files.title(path), path, options
        self.is_frame = is_frame(path)
        self.data = b"" if self.is_frame else files.load(path)
        self.is_workbook = self.data.startswith(_WORKBOOKS)
        self.is_text = not (self.is_frame or self.is_workbook or self.data.startswith(MAGIC))
        self.notices: list[str] = []
        self.has_unread_sheets = False
        """Whether a sheet was chosen for the user, among others that hold something."""
        self.ledgers: dict[str | None, Ledger] = {}
        """Those of the sheets that have been read. The one sheet of a text file has no name."""
        self.settings: list[tuple[str, str]] = []
        self.given = options
        """The options as they were given, without those of any settings."""
        self.corrected: set[str] = set()
        """The names in --read-as that were found."""
        self._seen: dict[str, Grid | None] = {}
        """Sheets that were looked at, kept so that reading one does not unpack it again."""
        self._is_empty: dict[str, bool] = {}
        self._others: dict[str, Document] = {}

    @cached_property
    def text(self) -> str:
        data, self.data = self.data, b""
        return decode(data, self.options.encoding, self.where, self.notices)

    @cached_property
    def book(self) -> "Workbook | MemoryBook":
        from patchtour.io.sources.workbooks import Workbook

        return Workbook(self.data, self.where, cells.is_value)

    def stand_for(self, book: "MemoryBook") -> None:
        """Be read as a workbook of these tables from now on."""
        vars(self)["book"] = book
        self.is_workbook, self.is_text = True, False

    def use(self, options: Options) -> None:
        """Read on with other options, as once the settings are known."""
        for document in self.family:
            document.options = options
            document._seen.clear()

    @property
    def family(self) -> list["Document"]:
        """This document, and those that are read with it."""
        return [self, *self._others.values()]

    def or_other(self, path: File) -> "Document":
        """The document at a path, which may be this one again."""
        key = _identity(path)
        if key == _identity(self.path) == "-" and not self.is_workbook:
            raise InputError("Standard input can hold only one of the files.")
        if key == _identity(self.path):
            return self
        if key not in self._others:
            option = next((name for name in FILE_OPTIONS if getattr(self.options, name) is path), None)
            other = Document(path, self.options, f"the DataFrame of {option}" if is_frame(path) else None)
            other.notices, other.corrected = self.notices, self.corrected
            self._others[key] = other
        return self._others[key]

    # Sheets.

    @property
    def has_sheets(self) -> bool:
        return self.is_workbook and len(self.book.names) > 1

    def title(self, sheet: str) -> str:
        """A sheet's name, or the one that --read-as gives it."""
        renamed = self._renamings.get(labels.key(sheet))
        if renamed is not None:
            self.corrected.add(labels.key(sheet))
        return renamed or sheet

    def is_waived(self, name: str) -> bool:
        return labels.key(name) in self.waived

    @property
    def waived(self) -> frozenset[str]:
        texts = as_texts(self.options.ignore)
        return frozenset(labels.key(str(name)) for text in texts for name in (text, *as_list(text)))

    @property
    def unread(self) -> list[str]:
        visible = self.book.visible if self.is_workbook else []
        return [name for name in visible if name not in self.ledgers and not self.is_waived(name)]

    def sheets_named(self, words: frozenset[str]) -> list[str]:
        """The sheets that have not been read, and whose names have one of these words."""
        return [name for name in self.unread if vocabulary.mentions(self.title(name), words)]

    def sheet_called(self, title: str) -> str | None:
        """The sheet of just this name, if it holds something and has not been read."""
        called = (name for name in self.unread if labels.key(self.title(name)) == labels.key(title))
        return next((name for name in called if self.grid(name) is not None), None)

    def grid(self, name: str) -> Grid | None:
        """A look at a sheet, which does not count as reading it. None if it is empty."""
        if name not in self._seen:
            try:
                self._seen[name] = self.corrected_grid(self.book.sheet(name), name)
            except Empty:
                self._seen[name] = None
        return self._seen[name]

    def is_empty(self, name: str) -> bool:
        """A sheet that cannot be read at all counts as holding something."""
        try:
            return self._is_empty[name] if name in self._is_empty else self.grid(name) is None
        except InputError:
            return False

    def grids(self) -> Iterator[tuple[str | None, Grid]]:
        """A look at each sheet that matters, whether or not it has been read."""
        if not self.is_workbook:
            yield None, self._only_grid(spaces=False)
        for name in self.book.visible if self.is_workbook else ():
            if not self.is_waived(name) and (grid := self.grid(name)) is not None:
                yield name, grid

    def take(self, name: str | None, grid: Grid, role: str, *, by_option: bool = False) -> None:
        """Count a sheet as read."""
        ledger = self.ledgers.setdefault(name, grid.sheet.ledger)
        if ledger.role is not None:
            return
        ledger.role = role
        if name is None or by_option or self.title(name) != name:
            ledger.evidence = Evidence.OPTION
        elif name in _STANDARD_SHEETS:
            ledger.evidence = Evidence.STANDARD
        else:
            ledger.evidence = Evidence.VALUES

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
        role = what.removeprefix("a ")
        if not self.is_workbook:
            if sheet is not None:
                raise InputError(f"{option} does not apply to {self.where}, which is not a workbook.")
            grid = self._only_grid(spaces=what in ("a problem", "rates"))
            result = reader(grid)
            self.take(None, grid, role)
            return result
        book = self.book
        names = self.unread or book.visible
        names = [name for name in names if vocabulary.mentions(self.title(name), prefer)] or names
        if sheet is not None:
            names = [book.names[labels.choose(sheet, book.names, f"{option}: {self.where} has no sheet")]]
        found: dict[str, tuple[Grid, Found]] = {}
        faults: dict[str, InputError] = {}
        for name in names:
            try:
                grid = self._seen.pop(name, None) or self.corrected_grid(book.sheet(name), name)
                found[name] = grid, reader(grid)
            except InputError as fault:
                faults[name] = fault
            self._is_empty[name] = isinstance(faults.get(name), Empty)
        name = self._only(found, faults, option, what)
        given = getattr(self.options, option.lstrip("-").replace("-", "_"), None)
        self.take(name, found[name][0], role, by_option=given is not None)
        return found[name][1]

    def _only(self, found: dict[str, Any], faults: dict[str, InputError], option: str, what: str) -> str:
        # A faulty table is still a candidate, or another week's sheet might be solved in its place.
        likely = [*found, *(name for name, fault in faults.items() if not isinstance(fault, Unrecognised))]
        filled = [name for name, fault in faults.items() if not isinstance(fault, Empty)]
        if not likely and 1 in (len(filled), len(faults)):
            likely = filled if len(filled) == 1 else list(faults)
        if len(likely) != 1:
            shown = some(list(map(quoted, likely or faults)))
            problem = (
                f"has {what} on each of the sheets" if likely else f"shows no sign of {what} on its sheets"
            )
            cure = (
                f"Choose one with {option}." if option.startswith("--") else f"Put the right one in {option}."
            )
            raise InputError(f"{self.where} {problem} {shown}. {cure}")
        if likely[0] in faults:
            raise faults[likely[0]]
        self.has_unread_sheets = bool(filled)
        if filled:
            cure = f" For another, give {option}." if option.startswith("--") else ""
            self.notices.append(f"{self.where}: sheet {quoted(likely[0])} was read.{cure}")
        return likely[0]

    def _only_grid(self, *, spaces: bool) -> Grid:
        if self.is_frame:
            from patchtour.io.sources import frames

            return self.corrected_grid(frames.sheet(self.path, self.where), None)
        sheet = delimited.sheet(self.text, self.where, self.options.separator, cells.is_number, spaces=spaces)
        return self.corrected_grid(sheet, None)

    def corrected_grid(self, sheet: Sheet, name: str | None) -> Grid:
        """With the user's corrections. A sheet that has been read keeps its ledger."""
        is_standard = self.options.layout == "standard" and self.is_workbook
        sheet.ledger = self.ledgers.get(name) or Ledger(is_standard, self.options.is_former, self.waived)
        places = [f"{labels.key(each)}!" for each in (name, self.where) if each]
        for old, new in self._renamings.items():
            heading = next((old.removeprefix(place) for place in places if old.startswith(place)), old)
            if sheet.rename(lambda cell, heading=heading: labels.key(cell) == heading, new):  # type: ignore[misc]
                self.corrected.add(old)
        return Grid(sheet)

    @property
    def _renamings(self) -> dict[str, str]:
        found = {}
        for text in as_texts(self.options.read_as):
            old, _, new = text.rpartition("=")
            if not old.strip() or not new.strip():
                raise InputError(f'--read-as: {quoted(text)} is not of the form "Old heading=New heading".')
            found[labels.key(old)] = new.strip()
        return found

    @property
    def unmatched_corrections(self) -> list[str]:
        return [old for old in self._renamings if old not in self.corrected]


def _identity(path: Any) -> str:
    if isinstance(path, str | os.PathLike):
        return "-" if path == "-" else os.path.abspath(path)
    return str(id(path))
