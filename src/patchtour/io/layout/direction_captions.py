"""What the words around a square table say of its direction: from each row to each column, or the reverse."""

import re
from collections.abc import Iterable

from patchtour.io.cells.grid import Grid
from patchtour.io.layout import vocabulary
from patchtour.io.messages import quoted

_SIDED = re.compile(r"(from|to|von|nach)[ :]+(?=\S)", re.IGNORECASE)
_ARROWS = str.maketrans(dict.fromkeys("↓⬇▼", " row ") | dict.fromkeys("→➡►▶", " column "))
_AXES = dict.fromkeys(("row", "rows", "down", "zeile", "zeilen"), "row") | dict.fromkeys(
    ("column", "columns", "across", "spalte", "spalten"), "column"
)


def unsided(name: str) -> str:
    """A name without the "from" or "to" before it."""
    found = _SIDED.match(name)
    return name[found.end() :] if found else name


def side_of(names: Iterable[str]) -> str | None:
    """The "from" or "to" that most of these names begin with."""
    sides = [vocabulary.direction(found[1]) if (found := _SIDED.match(name)) else None for name in names]
    return next((side for side in ("from", "to") if sides.count(side) * 2 > len(sides)), None)


def is_transposed(grid: Grid, header: int, stub: int, rows: list[int]) -> bool:
    """Whether the `rows`, which are named in column `stub`, are the jobs changed to."""
    notes = [*range(header + 1), *range(max(rows) + 1, grid.height)[:5]]
    corner = grid.cell(header, stub)
    sides = list(filter(None, map(vocabulary.direction, vocabulary.side_words(corner))))
    sides = ["to", "from"] if vocabulary.words(corner) == ["do", "z"] else sides  # Polish.
    side = (
        side_of(grid.cell(row, stub) for row in rows[:10])
        or next(filter(None, (_stated(" ".join(grid.row(row)[: stub + 10])) for row in notes)), None)
        or (sides[0] if len(set(sides)) == 2 else _by_place(grid, header, stub, rows))
    )
    if side == "to":
        grid.notice("by its captions, the table goes from each column to each row. If not, give --rows from.")
    elif side is None and sides == ["to"] and len(corner) > 1:
        grid.notice(f"{quoted(corner)} was taken to describe the columns. If it is the rows, give --rows to.")
    return side == "to"


def _stated(note: str) -> str | None:
    """The rows' side in a note such as "rows: next, columns: previous"."""
    words = vocabulary.side_words(note.translate(_ARROWS))
    axes = [_AXES[word] for word in words if word in _AXES]
    sides = [side for word in words if len(word) > 1 and (side := vocabulary.direction(word))]
    if sorted(axes) == ["column", "row"] and sorted(sides) == ["from", "to"]:
        return sides[axes.index("row")]
    return None


def _by_place(grid: Grid, header: int, stub: int, rows: list[int]) -> str | None:
    """The rows' side, where one caption stands above the columns and the other beside the rows."""
    places = {}
    for row, titles in enumerate(grid.head):
        reach = None if row < header else stub + (row not in rows)
        for column, title in enumerate(titles[:reach]):
            if len(title) > 1 and len(vocabulary.words(title)) <= 2 and (side := vocabulary.direction(title)):
                places[side] = row - header, column - stub
    if len(places) == 2:
        return max(places, key=lambda side: places[side][0] - places[side][1])
    for side, (down, across) in places.items():
        if down > 0 or (down == 0 and across < 0):
            return side if down > 0 else None
        if down == -1 and across > 0:
            return "to" if side == "from" else "from"
    return None
