"""Tables of heating and cooling rates by band of temperature."""

import re

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.layout import vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import Unrecognised
from patchtour.io.options import Options
from patchtour.model import InputError, Rates
from patchtour.model.numbers import Array

_ROLES = {
    "heating": vocabulary.HEATING,
    "cooling": vocabulary.COOLING,
    "both": vocabulary.RATE,
    "low": vocabulary.LOWER - {"a", "i", "in"},
    "high": vocabulary.UPPER - {"a", "j"},
    "edge": vocabulary.TEMPERATURE | {"edge", "band", "range"},
}
_DEGREES = r"(-?[\d.,]+) ?(?:°?[CFK]|°)?"
_RANGES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_DEGREES} ?(?:-|\u2013|to|bis|\.\.\.?) ?{_DEGREES}",
        rf"()(?:<=?|≤|up to|below|under|bis|unter) ?{_DEGREES}",
        rf"(?:>=?|≥|from|above|over|ab|über) ?{_DEGREES}()",
        rf"{_DEGREES} ?(?:\+|and above|and up)()",
    )
]
_SPEED = re.compile(r"(?:°|deg\w*|\b[CFK]) ?(?:/|per) ?(?:s|sec|min|minute|h|hr|hour)\b", re.IGNORECASE)


def rates(grid: Grid, options: Options) -> tuple[dict[str, Rates], list[str]]:
    """The rates that the table gives, as arguments of `Furnace`, and the notices."""
    listing, roles = _layout(_with_ranges_split(grid))
    grid = listing.grid
    if "both" in roles and not roles.keys() & {"heating", "cooling"}:
        roles |= {name: roles["both"] for name in ("heating", "cooling") if not options.given(name)}
        grid.notice(
            f"column {listing.title(roles['both'])} is the rate for whichever of --heating and --cooling "
            "is not given."
        )
    given = [name for name in ("heating", "cooling") if name in roles]
    options.refuse(f"a furnace whose rates come from {grid.where}", *(given or ["heating"]))
    for name in {"heating", "cooling"} - {*given, *options.given("heating", "cooling")}:
        grid.notice(
            f"there is no column for {name}, so it costs 1 per degree. To change that, give --{name}."
        )
    for column in (roles[name] for name in given if _SPEED.search(listing.headings[roles[name]])):
        raise InputError(
            f"{grid.where}: column {listing.title(column)} is a speed, but a rate is a cost per degree. "
            "Give 1 divided by the speed, which is the time that a degree takes."
        )
    listing.keep_records(
        [roles[name] for name in given], next(roles[r] for r in ("low", "high", "edge") if r in roles)
    )
    block = listing.block([roles[name] for name in given])
    # A last row that has an edge and no rates closes the band before it.
    closed = (
        len(listing.rows) > 1 and "high" not in roles and bool((block.scan.kinds[-1] == cells.BLANK).all())
    )
    if closed:
        block.scan.values[-1], block.scan.kinds[-1] = 0, cells.PLAIN
    values = listing.numbers(block, options)
    for role, column in roles.items():
        listing.claim(f"the {role} rate" if role in given else "an edge of the band", column)
    listing.account()
    edges, order = _edges(listing, roles, options)
    if closed:
        edges, order = edges[:-1], order[:-1]
    return {name: Rates(edges, values[order, k]) for k, name in enumerate(given)}, grid.notices


def _with_ranges_split(grid: Grid) -> Grid:
    """The grid with two more columns, "from" and "to", where a column has bands such as 600-900."""
    for column in range(min(grid.width, 10)):
        ranges = list(map(_range, grid.column(column)))
        if sum(map(bool, ranges)) * 2 >= grid.height and not ranges[0]:
            first = next(row for row, found in enumerate(ranges) if found)
            added = [
                found.groups() if found else ("from", "to") if row < first else (grid.cell(row, column), "")
                for row, found in enumerate(ranges)
            ]
            return grid.split(column, added)
    return grid


def _range(cell: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(cell[:80]) for pattern in _RANGES)), None)


def _layout(grid: Grid) -> tuple[Listing, dict[str, int]]:
    for row, titles in enumerate(grid.head):
        columns: dict[str, list[int]] = {}
        for column, title in enumerate(titles):
            if role := next(
                (role for role, words in _ROLES.items() if vocabulary.mentions(title, words)), None
            ):
                columns.setdefault(role, []).append(column)
        if columns.keys() & {"heating", "cooling", "both"} and columns.keys() & {"low", "high", "edge"}:
            listing = Listing(grid, row)
            for role in sorted(columns.keys() - {"edge"}):
                if len(columns[role]) > 1:
                    raise InputError(
                        f"{grid.where}: columns {listing.titles(columns[role])} seem to say the same."
                    )
            return listing, {role: found[-1] for role, found in columns.items()}
    listing = Listing.of(grid)
    if len(listing.used) != 4 or not all(map(listing.holds_numbers, listing.used)):
        raise Unrecognised(f"{grid.where}: a table of rates needs the columns from, to, heating and cooling.")
    grid.notice(f"columns {listing.titles(listing.used)} were read as from, to, heating and cooling.")
    return listing, dict(zip(("low", "high", "heating", "cooling"), listing.used, strict=True))


def _edges(listing: Listing, roles: dict[str, int], options: Options) -> tuple[Array, Array]:
    """The edges from cold to hot, and the rows in that order."""
    sides: list[str] = [side for side in ("low", "high") if side in roles] or ["edge"]
    if sides == ["edge"]:
        listing.grid.notice(
            f"each rate holds from its temperature in column {listing.title(roles['edge'])} upwards."
        )
    block = listing.block([roles[side] for side in sides])
    for at, k in np.argwhere(~block.scan.numbers).tolist():
        if block.scan.kinds[at, k] != cells.TEXT or block.text(at, k).lower() == "-inf":
            block.scan.values[at, k] = np.inf if sides[k] == "high" else -np.inf
            block.scan.kinds[at, k] = cells.PLAIN
    limits = listing.numbers(block, options).astype(np.float64)
    order = np.argsort(limits[:, 0], kind="stable")
    low, high = limits[order, 0], limits[order, -1]
    if len(sides) == 1:
        low, high = (np.r_[-np.inf, high[:-1]], high) if sides == ["high"] else (low, np.r_[low[1:], np.inf])
    stepped = len(low) > 1 and bool((low[1:] == high[:-1] + 1).all() and np.isfinite(low[1:]).all())
    if stepped:
        # Both 0-599, 600-899 and 0-600, 601-900 mean the round number.
        low[1:] = high[:-1] = np.where(high[:-1] % 5 == 0, high[:-1], low[1:])
        listing.grid.notice(f"the bands were taken to meet without a gap, as at {low[1]:g}.")
    for at in range(len(low)):
        place = listing.grid.place(listing.rows[order[at]])
        if high[at] <= low[at]:
            raise InputError(f"{place}: the band from {low[at]:g} to {high[at]:g} does not rise.")
        if at and low[at] != high[at - 1]:
            raise InputError(
                f"{place}: the band begins at {low[at]:g}, but the one below ends at {high[at - 1]:g}."
            )
    return np.r_[low, high[-1]], order
