"""The density matrix, and the costs that depend on nothing else."""

from numbers import Integral
from typing import Any

import numpy as np

from patchtour.algorithms.common import permuted_matrix
from patchtour.algorithms.common.permuted_matrix import PermutedMatrix
from patchtour.algorithms.gg_scheme.pyramidal import best_patching
from patchtour.model import InputError
from patchtour.model.numbers import Array, Number
from patchtour.runtime.clock import Clock
from patchtour.theory.exact_table import ExactTable, indices, permutation, with_diagonal


def density(costs: Any, assignment: Any = None) -> Array:
    """The density of the costs with column j taken from `assignment[j]` (Definitions 5 and 6).

    Cell (i, j) is `k[i, j + 1] + k[i + 1, j] - k[i, j] - k[i + 1, j + 1]`. If none is negative, k is Monge.

    Parameters
    ----------
    costs
        A square table, or `Changeovers`.
    assignment
        The job that follows each job. None is the identity.

    Returns
    -------
    ndarray
        A matrix with one row and one column fewer than the table.

    Raises
    ------
    InputError
        If the table is not square or lacks a number, or an index is out of range.

    Examples
    --------
    >>> density([[2, 4, 1], [3, 6, 5], [4, 5, 3]]).tolist()
    [[-1, -2], [2, 1]]
    """
    table, permuted = _permuted(costs, assignment)
    return density_of(table, permuted)


def density_of(table: ExactTable, permuted: Array) -> Array:
    cells = permuted_matrix.density(permuted)
    return table.unscaled(cells * (abs(cells) > table.noise))


def rectangle_sum(costs: Any, rows: Any, columns: Any, assignment: Any = None) -> Number:
    """The paper's M: the density summed over `rows` and `columns`, each a pair of a first and a last.

    Parameters
    ----------
    costs
        A square table, or `Changeovers`.
    rows, columns
        The first and the last, both included.
    assignment
        The job that follows each job. None is the identity.

    Returns
    -------
    int or float
        The sum.

    Raises
    ------
    InputError
        If the table is not square or lacks a number, or an index is out of range.

    Examples
    --------
    >>> rectangle_sum([[2, 4, 1], [3, 6, 5], [4, 5, 3]], (0, 0), (0, 1))
    -3
    """
    table, k = _permuted(costs, assignment)
    (top, bottom), (left, right) = _span(rows, "rows", len(k) - 1), _span(columns, "columns", len(k) - 1)
    if top >= bottom or left >= right:
        return 0
    return table.value(int(k[top, right] + k[bottom, left] - k[top, left] - k[bottom, right]))


def patch_cost(costs: Any, patches: Any, assignment: Any = None) -> Number:
    """The paper's D[S]: what these patches add to the assignment in their cheapest order. O(n**2).

    Parameters
    ----------
    costs
        A square table, or `Changeovers`.
    patches
        Patch i swaps the successors of jobs i and i + 1.
    assignment
        The job that follows each job. None is the identity.

    Returns
    -------
    int or float
        The cost that the patches add.

    Raises
    ------
    InputError
        If the table is not square or lacks a number, or an index is out of range.

    Examples
    --------
    >>> patch_cost([[2, 4, 1], [3, 6, 5], [4, 5, 3]], [0, 1])
    -2
    """
    table, permuted = _permuted(costs, assignment)
    used = np.zeros(len(table) - 1, dtype=bool)
    used[indices(patches, "patches", len(used))] = True
    matrix = PermutedMatrix.as_given(permuted)
    return table.value(matrix.added(best_patching(matrix, used, Clock())))


def _permuted(costs: Any, assignment: Any) -> tuple[ExactTable, Array]:
    table = with_diagonal(costs)
    return table, table.weights.take(permutation(assignment, "assignment", len(table)), axis=1)


def _span(pair: Any, what: str, count: int) -> tuple[int, int]:
    """The first index and the one past the last."""
    ends = list(pair) if np.iterable(pair) else []
    if len(ends) != 2 or not all(isinstance(end, Integral) for end in ends):
        raise InputError(f"{what} must be a first and a last index; found {pair!r}.")
    if ends[0] <= ends[1] and not 0 <= ends[0] <= ends[1] < count:
        raise InputError(f"{what} must lie from 0 to {count - 1}; found {pair!r}.")
    return int(ends[0]), int(ends[1]) + 1
