"""Find a file's format, and make problems of what it holds."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from patchtour.io.accounting import with_reading, with_source
from patchtour.io.documents import Document
from patchtour.io.layout.table import LocatedTable
from patchtour.io.locating import locate, read_rates, settle_table
from patchtour.io.matrix import blanks
from patchtour.io.options import File, Options, Path
from patchtour.io.problems import building
from patchtour.io.sources import files
from patchtour.io.standard import (
    json_tables,
    tsplib,
    workload_files,
)
from patchtour.model import InputError, Problem, Workload
from patchtour.model.numbers import Ints
from patchtour.runtime.log import logged

if TYPE_CHECKING:
    from patchtour.io.jobs.orders import Orders
    from patchtour.io.problems.products import ProductTable
    from patchtour.io.week.data import Week


def read_one(path: File, options: Options) -> Problem | Workload:
    return finished(_read(path, options, several=False)[0])


def read_all(path: File, **options: Any) -> list[Problem | Workload]:
    """Every problem in a file, or only the one that `instance` names."""
    return list(map(finished, read_stated(path, Options.of(options))))


def read_stated(path: File, options: Options) -> list["Problem | Workload | Week"]:
    """The same, but a planner's week is left as it is stated, so that an earlier plan can still add to it."""
    return _read(path, options, several=True)


def finished(stated: "Problem | Workload | Week") -> Problem | Workload:
    if isinstance(stated, Problem | Workload):
        return stated
    from patchtour.io.week.building import workload_of

    return workload_of(stated)


def read_tour(path: Path) -> Ints:
    """The order in a TSPLIB tour file, counted from 0."""
    document = Document(path, Options())
    return tsplib.tour(document.text, document.where)


def _read(path: File, options: Options, *, several: bool) -> list["Problem | Workload | Week"]:
    found: list[Problem | Workload | Week] = []
    with logged(f"reading {files.title(path)}", lambda: ", ".join(map(repr, found[:3])) or "refused"):
        found += _problems(path, options, several)
    return found


def _problems(path: File, options: Options, several: bool) -> Sequence["Problem | Workload | Week"]:
    document, name = Document(path, options), files.stem(path)
    if document.is_text and json_tables.recognises(document.text) and '"standard"' in document.text:
        from patchtour.io.standard_layout import json_form

        json_form.adopt(document)
    if document.is_workbook or options.settings is not None:
        from patchtour.io.settings import with_settings

        options = with_settings(document, options)
    if options.layout == "standard":
        from patchtour.io.standard_layout import sheets

        options = sheets.with_sheets_named(document, options)
        if options.kind == "changeovers" and not options.is_workload:
            return [_of_standard_tables(document, name, options)]
    if document.is_text and (arguments := workload_files.workload(document.text, document.where)) is not None:
        from patchtour.io.workloads import of_a_fixed_layout

        return [of_a_fixed_layout(document, name, options, arguments)]
    if options.is_workload:
        from patchtour.io.workloads import read_week

        return [read_week(document, name, options)]
    if options.given("rules", "attributes"):
        return [_by_rules(document, name, options)]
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
    found: list[Problem] = []
    for number, located in enumerate(located_tables, 1):
        if options.instance in (None, number):
            located.source.setdefault("name", files.stem(path) + f"-{number}" * (count > 1))
            found.append(
                _problem(located, document, replace(options, instance=number) if count > 1 else options)
            )
    return found


def _of_standard_tables(document: Document, name: str, options: Options) -> Problem:
    from patchtour.io.standard_layout.sheets import StandardTables

    tables = StandardTables(document, options)
    if options.sheet is None:
        located = tables.between_jobs()
        located.source["name"] = name
        return _problem(located, document, replace(options, labels=None))
    orders = tables.orders()
    (table, _), *_ = tables.by_line(orders, [""], [options.now and str(options.now)])
    table.source = {"name": name, "unit": table.source["unit"], "table_rows": table.source["table_rows"]}
    return _of_orders(orders, table, document, options)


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
        if document.has_unread_sheets and options.layout != "standard":
            located.notices.append(
                f"{document.where}: if another sheet lists orders to run, give --jobs-sheet."
            )
    elif located.kind == "furnace":
        extra = read_rates(document, options)
    problem = building.build(located, options, **extra)
    return with_source(problem, document, options, located.notices, located.source)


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
    from patchtour.io.problems.products import changeovers, free_changeovers

    table.notices += orders.listing.grid.notices
    problem, source = changeovers(
        orders, table, options, None if options.now is None else str(options.now).strip()
    )
    with_source(problem, document, options, table.notices, source)
    column = (
        None if orders.product_column is None else f"column {orders.listing.title(orders.product_column)}"
    )
    if warning := free_changeovers(problem.source.products, problem, column=column):
        problem.source = with_reading(problem.source, warnings=(warning,))
    return problem
