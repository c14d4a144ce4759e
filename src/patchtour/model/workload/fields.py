"""All that defines a workload, once it has been checked. It is in the user's units."""

from patchtour.model.changeovers import Changeovers
from patchtour.model.furnace import Furnace
from patchtour.model.numbers import Array, Ints, Number
from patchtour.model.workload.line import Line
from patchtour.model.workload.lines import CostsAndTimes


class WorkloadFields:
    """The arrays are by job, unless they say otherwise. `Workload` says what each means."""

    objective: str
    price: Number | None
    names: tuple[str, ...] | None
    first: int | None
    last: int | None
    run: Array
    """By job and line."""
    release: Array
    due: Array
    weight: Array
    deadline: Array
    precedences: Ints
    """A row for each pair."""
    lines: tuple[Line, ...]
    pausable: Array
    crew: int | None
    run_cost: Array | None
    """By job and line."""

    _jobs: Changeovers | Furnace
    """The changeovers that name the jobs."""
    _changeovers_by_line: list[CostsAndTimes]
    _frozen: tuple[Ints, ...]
    """The frozen jobs of each line, by index."""

    def __len__(self) -> int:
        return len(self.run)
