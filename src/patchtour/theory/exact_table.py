"""A caller's costs as whole numbers, so that every sum and comparison in the theory is exact."""

import math
from typing import Any

import numpy as np

from patchtour.model import Changeovers, InputError
from patchtour.model.numbers import (
    FLOAT_CEILING,
    TOLERANCE,
    Array,
    Ints,
    Number,
    decimals_of,
    refuse,
    to_scaled,
)

_ROUNDING = 2.0**-46
"""Sums of a few floats that agree to this share of the largest are taken to be equal."""
_LEAST_NOISE = 8
_SAMPLE = 100_003
_MOST_EXTRA_BITS = 800
_TYPICAL_BITS = 36
"""A typical float keeps at least this many bits, even if the weights must then be Python ints."""


class ExactTable:
    """`weights` are the `values` times a common scale: int64, or Python ints where sums could overflow.

    For floats that no short decimal writes, two sums of a few weights within `noise` count as equal.
    An infinite value gets a weight that puts every tour through it behind every tour without one.
    """

    def __init__(self, values: Array) -> None:
        self.values = values
        forbidden = values == np.inf
        blocked = bool(forbidden.any())
        finite = np.where(forbidden, 0, values) if blocked else values
        # Leave room for the scheme's sums, which run to a few weights for each job.
        room = 2**62 // (4 * len(values) + 16) // (2 * len(values) + 1 if blocked else 1)
        self._decimals, self._exponent, self.noise = decimals_of(finite), 0, 0
        weights = self._rounded(finite, room) if self._decimals is None else to_scaled(finite, self._decimals)
        self.largest = max(int(weights.max()), -int(weights.min()))
        self.weights = weights.astype(np.int64 if self.largest <= room else object, copy=False)
        if blocked:
            self.weights[forbidden] = 2 * len(values) * self.largest + 1

    def _rounded(self, values: Array, room: int) -> Array:
        """A few very large values must not blur the differences among the typical ones."""
        sizes = abs(values[values != 0])
        # Each value counts once, since a big number that stands for "never" may fill most of a table.
        distinct = np.unique(sizes[:: 1 + len(sizes) // _SAMPLE])
        largest, typical = float(sizes.max()), float(distinct[(len(distinct) - 1) // 2])
        fitting = min(room.bit_length() - 1, 53) - math.frexp(largest)[1]
        needed = _TYPICAL_BITS - math.frexp(typical)[1]
        self._exponent = max(fitting, needed)
        if needed - fitting > _MOST_EXTRA_BITS:
            raise InputError(f"The costs are too far apart to compare: {largest:.3g} beside {typical:.3g}.")
        noise = min(largest * _ROUNDING, typical * TOLERANCE / len(values))
        self.noise = max(int(math.ldexp(noise, self._exponent)), _LEAST_NOISE)
        if fitting >= needed:
            return np.rint(np.ldexp(values, fitting)).astype(np.int64)
        fractions, powers = np.frexp(values)
        digits, shifts = np.ldexp(fractions, 53).astype(np.int64), powers - 53 + self._exponent
        return np.asarray(digits.astype(object) << np.maximum(shifts, 0) >> np.maximum(-shifts, 0))

    def __len__(self) -> int:
        return len(self.values)

    def value(self, weight: int) -> Number:
        """A weight in the caller's unit."""
        if self._decimals is not None:
            return weight / int(10**self._decimals) if self._decimals else weight
        return weight / (1 << self._exponent) if self._exponent > 0 else float(weight << -self._exponent)

    def unscaled(self, weights: Array) -> Array:
        if weights.dtype == object:
            return np.array([self.value(weight) for weight in weights.flat]).reshape(weights.shape)
        if self._decimals is None:
            return np.asarray(np.ldexp(weights, -self._exponent))
        return weights / 10**self._decimals if self._decimals else weights

    def weight(self, tour: Ints) -> int:
        return sum(self.weights[tour, np.roll(tour, -1)].tolist())

    def cost(self, tour: Ints) -> Number:
        legs = self.values[tour, np.roll(tour, -1)].tolist()
        return (
            math.fsum(legs) if self._decimals is None or math.inf in legs else self.value(self.weight(tour))
        )


def changeovers(costs: Any) -> ExactTable:
    """The table with zeros on its diagonal, for whatever depends on tours alone."""
    return ExactTable(_problem(costs).costs)


def with_diagonal(costs: Any) -> ExactTable:
    """The whole table, which must be finite."""
    problem = _problem(costs)
    diagonal = problem.diagonal
    if problem.costs.dtype.kind == "i" and np.isfinite(diagonal).all() and decimals_of(diagonal) == 0:
        diagonal = diagonal.astype(np.int64)
    values = problem.costs.astype(np.result_type(problem.costs, diagonal))
    np.fill_diagonal(values, diagonal)
    rule = "is not a finite number. The density needs one in every cell, the diagonal included."
    refuse(~np.isfinite(values), values, problem._place, rule)
    refuse(abs(values) > FLOAT_CEILING, values, problem._place, "is too large: sums of it could overflow.")
    return ExactTable(values)


def without_diagonal(values: Array) -> ExactTable:
    values = values.copy()
    np.fill_diagonal(values, 0)
    return ExactTable(values)


def _problem(costs: Any) -> Changeovers:
    return costs if isinstance(costs, Changeovers) else Changeovers(costs)


def indices(values: Any, what: str, count: int | None = None) -> Ints:
    """Distinct whole numbers below `count`, which by default is how many there are."""
    try:
        array = np.array(sorted(values) if isinstance(values, set | frozenset) else values)
    except (TypeError, ValueError):
        array = np.empty(())
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"{what} must be a list of whole numbers, counted from 0.")
    count = len(array) if count is None else count
    place = f"{what}, position {{}}".format
    refuse((array < 0) | (array >= count), array, place, f"is not from 0 to {count - 1}.")
    repeated = np.ones(len(array), dtype=bool)
    repeated[np.unique(array, return_index=True)[1]] = False
    refuse(repeated, array, place, "is listed twice.")
    return array.astype(np.int64)


def permutation(values: Any, what: str, count: int | None = None) -> Ints:
    """Every index once. None is the identity, if `count` says of how many."""
    if values is None and count is not None:
        return np.arange(count)
    checked = indices(values, what, count)
    if not len(checked):
        raise InputError(f"{what} is empty.")
    if count not in (None, len(checked)):
        raise InputError(f"{what} has {len(checked)} entries, but there are {count} jobs.")
    return checked
