"""The header of NumPy's .npy files, which gives the table's size before any of it is read."""

from tokenize import TokenError
from typing import IO, Any

import numpy as np

from patchtour.io.limits import refuse_too_many
from patchtour.model import InputError

MAGIC = b"\x93NUMPY"


def header(stream: IO[bytes], where: str) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    """The shape, whether the numbers come column by column, and their type."""
    npy = np.lib.format
    try:
        parse = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, by_column, dtype = parse(stream)
    except (ValueError, TypeError, SyntaxError, TokenError, OverflowError) as error:
        raise InputError(f"{where} is a damaged .npy file: {error}.") from None
    if dtype.kind not in "biuf" or len(shape) != 2 or min(shape) < 1:
        raise InputError(f"{where} must hold a table of numbers; found shape {shape} and type {dtype}.")
    refuse_too_many(min(shape), where, matrix=True)
    refuse_too_many(max(shape), where, matrix=False)
    return shape, by_column, dtype
