"""Durations, due times and dates, all as working time in the plan's one unit."""

import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta

import numpy as np

from patchtour.io import cells
from patchtour.io.cells import dates
from patchtour.io.cells.quantities import unit_in_format
from patchtour.io.layout import planning_words, units, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.io.workloads.columns import ColumnRoles
from patchtour.io.workloads.shifts import calendar_of
from patchtour.model import InputError
from patchtour.model.labels import factorised
from patchtour.model.numbers import Array
from patchtour.model.workload.shift_calendar import DAY

NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)
_RUN_NOTES = frozenset("all alle run runs processing durations".split())
_DUE_NOTES = frozenset("all alle due deadlines".split())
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

    def factor(self, unit: str | None, where: str) -> float:
        """What takes a time to the plan's unit. `where` names it for a message."""
        if unit is None:
            self.bare.append(where)
            return 1
        seconds = cells.SECONDS.get(unit)
        if unit == "d" and self.calendar is not None:
            days = np.bincount(
                *np.array([(begin // DAY, end - begin) for begin, end in self.calendar.shifts]).T
            )
            seconds = (
                DAY
                if self._options.shifts is None
                else int(days.max())
                if len(set(days) - {0}) == 1 and days.max() <= DAY
                else None
            )
        if seconds is None:
            period = "day" if unit == "d" else unit
            raise InputError(f"{where}: the working time in a {period} is not known. Use hours or minutes.")
        return seconds / cells.SECONDS[self.unit]

    def converted(self, values: Array, unit: str | None, where: str) -> Array:
        self.stated |= {unit} if unit in ("s", "h") else set()
        return values if (factor := self.factor(unit, where)) == 1 else tidied(values * factor)

    def durations(self, roles: ColumnRoles, column: int, what: str, blank: float | None) -> tuple[Array, str]:
        """A column's times, and the name of the unit that they were read in."""
        listing = roles.listing
        block = listing.block([column])
        heading, where = roles.heading(column), f"{roles.where}, column {listing.title(column)}"
        notes = roles.remarks(_RUN_NOTES if what == "a run time" else _DUE_NOTES)
        headed = next(filter(None, map(planning_words.time_unit, [heading, *notes])), None)
        if (
            headed is None
            and not self._options.unit
            and (unknown := re.search(r"[(\[]([^\W\d]{1,6})[)\]]$", heading))
            and not block.times().any()
        ):
            raise InputError(f"{where}: {quoted(unknown[1])} is not known as a unit of time. Give --unit.")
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
        values = roles.numbers(block, what, blank, signed=what != "a run time")[:, 0]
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
        return self.converted(values, unit, f"{roles.where}, column {listing.title(column)}"), NAMES[
            unit or self.unit
        ]

    def moments(self, roles: ColumnRoles, columns: Sequence[int], *, is_due: bool) -> tuple[Array, str]:
        """Due times or releases, and how they were read. A second column has the time of day."""
        listing, column = roles.listing, columns[0]
        listing.refuse_faults(column)
        texts = listing.texts(column)
        if not has_dates(listing, column):
            self._refuse_partial_dates(listing, column)
            times, unit = self.durations(roles, column, "a date or a time", np.inf if is_due else 0)
            return times, f"in {unit}"
        if self.calendar is None:
            raise InputError(
                f"{roles.where}: column {listing.title(column)} holds dates, so the plan needs the moment at "
                'which it begins, as in --start "2027-01-04 06:00".'
            )
        if len(columns) > 1:
            texts = [
                f"{a.removesuffix(' 00:00:00')} {b}".strip()
                for a, b in zip(texts, listing.texts(columns[1]), strict=True)
            ]
        distinct, which = factorised(texts)
        found = self._dates(listing, column, distinct, which)
        # Programs write a bare date as its midnight.
        is_bare = all(each.time() == time() for each in found.values() if isinstance(each, datetime))
        is_bare &= not any(text.endswith("24:00") for text in distinct)
        times = np.full(len(distinct), np.inf if is_due else 0.0)
        known = {at: each for at, each in found.items() if each.year < 9999}  # Some systems' "never".
        times[list(known)] = self.calendar.working_times(
            [
                each
                if isinstance(each, datetime) and not is_bare
                else datetime.combine(each, time()) + timedelta(is_due)
                for each in known.values()
            ]
        )
        return tidied(
            times[which]
        ), f"at the {'end' if is_due else 'start'} of each day" if is_bare else "by date"

    def _dates(
        self, listing: Listing, column: int, texts: list[str], which: Array
    ) -> dict[int, dates.Moment]:
        """The date of each text that is not empty. One that can be read only one way settles the others."""
        assert self.calendar is not None
        today = self.calendar.start.date()
        found = {at: dates.readings(text, today) for at, text in enumerate(texts) if text.strip("-")}

        def cell(at: int) -> str:
            return f"{listing.place(int((which == at).argmax()), column)}: {quoted(texts[at])}"

        orders = {self._options.dates} if self._options.dates else {"dmy", "mdy"}
        for at, readings in found.items():
            possible = readings.keys() & (
                {"dmy"} if dates.has_points(texts[at]) and not self._options.dates else orders
            )
            if not possible & orders:
                why = " in the same order of day and month as the others" * (
                    bool(possible or readings) and not dates.has_points(texts[at])
                )
                why = f" by --dates {self._options.dates}" if readings and self._options.dates else why
                raise InputError(
                    f"{cell(at)} is not a date{why}. Write it as in 2027-01-31 or 2027-01-31 14:00."
                )
            orders &= possible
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

    def notice(self) -> list[str]:
        """Where some times are in another unit, those that name none may be too."""
        others = sorted(self.stated - {self.unit})
        if self._options.unit or not self.bare or not others:
            return []
        return [
            f"{' and '.join(dict.fromkeys(self.bare))}: no unit is named, so these are minutes, though other "
            f"times are in {NAMES[others[0]]}. If that is wrong, give --unit {others[0]}."
        ]


def has_dates(listing: Listing, column: int) -> bool:
    any_day = datetime(2000, 1, 1).date()
    sample = listing.sample(column) or list(filter(None, listing.texts(column)))[:100]
    return any(
        dates.readings(text, any_day) or re.match(r"\d+([-/.])\d+\1\d\d(\d\d)?\b", text) for text in sample
    )


def has_times_of_day(listing: Listing, column: int) -> bool:
    return all(map(_OF_DAY.fullmatch, listing.sample(column)))


def tidied(values: Array) -> Array:
    """Without the noise that a change of unit leaves, so that a third of an hour is 20 minutes."""
    if values.dtype.kind != "f":
        return values
    with np.errstate(invalid="ignore", over="ignore"):
        rounded = values.round(6)
        return np.where(abs(rounded - values) <= 1e-13 * abs(values), rounded, values)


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
