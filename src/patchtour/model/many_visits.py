"""Jobs of a few products as a many-visits TSP: a node for each product, visited once for each of its jobs.

An arc from a node to itself is the changeover between two jobs of one product. A *campaign* is a run of such
jobs. Where the table has no shortcuts, some best order has one campaign of each product, and the instance is
an ordinary ATSP on the products.
"""

import copy

import numpy as np

from patchtour.model.atsp import AtspInstance, Route
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.matrix import ByProducts
from patchtour.model.changeovers import Changeovers
from patchtour.model.numbers import FORBIDDEN, Array, Ints


class ManyVisitsInstance(AtspInstance):
    """A tour lists each node as often as it is visited. The depot, if there is one, is the last node."""

    def __init__(self, problem: Changeovers, exponent: int | None = None) -> None:
        assert problem.products is not None
        Route.__init__(self, problem)
        self._free = super().jobs
        counts = np.bincount(problem.products[self._free], minlength=len(problem._matrix))
        self._node = ((counts > 0).cumsum() - 1)[problem.products].astype(np.int16)
        """By job. It means nothing for a pinned job that is the only one of its product."""
        self._counts = np.append(counts[counts > 0], np.ones(int(self.has_depot), dtype=np.int64))
        self._samples = np.empty(len(self._counts) - self.has_depot, dtype=np.int64)
        self._samples[self._node[self._free]] = self._free
        self.size, self.visits, self._in_campaigns = len(self._counts), self._counts, False
        self._weigh(exponent)

    @property
    def jobs(self) -> Ints:
        """One job of each node but the depot."""
        return self._samples

    def in_campaigns(self) -> "ManyVisitsInstance | None":
        """The instance that visits each product once, for all its jobs; None if the table has a shortcut.

        Moving a campaign of k from between i and j to beside another of k adds w[i, j] + w[k, k] and saves
        w[i, k] + w[k, j]. A *shortcut* is a case in which it would add more than it saves.
        """
        weights, repeated = self.weights.copy(), np.flatnonzero(self.visits > 1)
        loops = weights.diagonal()[repeated]
        np.fill_diagonal(weights, np.where(self.visits > 1, weights.diagonal(), -FORBIDDEN))
        for node, loop in zip(repeated.tolist(), loops.tolist(), strict=True):
            into, out = (np.flatnonzero(line != FORBIDDEN) for line in (weights[:, node], weights[node]))
            around = weights if len(into) == len(out) == self.size else weights[np.ix_(into, out)]
            if (
                loop == FORBIDDEN
                or (around - weights[node, out] > (weights[into, node] - loop)[:, None]).any()
            ):
                return None
        once = copy.copy(self)
        once.visits, once._in_campaigns = np.ones(self.size, dtype=np.int64), True
        once.offset = sum(map(int.__mul__, (self.visits[repeated] - 1).tolist(), loops.tolist()))
        np.fill_diagonal(weights, FORBIDDEN if self.size > 1 else self.weights[0, 0])
        once.weights = weights
        return once

    def at(self, exponent: int) -> AtspInstance | None:
        assert isinstance(self.problem, Changeovers)
        other = ManyVisitsInstance(self.problem, exponent)
        return other.in_campaigns() if self._in_campaigns else other

    def certificate(self, about_weights: Certificate) -> Certificate:
        return ByProducts(int(self._in_campaigns), about_weights)

    def order(self, tour: Array) -> Ints:
        """The jobs of one product keep the order of the list."""
        first, last = self.problem.first, self.problem.last
        nodes = np.repeat(tour, self._counts[tour]) if self._in_campaigns else tour
        jobs = self._free
        if self.has_depot:
            nodes = np.roll(nodes, -int(nodes.argmax()))[1:]
        else:  # Turn the cycle so that the pinned job, or else the first, begins or ends a campaign.
            pin, side = (first or 0, 1) if last is None else (last, -1)
            own = nodes == self._node[pin]
            nodes = np.roll(nodes, -int((own & ~np.roll(own, side)).argmax()) - (side < 0))
            jobs = np.insert(np.delete(jobs, pin), 0 if side > 0 else len(jobs) - 1, pin)
        order = np.empty(len(jobs), dtype=np.int64)
        order[nodes.astype(np.int16).argsort(kind="stable")] = jobs[self._node[jobs].argsort(kind="stable")]
        return np.concatenate([self.head, order, self.tail])

    def tour(self, order: Ints) -> Ints:
        nodes = self._node[order[len(self.head) : len(order) - len(self.tail)]].astype(np.int64)
        if self._in_campaigns:
            nodes = nodes[np.sort(np.unique(nodes, return_index=True)[1])]
        return np.append(nodes, self.size - 1) if self.has_depot else nodes
