"""The search tree, and writing it out as a certificate."""

from dataclasses import dataclass, field

import numpy as np

from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.pricing import Duals
from patchtour.algorithms.branch_and_cut.rows import BLOCKS, ENTERED, FAMILY, LEFT, Row, packed
from patchtour.model.certificates.matrix import LEAF, NARROW, BranchTree
from patchtour.model.numbers import Ints

Limits = dict[Row, tuple[int, int]]
"""The least and the most that branchings allow of each row."""


@dataclass(eq=False, slots=True)
class TreeNode:
    """Its `fixings` drop arcs. Then `closing` ends it, or it has two children, split by a row."""

    parent: "TreeNode | None" = None
    bound: int = 0
    fixings: list[Duals] = field(default_factory=list)
    closing: Duals | None = None
    row: Row | None = None
    split: int = 0
    children: tuple["TreeNode", ...] = ()

    def branch(self, row: Row, split: int) -> tuple["TreeNode", ...]:
        self.row, self.split = row, split
        self.children = TreeNode(self, self.bound), TreeNode(self, self.bound)
        return self.children

    @property
    def size(self) -> int:
        """Roughly the bytes that it holds, without its children."""
        return 300 + (self.closing.size if self.closing else 0)

    def limits(self) -> Limits:
        limits: Limits = {}
        node = self
        while (parent := node.parent) is not None:
            assert parent.row is not None
            least, most = limits.get(parent.row, (-1, parent.row.limit))
            if node is parent.children[0]:
                limits[parent.row] = least, min(most, parent.split)
            else:
                limits[parent.row] = max(least, parent.split + 1), most
            node = parent
        return limits


def tree_certificate(
    root: TreeNode, network: FamilyTable, exponent: int, cutoff: int
) -> tuple[BranchTree, list[Row]]:
    rows: dict[Row, int] = {}
    steps, splits, bounds, unwritten = [], [], [], [root]
    while unwritten:
        node = unwritten.pop()
        steps += [NARROW] * len(node.fixings)
        bounds += node.fixings
        if node.closing is not None:
            steps.append(LEAF)
            bounds.append(node.closing)
        else:
            assert node.row is not None
            steps.append(rows.setdefault(node.row, len(rows)))
            splits.append(node.split)
            unwritten += reversed(node.children)
    used = [
        rows.setdefault(row, len(rows))
        for duals in bounds
        for row in (*duals.rows, *map(network.arc_row, *duals.arcs[:2].tolist()))
    ]
    words, begin, _ = packed(list(rows))
    tree = BranchTree(
        exponent=exponent,
        cutoff=cutoff,
        leaving=network.leaving[network.families],
        entering=network.entering[network.families],
        families=network.families,
        row_lengths=np.diff(begin),
        row_families=words & FAMILY,
        row_leaves=words >> LEFT & BLOCKS,
        row_enters=words >> ENTERED,
        steps=_array(steps),
        splits=_array(splits),
        scales=_array([duals.scale for duals in bounds]),
        prices=_joined([duals.prices for duals in bounds]),
        multiplier_lengths=_array([len(duals.rows) + duals.arcs.shape[1] for duals in bounds]),
        multiplier_rows=_array(used),
        multipliers=_joined([part for duals in bounds for part in (duals.multipliers, duals.arcs[2])]),
    )
    return tree, list(rows)


def _array(values: list[int]) -> Ints:
    return np.array(values, dtype=np.int64)


def _joined(arrays: list[Ints]) -> Ints:
    return np.concatenate([_array([]), *arrays])
