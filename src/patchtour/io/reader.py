"""Find a file's format, and make problems of what it holds."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from patchtour.io.documents import Document
from patchtour.io.layout import planning_words
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.table import LocatedTable
from patchtour.io.locating import locate, read_rates, settle_table, with_source
from patchtour.io.matrix import blanks
from patchtour.io.options import File, Options, Path
from patchtour.io.problems import building
from patchtour.io.sources import files
from patchtour.io.sources.npy import MAGIC
from patchtour.io.standard import (
    tsplib,
    workload_files,
)
from patchtour.model import InputError, Problem, Workload
from patchtour.model.numbers import Ints
from patchtour.runtime.log import logged

if TYPE_CHECKING:
    from patchtour.io.jobs.orders import Orders
    from patchtour.io.problems.products import ProductTable


def read_one(path: File, options: Options) -> Problem | Workload:
    return _read(path, options, several=False)[0]


def read_all(path: File, **options: Any) -> list[Problem | Workload]:
    """Every problem in a file, or only the one that `instance` names."""
    return _read(path, Options.of(options), several=True)


def read_tour(path: Path) -> Ints:
    """The order in a TSPLIB tour file, counted from 0."""
    document = Document(path, Options())
    return tsplib.tour(document.text, document.where)


def _read(path: File, options: Options, *, several: bool) -> list[Problem | Workload]:
    found: list[Problem | Workload] = []
    with logged(f"reading {files.title(path)}", lambda: ", ".join(map(repr, found[:3])) or "refused"):
        found += _problems(path, options, several)
    return found


def _problems(path: File, options: Options, several: bool) -> list[Problem | Workload]:
    document = Document(path, options)
    if (standard := _standard_workload(document)) is not None or options.is_workload:
        from patchtour.io.workloads import read_workload

        return [read_workload(document, files.stem(path), options, standard)]
    if options.given("rules", "attributes"):
        return [_by_rules(document, files.stem(path), options)]
    options.refuse("a table of changeovers, only to --rules", "combine", "blank_attribute")
    if options.jobs is None and options.jobs_sheet is not None:
        options = replace(options, jobs=path)
    elif options.jobs is None:
        options.refuse("a table without --jobs", *(("by", "diagonal") if options.catalogue is None else ()))
    elif not isinstance(options.jobs, str | os.PathLike) and not hasattr(options.jobs, "read"):
        from patchtour.io.jobs.orders import as_columns

        options = replace(options, jobs=as_columns(options.jobs))
    located_tables = locate(document, options)
    count = len(located_tables)
    if (options.instance or 1) > count or (count > 1 and not several and options.instance is None):
        held = "one problem" if count == 1 else f"{count} problems"
        raise InputError(f"{document.where} holds {held}. Give --instance from 1 to {count}.")
    found: list[Problem | Workload] = []
    for number, located in enumerate(located_tables, 1):
        if options.instance in (None, number):
            located.source.setdefault("name", files.stem(path) + f"-{number}" * (count > 1))
            found.append(
                _problem(located, document, replace(options, instance=number) if count > 1 else options)
            )
    return found


def _standard_workload(document: Document) -> dict[str, Any] | None:
    if document.is_workbook or document.data.startswith(MAGIC):
        return None
    return workload_files.workload(document.text, document.where)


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
    if located.listing is not None:
        _notice_due_dates(located.listing)
    problem = building.build(located, options, **extra)
    return with_source(problem, document, options, located.notices, located.source)


def _notice_due_dates(listing: Listing) -> None:
    for column in listing.used:
        if planning_words.due(listing.headings[column]) and listing.sample(column):
            listing.grid.notice(
                f"the due dates in column {listing.title(column)} are ignored. `patchtour schedule` heeds "
                "them."
            )
            return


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

    _notice_due_dates(orders.listing)
    table.notices += orders.listing.grid.notices
    problem, source = changeovers(
        orders, table, options, None if options.now is None else str(options.now).strip()
    )
    return with_source(problem, document, options, table.notices, source)
