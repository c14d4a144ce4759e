"""Finding the tables in a document, whatever its format, and recording how they were read."""

from typing import Any, TypeVar

from patchtour.io import detection
from patchtour.io.cells.grid import Grid
from patchtour.io.documents import Document
from patchtour.io.layout.table import LocatedTable
from patchtour.io.matrix import markers
from patchtour.io.options import Options
from patchtour.io.sources.npy import MAGIC
from patchtour.io.standard import flowshop_files, json_tables, model_data, npy_arrays, sized_matrix, tsplib
from patchtour.model import Problem, Source, Workload

Read = TypeVar("Read", Problem, Workload)


def locate(document: Document, options: Options) -> list[LocatedTable]:
    where = document.where
    if document.data.startswith(MAGIC):
        located_tables = [npy_arrays.locate(document.data, where, options)]
    elif document.is_workbook:
        located_tables = []
    elif json_tables.recognises(document.text):
        data = json_tables.parsed(document.text, where)
        if sheet := json_tables.as_sheet(data, where):
            return [detection.locate(Grid(sheet), options)]
        located_tables = [json_tables.table(data, where, options)]
    elif tsplib.recognises(document.text):
        located_tables = [tsplib.problem(document.text, where)]
    elif sized := sized_matrix.table(document.text, where, options):
        located_tables = [sized]
    else:
        model_data.refuse(document.text, where)
        located_tables = flowshop_files.problems(document.text, where, options)
    if located_tables:
        options.refuse(f"{where}, which has a fixed layout", "sheet", "columns", "labels")
        return located_tables
    return [
        document.read(lambda grid: detection.locate(grid, options), options.sheet, "--sheet", "a problem")
    ]


def settle_table(located: LocatedTable, options: Options) -> None:
    """Apply the options that say which way a changeover table goes, and what forbids a changeover in it."""
    if options.rows == "to":
        located.values = located.values.T
    markers.forbid_marked(located, options, guess=not located.is_plain)


def read_rates(document: Document, options: Options) -> dict[str, Any]:
    from patchtour.io.jobs import rate_bands

    assert options.rates is not None
    rates, notices = document.or_other(options.rates).read(
        lambda grid: rate_bands.rates(grid, options), None, "a file of its own", "rates"
    )
    document.notices += notices
    return dict(rates)


def with_source(
    problem: Read, document: Document, options: Options, notices: list[str], source: dict[str, Any]
) -> Read:
    distinct = tuple(dict.fromkeys([*document.notices, *notices]))
    problem.source = Source(notices=distinct, options=options.as_json(), files=document.titles, **source)
    return problem
