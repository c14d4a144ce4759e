"""What the changeovers of one line cost, and how long they take."""

from typing import NamedTuple

import numpy as np

from patchtour.model.changeovers import Changeovers
from patchtour.model.furnace import Furnace
from patchtour.model.numbers import Array, Number, magnitude


class CostsAndTimes(NamedTuple):
    costs: Changeovers | Furnace
    times: Changeovers | Furnace


Line = CostsAndTimes
"""Its name in pickles of earlier releases."""


def largest(changeovers: Changeovers | Furnace) -> Number:
    """No changeover is larger in magnitude, in the user's unit."""
    if isinstance(changeovers, Changeovers):
        return changeovers._largest
    ends = (changeovers._start, changeovers._end, changeovers._initial, changeovers._final)
    temperatures = np.concatenate([part for part in ends if part is not None])
    rates = changeovers._tariff.heating, changeovers._tariff.cooling
    steepest = max(magnitude(rate.values) for rate in rates)
    return changeovers._value(np.ptp(temperatures).item() * steepest)


def sides(changeovers: Changeovers | Furnace) -> tuple[Array, Array]:
    """For each job, all that a changeover from it depends on; and all that one to it depends on."""
    if isinstance(changeovers, Furnace):
        return changeovers._end, changeovers._start
    rows = changeovers._rows(np.arange(len(changeovers)))
    return rows, rows
