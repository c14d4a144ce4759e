"""A dual simplex solver for the LPs of a branch-and-cut search.

Such a search solves thousands of small LPs, each a few pivots from the last. A general solver then spends
most of its time in setting up. This one keeps its factors and weights between solves, can try a branch and
take it back, and copies an LP with its basis in microseconds. It has no presolve and no scaling, so it suits
small whole coefficients. Its answers are in floating point, and no caller takes them on trust.

`LinearProgram` is the data, and `DualSimplex` solves it.
"""

from patchtour.algorithms.simplex.program import Entries, LinearProgram
from patchtour.algorithms.simplex.solver import DualSimplex, LpStatus

__all__ = ["DualSimplex", "Entries", "LinearProgram", "LpStatus"]
