"""Branch-and-cut for the asymmetric travelling salesman problem (Padberg and Rinaldi, 1991).

The LP relaxation holds the degree equations, a few arcs for each node, and the cuts that have been violated.
Column generation brings in other arcs, and the search branches on the number of arcs used from a set. It
takes exponential time at worst. The LP solver is not trusted: a node of the tree is closed only by a bound
that has been recomputed in integers, and those bounds are the certificate.

The LPs are solved by `simplex`. `BranchAndCut` is the entry point. It works on a `FamilyTable`, in which
interchangeable nodes are merged.
"""

from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.lp import LpFailure
from patchtour.algorithms.branch_and_cut.rows import Row, SupportGraph, avoiding
from patchtour.algorithms.branch_and_cut.search import BranchAndCut
from patchtour.algorithms.branch_and_cut.separation import SideCuts

__all__ = ["BranchAndCut", "FamilyTable", "LpFailure", "Row", "SideCuts", "SupportGraph", "avoiding"]
