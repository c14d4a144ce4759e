"""A look into a zipped workbook before it is loaded: its size, and what the library does not report."""

import io
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import IO
from xml.etree import ElementTree

from patchtour.io import limits
from patchtour.model import InputError

_CELL = rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"'
_FILLED = re.compile(_CELL + rb"[^>]{0,200}(?<!/)>")
_FAILED = re.compile(
    _CELL + rb'[^>]{0,200} t="e"[^>]{0,200}>(?:<f[^>]{0,200}>[^<]{0,8192}(?:</f>)?)?<v>(#[^<]{1,20})<'
)
_BLOCK = 1 << 22
_OVERLAP = 1 << 14


@dataclass
class Survey:
    """What an .xlsx sheet holds beyond its values."""

    hides_cells: bool = False
    failures: dict[tuple[int, int], str] = field(default_factory=dict)
    """The results such as #N/A, by row and column from 0. The library reads them as empty."""


def surveys(data: bytes, where: str) -> dict[str, Survey]:
    """By the name of the sheet. Refuses what would unpack to too much."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.refuse_bytes(sum(part.file_size for part in archive.infolist()), where)
            found = {}
            for member in archive.namelist():
                if "worksheets/" in member and member.endswith(".xml"):
                    with archive.open(member) as stream:
                        found[PurePosixPath(member).name] = _survey(stream, where)
            return {name: found[member] for name, member in _members(archive).items() if member in found}
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        ValueError,
        RuntimeError,
        SyntaxError,
    ) as error:
        raise unreadable(where, error) from None


def unreadable(where: str, error: BaseException) -> InputError:
    return InputError(f"{where} is damaged, too large, locked by a password, or not a workbook: {error}.")


def _survey(stream: IO[bytes], where: str) -> Survey:
    survey, height, width, block = Survey(), 0, 0, b""
    while more := stream.read(_BLOCK):
        block = block[-_OVERLAP:] + more
        if found := _FILLED.findall(block):
            columns, rows = map(set, zip(*found, strict=True))
            height, width = max(height, *map(int, rows)), max(width, *map(_number, columns))
            limits.refuse_area(height, width, where)
        survey.hides_cells |= b' hidden="1"' in block or b' hidden="true"' in block
        for column, row, failure in _FAILED.findall(block) if b' t="e"' in block else ():
            survey.failures[int(row) - 1, _number(column) - 1] = failure.decode(errors="replace")
    return survey


def _number(letters: bytes) -> int:
    return int(sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))))


def _members(archive: zipfile.ZipFile) -> dict[str, str]:
    """The name of each sheet's file."""
    parts = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not set(parts) <= set(archive.namelist()):
        return {}
    book, links = (ElementTree.fromstring(archive.read(part)) for part in parts)
    targets = {link.get("Id"): PurePosixPath(link.get("Target", "")).name for link in links}
    return {
        sheet.get("name", ""): targets.get(value, "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }
