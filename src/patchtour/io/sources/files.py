"""The bytes of a file or of standard input, unpacked, and within the size limit."""

import gzip
import io
import os
import sys
import zlib
from pathlib import PurePath
from typing import IO, Any

from patchtour.io import limits
from patchtour.io.option_values import is_frame
from patchtour.io.options import File
from patchtour.io.sources import npy
from patchtour.model import InputError

_BLOCK = 1 << 22
_LARGE = 1 << 26


def title(file: File) -> str:
    """The file as messages name it."""
    if hasattr(file, "read") and not is_frame(file):
        name = getattr(file, "name", None)
        return PurePath(name).name if isinstance(name, str) and name else "the input"
    if is_frame(file):
        return "the DataFrame"
    if not isinstance(file, str | os.PathLike):
        raise InputError(
            f"The file must be a path, an open file or a DataFrame; found a {type(file).__name__}."
        )
    return "standard input" if file == "-" else PurePath(file).name or os.fspath(file)


def stem(file: File) -> str:
    name = {"standard input": "stdin", "the input": "input", "the DataFrame": "input"}.get(
        title(file), title(file)
    )
    return PurePath(name.removesuffix(".gz")).stem


def load(path: Any) -> bytes:
    where = title(path)
    try:
        if not isinstance(path, str | os.PathLike):
            data = _drained(path, where)
        elif path == "-":
            if sys.stdin is None:
                raise OSError("it is closed")
            data = _drained(sys.stdin.buffer, where)
        else:
            with open(path, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                limits.refuse_bytes(size, where)
                if size > _LARGE:
                    _refuse_by_head(file, size, where)
                data = file.read() if size else _drained(file, where)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot read {path if isinstance(path, str | os.PathLike) else where}: {reason}."
        ) from None
    return _unpacked(data, where) if data.startswith(b"\x1f\x8b") else data


def _refuse_by_head(file: IO[bytes], size: int, where: str) -> None:
    head = file.read(_BLOCK)
    file.seek(0)
    if head.startswith(npy.MAGIC):
        npy.header(io.BytesIO(head), where)
    else:
        limits.refuse_wide(head, size, where)


def _drained(stream: IO[Any], where: str) -> bytes:
    data = io.BytesIO()
    while block := stream.read(_BLOCK):
        if isinstance(
            block, str
        ):  # The mark says that the text is decoded already, whatever --encoding says.
            block = block.encode("utf-8" if data.tell() else "utf-8-sig", "replace")
        data.write(block)
        limits.refuse_bytes(data.tell(), where)
    return data.getvalue()


def _unpacked(data: bytes, where: str) -> bytes:
    try:
        # The size in the trailer can be false, so measure it first and keep nothing.
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while stream.read(_BLOCK):
                limits.refuse_bytes(stream.tell(), where)
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{where} is a damaged gzip file: {error}.") from None
