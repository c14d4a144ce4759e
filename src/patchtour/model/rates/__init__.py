"""The cost per degree of heating or cooling, and its integral."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from patchtour.model import numbers
from patchtour.model.caching import cached_property
from patchtour.model.errors import InputError
from patchtour.model.numbers import Array, Number


class Rates:
    """A cost per degree in bands of temperature, which must cover every temperature of the problem.

    Parameters
    ----------
    edges
        The rising edges of the bands. The outer two may be infinite.
    values
        `values[k]` holds from `edges[k]` to `edges[k + 1]`.

    Raises
    ------
    InputError
        If the edges do not rise, or there is not one value for each band.

    Examples
    --------
    >>> Rates([0, 600, 1200], [2, 3.5])
    Rates([0, 600, 1200], [2.0, 3.5])
    """

    def __init__(self, edges: Any, values: Any) -> None:
        edge, value = "Rates, edge {}".format, "Rates, value {}".format
        self.edges = numbers.frozen(numbers.numeric(numbers.shaped(edges, "Rates: edges", 1), edge))
        self.values = numbers.frozen(numbers.numeric(numbers.shaped(values, "Rates: values", 1), value))
        if len(self.edges) != len(self.values) + 1:
            raise InputError(
                f"Rates has {len(self.values)} values, so it needs {len(self.values) + 1} edges, "
                f"one on each side of every band; found {len(self.edges)}."
            )
        numbers.finite_range(self.values, value)
        numbers.refuse(np.isnan(self.edges), self.edges, edge, "is not a number.")
        falls = np.r_[False, self.edges[1:] <= self.edges[:-1]]
        numbers.refuse(falls, self.edges, edge, "is not above the edge before it.")

    def __repr__(self) -> str:
        if len(self.values) > 20:
            return f"<Rates: {len(self.values)} bands from {self.edges[0]} to {self.edges[-1]}>"
        return f"Rates({self.edges.tolist()}, {self.values.tolist()})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rates):
            return NotImplemented
        return np.array_equal(self.edges, other.edges) and np.array_equal(self.values, other.values)

    def __hash__(self) -> int:
        return hash((*self.edges.tolist(), *self.values.tolist()))


@dataclass(frozen=True, eq=False)
class Bands:
    """A rate over all temperatures: `values[k]` holds below `breaks[k]`, and the last one above them all."""

    breaks: Array
    values: Array

    @staticmethod
    def within(rate: Number | Rates, what: str, low: Number, high: Number) -> "Bands":
        """The part of a rate that lies between two temperatures."""
        if not isinstance(rate, Rates):
            return Bands(np.zeros(0, np.int64), np.array([rate]))
        if low < rate.edges[0] or high > rate.edges[-1]:
            outside = low if low < rate.edges[0] else high
            raise InputError(
                f"{what}: the bands run from {rate.edges[0]:.15g} to {rate.edges[-1]:.15g}, "
                f"and do not cover the temperature {outside:.15g}."
            )
        breaks = rate.edges[1:-1]
        begin = int(np.searchsorted(breaks, low, side="right"))
        end = max(begin, int(np.searchsorted(breaks, high)))
        return Bands(breaks[begin:end], rate.values[begin : end + 1])

    @cached_property
    def _area(self) -> tuple[Array, Array]:
        """The area up to each break, and what rounding took from it, found by Knuth's two-sum.

        A short integral is a difference of two long ones, and would drown in their rounding.
        """
        areas = np.r_[0, np.diff(self.breaks) * self.values[1:-1]]
        after = areas.cumsum()
        before = np.r_[0, after[:-1]]
        added = after - before
        return after, ((before - (after - added)) + (areas - added)).cumsum()

    def at(self, temperatures: Array) -> Array:
        """The rate just above each temperature."""
        return self.values[np.searchsorted(self.breaks, temperatures, side="right")]

    def integral(self, low: Array, high: Array) -> Array:
        """The area under the rate from `low` up to `high`."""
        if not len(self.breaks):
            return np.asarray((high - low) * self.values[0])
        begin, end = np.searchsorted(self.breaks, low), np.searchsorted(self.breaks, high)
        above, below = np.minimum(begin, len(self.breaks) - 1), np.maximum(end - 1, 0)
        area, lost = self._area
        across = (
            (self.breaks[above] - low) * self.values[begin]
            + ((area[below] - area[above]) + (lost[below] - lost[above]))
            + (high - self.breaks[below]) * self.values[end]
        )
        return np.asarray(np.where(begin == end, (high - low) * self.values[begin], across))


@dataclass(frozen=True, eq=False)
class Tariff:
    """What it costs to change the furnace's temperature, in the problem's scaled integers."""

    heating: Bands
    cooling: Bands

    @cached_property
    def nonnegative(self) -> bool:
        return bool(self.heating.values.min() >= 0 and self.cooling.values.min() >= 0)

    def change(self, origin: Array, target: Array) -> Array:
        if not len(self.heating.breaks) + len(self.cooling.breaks):
            rise = np.asarray(target - origin)
            return np.asarray(
                np.maximum(rise, 0) * self.heating.values[0] - np.minimum(rise, 0) * self.cooling.values[0]
            )
        low = np.minimum(origin, target)
        return np.asarray(self.heating.integral(low, target) + self.cooling.integral(low, origin))

    def round_trip(self, low: Array, high: Array) -> Array:
        """Heating from `low` to `high` and cooling back; never negative."""
        return np.asarray(np.maximum(self.heating.integral(low, high) + self.cooling.integral(low, high), 0))


def refuse_negative_sum(temperatures: Array, one: Array, other: Array, rounding: float) -> None:
    """Given both rates at these temperatures. The sum may fall short by `rounding` times their size."""
    negative = one + other < -rounding * (abs(one) + abs(other))
    if negative.any():
        at = int(negative.argmax())
        raise InputError(
            f"heating + cooling is {one[at] + other[at]:.10g} at temperature {temperatures[at]:.10g}. "
            "Either rate may be negative, but not their sum: the furnace would earn by going up and down."
        )
