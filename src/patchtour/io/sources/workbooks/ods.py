"""OpenDocument spreadsheets, .ods (OASIS ODF 1.3).

The XML is cut where each row and cell begins, and equal pieces are interpreted once. That is several times
faster than parsing it.
"""

import re
import zipfile
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from patchtour.io import limits
from patchtour.io.sources.sheet import GENERAL, UNCALCULATED, ErrorValue
from patchtour.io.sources.workbooks.iso_times import iso_value
from patchtour.io.sources.workbooks.ods_styles import OdsStyles
from patchtour.io.sources.workbooks.stored import StoredSheet
from patchtour.io.sources.workbooks.xml_text import unescaped
from patchtour.model.numbers import Array, Ints

_ATTRIBUTE = re.compile(r"""([\w.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_TABLE_PREFIX = re.compile(r"""xmlns:([\w.-]+)\s*=\s*["']urn:oasis:names:tc:opendocument:xmlns:table:""")
_ATTRIBUTES = r"""[^>"'/]*+(?:(?:"[^"]*+"|'[^']*+')[^>"'/]*+)*+"""
_ELEMENT = re.compile(
    rf"""([^>"'/]*+(?:(?<!:value=)(?:"[^"]*+"|'[^']*+')[^>"'/]*+)*+)(?:"([^"]*+)")?({_ATTRIBUTES})/?>"""
    r"(?:<text:p>([^<&\r]*+)</text:p></(?=\w+:table-cell)|(.*))",
    re.DOTALL,
)
"""A tag in three parts, with a cell's number in the middle. Then its plain text, or else its content."""
_ASIDES = "annotation", "frame", "custom-shape", "detective", "cell-range-source", "shapes"
"""Elements within a cell or a sheet that are not its content, such as comments and tracing arrows."""
_ASIDE = re.compile(rf"<([\w.-]+:(?:{'|'.join(_ASIDES)}))(?=[\s>/]){_ATTRIBUTES}(?:/>|>.*?</\1>)", re.DOTALL)
_PARAGRAPH = re.compile(rf"<[\w.-]+:[ph](?=[\s>/]){_ATTRIBUTES}(?:/>|>(.*?)</[\w.-]+:[ph]>)", re.DOTALL)
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_FROM_1904 = re.compile(r""":null-date\s[^>]*date-value=["']1904""")
_MARKUP = re.compile(r"""<(?:[\w.-]+:(s|tab|line-break)\b(?:[^>]*:c=["'](\d{1,4}))?)?[^>]*>""")
_FALLBACK_FORMATS = {"percentage": "0.00%", "time": "[h]:mm:ss"}


class _Tag(NamedTuple):
    """What the start of an element says, but for a cell's number."""

    name: str
    own: dict[str, str]
    kind: str
    style: str | None
    repeats: int
    spans: tuple[int, ...]
    """The rows and the columns of a merged cell."""
    is_plain_text: bool


class Ods:
    recalculates = False

    def __init__(self, archive: zipfile.ZipFile) -> None:
        if "META-INF/manifest.xml" in archive.namelist() and b"encryption-data" in archive.read(
            "META-INF/manifest.xml"
        ):
            raise ValueError("it needs a password")
        text = archive.read("content.xml").decode()
        self._styles = OdsStyles(archive)
        if "<!" in text:
            text = re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)
        if any(f":{name}" in text for name in _ASIDES):
            text = _ASIDE.sub("", text)
        self.from_1904 = ":null-date" in text and bool(_FROM_1904.search(text))
        prefix = found[1] if (found := _TABLE_PREFIX.search(text)) else "table"
        self._opening = f"<{prefix}:"
        self.sheets: dict[str, bool] = {}
        self._bodies: dict[str, str] = {}
        opening, end = re.compile(rf"<{re.escape(prefix)}:table((?:\s{_ATTRIBUTES})?)(/?)>"), 0
        while table := opening.search(text, end):
            own = _tag(f"table {table[1]}").own
            end = table.end() if table[2] else text.index(f"</{prefix}:table>", table.end())
            name = own.get("name", f"Sheet{len(self.sheets) + 1}")
            self.sheets[name] = own.get("style-name") not in self._styles.hidden_tables
            self._bodies[name] = text[table.end() : end]

    def read(self, name: str) -> StoredSheet:
        pieces = self._bodies[name].split(self._opening)[1:]
        distinct = dict(zip(dict.fromkeys(pieces), count()))
        which = np.fromiter(map(distinct.__getitem__, pieces), np.intp, len(pieces))
        numbers: dict[str, int] = {}
        tags: list[_Tag] = []
        tag_of, values = [], []
        for piece in distinct:
            found = _ELEMENT.match(piece)
            if found is None:
                raise ValueError("a cell's tag is not closed")
            before, number, after, text, content = found.groups()
            if (at := numbers.get(key := before.removesuffix(":value=") + after)) is None:
                at = numbers[key] = len(tags)
                tags.append(_tag(key))
            tag = tags[at]
            tag_of.append(at)
            if text and tag.is_plain_text:
                values.append(text)
            else:
                values.append(float(number) if number and tag.kind != "error" else _value(tag, text, content))
        tag_numbers = np.array(tag_of, dtype=np.intp)[which]
        return self._laid_out(tags, tag_numbers, np.fromiter(values, object, len(values))[which], name)

    def _laid_out(self, tags: list[_Tag], tag_of: Ints, values: Array, name: str) -> StoredSheet:
        """Give each cell its place and its format, from the elements in the order of the file."""

        def each(fact: Callable[[_Tag], Any], dtype: Any) -> Array:
            return np.array(list(map(fact, tags)), dtype=dtype)[tag_of]

        repeats, is_row = (
            each(lambda tag: tag.repeats, np.int64),
            each(lambda tag: tag.name == "table-row", bool),
        )
        widths = repeats * each(lambda tag: tag.name.endswith("table-cell"), bool)
        row_tag = np.maximum.accumulate(np.arange(len(tag_of)) * is_row)
        heights = repeats[row_tag]
        rows, columns = (repeats * is_row).cumsum() - heights, widths.cumsum() - widths
        columns -= columns[row_tag]
        sheet = StoredSheet(
            hides_cells=any(tag.own.get("visibility", "visible") != "visible" for tag in tags)
        )
        for at in np.flatnonzero(each(lambda tag: tag.spans != (1, 1), bool)).tolist():
            top, left, (down, across) = int(rows[at]), int(columns[at]), tags[tag_of[at]].spans
            sheet.merged.append((top, left, top + down - 1, left + across - 1))
        filled = np.flatnonzero(each(lambda tag: tag.name == "table-cell", bool) & (values != ""))
        copies = (widths * heights)[filled]
        limits.refuse_copies(int(copies.sum(dtype=float)) - len(copies), f'sheet "{name}"')
        source, copy = (
            filled.repeat(copies),
            np.arange(copies.sum()) - (copies.cumsum() - copies).repeat(copies),
        )
        rows, columns = rows[source] + copy // widths[source], columns[source] + copy % widths[source]
        # A cell without a style of its own has that of its row, or else that of its column.
        codes, styled = each(self._code, object), each(lambda tag: tag.style is not None, bool)
        of_columns = np.flatnonzero(each(lambda tag: tag.name == "table-column", bool))
        column_tag = np.append(of_columns, 0)[repeats[of_columns].cumsum().searchsorted(columns, "right")]
        inherited = np.where(styled[row_tag[source]], row_tag[source], column_tag)
        codes = codes[np.where(styled[source], source, inherited)]
        fallback = each(lambda tag: _FALLBACK_FORMATS.get(tag.kind, GENERAL), object)[source]
        sheet.rows, sheet.columns, sheet.values = rows.tolist(), columns.tolist(), values[source].tolist()
        sheet.formats = np.where(codes == "", fallback, codes).tolist()
        return sheet

    def _code(self, tag: _Tag) -> str:
        return self._styles.code(tag.style or "") or ""


def _tag(text: str) -> _Tag:
    pairs = [(name, unescaped(double or single)) for name, double, single in _ATTRIBUTE.findall(text)]
    own = dict(pairs)
    # LibreOffice marks an error by a second value type, in a namespace of its own.
    kind = "error" if ("value-type", "error") in pairs else own.get("value-type", "")
    name = text.split(maxsplit=1)[0]
    style = own.get("style-name" if name == "table-cell" else "default-cell-style-name")
    repeats = own.get("number-columns-repeated") or own.get("number-rows-repeated")
    counts = repeats, own.get("number-rows-spanned"), own.get("number-columns-spanned")
    times, *spans = (min(max(int(number or 1), 1), limits.MAX_ROWS) for number in counts)
    plain = kind == "string" and not own.keys() & {"formula", "string-value"}
    return _Tag(name, own, kind, style, times, tuple(spans), plain)


def _value(tag: _Tag, text: str | None, content: str) -> Any:
    own, kind = tag.own, tag.kind
    if kind in ("float", "percentage", "currency") and "value" in own:
        return float(own["value"])
    if kind == "boolean":
        return own.get("boolean-value") == "true"
    if kind in ("date", "time") and f"{kind}-value" in own:
        return iso_value(own[f"{kind}-value"])
    if text is None:
        text = "\n".join(unescaped(_MARKUP.sub(_spacing, part)) for part in _PARAGRAPH.findall(content))
    if kind == "error" or ("formula" in own and _ERROR.fullmatch(text)):
        return ErrorValue(text if text.startswith("#") else f"#{text or 'ERROR!'}")
    if "formula" in own and not text and kind != "string" and ":p" not in (content or ":p"):
        return UNCALCULATED
    return own.get("string-value") or text


def _spacing(tag: re.Match[str]) -> str:
    return {"s": " " * int(tag[2] or 1), "tab": "\t", "line-break": "\n"}.get(tag[1], "")
