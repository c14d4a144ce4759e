"""The record of what is made of one sheet. Each stage of the reader adds to it."""

from dataclasses import dataclass, field

from patchtour.model.reading import ColumnReading, Evidence


@dataclass(eq=False)
class Ledger:
    """Columns go by their places in the file, so that the parts of a sheet can share one ledger."""

    is_standard: bool = False
    """Whether the sheet is in the standard layout, in which nothing is guessed."""
    is_former: bool = False
    """As in `Options`."""
    waived: frozenset[str] = frozenset()
    """What --ignore names, in the form in which names are compared."""
    renamed: dict[int, str] = field(default_factory=dict)
    """The file's own heading of each column that --read-as names."""

    role: str | None = None
    evidence: Evidence | None = None
    summary: str = ""
    columns: dict[int, ColumnReading] = field(default_factory=dict)
    dropped: dict[str, str] = field(default_factory=dict)
    """The first cell of each row that was left out, by a name such as "row 7"."""
