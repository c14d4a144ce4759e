"""Changeover tables in JSON: as routing services return them, and as programs save a mapping or records."""

import json
import math
import re
from collections.abc import Iterator
from itertools import repeat
from typing import Any

import numpy as np

from patchtour.io.layout import labels, vocabulary
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.messages import Unrecognised, quoted, some
from patchtour.io.options import Options
from patchtour.io.sources.sheet import Sheet
from patchtour.model import InputError

_START = re.compile(r'\s*(?:\{\s*"|\[\s*\{\s*"|\[\s*\[\s*[{"])')
_MEASURES = {
    "duration": frozenset(["duration", "durations", "time", "times"]),
    "distance": frozenset(["distance", "distances", "length"]),
}
_NAME_LISTS = (
    ("origin_addresses", "destination_addresses"),
    ("sources", "destinations"),
    ("sources", "targets"),
)
_NAME_KEYS = "names", "labels", "jobs", "products", "locations", "nodes", "cities"
_INDICES = ("originIndex", "destinationIndex"), ("from_index", "to_index")
_DEEPEST = 4

_Rows = list[list[Any]]


def recognises(text: str) -> bool:
    return bool(_START.match(text))


def parsed(text: str, where: str) -> Any:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            twice = labels.repeated([key for key, _ in pairs]) or (0, 0)
            raise InputError(f"{where} gives {quoted(pairs[twice[0]][0])} twice in one object.")
        return found

    try:
        return json.loads(text, object_pairs_hook=once_each)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{where}, line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError(f"{where} is not JSON that can be read: {error}.") from None


def as_sheet(data: Any, where: str) -> Sheet | None:
    """The cells of a list of rows, a list of records or a mapping of mappings, to be read like any others."""
    if (
        isinstance(data, dict)
        and data
        and all(isinstance(row, dict) and _is_flat(row.values()) for row in data.values())
    ):
        titles = list({title: None for row in [data, *data.values()] for title in row})
        refuse_too_many(len(titles), where, matrix=True)
        targets = list({title: None for row in data.values() for title in row})
        if data.keys().isdisjoint(targets):
            # The keys of the two levels are spelt differently. They are matched as a table's labels are.
            cells = ([name, *(row.get(title) for title in targets)] for name, row in data.items())
            return Sheet.of_values(
                [["", *targets], *(["X" if each is None else each for each in row] for row in cells)], where
            )
        barred = {
            name: dict.fromkeys(titles, "X") | {k: v for k, v in data.get(name, {}).items() if v is not None}
            for name in titles
        }
        return Sheet.of_values(
            [["", *titles], *([name, *row.values()] for name, row in barred.items())], where
        )
    if not isinstance(data, list) or not data:
        return None
    if all(isinstance(row, dict) and _is_flat(row.values()) for row in data) and _index_keys(data[0]) is None:
        titles = list({title: None for row in data for title in row})
        rows = [titles, *([row.get(title) for title in titles] for row in data)]
    elif all(isinstance(row, list) and len(row) == len(data[0]) and _is_flat(row) for row in data):
        rows = data
    else:
        return None
    return Sheet.of_values([["" if cell is None else cell for cell in row] for row in rows], where)


def table(data: Any, where: str, options: Options) -> LocatedTable:
    """The matrix in a routing service's answer, or in any object that holds one."""
    found = dict(_tables(data, "", 0))
    kinds = {path: _measure(path) for path in found}
    wanted = [
        path for path, kind in kinds.items() if kind == options.measure or (options.measure is None and kind)
    ]
    wanted = wanted or ([] if options.measure else list(found))
    if not wanted:
        raise Unrecognised(
            f"{where} is JSON, but holds no table of {options.measure or 'cost'}s that is known here. "
            "Save each of its lists as a CSV file, or use the layout of `patchtour template week.json`."
        )
    if len(wanted) > 1:
        both = len({kinds[path] for path in wanted}) > 1
        cure = (
            "Give --measure duration or --measure distance." if both else "Save the one to solve by itself."
        )
        raise InputError(f"{where} holds several tables: {some(list(map(quoted, wanted)))}. {cure}")
    rows, notices = found[wanted[0]], list[str]()
    refuse_too_many(len(rows), where, matrix=True)
    if any(len(row) != len(rows) for row in rows):
        raise InputError(
            f"{where}: {quoted(wanted[0])} is not square. Ask for the same places as origins and as "
            "destinations."
        )
    names, order = _names(data, len(rows), where)
    values = np.array(
        [[_cost(row[k], where, i, k) for k in order] for i, row in enumerate(rows)], dtype=object
    )
    if (values == math.inf).any():
        notices.append(f"{where}: pairs that have no {kinds[wanted[0]] or 'cost'} are forbidden.")
    # Routing services count in seconds. Another program's file may be in any unit.
    from_service = isinstance(data, list) or bool(
        data.keys() & {"code", "rows", "sources", "sources_to_targets"}
    )
    unit = "s" if from_service and kinds[wanted[0]] == "duration" else None
    return LocatedTable("changeovers", where, values, names, notices, {"unit": unit})


def _is_flat(cells: Any) -> bool:
    return not any(isinstance(cell, list | dict) for cell in cells)


def _measure(path: str) -> str | None:
    words = vocabulary.words(path.rpartition(".")[2])
    return next((kind for kind, known in _MEASURES.items() if known.intersection(words)), None)


def _index_keys(record: Any) -> tuple[str, str] | None:
    return next((keys for keys in _INDICES if isinstance(record, dict) and record.keys() & set(keys)), None)


def _tables(node: Any, path: str, depth: int) -> Iterator[tuple[str, _Rows]]:
    """Every table within a part of the file, by its path."""
    if isinstance(node, dict) and depth < _DEEPEST:
        count, errors = node.get("numOrigins"), node.get("errorCodes")
        for key, child in node.items():
            if (
                isinstance(count, int) and count > 0 and isinstance(child, list) and _measure(key)
            ):  # One flat list.
                flat = [
                    None if failed else cell for cell, failed in zip(child, errors or repeat(0), strict=False)
                ]
                yield (
                    key,
                    [
                        flat[row * len(flat) // count : (row + 1) * len(flat) // count]
                        for row in range(min(count, len(flat)))
                    ],
                )
            elif key not in _NAME_KEYS and key not in ("sources", "destinations", "targets", "metadata"):
                yield from _tables(child, f"{path}.{key}".lstrip("."), depth + 1)
    elif isinstance(node, list) and node:
        rows: list[Any] = _by_index(node) or [
            row.get("elements") if isinstance(row, dict) else row for row in node
        ]
        if all(isinstance(row, list) and row for row in rows):
            if not any(isinstance(cell, dict) for row in rows for cell in row):
                yield path, rows
                return
            elements = [[_figures(cell) for cell in row] for row in rows]
            for key in {key: None for row in elements for element in row for key in element}:
                yield key, [[element.get(key) for element in row] for row in elements]


def _by_index(records: list[Any]) -> _Rows:
    """The rows of a list of elements that each say which pair they are for. An index of 0 may be left out."""
    keys = next(filter(None, map(_index_keys, records)), None)
    if keys is None or not all(isinstance(record, dict) for record in records):
        return []
    places = [(record.get(keys[0], 0), record.get(keys[1], 0)) for record in records]
    if not all(isinstance(index, int) and 0 <= index < len(records) for place in places for index in place):
        return []
    elements, (height, width) = dict(zip(places, records, strict=True)), np.max(places, axis=0) + 1
    refuse_too_many(int(max(height, width)), "The list of routes", matrix=True)
    return [[elements.get((row, column), {}) for column in range(width)] for row in range(height)]


def _figures(element: Any) -> dict[str, Any]:
    """The duration and the distance of one route; nothing where the service found none."""
    if not isinstance(element, dict) or element.get("condition") == "ROUTE_NOT_FOUND":
        return {}
    if isinstance(status := element.get("status"), str) and status != "OK":
        return {}
    summary = element.get("routeSummary")
    known = "duration", "distance", "time", "distanceMeters", "travelTimeInSeconds", "lengthInMeters"
    own = summary if isinstance(summary, dict) else element
    figures = {
        key: own[key].get("value") if isinstance(own[key], dict) else own[key] for key in known if key in own
    }
    return {"distanceMeters": 0} | figures if figures.get("duration") == "0s" else figures


def _cost(cell: Any, where: str, row: int, column: int) -> float:
    if cell is None:
        return math.inf
    if isinstance(cell, str) and re.fullmatch(r"\d{1,12}(\.\d+)?s", cell):
        return float(cell[:-1])
    if isinstance(cell, bool) or not isinstance(cell, int | float) or (cell != cell and row != column):
        raise InputError(
            f"{where}, row {row + 1}, column {column + 1}: {json.dumps(cell)[:40]} is not a number."
        )
    return cell


def _names(data: Any, count: int, where: str) -> tuple[list[str] | None, list[int]]:
    """The jobs' names, if the file gives each its own, and the column of each job."""
    lists = {
        key: value
        for key, value in (data.items() if isinstance(data, dict) else ())
        if isinstance(value, list)
    }
    order, places = list(range(count)), next((lists[key] for key in _NAME_KEYS if key in lists), None)
    for origins, destinations in _NAME_LISTS:
        places = lists.get(origins, places)
        if origins in lists and destinations in lists:
            down, across = ([_identity(place) for place in lists[key]] for key in (origins, destinations))
            if sorted(down) != sorted(across) or len(down) != count:
                raise InputError(f"{where}: its {origins} and its {destinations} are not the same places.")
            order = order if down == across else list(map(across.index, down))
    names = [place.get("name") if isinstance(place, dict) else place for place in places or ()]
    texts = [str(name) for name in names if isinstance(name, str | int) and name != ""]
    return texts if len(texts) == len(names) == count and not labels.repeated(texts) else None, order


def _identity(place: Any) -> str:
    """What tells a place from others. A service may describe it a little differently as a destination."""
    if isinstance(place, dict):
        place = [place.get(key) for key in ("name", "location", "lat", "lon")]
    return json.dumps(place, sort_keys=True)
