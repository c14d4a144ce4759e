"""Dates as people type them, with or without a time of day."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta

_MONTHS = (
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAYS = (
    "monday montag lundi",
    "tuesday dienstag mardi",
    "wednesday mittwoch mercredi",
    "thursday donnerstag jeudi",
    "friday freitag vendredi",
    "saturday samstag samedi",
    "sunday sonntag dimanche",
)
_TIME = re.compile(
    r"(?:(?:^|,? +|(?<=\d)t)(\d\d?)(?::(\d\d)(?::(\d\d)(?:\.\d+)?)?|(?= ?[ap]m)) ?(am|pm|h|uhr)?)$"
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY_FIRST = re.compile(r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ]?(?P<month>[a-z]+)[-., ]*(?P<year>\d{4}|\d\d)")
_MONTH_FIRST = re.compile(r"(?P<month>[a-z]+)[-. ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-, ]+(?P<year>\d{4})")
_LEADING_WORD = re.compile(r"([a-z]+)\b[., ]*(.*)")

Moment = date | datetime
ORDERS = "dmy", "mdy", "ymd"


def readings(text: str, today: date | None = None) -> dict[str, Moment]:
    """What the text means by each order of day and month in which it is a date: "dmy", "mdy" or "ymd".

    A bare weekday is the first such day from `today` on.
    """
    text = _plain(text)
    of_day = _TIME.search(text)
    days = _days(text[: of_day.start()] if of_day else text, today)
    if of_day is None:
        return dict(days)
    hour, minute, second = (int(part or 0) for part in of_day.groups()[:3])
    if of_day[4] in ("am", "pm"):
        hour = hour % 12 + 12 * (of_day[4] == "pm") if 1 <= hour <= 12 else 99
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0):
        return {}
    lapse = timedelta(hours=hour, minutes=minute, seconds=second)
    return {order: datetime.combine(day, time()) + lapse for order, day in days.items()}


def looks_like_one(text: str) -> bool:
    """Whether it is a date, or is written like one."""
    return bool(readings(text, date(2000, 1, 1)) or re.match(r"\d+([-/.])\d+\1\d\d(\d\d)?\b", text))


def has_points(text: str) -> bool:
    """Whether it begins as 7.1.2027 does, which is day-first everywhere."""
    return bool(re.search(r"(?<![\d.:])\d\d?\. ?\d\d?\. ?\d\d", text))


def weekday(word: str) -> int | None:
    """From 0 for Monday."""
    return _named(_plain(word).rstrip("."), _WEEKDAYS, 2)


def _days(text: str, today: date | None) -> dict[str, date]:
    if (led := _LEADING_WORD.fullmatch(text)) and not _MONTH_FIRST.fullmatch(text):
        if (wanted := weekday(led[1])) is None:
            return {}
        if not led[2] and today is not None:
            return dict.fromkeys(ORDERS, today + timedelta((wanted - today.weekday()) % 7))
        return {order: day for order, day in _days(led[2], None).items() if day.weekday() == wanted}
    if (found := _YEAR_FIRST.fullmatch(text)) and (found[2] or len(text) == 8):
        parts = dict.fromkeys(ORDERS, (found[1], found[3], found[4]))
    elif found := _YEAR_LAST.fullmatch(text):
        parts = {"dmy": (found[4], found[3], found[1]), "mdy": (found[4], found[1], found[3])}
        if len(found[1]) == len(found[4]) == 2:
            parts["ymd"] = found[1], found[3], found[4]
    elif (found := _DAY_FIRST.fullmatch(text) or _MONTH_FIRST.fullmatch(text)) and (
        month := _named(found["month"], _MONTHS, 3)
    ) is not None:
        parts = dict.fromkeys(ORDERS, (found["year"], str(month + 1), found["day"]))
    else:
        return {}
    return {order: day for order, numbers in parts.items() if (day := _date(*numbers))}


def _date(year: str, month: str, day: str) -> date | None:
    try:
        found = date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    except ValueError:
        return None
    return found if found.year >= 1900 else None


def _named(word: str, names: tuple[str, ...], shortest: int) -> int | None:
    """The one month or weekday that has a name which begins so."""
    found = [at for at, each in enumerate(names) if any(name.startswith(word) for name in each.split())]
    return found[0] if len(found) == 1 and len(word) >= shortest else None


def _plain(text: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", text[:80]) if not unicodedata.combining(c))
    return " ".join("".join(letters).lower().split())
