"""A `Workload` from a planner's files, or from a file of a fixed layout."""

from dataclasses import replace
from typing import Any

import numpy as np

from patchtour.io.documents import Document
from patchtour.io.locating import with_source
from patchtour.io.options import Options
from patchtour.io.workloads.lines import numbered
from patchtour.io.workloads.planner_files import PlannerFiles
from patchtour.model import InputError, Workload
from patchtour.model.source import LineSource

_AIM = "objective", "price", "crew"


def read_workload(
    document: Document, name: str, options: Options, standard: dict[str, Any] | None
) -> Workload:
    """`standard` has the arguments that a file of a fixed layout gave."""
    if options.kind not in (None, "workload") and (standard is not None or options.kind != "furnace"):
        raise InputError(f"--kind {options.kind} does not apply to a schedule.")
    aim = {option: getattr(options, option) for option in options.given(*_AIM)}
    if "price" in aim and options.objective == "makespan":
        raise InputError("--price is for lateness, and does not go with --objective makespan.")
    if standard is None:
        arguments, notices, source = PlannerFiles(document, options).read()
    else:
        others = [
            option for option in options.as_json() if option not in (*_AIM, "kind", "encoding", "instance")
        ]
        options.refuse(f"{document.where}, which has a fixed layout", *others)
        lines = np.shape(standard["run"])[1:] or (1,)
        arguments, notices, source = standard, [], {"lines": tuple(map(LineSource, numbered(*lines)))}
    try:
        workload = Workload(**arguments | aim)
    except InputError as error:
        raise InputError(f"{document.where}: {error}") from None
    workload.calendar = source.pop("calendar", None)
    return with_source(
        workload,
        document,
        replace(options, kind=options.kind or "workload"),
        notices,
        source | {"name": name},
    )
