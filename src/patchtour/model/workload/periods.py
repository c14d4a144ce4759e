"""Periods of time, as an array with a row for each that holds its beginning and its end."""

import numpy as np

from patchtour.model.numbers import Array


def joined(periods: Array) -> Array:
    """In order of time, with those that overlap or touch as one."""
    periods = periods[periods[:, 0].argsort(kind="stable")]
    reach = np.maximum.accumulate(periods[:, 1])
    is_first = np.ones(len(periods), dtype=bool)
    is_first[1:] = periods[1:, 0] > reach[:-1]
    return np.column_stack([periods[is_first, 0], reach[np.roll(is_first, -1)]])


def gaps(periods: Array, begin: float, end: float) -> Array:
    """The parts of the time from `begin` to `end` that are in none of the periods."""
    edges = np.concatenate([[begin], joined(periods).ravel().clip(begin, end), [end]]).reshape(-1, 2)
    return np.asarray(edges[edges[:, 1] > edges[:, 0]])


def without(periods: Array, others: Array) -> Array:
    if not len(periods):
        return periods
    begin, end = periods.min(), periods.max()
    return gaps(np.vstack([gaps(periods, begin, end), others]), begin, end)
