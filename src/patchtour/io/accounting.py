"""The end of reading: the ledgers of all the sheets become one `Reading`, and nothing is left out quietly."""

from dataclasses import replace
from typing import Any, TypeVar

from patchtour.io.documents import Document
from patchtour.io.layout import labels, vocabulary
from patchtour.io.messages import quoted, some
from patchtour.io.options import Options
from patchtour.io.sources.ledger import Ledger
from patchtour.model import InputError, Problem, Source
from patchtour.model.reading import ColumnReading, Reading, SheetReading, Use

Read = TypeVar("Read", bound=Problem)

_CURES = {
    "shifts shift calendar hours schichten": (
        "Give working hours with --shifts, or in a column Shifts of the lines."
    ),
    "holidays closures feiertage": "Give days off with --closed.",
    (
        "maintenance breakdowns stoppages downtime downtimes wartung"
    ): "A sheet Downtime needs the columns Line, From and To.",
    "precedences precedence dependencies": "Give precedences in a column After.",
    "eligibility capabilities compatibility": "Give each line's products in a column Can make of the lines.",
}
"""For a sheet that was not read, by the words in its name."""
_MOST_ROWS_NAMED = 4


def with_source(
    problem: Read, document: Document, options: Options, notices: list[str], source: dict[str, Any]
) -> Read:
    problem.source = source_of(document, options, notices, source)
    return problem


def source_of(document: Document, options: Options, notices: list[str], fields: dict[str, Any]) -> Source:
    """`options` are those to save with a plan.

    Any that came from settings are left out: they are read again.
    """
    sheets: list[SheetReading] = []
    ignored: list[str] = []
    notices = [*document.notices, *notices]
    for each in document.family:
        names: list[str | None] = [*each.book.names] if each.is_workbook else [None]
        for name in dict.fromkeys([*names, *each.ledgers]):
            if (sheet := _sheet(each, name)) is not None:
                sheets.append(sheet)
                place = f"sheet {quoted(str(name))}" if each.has_sheets else each.where
                place = "jobs" if name == "jobs" and name not in names else place
                ignored += _left_out(sheet, place)
                notices += _notices(sheet, each)
    for old in document.unmatched_corrections:
        notices.append(f"--read-as: there is no column or sheet {quoted(old)}.")
    if options.strict and ignored:
        raise InputError(
            f"Not taken into account: {'; '.join(ignored)}. "
            "Since --strict is given, say what each is with an "
            "option, or name it in --ignore."
        )
    from_settings = document.options.as_json()
    saved = {name: value for name, value in options.as_json().items() if from_settings.get(name) != value}
    return Source(
        notices=tuple(dict.fromkeys(notices)),
        options=document.given.as_json() | saved,
        files=tuple(each.where for each in document.family),
        reading=Reading(tuple(sheets), tuple(document.settings), ignored=tuple(ignored)),
        **fields,
    )


def _sheet(document: Document, name: str | None) -> SheetReading | None:
    """None for a sheet that is empty."""
    if (ledger := document.ledgers.get(name)) is not None:
        return _read_sheet(document, name, ledger)
    if document.is_waived(name or document.where):
        return SheetReading(document.where, name, Use.WAIVED)
    if name is not None and document.is_empty(name):
        return None
    is_hidden = name is not None and name not in document.book.visible
    return SheetReading(document.where, name, Use.IGNORED, summary="hidden" if is_hidden else "")


def _read_sheet(document: Document, name: str | None, ledger: Ledger) -> SheetReading:
    dropped = [
        f"{row} ({quoted(first_cell)})"
        for row, first_cell in ledger.dropped.items()
        if ledger.waived.isdisjoint(map(labels.key, (row, first_cell)))
    ]
    columns = tuple(column for _, column in sorted(ledger.columns.items()))
    return SheetReading(
        document.where, name, Use.READ, ledger.role, ledger.evidence, ledger.summary, columns, tuple(dropped)
    )


def _left_out(sheet: SheetReading, place: str) -> list[str]:
    if sheet.use is Use.IGNORED:
        return [f"the hidden {place}" if sheet.summary else place]
    found = [f"column {_title(column)} of {place}" for column in sheet.columns if column.use is Use.IGNORED]
    if sheet.dropped:
        found.append(f"{some(sheet.dropped, most=_MOST_ROWS_NAMED)} of {place}")
    return found


def _notices(sheet: SheetReading, document: Document) -> list[str]:
    """What was read of a schedule's lists, and how to have the rest taken into account."""
    where = f"{sheet.file}, sheet {quoted(str(sheet.sheet))}" if document.has_sheets else sheet.file
    if sheet.use is Use.IGNORED:
        cures = [
            cure
            for words, cure in _CURES.items()
            if vocabulary.mentions(sheet.sheet or "", frozenset(words.split()))
        ]
        return [f"{where} was not read. {' '.join(cures)}"] if cures else []
    found = [
        f"{where}: {column.advice}" for column in sheet.columns if column.use is Use.IGNORED and column.advice
    ]
    if (
        document.options.is_workload
        and sheet.role in ("orders", "lines", "products", "catalogue")
        and sheet.summary
    ):
        found.insert(0, f"{where}: {sheet.summary}. {_roles_in_words(sheet.columns)}")
    return found


def _roles_in_words(columns: tuple[ColumnReading, ...]) -> str:
    by_role: dict[str, list[str]] = {}
    for column in columns:
        if column.use is Use.READ:
            role = f"{column.role}, in {column.unit}" if column.unit else str(column.role)
            by_role.setdefault(role, []).append(_title(column))
    unused = [_title(column) for column in columns if column.use is not Use.READ and column.values]
    read = "; ".join(f"{some(titles)} as {role}" for role, titles in by_role.items())
    return f"Read {read}." + (f" Not used: {some(unused, most=12)}." if unused else "")


def _title(column: ColumnReading) -> str:
    return quoted(column.heading) if column.heading else column.column


def with_reading(source: Source, **changes: Any) -> Source:
    return replace(source, reading=replace(source.reading, **changes))
