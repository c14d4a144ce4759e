"""A `Week` from a planner's files, and a `Workload` from a file of a fixed layout."""

from dataclasses import replace
from typing import Any

import numpy as np

from patchtour.io.accounting import source_of
from patchtour.io.documents import Document
from patchtour.io.options import Options
from patchtour.io.sources.ledger import Ledger
from patchtour.io.week.data import Week
from patchtour.io.workloads.lines import numbered
from patchtour.io.workloads.planner_files import PlannerFiles
from patchtour.model import InputError, Workload
from patchtour.model.source import LineSource

_AIM = "objective", "price", "crew"


def read_week(document: Document, name: str, options: Options) -> Week:
    if options.kind not in (None, "workload", "furnace"):
        raise InputError(f"--kind {options.kind} does not apply to a schedule.")
    return PlannerFiles(document, options).read(name)


def of_a_fixed_layout(document: Document, name: str, options: Options, arguments: dict[str, Any]) -> Workload:
    """`arguments` are those that the file gave."""
    if options.kind not in (None, "workload"):
        raise InputError(f"--kind {options.kind} does not apply to a schedule.")
    if options.price is not None and options.objective == "makespan":
        raise InputError("--price is for lateness, and does not go with --objective makespan.")
    allowed = *_AIM, "kind", "encoding", "instance", "strict", "settings"
    options.refuse(
        f"{document.where}, which has a fixed layout",
        *(each for each in options.as_json() if each not in allowed),
    )
    try:
        workload = Workload(
            **arguments | {option: getattr(options, option) for option in options.given(*_AIM)}
        )
    except InputError as error:
        raise InputError(f"{document.where}: {error}") from None
    document.ledgers[None] = Ledger(role="problem", summary="a file of a fixed layout")
    lines = tuple(map(LineSource, numbered(*(np.shape(arguments["run"])[1:] or (1,)))))
    workload.source = source_of(
        document, replace(options, kind="workload"), [], {"name": name, "lines": lines}
    )
    return workload
