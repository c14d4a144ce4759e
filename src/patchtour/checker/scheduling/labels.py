"""The partial plans of the checker's search, which are called labels, and when one makes another needless."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import Array, Ints

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_NEVER_LEAST = np.iinfo(np.int64).max


class PartialPlans(NamedTuple):
    done: Array
    """A bit for each job, in words of 64."""
    line: Ints
    job: Ints
    """The last one, or the number of jobs at the start of a line."""
    time: Ints
    since_clean: Ints
    lateness: Ints
    cost: Ints

    def at(self, rows: Array | slice) -> "PartialPlans":
        return PartialPlans(*(field[rows] for field in self))

    @property
    def size_in_bytes(self) -> int:
        return sum(field.nbytes for field in self)


def joined(parts: list[PartialPlans]) -> PartialPlans:
    """It empties the list, so that their memory is free again."""
    whole = PartialPlans(*map(np.concatenate, zip(*parts, strict=True)))
    parts.clear()
    return whole


def undominated(labels: PartialPlans, kind: Ints, cost_leads: bool) -> PartialPlans:
    """Drop each label for which one in the same state is no later, no dearer and no nearer to a clean.

    The state is the jobs that are done, and `kind`, which stands for the line and the class of the last job.
    A hash only suggests which labels to compare. The best of each hash is kept and compared with the others,
    and that is repeated among those that it does not dominate.
    """
    hashed = kind.astype(np.uint64)
    for word in labels.done.T:
        hashed = (hashed * _MIXER ^ word) * _MIXER
        hashed ^= hashed >> np.uint64(29)
    leading = labels.lateness + labels.cost if cost_leads else labels.lateness
    keep = np.zeros(len(hashed), dtype=bool)
    rows = hashed.argsort()
    while len(rows):
        keys = (each[rows] for each in (leading, labels.cost, labels.time, labels.since_clean))
        best = rows[_least_of_each_run(hashed[rows], keys)]
        keep[best] = True
        rows, best = rows[rows != best], best[rows != best]
        is_no_dearer = leading[best] <= leading[rows]
        if not cost_leads:
            is_no_dearer &= (leading[best] < leading[rows]) | (labels.cost[best] <= labels.cost[rows])
        dominates = is_no_dearer & (kind[best] == kind[rows])
        for field in labels.time, labels.since_clean:
            dominates &= field[best] <= field[rows]
        for word in labels.done.T:
            dominates &= word[best] == word[rows]
        rows = rows[~dominates]
    return labels.at(keep)


def _least_of_each_run(runs: Array, keys: Iterable[Ints]) -> Ints:
    """For each place, the place in its run of equal values that is least by the keys, taken in turn."""
    begins = np.append(True, runs[1:] != runs[:-1])
    firsts, run = np.flatnonzero(begins), begins.cumsum() - 1
    is_least = np.ones(len(runs), dtype=bool)
    for key in keys:
        is_least &= key == np.minimum.reduceat(np.where(is_least, key, _NEVER_LEAST), firsts)[run]
    least = np.empty(len(firsts), dtype=np.int64)
    least[run[is_least]] = np.flatnonzero(is_least)
    return np.asarray(least[run])


def packed(members: Array) -> Array:
    """Each row of flags as words of 64 bits."""
    padded = np.pad(members, ((0, 0), (0, -members.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.uint64)


def within(sets: Array, done: Array) -> Array:
    missing = sets & ~done
    return np.asarray(missing[:, 0] == 0 if missing.shape[1] == 1 else ~missing.any(axis=1))
