"""Finding the tables in a document, whatever its format, and recording how they were read."""

from typing import Any

from patchtour.io import detection
from patchtour.io.documents import Document
from patchtour.io.layout import standard_headings
from patchtour.io.layout.table import LocatedTable
from patchtour.io.matrix import markers
from patchtour.io.options import Options
from patchtour.io.sources.ledger import Ledger
from patchtour.io.sources.npy import MAGIC
from patchtour.io.standard import flowshop_files, json_tables, model_data, npy_arrays, sized_matrix, tsplib


def locate(document: Document, options: Options) -> list[LocatedTable]:
    if located_tables := _of_a_fixed_layout(document, options):
        document.ledgers.setdefault(None, Ledger(role="problem", summary="a file of a fixed layout"))
        return located_tables
    return [
        document.read(lambda grid: detection.locate(grid, options), options.sheet, "--sheet", "a problem")
    ]


def _of_a_fixed_layout(document: Document, options: Options) -> list[LocatedTable]:
    where = document.where
    if document.data.startswith(MAGIC):
        found = [npy_arrays.locate(document.data, where, options)]
    elif not document.is_text:
        found = []
    elif json_tables.recognises(document.text):
        data = json_tables.parsed(document.text, where)
        if sheet := json_tables.as_sheet(data, where):
            grid = document.corrected_grid(sheet, None)
            found = [detection.locate(grid, options)]
            document.take(None, grid, "problem")
            return found
        found = [json_tables.table(data, where, options)]
    elif tsplib.recognises(document.text):
        found = [tsplib.problem(document.text, where)]
    elif sized := sized_matrix.table(document.text, where, options):
        found = [sized]
    else:
        model_data.refuse(document.text, where)
        found = flowshop_files.problems(document.text, where, options)
    if found:
        options.refuse(f"{where}, which has a fixed layout", "sheet", "columns", "labels")
    return found


def settle_table(located: LocatedTable, options: Options) -> None:
    """Apply the options that say which way a changeover table goes, and what forbids a changeover in it."""
    if options.rows == "to":
        located.values = located.values.T
    markers.forbid_marked(located, options, guess=not located.is_plain)


def read_rates(document: Document, options: Options) -> dict[str, Any]:
    """The arguments of a furnace that a table of rates gives, if there is one."""
    sheet = document.sheet_called(standard_headings.RATES) if options.layout == "standard" else None
    if options.rates is None and sheet is None:
        return {}
    from patchtour.io.jobs import rate_bands

    source, sheet = (document, sheet) if options.rates is None else (document.or_other(options.rates), None)
    rates, notices = source.read(
        lambda grid: rate_bands.rates(grid, options), sheet, "a file of its own", "rates"
    )
    document.notices += notices
    return dict(rates)
