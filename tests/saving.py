"""Tables saved in the ways that people and their programs save them."""

import csv
import gzip
import io
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Dialect:
    """A table's cells are text, numbers or None. A dialect says how they are written."""

    separator: str = ","
    decimal: str = "."
    thousands: str = ""
    encoding: str = "utf-8"
    newline: str = "\n"
    quoting: int = csv.QUOTE_MINIMAL
    padding: str = ""
    title: tuple = ()
    footer: tuple = ()
    indent: int = 0
    trailing: int = 0
    spaced: bool = False
    packed: bool = False
    book: str = ""
    as_text: bool = False

    def save(self, table):
        rows = [*self.title, *table, *self.footer]
        width = max(map(len, rows))
        rows = [[*[None] * self.indent, *row, *[None] * (width - len(row) + self.trailing)] for row in rows]
        if self.spaced:
            rows = [line for row in rows for line in (row, [None] * len(row))]
        if self.as_text or not self.book:
            rows = [[self._text(cell) for cell in row] for row in rows]
        data = workbook({"Sheet1": rows}, self.book) if self.book else self._delimited(rows)
        return gzip.compress(data) if self.packed else data

    def _text(self, cell):
        if cell is None or isinstance(cell, str):
            return cell and cell + self.padding
        marks = {ord(","): self.thousands, ord("."): self.decimal}
        return self.padding + f"{cell:,}".translate(marks)

    def _delimited(self, rows):
        text = io.StringIO()
        csv.writer(
            text, delimiter=self.separator, quoting=self.quoting, lineterminator=self.newline
        ).writerows(rows)
        return text.getvalue().encode(self.encoding)


def workbook(sheets, kind="xlsx"):
    data = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](sheets).save(data)
    return data.getvalue()


def _xlsx(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, column, cell in _filled(rows):
            written = sheet.cell(row + 1, column + 1, cell)
            if isinstance(cell, str):
                written.data_type = "s"
    return book


def _xls(sheets):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, cell in _filled(rows):
            sheet.write(row, column, cell)
    return book


def _ods(sheets):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row:
                if isinstance(cell, str):
                    line.addElement(written := table.TableCell(valuetype="string"))
                    written.addElement(text.P(text=cell))
                else:
                    line.addElement(
                        table.TableCell(**{} if cell is None else {"valuetype": "float", "value": cell})
                    )
    return book


def _filled(rows):
    return ((i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row) if cell is not None)


def npy(array):
    data = io.BytesIO()
    np.save(data, array)
    return data.getvalue()


def numbers_of(problem):
    """A problem's numbers, a row to a job."""
    if problem.kind == "furnace":
        return np.column_stack([problem.start, problem.end]).tolist()
    return (problem.times if problem.kind == "flowshop" else problem.costs).tolist()
