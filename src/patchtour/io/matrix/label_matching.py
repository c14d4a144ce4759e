"""Pair each named row of a square table with its column, and set aside what is not a job."""

from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.cells.scanning import Scan
from patchtour.io.layout import corner_search, direction_captions, labels, totals, vocabulary
from patchtour.io.layout.corner_search import Corner
from patchtour.io.messages import quoted, some
from patchtour.model import InputError
from patchtour.model.errors import suggestion

_MOST_COMPARED = 30


class Side(NamedTuple):
    """The rows of a table, or its columns."""

    noun: str
    names: dict[int, str]
    """By position in the grid."""
    scan: Scan
    """The grid's cells, turned so that this side is the first axis."""


def sides(grid: Grid, corner: Corner) -> tuple[Side, Side]:
    scan = grid.scanned
    down = {row: grid.cell(row, corner.column) for row in range(corner.row + 1, grid.height)}
    titles = grid.row(corner.row)
    if (
        grid.widths[corner.row] == grid.widths[corner.row + 1 :].max() - 1
        and titles[corner.column] in down.values()
    ):
        titles = ["", *titles] if titles[corner.column] else titles
    used = (scan.kinds[corner.row + 1 :] != cells.BLANK).any(axis=0)
    across = {c: titles[c] for c in range(corner.column + 1, grid.width) if titles[c] or used[c]}
    for names in down, across:
        if direction_captions.side_of(names.values()):
            names.update({line: direction_captions.unsided(name) for line, name in names.items()})
    return Side("row", down, scan), Side("column", across, Scan(scan.values.T, scan.kinds.T))


def matched(grid: Grid, rows: Side, columns: Side) -> tuple[dict[int, int], int | None]:
    """Each job's column by its row, in the order of the rows; and any row of costs from the line's state."""
    _drop_totals(grid, rows, columns)
    places = list(columns.names)
    index = labels.LabelIndex(columns.names.values())
    found = {row: index.find(name) for row, name in rows.names.items()}
    pairs = {row: places[at] for row, at in found.items() if at is not None}
    crossing = list(pairs.values())
    topmost = {column: row for row, column in reversed(pairs.items())}
    # A legend below the table names the jobs again, but has no costs.
    pairs = {
        row: column
        for row, column in pairs.items()
        if not _is_remark(rows, row, crossing)
        and (topmost[column] == row or rows.scan.at(row, crossing).numbers.any())
    }
    spare_rows = _unmatched(grid, rows, list(pairs), columns, list(pairs.values()))
    spare_columns = _unmatched(grid, columns, list(pairs.values()), rows, list(pairs))
    for side, lines in (rows, [*pairs, *spare_rows]), (columns, [*{*pairs.values()}, *spare_columns]):
        _refuse_repeats(grid, side, sorted(lines))
    if len({*pairs.values()}) < len(pairs):
        first, second = (
            rows.names[list(pairs)[k]] for k in labels.repeated(list(map(str, pairs.values()))) or ()
        )
        raise InputError(f"{grid.where}: rows {quoted(first)} and {quoted(second)} have only one column.")
    wordy = bool(pairs) and (rows.scan.at(min(pairs), list(pairs.values())).kinds == cells.TEXT).sum() > 1
    if wordy and not _is_answers(grid, min(pairs), list(pairs.values())):
        return pairs, None  # The text among its costs is the fault to report.
    opening = _opening(grid, rows, pairs, spare_rows) if len(spare_rows) == len(spare_columns) + 1 else None
    spare_rows = [row for row in spare_rows if row != opening]
    if len(spare_rows) != len(spare_columns):
        more, fewer = (rows, columns) if len(spare_rows) > len(spare_columns) else (columns, rows)
        raise _lonely(grid, more, max(spare_rows, spare_columns, key=len)[-1], fewer)
    if spare_rows:
        pairs |= _by_position(grid, rows, columns, pairs, dict(zip(spare_rows, spare_columns, strict=True)))
    return dict(sorted(pairs.items())), opening


def _opening(grid: Grid, rows: Side, pairs: dict[int, int], spare: list[int]) -> int | None:
    """The one row without a column, if it is the first or is named as the state of the line."""
    named = [row for row in spare if vocabulary.mentions(rows.names[row], vocabulary.NOW)]
    leading = [row for row in spare if len(spare) == 1 and row < min(pairs, default=0)]
    for row in named if len(named) == 1 and pairs else leading:
        grid.notice(
            f"row {_called(grid, rows, row)} has no column, so it was read as the changeover from the line's "
            "present state to each job. The order starts from there, and does not return."
        )
        return row
    return None


def _is_answers(grid: Grid, row: int, columns: list[int]) -> bool:
    texts = [cell for cell in map(grid.row(row).__getitem__, columns) if cells.is_text(cell)]
    return sum(cells.answer(cell) is not None for cell in texts) * 2 > len(texts)


def _is_property(name: str) -> bool:
    words = vocabulary.PROPERTY | vocabulary.AMOUNT | vocabulary.COST | vocabulary.REMARK
    return any(len(word) > 2 and word in words for word in vocabulary.words(name)) or name.endswith(
        (")", "]")
    )


def _drop_totals(grid: Grid, rows: Side, columns: Side) -> None:
    last = [
        {name: line for line, name in list(side.names.items())[-5:] if _may_sum_up(name)}
        for side in (rows, columns)
    ]
    both = last[0].keys() & last[1].keys()
    summaries = {name for name in both if _sums_up(grid, rows, columns, name, *last)}
    for side, lines in zip((rows, columns), last, strict=True):
        for name, line in lines.items():
            if name in summaries or (name not in both and vocabulary.is_total(name)):
                grid.notice(f"{side.noun} {quoted(side.names.pop(line))} was left out as a total.")


def _may_sum_up(name: str) -> bool:
    return vocabulary.is_total(name) or vocabulary.is_only(name, vocabulary.SUMMARY)


def _sums_up(
    grid: Grid, rows: Side, columns: Side, name: str, last_rows: dict[str, int], last_columns: dict[str, int]
) -> bool:
    """Whether a row and a column of one name are summaries. A job has a diagonal cell like the others'."""
    index, places = labels.LabelIndex(columns.names.values()), list(columns.names)
    found = ((row, index.find(job)) for row, job in rows.names.items() if job not in last_rows)
    jobs = {row: places[at] for row, at in found if at is not None}
    if not jobs:
        return False
    if grid.cell(last_rows[name], last_columns[name]) != grid.cell(*next(iter(jobs.items()))):
        return True
    values, across = rows.scan.values, list(jobs.values())[:_MOST_COMPARED]
    return totals.is_summary(values[last_rows[name], across], values[np.ix_(list(jobs), across)])


def _is_remark(side: Side, line: int, crossing: list[int]) -> bool:
    """Whether a row such as "Code" has a column of that name only because both describe the jobs."""
    if len(side.names[line]) > 12 or side.names[line].lower() not in vocabulary.REMARK - {"#"}:
        return False
    others = [other for other in list(side.names)[-20:] if other != line]
    own = side.scan.at(line, crossing)
    codes = corner_search.looks_like_names(
        own.values[own.numbers], side.scan.values[np.ix_(others, crossing)]
    )
    return codes or not own.numbers.any()


def _unmatched(grid: Grid, side: Side, matched: list[int], other: Side, crossing: list[int]) -> list[int]:
    """The lines without a partner that look like jobs. Notes, codes and summaries do not."""
    crossing, known, spare = crossing or list(other.names), set(matched), []
    costs = side.scan.values[np.ix_((matched or list(side.names))[-50:], crossing)]
    for line, name in side.names.items():
        if line in known:
            continue
        own = side.scan.at(line, crossing)
        texts, numbers = int((own.kinds == cells.TEXT).sum()), int(own.numbers.sum())
        if texts:
            probe = line, crossing[int((own.kinds == cells.TEXT).argmax())]
            if cells.is_value(grid.cell(*(probe if side.noun == "row" else probe[::-1]))):
                texts, numbers = 0, numbers + texts
        if not (numbers or (own.kinds == cells.BARRED).any()) or texts > numbers:
            continue
        outside = not matched or not min(matched) < line < max(matched)
        described = vocabulary.is_only(name, vocabulary.REMARK | vocabulary.SUMMARY | vocabulary.AMOUNT)
        if side.noun == "column" and line < min(matched, default=0):
            # Among the label columns: headed as a property, or cut off from the costs by a column of text.
            between = side.scan.kinds[line + 1 : min(matched), crossing]
            described |= bool((between == cells.TEXT).all(axis=1).any()) or _is_property(name)
        coded = (
            line < min(matched, default=0)
            and numbers > 2
            and corner_search.looks_like_names(own.values, costs)
        )
        if outside and (described or coded):
            grid.notice(f"{side.noun} {_called(grid, side, line)} was left out, as it does not name a job.")
        else:
            spare.append(line)
    return spare


def _by_position(
    grid: Grid, rows: Side, columns: Side, pairs: dict[int, int], spare: dict[int, int]
) -> dict[int, int]:
    """Accept the spare rows and columns as partners in turn, if spelling or the diagonal bears that out."""
    order = [column for _, column in sorted((pairs | spare).items())]
    in_step = order == sorted(order)
    usual = {grid.cell(*pair) for pair in list(pairs.items())[:_MOST_COMPARED]}
    rivals = [columns.names[column] for column in spare.values()][:_MOST_COMPARED]
    for row, column in list(spare.items())[:_MOST_COMPARED]:
        name = rows.names[row]
        likeness, value = _likeness(name, columns.names[column]), rows.scan.values[row, column]
        rival = max(_likeness(name, other) for other in rivals)
        costs = rows.scan.values[row, order]
        idle = not 0 < value < np.inf or value > np.sort(np.nan_to_num(costs))[-2:][0]
        idle = idle and (len(usual) != 1 or grid.cell(row, column) in usual)
        alike = likeness >= max(0.6, rival) and (in_step or idle)
        # With no name in common only the order is left to go by, unless the zeros lie off the diagonal.
        checkable = pairs or not (idle or (np.nan_to_num(costs) != 0).all())
        if checkable and not (alike or (idle and in_step and rival <= max(likeness, 0.6))):
            raise _lonely(grid, rows, row, columns)
    shown = [
        f"row {_called(grid, rows, r)} with column {_called(grid, columns, c)}" for r, c in spare.items()
    ]
    grid.notice(f"names that differ were matched by position: {some(shown, most=4)}.")
    return spare


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, labels.key(one[:60]), labels.key(other[:60])).ratio()


def _refuse_repeats(grid: Grid, side: Side, lines: list[int]) -> None:
    named = [line for line in lines if side.names[line]]
    if twice := labels.repeated([side.names[line] for line in named]):
        one, other = (grid.line(named[k]) if side.noun == "row" else f"column {named[k] + 1}" for k in twice)
        raise InputError(
            f"{grid.where}: {quoted(side.names[named[twice[0]]])} names both {one} and {other}. "
            "Each job needs a name of its own."
        )


def _called(grid: Grid, side: Side, line: int) -> str:
    if side.names[line]:
        return quoted(side.names[line])
    return f"at {grid.line(line)}" if side.noun == "row" else str(line + 1)


def _lonely(grid: Grid, side: Side, line: int, other: Side) -> InputError:
    name = side.names[line]
    if side.noun == "column" and not name:
        row = next(row for row in other.names if side.scan.kinds[line, row] != cells.BLANK)
        return InputError(
            f"{grid.place(row, line)}: {quoted(grid.cell(row, line))} is in a column with no name."
        )
    unused = set(other.names.values()) - set(side.names.values())
    return InputError(
        f"{grid.where}: {side.noun} {_called(grid, side, line)} has no {other.noun}."
        + (suggestion(name, sorted(unused)) or " A changeover table needs both for each job.")
    )
