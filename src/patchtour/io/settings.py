"""Options from a sheet named Settings, or from a file of settings. The command line wins over both."""

import re
from typing import Any

from patchtour.io.cells.grid import Grid
from patchtour.io.documents import Document
from patchtour.io.layout import standard_headings
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import quoted
from patchtour.io.options import DECLARED, Options
from patchtour.model import InputError
from patchtour.model.errors import suggestion

_OUTSIDE = frozenset("output o output_dir also scheduler from_plan as_is port".split())
"""The command's other options that name a file, an output or an address."""


def with_settings(document: Document, options: Options) -> Options:
    """A file of settings wins over the workbook's own sheet."""
    if options.is_former:
        return options
    if options.settings is not None:
        source = document.or_other(options.settings)
        sheet = source.sheet_called(standard_headings.SETTINGS)
        found = source.read(
            lambda grid: _settings(grid, document, is_meant=True), sheet, "--settings", "settings"
        )
        options = options.over(found)
    name = document.sheet_called(standard_headings.SETTINGS)
    if name is not None and (grid := document.grid(name)) is not None and _header(grid) is not None:
        options = options.over(_settings(grid, document, is_meant=False))
        document.take(name, grid, "settings")
    document.use(options)
    return options


def _header(grid: Grid) -> tuple[int, int, int] | None:
    """Its row, and the columns of the settings and of their values."""
    for row, titles in enumerate(grid.head):
        titles = [title.lower() for title in titles]
        if "setting" in titles and "value" in titles:
            return row, titles.index("setting"), titles.index("value")
    return None


def _settings(grid: Grid, document: Document, *, is_meant: bool) -> Options:
    """In a workbook's own sheet, a row that is no option may be for another program.

    It is named as left out.
    """
    if (header := _header(grid)) is None:
        raise InputError(f"{grid.where} needs the columns Setting and Value.")
    row, names, values = header
    listing = Listing(grid, row)
    listing.refuse_faults(values)
    given: dict[str, Any] = {}
    for at, (title, text) in enumerate(zip(listing.texts(names), listing.texts(values), strict=True)):
        name = re.sub(r"[\s-]+", "_", title.lower().strip("-: "))
        place = listing.place(at, names)
        if not text:
            continue
        if name in _OUTSIDE or (
            name in DECLARED and DECLARED[name].values.is_file and not _is_count(name, text)
        ):
            raise InputError(
                f"{place}: a setting cannot name a file, an output or an address. Give it as an option."
            )
        if name not in DECLARED:
            message = f"{place}: there is no setting {quoted(title)}.{suggestion(name, list(DECLARED))}"
            if is_meant:
                raise InputError(message)
            grid.sheet.ledger.dropped[grid.line(listing.rows[at])] = title
            document.notices.append(message)
            continue
        try:
            _add(given, name, text)
        except (ValueError, InputError) as error:
            raise InputError(f"{listing.place(at, values)}: {str(error).rstrip('.')}.") from None
        document.settings.append((title, text))
    grid.sheet.ledger.summary = f"{len(given)} option{'' if len(given) == 1 else 's'}"
    return Options.of(given)


def _is_count(name: str, text: str) -> bool:
    return name == "lines" and text.isdecimal() and len(text) < 18


def _add(given: dict[str, Any], name: str, text: str) -> None:
    taken = DECLARED[name].values
    value = taken.parse(text.lower() if taken.choices else text)
    if name == "closed":
        value = value.removesuffix(" 00:00:00")  # A spreadsheet may hold a day as its midnight.
    Options.of({name: value})
    if taken.is_repeatable:
        given.setdefault(name, []).append(value)
    elif given.setdefault(name, value) != value:
        raise ValueError(f"this setting is already {quoted(str(given[name]))} in a row above")
