"""Find a file's format, and make problems of what it holds."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from patchtour.io import detection
from patchtour.io.cells.grid import Grid
from patchtour.io.documents import Document
from patchtour.io.layout.table import LocatedTable
from patchtour.io.matrix import blanks, markers
from patchtour.io.options import File, Options, Path
from patchtour.io.problems import building
from patchtour.io.sources import files
from patchtour.io.sources.npy import MAGIC
from patchtour.io.standard import flowshop_files, json_tables, model_data, npy_arrays, sized_matrix, tsplib
from patchtour.model import InputError, Problem, Source
from patchtour.model.numbers import Ints
from patchtour.runtime.log import logged

if TYPE_CHECKING:
    from patchtour.io.jobs.orders import Orders
    from patchtour.io.problems.products import ProductTable


def read_one(path: File, options: Options) -> Problem:
    return _read(path, options, several=False)[0]


def read_all(path: File, **options: Any) -> list[Problem]:
    """Every problem in a file, or only the one that `instance` names."""
    return _read(path, Options.of(options), several=True)


def read_tour(path: Path) -> Ints:
    """The order in a TSPLIB tour file, counted from 0."""
    document = Document(path, Options())
    return tsplib.tour(document.text, document.where)


def _read(path: File, options: Options, *, several: bool) -> list[Problem]:
    found: list[Problem] = []
    with logged(f"reading {files.title(path)}", lambda: ", ".join(map(repr, found[:3])) or "refused"):
        found += _problems(path, options, several)
    return found


def _problems(path: File, options: Options, several: bool) -> list[Problem]:
    if options.given("rules", "attributes"):
        return [_by_rules(Document(path, options), files.stem(path), options)]
    options.refuse("a table of changeovers, only to --rules", "combine", "blank_attribute")
    if options.jobs is None and options.jobs_sheet is not None:
        options = replace(options, jobs=path)
    elif options.jobs is None:
        options.refuse("a table without --jobs", *(("by", "diagonal") if options.catalogue is None else ()))
    elif not isinstance(options.jobs, str | os.PathLike) and not hasattr(options.jobs, "read"):
        from patchtour.io.jobs.orders import as_columns

        options = replace(options, jobs=as_columns(options.jobs))
    document = Document(path, options)
    located_tables = locate(document, options)
    count = len(located_tables)
    if (options.instance or 1) > count or (count > 1 and not several and options.instance is None):
        held = "one problem" if count == 1 else f"{count} problems"
        raise InputError(f"{document.where} holds {held}. Give --instance from 1 to {count}.")
    found = []
    for number, located in enumerate(located_tables, 1):
        if options.instance in (None, number):
            located.source.setdefault("name", files.stem(path) + f"-{number}" * (count > 1))
            found.append(
                _problem(located, document, replace(options, instance=number) if count > 1 else options)
            )
    return found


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


def _problem(located: LocatedTable, document: Document, options: Options) -> Problem:
    options.refuse_other_kinds(located.kind, located.where)
    if located.kind == "changeovers":
        settle_table(located, options)
    if options.jobs is not None or options.catalogue is not None:
        from patchtour.io.jobs.orders import Products
        from patchtour.io.order_files import OrdersByTable

        jobs = options.catalogue if options.jobs is None else options.jobs
        found = OrdersByTable.read(
            Products.of(located), document, jobs, (options.jobs_sheet, "--jobs-sheet"), options
        )
        return _of_orders(found.orders, found.table(located, options, _on_line(options)), document, options)
    extra: dict[str, Any] = {}
    if located.kind == "changeovers":
        located.values = blanks.filled(located, options.blank)
        extra = building.opening(located, options)
        if document.has_unread_sheets:
            located.notices.append(
                f"{document.where}: if another sheet lists orders to run, give --jobs-sheet."
            )
    elif options.rates is not None:
        extra = read_rates(document, options)
    return with_source(
        building.build(located, options, **extra), document, options, located.notices, located.source
    )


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


def _on_line(options: Options) -> list[str]:
    """The products that the options may put on the line."""
    return [str(name).strip() for name in (options.now, options.first) if name is not None]


def _by_rules(document: Document, name: str, options: Options) -> Problem:
    from patchtour.io.order_files import orders_by_rules

    what = "a list of jobs whose changeovers come from rules"
    options.refuse(what, "jobs", "jobs_sheet", "columns", "labels", "rows", "blank", "instance", "measure")
    options.refuse_other_kinds("changeovers", document.where)
    orders, table = orders_by_rules(document, options, _on_line(options))
    table.source["name"] = name
    return _of_orders(orders, table, document, options)


def _of_orders(orders: "Orders", table: "ProductTable", document: Document, options: Options) -> Problem:
    from patchtour.io.problems.products import changeovers

    table.notices += orders.listing.grid.notices
    problem, source = changeovers(
        orders, table, options, None if options.now is None else str(options.now).strip()
    )
    return with_source(problem, document, options, table.notices, source)


def with_source(
    problem: Problem, document: Document, options: Options, notices: list[str], source: dict[str, Any]
) -> Problem:
    distinct = tuple(dict.fromkeys([*document.notices, *notices]))
    problem.source = Source(notices=distinct, options=options.as_json(), files=document.titles, **source)
    return problem
