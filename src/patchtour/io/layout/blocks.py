"""Finding a labelled square table on a sheet that holds other blocks of cells too."""

from collections.abc import Iterator

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.layout import corner_search, labels
from patchtour.io.messages import some
from patchtour.model import InputError
from patchtour.model.numbers import Array, Ints

_Area = tuple[range, range]
"""Some rows and columns of a grid."""
_MOST_BLOCKS = 200
_CAPTION = 3
"""A block of no more cells than this, none of them a number, may be a title or a caption of the table."""


def isolated_square(grid: Grid) -> Grid | None:
    """The sheet with its other blocks erased; None if it has no such table, or nothing else."""
    filled = grid.scanned.kinds != cells.BLANK
    areas = list(_blocks(filled, grid.numbers, range(grid.height), range(grid.width)))
    numbers = grid.scanned.numbers
    large = [area for area in areas if _cut(filled, area).sum() > _CAPTION or _cut(numbers, area).any()]
    if not 1 < len(large) <= _MOST_BLOCKS:
        return None
    squares = [area for area in large if _is_whole_square(grid, area)]
    if len(squares) > 1:
        raise InputError(
            f"{grid.where} holds {len(squares)} changeover tables, at "
            f"{some([_named(grid, area) for area in squares])}. Put the one to solve on a sheet of its own."
        )
    if not squares:
        return None
    erased = np.zeros_like(filled)
    for area in large:
        _cut(erased, area)[:] = area != squares[0]
    grid.notice(
        f"the table at {_named(grid, squares[0])} was read, and the cells apart from it were left out."
    )
    return Grid(grid.sheet.part(range(grid.height), range(grid.width), erased & filled))


def _cut(array: Array, area: _Area) -> Array:
    return array[area[0].start : area[0].stop, area[1].start : area[1].stop]


def _blocks(filled: Array, numbers: Ints, rows: range, columns: range) -> Iterator[_Area]:
    """Cut an area along its empty rows and columns, again and again, until no piece has any."""
    pending = [(rows, columns)]
    while pending:
        rows, columns = pending.pop()
        part = _cut(filled, (rows, columns))
        down, across = (
            np.flatnonzero(part.any(axis=1)) + rows.start,
            np.flatnonzero(part.any(axis=0)) + columns.start,
        )
        bands, strips = _runs(down, numbers[down]), _runs(across, across)
        if len(bands) == len(strips) == 1:
            yield bands[0], strips[0]
        elif len(bands) > 1:
            pending += [(band, columns) for band in reversed(bands)]
        else:
            pending += [(rows, strip) for strip in reversed(strips)]


def _runs(lines: Ints, places: Ints) -> list[range]:
    """The runs of lines whose places in the file are consecutive."""
    pieces = np.split(lines, np.flatnonzero(np.diff(places) > 1) + 1)
    return [range(int(piece[0]), int(piece[-1]) + 1) for piece in pieces if len(piece)]


def _is_whole_square(grid: Grid, area: _Area) -> bool:
    """Whether a block has the same names on two sides. Gaps within one table make no separate blocks."""
    rows, columns = area
    if (
        min(len(rows), len(columns)) < 3
        or max(len(rows), len(columns)) > 2 * min(len(rows), len(columns)) + 20
    ):
        return False
    block = grid.part(rows, columns)
    corner = corner_search.by_words(block) or corner_search.by_equal_numbers(block)
    if corner is None:
        return False
    header, stub = rows[corner.row], columns[corner.column]
    across = [labels.key(name) for name in grid.row(header)]
    down = [labels.key(grid.cell(row, stub)) for row in range(grid.height)]
    inside = set(across[stub + 1 : columns.stop]) & set(down[header + 1 : rows.stop])
    costs = block.scanned.kinds[corner.row + 1 :, corner.column + 1 :]
    has_costs = (costs & cells.FORM < cells.BLANK).any() or (costs != cells.BLANK).mean() > 0.5
    return bool(has_costs) and set(across[stub + 1 :]) & set(down[header + 1 :]) <= inside | {""}


def _named(grid: Grid, area: _Area) -> str:
    (top, *_, bottom), (left, *_, right) = area
    if grid.separator:
        return f"lines {grid.numbers[top]} to {grid.numbers[bottom]} from column {grid.letter(left)}"
    return f"{grid.letter(left)}{grid.numbers[top]}:{grid.letter(right)}{grid.numbers[bottom]}"
