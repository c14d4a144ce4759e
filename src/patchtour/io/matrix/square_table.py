"""Changeovers as a square table or a triangle, with or without names."""

from typing import Any

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.cells.quantities import Block
from patchtour.io.cells.scanning import Scan
from patchtour.io.cells.tokens import EXACT
from patchtour.io.layout import direction_captions, labels, units
from patchtour.io.layout.corner_search import Corner
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.matrix import blanks, label_matching, markers
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.io.sources.sheet import HEAD
from patchtour.model import InputError
from patchtour.model.numbers import Array


def named(grid: Grid, corner: Corner, options: Options) -> LocatedTable:
    """The table that has names above its columns and before its rows."""
    rows, columns = label_matching.sides(grid, corner)
    located, jobs, opening = _stepped(grid, rows, columns, options), list(rows.names), None
    if located is None:
        pairs, opening = label_matching.matched(grid, rows, columns)
        jobs = list(pairs)
        names = [rows.names[row] or columns.names[column] for row, column in pairs.items()]
        if not names or "" in names:
            raise InputError(f"{grid.place(*corner)}: the table that begins here lacks costs or names.")
        for cell in (
            *((row, corner.column) for row in pairs),
            *((corner.row, column) for column in pairs.values()),
        ):
            if grid.sheet.in_workbook and (fault := grid.fault(*cell)):
                raise InputError(f"{grid.place(*cell)}: {fault}")
        located = square(grid, jobs, list(pairs.values()), names, options, opening)
        located.aliases = [
            *([grid.cell(row, column) for row in pairs] for column in range(min(pairs.values()))[-5:]),
            *([titles[c] for c in pairs.values()] for titles in map(grid.row, range(min(pairs))[-5:])),
        ]
        _prefer_words(located)
        located.corner = grid.cell(corner.row, corner.column)
    transposed = options.rows is None and direction_captions.is_transposed(
        grid, corner.row, corner.column, jobs
    )
    if opening is not None and (transposed or options.rows == "to"):
        raise InputError(
            f"{grid.where}: row {quoted(rows.names[opening])} has no column. A changeover table needs both "
            "for each job."
        )
    if transposed:
        located.values = located.values.T
    return located


def square(
    grid: Grid,
    rows: list[int],
    columns: list[int],
    names: list[str] | None,
    options: Options,
    opening: int | None = None,
) -> LocatedTable:
    """The costs in these rows and columns, which are in the order of the jobs.

    `opening` is a further row, of the costs from the state that the line is in.
    """
    refuse_too_many(len(rows), grid.where, matrix=True)
    down = names if opening is None or names is None else [*names, grid.first_cell(opening)]
    block = _block(grid, rows if opening is None else [*rows, opening], columns, down, names)
    for column in sorted(set(range(grid.width)) - set(columns))[:10] if names else ():
        beside = [grid.cell(row, column) for row in rows[:100]]
        if (
            units.are_times(beside)
            and len({cells.UNIT_NAMED[cell.lower()] for cell in beside}) > 1
            and beside != (names or [])[:100]
        ):
            raise InputError(
                f"{grid.where}: column {grid.letter(column)} gives the rows different units. Convert them to "
                "one."
            )
    faults = {
        job: f"{block.place(job, job)}: {fault}"
        for job in np.flatnonzero(block.scan.kinds.diagonal() == cells.TEXT).tolist()
        if grid.sheet.in_workbook and (fault := grid.fault(rows[job], columns[job]))
    }
    values = _costs(block, options, diagonal=True)
    located = LocatedTable(
        "changeovers", grid.where, values[: len(rows)], names, grid.notices, _source(block)
    )
    located.faulty_diagonal = faults
    if opening is not None:
        unclear = np.asarray(values != values) & (np.arange(len(values)) == len(rows))[:, None]
        if options.blank not in ("zero", "forbidden"):
            block.refuse(unclear, blanks.UNCLEAR)
        values[unclear] = 0 if options.blank == "zero" or not unclear.any() else np.inf
        located.initial, located.source["on_line"] = values[-1], grid.first_cell(opening)
    return located


def _source(block: Block) -> dict[str, Any]:
    """The unit that the cells state, or else the corner or a title above the table."""
    grid, top, left = block.grid, int(block.rows.min()), int(block.columns.min())
    above = [
        cell for row in range(top)[:-6:-1] for cell in grid.row(row)[: left if row == top - 1 else left + 5]
    ]
    return {"unit": block.unit or units.stated_in(*above)}


def half(
    grid: Grid, rows: list[int], columns: list[int], names: list[str] | None, options: Options
) -> LocatedTable:
    """A triangle written without its diagonal, so with a row and a column fewer than it has jobs."""
    refuse_too_many(len(rows) + 1, grid.where, matrix=True)
    lower = grid.scanned.kinds[rows[0], columns[-1]] in (cells.BLANK, cells.DASH)
    late, early = slice(1, None), slice(-1)
    down, across = (late, early) if lower else (early, late)
    block = _block(grid, rows, columns, names and names[down], names and names[across])
    values = _costs(block, options, diagonal=False)
    costs = np.full((len(rows) + 1,) * 2, np.nan, dtype=object if values.dtype == object else np.float64)
    costs[down, across] = values
    return LocatedTable("changeovers", grid.where, costs, names, grid.notices, _source(block))


def is_half(scan: Scan) -> bool:
    """Whether the cells make a triangle whose long side holds costs."""
    empty = (scan.kinds == cells.BLANK) | (scan.kinds == cells.DASH)
    shaped = blanks.is_triangle(empty) or (len(empty) == 2 and empty[0, 1] != empty[1, 0])
    return bool(shaped and not empty.diagonal().any())


def part(grid: Grid, rows: list[int], columns: list[int]) -> Scan:
    """Some of the grid's cells; without a copy where they lie side by side."""
    down, across = (
        slice(lines[0], lines[-1] + 1) if lines == list(range(lines[0], lines[-1] + 1)) else lines
        for lines in (rows, columns)
    )
    scattered = isinstance(down, list) and isinstance(across, list)
    return grid.scanned.at(*np.ix_(rows, columns)) if scattered else grid.scanned.at(down, across)


def could_hold(grid: Grid) -> bool:
    """Whether the grid is near enough to square to be searched as one."""
    if grid.height > 2 * grid.width + HEAD:
        return False
    refuse_too_many(min(grid.height, grid.width), grid.where, matrix=True, margin=HEAD)
    return True


def _prefer_words(located: LocatedTable) -> None:
    """Where the columns are only counted, the names beside the count serve a reader better."""
    if located.names and [labels.key(name) for name in located.names] == list(
        map(str, range(1, len(located.names) + 1))
    ):
        for alias in located.aliases:
            if all(map(cells.is_text, alias)) and not labels.repeated(alias):
                located.names = alias
                return


def _stepped(
    grid: Grid, rows: label_matching.Side, columns: label_matching.Side, options: Options
) -> LocatedTable | None:
    """A triangle as in a road atlas, where one end job has no row and the other no column."""
    down, across = list(rows.names.values()), list(columns.names.values())
    if len(down) != len(across) or len(down) < 2:
        return None
    for early, late, lower in (across, down, True), (down, across, False):
        names = [early[0], *late]
        if list(map(labels.key, early[1:])) == list(map(labels.key, late[:-1])) and not labels.repeated(
            names
        ):
            scan = part(grid, list(rows.names), list(columns.names))
            if all(names) and is_half(scan) and scan.numbers[-1, 0] == lower:
                return half(grid, list(rows.names), list(columns.names), names, options)
    return None


def _block(
    grid: Grid, rows: list[int], columns: list[int], down: list[str] | None, across: list[str] | None
) -> Block:
    def place(row: int, column: int) -> str:
        if down is None or across is None:
            return grid.place(rows[row], columns[column])
        return f"{grid.where}, row {quoted(down[row])}, column {quoted(across[column])}" + grid.reference(
            rows[row], columns[column]
        )

    return Block(grid, part(grid, rows, columns), np.array(rows), np.array(columns), place)


def _costs(block: Block, options: Options, *, diagonal: bool) -> Array:
    values, kinds = block.scan
    if diagonal:
        _calm_diagonal(values, kinds)
    markers.read_words(block, options)
    block.refuse_covered(kinds == cells.BLANK)
    widths = block.grid.widths[block.rows]
    needed = block.columns.max() + (np.arange(len(widths)) != block.columns.argmax())
    if (
        (short := widths < needed).any()
        and not blanks.is_triangle(np.isnan(values[: values.shape[1]]))
        and diagonal
    ):
        row = int(short.argmax())
        if options.blank is None or block.grid.separator == " ":
            raise InputError(
                f"{block.grid.place(block.rows[row])} has {widths[row]} cells, but the table is "
                f"{block.columns.max() + 1} wide. Fill it up, or say what is missing with --blank."
            )
    return block.numbers(options.decimal)


def _calm_diagonal(values: Array, kinds: Array) -> None:
    """Whatever stands for "not used" on the diagonal must not stop the reading, nor raise a doubt."""
    at = np.arange(values.shape[1])
    forms = kinds[at, at] & cells.FORM
    unsure = np.isin(forms, (cells.POINT_OR_GROUP, cells.COMMA_OR_GROUP))
    filler = unsure.all() and len(at) > 1 and np.ptp(values[at, at]) == 0
    idle = at[(forms >= cells.BLANK) | (abs(values[at, at]) >= EXACT) | filler]
    values[idle, idle], kinds[idle, idle] = np.nan, cells.PLAIN
