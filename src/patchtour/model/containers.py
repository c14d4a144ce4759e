"""Tables of costs in other libraries' containers, as plain arrays. None of those libraries is imported."""

import datetime
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from patchtour.model import labels
from patchtour.model.errors import InputError
from patchtour.model.numbers import MAX_MATRIX_JOBS, Array, Ints

WILDCARD = "*"

_FROM = frozenset(
    ["from", "source", "origin", "src", "previous", "prev", "before", "predecessor", "tail", "von", "i"]
)
_TO = frozenset(
    ["to", "target", "destination", "dest", "dst", "next", "after", "successor", "head", "nach", "j"]
)

Labelled = tuple[Any, list[str] | None]
"""A square table, and the labels of its rows if it has any."""


def square(costs: Any, wanted: Iterable[Any] = ()) -> Labelled:
    """Any container as a table whose columns are in the order of its rows. A pair not given costs `inf`.

    `wanted` are further labels that a list's wildcards should cover.
    """
    if hasattr(costs, "dims") and hasattr(costs, "to_pandas") and len(costs.dims) == 2:
        costs = costs.to_pandas()
        costs = costs.T if [_side(costs.index.name), _side(costs.columns.name)] == ["to", "from"] else costs
    if hasattr(costs, "iloc") and hasattr(costs, "columns"):
        if (columns := _long_columns(costs)) is not None:
            origins, targets, values = (costs.iloc[:, at].tolist() for at in columns)
            return _from_pairs(origins, targets, values, wanted)
        table, names = labels.matched_table(costs)
        return in_seconds(table, "costs"), names
    if hasattr(costs, "is_directed") and hasattr(costs, "edges"):
        return _from_graph(costs)
    if hasattr(costs, "tocoo"):
        return _from_sparse(costs), None
    if isinstance(costs, Mapping) or getattr(getattr(costs, "index", None), "nlevels", 1) == 2:
        return _from_mapping(costs, wanted)
    if isinstance(costs, list | tuple) and costs and all(hasattr(row, "iloc") for row in costs):
        return _from_series(costs)
    return in_seconds(costs, "costs"), None


def in_seconds(values: Any, what: str) -> Any:
    """Timedeltas as seconds. Anything else passes unchanged."""
    if isinstance(values, datetime.timedelta | np.timedelta64):
        return _seconds(values, what)
    kinds = {
        getattr(dtype, "kind", "O")
        for dtype in np.ravel(getattr(values, "dtypes", [getattr(values, "dtype", None)]))
    }
    if kinds.isdisjoint("mO") or not holds_timedelta(values):
        return values
    cells = np.asarray(values)
    if cells.dtype.kind == "m" and hasattr(values, "dtype" if isinstance(values, np.ndarray) else "dtypes"):
        if np.datetime_data(cells.dtype)[0] in ("Y", "M", "generic"):
            raise InputError(f"{what} is in months, years or no unit, which have no fixed length.")
        return cells / np.timedelta64(1, "s")
    cells = np.array(values, dtype=object)
    return np.array([_seconds(cell, what) for cell in cells.flat], dtype=object).reshape(cells.shape)


def holds_timedelta(values: Any) -> bool:
    if isinstance(values, datetime.timedelta | np.timedelta64):
        return True
    if isinstance(values, Mapping):
        values = list(values.values())
    if hasattr(values, "dtypes") and hasattr(values, "iloc") and hasattr(values, "columns"):
        return any(holds_timedelta(column) for _, column in values.items() if column.dtype.kind in "mO")
    if isinstance(values, list | tuple):
        types = set(map(type, values))
        return not types <= {int, float, str} and any(map(holds_timedelta, values))
    is_numeric = getattr(getattr(values, "dtype", None), "kind", "O") not in "mO"
    array = np.asarray(values) if hasattr(values, "shape") and not is_numeric else np.empty(0)
    return array.dtype.kind == "m" or (array.dtype.kind == "O" and holds_timedelta(array.ravel().tolist()))


def _seconds(cell: Any, what: str) -> Any:
    if isinstance(cell, np.timedelta64):
        return in_seconds(np.array([cell]), what)[0]
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if isinstance(cell, Real) and cell != 0 and math.isfinite(cell):
        raise InputError(f"{what} has the number {cell} among timedeltas. Give them all alike.")
    return cell


def from_list(count: int, before: Ints, after: Ints, values: Array, missing: float) -> Array:
    """The table of a list of pairs, in which -1 stands for a wildcard.

    The most specific row wins, and of two that each name one side, the first. No wildcard reaches the
    diagonal.
    """
    costs = np.full((count, count), missing, dtype=values.dtype if values.dtype.kind == "O" else np.float64)
    wild = np.flatnonzero((before < 0) | (after < 0))
    for at in sorted(wild[::-1].tolist(), key=lambda at: bool(max(before[at], after[at]) >= 0)):
        costs[tuple(slice(None) if end < 0 else end for end in (before[at], after[at]))] = values[at]
    np.fill_diagonal(costs, missing)
    named = (before >= 0) & (after >= 0)
    costs[before[named], after[named]] = values[named]
    return costs


def _side(name: Any) -> str | None:
    words = re.findall("[a-z]+", str(name).lower())[:1]
    return "from" if _FROM.intersection(words) else "to" if _TO.intersection(words) else None


def _long_columns(frame: Any) -> list[int] | None:
    """The positions of from, to and cost, if the frame is a list of pairs and not a square table."""
    if frame.shape[0] == frame.shape[1] and set(map(str, frame.index)) == set(map(str, frame.columns)):
        return None
    sides = list(map(_side, frame.columns))
    if sides.count("from") == sides.count("to") == 1:
        others = [at for at, side in enumerate(sides) if side is None]
        others = [at for at in others if frame.dtypes.iloc[at].kind in "biufm"] or others
        if len(others) != 1:
            raise InputError(
                "costs is a list of pairs, so it needs exactly one column of costs beside from and to."
            )
        return [sides.index("from"), sides.index("to"), *others]
    named = (
        frame.shape[1] == 3
        and len(frame)
        and all(isinstance(cell, str) for cell in frame.iloc[:, :2].to_numpy().flat)
    )
    return [0, 1, 2] if named else None


def _from_pairs(
    origins: Sequence[Any],
    targets: Sequence[Any],
    values: Sequence[Any],
    wanted: Iterable[Any] = (),
    nodes: Iterable[Any] = (),
) -> Labelled:
    known = dict.fromkeys([*nodes, *origins, *targets])
    if WILDCARD in known:
        known |= dict.fromkeys(wanted.tolist() if isinstance(wanted, np.ndarray) else wanted)
        del known[WILDCARD]
    if any(label is None or label != label for label in known):
        raise InputError("costs has a pair in which a job is missing.")
    if len(known) > MAX_MATRIX_JOBS:
        raise InputError(f"costs has {len(known):,} jobs; the limit for a table is {MAX_MATRIX_JOBS:,}.")
    jobs = sorted(known) if all(isinstance(label, Integral) for label in known) else list(known)
    index = {WILDCARD: -1} | {label: at for at, label in enumerate(jobs)}
    seen: dict[tuple[Any, Any], Any] = {}
    for pair, value in zip(zip(origins, targets, strict=True), values, strict=True):
        if seen.setdefault(pair, value) is not value and seen[pair] != value:
            raise InputError(f'costs gives "{pair[0]}" to "{pair[1]}" twice: as {seen[pair]} and as {value}.')
    before, after = (
        np.array([index[label] for label in side], dtype=np.int64) for side in (origins, targets)
    )
    cells = np.fromiter(in_seconds(list(values), "costs"), object, len(values))
    table = from_list(len(jobs), before, after, cells, math.inf)
    for job in np.setdiff1d(np.arange(len(jobs)), before[before == after]).tolist():
        table[job, job] = 0
    return table, None if jobs == list(range(len(jobs))) else list(map(str, jobs))


def _from_mapping(costs: Any, wanted: Iterable[Any]) -> Labelled:
    items = list(costs.items())
    if all(isinstance(row, Mapping) for _, row in items):
        nodes, pairs = list(costs), [(a, b, cost) for a, row in items for b, cost in row.items()]
    elif all(isinstance(pair, tuple) and len(pair) == 2 for pair, _ in items):
        nodes, pairs = [], [(*pair, cost) for pair, cost in items]
    else:
        raise InputError("costs as a mapping must be {(a, b): cost} or {a: {b: cost}}.")
    origins, targets, values = ([pair[part] for pair in pairs] for part in range(3))
    return _from_pairs(origins, targets, values, wanted, nodes)


def _from_graph(graph: Any) -> Labelled:
    """Of parallel edges the cheapest counts."""
    edges = list(graph.edges(data=True))
    keys = {
        key
        for *_, data in edges
        for key, value in data.items()
        if isinstance(value, Real | datetime.timedelta)
    }
    keys = {"weight"} & keys or {"cost"} & keys or keys
    if len(keys) > 1:
        raise InputError(
            f'The graph\'s edges have {", ".join(sorted(map(repr, keys)))}. Call the one to use "weight".'
        )
    key, least = next(iter(keys), None), dict[tuple[Any, Any], Any]()
    for a, b, data in edges:
        if key not in data and (key is not None or "weight" in data):
            raise InputError(f'The graph\'s edge from "{a}" to "{b}" has no number as its {key or "weight"}.')
        for pair in [(a, b)] if graph.is_directed() else [(a, b), (b, a)]:
            least[pair] = min(least[pair], data.get(key, 1)) if pair in least else data.get(key, 1)
    return _from_pairs([a for a, _ in least], [b for _, b in least], list(least.values()), nodes=graph.nodes)


def _from_sparse(matrix: Any) -> Array:
    """An entry that is stored is a cost, even if it is zero."""
    if len(matrix.shape) != 2 or max(matrix.shape) > MAX_MATRIX_JOBS:
        raise InputError(
            f"costs must be a table of up to {MAX_MATRIX_JOBS:,} jobs; found shape {matrix.shape}."
        )
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if entries.dtype.kind not in "biuf":
        raise InputError(f"costs must hold real numbers; found {entries.dtype}.")
    too_long = (
        entries.dtype.kind in "iu"
        and entries.nnz
        and max(int(entries.data.max()), -int(entries.data.min())) > 2**53
    )
    table = np.full(matrix.shape, math.inf, dtype=object if too_long else np.float64)
    np.fill_diagonal(table, 0)
    table[entries.row, entries.col] = entries.data.tolist() if too_long else entries.data
    return table


def _from_series(rows: Sequence[Any]) -> Labelled:
    """Rows that are each a pandas Series, whose entries go by label."""
    own, across = [str(row.name) for row in rows], list(map(str, rows[0].index))
    order = own if set(own) == set(across) else across
    named = order != list(map(str, range(len(order))))
    return in_seconds(
        [np.asarray(labels.matched_list(row, order, "costs")) for row in rows], "costs"
    ), order if named else None
