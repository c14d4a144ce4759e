"""pandas objects, whose entries go by label and not by position. pandas itself is never imported."""

import inspect
import warnings
from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Integral
from typing import Any

import numpy as np

from patchtour.model.errors import InputError, suggestion
from patchtour.model.numbers import MAX_ORDERS, Ints


def matched_table(table: Any) -> tuple[Any, list[str] | None]:
    """A DataFrame with its columns in the order of its rows, and the jobs' names. Others pass unchanged."""
    if not (hasattr(table, "iloc") and hasattr(table, "columns")):
        return table, None
    rows, columns = list(map(str, table.index)), list(map(str, table.columns))
    if len(rows) != len(columns):
        return table, None
    if rows == columns:
        return table, None if _unlabelled(rows) else rows
    if set(rows) != set(columns) and (_unlabelled(rows) or _unlabelled(columns)):
        return table, columns if _unlabelled(rows) else rows
    return table.iloc[:, _positions(rows, columns, "costs", "row", "column")], rows


def matched_list(values: Any, names: Sequence[str] | None, what: str) -> Any:
    """A labelled Series, xarray or mapping in the order of the jobs' names. Others pass unchanged."""
    if hasattr(values, "dims") and hasattr(values, "to_pandas"):
        values = values.to_pandas()
    if isinstance(values, Mapping):
        keys, entries = list(map(str, values)), list(values.values())
        wanted = list(map(str, range(len(keys)))) if names is None else names
        if unknown := set(keys).difference(wanted):
            raise InputError(f'{what}: there is no job "{min(unknown)}".{suggestion(min(unknown), wanted)}')
        return [entries[at] for at in _positions(wanted, keys, what, "job", "entry")]
    if not hasattr(values, "iloc"):
        return values
    own = list(map(str, values.index))
    if names is None:
        if not _unlabelled(own) and set(own) == set(map(str, range(len(own)))):
            warn(
                f"{what} was taken by position, since the jobs have no labels to match its own to. To go by "
                f"its labels, give {what}.sort_index()."
            )
        return values
    if len(own) != len(names) or (_unlabelled(own) and set(own) != set(names)):
        return values
    return values.iloc[_positions(names, own, what, "job", "entry")]


def warn(message: str) -> None:
    """Warn of a reading that released programs rely on, at the line of the caller's own code."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("patchtour."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)


def _unlabelled(labels: list[str]) -> bool:
    return all(label == str(index) for index, label in enumerate(labels))


def _positions(wanted: Sequence[str], labels: list[str], what: str, side: str, other: str) -> list[int]:
    position = {label: index for index, label in enumerate(labels)}
    for index, label in enumerate(labels):
        if position[label] != index:
            raise InputError(f'{what}: more than one {other} is labelled "{label}".')
    for label in wanted:
        if label not in position:
            spare = sorted(set(labels) - set(wanted))
            raise InputError(f'{what}: {side} "{label}" has no {other}.{suggestion(label, spare)}')
    return [position[label] for label in wanted]


def row_names(values: Any) -> Any:
    """The labels of a pandas Series or DataFrame, if they name its rows and do not merely number them."""
    named = hasattr(values, "iloc") and values.index.dtype.kind not in "iu" and values.index.is_unique
    return values.index if named else None


def listed(values: Any, what: str) -> Any:
    """A list of labels or indices, as a list or as an array of integers."""
    if isinstance(values, str | bytes | Set | Mapping) or not isinstance(values, Iterable):
        raise InputError(
            f"{what} must be a list with an entry for each job; found a {type(values).__name__}."
        )
    if not hasattr(values, "shape"):
        return list(values)
    array = np.asarray(values)
    return array if array.dtype.kind in "iu" and array.ndim == 1 else array.tolist()


def product_indices(products: Any, known: Sequence[str] | None, count: int) -> Ints:
    """Each job's row of a table of `count` products. A whole number is an index, unless it is a label."""
    if not 0 < len(products) <= MAX_ORDERS:
        raise InputError(f"products has {len(products):,} entries; there must be from 1 to {MAX_ORDERS:,}.")
    if isinstance(products, np.ndarray):
        unique, which = np.unique(products, return_inverse=True)
        distinct = unique.tolist()
    else:
        try:
            distinct, which = factorised(products)
        except TypeError:
            raise InputError("products must hold one index or label for each job.") from None
    rows = {label: row for row, label in enumerate(known or ())}
    by_label = [rows.get(str(product)) for product in distinct]
    whole = [isinstance(product, Integral) and not isinstance(product, bool) for product in distinct]
    by_index = [
        int(each) if ok and 0 <= each < count else None for each, ok in zip(distinct, whole, strict=True)
    ]
    if None not in by_label and None not in by_index and by_label != by_index:
        raise InputError(
            "products could be the table's labels or its indices from 0. Give the labels as text."
        )
    found = min(by_label, by_index, key=lambda reading: reading.count(None))
    if None in found:
        product = distinct[found.index(None)]
        job = int((which == found.index(None)).argmax())
        hint = suggestion(str(product), known) if known else f" Give an index from 0 to {count - 1}."
        raise InputError(f'products, job {job}: "{product}" is not a product of the table.{hint}')
    return np.asarray(np.array(found, dtype=np.int64)[which])


def factorised(values: Sequence[Any]) -> tuple[list[Any], Ints]:
    """The different values in the order that they first appear, and which of them each one is."""
    numbers = {value: number for number, value in enumerate(dict.fromkeys(values))}
    return list(numbers), np.fromiter(map(numbers.__getitem__, values), np.int64, len(values))
