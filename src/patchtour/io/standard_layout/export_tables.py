"""Changeovers of any kind as the tables of the standard layout."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from patchtour.io.layout import labels
from patchtour.model import Changeovers, Furnace, InputError, Source, numbers
from patchtour.model.labels import factorised
from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.model.problem import job_names
from patchtour.model.workload.lines import sides

Costs = Changeovers | Furnace
_MOST_PRODUCTS = 5000
_START = "Start"


def distinct_names(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """A name that is taken, in any spelling, gets a number."""
    seen, found = set(map(labels.key, taken)), []
    for name in names:
        own, count = name, 1
        while labels.key(own) in seen:
            count += 1
            own = f"{name} ({count})"
        seen.add(labels.key(own))
        found.append(own)
    return found


def between_jobs(problem: Changeovers) -> dict[str, Any]:
    jobs = np.arange(len(problem))
    names = job_names(problem, jobs)
    _refuse_too_many(len(names))
    values = _cells(problem, problem._table(jobs, jobs))
    for job, own in enumerate(problem.diagonal.tolist()):
        values[job][job] = _cell(own) if math.isfinite(own) else None
    rows = [{"from": name, "values": row} for name, row in zip(names, values, strict=True)]
    if problem.initial is not None:
        rows.append(
            {
                "from": distinct_names([_START], names)[0],
                "values": _cells(problem, problem._opening(jobs)[None])[0],
            }
        )
    return {"unit": problem.source.unit, "to": names, "rows": rows}


class ProductTables:
    """Jobs are one product if they have one name for it, and the same changeovers in all these tables."""

    def __init__(self, tables: Sequence[Costs], source: Source, on_lines: Sequence[str | None]) -> None:
        """The first tables are those of the lines, of which `on_lines` names the products."""
        distinct = list({id(each): each for each in tables}.values())
        if any(isinstance(each, Furnace) and each.final is not None for each in distinct):
            raise InputError(
                "The standard layout holds one furnace for all lines, if it has a final temperature."
            )
        self._rows: Ints | None = None
        """Where the tables' own rows are the products, those that an order could have."""
        if source.table_rows is not None and all(
            isinstance(each, Changeovers) and len(each._matrix) == len(source.table_rows) for each in distinct
        ):
            self._name_the_rows(distinct, source.table_rows)
        else:
            self._name_the_classes(distinct, source)
        _refuse_too_many(len(self._names))
        self._on_lines, self._all = on_lines, tables
        self.now = self._products_on_lines()

    def _name_the_rows(self, tables: list[Any], names: Sequence[str]) -> None:
        ordered = tables[0].products
        self.products = [names[row] for row in ordered.tolist()]
        can_be_entered = np.zeros(len(names), dtype=bool)
        for table in tables:
            can_be_entered |= ((table.product_costs < np.inf) & ~np.eye(len(names), dtype=bool)).any(axis=0)
        can_be_entered[ordered] = True
        self._rows = np.flatnonzero(can_be_entered)
        self._names = [names[row] for row in self._rows.tolist()]

    def _name_the_classes(self, tables: list[Costs], source: Source) -> None:
        first = tables[0]
        named = source.products
        if (
            named is None
            and isinstance(first, Changeovers)
            and first.products is not None
            and first.product_names
        ):
            named = [first.product_names[row] for row in first.products.tolist()]
        keys = [side for table in tables for side in sides(table)]
        keys += [] if named is None else [factorised(list(named))[1]]
        codes = np.column_stack([np.unique(key, return_inverse=True)[1] for key in keys])
        _, samples, product = np.unique(codes, axis=0, return_index=True, return_inverse=True)
        self._samples = samples
        names = [f"Product {number + 1}" for number in range(len(samples))]
        self._names = distinct_names(
            names if named is None else (named[job] or "Product" for job in samples.tolist())
        )
        self.products = [self._names[number] for number in product.ravel().tolist()]

    def _between(self, table: Any) -> Array:
        if self._rows is not None:
            return np.asarray(table._matrix[np.ix_(self._rows, self._rows)])
        between = np.array(table._between(self._samples[:, None], self._samples))
        if isinstance(table, Changeovers) and table.products is None:
            np.fill_diagonal(between, 0)
        return between

    def _opening(self, table: Any) -> Array | None:
        if table.initial is None:
            return None
        if self._rows is None:
            return np.asarray(table._opening(self._samples))
        return np.asarray(numbers.to_scaled(table._initial[self._rows], table._decimals))

    def _products_on_lines(self) -> list[str | None]:
        """A line that starts from no row of the tables gets a row of its own."""
        found: list[str | None] = []
        for line, name in enumerate(self._on_lines):
            own = self._all[line :: len(self._on_lines)]
            openings = list(map(self._opening, own))
            if all(opening is None for opening in openings):
                found.append(None)
            elif name in self._names and all(
                opening is not None and np.array_equal(opening, self._between(table)[self._names.index(name)])
                for table, opening in zip(own, openings, strict=True)
            ):
                found.append(name)
            else:
                found.append(distinct_names([name or _START], self._names)[0])
        return found

    def table(self, by_line: Sequence[Costs], lines: Sequence[str], unit: str | None) -> dict[str, Any]:
        """Where all lines agree on a row, it is written once."""
        rows_by_line = []
        for table, now in zip(by_line, self.now, strict=True):
            rows = dict(zip(self._names, _cells(table, self._between(table)), strict=True))
            if now is not None and now not in rows:
                opening = self._opening(table)
                rows[now] = [0] * len(self._names) if opening is None else _cells(table, opening[None])[0]
            rows_by_line.append(rows)
        shared, own = [], []
        for name in {name: None for rows in rows_by_line for name in rows}:
            stated = [
                (line, rows[name]) for line, rows in zip(lines, rows_by_line, strict=True) if name in rows
            ]
            if all(values == stated[0][1] for _, values in stated):
                shared.append({"from": name, "values": stated[0][1]})
            else:
                own += [{"line": line, "from": name, "values": values} for line, values in stated]
        return {
            "unit": unit,
            "to": self._names,
            "rows": shared + sorted(own, key=lambda row: lines.index(row["line"])),
        }


def _cells(table: Costs, scaled: Array) -> list[list[Any]]:
    """In the user's unit, with X for what is forbidden."""
    is_forbidden = scaled >= (np.inf if table._decimals is None else FORBIDDEN)
    values = np.where(is_forbidden, 0, scaled)
    values = values / 10**table._decimals if table._decimals else values
    cells = (
        values.astype(np.int64).astype(object)
        if (values == np.rint(values)).all() and abs(values).max() < 2**62
        else values.astype(object)
    )
    cells[is_forbidden] = "X"
    return list(cells.tolist())


def _cell(value: float) -> float:
    return int(value) if float(value).is_integer() else value


def _refuse_too_many(count: int) -> None:
    if count > _MOST_PRODUCTS:
        raise InputError(
            f"The standard layout holds a table between {_MOST_PRODUCTS:,} products, and there are {count:,}."
        )
