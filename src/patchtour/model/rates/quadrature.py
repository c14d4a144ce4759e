"""Rates given as functions, turned into tables that have the same integrals.

Changeovers begin and end only at the problem's own temperatures, so a table of the function's mean
between each two neighbouring ones defines the same problem. Solver and checker then see the same numbers.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from patchtour.model import numbers
from patchtour.model.errors import InputError
from patchtour.model.numbers import Array, Number
from patchtour.model.rates import Bands, Rates, refuse_negative_sum

Function = Callable[[Array], Array]

# The five-point Gauss-Lobatto rule on [0, 1]. It samples the ends, so no jump can hide beside one.
_NODES = (1 + np.array([-1, -((3 / 7) ** 0.5), 0, (3 / 7) ** 0.5, 1])) / 2
_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180
_ACCURACY = 1e-13
_MIN_PIECES = 4096
_MAX_PIECES = 1 << 21


def tabulated(rates: dict[str, Any], temperatures: Array) -> list[Number | Rates]:
    """The heating and the cooling rate, with each function among them replaced by its table."""
    low, high = temperatures.min().item(), temperatures.max().item()
    bands = {what: Bands.within(rate, what, low, high) for what, rate in rates.items() if not callable(rate)}
    functions = {what: _on_arrays(rate, what) for what, rate in rates.items() if callable(rate)}
    edges = np.unique(np.concatenate([temperatures, *(rate.breaks for rate in bands.values())], dtype=float))
    samples = np.union1d(edges, np.linspace(low, high, _MIN_PIECES + 1))
    if bands:  # A band does not hold at its upper edge.
        samples = samples[: max(len(samples) - 1, 1)]
    one, other = (rate(samples) for rate in [*functions.values(), *(rate.at for rate in bands.values())])
    refuse_negative_sum(samples, one, other, rounding=1e-12)
    tables = {
        what: Rates(edges, _means(function, edges, what)) if low < high else 0
        for what, function in functions.items()
    }
    return list((rates | tables).values())


def _on_arrays(rate: Callable[[Any], Any], what: str) -> Function:
    """A user's function of temperature as one that takes arrays and returns only finite floats."""

    def one(temperature: float) -> float:
        try:
            value = rate(temperature)
        except (ArithmeticError, ValueError, TypeError) as error:
            raise InputError(f"{what} fails at temperature {temperature:.10g}: {error}") from error
        value = value[()] if isinstance(value, np.ndarray) else value
        return numbers.scalar(value, lambda: f"{what} at temperature {temperature:.10g}")

    def many(temperatures: Array) -> Array:
        flat = temperatures.ravel()
        with np.errstate(all="ignore"):
            try:
                values = np.asarray(rate(flat.copy()))
            except Exception:  # Written for one number at a time; a real fault shows again below.
                values = np.empty(())
            if values.shape != flat.shape or values.dtype.kind not in "biuf":
                values = np.array([one(temperature) for temperature in flat.tolist()])
        numbers.finite_range(values, lambda k: f"{what} at temperature {flat[k]:.10g}")
        return values.astype(np.float64).reshape(temperatures.shape)

    return many


def _means(function: Function, edges: Array, what: str) -> Array:
    """The function's mean between each two neighbouring edges, by adaptive quadrature."""
    # Few jobs leave wide gaps, in which a narrow peak could fall between the samples.
    cuts = np.union1d(edges, np.linspace(edges[0], edges[-1], _MIN_PIECES))
    areas = np.concatenate(
        [_areas(function, cuts[:-1][part], cuts[1:][part], what) for part in numbers.blocks(len(cuts) - 1, 4)]
    )
    return np.asarray(np.add.reduceat(areas, np.searchsorted(cuts, edges[:-1])) / np.diff(edges))


def _rule(function: Function, low: Array, high: Array) -> tuple[Array, Array]:
    points = np.minimum(low[:, None] + (high - low)[:, None] * _NODES, high[:, None])
    values = function(points)
    return values @ _WEIGHTS * (high - low), abs(values) @ _WEIGHTS * (high - low)


def _areas(function: Function, low: Array, high: Array, what: str) -> Array:
    areas, owner = np.zeros(len(low)), np.arange(len(low))
    whole, size = _rule(function, low, high)
    allowed = _ACCURACY * np.maximum(size, (high - low) * size.sum() / (high - low).sum())
    for _ in range(60):
        middle = low + (high - low) / 2
        left, right = _rule(function, low, middle)[0], _rule(function, middle, high)[0]
        split = (abs(left + right - whole) > allowed[owner]) & (low < middle) & (middle < high)
        np.add.at(areas, owner[~split], (left + right)[~split])
        if not split.any():
            return areas
        low, high = np.r_[low[split], middle[split]], np.r_[middle[split], high[split]]
        whole, owner = np.r_[left[split], right[split]], np.tile(owner[split], 2)
        if len(low) > _MAX_PIECES:
            break
    raise InputError(
        f"{what} is too irregular to integrate near temperature {low[0]:.10g}. Give it as Rates."
    )
