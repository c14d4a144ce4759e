"""The best order for a run of neighbouring patches, which is the best pyramidal tour of its positions.

A pyramidal tour climbs from its lowest position to its highest and comes back down. Position i lies on the
way up if patch i is made `AFTER` patch i - 1, and on the way down if it is made `BEFORE`.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.common.permutations import AFTER, BEFORE, runs
from patchtour.algorithms.common.permuted_matrix import PermutedMatrix
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import GRACE, Clock


class PyramidalTours(NamedTuple):
    """The best tours from several starts. Entry [r, k] is about the first k + 1 patches of run r."""

    weights: Array
    last_side: Ints
    """The side, 0 for up and 1 for down, of the arc between the tour's two highest positions."""
    turns: Ints
    """Entry [side, r, k] is the last position on that side before position k + 1, if k is on the other."""

    def choices(self, run: int, length: int) -> list[int]:
        chosen = [AFTER] * length
        side, top = 1 - self.last_side[run, length - 1], length - 1
        while top:
            turn = self.turns[side, run, top]
            side = 1 - side
            chosen[turn + 1 : top + 1] = [BEFORE if side else AFTER] * (top - turn)
            top = turn
        return chosen


def pyramidal_tours(matrix: PermutedMatrix, starts: Ints, lengths: Ints, clock: Clock) -> PyramidalTours:
    """Dynamic programming in O(length**2) for each run, all in step. The longest runs must come first.

    No run may close a cycle, so that none of its tours meets a hole.
    """
    shape = len(starts), int(lengths.max(initial=0))
    positions = np.minimum(starts[:, None] + np.arange(shape[1] + 1), len(matrix) - 1)
    rows, columns = matrix.rows[positions] * len(matrix), matrix.columns[positions]
    entry = matrix.weights.reshape(-1).take
    inside = np.arange(shape[1]) < lengths[:, None]
    steps = np.array([entry(rows[:, :-1] + columns[:, 1:]), entry(rows[:, 1:] + columns[:, :-1])]) * inside
    climbed = steps.cumsum(axis=2)
    # paths[side, r, k] is the best pair of paths that end at k + 1 on that side and at k on the other. Less
    # the climb so far, it stays the same however much further that side goes on by single steps.
    paths = np.zeros_like(steps)
    turns = np.zeros(steps.shape, dtype=np.int64)
    everyone = np.arange(len(starts))
    for top, count in enumerate(inside.sum(axis=0).tolist()[1:], 1):
        clock.check(GRACE)
        arcs = (
            rows[:count, :top] + columns[:count, top + 1, None],
            rows[:count, top + 1, None] + columns[:count, :top],
        )
        for side in 0, 1:
            options = entry(arcs[side]) + paths[1 - side, :count, :top]
            turns[side, :count, top] = turn = options.argmin(axis=1)
            lead = climbed[1 - side, :count, top - 1] - climbed[side, :count, top]
            paths[side, :count, top] = options[everyone[:count], turn] + lead
    closed = (paths + climbed)[::-1] + steps
    return PyramidalTours(closed.min(axis=0), closed.argmin(axis=0), turns)


def best_patching(matrix: PermutedMatrix, used: Array, clock: Clock) -> Ints:
    """The cheapest order for these patches."""
    patching: Ints = used * AFTER
    starts, lengths = runs(used)
    longest_first = np.argsort(-lengths)[: np.count_nonzero(lengths > 1)]
    starts, lengths = starts[longest_first], lengths[longest_first]
    best = pyramidal_tours(matrix, starts, lengths, clock)
    for run, (start, length) in enumerate(zip(starts.tolist(), lengths.tolist(), strict=True)):
        patching[start : start + length] = best.choices(run, length)
    return patching


def likely_patching(matrix: PermutedMatrix, used: Array) -> Ints:
    """An order in linear time: each position takes the side with less density across its whole run.

    It is the cheapest for a furnace, where one of the two sides has none.
    """
    starts, lengths = runs(used)
    patches = np.flatnonzero(used)
    first, last = np.repeat(starts, lengths), np.repeat(starts + lengths - 1, lengths)
    above = matrix.rectangle(first, patches - 1, patches, last)
    below = matrix.rectangle(patches, last, first, patches - 1)
    patching = np.zeros(len(used), dtype=np.int64)
    patching[patches] = np.where(above < below, BEFORE, AFTER)
    return patching
