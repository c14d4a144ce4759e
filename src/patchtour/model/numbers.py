"""How numbers enter a problem: exactly where they can, and never changed in silence.

Integers and short decimals are held as *scaled integers*: each value times 10**decimals, in int64.
Other floats stay float64, and an order of them is optimal within `TOLERANCE`.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from patchtour.model.errors import InputError

Array = NDArray[Any]
Ints = NDArray[np.int64]
Number = int | float
Place = Callable[..., str]

TOLERANCE = 1e-9
"""No order beats an optimal one by more than this share of its changeovers' summed magnitudes."""
CEILING = 2**60
"""The largest sum of scaled integers. It leaves int64 room for duals and for differences of sums."""
FORBIDDEN = 2**62
"""Marks a forbidden changeover among scaled integers. It is tested for, and never added to a cost."""
FLOAT_CEILING = 1e300
MAX_MATRIX_JOBS = 20_000
MAX_FURNACE_JOBS = 50_000_000
MAX_ORDERS = 10_000_000
"""Jobs that share the rows of a table between products."""

_MAX_DECIMALS = 18
_MAX_DIGITS = 1e15
_BLOCK = 1 << 15
_ONE_EXPONENT = 1 << 52


def blocks(count: int, width: int = 1) -> Iterator[slice]:
    """Slices of `count` rows, each small enough for NumPy's temporaries to stay in the cache."""
    step = max(1, _BLOCK // max(width, 1))
    return (slice(low, min(low + step, count)) for low in range(0, count, step))


def shaped(values: Any, what: str, dimensions: int) -> Array:
    """`values` as an array of that many dimensions, with no integer rounded on the way."""
    values = _unmasked(values)
    if dimensions == 2 and isinstance(values, list | tuple):
        values = list(map(_unmasked, values))
        _refuse_ragged(values, what)
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.empty(())
    if array.ndim and not array.size:
        raise InputError(f"{what} is empty.")
    if array.ndim != dimensions:
        wanted = "a list of numbers" if dimensions == 1 else "a table of numbers"
        found = f"{array.ndim} dimensions" if array.ndim else f"a {type(values).__name__}"
        raise InputError(f"{what} must be {wanted}; found {found}.")
    if array.dtype.kind in "mM":
        raise InputError(f"{what} holds dates or durations. Give numbers, such as minutes.")
    if isinstance(values, np.ndarray) or array.dtype.kind in "biuO":
        return array
    # NumPy turns a mixed list into floats or text, which would round large integers or hide the bad cell.
    if array.dtype.kind != "f" or (magnitude(array) >= 2**53 and not _all_floats(values)):
        return np.array(values.astype(object) if hasattr(values, "astype") else values, dtype=object)
    return array


def _unmasked(values: Any) -> Any:
    """A masked array with None for each masked entry. NumPy would use the number under the mask."""
    if type(values) is np.ndarray or not isinstance(values, np.ndarray) or not hasattr(values, "mask"):
        return values
    return np.where(np.ma.getmaskarray(values), np.array(None), np.ma.getdata(values).astype(object))


def _all_floats(values: Any) -> bool:
    """Whether a DataFrame or Series says that it holds nothing else."""
    dtypes: Any = getattr(values, "dtypes", None)
    return all(getattr(dtype, "kind", None) == "f" for dtype in np.ravel(dtypes))


def _refuse_ragged(rows: Any, what: str) -> None:
    lengths = [len(row) if isinstance(row, list | tuple) or np.ndim(row) else 1 for row in rows]
    for index, length in enumerate(lengths):
        if length != lengths[0]:
            raise InputError(f"{what}, row {index} has {length} entries, but row 0 has {lengths[0]}.")


def numeric(array: Array, place: Place) -> Array:
    """A new C-ordered int64 or float64 array of the same numbers."""
    kind = array.dtype.kind
    if kind == "f":
        return np.array(array, dtype=np.float64, order="C")
    if kind in "bi" or (kind == "u" and int(array.max()) < 2**63):
        return np.array(array, dtype=np.int64, order="C")
    if (plain := plain_numbers(array)) is not None:
        return plain
    cells = [scalar(cell, place, *index) for index, cell in np.ndenumerate(array)]
    if all(isinstance(cell, int) for cell in cells):
        return np.array(cells, dtype=np.int64).reshape(array.shape)
    for index, cell in zip(np.ndindex(array.shape), cells, strict=True):
        if isinstance(cell, int) and float(cell) != cell:
            if all(abs(other) < 2**63 and other == int(other) for other in cells):
                return np.array(list(map(int, cells)), dtype=np.int64).reshape(array.shape)
            raise InputError(f"{place(*index)}: {cell} has too many digits to be held beside fractions.")
    return np.array(cells, dtype=np.float64).reshape(array.shape)


def plain_numbers(cells: Array) -> Array | None:
    """Ordinary Python numbers at a fiftieth of the cost of `scalar`; None if any cell needs a closer look."""
    types = set(map(type, cells.flat))
    if types <= {int, float, np.int64, np.float64}:
        with suppress(OverflowError):
            values = cells.astype(np.int64 if types <= {int, np.int64} else np.float64, order="C")
            return values if magnitude(values) < 2**53 else None
    return None


def scalar(value: Any, place: Place, *index: int) -> Number:
    """One number as a Python int or float."""
    if isinstance(value, float):
        return float(value)
    if not isinstance(value, Real | Decimal | np.bool_) or isinstance(value, np.timedelta64):
        shown = f'"{value}"' if isinstance(value, str) else str(value)
        raise InputError(f"{place(*index)}: {shown} is not a number.")
    number: Any = value
    if isinstance(number, np.floating) or (isinstance(number, Decimal) and not number.is_finite()):
        return math.nan if isinstance(number, Decimal) and number.is_nan() else float(number)
    if abs(int(number)) >= 2**63:
        raise InputError(f"{place(*index)}: {value} is too large; sums of it could overflow.")
    return int(number) if int(number) == number else float(number)


def finite_scalar(value: Any, what: str) -> Number:
    number = scalar(value, lambda: what)
    if not math.isfinite(number):
        raise InputError(f"{what}: {number} is not a finite number.")
    return number


def refuse(bad: Array, array: Array, place: Place, rule: str) -> None:
    """Raise for the first entry that `bad` marks, if any."""
    if bad.any():
        index = np.unravel_index(int(bad.argmax()), bad.shape)
        raise InputError(f"{place(*map(int, index))}: {array[index]} {rule}")


def finite_range(array: Array, place: Place) -> tuple[Number, Number]:
    """The least and the greatest entry; NaN and infinities are refused."""
    low, high = array.min().item(), array.max().item()
    if not (math.isfinite(low) and math.isfinite(high)):
        refuse(~np.isfinite(array), array, place, "is not a finite number.")
    return low, high


def magnitude(array: Array) -> Number:
    """The largest absolute value among the finite entries."""
    flat = array.ravel("K")
    largest: Number = 0
    for rows in blocks(len(flat)):
        part = flat[rows]
        low, high = part.min().item(), part.max().item()
        if not (math.isfinite(low) and math.isfinite(high)):
            # Raising the exponent field wraps inf and NaN below zero: many times faster than a mask.
            bits = np.abs(part, dtype=np.float64).view(np.int64) + _ONE_EXPONENT
            low, high = 0, (bits.max(initial=_ONE_EXPONENT) - _ONE_EXPONENT).view(np.float64).item()
        largest = max(largest, -low, high)
    return largest


def decimals_of(*arrays: Array, largest: Number | None = None) -> int | None:
    """The fewest decimal places that write every entry exactly, or None if 15 digits are not enough.

    A caller that knows the `largest` magnitude saves a pass over the arrays.
    """
    decimals, known, largest = 0, largest is not None, largest or 0
    for part in _float_parts(arrays):
        largest = largest if known else max(largest, magnitude(part))
        while True:
            scale = 10.0**decimals
            if decimals > _MAX_DECIMALS or largest * scale >= (_MAX_DIGITS if decimals else CEILING):
                return None
            if ((np.rint(part * scale) / scale if decimals else np.rint(part)) == part).all():
                break
            decimals += 1
    whole = (array for array in arrays if array.dtype.kind == "i")
    return None if decimals and any(magnitude(a) * 10**decimals >= _MAX_DIGITS for a in whole) else decimals


def _float_parts(arrays: tuple[Array, ...]) -> Iterator[Array]:
    for flat in (array.ravel("K") for array in arrays if array.dtype.kind == "f"):
        yield flat[:16]  # A short first block rules out ordinary floats at no cost.
        yield from (flat[16:][rows] for rows in blocks(len(flat) - 16))


def to_scaled(values: Array, decimals: int | None) -> Array:
    """Values in the unit that a problem computes in; may return its argument."""
    if decimals is None:
        return values.astype(np.float64, copy=False)
    if values.dtype.kind == "i":
        return values * 10**decimals if decimals else values
    scaled = np.rint(values * 10.0**decimals) if decimals else values
    if scaled.max(initial=0) > FORBIDDEN:
        scaled = np.minimum(scaled, FORBIDDEN)
    return scaled.astype(np.int64)


def distinct(values: Array) -> Array:
    """The different values, sorted. A plain `np.unique` imports `numpy.ma`, which slows a small solve."""
    values = np.sort(values, axis=None)
    is_first = np.ones(len(values), dtype=bool)
    is_first[1:] = values[1:] != values[:-1]
    return values[is_first]


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
