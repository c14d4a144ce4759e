"""What a file said about a problem beyond its numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from patchtour.model.reading import Reading

if TYPE_CHECKING:
    from patchtour.io.week.data import Week


@dataclass(frozen=True, eq=False)
class Source:
    """Where a problem came from. A problem built in memory has an empty one."""

    name: str = ""
    notices: tuple[str, ...] = ()
    """Each guess of the reader that could change the answer."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The options of `read`, as JSON values, that give this problem again from the same file."""
    header: tuple[str, ...] = ()
    columns: tuple[Sequence[Any], ...] = ()
    """The user's own table, where it has a row per job: one sequence of cells under each heading.

    Cells of a text file are text, as typed, or an array of whole numbers that print as they were typed.
    A workbook's may also be numbers, dates and durations.
    """
    products: Sequence[str] | None = None
    """Each job's product, where the jobs are orders against a changeover table."""
    machines: tuple[str, ...] = ()
    on_line: str | None = None
    """The product now on the line, where the order starts from one that has no job."""
    on_line_row: int | None = None
    """Its row in the table between products."""
    separator: str = ","
    decimal: str = "."
    """How the file that holds the jobs separates cells and writes fractions."""
    numeric: Mapping[int, Any] = field(default_factory=dict)
    """For each of `columns` that was read as numbers, by position, the array of those numbers."""
    formats: Mapping[int, Sequence[str]] | None = None
    """For each of a workbook's `columns` that has any, by position, the display format of each cell."""
    unit: str | None = None
    """The unit that the input states for its costs, such as "min"."""
    files: tuple[str, ...] = ()
    """The names of the files that were read."""
    lines: tuple["LineSource", ...] = ()
    time_unit: str | None = None
    reading: Reading = Reading()  # noqa: RUF009
    table_rows: tuple[str, ...] | None = None
    """The product of each row of the table between products, where each has just one."""
    week: "Week | None" = None
    """What a workload was made from, with its dates as the user wrote them."""


class LineSource(NamedTuple):
    """A workload's line, with the product now on it and that product's row of the table."""

    name: str
    on_line: str | None = None
    on_line_row: int | None = None
