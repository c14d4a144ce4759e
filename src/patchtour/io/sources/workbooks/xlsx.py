"""Excel's XML workbooks, .xlsx and .xlsm (ECMA-376).

Nearly every program writes cells in one plain form, which a regular expression reads several times faster
than an XML parser. A sheet that has a cell in any other form goes through the XML parser.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import IO, Any
from xml.etree import ElementTree

import numpy as np

from patchtour.io.messages import column_index, letters
from patchtour.io.sources.sheet import UNCALCULATED, ErrorValue
from patchtour.io.sources.workbooks.iso_times import iso_value
from patchtour.io.sources.workbooks.package import Package
from patchtour.io.sources.workbooks.stored import Range, StoredSheet, Styles
from patchtour.io.sources.workbooks.xml_text import unescaped, whole_characters
from patchtour.model.caching import cached_property

_PLAIN_CELL = re.compile(
    r'<c r="([A-Z]{1,3}+)([0-9]{1,7}+)"([^>]*+)(?<!/)>(?:(<f)[^>]*+(?:(?<=/)>|>[^<]*+</f>))?+'
    r"(?:(?:<v>|<is><t[^>/]*>)([^<]*+)(?:</v>|</t></is>)|<v ?/>)?</c>"
)
_PLAIN_STRING = re.compile(r"<si><t[^>/]*>([^<]*)</t></si>")
_MERGED = re.compile(r"<mergeCell\s[^>]*ref=[\"']([^\"']*)")
_HIDDEN = re.compile(r"<(?:row|col)\s[^>]*hidden=[\"'](?:1|true)")
_ATTRIBUTE = re.compile(r"\b([st])\s*=\s*[\"']([^\"']*)")
_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?(\d{1,7})")
_CODED_CHARACTER = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TRUE = "1", "true"
_BLOCK = 1 << 20

_RawCell = tuple[Any, ...]
"""A cell's column in letters, its row from 1, its other attributes, whether it has a formula, its text."""


class Xlsx:
    def __init__(self, package: Package) -> None:
        self._package = package
        book = ElementTree.fromstring(package.archive.read(package.workbook))
        self.from_1904 = any(each.get("date1904") in _TRUE for each in book.iterfind("{*}workbookPr"))
        self.recalculates = any(each.get("fullCalcOnLoad") in _TRUE for each in book.iterfind("{*}calcPr"))
        self.sheets: dict[str, bool] = {}
        self._parts: dict[str, str] = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            kind, part = package.links.get(link, ("", ""))
            if kind == "worksheet":
                name = sheet.get("name", "")
                self.sheets[name], self._parts[name] = sheet.get("state", "visible") == "visible", part
        styles = ElementTree.fromstring(package.part("styles") or "<none/>")
        custom = styles.iterfind("{*}numFmts/{*}numFmt")
        self._styles = Styles(
            (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")),
            {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in custom},
        )

    def read(self, name: str) -> StoredSheet:
        with self._package.archive.open(self._parts[name]) as stream:
            if self._read_plain(stream, sheet := StoredSheet()):
                return sheet
            stream.seek(0)
            cells = _parsed_cells(stream, sheet := StoredSheet())
            while batch := list(islice(cells, 10_000)):
                self._add(list(zip(*batch, strict=True)), sheet)
            return sheet

    def _read_plain(self, stream: IO[bytes], sheet: StoredSheet) -> bool:
        """False if the sheet is not all in the plain form."""
        rest, ended = b"", False
        while block := rest + (more := stream.read(_BLOCK)):
            cut = block.rfind(b"<") if more else len(block)
            cut = max(block.rfind(b"<c ", 0, cut), 0) or cut if more and not ended else cut
            if cut <= 0:
                return False
            text, rest = block[:cut].decode(errors="replace"), block[cut:]
            pieces = _PLAIN_CELL.split(text)  # One flat list is quicker to make than a tuple for each cell.
            has_bad_bytes, text = "\ufffd" in text, "".join(pieces[::6])
            if has_bad_bytes or any(mark in text for mark in ("</c>", "<!", ":c>")):
                return False
            self._add([pieces[group::6] for group in range(1, 6)], sheet)
            sheet.hides_cells |= "hidden=" in text and bool(_HIDDEN.search(text))
            if ended := ended or "</sheetData>" in text:
                sheet.merged += map(_range, _MERGED.findall(text))
        return ended

    def _add(self, fields: Sequence[Sequence[Any]], sheet: StoredSheet) -> None:
        """Add some cells, given a list for each field of a `_RawCell`."""
        letters, rows, attributes, formulas, texts = fields
        distinct = {text: dict(_ATTRIBUTE.findall(text)) for text in set(attributes)}
        which = np.fromiter(map({text: at for at, text in enumerate(distinct)}.get, attributes), np.intp)
        kinds = [own.get("t", "n") for own in distinct.values()]
        codes = [self._styles[int(own.get("s") or 0)] for own in distinct.values()]
        values = np.fromiter(texts, object, len(texts))
        for kind in set(kinds):
            chosen = (np.array(kinds) == kind)[which]
            values[chosen] = np.fromiter(self._values(kind, values[chosen].tolist()), object)
        for at in [at for at, mark in enumerate(formulas) if mark] if any(formulas) else ():
            sheet.formulas.append(len(sheet.values) + at)
            if not texts[at] and kinds[which[at]] not in ("str", "inlineStr"):
                values[at] = UNCALCULATED
        sheet.rows += map({row: int(row) - 1 for row in set(rows)}.__getitem__, rows)
        sheet.columns += map({name: column_index(name) for name in set(letters)}.__getitem__, letters)
        sheet.values += values.tolist()
        sheet.formats += np.array(codes, dtype=object)[which].tolist()

    def _values(self, kind: str, texts: list[str]) -> list[Any]:
        if not all(texts):
            values = iter(self._values(kind, list(filter(None, texts))))
            return [next(values) if text else "" for text in texts]
        if kind == "s":
            return list(map(self._strings.__getitem__, map(int, texts)))
        converters: dict[str, Any] = {"n": float, "b": _TRUE.__contains__, "e": ErrorValue, "d": iso_value}
        return list(map(converters.get(kind, _text), texts))

    @cached_property
    def _strings(self) -> list[str]:
        data = self._package.part("sharedStrings") or b"<none/>"
        text = data.decode(errors="replace")
        plain = _PLAIN_STRING.findall(text)
        if plain and len(plain) == text.count("<si") and "<!" not in text and "\ufffd" not in text:
            return list(map(_text, plain)) if any(mark in text for mark in ("&", "_x", "\r")) else plain
        return [_text(_escaped_runs(item)) for item in ElementTree.fromstring(data).iterfind("{*}si")]


def _parsed_cells(stream: IO[bytes], sheet: StoredSheet) -> Iterator[_RawCell]:
    """The cells, by an XML parser. Merged ranges and hidden lines are noted on the sheet."""
    row = 0
    for _, element in ElementTree.iterparse(stream):
        tag = element.tag.rpartition("}")[2]
        sheet.hides_cells |= tag in ("row", "col") and element.get("hidden") in _TRUE
        if tag == "mergeCell":
            sheet.merged.append(_range(element.get("ref", "")))
        if tag == "row" and not element.tag.endswith("Drawing}row"):
            row, column, cells = int(element.get("r") or row + 1), -1, []
            for cell in element.iterfind("{*}c"):
                place = _range(cell.get("r", "")) if cell.get("r") else (row - 1, column + 1)
                column, inline = place[1], cell.find("{*}is")
                text = (
                    cell.findtext("{*}v", "").replace("&", "&amp;")
                    if inline is None
                    else _escaped_runs(inline)
                )
                attributes = f's="{cell.get("s", "0")}" t="{cell.get("t", "n")}"'
                cells.append((letters(column), place[0] + 1, attributes, cell.find("{*}f") is not None, text))
            element.clear()
            yield from cells


def _escaped_runs(item: ElementTree.Element) -> str:
    """A string's text without its phonetic guides, escaped as the regular expressions would find it."""
    runs = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    return "".join(run.text or "" for run in runs).replace("&", "&amp;")


def _text(raw: str) -> str:
    text = unescaped(raw)
    if "_x" not in text:
        return text
    return whole_characters(_CODED_CHARACTER.sub(lambda code: chr(int(code[1], 16)), text))


def _range(reference: str) -> Range:
    corners = _REFERENCE.findall(reference.upper())
    (left, top), (right, bottom) = corners[0], corners[-1]
    return int(top) - 1, column_index(left), int(bottom) - 1, column_index(right)
