"""Prices for passages that every plan on one line must make.

A cut has a set of jobs, some `earlier` jobs in it, and some `later` jobs outside it that all must follow
them. Those are one job each; or the whole set, and the line's end; or the line's start, and all other jobs.
From the last earlier job to the first later one, the line runs nothing that must come before an earlier job
or after a later one. So it leaves the set by an arc between two jobs that need not. The price is taken off
those arcs, and is owed for as long as that passage is still to come.
"""

import numpy as np

from patchtour.checker.rejected import integers, require
from patchtour.checker.scheduling.windows import Implied
from patchtour.model.certificates.scheduling import DEAREST_CUT, MOST_CUTS, DynamicProgram
from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.model.workload.decision import DecisionInstance


class Crossings:
    def __init__(self, instance: DecisionInstance, known: Implied, certificate: DynamicProgram) -> None:
        size, before, jobs = instance.size, known.before.astype(np.float32), np.arange(instance.size)
        self._prices = integers(certificate.cut_prices, "prices", 0, DEAREST_CUT)
        count = len(self._prices)
        require(count <= MOST_CUTS * (instance.lines == 1), "there are too many cuts")
        inside = integers(certificate.cut_sets, "cuts", 0, 1, count * size).reshape(count, size) > 0
        first, last = (
            integers(certificate.cut_ends, "cuts", 0, size, 2 * count).reshape(count, 2).T[:, :, None]
        )
        earlier, later = (
            np.where(last == size, inside, jobs == first),
            np.where(first == size, ~inside, jobs == last),
        )
        require(
            not (earlier & ~inside).any() and not (later & inside).any(), "a cut does not part its two ends"
        )
        require(
            (earlier.any(axis=1) != (first[:, 0] == size)).all()
            and (later.any(axis=1) != (last[:, 0] == size)).all(),
            "a cut lacks one of its ends",
        )
        require(not ((earlier @ (1 - before) > 0) & later).any(), "a cut's ends need not come in that order")
        is_free = earlier @ before.T + later @ before == 0
        tails, heads = (
            np.hstack([inside & is_free, first == size]),
            np.hstack([~inside & is_free, last == size]),
        )
        self.cost = np.where(
            instance.cost == FORBIDDEN, FORBIDDEN, instance.cost - (tails.T * self._prices) @ heads
        )
        """What the bound by paths takes a changeover to cost."""
        self._inside, self._earlier, self._later = (
            inside,
            earlier.T.astype(np.float32),
            later.T.astype(np.float32),
        )

    def owed(self, left: Array, parents: Ints, jobs: Ints) -> Ints:
        """After each of these jobs, which follows a label that has the jobs `left`.

        The passage is to come if an earlier job was left; or if no later job is done, and this one is in the
        set.
        """
        if not len(self._prices):
            return np.zeros_like(jobs)
        left = left.astype(np.float32)
        is_early, is_open = left @ self._earlier > 0, (1 - left) @ self._later == 0
        prices = self._prices.astype(float)  # Their sums are exact in floats, which multiply far faster.
        within = (is_open & ~is_early) @ (prices[:, None] * self._inside)
        return np.asarray(((is_early @ prices)[parents] + within[parents, jobs]).astype(np.int64))
