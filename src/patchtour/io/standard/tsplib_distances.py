"""TSPLIB's distance functions, with its own rounding: halves go up."""

from collections.abc import Callable

import numpy as np

from patchtour.model.numbers import Array, blocks

Distance = Callable[[Array, Array], Array]
"""Takes two sets of points that broadcast, with the coordinate as the first axis."""


def _nearest(values: Array) -> Array:
    return np.floor(values + 0.5)


def _squared(one: Array, other: Array) -> Array:
    return np.asarray(((one - other) ** 2).sum(axis=0))


def _euclidean(one: Array, other: Array) -> Array:
    return _nearest(np.sqrt(_squared(one, other)))


def _manhattan(one: Array, other: Array) -> Array:
    return _nearest(abs(one - other).sum(axis=0))


def _maximum(one: Array, other: Array) -> Array:
    return _nearest(abs(one - other).max(axis=0))


def _geographic(one: Array, other: Array) -> Array:
    # Coordinates are degrees.minutes. The short value of pi is part of the definition.
    here, there = (3.141592 * (np.trunc(x) + 5 * (x - np.trunc(x)) / 3) / 180 for x in (one, other))
    across, along, mean = np.cos(here[1] - there[1]), np.cos(here[0] - there[0]), np.cos(here[0] + there[0])
    cosine = np.clip(((1 + across) * along - (1 - across) * mean) / 2, -1, 1)
    return np.asarray(np.floor(6378.388 * np.arccos(cosine) + 1))


def _crystal(*speeds: float) -> Distance:
    """The time that a diffractometer's slowest motor takes; the first turns either way round."""

    def distance(one: Array, other: Array) -> Array:
        turns = abs(one - other)
        turns[0] = np.minimum(turns[0], abs(turns[0] - 360))
        return _nearest(100 * (turns / np.array(speeds)[:, None, None]).max(axis=0))

    return distance


DISTANCES: dict[str, tuple[int, Distance]] = {
    "EUC_2D": (2, _euclidean),
    "EUC_3D": (3, _euclidean),
    "MAN_2D": (2, _manhattan),
    "MAN_3D": (3, _manhattan),
    "MAX_2D": (2, _maximum),
    "MAX_3D": (3, _maximum),
    "CEIL_2D": (2, lambda one, other: np.ceil(np.sqrt(_squared(one, other)))),
    "ATT": (2, lambda one, other: np.ceil(np.sqrt(_squared(one, other) / 10))),
    "GEO": (2, _geographic),
    "XRAY1": (3, _crystal(1, 1, 1)),
    "XRAY2": (3, _crystal(1.25, 1.5, 1.15)),
}
"""By EDGE_WEIGHT_TYPE: the number of coordinates, and the function."""


def table(points: Array, distance: Distance) -> Array:
    """The distances between all points, given one to a row."""
    axes = np.ascontiguousarray(points.T, dtype=np.float64)
    costs = np.empty((len(points), len(points)), dtype=np.int64)
    for rows in blocks(len(points), len(points)):
        costs[rows] = distance(axes[:, rows, None], axes[:, None, :])
    np.fill_diagonal(costs, 0)
    return costs
