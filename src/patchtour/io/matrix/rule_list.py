"""Changeovers as a list of rules: attribute, from, to, cost, and perhaps a cost per unit."""

import re
from typing import Any

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid, carried
from patchtour.io.layout import units, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.matrix import markers
from patchtour.io.messages import Unrecognised, quoted
from patchtour.io.options import Options
from patchtour.model import InputError
from patchtour.model.rules import Rule

_ATTRIBUTE = frozenset(
    "attribute attributes property characteristic feature parameter merkmal attribut eigenschaft kenmerk "
    "atributo attributo".split()
)
_PER_UNIT = frozenset("per pro je par perunit variable increment rate slope".split())
_FAILED = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")


def header(grid: Grid) -> int | None:
    """The row that heads a list of rules."""
    for row in grid.wordy_rows:
        titles = grid.head[row]
        if any(map(_names_attribute, titles)) and {"from", "to"} <= set(map(vocabulary.direction, titles)):
            return row
    return None


def _names_attribute(title: str) -> bool:
    return vocabulary.mentions(title, _ATTRIBUTE) and not vocabulary.direction(title)


def rules(grid: Grid, options: Options) -> tuple[list[Rule], str | None, list[str]]:
    """The rules, the unit of their costs, and the notices."""
    if (row := header(grid)) is None:
        raise Unrecognised(f"{grid.where}: a list of rules needs the columns Attribute, From, To and Cost.")
    listing = Listing(grid, row)
    titles = listing.headings
    attribute = next(column for column in listing.used if _names_attribute(titles[column]))
    origin, target = (
        next(c for c in listing.used if vocabulary.direction(titles[c]) == side) for side in ("from", "to")
    )
    others = [column for column in listing.used if column not in (attribute, origin, target)]
    rates = [column for column in others if vocabulary.mentions(titles[column], _PER_UNIT)]
    costs = [c for c in others if c not in rates and vocabulary.mentions(titles[c], vocabulary.COST)]
    costs = costs or [column for column in others if column not in rates and listing.holds_numbers(column)]
    if len(costs) != 1 or len(rates) > 1:
        raise InputError(
            f"{grid.where} needs one column of costs, and at most one of costs per unit; found "
            f"{listing.titles(others) or 'none'}."
        )
    if rates and any(word.isdigit() and word != "1" for word in vocabulary.words(titles[rates[0]])):
        raise InputError(f"{grid.where}: column {listing.title(rates[0])} must give the cost for one unit.")
    if len({units.stated_in(titles[column]) for column in (*costs, *rates)} - {None}) > 1:
        raise InputError(f"{grid.where}: columns {listing.titles([*costs, *rates])} are in different units.")
    filled = [
        grid.scan_column(column).kinds[listing.rows] != cells.BLANK
        for column in (attribute, origin, target, *costs)
    ]
    listing.keep(
        np.sum(filled, axis=0) > 1,
        None,
        lambda row: bool(row[origin] or row[target] or row[costs[0]]),
        lambda _: True,
    )
    roles = {
        attribute: "the attribute",
        origin: "the value before",
        target: "the value after",
        costs[0]: "the cost",
    }
    listing.read_as(roles | dict.fromkeys(rates, "the cost per unit"), options)
    listing.ledger.summary = f"{len(listing.rows):,} rules"
    for column in others:
        if (
            vocabulary.is_only(titles[column], vocabulary.GROUP)
            and len(set(listing.texts(column)) - {""}) > 1
        ):
            raise InputError(
                f"{grid.where}: column {listing.title(column)} holds several sets of rules. Keep the rows of "
                "one."
            )
    block = units.block(listing, [*costs, *rates], units.TIMES)
    markers.read_words(block, options)
    empty = np.isin(block.scan.kinds, (cells.BLANK, cells.DASH))
    block.refuse(
        empty & empty.all(axis=1, keepdims=True),
        "is no cost. Give 0 for none, or X to forbid the changeover.",
    )
    block.refuse(
        np.isinf(block.scan.values) & (np.arange(empty.shape[1]) > 0),
        "cannot be a cost per unit. Put the X under the cost.",
    )
    block.scan.values[empty], block.scan.kinds[empty] = 0, cells.PLAIN
    amounts = [[*row, 0][:2] for row in block.numbers(options.decimal).tolist()]
    for column in attribute, origin, target:
        listing.refuse_faults(column)
    names = listing.texts(attribute)
    if not names[0]:
        raise InputError(f"{listing.place(0, attribute)} is empty, but each rule needs an attribute.")
    sides = [values_of(listing, column, options) for column in (origin, target)]
    for column, side in zip((origin, target), sides, strict=True):
        if "" in side and options.blank_attribute != "value":
            raise InputError(f"{listing.place(side.index(''), column)} is empty. Write * for any value.")
    places = [grid.place(row) for row in listing.rows.tolist()]
    listed = zip(carried(names), *sides, amounts, places, strict=True)
    found = [
        Rule(name, before, after, cost, rate, place) for name, before, after, (cost, rate), place in listed
    ]
    return found, block.unit or units.stated_in(titles[costs[0]]), grid.notices


def values_of(listing: Listing, column: int, options: Options) -> list[Any]:
    """A column of an attribute's values: numbers where the cells are, and else their text."""
    listing.refuse_faults(column)
    block, texts = listing.block([column]), listing.texts(column)
    different = set(texts) - {""}
    if failed := sorted(text for text in different if _FAILED.fullmatch(text)):
        raise InputError(
            f"{listing.place(texts.index(failed[0]), column)}: {quoted(failed[0])} is an error, and not a "
            "value."
        )
    numeric = block.scan.numbers[:, 0]
    if len(np.unique(block.scan.kinds[numeric] >> cells.UNIT_SHIFT)) > 1:  # As in "5 m" beside "7 h": names.
        numeric &= block.scan.kinds[:, 0] <= cells.FORM
    numeric &= abs(block.scan.values[:, 0]) < 1e15  # A longer one is a code, with every digit.
    if not numeric.any():
        return list(texts)
    block.scan.values[~numeric], block.scan.kinds[~numeric] = 0, cells.PLAIN
    values = block.numbers(options.decimal)[:, 0].astype(float)
    spellings: dict[float, str] = {}
    for text, value in dict(
        zip(np.array(texts, dtype=object)[numeric], values[numeric].tolist(), strict=True)
    ).items():
        if spellings.setdefault(value, text) != text:
            listing.grid.notice(
                f"in column {listing.title(column)}, {quoted(text)} and {quoted(spellings[value])} were read "
                "as one number."
            )
            break
    return list(
        np.where(
            numeric,
            values.astype(object),
            np.array(texts, dtype=object),
        ).tolist()
    )
