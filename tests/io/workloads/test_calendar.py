"""Dates and shifts, against counting the working minutes one by one."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

import patchtour as pt
from patchtour.io import Options
from patchtour.io.cells import dates
from patchtour.io.week.shifts import calendar_of

DAYS = "Mon Tue Wed Thu Fri Sat Sun".split()


@pytest.mark.parametrize("seed", range(40))
def test_working_time_equals_a_count_of_the_hours(seed):
    random = np.random.default_rng(seed)
    shifts = [
        (int(random.integers(7)), *random.choice(24, 2, replace=False).tolist())
        for _ in range(random.integers(1, 6))
    ]
    hours = [datetime(2027, 1, 4) + timedelta(hours=hour) for hour in range(24 * 35)]
    closed, start = (
        [hours[at].date() for at in random.integers(600, size=random.integers(4))],
        int(random.integers(200)),
    )
    in_week = {
        (24 * day + begin + hour) % 168 for day, begin, end in shifts for hour in range((end - begin) % 24)
    }
    works = np.array([at % 168 in in_week and hour.date() not in closed for at, hour in enumerate(hours)])
    texts = [f"{DAYS[day]} {begin}:00-{end}:00{'+1' * (end < begin)}" for day, begin, end in shifts]
    calendar = calendar_of(Options(start=hours[start], shifts=texts, closed=closed), 3600)
    worked = works.cumsum() - works - works[:start].sum()
    assert calendar.working_times(hours).tolist() == worked.tolist()
    working = np.array(hours)[works]
    assert calendar.moments(worked[works]).tolist() == working.tolist()
    assert calendar.moments(worked[works] + 1, ends=True).tolist() == (working + timedelta(hours=1)).tolist()


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("2027-01-13", date(2027, 1, 13)),
        ("20270113", date(2027, 1, 13)),
        ("13/01/2027", date(2027, 1, 13)),
        ("1/13/2027 2:30 PM", datetime(2027, 1, 13, 14, 30)),
        ("2027-01-13T14:30:00", datetime(2027, 1, 13, 14, 30)),
        ("Wed, 13 Jan 2027 24:00", datetime(2027, 1, 14)),
        ("Jan 13, 2027", date(2027, 1, 13)),
        ("13. März 2027", date(2027, 3, 13)),
        ("Friday", date(2027, 1, 8)),
        ("Thu 13 Jan 2027", None),
        ("2027-02-30", None),
        ("2027-01-13 14:30+01:00", None),
        ("480", None),
    ],
)
def test_dates_as_people_type_them(text, meaning):
    assert set(dates.readings(text, date(2027, 1, 4)).values()) == ({meaning} if meaning else set())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shifts": "Mon-Fri 9:00-5:00"}, "write 17:00"),
        ({"shifts": "Mon-Fry 6-14"}, "is not days and hours"),
        ({"shifts": "Mon 06:00-25:00"}, "is not days and hours"),
        ({"closed": "01/02/2027"}, "--dates"),
        ({"start": "soon"}, "is not a date"),
        ({"start": None, "shifts": "Mon 6-14"}, "--start"),
    ],
)
def test_a_faulty_calendar_is_refused(options, message):
    with pytest.raises(pt.InputError, match=message):
        calendar_of(Options(**{"start": "2027-01-04"} | options), 60)
