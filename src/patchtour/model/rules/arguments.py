"""The items and rules of `Changeovers.from_rules`, from the containers that programs keep them in."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from patchtour.model import containers, numbers
from patchtour.model.errors import InputError
from patchtour.model.numbers import Number
from patchtour.model.rules import (
    BLANK_MEANINGS,
    COMBINATIONS,
    Rule,
    RuleTable,
    by_attribute,
    rules_for_any_change,
    tabulate,
)

_NAMING = "product", "name", "job", "order", "item", "sku", "id"
_FIELDS = "attribute", "from", "to", "cost", "perunit"


def tabulated(items: Any, rules: Any, combine: Any, blank: Any) -> RuleTable:
    if not isinstance(combine, str) or combine not in COMBINATIONS:
        raise InputError(f'combine must be "sum" or "max"; found {combine!r}.')
    if blank is not None and not (isinstance(blank, str) and blank in BLANK_MEANINGS):
        raise InputError(f'blank_attribute must be "value" or "any"; found {blank!r}.')
    columns, names = _columns(items, "items")
    listed = None if rules is None else _rules(rules)
    ruled = {rule.attribute.casefold() for rule in listed or ()}
    for title, cells in columns.items() if names is None else ():
        if (
            title.casefold() in _NAMING
            and title.casefold() not in ruled
            and len(set(map(str, cells))) == len(cells)
        ):
            names = list(map(str, columns.pop(title)))
            break
    if not columns or not all(columns.values()) or listed == []:
        raise InputError(
            "rules is empty."
            if listed == []
            else "items needs a row for each product or job, and a column for each attribute."
        )
    grouped = by_attribute(listed or rules_for_any_change(list(columns), "items"), list(columns))

    def place(attribute: str, item: int) -> str:
        return f'items, row {item if names is None else repr(names[item])}, column "{attribute}"'

    try:
        return tabulate(columns, grouped, combine, blank, place)._replace(item_names=names)
    except TypeError:
        raise InputError("items must hold one number or text in each cell.") from None
    except InputError as error:
        raise InputError(re.sub(r"--blank-attribute (\w+)", r'blank_attribute="\1"', str(error))) from None


def _columns(table: Any, what: str) -> tuple[dict[str, list[Any]], list[str] | None]:
    """The columns of a DataFrame, a mapping of columns or of rows, or a list of rows; and any labels."""
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        labelled = table.index.name is not None or table.index.dtype.kind not in "iu"
        return {str(title): column.tolist() for title, column in table.items()}, list(
            map(str, table.index)
        ) if labelled else None
    if isinstance(table, Mapping) and table and all(isinstance(row, Mapping) for row in table.values()):
        return _columns(list(table.values()), what)[0], list(map(str, table))
    if isinstance(table, Mapping) and all(
        hasattr(column, "__len__") and not isinstance(column, str) for column in table.values()
    ):
        if len(set(map(len, table.values()))) > 1:
            raise InputError(f"{what}: the columns must all have one length.")
        return {str(title): list(column) for title, column in table.items()}, None
    rows = list(table) if isinstance(table, Iterable) else [table]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError(
            f"{what} must be a DataFrame, a dict of columns, a dict of dicts or a list of dicts."
        )
    return {
        str(title): [row.get(title) for row in rows]
        for title in {title: None for row in rows for title in row}
    }, None


def _rules(rules: Any) -> list[Rule]:
    rows = list(rules) if isinstance(rules, Iterable) and not hasattr(rules, "keys") else rules
    if not (isinstance(rows, list) and all(isinstance(row, list | tuple) for row in rows)):
        columns = {
            re.sub("[^a-z]", "", title.lower()): cells for title, cells in _columns(rows, "rules")[0].items()
        }
        others = [title for title in columns if title not in _FIELDS]
        if "cost" not in columns and len(others) == 1:  # It may be headed by its unit, such as Minutes.
            columns["cost"] = columns[others[0]]
        for field in _FIELDS[:4]:
            if field not in columns:
                raise InputError(
                    f'rules needs the columns Attribute, From, To and Cost, but has no "{field.title()}".'
                )
        rows = list(zip(*(columns[field] for field in _FIELDS if field in columns), strict=True))
    return [_rule(row, f"rules, row {number}") for number, row in enumerate(rows)]


def _rule(row: Any, place: str) -> Rule:
    if len(row) not in (4, 5):
        raise InputError(f"{place} must be an attribute, from, to, a cost and perhaps a cost per unit.")
    cost, per_unit = (_amount(cell, place) for cell in (*row[3:], None)[:2])
    if cost is None and per_unit is None:
        raise InputError(f"{place} has no cost. Give 0 for none, or X to forbid the changeover.")
    if per_unit == math.inf or cost == -math.inf:
        raise InputError(f"{place}: only the cost can be infinite, to forbid the changeover.")
    return Rule(str(row[0]), row[1], row[2], cost or 0, per_unit or 0, place)


def _amount(cell: Any, place: str) -> Number | None:
    if cell is None or str(cell).strip() in ("", "nan", "NaT", "<NA>"):
        return None
    if isinstance(cell, str):  # One X turns a whole column into text.
        try:
            return math.inf if cell.strip().lower() == "x" else float(cell)
        except ValueError:
            raise InputError(f'{place}: "{cell}" is not a number. Use X to forbid a changeover.') from None
    return numbers.scalar(containers.in_seconds(cell, place), lambda: place)
