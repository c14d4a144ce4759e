"""The calendar that --start, --shifts and --closed describe."""

import math
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from itertools import groupby

import numpy as np

from patchtour.io.cells import dates
from patchtour.io.messages import quoted
from patchtour.io.options import Options, as_texts
from patchtour.model import InputError
from patchtour.model.workload import periods
from patchtour.model.workload.shift_calendar import DAY, WEEK, ShiftCalendar

_HOUR = r"(\d\d?)(?:[:.]([0-5]\d))? ?(am|pm)?"
_HOURS = re.compile(rf"{_HOUR} ?(?:-|to) ?{_HOUR}( ?\+ ?1\b)?")
_MOST_CLOSED_DAYS = 3660
_DAYS = "Mon Tue Wed Thu Fri Sat Sun".split()
_NOON = DAY // 2

Spans = tuple[tuple[int, int], ...]
"""From one second of the week to another."""


def calendar_of(options: Options, unit: int) -> ShiftCalendar | None:
    if options.start is None:
        for name in options.given("shifts", "closed"):
            raise InputError(
                f'--{name} needs the moment at which the plan begins: --start "2027-01-04 06:00".'
            )
        return None
    start = moment(str(options.start), "--start", options)
    closed = [
        day
        for text in as_texts(options.closed)
        for part in re.split(r"[,;](?! ?\d{4}(?:$|[,;. ]))", text)
        for day in _closed_days(part, lambda each: moment(each, "--closed", options))
    ]
    start = start if isinstance(start, datetime) else datetime.combine(start, time())
    spans = weekly(as_texts(options.shifts), "--shifts", is_former=options.is_former)
    return ShiftCalendar(start, unit, spans, tuple(closed))


def weekly(texts: list[str], place: str, *, is_former: bool = False) -> Spans:
    """No texts at all are the whole week. `place` names them in messages."""
    parts = [part for text in texts for part in re.split(r"[;\n]|, *(?=[^\W\d]+\W)(?<=\d, )", text)]
    return merged([span for part in parts for span in _spans(part, place, is_former)] or [(0, WEEK)])


def moment(text: str, place: str, options: Options) -> dates.Moment:
    found = dates.readings(text)
    orders = [options.dates] if options.dates else ["dmy"] if dates.has_points(text) else ["dmy", "mdy"]
    meanings = {found[order] for order in orders if order in found}
    if not meanings:
        raise InputError(
            f'{place}: {quoted(text.strip())} is not a date such as 2027-01-04 or "4.1.2027 06:00".'
        )
    if len(meanings) > 1:
        raise InputError(
            f"{place}: {quoted(text.strip())} could have the day or the month first. Give --dates dmy or mdy."
        )
    return meanings.pop()


def longest_stretch(spans: Spans) -> float:
    """In seconds. A shift that ends the week runs on into one that begins it."""
    lengths = [end - begin for begin, end in spans]
    if spans[0][0] == 0 and spans[-1][1] == WEEK:
        return math.inf if len(spans) == 1 else max(*lengths, lengths[0] + lengths[-1])
    return max(lengths)


def in_words(spans: Spans) -> str:
    """As --shifts takes them.

    >>> in_words(weekly(["Mon-Fri 6-22", "Sat 22:00-06:00"], ""))
    'Mon-Fri 06:00-22:00; Sat 22:00-06:00'
    """
    if len(spans) > 1 and spans[0][0] == 0 and spans[-1][1] == WEEK:
        spans = (*spans[1:-1], (spans[-1][0], WEEK + spans[0][1]))
    by_day: list[list[str]] = [[] for _ in _DAYS]
    for begin, end in spans:
        for opens in range(begin, end, DAY):
            by_day[opens // DAY % 7].append(_hours_in_words(opens, min(opens + DAY, end)))
    parts = []
    for hours, group in groupby(range(7), by_day.__getitem__):
        first, *others = (_DAYS[day] for day in group)
        if hours:
            parts.append(f"{'-'.join([first, *others[-1:]])} {', '.join(hours)}")
    return "; ".join(parts)


def _hours_in_words(begin: int, end: int) -> str:
    first, last = begin % DAY, end % DAY or DAY
    text = "-".join(f"{seconds // 3600:02}:{seconds // 60 % 60:02}" for seconds in (first, last))
    return f"{text}+1" if _could_end_in_the_afternoon(first, last, is_padded=True) else text


def _closed_days(text: str, read: Callable[[str], dates.Moment]) -> list[date]:
    ends = list(map(read, re.split(r"\.\.| to ", text, maxsplit=1)))
    if any(isinstance(end, datetime) for end in ends):
        raise InputError(
            f"--closed: {quoted(text.strip())} has a time of day, but only whole days can be closed."
        )
    if not 0 <= (days := (ends[-1] - ends[0]).days) < _MOST_CLOSED_DAYS:
        raise InputError(f"--closed: {quoted(text.strip())} must run forwards, and for at most ten years.")
    return [ends[0] + timedelta(day) for day in range(days + 1)]


def _spans(text: str, place: str, is_former: bool) -> list[tuple[int, int]]:
    """Hours that pass midnight run on into the next day. Those that end as they begin last a whole day."""
    plain = text.lower().replace("\u2013", "-").replace("24/7", "daily").strip()
    words = re.split(r"\d", plain, maxsplit=1)[0]
    days, rest = _weekdays(words.strip(" :,")), plain[len(words) :]
    matches = list(_HOURS.finditer(rest))
    hours = [(_of_day(*found.groups()[:3]), _of_day(*found.groups()[3:6])) for found in matches]
    is_valid = plain and days and not _HOURS.sub("", rest).strip(" ,")
    if not is_valid or any(begin > DAY or end > DAY or begin == end + DAY for begin, end in hours):
        raise InputError(
            f'{place}: {quoted(text)} is not days and hours such as "Mon-Fri 06:00-22:00". '
            "Put a semicolon before other days."
        )
    for found, (begin, end) in zip(matches, hours, strict=True):
        is_settled = found[6] or found[7] or is_former
        if not is_settled and _could_end_in_the_afternoon(begin, end, is_padded=found[4].startswith("0")):
            afternoon = f"{end // 3600 + 12}:{end // 60 % 60:02}"
            raise InputError(
                f"{place}: {quoted(text)} would last {(end + DAY - begin) / 3600:g} hours, into the next "
                "day. If it "
                f"ends in the afternoon, write {afternoon}. If it does end the next morning, put +1 after it."
            )
    return [
        (day * DAY + begin, day * DAY + end + (DAY if end <= begin else 0))
        for day in days
        for begin, end in hours or [(0, DAY)]
    ]


def _of_day(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) if half is None else int(hour) % 12 + (12 if half == "pm" else 0)
    return 3600 * hours + 60 * int(minute or 0)


def _could_end_in_the_afternoon(begin: int, end: int, *, is_padded: bool) -> bool:
    """As 9:00-5:00 does. Two shifts from 06:00 to 02:00 are usual too, and are written with a zero."""
    earliest = 8 * 3600 if is_padded else 0
    return 0 < end < begin and earliest <= begin < _NOON + 3600 and end + _NOON > begin


def _weekdays(text: str) -> list[int]:
    """Nothing if the text is not a list of days and ranges of days."""
    if text in ("", "daily", "every day", "all week"):
        return list(range(7))
    days: list[int] = []
    for part in re.split(r"[, ]+", re.sub(r" *- *| to ", "-", text)):
        ends = [dates.weekday(word) for word in part.split("-", 1)]
        first, last = ends[0], ends[-1]
        if first is None or last is None:
            return []
        days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return days


def merged(spans: list[tuple[int, int]]) -> Spans:
    within = [(begin, min(end, WEEK)) for begin, end in spans if begin < WEEK]
    within += [(max(begin - WEEK, 0), end - WEEK) for begin, end in spans if end > WEEK]
    return tuple(map(tuple, periods.joined(np.array(within)).tolist()))
