"""One sheet, with display formats, errors, merged cells and hidden rows, saved in each workbook format."""

import datetime
import io
import struct
import zipfile
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.sax.saxutils import escape

FORMATS = "xlsx", "prefixed", "xlsb", "xls", "ods"
"""The second is .xlsx whose XML has namespace prefixes, as Microsoft's SDK writes it."""
_CODES = {"#N/A": 42, "#DIV/0!": 7, "#REF!": 23, "#VALUE!": 15}
_DURATION = "[h]:mm:ss"


class Error(NamedTuple):
    text: str = "#N/A"


class Formatted(NamedTuple):
    number: float
    code: str


@dataclass
class Page:
    """A cell is None, text, a number, a timedelta, an `Error` or a `Formatted` number."""

    rows: list
    merged: list = field(default_factory=list)
    """Top, left, bottom and right, from 0."""
    hidden_rows: tuple = ()

    def cells(self):
        for i, row in enumerate(self.rows):
            for j, cell in enumerate(row):
                if isinstance(cell, datetime.timedelta):
                    cell = Formatted(cell / datetime.timedelta(1), _DURATION)
                if cell is not None:
                    yield i, j, cell

    def save(self, kind):
        return {"xlsx": _xlsx, "prefixed": _prefixed, "xlsb": _xlsb, "xls": _xls, "ods": _ods}[kind](self)


def _saved(book):
    book.save(data := io.BytesIO())
    return data.getvalue()


def _zipped(parts):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def _xlsx(page):
    import openpyxl

    book = openpyxl.Workbook()
    for i, j, cell in page.cells():
        written = book.active.cell(i + 1, j + 1, cell[0] if isinstance(cell, tuple) else cell)
        if isinstance(cell, Formatted):
            written.number_format = cell.code
    for top, left, bottom, right in page.merged:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    for row in page.hidden_rows:
        book.active.row_dimensions[row + 1].hidden = True
    return _saved(book)


def _prefixed(page):
    import re

    with zipfile.ZipFile(io.BytesIO(_xlsx(page))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for name, xml in parts.items():
        if b'xmlns="http://schemas.openxmlformats.org/spreadsheetml' in xml:
            parts[name] = re.sub(rb"<(/?)(?=\w+[ />])", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")
    return _zipped(parts)


def _xls(page):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for i, j, cell in page.cells():
        if isinstance(cell, Error):
            sheet.row(i).set_cell_error(j, _CODES[cell.text])
        elif isinstance(cell, Formatted):
            sheet.write(i, j, cell.number, xlwt.easyxf(num_format_str=cell.code))
        else:
            sheet.write(i, j, cell)
    sheet.merged_ranges.extend((top, bottom, left, right) for top, left, bottom, right in page.merged)
    for row in page.hidden_rows:
        sheet.row(row).hidden = True
    return _saved(book)


def _record(number, body=b""):
    def short(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + short(value >> 7)

    return short(number) + short(len(body)) + body


def _wide(text):
    return struct.pack("<I", len(text.encode("utf-16-le")) // 2) + text.encode("utf-16-le")


def _links(**targets):
    home = "http://schemas.openxmlformats.org"
    links = "".join(
        f'<Relationship Id="{kind}" Type="{home}/officeDocument/2006/relationships/{kind}" Target="{to}"/>'
        for kind, to in targets.items()
    )
    return f'<Relationships xmlns="{home}/package/2006/relationships">{links}</Relationships>'


def _xlsb(page):
    cells = list(page.cells())
    codes = list({cell.code: None for _, _, cell in cells if isinstance(cell, Formatted)})
    sheet = [
        _record(129),
        _record(148, struct.pack("<4I", 0, len(page.rows) - 1, 0, max(map(len, page.rows)) - 1)),
        _record(145),
    ]
    for at, (i, j, cell) in enumerate(cells):
        if not at or cells[at - 1][0] != i:
            sheet.append(
                _record(0, struct.pack("<IIHBBBI", i, 0, 300, 0, 16 * (i in page.hidden_rows), 0, 0))
            )
        place = struct.pack("<II", j, codes.index(cell.code) + 1 if isinstance(cell, Formatted) else 0)
        if isinstance(cell, Error):
            sheet.append(_record(3, place + bytes([_CODES[cell.text]])))
        elif isinstance(cell, str):
            sheet.append(_record(6, place + _wide(cell)))
        else:
            sheet.append(_record(5, place + struct.pack("<d", cell[0] if isinstance(cell, tuple) else cell)))
    sheet.append(_record(146))
    sheet += [_record(176, struct.pack("<4I", t, b, left, r)) for t, left, b, r in page.merged]
    styles = [_record(615, struct.pack("<I", len(codes)))]
    styles += [_record(44, struct.pack("<H", 164 + k) + _wide(code)) for k, code in enumerate(codes)]
    styles += [_record(616), _record(617, struct.pack("<I", len(codes) + 1))]
    styles += [_record(47, struct.pack("<HH12x", 0, k)) for k in (0, *range(164, 164 + len(codes)))]
    listed = _record(156, struct.pack("<II", 0, 1) + _wide("worksheet") + _wide("Sheet"))
    return _zipped(
        {
            "_rels/.rels": _links(officeDocument="xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": _links(worksheet="worksheets/sheet1.bin", styles="styles.bin"),
            "xl/workbook.bin": _record(131)
            + _record(143)
            + listed
            + _record(144)
            + _record(157, bytes(26))
            + _record(132),
            "xl/styles.bin": b"".join([*styles, _record(618)]),
            "xl/worksheets/sheet1.bin": b"".join([*sheet, _record(130)]),
        }
    )


def _ods_cell(cell, spans):
    if cell is None:
        return f"<table:table-cell{spans}/>"
    if isinstance(cell, Error):
        kind, text = (
            'table:formula="of:=NA()" office:value-type="string" calcext:value-type="error"',
            cell.text,
        )
    elif isinstance(cell, str):
        kind, text = 'office:value-type="string"', cell
    elif isinstance(cell, datetime.timedelta):
        minutes = round(cell.total_seconds() / 60)
        text = f"{'-' * (minutes < 0)}PT{abs(minutes) // 60}H{abs(minutes) % 60}M00S"
        kind = f'office:value-type="time" office:time-value="{text}"'
    else:
        text = repr(cell[0] if isinstance(cell, tuple) else cell)
        kind = f'office:value-type="float" office:value="{text}"'
    return f"<table:table-cell {kind}{spans}><text:p>{escape(text)}</text:p></table:table-cell>"


def _ods(page):
    """It keeps no display formats but those of durations."""
    spans = {
        (
            top,
            left,
        ): f' table:number-rows-spanned="{bottom - top + 1}"'
        + f' table:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in page.merged
    }
    covered = {
        (i, j) for t, left, b, r in page.merged for i in range(t, b + 1) for j in range(left, r + 1)
    } - set(spans)
    rows = []
    for i, row in enumerate(page.rows):
        cells = (
            "<table:covered-table-cell/>" if (i, j) in covered else _ods_cell(cell, spans.get((i, j), ""))
            for j, cell in enumerate(row)
        )
        hidden = ' table:visibility="collapse"' * (i in page.hidden_rows)
        rows.append(f"<table:table-row{hidden}>{''.join(cells)}</table:table-row>")
    spaces = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    spaces += ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    content = (
        f"<office:document-content{spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Sheet">{"".join(rows)}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return _zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "content.xml": content,
            "META-INF/manifest.xml": "<manifest/>",
        }
    )
