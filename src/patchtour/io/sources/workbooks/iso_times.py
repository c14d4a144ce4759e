"""Dates, times and durations in the text of ISO 8601, as .ods files and strict .xlsx files store them.

Spreadsheets compute them from fractions of a day, so they are a hair off. They are rounded to milliseconds.
"""

import datetime
import re

from patchtour.io.sources.number_formats import LONGEST_DURATION

_DURATION = re.compile(r"(-)?P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def iso_value(text: str) -> datetime.date | datetime.time | datetime.timedelta | float:
    """A very long duration is given in days, since only its display format tells whether it is a date."""
    if parts := _DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        span = datetime.timedelta(days, hours=hours, minutes=minutes, seconds=round(seconds, 3))
        span = -span if parts[1] else span
        return span if span.days < LONGEST_DURATION else span / datetime.timedelta(1)
    if "-" not in text[:5]:
        return _rounded(f"2000-01-01T{text.removeprefix('T')}").time()
    moment = _rounded(text)
    return moment if moment.time() != datetime.time() else moment.date()


def _rounded(text: str) -> datetime.datetime:
    moment = datetime.datetime.fromisoformat(text).replace(tzinfo=None)
    milliseconds = datetime.timedelta(milliseconds=round(moment.microsecond / 1000))
    whole = moment.replace(microsecond=0)
    return whole + min(milliseconds, datetime.datetime.max - whole)
