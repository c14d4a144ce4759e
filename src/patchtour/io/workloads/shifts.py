"""The calendar that --start, --shifts and --closed describe."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta

from patchtour.io.cells import dates
from patchtour.io.messages import quoted
from patchtour.io.options import Options, as_texts
from patchtour.model import InputError
from patchtour.model.workload.shift_calendar import DAY, WEEK, ShiftCalendar

_HOURS = re.compile(r"(\d\d?)(?:[:.]([0-5]\d))? ?(?:-|to) ?(\d\d?)(?:[:.]([0-5]\d))?")
_MOST_CLOSED_DAYS = 3660


def calendar_of(options: Options, unit: int) -> ShiftCalendar | None:
    if options.start is None:
        for name in options.given("shifts", "closed"):
            raise InputError(
                f'--{name} needs the moment at which the plan begins: --start "2027-01-04 06:00".'
            )
        return None
    start = _moment(str(options.start), "--start", options)
    spans = [span for text in as_texts(options.shifts) for part in text.split(";") for span in _spans(part)]
    closed = [
        day
        for text in as_texts(options.closed)
        for part in re.split(r"[,;](?! ?\d{4}(?:$|[,;. ]))", text)
        for day in _closed_days(part, lambda each: _moment(each, "--closed", options))
    ]
    start = start if isinstance(start, datetime) else datetime.combine(start, time())
    return ShiftCalendar(start, unit, _merged(spans or [(0, WEEK)]), tuple(closed))


def _moment(text: str, option: str, options: Options) -> dates.Moment:
    found = dates.readings(text)
    if order := options.dates or ("dmy" if dates.has_points(text) else None):
        found = {key: moment for key, moment in found.items() if key == order}
    if not found:
        raise InputError(
            f'{option}: {quoted(text.strip())} is not a date such as 2027-01-04 or "4.1.2027 06:00".'
        )
    if len(set(found.values())) > 1:
        raise InputError(
            f"{option}: {quoted(text.strip())} could have the day or the month first. Give --dates dmy or "
            "mdy."
        )
    return next(iter(found.values()))


def _closed_days(text: str, moment: Callable[[str], dates.Moment]) -> list[date]:
    ends = list(map(moment, re.split(r"\.\.| to ", text, maxsplit=1)))
    if any(isinstance(end, datetime) for end in ends):
        raise InputError(
            f"--closed: {quoted(text.strip())} has a time of day, but only whole days can be closed."
        )
    if not 0 <= (days := (ends[-1] - ends[0]).days) < _MOST_CLOSED_DAYS:
        raise InputError(f"--closed: {quoted(text.strip())} must run forwards, and for at most ten years.")
    return [ends[0] + timedelta(day) for day in range(days + 1)]


def _spans(text: str) -> list[tuple[int, int]]:
    """Seconds of the week. Hours that pass midnight run on into the next day."""
    plain = text.lower().replace("\u2013", "-").strip()
    words = re.split(r"\d", plain, maxsplit=1)[0]
    days, rest = _weekdays(words.strip(" :,")), plain[len(words) :]
    hours = [
        (3600 * int(found[1]) + 60 * int(found[2] or 0), 3600 * int(found[3]) + 60 * int(found[4] or 0))
        for found in _HOURS.finditer(rest)
    ]
    if not plain or not days or _HOURS.sub("", rest).strip(" ,") or any(max(pair) > DAY for pair in hours):
        raise InputError(
            f'--shifts: {quoted(text)} is not days and hours such as "Mon-Fri 06:00-22:00". '
            "Give --shifts again for other days."
        )
    if any(begin in (end, end + DAY) for begin, end in hours):
        raise InputError(f"--shifts: {quoted(text)} has no working time. A whole day is 00:00-24:00.")
    return [
        (day * DAY + begin, day * DAY + end + DAY * (end < begin))
        for day in days
        for begin, end in hours or [(0, DAY)]
    ]


def _weekdays(text: str) -> list[int]:
    """Nothing if the text is not a list of days and ranges of days."""
    if text in ("", "daily", "every day"):
        return list(range(7))
    days: list[int] = []
    for part in re.split(r"[, ]+", re.sub(r" *- *| to ", "-", text)):
        ends = [dates.weekday(word) for word in part.split("-", 1)]
        first, last = ends[0], ends[-1]
        if first is None or last is None:
            return []
        days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return days


def _merged(spans: list[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    within = [(begin, min(end, WEEK)) for begin, end in spans if begin < WEEK]
    within += [(max(begin - WEEK, 0), end - WEEK) for begin, end in spans if end > WEEK]
    merged: list[tuple[int, int]] = []
    for begin, end in sorted(within):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((begin, end))
    return tuple(merged)
