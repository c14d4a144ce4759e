"""How an input was read, as lines of text."""

from collections.abc import Iterable

from patchtour.model.reading import ColumnReading, Reading, SheetReading, Use
from patchtour.report.text.terminal import table, wrapped
from patchtour.report.wording import plain, shortened

_HEADER = "Column", "Heading", "Read as", "Because of", "Values"
_MOST_COLUMNS = 60


def reading_lines(reading: Reading) -> list[str]:
    lines = []
    for sheet in reading.sheets:
        lines += [*wrapped(_title(sheet)), *(f"  {line}" for line in _columns(sheet))]
        lines += wrapped(f"Left out: {', '.join(sheet.dropped[:20])}.", "  ") if sheet.dropped else []
        lines += [f"  {name}: {value}" for name, value in reading.settings if sheet.role == "settings"]
        lines.append("")
    lines += [f"Shifts: {hours}." for hours in reading.hours]
    lines += [line for warning in reading.warnings for line in wrapped(f"Warning: {warning}")]
    if not reading.ignored:
        return [*lines, "Nothing that might bear on the plan is left out."]
    advice = (
        'To give one a role, use an option such as --read-as "Old heading=Due". '
        "If it does not matter, name it in --ignore."
    )
    return [*lines, *wrapped(f"Not taken into account: {'; '.join(reading.ignored)}."), *wrapped(advice)]


def further_notices(notices: Iterable[str]) -> list[str]:
    """Leave out those that say how a file was read, since the reading shows that already."""
    return [notice for notice in notices if ". Read " not in notice]


def _title(sheet: SheetReading) -> str:
    place = sheet.file if sheet.sheet is None else f'{sheet.file}, sheet "{sheet.sheet}"'
    if sheet.use is not Use.READ:
        return f"{place}: {sheet.use}"
    return f"{place}: the {sheet.role}" + (f", {sheet.summary}" if sheet.summary else "")


def _columns(sheet: SheetReading) -> list[str]:
    shown = [column for column in sheet.columns if column.use is Use.READ or column.values]
    if not shown:
        return []
    lines = table([_HEADER, *map(_row, shown[:_MOST_COLUMNS])], [False] * len(_HEADER))
    return lines + (
        [f"... {len(shown) - _MOST_COLUMNS:,} more columns ..."] if len(shown) > _MOST_COLUMNS else []
    )


def _row(column: ColumnReading) -> tuple[str, ...]:
    role = f"{column.role} ({column.unit})" if column.unit else column.role or str(column.use)
    values = "; ".join(shortened(plain(value), 22) for value in column.values[:3])
    return column.column, shortened(plain(column.heading), 30), role, str(column.evidence or ""), values
