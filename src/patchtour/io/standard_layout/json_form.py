"""The standard layout as JSON. Each of its lists is one sheet of the workbook, and is read as that."""

from collections.abc import Mapping
from typing import Any

from patchtour.io.documents import Document
from patchtour.io.layout import standard_headings as standard
from patchtour.io.layout.standard_headings import Heading
from patchtour.io.messages import quoted
from patchtour.io.option_values import with_commas
from patchtour.io.options import DECLARED
from patchtour.io.sources.frames import MemoryBook
from patchtour.io.standard import json_tables
from patchtour.model import InputError
from patchtour.model.errors import suggestion

Rows = list[list[Any]]
OWN = "columns"
"""The key under which an order has the user's own columns."""
TABLES = {"changeovers": standard.CHANGEOVERS, "changeover_costs": standard.COSTS}
LISTS = {sheet.lower(): sheet for sheet in standard.COLUMNS}


def adopt(document: Document) -> None:
    """Have a JSON file be read as its sheets, if it is in the standard layout."""
    data = json_tables.parsed(document.text, document.where)
    if isinstance(data, dict) and data.get("layout") == "standard":
        document.stand_for(MemoryBook(sheets_of(data, document.where), document.where))


def sheets_of(data: Mapping[str, Any], where: str) -> dict[str, Rows]:
    """The rows of each sheet, with its header."""
    known = "layout", "$schema", "settings", *LISTS, *TABLES
    for key in data.keys() - known:
        raise InputError(f"{where}: the standard layout has no {quoted(key)}.{suggestion(key, known)}")
    settings = _object(data.get("settings", {}), f'{where}, "settings"')
    unit = settings.get("unit") or "min"
    sheets = {standard.SETTINGS: _settings(settings, where)}
    for key in standard.ORDERS.lower(), standard.LINES.lower(), *TABLES, *list(LISTS)[2:]:
        place = f"{where}, {quoted(key)}"
        if key in TABLES and key in data:
            sheets[TABLES[key]] = _table(
                _object(data[key], place), place, unit if key == "changeovers" else None
            )
        elif data.get(key):
            sheets[LISTS[key]] = _list(_objects(data[key], place), standard.COLUMNS[LISTS[key]], unit, place)
    return sheets


def _object(value: Any, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{place} must be an object.")
    return value


def _objects(value: Any, place: str) -> list[dict[str, Any]]:
    if not isinstance(value, list):
        raise InputError(f"{place} must be a list.")
    return [_object(entry, f"{place}, row {number}") for number, entry in enumerate(value, 1)]


def _cell(value: Any, place: str) -> Any:
    if isinstance(value, list | dict):
        raise InputError(f"{place} must be a number or a text.")
    return ("Yes" if value else "No") if isinstance(value, bool) else value


def _settings(settings: dict[str, Any], where: str) -> Rows:
    rows: Rows = [["Setting", "Value"], ["Layout", "standard"]]
    for name, value in settings.items():
        if name not in DECLARED:
            raise InputError(
                f'{where}, "settings": there is no setting {quoted(name)}.{suggestion(name, list(DECLARED))}'
            )
        values = value if isinstance(value, list) else [value]
        if isinstance(value, list) and not DECLARED[name].values.is_repeatable:
            values = [with_commas(value)]
        rows += [
            [name.replace("_", " ").capitalize(), _cell(each, f"{where}, {quoted(name)}")] for each in values
        ]
    return rows


def title(heading: Heading, unit: str, line: str | None = None, *, is_numeric: bool = False) -> str:
    """A column's heading, with the unit of its times."""
    named = heading.title if line is None else f"{heading.title} on {line}"
    has_unit = heading.holds == "time" or (heading.holds == "moment" and is_numeric)
    return f"{named} ({unit})" if has_unit else f"{named} (per h)" if heading is standard.SPEED else named


def _list(entries: list[dict[str, Any]], headings: tuple[Heading, ...], unit: str, place: str) -> Rows:
    keys = [heading.key for heading in headings]
    for key in {key: None for entry in entries for key in entry}.keys() - {*keys, OWN}:
        raise InputError(
            f"{place}: there is no field "
            f"{quoted(key)}.{suggestion(key, keys) or f' Put your own under {quoted(OWN)}.'}"
        )
    columns: dict[str, list[Any]] = {}
    for heading in headings:
        values = [entry.get(heading.key) for entry in entries]
        lines = (
            {line: None for value in values if isinstance(value, dict) for line in value}
            if heading.is_by_line
            else {}
        )
        for line in lines:
            columns[title(heading, unit, line)] = [
                each.get(line) if isinstance(each, dict) else each for each in values
            ]
        if not lines and any(heading.key in entry for entry in entries):
            is_numeric = any(type(value) in (int, float) for value in values)
            columns[title(heading, unit, is_numeric=is_numeric)] = values
    own = [_object(entry.get(OWN) or {}, f"{place}, {quoted(OWN)}") for entry in entries]
    for name in {name: None for each in own for name in each}:
        columns[own_title(name)] = [each.get(name) for each in own]
    if not columns:
        raise InputError(f"{place} has no fields.")
    rows = enumerate(zip(*columns.values(), strict=True), 1)
    return [
        list(columns),
        *([_cell(value, f"{place}, row {number}") for value in row] for number, row in rows),
    ]


def own_title(heading: str) -> str:
    """A heading of the user's own, changed if it would be taken for a standard one."""
    return f"Own {heading}" if standard.is_standard(heading) else heading


def _table(table: dict[str, Any], place: str, unit: str | None) -> Rows:
    products, rows = table.get("to"), _objects(table.get("rows"), f'{place}, "rows"')
    if table.keys() - {"to", "rows", "unit"} or not isinstance(products, list):
        raise InputError(f'{place} must have a list of products "to", its "rows", and perhaps a "unit".')
    unit = table.get("unit", unit)
    has_lines = any(row.get("line") is not None for row in rows)
    found = [[standard.LINE.title, f"{standard.CORNER} ({unit})" if unit else standard.CORNER, *products]]
    for number, row in enumerate(rows, 1):
        if (
            row.keys() - {"line", "from", "values"}
            or not isinstance(row.get("values"), list)
            or len(row["values"]) != len(products)
        ):
            raise InputError(
                f'{place}, row {number} must have a product "from", and "values" with one for each of "to".'
            )
        found.append([row.get("line"), row.get("from"), *row["values"]])
    for number, cells in enumerate(found):
        if not set(map(type, cells)) <= {int, float, str, type(None)}:
            raise InputError(f"{place}, row {number} must hold numbers and texts.")
    return found if has_lines else [row[1:] for row in found]


def schema() -> dict[str, Any]:
    """The JSON Schema of the standard layout."""
    name, number = {"type": ["string", "integer"]}, {"type": "number"}
    kinds: dict[str, list[str]] = {
        "text": ["string", "integer", "null"],
        "number": ["number", "null"],
        "time": ["number", "null"],
        "flag": ["boolean", "null"],
        "moment": ["string", "number", "null"],
    }

    def field(heading: Heading) -> dict[str, Any]:
        plain: dict[str, Any] = {"type": kinds[heading.holds]}
        by_line = {"type": "object", "additionalProperties": plain}
        return ({"anyOf": [plain, by_line]} if heading.is_by_line else plain) | {"description": heading.help}

    def closed(properties: dict[str, Any], *required: str) -> dict[str, Any]:
        return {
            "type": "object",
            "properties": properties,
            "required": list(required),
            "additionalProperties": False,
        }

    cell = {"anyOf": [number, {"enum": ["X", None]}], "description": "X forbids the changeover."}
    row = closed(
        {"line": {"type": kinds["text"]}, "from": name, "values": {"type": "array", "items": cell}},
        "from",
        "values",
    )
    table = closed(
        {
            "unit": {"type": ["string", "null"]},
            "to": {"type": "array", "items": name},
            "rows": {"type": "array", "items": row},
        },
        "to",
        "rows",
    )
    settings = {
        option: {"description": declared.help}
        for option, declared in DECLARED.items()
        if not declared.values.is_file or option == "lines"
    }
    lists = {
        key: {
            "type": "array",
            "items": closed(
                {each.key: field(each) for each in standard.COLUMNS[sheet]} | {OWN: {"type": "object"}}
            ),
        }
        for key, sheet in LISTS.items()
    }
    properties = {
        "$schema": {"type": "string"},
        "layout": {"const": "standard"},
        "settings": closed(settings),
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "patchtour's standard layout",
        "description": (
            'Times are in the unit of the setting "unit", which is "min" by default. '
            'Dates are as in "2027-01-04 06:00".'
        ),
    } | closed(properties | lists | dict.fromkeys(TABLES, table), "layout")
