"""Prices for passages that every plan on one line must make.

A cut has a set of jobs, some `earlier` jobs in it, and some `later` jobs outside it that all must follow
them. Those are one job each; or the whole set, and the line's end; or the line's start, and all other jobs.
From the last earlier job to the first later one, the line runs nothing that must come before an earlier job
or after a later one. So it leaves the set by an arc between two jobs that need not. The price is taken off
those arcs, and is owed for as long as that passage is still to come.
"""

from typing import NamedTuple

import numpy as np

from patchtour.checker.rejected import integers, require
from patchtour.checker.scheduling.questions import Question
from patchtour.checker.scheduling.windows import Implied
from patchtour.model.certificates.scheduling import DEAREST_CUT, MOST_CUTS, DynamicProgram
from patchtour.model.numbers import FORBIDDEN, Array, Ints


class CheckedPassages(NamedTuple):
    """A line of flags for each cut. Tails and heads have one more, for the line's start and for its end."""

    inside: Array
    earlier: Array
    later: Array
    tails: Array
    heads: Array


def passages(before: Array, sets: Ints, ends: Ints, count: int) -> CheckedPassages:
    """Every order that keeps the precedences has an arc from the tails of each to its heads."""
    size, ordered, jobs = len(before), before.astype(np.float32), np.arange(len(before))
    inside = integers(sets, "cuts", 0, 1, count * size).reshape(count, size) > 0
    first, last = integers(ends, "cuts", 0, size, 2 * count).reshape(count, 2).T[:, :, None]
    earlier = np.where(last == size, inside, jobs == first)
    later = np.where(first == size, ~inside, jobs == last)
    require(not (earlier & ~inside).any() and not (later & inside).any(), "a cut does not part its two ends")
    require(
        (earlier.any(axis=1) != (first[:, 0] == size)).all()
        and (later.any(axis=1) != (last[:, 0] == size)).all(),
        "a cut lacks one of its ends",
    )
    require(not ((earlier @ (1 - ordered) > 0) & later).any(), "a cut's ends need not come in that order")
    is_free = earlier @ ordered.T + later @ ordered == 0
    tails, heads = np.hstack([inside & is_free, first == size]), np.hstack([~inside & is_free, last == size])
    return CheckedPassages(inside, earlier, later, tails, heads)


class Crossings:
    def __init__(self, question: Question, known: Implied, certificate: DynamicProgram) -> None:
        self._prices = integers(certificate.cut_prices, "prices", 0, DEAREST_CUT)
        self.count = len(self._prices)
        require(self.count <= (MOST_CUTS if question.lines == 1 else 0), "there are too many cuts")
        cuts = passages(known.before, certificate.cut_sets, certificate.cut_ends, len(self._prices))
        taken_off = (cuts.tails.T * self._prices) @ cuts.heads
        self.cost = np.where(question.cost == FORBIDDEN, FORBIDDEN, question.cost - taken_off)
        """What the bound by paths takes a changeover to cost."""
        self._inside = cuts.inside
        self._earlier, self._later = cuts.earlier.T.astype(np.float32), cuts.later.T.astype(np.float32)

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
