"""The units in which a workload's times, weights and costs are whole numbers.

Integers, short decimals and simple fractions, such as a quantity over a speed, are held exactly. Other floats
are rounded to a grid of at least 2**28 steps, and as a rule 2**44. Runs and costs are rounded down and due
times up, so that a plan that is just on time stays so.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from patchtour.model.errors import InputError
from patchtour.model.numbers import FORBIDDEN, Array, Ints, decimals_of

ROOM = 2**57
"""No total is larger in its unit. It leaves int64 room for bounds and for sums of a few totals."""
_COARSEST, _FINEST = 2**28, 2**44
_WIDE_GAP = 1e5
_STEPS = {"time": 10**4, "changeover": 10**7}
"""The fewest steps of a grid that a usual one may have."""
_LARGEST_DENOMINATOR = 100_000
_MOST_FRACTIONS = 20_000
_NOISE = 2.0**-49
"""The relative error that a few operations on floats may leave."""


class Scales(NamedTuple):
    """What a time, a weight and a cost are multiplied by."""

    time: Fraction
    weight: Fraction
    cost: Fraction


def exact_scale(arrays: Iterable[Array]) -> int | None:
    """The least number, if there is a small one, that makes all the finite entries whole."""
    scale = 1
    for array in (array for array in arrays if array.dtype.kind == "f"):
        values = array[np.isfinite(array)]
        if not values.size or (np.rint(values) == values).all():
            continue
        if (decimals := decimals_of(values)) is not None and decimals < 10:
            scale = math.lcm(scale, 10**decimals)
            continue
        for _ in range(_MOST_FRACTIONS):
            values = values[~_is_whole(values * scale)]
            if not values.size:
                break
            fraction = Fraction(values[0].item()).limit_denominator(_LARGEST_DENOMINATOR)
            if not scale % fraction.denominator or abs(fraction - values[0].item()) > _NOISE * abs(
                values[0].item()
            ):
                return None
            scale = math.lcm(scale, fraction.denominator)
            if scale * abs(values).max() > _FINEST:
                return None
    return scale


def _is_whole(values: Array) -> Array:
    return np.asarray(abs(values - np.rint(values)) <= _NOISE * abs(values))


def choose(
    exact: tuple[int | None, int | None, int | None],
    horizon: float,
    weights: float,
    costs: float,
    *,
    priced: bool,
) -> Scales:
    """Scales at which no total overflows, given the exact ones and the largest totals in the user's units.

    If lateness is `priced`, it is added to the costs, so the costs' scale is the product of the other two.
    """
    horizon, weights, costs = horizon or 1, weights or 1, costs or 1
    total = horizon * weights + costs * priced
    if not math.isfinite(total + costs) or min(horizon, weights, costs, total) < 1e-100:
        raise InputError(
            "The times, weights or costs are too large or too small to be added up. Use other units."
        )
    # Whole numbers are never rounded. Decimals and fractions are only if they do not fit.
    for rounded in (), (0,), (0, 1, 2):
        time, weight, cost = (
            None if at in rounded and scale != 1 else scale for at, scale in enumerate(exact)
        )
        by_weight = _grid(_COARSEST / weights) if weight is None else Fraction(weight)
        if priced and time is not None and cost is not None and weight is not None:
            by_weight = Fraction(math.lcm(weight, cost // math.gcd(cost, time)))
        by_time = (
            _grid(min(_FINEST / horizon, ROOM / (total * by_weight))) if time is None else Fraction(time)
        )
        if weight is None or (priced and None in (time, cost)):
            by_weight *= max(_grid(ROOM / (total * by_time * by_weight)), Fraction(1))
        by_cost = by_time * by_weight if priced else _grid(2**52 / costs) if cost is None else Fraction(cost)
        fits = max(horizon * by_time, total * by_time * by_weight, costs * by_cost) <= ROOM
        if fits and (time is not None or 2 * horizon * by_time >= _COARSEST):
            return Scales(by_time, by_weight, by_cost)
    raise InputError(
        "The times, weights or costs are so large that their sums could overflow. Use larger units."
    )


def refuse_coarse(arrays: list[Array], scale: Fraction, what: str) -> None:
    """One huge number can make the grid too coarse for the usual ones."""
    for array in arrays:
        values = abs(array.ravel()[:: array.size // 100_000 + 1])
        values = values[(values > 0) & (values < FORBIDDEN)]
        if len(values) and (usual := float(np.median(values))) * scale < _STEPS[what]:
            raise InputError(
                f"The largest numbers are too large beside a usual {what} of {usual:.3g}, which would lose "
                "its digits. Use inf to forbid a changeover, or round the numbers to a few decimals."
            )


def refuse_swamped(arrays: list[Array], scale: Fraction, what: str) -> None:
    """The same where the huge numbers are many: those below a wide gap must keep their digits.

    A number that is almost zero is taken for the noise of floating point.
    """
    values = np.concatenate(
        [abs(array.ravel()[:: array.size // 100_000 + 1]).astype(float) for array in arrays]
    )
    values = np.unique(values[(values > 1e-9) & (values < np.inf) & (values != FORBIDDEN)])
    for below in values[:-1][values[1:] > _WIDE_GAP * values[:-1]].tolist():
        if below * scale < _STEPS["time"]:
            raise InputError(
                f"The largest numbers are too large beside a {what} of {below:.3g}, which would lose its "
                "digits. Use inf or a deadline for what must not happen, or round the numbers to a few "
                "decimals."
            )


def _grid(most: float) -> Fraction:
    """The largest power of two that is not above this."""
    return Fraction(2) ** (math.frexp(min(most, 1e300))[1] - 1)


def scaled(values: Array, scale: Fraction, *, up: bool = False) -> Ints:
    """Values in the unit. Infinity, and an integer that is `FORBIDDEN`, become `FORBIDDEN`."""
    if values.dtype.kind == "i" and scale == 1:
        return values
    barred = values == (FORBIDDEN if values.dtype.kind == "i" else np.inf)
    values = np.where(barred, 0, values)
    if values.dtype.kind == "i" and scale.denominator == 1 and scale < FORBIDDEN:
        return np.where(barred, FORBIDDEN, values * int(scale))
    values = values * float(scale)
    whole = np.where(_is_whole(values), np.rint(values), (np.ceil if up else np.floor)(values))
    return np.where(barred, FORBIDDEN, whole.astype(np.int64))
