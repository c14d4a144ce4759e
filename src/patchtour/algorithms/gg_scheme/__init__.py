"""The Gilmore-Gomory patching scheme for any table: Algorithm 1 of Baki and Kabadi (2006).

From an assignment, the scheme joins the subtours by the cheapest spanning tree of patches, where patch i
swaps the successors of jobs i and i + 1. Finding that tree is NP-hard, because neighbouring patches change
each other's cost. It takes O(n**2) where a minimum spanning tree or a narrow dynamic program is enough, and
exponential time at worst.

`scheme` is the algorithm. On a Monge matrix its tour is optimal (Burdyuk and Trofimov, 1976), and
`solve_monge` runs it with a certificate of that.
"""

from patchtour.algorithms.gg_scheme.algorithm_1 import scheme
from patchtour.algorithms.gg_scheme.certified import CertifiedTour, solve_monge

__all__ = ["CertifiedTour", "scheme", "solve_monge"]
