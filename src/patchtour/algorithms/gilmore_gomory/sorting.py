"""A stable sort that returns both the sorted values and where each came from."""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.gilmore_gomory.radix_sort import radix_sort
from patchtour.model.numbers import Array
from patchtour.runtime.clock import Clock

_FEW = 1000
"""NumPy sorts so many values sooner than the radix sort can set up its buckets."""


class Ranking(NamedTuple):
    origin: Array
    """The index of each sorted value, as int32. Ties keep their order."""
    values: Array


def ranking(values: Array, clock: Clock) -> Ranking:
    """Sort a contiguous int64 or float64 array."""
    if len(values) <= _FEW:
        origin = values.argsort(kind="stable")
        return Ranking(origin.astype(np.int32), values[origin])
    return Ranking(*radix_sort(values, clock))
