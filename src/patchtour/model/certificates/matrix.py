"""Certificates for any table."""

from dataclasses import dataclass

from patchtour.model.certificates.base import Certificate, MatrixCertificate
from patchtour.model.numbers import Ints


@dataclass(frozen=True, eq=False, repr=False)
class AssignmentDuals(MatrixCertificate):
    """A price for leaving and for entering each node, which together never exceed an arc's weight."""

    kind = "assignment"
    leaving: Ints
    entering: Ints


@dataclass(frozen=True, eq=False, repr=False)
class HallViolator(MatrixCertificate):
    """No order exists: `nodes` have fewer possible successors than members, or none outside themselves."""

    kind = "bottleneck"
    nodes: Ints


Bottleneck = HallViolator
"""The name under which version 1.0 pickled it."""


@dataclass(frozen=True, eq=False, repr=False)
class AssignmentTree(MatrixCertificate):
    """Branch-and-bound's proof that no tour weighs less than `cutoff`, by assignment bounds alone."""

    kind = "assignment-tree"
    cutoff: int
    leaving: Ints
    entering: Ints
    """The root's prices, as in `AssignmentDuals`."""
    depths: Ints
    tails: Ints
    heads: Ints
    """The tree below the root, in preorder. Each node bans an arc, and keeps those of its elder siblings."""
    drop_lengths: Ints
    drop_nodes: Ints
    drops: Ints
    """Each node of the tree takes its parent's entering prices, and lowers some of them."""


MOST_NODES_OF_SUBSETS = 21


@dataclass(frozen=True, eq=False, repr=False)
class EverySubset(MatrixCertificate):
    """There are so few nodes that the checker can find the best tour itself, by Held and Karp's method."""

    kind = "subsets"


NARROW, LEAF = -1, -2


@dataclass(frozen=True, eq=False, repr=False)
class BranchTree(MatrixCertificate):
    """Branch-and-cut's proof that no tour weighs less than `cutoff`.

    Lists of lists are flat, beside the length of each. docs/certificates.md gives the argument.
    """

    kind = "branch-tree"
    cutoff: int
    leaving: Ints
    entering: Ints
    """Prices of nodes as in `AssignmentDuals`. All else is about what the arcs weigh above them."""
    families: Ints
    """The family of each node. Rows and `prices` are about families."""
    row_lengths: Ints
    row_families: Ints
    row_leaves: Ints
    row_enters: Ints
    """A row is half a sum of blocks, and a block is the arcs from one set to another. A row lists the
    families that it touches; bit b of the two masks says whether block b leaves each, and enters it."""
    steps: Ints
    """The tree in preorder: a row to branch on, or `NARROW` or `LEAF`, which each use up one bound."""
    splits: Ints
    """For each branching: its row is at most this in the first subtree, and more in the second."""
    scales: Ints
    prices: Ints
    multiplier_lengths: Ints
    multiplier_rows: Ints
    multipliers: Ints
    """Each bound has a scale, a price for entering every family, and multipliers for some of the rows."""


@dataclass(frozen=True, eq=False, repr=False)
class TwoScales(Certificate):
    """For floats with hugely negative arcs that no good tour uses: no one grid of integers fits all costs.

    The *outliers* are the arcs that weigh less than -`threshold` on the grid of `coarse`.
    """

    kind = "two-scales"
    threshold: int
    bonus: int
    coarse: Certificate
    """A bound with each outlier `bonus` lighter. A tour with one weighs at least that plus the bonus."""
    fine: Certificate
    """A bound with the outliers forbidden."""


@dataclass(frozen=True, eq=False, repr=False)
class ByProducts(Certificate):
    """A certificate whose nodes are the products, each visited once for each of its jobs."""

    kind = "products"
    campaigns: int
    """1 if the table has no shortcuts, so that `inner` is about visiting each product once; else 0."""
    inner: Certificate
