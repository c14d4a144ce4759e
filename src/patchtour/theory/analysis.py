"""Is the scheme exact for every problem with this density?"""

import contextlib
from typing import Any

import numpy as np

from patchtour.algorithms.common.permutations import inverse
from patchtour.algorithms.common.permuted_matrix import density
from patchtour.algorithms.monge.recognition import monge_orders, recognise
from patchtour.model.numbers import Array
from patchtour.runtime.clock import Clock, OutOfTime
from patchtour.runtime.log import logged
from patchtour.theory.conditions import REPAIRED_THEOREM, THEOREM_B, Conditions
from patchtour.theory.counterexamples import counterexample
from patchtour.theory.densities import density_of
from patchtour.theory.exact_table import ExactTable, permutation, with_diagonal, without_diagonal
from patchtour.theory.exhaustive.windows import MOST_FOR_STARTS
from patchtour.theory.permutations import patching_graph
from patchtour.theory.relative_costs import RelativeCosts
from patchtour.theory.results import Analysis, Counterexample, Reordering, Validity
from patchtour.theory.tours import scheme_tour, started

_LEAST_FOR_TOUR = 0.6
_SUFFICIENT = {
    ("nonnegative",): "The density is nonnegative, which is sufficient.",
    REPAIRED_THEOREM: "The conditions of Theorem 8 hold with the repaired (iv), which is sufficient.",
    THEOREM_B: "The conditions of Theorem B hold, which is sufficient.",
    ("3",): "The condition of Theorem 3 holds, which is sufficient.",
}


def analyze(costs: Any, assignment: Any = None, *, time_limit: float | None = 60) -> Analysis:
    """Test the conditions of Baki and Kabadi (2006) on the density of the costs under this assignment.

    The verdict is `valid` only on a sufficient condition, and `invalid` only with a counterexample that has
    been evaluated. Up to 8 jobs, every start is tried if need be, so it is one or the other. Theorem 3 is
    always decided up to 8 jobs; 4 (vii), 4 (viii) and 8 (v) up to 14; and the rest in O(n**3). Wherever the
    other conditions of Theorem 8 or Theorem B hold, 8 (v) and 4 (viii) are decided in O(n**3) too. Whatever
    `time_limit` seconds leave no time for is undecided. The scheme's own tour is no part of the verdict, so
    it gets a hundredth of the limit, or about a second.

    Parameters
    ----------
    costs
        A square table, or `Changeovers`.
    assignment
        The job that follows each job. None is the identity.
    time_limit
        Seconds, or None for no limit.

    Returns
    -------
    Analysis
        The verdict, each condition, and any counterexample.

    Raises
    ------
    InputError
        If the table is not square or lacks a number, or an index is out of range.

    Examples
    --------
    >>> print(analyze([[0, 1, 4], [1, 0, 1], [4, 1, 0]]))
    valid: The density is nonnegative, which is sufficient.
    """
    clock = started(time_limit)
    table = with_diagonal(costs)
    start = permutation(assignment, "assignment", len(table))
    permuted, arcs = table.weights.take(start, axis=1), without_diagonal(table.values)
    with logged("conditions", lambda: f"{len(start)} jobs"):
        conditions = Conditions(RelativeCosts.of(permuted, table.noise, clock))
    verdict = Validity.UNDECIDED
    with logged("search for a proof or a counterexample", lambda: verdict):
        verdict, reason, example = _verdict(table.values.take(start, axis=1), start, conditions)
    if verdict == Validity.VALID and table.noise:
        reason += " Differences as small as the rounding of floats were taken to be zero."
    reordering = _reordering(table, arcs, clock) if assignment is None else None
    return Analysis(
        verdict,
        reason,
        conditions.report(),
        example,
        start,
        density_of(table, permuted),
        patching_graph(start),
        scheme_tour(arcs, start, Clock(min(clock.remaining, max(clock.limit / 100, _LEAST_FOR_TOUR)))),
        reordering,
    )


def _verdict(
    values: Array, start: Array, conditions: Conditions
) -> tuple[Validity, str, Counterexample | None]:
    for names, reason in _SUFFICIENT.items():
        if conditions.hold(*names):
            return Validity.VALID, reason, None
    try:
        example = counterexample(values, start, conditions)
    except OutOfTime:
        return Validity.UNDECIDED, "Time ran out before a proof or a counterexample was found.", None
    if example is not None:
        reason = "The scheme was run on a table with this density, and another tour beat it."
        if conditions.hold("8.i", "8.ii", "8.iii", "8.iv", "8.v"):
            reason += " Theorem 8 as printed would call it valid; the repaired (iv) does not."
        return Validity.INVALID, reason, example
    if len(start) <= MOST_FOR_STARTS:
        return Validity.VALID, "The scheme was tried from every start, and always found the optimum.", None
    reason = "No sufficient condition was shown to hold, and no counterexample was found."
    return Validity.UNDECIDED, f"{reason} Every start is tried only up to {MOST_FOR_STARTS} jobs.", None


def _reordering(table: ExactTable, arcs: ExactTable, clock: Clock) -> Reordering | None:
    """Orders that keep the table's own diagonal are preferred, and the given ones most of all."""
    jobs = np.arange(len(table))
    if density(table.weights).min(initial=0) >= -table.noise:
        return Reordering(jobs, jobs, None)
    if orders := monge_orders(table.weights, table.noise):
        return Reordering(orders[0], inverse(orders[0])[orders[1]], None)
    with contextlib.suppress(OutOfTime):
        if found := recognise(arcs.weights, arcs.noise, clock):
            return Reordering(found.matrix.rows, found.matrix.assignment, arcs.unscaled(found.matrix.fill))
    return None
