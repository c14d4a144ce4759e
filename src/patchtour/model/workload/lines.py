"""A line's changeovers: what they cost and how long they take."""

from typing import NamedTuple

import numpy as np

from patchtour.model.changeovers import Changeovers
from patchtour.model.furnace import Furnace
from patchtour.model.numbers import Array, Ints, Number, magnitude


class Line(NamedTuple):
    costs: Changeovers | Furnace
    times: Changeovers | Furnace


def largest(changeovers: Changeovers | Furnace) -> Number:
    """No changeover is larger in magnitude, in the user's unit."""
    if isinstance(changeovers, Changeovers):
        return changeovers._largest
    ends = (changeovers._start, changeovers._end, changeovers._initial, changeovers._final)
    temperatures = np.concatenate([part for part in ends if part is not None])
    steepest = max(
        magnitude(rate.values) for rate in (changeovers._tariff.heating, changeovers._tariff.cooling)
    )
    return changeovers._value(np.ptp(temperatures).item() * steepest)


def sides(changeovers: Changeovers | Furnace) -> tuple[Array, Array]:
    """For each job, all that a changeover from it depends on; and all that one to it depends on."""
    if isinstance(changeovers, Furnace):
        return changeovers._end, changeovers._start
    rows = changeovers._rows(np.arange(len(changeovers)))
    return rows, rows


def classes(keys: list[Array]) -> tuple[Ints, Ints]:
    """Each job's class, where the jobs of a class agree in every key; and one job of each class."""
    joint = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        codes = (
            key
            if key.dtype.kind == "i" and 0 <= key.min() <= key.max() < 2**31
            else np.unique(key, return_inverse=True)[1]
        )
        _, samples, joint = np.unique(joint * 2**31 + codes, return_index=True, return_inverse=True)
    return joint, samples
