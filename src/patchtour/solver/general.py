"""Solving a table without structure. Each step runs only if those before it have left a gap."""

from patchtour.algorithms.assignment import (
    Assignment,
    assign,
    closed_set,
    contract_or_patch,
    nearest_neighbours,
    patch,
)
from patchtour.model.certificates.matrix import AssignmentDuals, HallViolator
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.log import logged
from patchtour.solver.incumbent import TourIncumbent
from patchtour.solver.searches import Searches
from patchtour.solver.structure import scheme_tour


def solve_general(tours: TourIncumbent, method: str, seed: int, threads: int) -> None:
    with logged("assignment", tours.orders.describe):
        assignment = _assignment(tours)
    if tours.settled or not assignment.complete:
        return
    tour = _patched(tours, assignment, method)
    if method in ("gg-scheme", "patch", "cop"):
        return
    searches = Searches(tours, assignment, tour, seed, threads)
    steps = [searches.branch_briefly] if method == "auto" else []
    if method != "local-search":
        # Branching on the assignment is all in integers, so it stands in if the LP fails.
        steps += [searches.branch_and_cut, searches.branch_on_assignment]
    try:
        for step in *steps, searches.improve:
            if not tours.settled:
                step()
    finally:
        searches.log()


def _assignment(tours: TourIncumbent) -> Assignment:
    """Solve the assignment problem and record its bound. If time runs out first, record a greedy tour."""
    atsp = tours.atsp
    assignment = assign(atsp.weights, tours.orders.clock)
    _refute(tours, assignment.hall_violator)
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
            _refute(tours, closed_set(weights))
    return tour


def _refute(tours: TourIncumbent, nodes: Ints | None) -> None:
    if nodes is not None and len(nodes):
        tours.bound(FORBIDDEN, HallViolator(tours.atsp.exponent, nodes), "patch")
