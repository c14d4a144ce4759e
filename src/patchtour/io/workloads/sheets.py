"""Which sheet of a workbook holds the changeovers, the rules and the lines."""

from collections.abc import Callable

from patchtour.io.cells.grid import Grid
from patchtour.io.documents import Document
from patchtour.io.layout import (
    corner_search,
    planning_words,
    standard_headings,
    vocabulary,
)
from patchtour.io.layout.listing import Listing
from patchtour.io.matrix import rule_list
from patchtour.io.messages import quoted, some
from patchtour.io.options import Options
from patchtour.io.workloads import lines as line_lists
from patchtour.model import InputError

PRODUCTS = vocabulary.PRODUCT | frozenset("catalogue catalog items articles master produkte skus".split())


def _having(document: Document, test: Callable[[Grid], object]) -> list[str]:
    return [name for name in document.unread if (grid := document.grid(name)) is not None and test(grid)]


def rules_sheets(document: Document) -> list[str]:
    return _having(document, lambda grid: rule_list.header(grid) is not None)


def changeover_sheets(document: Document) -> list[str]:
    """Those that are named so and look so; or else those that are named so; or else those that look so."""

    def looks_so(grid: Grid) -> bool:
        is_list = any(
            {"from", "to"} <= set(map(vocabulary.direction, row)) and not any(map(planning_words.due, row))
            for row in grid.head[:12]
        )
        return is_list or (grid.height <= 2 * grid.width + 100 and corner_search.by_words(grid) is not None)

    named = [name for name in document.sheets_named(planning_words.CHANGEOVERS) if document.grid(name)]
    if len(named) == 1:
        return named
    found = _having(document, looks_so)
    return [name for name in found if name in named] or named or found


def lines_sheet(document: Document) -> str | None:
    """The one that is named so, or else has a row for each line and says something of it."""

    def looks_so(grid: Grid) -> bool:
        for row in grid.head[:12]:
            titles = list(filter(None, row))
            if titles and planning_words.line(titles[0]):
                said = any(
                    planning_words.speed(each) or planning_words.on_line(each) or planning_words.able(each)
                    for each in titles[1:]
                )
                return (said or len(titles) == 1) and not any(
                    planning_words.due(each) or vocabulary.is_only(each, vocabulary.JOB) for each in titles
                )
        return False

    others = frozenset("production data list master info table details and the speeds speed our".split())
    standard = document.sheet_called(standard_headings.LINES)
    if standard is not None or document.options.layout == "standard":
        return standard
    named = [
        name
        for name in document.sheets_named(planning_words.EQUIPMENT)
        if vocabulary.is_only(document.title(name), planning_words.EQUIPMENT | others) and document.grid(name)
    ]
    found = named or _having(document, looks_so)
    if len(found) > 1:
        raise InputError(
            f"{document.where} has lines on each of the sheets {some(list(map(quoted, found)))}. Choose one "
            "with --lines-sheet."
        )
    return found[0] if found else None


def lines_of(document: Document, options: Options) -> tuple[Listing, int] | None:
    if isinstance(options.lines, int):
        options.refuse("a number of lines", "lines_sheet")
        return None
    source = document if options.lines is None else document.or_other(options.lines)
    sheet = options.lines_sheet
    if sheet is None and source.is_workbook and (source is document or len(source.book.visible) > 1):
        sheet = lines_sheet(source)
    if sheet is None and options.lines is None:
        return None
    return source.read(line_lists.listing_of, sheet, "--lines-sheet", "lines")
