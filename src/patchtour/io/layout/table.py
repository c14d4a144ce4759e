"""What a reader finds in a file, before the options make a problem of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from patchtour.model.numbers import Array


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

    aliases: list[list[str]] = field(default_factory=list)
    """Other ways in which a square table names its jobs, such as a column of codes."""

    def label(self, job: int) -> str:
        return str(job + 1) if self.names is None else f'"{self.names[job]}"'
