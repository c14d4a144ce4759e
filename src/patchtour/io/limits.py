"""Refusals of what is too large, each made before anything of that size is allocated."""

from patchtour.model import InputError
from patchtour.model.numbers import MAX_FURNACE_JOBS, MAX_MATRIX_JOBS

MAX_BYTES = 2**32
MAX_CELLS = 100_000_000
"""From A1 to a sheet's last row and column, since the library holds that whole rectangle in memory."""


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


def refuse_wide(head: bytes, size: int, where: str) -> None:
    """Judge a text file of `size` bytes by a line near its top: are there too many cells both ways?"""
    for line in head.split(b"\n")[-2:-1]:
        width = max(len(line.split()), *(line.count(mark) + 1 for mark in b",;\t|"))
        refuse_too_many(min(width, 2 * size // (len(line) + 1)), where, matrix=True, margin=100)


def refuse_area(height: int, width: int, where: str) -> None:
    if height * width > MAX_CELLS:
        raise InputError(
            f"{where} has a sheet of {height:,} rows by {width:,} columns; the limit is {MAX_CELLS:,} cells. "
            "Delete any stray cell far from the table, or save it as CSV."
        )
