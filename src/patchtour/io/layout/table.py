"""The located table: the numbers and names found in a file, before the options make a problem of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from patchtour.io.layout.listing import Listing
from patchtour.model.numbers import Array, Ints


@dataclass(eq=False)
class LocatedTable:
    kind: str
    where: str
    """The file, and its sheet, as messages name them."""
    values: Array
    """A row per job: its costs (NaN where blank), its start and end, or its time on each machine."""
    names: Sequence[str] | None = None
    notices: list[str] = field(default_factory=list)
    source: dict[str, Any] = field(default_factory=dict)
    """Fields of the problem's `Source`."""
    listed: bool = False
    """Whether the costs came as a list of pairs, where NaN marks a pair that is missing."""

    wildcards: tuple[Ints, Ints, Array] | None = None
    """The rows of a list that has wildcards, as `containers.from_list` takes them. They cover any product."""
    is_plain: bool = False
    """Whether the format leaves no doubt that every number is a cost, and none a mark for "forbidden"."""
    initial: Array | None = None
    """The cost of changing to each job from the state that the line is in, where a row gives that."""
    faulty_diagonal: dict[int, str] = field(default_factory=dict)
    """By job, the refusal of a formula on the diagonal that has no result, should that cell be needed."""
    aliases: list[list[str]] = field(default_factory=list)
    """Other ways in which a square table names its jobs, such as a column of codes."""
    corner: str = ""
    """The text in a square table's corner, which may say what its labels are."""
    has_bare_positions: bool = False
    """Whether its only names are a first row of 0, 1, 2 and so on, which a program may have added unasked."""

    listing: Listing | None = None
    name_column: int | None = None
    """Where the jobs are the rows of a list, which may say more of them."""

    def label(self, job: int) -> str:
        if job < 0:
            return '"*"'
        return str(job + 1) if self.names is None else f'"{self.names[job]}"'
