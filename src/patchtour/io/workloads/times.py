"""Durations, due times and dates, all as working time in the plan's one unit."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

import numpy as np

from patchtour.io import cells
from patchtour.io.cells import dates
from patchtour.io.cells.quantities import unit_in_format
from patchtour.io.layout import planning_words, standard_headings, units, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.io.week.data import Moments, tidied
from patchtour.io.week.shifts import calendar_of
from patchtour.io.workloads.columns import ColumnRoles
from patchtour.io.workloads.speeds import Speeds, how_to_name_the_unit
from patchtour.model import InputError
from patchtour.model.labels import factorised
from patchtour.model.numbers import Array
from patchtour.model.workload.shift_calendar import DAY, ShiftCalendar

NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)
_RUN_NOTES = frozenset("all alle run runs processing durations".split())
_DUE_NOTES = frozenset("all alle due deadlines".split())
_MOMENT = "a date or a time"
_DAY_AND_MONTH = re.compile(r"(0?[1-9]|[12]\d|3[01])\.(0[1-9]|1[0-2])\.?")
_SERIAL_DAYS = 36_526, 73_051
"""The years 2000 to 2099, as spreadsheets count days."""


class TimeReader:
    def __init__(self, options: Options) -> None:
        self._options, self.unit = options, options.unit or "min"
        self.calendar = calendar_of(options, cells.SECONDS[self.unit])
        self.stated: set[str] = set()
        """The units that the input names."""
        self.bare: list[str] = []
        """Where it names none."""
        self.lines_have_shifts = False
        self.names_a_unit = False
        self.speeds_without_unit: list[Speeds] = []

    def factor(self, unit: str | None, where: str) -> float:
        """What takes a time to the plan's unit. `where` names it for a message."""
        if unit is None:
            self.bare.append(where)
            return 1
        seconds = cells.SECONDS.get(unit)
        if unit == "d" and self.calendar is not None:
            seconds = self._working_day(self.calendar)
        if seconds is None:
            period = "day" if unit == "d" else unit
            raise InputError(f"{where}: the working time in a {period} is not known. Use hours or minutes.")
        return seconds / cells.SECONDS[self.unit]

    def _working_day(self, calendar: ShiftCalendar) -> int | None:
        """Its seconds, if all are alike."""
        if self.lines_have_shifts:
            return None
        if self._options.shifts is None:
            return DAY
        days = np.bincount(*np.array([(begin // DAY, end - begin) for begin, end in calendar.shifts]).T)
        return int(days.max()) if len(set(days) - {0}) == 1 and days.max() <= DAY else None

    def converted(self, values: Array, unit: str | None, where: str) -> Array:
        self.names_a_unit |= unit is not None
        self.stated |= {unit} if unit in ("s", "h") else set()
        return values if (factor := self.factor(unit, where)) == 1 else tidied(values * factor)

    def durations(
        self, roles: ColumnRoles, column: int, what: str, blank: float | None, usual: str | None = None
    ) -> tuple[Array, str]:
        """A column's times, and the unit that they were read in.

        `usual` is that of a column which names none.
        """
        listing = roles.listing
        block = listing.block([column])
        heading, where = roles.heading(column), f"{roles.where}, column {listing.title(column)}"
        notes = roles.remarks(_DUE_NOTES if what == _MOMENT else _RUN_NOTES)
        if listing.ledger.is_standard:
            heading, notes = "in " + heading.removeprefix(standard_headings.without_unit(heading)).strip(), []
        headed = next(filter(None, map(planning_words.time_unit, [heading, *notes])), None)
        unknown = re.search(r"[(\[]([^\W\d]{1,6})[)\]]$", heading)
        if headed is None and unknown and not self._options.unit and not block.times().any():
            raise InputError(f"{where}: {quoted(unknown[1])} is not known as a unit of time. Give --unit.")
        headed = headed or usual
        self.factor(headed or self.unit, where)
        beside = _unit_column(roles, column)
        own = listing.texts(beside) if beside is not None else _formatted_units(listing, column)
        # A number without a unit of its own has that of its row, of its heading, or of --unit.
        if block.times().any() or any(own):
            bare = block.scan.numbers[:, 0] & (block.scan.kinds[:, 0] <= cells.FORM)
            named = [cells.UNIT_NAMED.get(text.lower()) or headed or self._options.unit or "" for text in own]
            block.scan.kinds[bare, 0] |= (
                np.array(list(map(cells.UNITS.index, named)), np.uint16)[bare] << cells.UNIT_SHIFT
            )
        values = roles.numbers(block, what, blank, signed=what == _MOMENT)[:, 0]
        if block.unit is not None and block.unit not in cells.SECONDS:
            raise InputError(
                f"{roles.where}: column {listing.title(column)} is in {block.unit}, which is no time."
            )
        unit = block.unit or headed
        if (
            unit == "min"
            and re.search("(?<!:)mm:ss", heading.lower())
            and all(text.count(":") < 2 for text in listing.sample(column))
        ):
            unit = "s"
        return self.converted(values, unit, where), unit or self.unit

    def moments(
        self, roles: ColumnRoles, columns: Sequence[int], role: str, *, is_end: bool, is_literal: bool = False
    ) -> Moments:
        """Dates, or times from the start. A second column has the time of day.

        A date alone is the start of its day, or with `is_end` the end. So is a midnight if the column holds
        only such, unless it `is_literal`: programs write a date as its midnight.
        """
        listing, column = roles.listing, columns[0]
        listing.refuse_faults(column)
        texts = self._with_years(roles, column)
        if texts is None and not has_dates(listing, column):
            self._refuse_partial_dates(listing, column)
            times, unit = self.durations(roles, column, _MOMENT, np.inf if is_end else 0)
            roles.claim(role, column, unit=NAMES[unit], values=times)
            return Moments(times)
        if self.calendar is None:
            raise InputError(
                f"{roles.where}: column {listing.title(column)} holds dates, so the plan needs the moment at "
                'which it begins, as in --start "2027-01-04 06:00".'
            )
        texts = texts or listing.texts(column)
        if len(columns) > 1:
            pairs = zip(texts, listing.texts(columns[1]), strict=True)
            texts = [f"{day.removesuffix(' 00:00:00')} {hour}".strip() for day, hour in pairs]
        distinct, which = factorised(texts)
        found = self._dates(listing, column, distinct, which)
        near = [each for each in found.values() if each.year < self.calendar.start.year + 50]
        are_days = all(each.time() == time() for each in near if isinstance(each, datetime))
        are_days &= not is_literal and not any(text.endswith("24:00") for text in distinct)
        values = np.full(len(distinct), np.datetime64("NaT", "s"))
        is_day = np.zeros(len(distinct), dtype=bool)
        for at, moment in found.items():
            if moment.year < 9999:
                is_day[at] = not isinstance(moment, datetime) or (are_days and moment.time() == time())
                values[at] = np.datetime64(moment, "s") + np.timedelta64(int(is_day[at] and is_end), "D")
            elif not is_end and not self._options.is_former:  # It is some systems' "never".
                raise InputError(
                    f"{listing.place(int((which == at).argmax()), column)}: {quoted(distinct[at])} means "
                    "never. "
                    "Give a date, or empty the cell, or delete the row."
                )
        how = f"at the {'end' if is_end else 'start'} of each day" if are_days else "by date"
        shown = [
            _in_words(values[at].item(), is_day[at] and is_end)
            for at in which[: max(listing.shown_rows(column), default=0) + 1].tolist()
        ]
        roles.claim(f"{role}, {how}", *columns, values=shown)
        return Moments(values[which], is_day[which])

    def _with_years(self, roles: ColumnRoles, column: int) -> list[str] | None:
        """If the cells are days such as 05.01, the same as dates in the year that is nearest to the start."""
        options, listing = self._options, roles.listing
        is_time = (
            options.unit or planning_words.time_unit(roles.heading(column)) or listing.ledger.is_standard
        )
        sample = listing.sample(column)
        if self.calendar is None or is_time or options.is_former or not sample:
            return None
        if not all(map(_DAY_AND_MONTH.fullmatch, sample)):
            return None
        if options.dates != "dmy":
            raise InputError(
                f"{listing.place(listing.texts(column).index(sample[0]), column)}: {quoted(sample[0])} could "
                "be a "
                "day and a month, or a time from the start. "
                "Give --dates dmy for the first, or --unit for the second."
            )
        start, texts = self.calendar.start, listing.texts(column)
        for at, found in enumerate(map(_DAY_AND_MONTH.fullmatch, texts)):
            if found:
                texts[at] = f"{found[1]}.{found[2]}.{start.year + round((start.month - int(found[2])) / 12)}"
        return texts

    def _dates(
        self, listing: Listing, column: int, texts: list[str], which: Array
    ) -> dict[int, dates.Moment]:
        """The date of each text that is not empty. One that can be read only one way settles the others."""
        assert self.calendar is not None
        today, given = self.calendar.start.date(), self._options.dates
        found = {at: dates.readings(text, today) for at, text in enumerate(texts) if text.strip("-")}

        def cell(at: int) -> str:
            return f"{listing.place(int((which == at).argmax()), column)}: {quoted(texts[at])}"

        if not given and not self._options.is_former and (at := _year_comes_first(found, today)) is not None:
            raise InputError(
                f"{cell(at)} seems to begin with its year. If so, give --dates ymd. "
                "If not, give --dates dmy or mdy."
            )
        orders = {given} if given else {"dmy", "mdy"}
        for at, readings in found.items():
            has_points = dates.has_points(texts[at])
            orders &= readings.keys() & ({"dmy"} if has_points and not given else orders)
            if not orders:
                why = ""
                if readings and (given or not has_points):
                    why = (
                        f" by --dates {given}"
                        if given
                        else " in the same order of day and month as the others"
                    )
                raise InputError(
                    f"{cell(at)} is not a date{why}. Write it as in 2027-01-31 or 2027-01-31 14:00."
                )
        for at, readings in found.items():
            if len({readings[order] for order in orders}) > 1:
                raise InputError(
                    f"{cell(at)} could have the day or the month first. Give --dates dmy or --dates mdy."
                )
        return {at: readings[min(orders)] for at, readings in found.items()}

    def _refuse_partial_dates(self, listing: Listing, column: int) -> None:
        heading, sample = listing.headings[column], listing.sample(column)
        values = listing.grid.scan_column(column).values[listing.rows]
        where, values = f"{listing.grid.where}: column {listing.title(column)}", values[np.isfinite(values)]
        if vocabulary.mentions(heading, frozenset(["week", "wk", "kw", "woche"])):
            raise InputError(f"{where} holds weeks. Give dates, or times from the start.")
        is_dated = self.calendar is not None or vocabulary.mentions(heading, frozenset(["date", "datum"]))
        if (
            is_dated
            and len(values)
            and _SERIAL_DAYS[0] < values.min() <= values.max() < _SERIAL_DAYS[1]
            and sample[0][:5].isdigit()
            and not planning_words.time_unit(heading)
            and not self._options.unit
        ):
            raise InputError(
                f"{where} may hold a spreadsheet's numbers for days. Format them as dates; or, if they are "
                "times from the start, give --unit."
            )
        if (
            self.calendar is not None
            and self.calendar.start.time() != time()
            and sample
            and all(map(_OF_DAY.fullmatch, sample))
        ):
            raise InputError(f"{where} could hold times of day, or hours from the start. Give the dates too.")

    def refuse_speeds_without_unit(self) -> None:
        """Such a speed fits the other times only if none of those has a unit either."""
        is_settled = self._options.unit or self._options.is_former
        for speed in (
            self.speeds_without_unit if (self.names_a_unit or self.calendar) and not is_settled else ()
        ):
            raise InputError(f"{speed.where} names no unit of time. {how_to_name_the_unit(speed.heading)}")

    def notice(self) -> list[str]:
        """Where some times are in another unit, those that name none may be too."""
        others = sorted(self.stated - {self.unit})
        if self._options.unit or not self.bare or not others:
            return []
        return [
            f"{' and '.join(dict.fromkeys(self.bare))}: no unit is named, so these are minutes, though other "
            f"times are in {NAMES[others[0]]}. If that is wrong, give --unit {others[0]}."
        ]


def _year_comes_first(found: dict[int, dict[str, dates.Moment]], today: date) -> int | None:
    """A text such as 27-01-15 that is near the start only if it begins with its year."""
    for at, readings in found.items():
        days_away = {order: abs(each.toordinal() - today.toordinal()) for order, each in readings.items()}
        if "ymd" in readings and all(
            days > 180 + 3 * days_away["ymd"] for order, days in days_away.items() if order != "ymd"
        ):
            return at
    return None


def has_dates(listing: Listing, column: int) -> bool:
    return any(
        map(dates.looks_like_one, listing.sample(column) or list(filter(None, listing.texts(column)))[:100])
    )


def has_times_of_day(listing: Listing, column: int) -> bool:
    return all(map(_OF_DAY.fullmatch, listing.sample(column)))


def _unit_column(roles: ColumnRoles, column: int) -> int | None:
    """The next column, if it names the unit of each row."""
    listing = roles.listing
    if column + 1 not in roles.free or not (sample := listing.sample(column + 1)):
        return None
    is_headed = vocabulary.mentions(listing.headings[column + 1], vocabulary.UNIT)
    if not units.are_times([*sample, "min"] if is_headed else sample):
        return None
    roles.claim("its unit", column + 1)
    return column + 1


def _formatted_units(listing: Listing, column: int) -> list[str]:
    """For each row, the unit that a display format such as 0.0 "h" shows."""
    codes = listing.grid.sheet.stored("formats", listing.rows, column)
    if codes is None:
        return [""] * len(listing.rows)
    shown = {
        code: unit if (unit := unit_in_format(code)) in cells.SECONDS else "" for code in set(codes.tolist())
    }
    return [shown[code] for code in codes.tolist()]


def _in_words(moment: datetime | None, ends_a_day: bool) -> str:
    if moment is None:
        return "none"
    return f"{moment - timedelta(days=1):%a %Y-%m-%d} 24:00" if ends_a_day else f"{moment:%a %Y-%m-%d %H:%M}"
