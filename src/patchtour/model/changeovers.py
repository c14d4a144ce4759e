"""Jobs with a table of changeover costs."""

import copy
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from patchtour.model import containers, labels, numbers
from patchtour.model.caching import cached_property
from patchtour.model.errors import InputError
from patchtour.model.numbers import CEILING, FLOAT_CEILING, FORBIDDEN, MAX_MATRIX_JOBS, Array, Ints, Place
from patchtour.model.problem import Problem
from patchtour.model.source import Source

if TYPE_CHECKING:
    from patchtour.model.rules import Attribute


class Changeovers(Problem):
    """Jobs with a table of changeover costs.

    Parameters
    ----------
    costs
        `costs[i][j]` is the cost of running j straight after i, and `inf` forbids it. It may be an
        array, a DataFrame or an xarray, whose columns are matched to its rows by label. In a mapping,
        a sparse array, a NetworkX graph or a DataFrame of from, to and cost, a pair that is not given
        is forbidden. Timedeltas count in seconds.
    cyclic
        Whether the order repeats, so that the changeover from the last job back to the first counts.
    first, last
        A job to pin to that end, by name or by index from 0.
    names
        A name for each job.
    initial
        The cost of changing to each row of the table from what is on the line now. It makes the order
        a path.
    products
        Each job's row of the table, by index or label, where the table is between products.
    diagonal
        "charge" makes the diagonal the cost between two jobs of one product. Otherwise it is ignored,
        whatever it holds.

    Raises
    ------
    InputError
        If the table is not square, holds something that is no cost, or its labels do not match.

    Examples
    --------
    >>> Changeovers([[0, 2, 9], [7, 0, 3], [4, 8, 0]]).cost([0, 1, 2])
    9
    >>> Changeovers([[0, 5], [60, 0]], products=[0, 1, 0], cyclic=False).cost([0, 2, 1])
    5
    """

    kind = "changeovers"
    diagonal: Array
    """The diagonal as given, for the theory, which uses it; NaN where it was not a number."""
    products: Ints | None = None
    """Each job's row of the table, where that is between products."""
    product_names: tuple[str, ...] | None = None
    attributes: tuple["Attribute", ...] = ()
    """What each attribute adds to the changeovers, where they come from rules."""
    _charged = False
    _has_timedeltas = False

    def __init__(
        self,
        costs: Any,
        *,
        cyclic: bool = True,
        first: int | str | None = None,
        last: int | str | None = None,
        names: Iterable[Any] | None = None,
        initial: Any = None,
        products: Any = None,
        diagonal: str = "ignore",
    ) -> None:
        if not isinstance(diagonal, str) or diagonal not in ("ignore", "charge"):
            raise InputError(f'diagonal must be "ignore" or "charge"; found {diagonal!r}.')
        has_labels = hasattr(costs, "iloc") or hasattr(costs, "dims")
        given = None if products is None else labels.listed(products, "products")
        self._has_timedeltas = containers.holds_timedelta(costs)
        costs, row_labels = containers.square(costs, () if given is None else given)
        table = numbers.shaped(costs, "costs", 2)
        count = len(table)
        if table.shape[1] != count:
            raise InputError(f"costs must be square; found {count} rows and {table.shape[1]} columns.")
        if count > MAX_MATRIX_JOBS:
            raise InputError(f"costs has {count:,} jobs; the limit for a table is {MAX_MATRIX_JOBS:,}.")
        if given is not None:
            self.products = numbers.frozen(labels.product_indices(given, row_labels, count))
            self.product_names = None if row_labels is None else tuple(row_labels)
            count, row_labels = len(self.products), labels.row_names(products)
        super().__init__(count, cyclic, first, last, row_labels if names is None else names)
        self.diagonal = numbers.frozen(_diagonal(table) if given is None else np.zeros(count))
        self._initial = None if initial is None else self._checked_initial(initial, len(table), has_labels)
        self.initial = (
            None if self._initial is None else numbers.frozen(self._initial[self._rows(slice(None))])
        )
        self.cyclic &= initial is None
        charged = self._charged = diagonal == "charge" and given is not None and count > 1
        values, blocked = _plain_table(table, self._place, keep_diagonal=charged)
        self._largest, self._decimals = self._size_and_unit(values)
        # The one copy that a problem keeps, in the form that an `AtspInstance` can use as it is.
        self._matrix = _scale_in_place(values, self._decimals)
        if blocked is not None:
            self._matrix[blocked] = np.inf if self._decimals is None else FORBIDDEN
        if self._decimals is not None and count > 1 and given is None:
            np.fill_diagonal(self._matrix, FORBIDDEN)

    @classmethod
    def from_rules(
        cls,
        items: Any,
        rules: Any = None,
        *,
        combine: str = "sum",
        products: Any = None,
        blank_attribute: str | None = None,
        cyclic: bool = True,
        first: int | str | None = None,
        last: int | str | None = None,
        names: Iterable[Any] | None = None,
        initial: Any = None,
    ) -> "Changeovers":
        """Changeovers from rules on the attributes of products. docs/rules.md says what a rule means.

        Parameters
        ----------
        items
            A row for each product or job, and a column for each attribute, as a DataFrame or in dicts.
        rules
            Rows of attribute, from, to, cost and perhaps a cost per unit. Without them, each attribute
            that changes costs 1.
        combine
            "sum" where the work for the attributes is done in turn, and "max" where it is done side by
            side.
        products
            Each job's item, by index or label. Without them each item is a job.
        blank_attribute
            "value" if a blank is a value of its own, and "any" if it matches all.
        cyclic, first, last, names, initial
            As for `Changeovers`.

        Returns
        -------
        Changeovers
            The problem. Its `notices` name any tie between rules, and any value that no item has.

        Raises
        ------
        InputError
            If a rule names an unknown attribute or does not fit its values, or an attribute is blank.

        Examples
        --------
        >>> rules = [("Shade", "*", "lower", 30), ("Shade", "*", "higher", 5)]
        >>> Changeovers.from_rules({"Shade": [8, 1, 3]}, rules, cyclic=False).cost([1, 2, 0])
        10
        """
        from patchtour.model.rules import arguments

        read = arguments.tabulated(items, rules, combine, blank_attribute)
        rows, item_names = len(read.product_of_item), read.item_names
        if products is None:
            jobs, names = np.arange(rows), item_names if names is None else names
        else:
            jobs = labels.product_indices(labels.listed(products, "products"), item_names, rows)
            names = labels.row_names(products) if names is None else names
        product_of_item, costs = read.product_of_item, read.costs
        if (
            initial is not None
        ):  # Items that are alike may differ in this, so each stays a product of its own.
            initial = labels.matched_list(initial, item_names, "initial")
            costs, product_of_item = costs[np.ix_(product_of_item, product_of_item)], np.arange(rows)
        route: dict[str, Any] = {
            "cyclic": cyclic,
            "first": first,
            "last": last,
            "names": names,
            "initial": initial,
        }
        problem = cls(costs, products=product_of_item[jobs], diagonal="charge", **route)
        problem.attributes = tuple(
            each.of(read.product_of_item) if initial is not None else each for each in read.attributes
        )
        named = (
            None if products is None or item_names is None else [item_names[item] for item in jobs.tolist()]
        )
        problem.source = Source(notices=read.notices, products=named)
        return problem

    @cached_property
    def costs(self) -> Array:
        """The table between jobs, with a zero diagonal: int64 if all are whole numbers, else float64."""
        if len(self) > MAX_MATRIX_JOBS:
            raise InputError(f"A table between {len(self):,} jobs is too large. Use product_costs.")
        costs = self._table(np.arange(len(self)), np.arange(len(self)))
        np.fill_diagonal(costs, 0)
        return self._unscaled(costs)

    @cached_property
    def product_costs(self) -> Array | None:
        """The table between products. Its diagonal is what two jobs of one product cost."""
        return None if self.products is None else self._unscaled(self._matrix.copy())

    def _unscaled(self, costs: Array) -> Array:
        if self._decimals is not None and (self._decimals or costs.max() == FORBIDDEN):
            costs = np.where(costs == FORBIDDEN, np.inf, costs / 10**self._decimals)
        return numbers.frozen(costs)

    def _rows(self, jobs: Any) -> Any:
        """The rows of the table that these jobs use."""
        return jobs if self.products is None else self.products[jobs]

    def _row_label(self, row: int) -> str:
        if self.products is None:
            return self._label(row)
        return str(row) if self.product_names is None else f'"{self.product_names[row]}"'

    def _place(self, row: int, column: int) -> str:
        return f"costs, row {self._row_label(row)}, column {self._row_label(column)}"

    def _initial_place(self, job: int) -> str:
        return f"initial, {'job' if self.products is None else 'product'} {self._row_label(job)}"

    def _checked_initial(self, initial: Any, rows: int, has_labels: bool) -> Array:
        names: Any = self.names if self.products is None else self.product_names
        if (
            names is None
            and has_labels
            and hasattr(initial, "iloc")
            and set(initial.index) == set(range(rows))
        ):
            names = list(map(str, range(rows)))
        values = containers.in_seconds(labels.matched_list(initial, names, "initial"), "initial")
        values = numbers.shaped(values, "initial", 1)
        if len(values) != rows:
            noun = "jobs" if self.products is None else "products"
            raise InputError(f"initial has {len(values)} entries, but there are {rows} {noun}.")
        return numbers.frozen(numbers.numeric(values, self._initial_place))

    def _size_and_unit(self, costs: Array) -> tuple[float, int | None]:
        """The largest magnitude, and the decimal places to compute in. Refuses NaN and overflow."""
        parts: list[tuple[Array, Place]] = [(costs, self._place)]
        if self._initial is not None:
            parts.append((self._initial, self._initial_place))
        largest = max(_largest_allowed(values, place, len(self) + 1) for values, place in parts)
        decimals = numbers.decimals_of(*(values for values, _ in parts), largest=largest)
        fits = decimals is not None and largest * 10**decimals * (len(self) + 1) <= CEILING
        return largest, decimals if fits else None

    def _between(self, before: Ints, after: Ints) -> Array:
        return np.asarray(self._matrix[self._rows(before), self._rows(after)])

    def _table(self, before: Ints, after: Ints) -> Array:
        # Whole rows, then columns: several times faster than indexing by pairs.
        rows, after = self._matrix.take(self._rows(before), axis=0), self._rows(after)
        all_columns = len(after) == len(self._matrix) and bool((after[1:] > after[:-1]).all())
        return np.asarray(rows if all_columns else rows.take(after, axis=1))

    def _whole_table(self) -> tuple[Array, float] | None:
        return (self._matrix, self._largest) if self.products is None else None

    def _opening(self, jobs: Ints) -> Array:
        if self.initial is None:
            return self._zeros(len(jobs))
        return numbers.to_scaled(self.initial[jobs], self._decimals)

    def _without_initial(self) -> "Changeovers":
        """The same, but for a first job that needs no changeover."""
        other = copy.copy(self)
        other.initial = other._initial = None
        return other

    def _closing(self, jobs: Ints) -> Array:
        return self._zeros(len(jobs))


def _largest_allowed(values: Array, place: Place, terms: int) -> float:
    low, high = values.min().item(), values.max().item()
    if not low > -math.inf:
        numbers.refuse(~(values > -np.inf), values, place, "is not a cost. Use inf to forbid a changeover.")
    largest: float = max(0, -low, high) if high < math.inf else numbers.magnitude(values)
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


def _plain_table(table: Array, place: Place, *, keep_diagonal: bool) -> tuple[Array, Array | None]:
    """New int64 or float64 costs, as a rule with a zero diagonal, and a mask of any infinities left out.

    Cells that are Python objects may be integers that would not survive being floats beside an `inf`.
    """
    blocked = None
    if table.dtype.kind not in "bif":
        table = table.copy() if table.dtype.kind == "u" else table.astype(object)
        np.fill_diagonal(table, table.diagonal() if keep_diagonal else 0)
    if table.dtype.kind == "O":
        if (plain := numbers.plain_numbers(table)) is not None:
            return plain, None
        blocked = np.array([[isinstance(cell, float) and cell == math.inf for cell in row] for row in table])
        table[blocked] = 0
    costs = numbers.numeric(table, place)
    if not keep_diagonal:
        np.fill_diagonal(costs, 0)
    return costs, blocked


def _scale_in_place(values: Array, decimals: int | None) -> Array:
    """`numbers.to_scaled` in the same memory, which the values give up."""
    scaled = values.view(np.float64 if decimals is None else np.int64)
    if decimals or scaled.dtype != values.dtype:
        for rows in numbers.blocks(*values.shape):
            scaled[rows] = numbers.to_scaled(values[rows], decimals)
    return scaled
