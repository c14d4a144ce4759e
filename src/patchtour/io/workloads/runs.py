"""Run times: from one column, from a column for each line, or from a quantity and a speed."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from patchtour.io.layout import labels, planning_words, vocabulary
from patchtour.io.layout.planning_words import Measure, Speed
from patchtour.io.layout.standard_headings import RUN
from patchtour.io.messages import quoted
from patchtour.io.options import as_list
from patchtour.io.week.data import tidied
from patchtour.io.workloads import speeds
from patchtour.io.workloads.columns import ColumnRoles
from patchtour.io.workloads.lines import LineList
from patchtour.io.workloads.speeds import Speeds
from patchtour.io.workloads.times import NAMES, TimeReader
from patchtour.model import InputError
from patchtour.model.numbers import Array

_SUFFIX = re.compile(r"(.*?)[\s_#-]*(\d+|(?<![^\W_])[A-Z])\s*(?:[(\[].*)?")
_UNIT = re.compile(r"\s*[(\[].*")
_ABOUT_RUNS = re.compile(
    r"(?i)(?:(?:run|running|processing|proc|time|duration|minutes|mins?|hours|hrs?|on|in)(?:[\s_:-]+|$))+"
)


class RunTimes(NamedTuple):
    times: Array
    """Orders by lines, or by one column for all."""
    column: int | None
    """The column of the orders that they come from."""
    unit: str | None = None
    """That of the column, if it holds times."""
    quantities: Array | None = None
    """Its numbers, if it holds quantities."""


def named_columns(roles: ColumnRoles) -> list[int]:
    """Those of --run."""
    wanted, listing = roles.options.run, roles.listing
    if wanted is None or roles.is_off("run"):
        return []
    is_one = isinstance(wanted, int) or (
        isinstance(wanted, str) and labels.LabelIndex(listing.headings).find(wanted) is not None
    )
    names = [wanted] if is_one else as_list(wanted)  # type: ignore[arg-type]
    return [roles.reserve(listing.find(name, "--run")) for name in names]  # type: ignore[arg-type]


def line_columns(roles: ColumnRoles, lines: LineList | None) -> list[int]:
    """The columns that are headed by the known lines, or else by names such as Press 1 and Press 2."""
    listing = roles.listing
    if listing.ledger.is_standard:
        return [column for column in roles.free if RUN.line_in(listing.headings[column])]
    if lines is not None:
        return [
            c
            for c in roles.free
            if lines.within(listing.headings[c]) is not None and not _has_other_role(listing.headings[c])
        ]
    free = [
        c
        for c in roles.free
        if not _has_other_role(listing.headings[c])
        and (listing.holds_numbers(c) or not roles.is_filled(c) or roles.ticks([c]) is not None)
    ]
    by_word = [
        c
        for c in free
        if vocabulary.mentions(listing.headings[c], planning_words.EQUIPMENT)
        and not planning_words.line(listing.headings[c])
    ]
    stems: dict[str, list[int]] = {}
    for column in free:
        if found := _SUFFIX.fullmatch(line_name(listing.headings[column])):
            stems.setdefault(found[1].lower(), []).append(column)
    numbered = [columns for stem, columns in stems.items() if len(columns) > 1]
    by_letter = [c for stem in ("m", "l", "mc") for c in stems.get(stem, ())]
    alone = (
        numbered[0]
        if len(numbered) == 1 and not set(roles.best(planning_words.run)) - set(numbered[0])
        else []
    )
    return next((columns for columns in (by_word, by_letter, alone) if len(columns) > 1), [])


def line_name(heading: str) -> str:
    """The line in a heading such as "Minutes on Press 1" or "Press 1 (h)"."""
    if (name := RUN.line_in(heading)) and not name.isdigit():
        return name
    name = _UNIT.sub("", heading)
    name = name[found.end() :] if (found := _ABOUT_RUNS.match(name)) else name
    name = re.sub(r"(?i)[\s_-]+(?:run ?time|time|minutes|mins?|hours|hrs?)$", "", name)
    return f"Line {name}" if name.isdigit() else name or heading


def _has_other_role(heading: str) -> bool:
    tests = planning_words.due, planning_words.release, planning_words.weight
    return any(test(heading) for test in tests) or vocabulary.mentions(
        heading, planning_words.CHANGEOVERS | {"cost"}
    )


def by_line(roles: ColumnRoles, columns: list[int], lines: LineList) -> list[int]:
    """The column of each line."""
    listing, found = roles.listing, dict[int, int]()
    for column in columns:
        heading = listing.headings[column]
        line = lines.find(RUN.line_in(heading) or line_name(heading))
        line = lines.within(heading) if line is None else line
        line = (
            lines.required(line_name(heading), f"{roles.where}, column {listing.title(column)}")
            if line is None
            else line
        )
        if line in found:
            raise InputError(
                f"{roles.where}: columns {listing.titles([found[line], column])} could each be for line "
                f"{quoted(lines.names[line])}. Give --run with a column for each line."
            )
        found[line] = column
    for line, name in enumerate(lines.names):
        if line not in found:
            raise InputError(
                f"{roles.where} has no column for {quoted(name)}, which is a line of {lines.where}."
            )
    return [found[line] for line in range(len(lines.names))]


def times_by_line(roles: ColumnRoles, columns: list[int], clock: TimeReader) -> RunTimes:
    listing = roles.listing
    read = [clock.durations(roles, column, "a run time", np.inf) for column in columns]
    runs = np.column_stack([times for times, _ in read])
    listing.block(columns).refuse(
        (runs == 0)
        & ((runs > 0) & (runs < np.inf)).any(axis=1, keepdims=True)
        & (not listing.ledger.is_standard),
        "could mean no time, or that the line cannot make the order. For the latter, leave the cell empty.",
    )
    for column, (times, unit) in zip(columns, read, strict=True):
        roles.claim("the run time on each line", column, unit=NAMES[unit], values=times)
    return RunTimes(runs, min(columns), read[0][1])


def from_one_column(
    roles: ColumnRoles,
    named: int | None,
    of_lines: Speeds | None,
    of_products: Callable[[], Speeds | None],
    clock: TimeReader,
) -> RunTimes | None:
    """Speeds have a row for each order, or one for all. A quantity, a speed and a factor are each no time."""
    listing = roles.listing
    timed = roles.best(planning_words.run, RUN) if named is None else [named]
    is_time = bool(timed) and planning_words.run(listing.headings[timed[0]]) > 0
    factor = of_lines if of_lines and of_lines.unit.is_relative else None
    speed = None if factor else of_lines
    if speed is None and not is_time:
        speed = speeds.in_a_column(roles) or of_products()
    if speed is not None and not speed.unit.is_relative:
        amounts = _quantities(roles, speed, alone=not timed) if named is None else [] if is_time else [named]
        if amounts and not is_time:
            runs = _from_quantity(roles, amounts, speed, clock)
            return runs if factor is None else runs._replace(times=_at_speed(runs.times, factor))
        factor = _beside_run_times(roles, speed, timed, amounts)
    elif not is_time and not listing.ledger.is_former:
        _refuse_bare_quantity(roles, named, speed or factor)
    if (column := roles.only(timed, "the run time", "run")) is None:
        return None
    if named is not None and not listing.ledger.is_former and planning_words.speed(listing.headings[named]):
        raise InputError(
            f"--run: column {listing.title(named)} is a speed or a time for each piece. Name the column of "
            "quantities. "
            f'If it is the time of the whole order, give --read-as "{listing.written(named)}=Run time".'
        )
    times, unit = clock.durations(roles, column, "a run time", None)
    roles.claim(
        "the run time" if factor is None else "the run time at a speed of 1",
        column,
        unit=NAMES[unit],
        values=times,
    )
    return RunTimes(times[:, None] if factor is None else _at_speed(times[:, None], factor), column, unit)


def _refuse_bare_quantity(roles: ColumnRoles, named: int | None, factor: Speeds | None) -> None:
    """A quantity runs as a time only if --run names it, and no speed is in sight."""
    listing = roles.listing
    counted = [c for c in (roles.free if named is None else [named]) if _is_surely_a_quantity(roles, c)]
    if counted and factor is not None:
        raise InputError(
            f"{roles.where}: column {listing.title(counted[0])} is a quantity, but {factor.where} names no "
            "unit. " + speeds.how_to_name_the_unit(factor.heading)
        )
    if counted and named is None:
        raise InputError(
            f"{roles.where}: column {listing.title(counted[0])} is a quantity, but no run times were found, "
            "and no "
            "speed. "
            'Add a column such as "Pieces per hour" to the orders, the lines or the products; or name the '
            "run times with --run COLUMN. To plan without any, give --run none."
        )


def _is_surely_a_quantity(roles: ColumnRoles, column: int) -> bool:
    heading = roles.listing.headings[column]
    is_named = planning_words.quantity(heading) == 2 and not planning_words.weight(heading)
    return is_named and roles.listing.holds_numbers(column)


def _beside_run_times(
    roles: ColumnRoles, speed: Speeds, timed: list[int], amounts: list[int]
) -> Speeds | None:
    """Small speeds without a unit are factors on the run times. Others need a quantity."""
    listing = roles.listing
    if not amounts and timed and speed.unit == Speed(None, None) and speed.values.max() <= 10:
        return speed
    if roles.options.run is not None:
        listing.grid.notice(f"--run names run times, so the speeds of {speed.where} were not used.")
        speed.withdraw()
        return None
    if amounts:
        raise InputError(
            f"{roles.where}: the run times could be those of column {listing.title(timed[0])}, or come from "
            f"column {listing.title(amounts[0])} and the speeds of {speed.where}. Give --run COLUMN."
        )
    raise InputError(
        f"{roles.where} has no quantity to go with the speeds of {speed.where}. Give --run COLUMN."
    )


def _quantities(roles: ColumnRoles, speed: Speeds, *, alone: bool) -> list[int]:
    """The columns that count what the speed counts; or else those that count something unnamed."""
    listing, wanted = roles.listing, speed.unit.measure
    marks = {
        c: mark
        for c in roles.free
        if listing.holds_numbers(c) and (mark := planning_words.quantity(listing.headings[c]))
    }
    measures = {column: planning_words.measure(listing.headings[column]) for column in marks}
    # A bare "Weight" is that of lateness, unless nothing else can be the quantity.
    doubtful = [c for c in marks if planning_words.weight(listing.headings[c])]
    same = [c for c, found in measures.items() if wanted and found and found.kind == wanted.kind]
    unnamed = [column for column, found in measures.items() if found is None]
    sure = [c for c in same if c not in doubtful]
    if not sure and unnamed and same:
        return [*unnamed, *same] if listing.block(same).scan.values.max() > 10 else unnamed
    others = [c for c in marks if marks[c] == max(marks.values()) and c not in doubtful]
    return sure or unnamed or (same if alone else []) or others or (doubtful if alone else [])


def _from_quantity(roles: ColumnRoles, columns: list[int], speed: Speeds, clock: TimeReader) -> RunTimes:
    listing, column = roles.listing, roles.only(columns, "the quantity", "run")
    assert column is not None
    where = f"{roles.where}, column {listing.title(column)}"
    speeds.refuse_multiples(listing.headings[column], where)
    measures = [planning_words.measure(listing.headings[column])]
    beside = listing.headings[column + 1] if column + 1 in roles.free else ""
    if vocabulary.is_only(beside.lower(), vocabulary.UNIT | {"of", "measure"}):
        measures = [planning_words.measure(text) or measures[0] for text in listing.texts(column + 1)]
        roles.claim("its unit", column + 1)
    wanted = speed.unit.measure or measures[0]
    sizes = {each: _size(each, wanted) for each in measures}
    dimensions = [
        c
        for c in roles.free
        if vocabulary.mentions(listing.headings[c], frozenset(["length", "width", "area"]))
    ]
    if None in sizes and wanted and wanted.kind in ("area", "length") and dimensions:
        sizes[None] = None  # These may be pieces, each of those dimensions.
    if None in sizes.values() and roles.options.run is None:
        raise InputError(
            f"{where} does not count the same as {speed.where}. If they do go together, give --run "
            f"{listing.title(column)}."
        )
    quantities = roles.numbers(listing.block([column]), "a quantity")
    amounts = quantities * [[sizes[each] or 1] for each in measures]
    if speed.unit.period is None:
        clock.speeds_without_unit.append(speed)
    factor, period = clock.factor(speed.unit.period, speed.where), NAMES[speed.unit.period or clock.unit]
    how = f"times the {period} for each" if speed.unit.is_inverse else f"made at a speed per {period[:-1]}"
    roles.claim(f"the quantity, {how}", column, values=quantities[:, 0])
    return RunTimes(_at_speed(amounts * factor, speed), column, quantities=quantities[:, 0])


def _size(given: Measure | None, wanted: Measure | None) -> float | None:
    """One of the quantity's units in those of the speed, or None if they count different things."""
    if given is None or wanted is None:
        return 1
    if given.kind == wanted.kind:
        return given.size / wanted.size if given.size and wanted.size else 1
    kinds = {given.kind, wanted.kind}  # "Pieces" may be the bottles that the other counts.
    return 1 if "pieces" in kinds and not kinds & {"area", "volume", "mass", "length"} else None


def _at_speed(amounts: Array, speed: Speeds) -> Array:
    values = np.where(speed.values > 0, speed.values, 1)
    return np.where(
        speed.values > 0, tidied(amounts * values if speed.unit.is_inverse else amounts / values), np.inf
    )


def line_of_sheet(name: str) -> str:
    """The line in a sheet's name such as "Changeovers Line 1"."""
    words = re.split(r"[\s_:()-]+", name)
    others = planning_words.CHANGEOVERS | {
        "time",
        "times",
        "table",
        "for",
        "on",
        "min",
        "minutes",
        "up",
        "over",
        "overs",
    }
    return " ".join(word for word in words if word and word.lower() not in others) or name


def could_name_line(name: str) -> bool:
    return vocabulary.mentions(name, planning_words.EQUIPMENT) or bool(re.fullmatch(r"[LM] ?\d+", name))
