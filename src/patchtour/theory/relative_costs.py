"""What the conditions are tested on, and what a test returns when one fails."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from patchtour.model.numbers import Array
from patchtour.runtime.clock import GRACE, Clock
from patchtour.theory.results import Rectangle

_MOST_TERMS = 32
"""No test adds up more weights than this in their own type."""


class RelativeCosts(NamedTuple):
    """The permuted costs, each row less its diagonal entry.

    They have the same density, and a permutation's weight on them is what it adds to the assignment.
    """

    weights: Array
    noise: int
    clock: Clock

    @classmethod
    def of(cls, permuted: Array, noise: int, clock: Clock) -> "RelativeCosts":
        weights = permuted - permuted.diagonal()[:, None]
        # The cubic tests are bound by memory, so they run twice as fast on half the bytes.
        small = int(abs(weights).max()) * _MOST_TERMS < 2**31
        return cls(weights.astype(np.int32) if small else weights, noise, clock)

    @property
    def prices(self) -> Array:
        """The diagonal of the density."""
        return np.asarray(self.weights.diagonal(1) + self.weights.diagonal(-1))

    def turned(self) -> "RelativeCosts":
        """The same costs with the positions in reverse, which turns the density by 180 degrees."""
        return self._replace(weights=self.weights[::-1, ::-1].copy())

    def patches(self) -> Iterator[int]:
        """Every patch, for as long as there is time."""
        for patch in range(len(self.weights) - 1):
            self.clock.check(GRACE)
            yield patch

    def below_zero(self, values: Array) -> tuple[int, ...] | None:
        """The place of the least value, if it is negative."""
        if not values.size or values.min() >= -self.noise:
            return None
        return tuple(map(int, np.unravel_index(values.argmin(), values.shape)))


class Breach(NamedTuple):
    """Where a condition fails. If the failure names one, the permutation with these `cycles` beats a tree."""

    witness: tuple[int, ...]
    rectangles: tuple[Rectangle, ...]
    cycles: tuple[tuple[int, ...], ...] = ()
    tree: tuple[int, ...] = ()

    def shifted(self, by: int) -> "Breach":
        def moved(indices: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(index + by for index in indices)

        rectangles = tuple((a + by, b + by, c + by, d + by) for a, b, c, d in self.rectangles)
        return Breach(moved(self.witness), rectangles, tuple(map(moved, self.cycles)), moved(self.tree))


def square(first: int, last: int | None = None) -> Rectangle:
    """A block on the diagonal of the density."""
    last = first if last is None else last
    return first, last, first, last
