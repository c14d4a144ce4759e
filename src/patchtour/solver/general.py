"""Solving a table without structure. Each step runs only if those before it have left a gap."""

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from patchtour.algorithms import held_karp
from patchtour.algorithms.assignment import (
    Assignment,
    AssignmentBranchAndBound,
    assign,
    closed_set,
    contract_or_patch,
    nearest_neighbours,
    patch,
)
from patchtour.algorithms.common.permutations import subtours
from patchtour.algorithms.common.twins import twin_families
from patchtour.model.certificates.matrix import (
    MOST_NODES_OF_SUBSETS,
    AssignmentDuals,
    EverySubset,
    HallViolator,
)
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.log import logged
from patchtour.solver import time_sharing
from patchtour.solver.incumbent import TourIncumbent
from patchtour.solver.searches import Searches
from patchtour.solver.structure import scheme_tour

if TYPE_CHECKING:
    from patchtour.algorithms.branch_and_cut import FamilyTable
    from patchtour.algorithms.local_search import LocalSearch

CONSTRUCTIONS = "gg-scheme", "patch", "cop"
"""The methods that build one tour, and search no further."""


def solve_general(tours: TourIncumbent, method: str, seed: int, threads: int) -> None:
    with logged("assignment", tours.orders.describe):
        assignment = _assignment(tours)
    if tours.settled or not assignment.complete:
        return
    tour = _patched(tours, assignment, method)
    if tours.settled or method in CONSTRUCTIONS:
        return
    weights, prices = tours.atsp.weights, (assignment.leaving, assignment.entering)
    families = functools.cache(lambda: twin_families(weights))

    def new_local() -> "LocalSearch":
        from patchtour.algorithms.local_search import LocalSearch

        start = tours.orders.start
        return LocalSearch(
            weights, *prices, [tour], seed, threads, None if start is None else tours.atsp.tour(start)
        )

    def new_table() -> "FamilyTable":
        from patchtour.algorithms.branch_and_cut import FamilyTable

        return FamilyTable.merged(weights, families(), *prices)

    searches = Searches(tours, new_local, new_table, threads)
    steps = [lambda: _branch_briefly(tours, assignment, families, searches)] if method == "auto" else []
    if method == "auto" and tours.atsp.size <= MOST_NODES_OF_SUBSETS:
        patience = time_sharing.BEFORE_EVERY_SUBSET * held_karp.work(tours.atsp.size)
        steps += [lambda: searches.branch_and_cut(patience), lambda: _by_subsets(tours)]
    elif method != "local-search":
        # Branching on the assignment is all in integers, so it stands in if the LP fails.
        steps += [searches.branch_and_cut, lambda: _branch(tours, assignment) if searches.lp_failed else None]
    searches.run(*steps, searches.improve)


def _branch_briefly(
    tours: TourIncumbent, assignment: Assignment, families: Callable[[], Ints], searches: Searches
) -> None:
    """Branch on the assignment, where a small tree is likely to be enough."""
    size = tours.atsp.size

    def goes_on(search: AssignmentBranchAndBound) -> bool:
        if search.work < time_sharing.work_for(time_sharing.BRIEF_BRANCHING, size):
            return True
        searches.head_start()  # A good tour makes the last tree smaller, and tells how large it will be.
        return search.forecast < time_sharing.work_for(time_sharing.BRANCHING_WITH_HOPE, size)

    promising = time_sharing.is_worth_branching(size, len(subtours(assignment.successor)))
    # Among twins it gets nowhere, since it tries them in every order.
    if promising and 2 * (families().max() + 1) >= size:
        _branch(tours, assignment, goes_on, time_sharing.QUICK_CHECK)


def _branch(
    tours: TourIncumbent,
    assignment: Assignment,
    goes_on: Callable[[AssignmentBranchAndBound], bool] = lambda _: True,
    check_within: float = math.inf,
) -> None:
    with logged("assignment branch-and-bound", tours.orders.describe):
        search = AssignmentBranchAndBound(tours.atsp.weights, assignment, tours)
        for _ in search.steps():
            if tours.settled:
                return
            tours.orders.checkpoint()
            if search.bound >= tours.cutoff or not goes_on(search):
                break
        tree = search.certificate(tours.atsp.exponent, check_within)
        tours.bound(search.bound if tree is None else tree.cutoff, tree, "branch-and-cut")


def _by_subsets(tours: TourIncumbent) -> None:
    with logged("dynamic programming over subsets", tours.orders.describe):
        paths = held_karp.SubsetPaths(tours.atsp.weights)
        for _ in paths.steps():
            tours.orders.checkpoint()
        weight, tour = paths.best_tour()
        if tour is not None:
            tours.offer(tour, "dynamic-programming")
        tours.bound(weight, EverySubset(tours.atsp.exponent), "dynamic-programming")


def _assignment(tours: TourIncumbent) -> Assignment:
    """Solve the assignment problem and record its bound. If time runs out first, record a greedy tour."""
    atsp = tours.atsp
    assignment = assign(atsp.weights, tours.orders.clock)
    refute(tours, assignment.hall_violator)
    duals = AssignmentDuals(atsp.exponent, assignment.leaving, assignment.entering)
    tours.bound(assignment.bound, duals, "patch")
    if not (assignment.complete or tours.settled):
        tours.offer(nearest_neighbours(atsp.weights, assignment.entering), "patch")
    return assignment


def _patched(tours: TourIncumbent, assignment: Assignment, method: str) -> Ints:
    """Join the assignment's subtours into a tour, which may hold forbidden arcs."""
    weights, clock = tours.atsp.weights, tours.orders.clock
    with logged({"gg-scheme": "patching scheme", "cop": "COP"}.get(method, "Patch"), tours.orders.describe):
        if method == "gg-scheme":
            tour = scheme_tour(tours.atsp, assignment.successor, clock)
        else:
            tour = (contract_or_patch if method == "cop" else patch)(weights, assignment.successor, clock)
        tours.offer(tour, "patch")
        if tours.tour is None:
            refute(tours, closed_set(weights))
    return tour


def refute(tours: TourIncumbent, nodes: Ints | None) -> None:
    if nodes is not None and len(nodes):
        tours.bound(FORBIDDEN, HallViolator(tours.atsp.exponent, nodes), "patch")
