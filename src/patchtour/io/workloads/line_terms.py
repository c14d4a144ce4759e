"""When each line works: its shifts, its cleans and its cost, and the sheets of downtime and overtime."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from patchtour.io.cells.grid import Grid
from patchtour.io.documents import Document
from patchtour.io.layout import planning_words, vocabulary
from patchtour.io.layout import standard_headings as standard
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.io.week import shifts
from patchtour.io.week.data import Period, WeekLine
from patchtour.io.workloads.columns import ColumnRoles, listed
from patchtour.io.workloads.lines import ANY, LineList
from patchtour.io.workloads.times import NAMES, TimeReader
from patchtour.model import InputError

_OTHER_NAMES = {
    standard.DOWNTIME: vocabulary.word_set(
        "downtime downtimes maintenance breakdowns stoppages outages wartung"
    ),
    standard.OVERTIME: vocabulary.word_set("overtime uberstunden"),
}
_BEGINS = vocabulary.word_set("from start begin begins von beginn")
_ENDS = vocabulary.word_set("to end ends until bis ende")
_OF_A_MOMENT = vocabulary.word_set("date time at")


def week_lines(lines: LineList, clock: TimeReader, options: Options) -> list[WeekLine]:
    """A line may have several rows, which must then agree."""
    if lines.roles is None:
        options.refuse("lines that have no table", *(() if _is_off(options.line_cost) else ("line_cost",)))
        return list(map(WeekLine, lines.names))
    roles = lines.roles
    terms: list[dict[str, Any]] = [{} for _ in lines.names]

    def enter(field: str, column: int, values: Sequence[Any]) -> None:
        assert lines.line_of_row is not None
        for at, (line, text) in enumerate(
            zip(lines.line_of_row.tolist(), roles.listing.texts(column), strict=True)
        ):
            if text.strip("-") and terms[line].setdefault(field, values[at]) != values[at]:
                raise InputError(
                    f"{roles.listing.place(at, column)}: another row of this line says otherwise."
                )

    if (column := _shifts_column(roles)) is not None:
        enter("shifts", column, roles.listing.texts(column))
        clock.lines_have_shifts = True
    if (column := roles.headed(standard.AVAILABLE, "when it is available")) is not None:
        moments = clock.moments(roles, [column], "when it is available", is_end=False).values
        enter("available", column, list(moments) if moments.dtype.kind == "M" else moments.tolist())
    usual = None
    for field, heading, role in (
        ("clean_every", standard.CLEAN_EVERY, "the most running time between two cleans"),
        ("since_clean", standard.SINCE_CLEAN, "its running time since the last clean"),
        ("clean_time", standard.CLEAN_TIME, "the time of a clean"),
    ):
        if (field == "clean_every" or usual) and (column := roles.headed(heading, role)) is not None:
            times, unit = clock.durations(
                roles, column, "a time", 0, usual if field == "since_clean" else None
            )
            roles.claim(role, column, unit=NAMES[unit], values=times)
            enter(field, column, times.tolist())
            usual = usual or unit
    for field, column in (
        ("clean_cost", roles.headed(standard.CLEAN_COST, "the cost of a clean")),
        ("rate", _rate_column(roles)),
    ):
        if column is not None:
            enter(field, column, roles.numbers(roles.listing.block([column]), "a cost", 0)[:, 0].tolist())
    _refuse_gaps(lines, terms)
    return [WeekLine(name, **own) for name, own in zip(lines.names, terms, strict=True)]


def _refuse_gaps(lines: LineList, terms: list[dict[str, Any]]) -> None:
    has_rates = any("rate" in own for own in terms)
    for name, own in zip(lines.names, terms, strict=True):
        if has_rates and "rate" not in own:
            raise InputError(
                f"{lines.where}: {quoted(name)} has no cost per hour, but other lines do. "
                "Write 0 if it is free."
            )
        if "clean_every" in own and "clean_time" not in own:
            raise InputError(f'{lines.where}: {quoted(name)} must be cleaned, but has no "Clean time (min)".')


def _shifts_column(roles: ColumnRoles) -> int | None:
    """Under this heading, other people's files may count shifts. That column is not read."""
    listing = roles.listing
    columns = [] if listing.ledger.is_former else roles.best(None, standard.SHIFTS)
    if not listing.ledger.is_standard:
        columns = [column for column in columns if not listing.holds_numbers(column)]
    if (column := roles.only(columns, "its shifts")) is None:
        return None
    texts = listing.texts(column)
    read = [
        shifts.weekly([text], listing.place(at, column)) if text.strip("-") else None
        for at, text in enumerate(texts)
    ]
    roles.claim("its shifts", column, values=[shifts.in_words(spans) if spans else "none" for spans in read])
    return column


def _is_off(option: object) -> bool:
    return str(option).lower() == "none"


def _rate_column(roles: ColumnRoles) -> int | None:
    """It changes the aim, so outside the standard layout it takes an option."""
    role = "what an hour of it costs"
    if roles.options.line_cost is not None:
        roles.claim(role, column := roles.named("line_cost"))
        return column
    return roles.headed(standard.RATE, role) if roles.listing.ledger.is_standard else None


def period_sheets(document: Document) -> dict[str, list[Grid]]:
    """Those of downtime, and those of overtime.

    They count as read, so that none is taken for another table.
    """
    found: dict[str, list[Grid]] = {title: [] for title in _OTHER_NAMES}
    for title, words in () if document.options.is_former else _OTHER_NAMES.items():
        for name in document.sheets_named(words):
            grid, is_standard = document.grid(name), document.title(name).lower() == title.lower()
            if grid is None or (document.options.layout == "standard" and not is_standard):
                continue
            if _listing(grid) is not None:
                found[title].append(grid)
                document.take(name, grid, title.lower())
            elif is_standard:
                raise InputError(
                    f"{grid.where} needs the columns Line, From and To. "
                    f"If it does not matter, give --ignore {quoted(name)}."
                )
    return found


def _is_side(heading: str, side: frozenset[str]) -> bool:
    plain = standard.without_unit(heading)
    return vocabulary.mentions(plain, side) and vocabulary.is_only(plain, side | _OF_A_MOMENT)


def _listing(grid: Grid) -> Listing | None:
    for at, row in enumerate(grid.head):
        if all(sum(_is_side(title, side) for title in row) == 1 for side in (_BEGINS, _ENDS)):
            return Listing(grid, at)
    return None


def periods(grid: Grid, document: Document, lines: LineList, clock: TimeReader) -> list[Period]:
    listing = _listing(grid)
    assert listing is not None
    roles = ColumnRoles(listing, document.options)
    if not len(listing.rows):
        return []
    begin, end = (
        next(c for c, title in enumerate(listing.headings) if _is_side(title, side))
        for side in (_BEGINS, _ENDS)
    )
    line = roles.only(roles.best(planning_words.line, standard.PERIOD_LINE), "the line")
    if line is None and len(lines.names) > 1:
        raise InputError(f"{roles.where} needs a column Line, with a line's name or * in each row.")
    for column in begin, end, *(() if line is None or len(lines.names) == 1 else (line,)):
        if "" in (texts := listing.texts(column)):
            raise InputError(
                f"{listing.place(texts.index(''), column)} is empty."
                + (" Write * for every line." if column == line else "")
            )
    begins = clock.moments(roles, [begin], "its beginning", is_end=False, is_literal=True).values
    ends = clock.moments(roles, [end], "its end", is_end=True, is_literal=True).values
    if begins.dtype.kind == ends.dtype.kind == "M":
        for at in np.flatnonzero(np.isnat(ends)).tolist():
            raise InputError(
                f"{listing.place(at, end)}: it must end some day. Give a date within the plan's reach."
            )
        # A program writes one whole day as its midnight, twice.
        ends = np.where(
            (begins == ends) & (begins == begins.astype("datetime64[D]")), ends + np.timedelta64(1, "D"), ends
        )
    reason = roles.headed(standard.REASON, "the reason")
    reasons = [""] * len(begins) if reason is None else listing.texts(reason)
    pairs = zip(
        *(list(side) if side.dtype.kind == "M" else side.tolist() for side in (begins, ends)), strict=True
    )
    found = [
        Period(number, first, last, reasons[at], listing.place(at, end))
        for at, (first, last) in enumerate(pairs)
        for number in _lines_in(listing, at, line, lines)
    ]
    roles.finish(f"{len(begins):,} period{'' if len(begins) == 1 else 's'}")
    document.notices += grid.notices
    return found


def _lines_in(listing: Listing, at: int, column: int | None, lines: LineList) -> list[int | None]:
    text = "" if column is None else listing.grid.cell(int(listing.rows[at]), column)
    if column is None or (lines.find(text) is None and text.lower() in ANY):
        return [None]
    return [lines.required(name, listing.place(at, column)) for name, _ in listed(text, lines.find)]
