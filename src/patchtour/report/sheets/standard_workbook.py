"""The standard layout as a workbook, with help in the notes of its headings."""

import contextlib
import datetime
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

from patchtour.io.layout import standard_headings as standard
from patchtour.io.options import DECLARED
from patchtour.io.standard_layout import json_form
from patchtour.model import InputError
from patchtour.report.files import whole_file
from patchtour.report.sheets.workbook import OutputBook, new_workbook

SUFFIXES = ".xlsx", ".json"
_MOST_ROWS = 1_048_576
_TO_FILL_IN = {
    "orders": (
        standard.DUE,
        standard.RELEASE,
        standard.KEPT_TO,
        standard.STATUS,
        standard.REMAINING,
        standard.CAN_PAUSE,
    ),
    "lines": (
        standard.NOW_RUNNING,
        standard.SHIFTS,
        standard.AVAILABLE,
        standard.CLEAN_EVERY,
        standard.CLEAN_TIME,
        standard.SINCE_CLEAN,
    ),
}
"""A week gets these columns even where they are empty."""
_CHOICES = {standard.STATUS: ["Open", "Frozen", "Running", "Done"], standard.CAN_PAUSE: ["Yes", "No"]}
_TABLE_HELP = (
    "Each row is the product that a line changes from, and each column the one that it changes to. "
    "X forbids a changeover. "
    "For a line with times of its own, put a column Line before this one, and add rows for that line."
)


def write_standard(path: Path, data: Mapping[str, Any]) -> None:
    with whole_file(path) as file:
        if path.suffix.lower() == ".json":
            file.write(json_text(data).encode())
        else:
            write_workbook(file, data, path.parent)


def json_text(data: Mapping[str, Any]) -> str:
    """With a record or a row of a table on each line."""

    def spread(value: Any, indent: str) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"{indent} {json.dumps(each)}" for each in value) + f"\n{indent}]"
        if isinstance(value, Mapping) and value:
            fields = (
                f"{indent} {json.dumps(key)}: {spread(each, indent + ' ')}" for key, each in value.items()
            )
            return "{\n" + ",\n".join(fields) + f"\n{indent}}}"
        return json.dumps(value)

    return spread(data, "") + "\n"


def write_workbook(file: BinaryIO, data: Mapping[str, Any], folder: Path) -> None:
    data = dict(data)
    is_week = "lines" in data
    for key, headings in _TO_FILL_IN.items() if is_week else ():
        data[key] = [dict.fromkeys(each.key for each in headings) | data[key][0], *data[key][1:]]
    sheets = json_form.sheets_of(data, "The problem")
    for title in (standard.DOWNTIME, standard.OVERTIME) if is_week else ():
        sheets.setdefault(title, [[each.title for each in standard.COLUMNS[title]]])
    with new_workbook(file, folder) as book:
        for title, rows in sheets.items():
            if len(rows) > _MOST_ROWS:
                raise InputError(
                    f"A sheet holds {_MOST_ROWS - 1:,} rows, and {title} has {len(rows) - 1:,}. Use .json."
                )
            _add_sheet(book, title, rows)


def _add_sheet(book: OutputBook, title: str, rows: json_form.Rows) -> None:
    page, header = book.add_worksheet(title), rows[0]
    known = standard.COLUMNS.get(title, ())
    headings = [
        next((each for each in known if each.matches(name) or each.line_in(name)), None)
        for name in map(str, header)
    ]
    is_table = title in json_form.TABLES.values()
    for column, (name, heading) in enumerate(zip(header, headings, strict=True)):
        book.put(page, 0, column, name, book.heading_style)
        longest = max(len(str(row[column] or "")) for row in rows[:200])
        page.set_column(
            column, column, min(max(longest, 17 if heading and heading.holds == "moment" else 8) + 3, 50)
        )
        note = (
            heading.help
            if heading
            else _TABLE_HELP
            if is_table and str(name).startswith(standard.CORNER)
            else None
        )
        if note:
            page.write_comment(0, column, note, {"x_scale": 2.2, "y_scale": 1 + len(note) / 200})
        if heading in _CHOICES:
            page.data_validation(
                1, column, _MOST_ROWS - 1, column, {"validate": "list", "source": _CHOICES[heading]}
            )
    for number, row in enumerate(rows[1:], 1):
        if title == standard.SETTINGS:
            page.write_comment(number, 0, DECLARED[row[0].lower().replace(" ", "_")].help, {"x_scale": 2.2})
        for column, (value, heading) in enumerate(zip(row, headings, strict=True)):
            is_moment = (heading and heading.holds == "moment") or (
                title == standard.SETTINGS and row[0] == "Start"
            )
            value = _as_date(value) if is_moment else _exactly(value)
            book.put(page, number, column, value, book.style(value))
    page.freeze_panes(1, 1 + (is_table and header[0] == standard.LINE.title))


def _as_date(value: Any) -> Any:
    """A text such as "2027-01-04 24:00" stays one, since a spreadsheet has no such moment."""
    with contextlib.suppress(ValueError):
        if isinstance(value, str) and "24:00" not in value:
            return (
                datetime.datetime.fromisoformat(value) if ":" in value else datetime.date.fromisoformat(value)
            )
    return _exactly(value)


def _exactly(value: Any) -> Any:
    """A cell's number is written with 16 digits. One that needs 17 is written as text."""
    return repr(value) if isinstance(value, float) and float(f"{value:.16g}") != value else value
