"""The warning for timedeltas beside bare numbers. Timedeltas count in seconds, so the numbers must too."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from patchtour.model import containers
from patchtour.model.workload.fields import WorkloadFields
from patchtour.model.workload.lines import largest


def warn_if_mixed(workload: WorkloadFields, by_job: Mapping[str, Any], times: Any) -> None:
    """`by_job` and `times` are as they were given. A time of 0 or of `inf` is the same in any unit."""
    is_timedelta = {name: containers.holds_timedelta(given) for name, given in by_job.items()}
    has_values = {name: bool(np.nan_to_num(getattr(workload, name), posinf=0).any()) for name in by_job}

    name = "the changeovers" if times is None else "times"
    tables = list({id(each.times): each.times for each in workload._changeovers_by_line}.values())
    is_timedelta[name] = containers.holds_timedelta(times) or any(
        getattr(each, "_has_timedeltas", False) for each in tables
    )
    has_values[name] = any(map(largest, tables))

    is_timedelta["the lines"] = any(line._has_timedeltas for line in workload.lines)
    has_values["the lines"] = any(
        line.start or len(line._breaks) or line.clean_every for line in workload.lines
    )

    timed = [name for name, is_one in is_timedelta.items() if is_one]
    bare = [name for name, is_one in is_timedelta.items() if not is_one and has_values[name]]
    if timed and bare:
        warnings.warn(
            f"Timedeltas were given for {' and '.join(timed)}, so the plain numbers of {' and '.join(bare)} "
            "were "
            "taken in seconds. If they are in another unit, give them as timedeltas too.",
            stacklevel=3,
        )
