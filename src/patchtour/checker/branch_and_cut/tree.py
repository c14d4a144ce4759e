"""Checking a branch tree, in integers, against every arc of the table.

Suppose that some tour weighs less than the cutoff. It falls on one side of every branching, so it reaches
a leaf; reduced-cost fixing drops none of its arcs on the way; and the leaf's bound then says that it is too
heavy.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from patchtour.checker.assignment.duals import ROOM, Arcs, WeightedNodes, dual_bound, live_arcs
from patchtour.checker.branch_and_cut.rows import Rows
from patchtour.checker.rejected import integers, pieces, require
from patchtour.model.certificates.matrix import LEAF, NARROW, AssignmentDuals, BranchTree
from patchtour.model.numbers import FORBIDDEN, Array, Ints


class _Bound(NamedTuple):
    scale: int
    prices: Ints
    rows: list[int]
    multipliers: list[int]


class _Subproblem(NamedTuple):
    """What the branchings above have settled, and which arcs reduced-cost fixing has dropped."""

    at_most: dict[int, int]
    at_least: dict[int, int]
    dropped: Array | None


def tree_bound(
    atsp: WeightedNodes, tree: BranchTree, passages: Iterable[tuple[int, Array, Array]] = ()
) -> int:
    """The tree's cutoff, once every leaf is seen to reach it.

    With `passages`, it holds only for the tours that make them all. Each is a row, its tails and its heads.
    """
    cutoff = int(integers([tree.cutoff], "cutoffs", -FORBIDDEN, FORBIDDEN)[0])
    duals = AssignmentDuals(tree.exponent, tree.leaving, tree.entering)
    gap = cutoff - dual_bound(atsp, duals)
    families = integers(tree.families, "families", 0, atsp.size - 1, atsp.size)
    sizes = np.bincount(families, atsp.visits).astype(np.int64)
    require(sizes.all(), "a family is empty")
    rows = Rows(tree, sizes)
    for passage in passages:
        rows.limit_by_passage(*passage)
    steps = integers(tree.steps, "steps", LEAF, len(rows.limits) - 1)
    splits = iter(integers(tree.splits, "splits", -1, 2**40, int((steps >= 0).sum())).tolist())
    bounds = _bounds(tree, int((steps < 0).sum()), len(sizes), len(rows.limits))
    relaxation = _LagrangianBounds(live_arcs(atsp, duals, families, gap), sizes, rows, gap)
    unfinished = [_Subproblem({}, {}, None)]
    for step in steps.tolist():
        require(unfinished, "the tree goes on after its last leaf")
        node = unfinished.pop()
        if step == LEAF:
            require(relaxation.excess(next(bounds), node)[0] > 0, "a leaf leaves room for a cheaper order")
        elif step == NARROW:
            unfinished.append(relaxation.narrowed(next(bounds), node, for_good=not unfinished))
        else:
            split = next(splits)
            least = max(node.at_least.get(step, 0), split + 1)
            most = min(node.at_most.get(step, rows.limits[step]), split)
            unfinished.append(node._replace(at_least=node.at_least | {step: least}))
            unfinished.append(node._replace(at_most=node.at_most | {step: most}))
    require(not unfinished, "a branch of the tree is missing")
    return cutoff


def _bounds(tree: BranchTree, count: int, families: int, rows: int) -> Iterator[_Bound]:
    scales = integers(tree.scales, "scales", 0, ROOM, count).tolist()
    # A price of a whole `ROOM` could raise a live arc to `FORBIDDEN`, where it would pass for a dropped one.
    prices = integers(tree.prices, "prices", 1 - ROOM, ROOM - 1, count * families).reshape(count, families)
    used = integers(tree.multiplier_rows, "multipliers' rows", 0, rows - 1)
    values = integers(tree.multipliers, "multipliers", -ROOM, ROOM, len(used))
    terms = pieces(tree.multiplier_lengths, np.column_stack([used, values]), "multipliers")
    require(len(terms) == count, "a bound has no multipliers")
    return (_Bound(scales[at], prices[at], *terms[at].T.tolist()) for at in range(count))


class _LagrangianBounds:
    """Lagrangian bounds on the tours that weigh less than the cutoff."""

    def __init__(self, arcs: Arcs, sizes: Ints, rows: Rows, gap: int) -> None:
        self._arcs, self._sizes, self._rows, self._gap = arcs, sizes.tolist(), rows, gap
        self._coefficients: dict[int, tuple[Ints, Array, int]] = {}

    def excess(self, bound: _Bound, node: _Subproblem) -> tuple[int, Array]:
        """By how much a bound rules out the node's tours, if positive; and what each arc would add to that.

        Scale a tour's weight, add each row's distance from its limit times its multiplier (never positive),
        and move the prices out of the arcs. Each node then leaves by no less than its cheapest arc.
        """
        arcs, counts = self._arcs, np.diff(self._arcs.begin)
        if not counts.all():
            return 1, arcs.cost
        reduced = np.minimum(arcs.cost, ROOM // max(bound.scale, 1)) * bound.scale - bound.prices[arcs.head]
        added, total = int(abs(bound.prices).max()), 0
        for row, multiplier in zip(bound.rows, bound.multipliers, strict=True):
            require(multiplier >= 0 or row in node.at_least, "a multiplier has the wrong sign")
            limit = node.at_least[row] if multiplier < 0 else node.at_most.get(row, self._rows.limits[row])
            at, coefficients, largest = self._row(row)
            added += abs(multiplier) * largest
            require(added < ROOM, "the multipliers are too large to add up")
            reduced[at] += coefficients * multiplier
            total -= multiplier * limit
        if node.dropped is not None:
            reduced[node.dropped] = FORBIDDEN
        least = np.minimum.reduceat(reduced, arcs.begin[:-1])
        if least.max() == FORBIDDEN:
            return 1, arcs.cost
        total += sum(map(int.__mul__, self._sizes, (least + bound.prices).tolist()))
        return total - bound.scale * (self._gap - 1), reduced - np.repeat(least, counts)

    def narrowed(self, bound: _Bound, node: _Subproblem, for_good: bool) -> _Subproblem:
        """The node without the arcs that would take this bound to the cutoff."""
        excess, extra = self.excess(bound, node)
        dropped = extra > max(-1, min(-excess, 2**63 - 1))
        if node.dropped is not None:
            dropped |= node.dropped
        if not for_good:
            return node._replace(dropped=dropped)
        kept = np.flatnonzero(~dropped)
        self._arcs = Arcs(
            np.searchsorted(kept, self._arcs.begin), self._arcs.head[kept], self._arcs.cost[kept]
        )
        self._coefficients.clear()
        return node._replace(dropped=None)

    def _row(self, row: int) -> tuple[Ints, Array, int]:
        if row not in self._coefficients:
            at, coefficients = self._rows.coefficients(row, self._arcs)
            self._coefficients[row] = at, coefficients.astype(np.int64), int(coefficients.max(initial=0))
        return self._coefficients[row]
