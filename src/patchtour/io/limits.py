"""Refusals of what is too large, each made before anything of that size is allocated."""

import numpy as np

from patchtour.io.messages import letters
from patchtour.model import InputError
from patchtour.model.numbers import MAX_FURNACE_JOBS, MAX_MATRIX_JOBS, MAX_ORDERS, Ints

MAX_BYTES = 2**32
MAX_CELLS = 100_000_000
"""A sheet's filled rows times its filled columns."""
MAX_ROWS = 2**24
"""Of a sheet. It is the most that any spreadsheet has."""
MAX_COLUMNS = 100_000
MAX_COPIES = 4_000_000
"""Cells that a sheet implies without holding them: repeated, merged, or empty between stray ones."""


def refuse_bytes(size: int, where: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{where} holds more than {MAX_BYTES:,} bytes once unpacked, which is the limit.")


def refuse_too_many(jobs: int, where: str, *, matrix: bool, margin: int = 0) -> None:
    """`margin` is how many of those counted may yet prove to be titles or notes."""
    limit, what = (MAX_MATRIX_JOBS, "a full table") if matrix else (MAX_FURNACE_JOBS, "a list of jobs")
    if jobs > limit + margin:
        raise InputError(
            f"{where} has {'about ' * bool(margin)}{jobs:,} jobs; the limit for {what} is {limit:,}."
        )


def refuse_too_many_orders(count: int, where: str) -> None:
    if count > MAX_ORDERS:
        raise InputError(f"{where} has {count:,} orders; the limit is {MAX_ORDERS:,}.")


def refuse_wide(head: bytes, size: int, where: str) -> None:
    """Judge a text file of `size` bytes by a line near its top: are there too many cells both ways?"""
    for line in head.split(b"\n")[-2:-1]:
        width = max(len(line.split()), *(line.count(mark) + 1 for mark in b",;\t|"))
        refuse_too_many(min(width, 2 * size // (len(line) + 1)), where, matrix=True, margin=100)


def refuse_far(rows: Ints, columns: Ints, where: str) -> None:
    if min(rows.min(), columns.min()) < 0 or rows.max() >= MAX_ROWS or columns.max() >= MAX_COLUMNS:
        raise InputError(
            f"{where} has a cell outside the limit of {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns."
        )


def refuse_scattered(rows: Ints, columns: Ints, row_places: Ints, column_places: Ints, where: str) -> None:
    """Refuse a sheet whose filled rows and columns span far more cells than a table would leave empty."""
    area = len(row_places) * len(column_places)
    if area > MAX_CELLS:
        raise InputError(
            f"{where} has {len(row_places):,} rows by {len(column_places):,} columns; "
            f"the limit is {MAX_CELLS:,} cells."
        )
    # A sparse matrix is mostly empty too, but its labels fill a row and a column.
    labelled = np.bincount(rows).max() * np.bincount(columns).max() * 2 >= area
    if area > 4 * len(rows) + MAX_COPIES and not labelled:
        far = int(columns.argmax())
        raise InputError(
            f"{where} has stray cells far from any table, such as {letters(int(column_places[columns[far]]))}"
            f"{row_places[rows[far]] + 1}. Delete them, or save the table as CSV."
        )


def refuse_copies(count: int, where: str) -> None:
    if count > MAX_COPIES:
        raise InputError(
            f"{where} repeats or merges cells over more than {MAX_COPIES:,} places, which is the limit."
        )


def refuse_wide_line(text: str, separator: str, where: str) -> None:
    """Refuse a line of too many cells, before the text is split into any."""
    at = 0
    while at + MAX_COLUMNS < len(text):
        end = text.rfind("\n", at, at + MAX_COLUMNS)
        if end < 0:
            end = text.find("\n", at) % (len(text) + 1)
            spaced = separator == " "
            cells = (
                len(text[at:end].split(None, MAX_COLUMNS)) if spaced else text.count(separator, at, end) + 1
            )
            if cells > MAX_COLUMNS:
                line = text.count("\n", 0, at) + 1
                raise InputError(
                    f"{where}, line {line} has more than {MAX_COLUMNS:,} cells, which is the limit for a row."
                )
        at = end + 1
