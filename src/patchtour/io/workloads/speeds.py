"""Speeds, as a line, a product or an order has them."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from patchtour.io import cells
from patchtour.io.layout import planning_words, vocabulary
from patchtour.io.layout.planning_words import Speed
from patchtour.io.layout.standard_headings import SPEED
from patchtour.io.messages import quoted
from patchtour.io.workloads.columns import ColumnRoles
from patchtour.model import InputError
from patchtour.model.numbers import Array

_WITH_UNIT = re.compile(r"([-+\d., ']+)(\D.*)")


class Speeds(NamedTuple):
    values: Array
    """With a column for each line, or one for all. It is 0 where the line cannot make the product."""
    unit: Speed
    where: str
    heading: str = ""
    withdraw: Callable[[], None] = lambda: None
    """Takes back the claim that their columns were read."""


def in_a_column(roles: ColumnRoles, *, may_be_blank: bool = False) -> Speeds | None:
    """By row. A heading that names a unit is preferred to one that does not, and that to a factor."""
    listing = roles.listing

    def mark(heading: str) -> int:
        found = planning_words.speed(heading)
        return 0 if found is None else 1 if found.is_relative else 3 if found.period else 2

    candidates = roles.best(mark, SPEED if listing.ledger.is_standard else None)
    if (column := roles.only(candidates, "the speed")) is None:
        return None
    heading, where = roles.heading(column), f"{roles.where}, column {listing.title(column)}"
    block = listing.block([column])
    stated = set(listing.texts(column + 1)) if _is_unit_column(roles, column + 1) else set()
    for at, text in enumerate(listing.texts(column)):
        if (
            block.scan.kinds[at, 0] == cells.TEXT
            and (found := _WITH_UNIT.fullmatch(text))
            and (found[2] == "%" or planning_words.speed(found[2]))
        ):
            block.scan.values[at, 0], block.scan.kinds[at, 0] = cells.parse(found[1])
            stated.add(found[2])
    values = roles.numbers(block, "a speed", np.inf if may_be_blank else None).astype(float)
    units = {planning_words.speed(f"speed {text}") for text in stated} or {planning_words.speed(heading)}
    if len(units) > 1 or (unit := units.pop()) is None:
        raise InputError(f"{where}: the speeds are in different units. Convert them to one.")
    block.refuse(values == 0, "is a speed of zero, at which nothing is made. Correct it, or delete the row.")
    if unit.period is None and not unit.is_relative:
        noted = map(planning_words.speed, roles.remarks(frozenset(["speed", "speeds", "rate", "rates"])))
        unit = next((each for each in noted if each and each.period), unit)
    if (
        unit.period is None
        and not unit.is_relative
        and block.unit is None
        and (unknown := re.search(r"[(\[](.+)[)\]]", heading))
        and not (unit.measure or roles.options.unit)
    ):
        raise InputError(
            f'{where}: {quoted(unknown[1])} is not known as a speed. Write it as in "pieces per hour".'
        )
    if block.unit is not None:  # As in "45 s" under "Cycle time".
        unit = unit._replace(period=block.unit, is_inverse=True)
    codes = listing.grid.sheet.stored("formats", listing.rows, column)
    is_percent = "%" in stated or ("%" in heading and values[values < np.inf].max(initial=0) > 10)
    if is_percent or (codes is not None and any("%" in code for code in codes.tolist())):
        unit, values = unit._replace(is_relative=True), values / (100 if is_percent else 1)
    elif unit.is_relative and values[values < np.inf].min(initial=np.inf) > 10:
        raise InputError(
            f"{where}: these could be factors, percentages or speeds. Write 0.8 or 80%. "
            f"{how_to_name_the_unit(listing.written(column))}"
        )
    refuse_multiples(heading, where)
    roles.claim(
        "a factor on the run times" if unit.is_relative else "the speed",
        column,
        unit=_in_words(unit),
        values=values[:, 0],
    )
    return Speeds(
        np.where(values == np.inf, 0, values),
        unit,
        where,
        listing.written(column),
        partial(listing.withdraw, column),
    )


def _in_words(unit: Speed) -> str | None:
    if unit.period is None or unit.is_relative:
        return None
    return f"{unit.period} for each" if unit.is_inverse else f"quantity per {unit.period}"


def how_to_name_the_unit(heading: str) -> str:
    return (
        f'Give its unit in the heading, or with an option: --read-as "{heading}=Pieces per hour" for a '
        "speed, "
        f'or --read-as "{heading}=Minutes per piece" for a time.'
    )


def in_columns(roles: ColumnRoles, columns: Sequence[int], caption: str = "") -> Speeds:
    """Rows by columns, where an empty cell means that the line cannot make the product."""
    listing = roles.listing
    above = [cell for row in listing.grid.head[: listing.header] for cell in row]
    texts = [listing.headings[columns[0]], listing.headings[listing.used[0]], *above, caption, roles.where]
    units = [unit for text in texts if (unit := planning_words.speed(text))]
    values = roles.numbers(listing.block(columns), "a speed", np.inf).astype(float)
    where = f"{roles.where}, columns {listing.titles(columns)}"
    if not units:
        raise InputError(
            f'{where} could hold speeds or times. Put a title such as "Pieces per hour" above them.'
        )
    unit = max(units, key=lambda unit: unit.period is not None)
    roles.claim("the speeds", *columns, unit=_in_words(unit))
    heading = listing.written(listing.used[0])
    return Speeds(
        np.where(values == np.inf, 0, values), unit, where, heading, partial(listing.withdraw, *columns)
    )


def refuse_multiples(heading: str, where: str) -> None:
    if found := re.search(
        r"\d*00\b|(?<![a-z\d])\d+ ?(?:h|hrs?|hours|min)\b|\b(?:thousands?|tsd|k)\b", heading.lower()
    ):
        raise InputError(f"{where}: {quoted(found[0])} in the heading is not read. Give the plain numbers.")


def _is_unit_column(roles: ColumnRoles, column: int) -> bool:
    if column not in roles.free or not vocabulary.mentions(roles.listing.headings[column], vocabulary.UNIT):
        return False
    if is_speed := all(map(planning_words.speed, roles.listing.texts(column))):
        roles.claim("its unit", column)
    return is_speed
