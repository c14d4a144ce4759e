"""Jobs that each take a furnace from a start temperature to an end temperature."""

import copy
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from patchtour.model import numbers
from patchtour.model.caching import cached_property
from patchtour.model.errors import InputError
from patchtour.model.labels import matched_list, row_names
from patchtour.model.numbers import CEILING, FLOAT_CEILING, MAX_FURNACE_JOBS, Array, Ints, Number
from patchtour.model.problem import Problem
from patchtour.model.rates import Bands, Rates, Tariff, quadrature, refuse_negative_sum

Rate = Number | Rates | Callable[[Any], Any]

_FLOAT_FLOOR = 1e-280
"""Below this, the cheaper changeovers would underflow and lose their digits."""


class Furnace(Problem):
    """Jobs between which a furnace is heated or cooled, from the end of one to the start of the next.

    Parameters
    ----------
    start, end
        The temperature at which each job starts and ends.
    heating, cooling
        The cost per degree: a number, `Rates`, or a function of temperature, which is kept as the
        `Rates` that has the same integrals. Either may be negative where their sum is not.
    initial, final
        The temperature now, and the one to leave the furnace at. Either makes the order a path.
    cyclic
        Whether the order repeats, so that the changeover from the last job back to the first counts.
    first, last
        A job to pin to that end, by name or by index from 0.
    names
        A name for each job.

    Raises
    ------
    InputError
        If a temperature is not a number, or the rates do not cover it.

    Examples
    --------
    >>> Furnace([850, 640], [620, 780], heating=3, cooling=1).cost([0, 1])
    270
    """

    kind = "furnace"

    def __init__(
        self,
        start: Any,
        end: Any,
        *,
        heating: Rate = 1,
        cooling: Rate = 1,
        initial: Number | None = None,
        final: Number | None = None,
        cyclic: bool = True,
        first: int | str | None = None,
        last: int | str | None = None,
        names: Iterable[Any] | None = None,
    ) -> None:
        start, end, labels = _paired(start, end)
        super().__init__(len(start), cyclic, first, last, labels if names is None else names)
        self.cyclic &= initial is None and final is None
        self.initial = None if initial is None else numbers.finite_scalar(initial, "initial")
        self.final = None if final is None else numbers.finite_scalar(final, "final")
        given = {"start": start, "end": end}
        given = {side: numbers.numeric(values, partial(self._place, side)) for side, values in given.items()}
        outer = {"initial": self.initial, "final": self.final}
        given |= {side: np.array([value]) for side, value in outer.items() if value is not None}
        ranges = [numbers.finite_range(values, partial(self._place, side)) for side, values in given.items()]
        low, high = min(low for low, _ in ranges), max(high for _, high in ranges)
        if max(-low, high) > FLOAT_CEILING:
            raise self._overflow(given, low, high, 1)
        rates: dict[str, Any] = {
            what: rate if isinstance(rate, Rates) or callable(rate) else numbers.finite_scalar(rate, what)
            for what, rate in {"heating": heating, "cooling": cooling}.items()
        }
        self.heating: Number | Rates
        self.cooling: Number | Rates
        approximate = callable(heating) or callable(cooling)
        self.heating, self.cooling = (
            quadrature.tabulated(rates, np.concatenate(list(given.values())))
            if approximate
            else rates.values()
        )
        self._choose_unit(given, low, high, approximate)

    @cached_property
    def start(self) -> Array:
        """The temperature at which each job starts."""
        return self._as_given(self._start, self._dtypes[0])

    @cached_property
    def end(self) -> Array:
        """The temperature at which each job ends."""
        return self._as_given(self._end, self._dtypes[1])

    def _as_given(self, scaled: Array, dtype: Any) -> Array:
        """Scaling loses nothing, so a large problem need not hold its temperatures twice."""
        values = scaled / 10.0**self._degrees if self._degrees else scaled
        return numbers.frozen(values.astype(dtype, copy=False))

    def _place(self, side: str, job: int) -> str:
        return f"{side}, job {self._label(job)}" if side in ("start", "end") else side

    def _choose_unit(self, given: dict[str, Array], low: Number, high: Number, approximate: bool) -> None:
        """Scale temperatures and rates to integers if all are short decimals and their sums fit."""
        heating = Bands.within(self.heating, "heating", low, high)
        cooling = Bands.within(self.cooling, "cooling", low, high)
        steepest = numbers.magnitude(heating.values) + numbers.magnitude(cooling.values)
        # Two extra legs for the ends of a path, and a factor for the bound, which adds up parts of two sums.
        most = 2 * (len(self) + 2) * (high - low) * steepest
        degrees = (
            None if approximate else numbers.decimals_of(*given.values(), heating.breaks, cooling.breaks)
        )
        money = numbers.decimals_of(heating.values, cooling.values)
        if degrees is None or money is None:
            degrees = money = None
        elif max(most * 10 ** (degrees + money), -low, high, steepest) > CEILING:
            if given["start"].dtype.kind == given["end"].dtype.kind == "i" and degrees + money == 0:
                raise self._overflow(given, low, high, steepest)
            degrees = money = None
        if degrees is None and (max(most, steepest) > FLOAT_CEILING or any(map(_rounds, given.values()))):
            raise self._overflow(given, low, high, steepest)
        if low < high and steepest and (high - low) * steepest < _FLOAT_FLOOR:
            raise InputError(
                f"With temperatures from {low} to {high} and rates of {steepest} together, "
                "costs are too small for floating point. Use a smaller unit."
            )
        lows = np.union1d([low], np.r_[heating.breaks, cooling.breaks])
        refuse_negative_sum(lows, heating.at(lows), cooling.at(lows), rounding=1e-9 if approximate else 0)
        self._degrees, self._dtypes = degrees, (given["start"].dtype, given["end"].dtype)
        self._decimals = None if degrees is None or money is None else degrees + money
        scaled = {side: numbers.frozen(numbers.to_scaled(values, degrees)) for side, values in given.items()}
        self._start, self._end = scaled["start"], scaled["end"]
        self._initial, self._final = scaled.get("initial"), scaled.get("final")
        self._tariff = Tariff(
            *(
                Bands(numbers.to_scaled(rate.breaks, degrees), numbers.to_scaled(rate.values, money))
                for rate in (heating, cooling)
            )
        )
        # At a negative rate, a rival order's huge changeovers may cancel, and leave only their rounding.
        self._blur = 0 if degrees is not None or self._tariff.nonnegative else 2.0**-49 * most

    def _slack(self, order: Ints) -> Number:
        return super()._slack(order) + self._blur

    def _overflow(self, given: dict[str, Array], low: Number, high: Number, steepest: Number) -> InputError:
        worst = max(high, low, key=abs)
        side = next(side for side, values in given.items() if (values == worst).any())
        return InputError(
            f"{self._place(side, int((given[side] == worst).argmax()))}: with a temperature of {worst} and "
            f"rates of {steepest} together, sums over {len(self):,} jobs could overflow. Use a larger unit."
        )

    def _between(self, before: Ints, after: Ints) -> Array:
        return self._tariff.change(self._end.take(before), self._start.take(after))

    def _opening(self, jobs: Ints) -> Array:
        if self._initial is None:
            return self._zeros(len(jobs))
        return self._tariff.change(self._initial, self._start[jobs])

    def _without_initial(self) -> "Furnace":
        """The same, but for a first job that needs no changeover."""
        other = copy.copy(self)
        other.initial = other._initial = None
        return other

    def _closing(self, jobs: Ints) -> Array:
        if self._final is None:
            return self._zeros(len(jobs))
        return self._tariff.change(self._end[jobs], self._final)


def _rounds(values: Array) -> bool:
    """Whether float64 would change any of these integers."""
    return values.dtype.kind == "i" and max(-int(values.min()), int(values.max())) > 2**53


def _paired(start: Any, end: Any) -> tuple[Array, Array, Any]:
    """Both as arrays, and the names that a pandas Series gives its jobs. Two Series are matched by label."""
    names = row_names(start)
    if hasattr(start, "iloc") and hasattr(end, "iloc") and not start.index.equals(end.index):
        end = matched_list(end, list(map(str, start.index)), "end")
    start, end = numbers.shaped(start, "start", 1), numbers.shaped(end, "end", 1)
    if len(start) != len(end):
        raise InputError(f"start has {len(start)} temperatures, but end has {len(end)}.")
    if len(start) > MAX_FURNACE_JOBS:
        raise InputError(f"start has {len(start):,} jobs; the limit is {MAX_FURNACE_JOBS:,}.")
    return start, end, names
