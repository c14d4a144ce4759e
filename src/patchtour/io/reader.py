"""The front door: find a file's format, and make problems of what it holds."""

import os
from dataclasses import replace
from typing import Any

from patchtour.io import detection
from patchtour.io.documents import Document
from patchtour.io.layout.table import LocatedTable
from patchtour.io.matrix import blanks
from patchtour.io.options import Options, Path
from patchtour.io.problems import building
from patchtour.io.sources import files
from patchtour.io.sources.npy import MAGIC
from patchtour.io.standard import flowshop_files, npy_arrays, tsplib
from patchtour.model import InputError, Problem, Source
from patchtour.model.numbers import Ints


def read(path: Path, **options: Any) -> Problem:
    """The problem in a file, or on standard input if the path is "-".

    The options are the command line's, with underscores for hyphens; `Options` lists them. Any guess that
    could change the answer is in the problem's `notices`, and a file that cannot be read raises `InputError`.
    """
    return _read(path, Options.of(options), several=False)[0]


def read_all(path: Path, **options: Any) -> list[Problem]:
    """Every problem in a file, or only the one that `instance` names."""
    return _read(path, Options.of(options), several=True)


def read_tour(path: Path) -> Ints:
    """The order in a TSPLIB tour file, counted from 0."""
    document = Document(path, Options())
    return tsplib.tour(document.text, document.where)


def _read(path: Path, options: Options, *, several: bool) -> list[Problem]:
    if options.jobs is None and options.jobs_sheet is not None:
        options = replace(options, jobs=path)
    elif options.jobs is None:
        options.refuse("a table without --jobs", "by", "diagonal")
    elif not isinstance(options.jobs, str | os.PathLike):
        from patchtour.io.jobs.orders import as_columns

        options = replace(options, jobs=as_columns(options.jobs))
    document = Document(path, options)
    located_tables = _locate(document, options)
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


def _locate(document: Document, options: Options) -> list[LocatedTable]:
    where = document.where
    if document.data.startswith(MAGIC):
        located_tables = [npy_arrays.locate(document.data, where, options)]
    elif document.is_workbook:
        located_tables = []
    elif tsplib.recognises(document.text):
        located_tables = [tsplib.problem(document.text, where)]
    else:
        located_tables = flowshop_files.problems(document.text, where, options)
    if located_tables:
        options.refuse(f"{where}, which has a fixed layout", "sheet", "columns", "labels")
        return located_tables
    return [
        document.read(lambda grid: detection.locate(grid, options), options.sheet, "--sheet", "a problem")
    ]


def _problem(located: LocatedTable, document: Document, options: Options) -> Problem:
    options.refuse_other_kinds(located.kind, located.where)
    extra: dict[str, Any] = {}
    if options.rows == "to":
        located.values = located.values.T
    if options.jobs is not None:
        located, extra = _with_orders(located, document, options)
    elif located.kind == "changeovers":
        located.values = blanks.filled(located, options.blank)
        if document.has_unread_sheets:
            located.notices.append(
                f"{document.where}: if another sheet lists orders to run, give --jobs-sheet."
            )
    elif options.rates is not None:
        from patchtour.io.jobs import rate_bands

        rates = document.or_other(options.rates)
        extra, notices = rates.read(
            lambda grid: rate_bands.rates(grid, options), None, "a file of its own", "rates"
        )
        located.notices += [*rates.notices, *notices]
    problem = building.build(located, options, **extra)
    notices = list(dict.fromkeys([*document.notices, *located.notices]))
    problem.source = Source(notices=tuple(notices), options=options.as_json(), **located.source)
    return problem


def _with_orders(
    table: LocatedTable, document: Document, options: Options
) -> tuple[LocatedTable, dict[str, Any]]:
    from patchtour.io.jobs import orders
    from patchtour.io.problems import campaigns

    known_products = orders.Products(table)
    if isinstance(options.jobs, dict):
        options.refuse("orders that are not in a file", "jobs_sheet")
        found = orders.in_memory(options.jobs, known_products, options.by)
    else:
        other = document.or_other(options.jobs)
        found = other.read(
            lambda grid: orders.in_grid(grid, known_products, options.by),
            options.jobs_sheet,
            "--jobs-sheet",
            "orders",
        )
        table.notices += other.notices
    return campaigns.combine(table, known_products, found, options)
