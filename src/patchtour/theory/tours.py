"""The paper's two algorithms. Both ignore the diagonal, and use an `inf` only if they have no other way."""

from numbers import Real
from typing import Any

import numpy as np

from patchtour.algorithms.common.diagonal import starting_from
from patchtour.algorithms.common.permutations import patch_order
from patchtour.algorithms.common.permuted_matrix import PermutedMatrix
from patchtour.algorithms.gg_scheme.algorithm_1 import scheme
from patchtour.algorithms.gg_scheme.pyramidal import best_patching
from patchtour.model import InputError
from patchtour.model.numbers import Ints
from patchtour.runtime.clock import Clock
from patchtour.theory.exact_table import ExactTable, changeovers, permutation
from patchtour.theory.results import SchemeTour, Tour


def pyramidal_tour(costs: Any) -> Tour:
    """The cheapest tour that climbs from job 0 to the last job and then only falls, in O(n**2).

    It is dynamic programming over the two ends of a pair of paths that grow from job 0 (Klyaus, 1976).

    Parameters
    ----------
    costs
        A square table, or `Changeovers`.

    Returns
    -------
    Tour
        The tour and its cost.

    Raises
    ------
    InputError
        If the table is not square or lacks a number, or an index is out of range.

    Examples
    --------
    >>> tour = pyramidal_tour([[0, 5, 1, 9], [1, 0, 9, 9], [9, 9, 0, 1], [9, 1, 9, 0]])
    >>> tour.order.tolist(), tour.cost
    ([0, 2, 3, 1], 4)
    """
    table = changeovers(costs)
    matrix = PermutedMatrix.as_given(table.weights)
    order = matrix.tour(best_patching(matrix, np.ones(len(table) - 1, dtype=bool), Clock()))
    return Tour(order, table.cost(order))


def gg_scheme(costs: Any, assignment: Any, *, time_limit: float | None = 60) -> SchemeTour:
    """Algorithm 1: the cheapest tour that patches of neighbouring jobs make from this assignment.

    The minimum is over all spanning trees of the patching pseudograph and all orders of their patches. That
    is NP-hard; if `time_limit` seconds are not enough, the result is the best found and not `finished`.

    Parameters
    ----------
    costs
        A square table, or `Changeovers`.
    assignment
        The job that follows each job.
    time_limit
        Seconds, or None for no limit.

    Returns
    -------
    SchemeTour
        The tour, its cost and its patches.

    Raises
    ------
    InputError
        If the table is not square or lacks a number, or an index is out of range.

    Examples
    --------
    >>> tour = gg_scheme([[0, 2, 9], [7, 0, 3], [4, 8, 0]], [1, 0, 2])
    >>> tour.order.tolist(), tour.cost, tour.patches
    ([0, 1, 2], 9, (1,))
    """
    clock = started(time_limit)
    table = changeovers(costs)
    return scheme_tour(table, permutation(assignment, "assignment", len(table)), clock)


def scheme_tour(table: ExactTable, assignment: Ints, clock: Clock) -> SchemeTour:
    matrix = starting_from(table.weights, assignment, table.noise, table.largest)
    patching, finished = scheme(matrix, clock, table.noise)
    order = matrix.tour(patching)
    return SchemeTour(order, table.cost(order), tuple(patch_order(patching)), finished)


def started(time_limit: Any) -> Clock:
    number = isinstance(time_limit, Real) and not isinstance(time_limit, bool)
    if time_limit is not None and not (number and time_limit >= 0):
        raise InputError(f"time_limit must be a number of seconds, zero or more; found {time_limit!r}.")
    return Clock(time_limit)
