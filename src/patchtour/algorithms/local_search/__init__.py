"""Local search for a cheap tour of any matrix. It proves nothing.

Iterated local search applies variable-depth chains of moves that keep the tour's direction (Lin and
Kernighan, 1973; Kanellakis and Papadimitriou, 1980) between random kicks. A genetic algorithm then recombines
ever larger populations of tours by edge-assembly crossover (Nagata and Soler, 2012). Both look only at a few
candidate arcs for each node, which take O(n**2) to choose. After that a move costs about the length of what
it shifts.

`search.LocalSearch` is the entry point.
"""

from patchtour.algorithms.local_search.search import LocalSearch

__all__ = ["LocalSearch"]
