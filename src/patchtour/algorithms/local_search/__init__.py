"""Local search for a cheap tour of any matrix. `strategy` says how the parts fit together."""

from patchtour.algorithms.local_search.search import LocalSearch

__all__ = ["LocalSearch"]
