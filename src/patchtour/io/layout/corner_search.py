"""Where a square table has its names: in which row and which column, if in any."""

from typing import NamedTuple

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.cells.scanning import Scan
from patchtour.io.layout import direction_captions, labels
from patchtour.io.sources.sheet import HEAD
from patchtour.model import InputError
from patchtour.model.numbers import Array

_LABEL_COLUMNS = 30


class Corner(NamedTuple):
    """The row that names the columns, and the column that names the rows."""

    row: int
    column: int


def by_words(grid: Grid) -> Corner | None:
    """The row and the column that share most names, if these are words."""
    best, found = (1, 0), None
    texts = grid.scanned.kinds == cells.TEXT
    for corner, shared, wanted in _overlaps(grid, texts[:HEAD].any(axis=1), texts.any(axis=0)):
        words = sum(map(cells.is_text, shared))
        if words and words * 4 >= len(shared) and len(shared) * 2 >= wanted and (len(shared), words) > best:
            best, found = (len(shared), words), corner
    return found if best[0] > 1 else None


def trailing_names(grid: Grid) -> int | None:
    """The column that names the rows, if it comes after the costs."""
    texts = grid.scanned.kinds == cells.TEXT
    counts, size = texts.sum(axis=0), int(grid.scanned.numbers.any(axis=1).sum())
    for column in np.flatnonzero(counts >= max(size, 2))[-_LABEL_COLUMNS:].tolist():
        down = {_key(grid.cell(row, column)) for row in range(grid.height)} - {""}
        for titles in (grid.head[row] for row in grid.wordy_rows):
            if len(down.intersection(map(_key, titles[:column]))) * 2 > max(size, 2):
                return int(column)
    return None


def by_numbers(grid: Grid) -> Corner | None:
    """The same for names that are numbers. Costs may look like them, so the corner must not be a cost."""
    numbers = grid.scanned.numbers
    full = numbers[:HEAD].sum(axis=1) * 2 >= numbers.sum(axis=1).max()
    before = numbers[full.argmax()].cumsum() == 0
    for corner, shared, wanted in _overlaps(grid, full & (full.cumsum() == 1), before):
        if len(shared) > 1 and len(shared) * 2 > wanted:
            return corner if _is_margin(grid, corner) else None
    return None


def by_equal_numbers(grid: Grid) -> Corner | None:
    """The top left corner, if it is not a number and the same different numbers run along both its sides."""
    across, down = grid.scanned.values[0, 1:], grid.scanned.values[1:, 0]
    alike = len(set(across.tolist())) == len(across) > 2 and np.array_equal(np.sort(across), np.sort(down))
    return Corner(0, 0) if alike and not grid.scanned.numbers[0, 0] else None


def looks_like_names(values: Array, costs: Array) -> bool:
    """Whether numbers count up, or are codes far above any cost."""
    if len(values) < 2 or not (np.isfinite(values) & (values == np.rint(values))).all():
        return False
    if (np.diff(values) == 1).all():
        return True
    finite = costs[np.isfinite(costs)]
    # The median, since the diagonal may hold a number larger still.
    return len(np.unique(values)) == len(values) and bool(
        len(finite) and values.min() > 20 * np.median(finite) + 99
    )


def has_idle_diagonal(scan: Scan) -> bool:
    """Whether the diagonal holds what people put there: no number, zeros, or numbers far above all others."""
    diagonal = scan.values.diagonal()
    stated = diagonal[np.isfinite(diagonal) & (diagonal != 0)]
    if not len(stated):
        return True
    above = stated.min() if np.ptp(stated) == 0 else stated.min() / 5
    return int(((scan.values >= above) & np.isfinite(scan.values)).sum()) == len(stated) < scan.values.size


def _overlaps(grid: Grid, rows: Array, columns: Array) -> list[tuple[Corner, set[str], int]]:
    """For each corner in the marked rows and columns, the names on both sides and the most on one."""
    found = []
    stubs = np.flatnonzero((columns & (grid.scanned.kinds != cells.BLANK).any(axis=0))[:-1])[:_LABEL_COLUMNS]
    tried = np.flatnonzero(rows)[: 10 if grid.width > HEAD else HEAD].tolist()
    across = {row: list(map(_key, grid.row(row))) for row in tried if len(stubs)}
    for column in stubs.tolist() if tried else ():
        down = [_key(grid.cell(row, column)) for row in range(grid.height)]
        for row, keys in across.items():
            # A header that is a cell short has no corner, and its first name stands over the rows' names.
            short = row + 1 < grid.height and grid.widths[row] == grid.widths[row + 1 :].max() - 1
            right, below = set(keys[column + (not short) :]) - {""}, set(down[row + 1 :]) - {""}
            found.append((Corner(row, column), right & below, min(len(right), len(below))))
    return found


def _key(name: str) -> str:
    return labels.key(direction_captions.unsided(name))


def _is_margin(grid: Grid, corner: Corner) -> bool:
    """A corner like the diagonal may begin a table without names, whose first row mirrors its column."""
    named = np.flatnonzero(grid.scanned.kinds[corner.row] != cells.BLANK)
    size = min(grid.height - corner.row, int(named[-1]) + 1 - corner.column)
    scan = grid.scanned.at(slice(corner.row, corner.row + size), slice(corner.column, corner.column + size))
    diagonal = (grid.cell(corner.row + k, corner.column + k) for k in range(min(size, HEAD)))
    if len(set(diagonal)) > 1:
        return True
    across, down, inner = scan.values[0, 1:], scan.values[1:, 0], scan.values[1:, 1:]
    if (
        not np.array_equal(across, down)
        or len(np.unique(across)) < len(across)
        or not np.isfinite(across).all()
    ):
        return False
    symmetric = np.array_equal(inner, inner.T, equal_nan=True)
    if size > 3 and (not symmetric or looks_like_names(across, inner)):
        grid.notice("the first row and column were read as names. If they are costs, give --labels none.")
        return True
    if size > 3 and not (np.diff(across) > 0).all():
        grid.notice("the first row and column were read as costs. If they are names, give --labels both.")
        return False
    raise InputError(
        f"{grid.place(corner.row, corner.column + 1)}: the first row and column could be names or costs. "
        "Give --labels both or --labels none."
    )
