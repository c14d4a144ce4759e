"""Groups of families that lie close together, at several degrees of closeness.

Where a job has near twins, banning one of its arcs only moves the flow to a twin's. Branching on the number
of arcs between two groups leaves no such way out.
"""

import numpy as np

from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.rows import Row, SupportGraph, between, within
from patchtour.model.numbers import CEILING, Ints

_SHRINK = 0.6
"""Each level has at most this share of the groups of the one before."""


class Clusters:
    """Single linkage by the cost of going there and back, along the given arcs."""

    def __init__(self, network: FamilyTable, tails: Ints, heads: Ints) -> None:
        self._network, count = network, len(network)
        weights = network.weights
        round_trip = np.minimum(weights[tails, heads], CEILING) + np.minimum(weights[heads, tails], CEILING)
        order = round_trip.argsort(kind="stable")
        groups = {family: [family] for family in range(count)}
        labels, wanted, last = list(range(count)), _SHRINK * count, None
        levels: list[list[int]] = []
        for tail, head, cost in zip(*(a[order].tolist() for a in (tails, heads, round_trip)), strict=True):
            small, large = labels[tail], labels[head]
            if small == large or len(groups) == 2:
                continue
            if len(groups[small]) > len(groups[large]):
                small, large = large, small
            if len(groups) <= wanted and cost != last:
                levels.append(labels.copy())
                wanted = _SHRINK * len(groups)
            for family in groups[small]:
                labels[family] = large
            groups[large] += groups.pop(small)
            last = cost
        self._labels = np.array([*levels, labels][::-1])
        """The group of each family, the coarsest level first."""

    def fractional(self, support: SupportGraph, most: int) -> list[tuple[Row, float]]:
        """Counts between two groups, or within one, that are far from whole."""
        network, labels, count = self._network, self._labels, len(self._network)
        tails, heads = labels[:, support.tails], labels[:, support.heads]
        if network.symmetric:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        keys = (np.arange(len(labels))[:, None] * count + tails) * count + heads
        pairs, pair = np.unique(keys.ravel(), return_inverse=True)
        flows = np.bincount(pair, np.tile(support.flow, len(labels)))
        distance = abs(flows - flows.round())
        merit = distance * 0.9 ** (pairs // count**2)
        found: dict[Row, float] = {}
        for at in (-merit).argsort(kind="stable")[: 2 * most].tolist():
            level, ends = divmod(int(pairs[at]), count**2)
            one, other = ((labels[level] == end).nonzero()[0].tolist() for end in divmod(ends, count))
            if distance[at] > 0.1 and len(one) + len(other) > 2 and len(found) < most:
                apart = one != other
                row = (
                    between(one, other, network.sizes, network.symmetric)
                    if apart
                    else within(one, network.sizes)
                )
                found[row] = float(flows[at])
        return list(found.items())
