"""Sparse Gaussian elimination of the basis, after Markowitz (1957).

Pivots are taken from the shortest rows. Those are degree equations with one or two entries, and eliminating
one just adds a column to another. So values are kept by columns, and rows only list where they may have one.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.simplex.basis import (
    COLUMNS,
    L_COLUMNS,
    L_ROWS,
    ROWS,
    TINY,
    U_COLUMNS,
    U_ROWS,
    Basis,
    Index,
    Lines,
)
from patchtour.model.numbers import Array, Ints
from patchtour.runtime.kernels import Table, Vector, inlined, kernel, subkernel

FACTORED, SINGULAR, NO_ROOM = range(3)
_LEAST_PIVOT = 1e-7
_THRESHOLD = 0.2
"""A pivot is at least this share of the largest entry in its row."""
_BEGIN, _END, _ROOM, PIVOT_ROW, _COUNT, _LINK, STEP, _ACTIVE, _SEQUENCE, _PIVOT_LINE = range(10)
_POOL, _LINKS, _L, _U = range(4)


class Elimination(NamedTuple):
    """Working memory. Columns are numbered as in `Basis.variable`."""

    table: Table[np.int32]
    """For each column: where it begins, ends and must end in the pool, and its pivot's row. For each row: its
    entries left, its first link and its step. Then the rows left, those done and the pivot row's columns."""
    first: Table[np.uint32]
    second: Table[np.uint32]
    values: Table[np.float64]
    """Four lists of entries: the pool of columns, the links of the rows, L, and U."""
    used: Ints
    dense: Table[np.float64]
    """A column spread over the rows, which is all zero between uses; and the pivot row's values."""

    @classmethod
    def empty(cls, rows: int, room: int) -> "Elimination":
        first, second = np.empty((2, 4, room), dtype=np.uint32)
        table, used = np.empty((10, rows), dtype=np.int32), np.zeros(4, dtype=np.int64)
        return cls(table, first, second, np.empty((4, room)), used, np.zeros((2, rows)))


@kernel
def eliminate(basis: Basis, work: Elimination, columns: int) -> int:
    """Make L and U as lists of entries. If the basis is singular, some rows and columns get no pivot."""
    table, size = work.table, len(basis.variable)
    active, done = table[_ACTIVE], _load(basis, work, columns)
    left, least, slow = size, 1, False
    while left:
        # A sweep takes every row that is about as short as any. It needs no lists of rows by length.
        kept, before, limit, least = 0, done, least + slow, size
        for at in range(left):
            row = active[at]
            if table[STEP, row] < 0 and table[_COUNT, row] > limit:
                active[kept], kept, least = row, kept + 1, min(least, table[_COUNT, row])
            elif table[STEP, row] < 0:
                if not _pivot(basis, work, row):
                    return NO_ROOM
                if basis.inverse_pivot[row]:
                    table[STEP, row], table[_SEQUENCE, done], done = done, row, done + 1
        left, slow = kept, 16 * (done - before) < kept
    return FACTORED if done == size else SINGULAR


@inlined
def _load(basis: Basis, work: Elimination, columns: int) -> int:
    """Pivot on the rows' own variables, which come first in U, and count them. Put the rest in the pool."""
    table, lines, done = work.table, basis.lines, 0
    for kind in range(4):
        work.used[kind] = 1 if kind == _LINKS else 0
    for row in range(len(basis.variable)):
        table[_COUNT, row], table[_LINK, row], table[STEP, row], table[_ACTIVE, row] = 0, 0, -1, row
    for column in range(len(basis.variable) - 1, -1, -1):  # The rows' variables are listed last.
        variable = np.int64(basis.variable[column])
        table[PIVOT_ROW, column], table[_BEGIN, column] = -1, work.used[_POOL]
        if variable >= columns:
            own = variable - columns
            table[PIVOT_ROW, column], basis.inverse_pivot[own] = own, -1.0
            table[STEP, own], table[_SEQUENCE, done], done = done, own, done + 1
        else:
            for at in range(lines.start[COLUMNS, variable], lines.start[COLUMNS, variable + 1]):
                row = lines.place[at] + 0
                if table[STEP, row] >= 0:
                    _append(work, _U, row, column, -lines.value[at])
                else:
                    _append(work, _POOL, row, row, lines.value[at])
                    _link(work, row, column)
        table[_END, column] = table[_ROOM, column] = work.used[_POOL]
    return done


@inlined
def _append(work: Elimination, kind: int, first: Index, second: Index, value: float) -> None:
    at = np.uint64(work.used[kind])
    work.first[kind, at], work.second[kind, at], work.values[kind, at] = first, second, value
    work.used[kind] += 1


@inlined
def _link(work: Elimination, row: Index, column: Index) -> None:
    at = work.used[_LINKS]
    work.first[_LINKS, at], work.second[_LINKS, at] = column, work.table[_LINK, row]
    work.table[_LINK, row], work.used[_LINKS] = at, at + 1
    work.table[_COUNT, row] += 1


@inlined
def _pivot(basis: Basis, work: Elimination, row: int) -> bool:
    """Eliminate by this row, in its shortest column that is safe. False if the memory is too small."""
    table, found, largest = work.table, work.dense[1], 0.0
    count, chosen, shortest = _take_row(work, row), -1, len(found) + 1
    for at in range(count):
        largest = max(largest, abs(found[at]))
    for at in range(count):
        length = table[_END, table[_PIVOT_LINE, at]] - table[_BEGIN, table[_PIVOT_LINE, at]]
        if length < shortest and abs(found[at]) >= max(_THRESHOLD * largest, _LEAST_PIVOT):
            chosen, shortest = at, length
    basis.inverse_pivot[row] = inverse = 1 / found[chosen] if chosen >= 0 else 0.0
    if chosen < 0:
        return True
    column = table[_PIVOT_LINE, chosen]
    table[PIVOT_ROW, column] = row
    for at in range(count):
        if max(work.used[_POOL], work.used[_LINKS], work.used[_L], work.used[_U]) > (
            work.values.shape[1] - 3 * len(basis.variable)
        ):
            return False
        if at != chosen:
            _append(work, _U, row, table[_PIVOT_LINE, at], found[at] * inverse)
            _subtract(work, column, found[at] * inverse, table[_PIVOT_LINE, at])
    for at in range(table[_BEGIN, column], table[_END, column]):
        _append(work, _L, row, work.first[_POOL, at], work.values[_POOL, at] * inverse)
        table[_COUNT, work.first[_POOL, at]] -= 1
    table[_END, column] = table[_BEGIN, column]
    return True


@inlined
def _take_row(work: Elimination, row: int) -> int:
    """Move a row's entries out of the pool, and count them. A link may lead to an entry that has gone."""
    table, rows, values = work.table, work.first[_POOL], work.values[_POOL]
    count, link = 0, np.int64(table[_LINK, row])
    while link:
        column, link = work.first[_LINKS, link], np.int64(work.second[_LINKS, link])
        end = table[_END, column]
        for at in range(np.uint32(table[_BEGIN, column]), np.uint32(end)):
            if rows[at] == row:
                table[_PIVOT_LINE, count], work.dense[1, count], count = column, values[at], count + 1
                rows[at], values[at], table[_END, column] = rows[end - 1], values[end - 1], end - 1
                break
    return count


@inlined
def _subtract(work: Elimination, column: int, times: float, target: int) -> None:
    """Take a multiple of one column from another, which moves to the end of the pool if it may not fit."""
    table, rows, values, spread = work.table, work.first[_POOL], work.values[_POOL], work.dense[0]
    source = range(np.uint32(table[_BEGIN, column]), np.uint32(table[_END, column]))
    old = range(np.uint32(table[_BEGIN, target]), np.uint32(table[_END, target]))
    most = table[_END, column] - table[_BEGIN, column] + table[_END, target] - table[_BEGIN, target]
    if table[_BEGIN, target] + most > table[_ROOM, target]:
        table[_BEGIN, target] = work.used[_POOL]
        table[_ROOM, target] = work.used[_POOL] = work.used[_POOL] + most + most // 2
    end = np.int64(table[_BEGIN, target])
    for at in source:
        spread[rows[at]] = times * values[at]
    for at in old:
        row = rows[at]
        value, spread[row] = values[at] - spread[row], 0.0
        if abs(value) > TINY:
            rows[end], values[end], end = row, value, end + 1
        else:
            table[_COUNT, row] -= 1
    for at in source:
        row = rows[at]
        if spread[row]:
            rows[end], values[end], end, spread[row] = row, -spread[row], end + 1, 0.0
            _link(work, np.int64(row), np.int64(target))
    table[_END, target] = end


@kernel
def store_matrix(
    lines: Lines,
    rows: int,
    columns: int,
    row: Vector[np.uint32],
    column: Vector[np.uint32],
    value: Vector[np.float64],
) -> None:
    _compress(lines, np.int64(ROWS), rows, row, column, value, np.int64(0))
    _compress(lines, np.int64(COLUMNS), columns, column, row, value, len(value))


@subkernel
def _compress(
    lines: Lines, matrix: Index, count: int, major: Array, minor: Array, values: Array, at: Index
) -> None:
    """Sort a list of entries into the `count` lines of one matrix, from `at` on."""
    start = lines.start[matrix]
    for line in range(count + 1):
        start[line] = 0
    for line in major:
        start[line] += 1
    for line in range(count + 1):
        at += start[line]
        start[line] = at
    for entry in range(len(major)):
        to = start[major[entry]] = np.uint32(start[major[entry]] - 1)
        lines.place[to], lines.value[to] = minor[entry], values[entry]


@kernel
def store_factors(basis: Basis, work: Elimination, at: int) -> None:
    """Give each variable the place of its pivot's row, and sort the factors by rows and by columns."""
    table, size = work.table, len(basis.variable)
    for column in range(size):
        table[_ACTIVE, table[PIVOT_ROW, column]] = basis.variable[column]
    for row in range(size):
        basis.variable[row] = table[_ACTIVE, row]
    for entry in range(work.used[_U]):
        work.second[_U, entry] = table[PIVOT_ROW, work.second[_U, entry]]
    basis.counts[0] = 0
    for matrix in range(L_COLUMNS, L_ROWS + 1):
        kind, forwards = _U if U_COLUMNS <= matrix <= U_ROWS else _L, matrix % 2 == 0
        count = work.used[kind]
        earlier, later = work.first[kind, :count], work.second[kind, :count]
        major, minor = (earlier, later) if forwards else (later, earlier)
        _compress(basis.lines, matrix, size, major, minor, work.values[kind, :count], at)
        at, count, start = at + count, 0, basis.lines.start[matrix]
        for step in range(size):
            row = basis.order[matrix, count] = table[_SEQUENCE, step if forwards else size - 1 - step]
            count += start[row + 1] > start[row]
        basis.counts[matrix] = count
