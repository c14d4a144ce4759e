"""Random numbers inside kernels, from a state that the caller owns, so that threads share none."""

import numpy as np

from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import subkernel

MODULUS = 2**31 - 1


def streams(random: np.random.Generator, count: int) -> Ints:
    """The states of some Lehmer generators, one to a row."""
    return random.integers(1, MODULUS, (count, 1))


@subkernel
def draw(state: Ints, count: int | np.int64) -> int:
    """One of 0 to `count` - 1. Give a constant as `np.int64`, or each would compile its own copy."""
    state[0] = state[0] * 48271 % MODULUS
    return int(state[0] * count >> 31)
