"""OpenDocument spreadsheets, .ods (OASIS ODF 1.3).

Rows and cells are cut from the XML by regular expressions, which is several times faster than parsing it.
Most cells differ only in their value, so the rest of a cell's attributes is interpreted once.
"""

import datetime
import functools
import re
import zipfile
from typing import Any, NamedTuple

from patchtour.io import limits
from patchtour.io.sources.sheet import GENERAL, UNCALCULATED, ErrorValue
from patchtour.io.sources.workbooks.ods_styles import OdsStyles
from patchtour.io.sources.workbooks.stored import StoredSheet
from patchtour.io.sources.workbooks.xml_text import unescaped

_ATTRIBUTE = re.compile(r"""([\w.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_TABLE_PREFIX = re.compile(r"""xmlns:([\w.-]+)\s*=\s*["']urn:oasis:names:tc:opendocument:xmlns:table:""")
_ATTRIBUTES = r"""((?:\s[^>"'/]*+(?:(?:"[^"]*+"|'[^']*+')[^>"'/]*+)*+)?)"""
_NOT_CONTENT = re.compile(
    r"<([\w.-]+:(?:annotation|frame|custom-shape|shapes|tracked-changes))[\s>].*?</\1>", re.S
)
_PARAGRAPH = re.compile(r"<[\w.-]+:[ph](?:\s[^>]*)?(?<!/)>(.*?)</[\w.-]+:[ph]>", re.DOTALL)
_MARKUP = re.compile(r"""<(?:[\w.-]+:(s|tab|line-break)\b(?:[^>]*:c=["'](\d{1,4}))?)?[^>]*>""")
_DURATION = re.compile(r"(-)?P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_FALLBACK_FORMATS = {"percentage": "0.00%", "time": "[h]:mm:ss"}


class _Attributes(NamedTuple):
    """What a tag says. `repeats` and the spans are 1 where it says nothing."""

    own: dict[str, str]
    kind: str
    repeats: int
    row_span: int
    column_span: int


class Ods:
    from_1904 = recalculates = False

    def __init__(self, archive: zipfile.ZipFile) -> None:
        if "META-INF/manifest.xml" in archive.namelist() and b"encryption-data" in archive.read(
            "META-INF/manifest.xml"
        ):
            raise ValueError("it needs a password")
        text = archive.read("content.xml").decode()
        self._styles = OdsStyles(archive)
        if "<!" in text:
            text = re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)
        if any(name in text for name in (":annotation", ":frame", ":custom-shape", ":tracked-changes")):
            text = _NOT_CONTENT.sub("", text)
        prefix = re.escape((_TABLE_PREFIX.findall(text) or ["table"])[0])
        self._tag = re.compile(
            rf"<{prefix}:(table-cell|covered-table-cell|table-row|table-column){_ATTRIBUTES}"
            rf"(?:/>|>(?:(?!\s*<{prefix}:(?:table|covered))((?:[^<]++|<(?!/{prefix}:))*+))?)"
        )
        self.sheets: dict[str, bool] = {}
        self._bodies: dict[str, str] = {}
        for table in re.finditer(rf"<{prefix}:table{_ATTRIBUTES}(/?)>", text):
            own = _attributes(table[1]).own
            end = table.end() if table[2] else text.index(f"</{prefix}:table>", table.end())
            name = own.get("name", f"Sheet{len(self.sheets) + 1}")
            self.sheets[name] = own.get("style-name") not in self._styles.hidden_tables
            self._bodies[name] = text[table.end() : end]

    def read(self, name: str) -> StoredSheet:
        sheet, row, column, height, repeated = StoredSheet(), 0, 0, 0, 0
        column_styles: list[str] = []
        row_style = None
        for found in self._tag.finditer(self._bodies[name]):
            tag, text, content = found.groups()
            before, _, rest = text.partition(':value="')
            number, _, after = rest.partition('"')
            own, kind, repeats, row_span, column_span = _attributes(before + after)
            if tag == "table-cell":
                if kind or content or "formula" in own:
                    value = float(number) if number and kind != "error" else _value(own, kind, content or "")
                    style = own.get("style-name") or row_style or "".join(column_styles[column : column + 1])
                    code = self._styles.code(style) or _FALLBACK_FORMATS.get(kind, GENERAL)
                    if repeats == height == 1:
                        sheet.add(row, column, value, code)
                    elif value != "":
                        limits.refuse_copies(repeated := repeated + repeats * height, f'sheet "{name}"')
                        for copy in range(repeats * height):
                            sheet.add(row + copy // repeats, column + copy % repeats, value, code)
                if row_span * column_span > 1:
                    sheet.merged.append((row, column, row + row_span - 1, column + column_span - 1))
            elif tag != "covered-table-cell":
                sheet.hides_cells |= own.get("visibility", "visible") != "visible"
                if tag == "table-row":
                    row, height, row_style = row + height, repeats, own.get("default-cell-style-name")
                    column = -repeats
                else:
                    room = limits.MAX_COLUMNS - len(column_styles)
                    column_styles += [own.get("default-cell-style-name", "")] * min(repeats, room)
            column += repeats
        return sheet


@functools.lru_cache(maxsize=4096)
def _attributes(text: str) -> _Attributes:
    pairs = [(name, unescaped(double or single)) for name, double, single in _ATTRIBUTE.findall(text)]
    own = dict(pairs)
    # LibreOffice marks an error by a second value type, in a namespace of its own.
    kind = "error" if ("value-type", "error") in pairs else own.get("value-type", "")
    repeats = own.get("number-columns-repeated") or own.get("number-rows-repeated")
    counts = repeats, own.get("number-rows-spanned"), own.get("number-columns-spanned")
    return _Attributes(own, kind, *(max(int(count or 1), 1) for count in counts))


def _value(own: dict[str, str], kind: str, content: str) -> Any:
    if kind in ("float", "percentage", "currency") and "value" in own:
        return float(own["value"])
    if kind == "boolean":
        return own.get("boolean-value") == "true"
    if kind == "date" and "date-value" in own:
        moment = datetime.datetime.fromisoformat(own["date-value"]).replace(tzinfo=None)
        return moment if moment.time() != datetime.time() else moment.date()
    if kind == "time" and (parts := _DURATION.fullmatch(own.get("time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        span = datetime.timedelta(days, hours=hours, minutes=minutes, seconds=round(seconds, 3))
        return -span if parts[1] else span
    text = "\n".join(
        unescaped(_MARKUP.sub(_spacing, part) if "<" in part else part)
        for part in _PARAGRAPH.findall(content)
    )
    if kind == "error" or ("formula" in own and text.startswith(("#", "Err:"))):
        return ErrorValue(text if text.startswith("#") else f"#{text or 'ERROR!'}")
    if "formula" in own and not text and kind != "string" and not content:
        return UNCALCULATED
    return own.get("string-value") or text


def _spacing(tag: re.Match[str]) -> str:
    return {"s": " " * int(tag[2] or 1), "tab": "\t", "line-break": "\n"}.get(tag[1], "")
