"""NumPy's .npy files."""

import io
import math

import numpy as np

from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.options import Options
from patchtour.io.sources.npy import header
from patchtour.model import InputError
from patchtour.model.numbers import Array


def locate(data: bytes, where: str, options: Options) -> LocatedTable:
    table = _table(data, where)
    rows, columns = table.shape
    kind = options.expected_kind() or ("changeovers" if rows == columns else None)
    if kind is None or (kind == "changeovers" and rows != columns):
        raise InputError(
            f"{where} has {rows:,} rows and {columns:,} columns, so it is not a changeover table. "
            "Give --kind furnace for starts and ends, or --kind flowshop for times on machines."
        )
    if kind == "furnace" and 2 not in table.shape:
        raise InputError(f"{where} has {columns:,} columns, but a furnace needs two: start and end.")
    if (kind == "furnace" and columns != 2) or options.rows == "machines":
        table = table.T
    refuse_too_many(len(table), where, matrix=table.shape[1] > 2)
    if kind == "changeovers" and table.dtype.kind == "f":
        table = table.astype(np.float64)
    return LocatedTable(kind, where, table)


def _table(data: bytes, where: str) -> Array:
    """The array as a view of the bytes, so that a false shape allocates nothing."""
    stream = io.BytesIO(data)
    shape, by_column, dtype = header(stream, where)
    if math.prod(shape) * dtype.itemsize > len(data) - stream.tell():
        raise InputError(
            f"{where} is cut short: it is too small for its {shape[0]:,} by {shape[1]:,} numbers."
        )
    flat = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    return flat.reshape(shape, order="F" if by_column else "C")
