"""The assignment problem, and the methods that turn its solution into a tour.

`assign` gives every node a successor at least cost, with subtours allowed. That is a lower bound on every
tour, and the start of `patch` (Karp), `contract_or_patch` (COP) and `AssignmentBranchAndBound`.
`transport` does the same for nodes that are visited many times.
"""

from patchtour.algorithms.assignment.branch_and_bound import AssignmentBranchAndBound
from patchtour.algorithms.assignment.connectivity import closed_set
from patchtour.algorithms.assignment.cop import contract_or_patch
from patchtour.algorithms.assignment.karp_patching import nearest_neighbours, patch
from patchtour.algorithms.assignment.shortest_paths import Assignment, assign
from patchtour.algorithms.assignment.transportation import transport

__all__ = [
    "Assignment",
    "AssignmentBranchAndBound",
    "assign",
    "closed_set",
    "contract_or_patch",
    "nearest_neighbours",
    "patch",
    "transport",
]
