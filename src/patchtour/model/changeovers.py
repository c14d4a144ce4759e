"""Jobs with a table of changeover costs."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from patchtour.model import labels, numbers
from patchtour.model.errors import InputError
from patchtour.model.numbers import CEILING, FLOAT_CEILING, FORBIDDEN, MAX_MATRIX_JOBS, Array, Ints, Place
from patchtour.model.problem import Problem


class Changeovers(Problem):
    """`costs[i][j]` is the cost of running job j straight after job i; `inf` forbids it.

    The diagonal is ignored, whatever it holds. A DataFrame's columns are matched to its rows by label.
    `initial[j]` is the cost of changing to job j from what is on the line now; it makes the order a path.

    >>> Changeovers([[0, 2, 9], [7, 0, 3], [4, 8, 0]]).cost([0, 1, 2])
    9
    """

    kind = "changeovers"
    diagonal: Array
    """The diagonal as given, for the theory, which uses it; NaN where it was not a number."""

    def __init__(
        self,
        costs: Any,
        *,
        cyclic: bool = True,
        first: int | str | None = None,
        last: int | str | None = None,
        names: Iterable[Any] | None = None,
        initial: Any = None,
    ) -> None:
        costs, row_labels = labels.matched_table(costs)
        table = numbers.shaped(costs, "costs", 2)
        count = len(table)
        if table.shape[1] != count:
            raise InputError(f"costs must be square; found {count} rows and {table.shape[1]} columns.")
        if count > MAX_MATRIX_JOBS:
            raise InputError(f"costs has {count:,} jobs; the limit for a table is {MAX_MATRIX_JOBS:,}.")
        super().__init__(count, cyclic, first, last, row_labels if names is None else names)
        self.diagonal = numbers.frozen(_diagonal(table))
        self.initial = None if initial is None else self._checked_initial(initial)
        self.cyclic &= initial is None
        values, blocked = _off_diagonal(table, self._place)
        self._largest, self._decimals = self._size_and_unit(values)
        # The one copy that a problem keeps, in the form that a `Cycle` can use as it is.
        self._matrix = _scale_in_place(values, self._decimals)
        if blocked is not None:
            self._matrix[blocked] = np.inf if self._decimals is None else FORBIDDEN
        if self._decimals is not None and count > 1:
            np.fill_diagonal(self._matrix, FORBIDDEN)

    @cached_property
    def costs(self) -> Array:
        """The table with zeros on its diagonal: int64 if all of it is whole numbers, and else float64."""
        costs = self._matrix.copy()
        np.fill_diagonal(costs, 0)
        if self._decimals is not None and (self._decimals or costs.max() == FORBIDDEN):
            costs = np.where(costs == FORBIDDEN, np.inf, costs / 10**self._decimals)
        return numbers.frozen(costs)

    def _place(self, row: int, column: int) -> str:
        return f"costs, row {self._label(row)}, column {self._label(column)}"

    def _initial_place(self, job: int) -> str:
        return f"initial, job {self._label(job)}"

    def _checked_initial(self, initial: Any) -> Array:
        values = numbers.shaped(labels.matched_list(initial, self.names, "initial"), "initial", 1)
        if len(values) != len(self):
            raise InputError(f"initial has {len(values)} entries, but there are {len(self)} jobs.")
        return numbers.frozen(numbers.numeric(values, self._initial_place))

    def _size_and_unit(self, costs: Array) -> tuple[float, int | None]:
        """The largest magnitude, and the decimal places to compute in. Refuses NaN and overflow."""
        parts: list[tuple[Array, Place]] = [(costs, self._place)]
        if self.initial is not None:
            parts.append((self.initial, self._initial_place))
        largest = max(_largest_allowed(values, place, len(self) + 1) for values, place in parts)
        decimals = numbers.decimals_of(*(values for values, _ in parts), largest=largest)
        fits = decimals is not None and largest * 10**decimals * (len(self) + 1) <= CEILING
        return largest, decimals if fits else None

    def _between(self, before: Ints, after: Ints) -> Array:
        return np.asarray(self._matrix[before, after])

    def _table(self, before: Ints, after: Ints) -> Array:
        # Whole rows, then columns: several times faster than indexing by pairs.
        rows = self._matrix.take(before, axis=0)
        all_columns = len(after) == len(self) and bool((after[1:] > after[:-1]).all())
        return rows if all_columns else rows.take(after, axis=1)

    def _whole_table(self) -> tuple[Array, float]:
        return self._matrix, self._largest

    def _opening(self, jobs: Ints) -> Array:
        if self.initial is None:
            return self._zeros(len(jobs))
        return numbers.to_scaled(self.initial[jobs], self._decimals)

    def _closing(self, jobs: Ints) -> Array:
        return self._zeros(len(jobs))


def _largest_allowed(values: Array, place: Place, terms: int) -> float:
    if values.dtype.kind == "f" and not values.min() > -math.inf:
        numbers.refuse(~(values > -np.inf), values, place, "is not a cost. Use inf to forbid a changeover.")
    largest = numbers.magnitude(values)
    limit = CEILING // terms if values.dtype.kind == "i" else FLOAT_CEILING / terms
    if largest > limit:
        rule = f"is too large: sums could overflow beyond {limit:.3g} each. Use inf to forbid a changeover."
        numbers.refuse(((values > limit) & (values < np.inf)) | (values < -limit), values, place, rule)
    return largest


def _diagonal(table: Array) -> Array:
    if table.dtype.kind in "bif":
        return numbers.numeric(table.diagonal(), str)
    cells: list[float] = []
    for cell in table.diagonal():
        try:
            cells.append(numbers.scalar(cell, str))
        except InputError:
            cells.append(math.nan)
    return np.array(cells)


def _off_diagonal(table: Array, place: Place) -> tuple[Array, Array | None]:
    """New int64 or float64 costs with a zero diagonal, and a mask of any infinities that are left out.

    Cells that are Python objects may be integers that would not survive being floats beside an `inf`.
    """
    blocked = None
    if table.dtype.kind not in "bif":
        table = table.copy() if table.dtype.kind == "u" else table.astype(object)
        np.fill_diagonal(table, 0)
    if table.dtype.kind == "O":
        if (plain := numbers.plain_numbers(table)) is not None:
            return plain, None
        blocked = np.array([[isinstance(cell, float) and cell == math.inf for cell in row] for row in table])
        table[blocked] = 0
    costs = numbers.numeric(table, place)
    np.fill_diagonal(costs, 0)
    return costs, blocked


def _scale_in_place(values: Array, decimals: int | None) -> Array:
    """`numbers.to_scaled` in the same memory, which the values give up."""
    scaled = values.view(np.float64 if decimals is None else np.int64)
    if decimals or scaled.dtype != values.dtype:
        for rows in numbers.blocks(*values.shape):
            scaled[rows] = numbers.to_scaled(values[rows], decimals)
    return scaled
