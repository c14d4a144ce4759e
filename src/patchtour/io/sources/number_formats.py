"""Spreadsheets' display formats, as Excel's format codes: which values are dates, and how each looks."""

import calendar
import datetime
import functools
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from patchtour.io.sources.sheet import GENERAL, as_text

BUILT_IN = {
    **dict(enumerate([GENERAL, "0", "0.00", "#,##0", "#,##0.00"])),
    **dict(enumerate(["0%", "0.00%", "0.00E+00", "# ?/?", "# ??/??", "mm-dd-yy", "d-mmm-yy", "d-mmm"], 9)),
    **dict(enumerate(["mmm-yy", "h:mm AM/PM", "h:mm:ss AM/PM", "h:mm", "h:mm:ss", "m/d/yy h:mm"], 17)),
    **dict(enumerate(["#,##0 ;(#,##0)"] * 2 + ["#,##0.00;(#,##0.00)"] * 2, 37)),
    **dict(enumerate(["mm:ss", "[h]:mm:ss", "mm:ss.0", "##0.0E+0", "@"], 45)),
    **dict.fromkeys([*range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd"),  # East Asian dates and times.
    **dict.fromkeys(range(32, 36), "h:mm:ss"),
}
"""The formats that a workbook refers to by number alone."""
LOCAL_DATES = {BUILT_IN[14]: (14, "yyyy-mm-dd"), BUILT_IN[22]: (22, "yyyy-mm-dd hh:mm")}
"""Two of those follow the reader's region: each one's number, and the form that is clear in any region."""

_TOKEN = re.compile(
    r'"[^"]*"?|[\\_*].|\[[^\]]*\]?|general|am/pm|a/p|e[-+]|y+|m+|d+|h+|s+(?:[.,]0+)?|.',
    re.IGNORECASE | re.DOTALL,
)
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_EPOCHS = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)
LONGEST_DURATION = 1000
"""In days. A larger number in the format of a time of day is a date whose day is not shown."""
_DIGITS = Context(prec=400, rounding=ROUND_HALF_UP)


@functools.lru_cache(maxsize=1024)
def _sections(code: str) -> list[list[str]]:
    """The tokens of the format for positive numbers, and of any for negative ones, zero and text."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _field(token: str) -> str:
    """The letter of the part of a date or time that a token shows, or nothing."""
    elapsed = _ELAPSED.fullmatch(token)
    letter = (elapsed[1] if elapsed else token)[0].lower()
    return letter if letter in "ymdhs" else ""


@functools.lru_cache(maxsize=1024)
def time_kind(code: str) -> str | None:
    """Whether a format shows a "date", a "time" of day or a "duration"."""
    tokens = _sections(code)[0]
    fields = set(map(_field, tokens)) - {""}
    if any(map(_ELAPSED.fullmatch, tokens)):
        return "duration"
    if not fields or {"0", "#"} & set(tokens) or GENERAL.lower() in code.lower():
        return None
    return "time" if fields & {"h", "s"} and "y" not in fields else "date"


def typed_value(days: float, code: str, from_1904: bool) -> Any:
    """The date, time or duration that a number in this format stands for."""
    kind = time_kind(code)
    try:
        # A time is stored as a fraction of a day, which is a hair off the time that was typed.
        span = datetime.timedelta(milliseconds=round(days * 86_400_000))
        if kind != "duration" and span.days == 0:
            return (datetime.datetime.min + span).time()
        if kind == "duration" or days < (LONGEST_DURATION if kind == "time" else 0):
            return span
        moment = _EPOCHS[from_1904] + span + datetime.timedelta(days < 60 and not from_1904)
    except (OverflowError, ValueError):
        return days
    return moment if span.seconds or span.microseconds else moment.date()


def displayed(value: Any, code: str) -> str:
    """A value as a spreadsheet shows it in English.

    >>> [displayed(41.0, "000000"), displayed(0.15, "0%"), displayed(-1234.5, '#,##0.00 "kg"')]
    ['000041', '15%', '-1,234.50 kg']
    >>> displayed(datetime.timedelta(hours=26), "[h]:mm"), displayed(datetime.date(2027, 1, 8), "dd.mm.yyyy")
    ('26:00', '08.01.2027')
    """
    if isinstance(value, bool):
        return str(value).upper()
    if code != GENERAL and isinstance(value, float):
        return _number(value, code)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta) and time_kind(code):
        return _moment(value, _sections(LOCAL_DATES[code][1] if code in LOCAL_DATES else code)[0])
    return as_text(value)


def _literal(token: str) -> str:
    if token[0] == "[":
        return token[2:].partition("-")[0].rstrip("]") if token[1:2] == "$" else ""
    return {'"': token.strip('"'), "\\": token[1:], "_": " ", "*": ""}.get(token[0], token)


def _number(value: float, code: str) -> str:
    sections = _sections(code)
    section = 1 if value < 0 and len(sections) > 1 else 2 if value == 0 and len(sections) > 2 else 0
    tokens, sign = sections[section], "-" * (value < 0 and not section)
    places = [at for at, token in enumerate(tokens) if token in ("0", "#", "?")]
    if re.search(r"\[[<>=]", code) or (places and "/" in tokens) or value - value != 0:
        return as_text(value)  # Conditions and fractions are rare, and the plain number loses nothing.
    if not places:
        general = sign + as_text(abs(value))
        shown = (general if token.lower() in ("general", "@") else _literal(token) for token in tokens)
        return "".join(shown).strip() or as_text(value)
    exponent = next((at for at, token in enumerate(tokens) if token.lower() in ("e+", "e-")), None)
    point = tokens.index(".") if "." in tokens else exponent or places[-1] + 1
    fraction = [at for at in places if point < at < (exponent or len(tokens))]
    if exponent is not None:
        return f"{value:.{len(fraction)}E}"
    thousands = len(re.match(",*", "".join(tokens[places[-1] + 1 :]))[0])  # type: ignore[index]
    exact = Decimal(repr(abs(value))).scaleb(2 * tokens.count("%") - 3 * thousands)
    whole, _, decimals = f"{_DIGITS.quantize(exact, Decimal(1).scaleb(-len(fraction))):f}".partition(".")
    texts = ["" if token == "," else _literal(token) for token in tokens]
    for at, digit in zip(fraction, decimals.rstrip("0").ljust(len(fraction)), strict=True):
        texts[at] = digit.strip() or "0" * (tokens[at] == "0")
    integer = [at for at in places if at < point]
    digits = whole.lstrip("0").zfill(sum(tokens[at] == "0" for at in integer))
    if "," in tokens[places[0] : min(point, places[-1])]:
        digits = re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", digits)
    for at in reversed(integer):
        texts[at], digits = digits[-1:], digits[:-1]
    first = integer[0] if integer else point
    texts[first] = digits + texts[first]
    return (sign + "".join(texts)).strip()


def _moment(value: Any, tokens: list[str]) -> str:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    elif not isinstance(value, datetime.datetime | datetime.timedelta):
        value = datetime.datetime.combine(value, datetime.time())
    span = value if isinstance(value, datetime.timedelta) else value - _EPOCHS[0]
    sign, span = "-" * (span.days < 0 and span is value), abs(span)
    if not any(token[-1] == "0" for token in tokens):
        span = datetime.timedelta(seconds=round(span.total_seconds()))
    clock = (datetime.datetime.min + span) if isinstance(value, datetime.timedelta) else value
    fields = [_field(token) for token in tokens]
    half_days = any(token.lower() in ("am/pm", "a/p") for token in tokens)
    texts = []
    for at, (token, field) in enumerate(zip(tokens, fields, strict=True)):
        size = len(token.strip("[]"))
        if field and token[0] == "[":
            text = f"{int(span.total_seconds()) // {'h': 3600, 'm': 60, 's': 1}[field]:0{size}}"
        elif field == "m" and ("".join(fields[:at]).endswith("h") or "".join(fields[at + 1 :])[:1] == "s"):
            text = f"{clock.minute:0{min(size, 2)}}"
        elif field == "d" and isinstance(value, datetime.timedelta):
            text = f"{span.days:0{min(size, 2)}}"
        elif token.lower() in ("am/pm", "a/p"):
            text = token.split("/")[clock.hour >= 12]
        else:
            text = _clock_field(clock, token.lower(), half_days) if field else _literal(token)
        texts.append(text)
    return sign + "".join(texts).strip()


def _clock_field(clock: datetime.datetime, token: str, half_days: bool) -> str:
    field, size = token[0], token.count(token[0])
    if field == "y":
        return f"{clock.year:04}"[-2 if size <= 2 else 0 :]
    if field in "md" and size > 2:
        name = calendar.month_name[clock.month] if field == "m" else calendar.day_name[clock.weekday()]
        return name[:3] if size == 3 else name
    hour = (clock.hour - 1) % 12 + 1 if half_days else clock.hour
    number = {"m": clock.month, "d": clock.day, "h": hour, "s": clock.second}[field]
    return f"{number:0{min(size, 2)}}" + f".{clock.microsecond:06}"[: len(token) - size]
