"""A stable radix sort, most significant digit first, that carries each key's index along with it.

An argsort looks each key up through its index, and so misses the cache at every comparison. Here one pass
cuts the keys into runs that fit in the cache, and each run is then spread over about one bucket per key.
"""

from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import Array, Ints
from patchtour.runtime.clock import GRACE, Clock, chunks
from patchtour.runtime.kernels import Table, Vector, kernel

_SHORT = 24
"""Runs up to this length are left to insertion sort."""
_CACHED = 1 << 16
"""The longest run that is given a bucket per key."""
_STREAMS = 1 << 11
"""The buckets of a longer run: few enough for the end of each to stay in the cache."""
_BUDGET = 1 << 21


class _Buckets(NamedTuple):
    """A key belongs in bucket `(key >> shift) - lowest`."""

    shift: int
    lowest: int
    number: int


class _SortState(NamedTuple):
    keys: Ints
    origin: Vector[np.int32]
    ends: Vector[np.int32]
    """The size of each bucket, and later the index at which its next key goes."""
    runs: Table[np.int64]
    """A stack of the runs that are still to be sorted, each as its first index and the one after its last."""


def radix_sort(values: Array, clock: Clock) -> tuple[Array, Array]:
    """The int32 index of each of these int64 or float64 values in sorted order, and the sorted values."""
    count, extremes = len(values), np.array([values.min(), values.max()])
    mirror = values.dtype.kind == "f" and extremes[0] <= 0
    origin, runs = np.empty(count, np.int32), np.empty((count // _SHORT + 1, 2), np.int64)
    state = _SortState(np.empty(count, np.int64), origin, np.empty(_CACHED, np.int32), runs)
    # The first pass is as long as the input, so it goes a stint at a time.
    low, high = _keys(extremes, mirror).tolist()
    buckets = _Buckets(*_cleared_buckets(low, high, count, state.ends))
    for part in chunks(count, clock):
        _count(_keys(values[part], mirror), buckets, state.ends)
    waiting = _allot(buckets, state, 0, 0)
    for part in chunks(count, clock):
        _deal(_keys(values[part], mirror), np.arange(part.start, part.stop, dtype=np.int32), buckets, state)
    longest = np.diff(runs[:waiting]).max(initial=0)
    spare_keys, spare_origin = np.empty(longest, np.int64), np.empty(longest, np.int32)
    while waiting:
        clock.check(GRACE)
        waiting = _spread_runs(state, waiting, spare_keys, spare_origin)
    for part in chunks(count, clock):
        _insertion_sort(state.keys, origin, part.start, part.stop)
    for part in chunks(count if mirror else 0, clock):
        state.keys[part] = _keys(state.keys[part], mirror)
    return origin, state.keys.view(values.dtype)


def _keys(values: Array, mirror: bool) -> Ints:
    """Floats sort as their bits do, except that negative ones run backwards. Mirroring undoes itself."""
    bits = values.view(np.int64)
    if not mirror:
        return np.ascontiguousarray(bits)
    sign = bits >> 63
    return np.asarray((bits ^ (sign & (2**63 - 1))) - sign)


@kernel
def _cleared_buckets(low: int, high: int, count: int, ends: Vector[np.int32]) -> tuple[int, int, int]:
    shift, most = 62, count if count <= _CACHED else _STREAMS
    while shift and (high >> (shift - 1)) - (low >> (shift - 1)) < most:
        shift -= 1
    number = (high >> shift) - (low >> shift) + 1
    for bucket in range(number):
        ends[bucket] = 0
    return shift, low >> shift, number


@kernel
def _count(keys: Ints, buckets: _Buckets, ends: Vector[np.int32]) -> None:
    for at in range(len(keys)):
        # Unsigned indices spare the test for a negative one.
        ends[np.uint64((keys[at] >> buckets.shift) - buckets.lowest)] += 1


@kernel
def _allot(buckets: _Buckets, state: _SortState, first: int, waiting: int) -> int:
    """Give the buckets their places from `first` on, stack the long ones, and return the stack's height."""
    for bucket in range(buckets.number):
        size, state.ends[bucket] = state.ends[bucket], first
        if size > _SHORT and buckets.shift:
            state.runs[waiting, 0], state.runs[waiting, 1] = first, first + size
            waiting += 1
        first += size
    return waiting


@kernel
def _deal(keys: Ints, origin: Vector[np.int32], buckets: _Buckets, state: _SortState) -> None:
    for at in range(len(keys)):
        home = np.uint64((keys[at] >> buckets.shift) - buckets.lowest)
        to = np.uint64(state.ends[home])
        state.ends[home] += 1
        state.keys[to], state.origin[to] = keys[at], origin[at]


@kernel
def _spread_runs(state: _SortState, waiting: int, spare_keys: Ints, spare_origin: Vector[np.int32]) -> int:
    work = 0
    while waiting and work < _BUDGET:
        waiting -= 1
        first, end = state.runs[waiting, 0], state.runs[waiting, 1]
        keys, origin = state.keys[first:end], state.origin[first:end]
        low = high = keys[0]
        for at in range(len(keys)):
            spare_keys[at], spare_origin[at] = keys[at], origin[at]
            low, high = min(low, keys[at]), max(high, keys[at])
        buckets = _Buckets(*_cleared_buckets(low, high, len(keys), state.ends))
        _count(spare_keys[: len(keys)], buckets, state.ends)
        waiting = _allot(buckets, state, first, waiting)
        _deal(spare_keys[: len(keys)], spare_origin, buckets, state)
        work += len(keys)
    return waiting


@kernel
def _insertion_sort(keys: Ints, origin: Vector[np.int32], low: int, high: int) -> None:
    for at in range(low, high):
        key, index, to = keys[at], origin[at], at
        while to > 0 and keys[to - 1] > key:
            keys[to], origin[to] = keys[to - 1], origin[to - 1]
            to -= 1
        keys[to], origin[to] = key, index
