"""Names and numbers as people read them."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Context

import numpy as np

from patchtour.model.numbers import Number

# Control characters, line separators, lone surrogates, and the marks that turn the direction of text.
_HIDDEN = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
TIME_UNITS = {"s": "second", "min": "minute", "h": "hour", "d": "day"}
_SECONDS: dict[str | None, int] = {"s": 1, "min": 60, "h": 3600}
"""A day may be a working day, so it is not turned into hours."""


def plain(text: object) -> str:
    r"""Text on one line, with anything that could steer a terminal or a page spelled out.

    >>> print(plain("\x1b[31mRed"))
    \x1b[31mRed
    """
    return _HIDDEN.sub(lambda found: ascii(found[0])[1:-1], str(text))


def shortened(text: str, most: int) -> str:
    """The two ends of a long name, which are what tell codes apart."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"


def abridged(items: Sequence[str], most: int, between: str = ", ") -> str:
    return between.join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def number(value: Number) -> str:
    """Integers and short decimals in full, and other floats to eight digits.

    >>> [number(x) for x in (2450, 47.5, 90.0, 1234.5678901234567, 4e-13)]
    ['2,450', '47.5', '90', '1,234.5679', '4e-13']
    """
    if isinstance(value, int | np.integer) or (value.is_integer() and abs(value) < 1e15):
        return f"{int(value):,}"
    if not math.isfinite(value):
        return str(value)
    return f"{value:,.15g}" if _is_short(value) else f"{value:,.{11 if value >= 1e8 else 8}g}"


def rounded(value: Number, *, down: bool = False) -> Number:
    """A time or a total to two decimals, or to three digits if it is small.

    >>> rounded(200 / 3), rounded(200 / 3, down=True), rounded(1 / 300)
    (66.67, 66.66, 0.00333)
    """
    if not isinstance(value, float) or not 1e-200 < abs(value) < 1e13:
        return value
    places = max(2, 2 - math.floor(math.log10(abs(value))))
    near = round(value, places)
    return round(near - 10.0**-places, places) if down and near > value else near


def with_unit(value: Number, unit: str | None) -> str:
    """A number in the unit that the input states, if it states one.

    >>> with_unit(90, "min"), with_unit(1, "h"), with_unit(2.5, "km"), with_unit(3, None)
    ('90 minutes', '1 hour', '2.5 km', '3')
    """
    if unit in TIME_UNITS:
        return f"{number(value)} {TIME_UNITS[unit]}{'s' * (value != 1)}"
    return f"{number(value)} {unit}" if unit else number(value)


def span(value: Number, unit: str | None) -> str:
    """A length of time in hours and minutes. Any other amount is given as it is.

    >>> span(2790, "min"), span(2, "h"), span(12.5, "min"), span(20, "s"), span(3, "km")
    ('46 h 30 min', '2 h', '12.5 min', '20 s', '3 km')
    """
    if unit not in _SECONDS or not 0 <= value < 1e13:
        return with_unit(rounded(value), unit)
    seconds = value * _SECONDS[unit]
    if 0 < seconds < 60:
        return f"{number(rounded(float(seconds)))} s"
    if seconds < 3597:
        return f"{number(round(seconds / 60, 1))} min"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes} min" if minutes else f"{hours:,} h"


def quoted_words(words: Iterable[str]) -> str:
    """Arguments as they are typed in any shell, on Windows too."""
    return " ".join(
        word if re.fullmatch(r"[\w./:=+-]+", word) else '"' + word.replace('"', '\\"') + '"' for word in words
    )


def aligned(values: Iterable[Number]) -> list[str]:
    """Numbers for one column, with the same decimal places: all of a short decimal's, and few of others.

    >>> aligned([3, 1250.25]), aligned([1 / 3, 200 / 3])
    (['3.00', '1,250.25'], ['0.333', '66.667'])
    """
    values = list(values)
    texts = [number(value) for value in values]
    places = max((len(text.partition(".")[2]) for text in texts), default=0)
    if not places or any("e" in text for text in texts):
        return texts
    if not all(map(_is_short, values)):
        places = max(2, 4 - math.floor(math.log10(max(abs(each) for each in values if math.isfinite(each)))))
    return [f"{value:,.{places}f}" for value in values]


def _is_short(value: Number) -> bool:
    return float(f"{value:.13g}") == value


def percent(share: float) -> str:
    """A share that never rounds to none or all unless it is.

    >>> [percent(x) for x in (0.5, 0.0123, 0.00001, 0.9999)]
    ['50%', '1.2%', '0.001%', '99.99%']
    """
    if 0 < share < 0.1:
        return f"{100 * share:.2g}%" if share >= 1e-6 else "0.0001%"
    return f"{math.floor(share * 1e4) / 100:g}%" if 0.99 < share < 1 else f"{share:,.0%}"


def at_most(share: float) -> str:
    """A share rounded up, for a gap, which must not be understated.

    >>> [at_most(x) for x in (0, 0.25, 0.001902, 0.121)]
    ['0%', '25%', '0.2%', '13%']
    """
    rounded = Context(prec=2, rounding=ROUND_CEILING).create_decimal(repr(float(share)))
    return f"{float(100 * rounded):.3g}%"


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:].removesuffix('.')}."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds < 10 else f"{seconds:,.0f} s"
