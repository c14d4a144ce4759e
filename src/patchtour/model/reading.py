"""How a file was read, as data that a person can see and correct."""

from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any


class Evidence(StrEnum):
    """Why a column or a sheet has its role. Each of these outranks those below it."""

    OPTION = "option"
    STANDARD = "standard heading"
    VALUES = "values"
    HEADING = "heading"


class Use(StrEnum):
    READ = "read"
    CARRIED = "carried along"
    """Descriptive text, which the outputs show beside each order."""
    IGNORED = "not taken into account"
    """It is not used, although it might bear on the plan."""
    WAIVED = "does not matter"
    """The user has said so."""


@dataclass(frozen=True)
class ColumnReading:
    """One column of a sheet.

    Attributes
    ----------
    column
        Its letter in a workbook, or its number in a text file.
    heading
        As the file has it.
    use
        "read", "carried along", "not taken into account" or "does not matter".
    role, unit, evidence
        What it was read as, in which unit, and why. They are None where they do not apply.
    values
        Its first few cells, as they were understood.
    advice
        For a column that is not taken into account, how it could be.
    """

    column: str
    heading: str
    use: Use
    role: str | None = None
    unit: str | None = None
    evidence: Evidence | None = None
    values: tuple[str, ...] = ()
    advice: str = ""


@dataclass(frozen=True)
class SheetReading:
    """One sheet of a workbook, or one text file.

    Attributes
    ----------
    file, sheet
        Its names. `sheet` is None for a text file.
    use, role, evidence
        As for a column.
    summary
        What was found on it, in a few words.
    columns
        A `ColumnReading` for each column of a list. A square table has none.
    dropped
        The rows that were left out as notes or totals.
    """

    file: str
    sheet: str | None
    use: Use
    role: str | None = None
    evidence: Evidence | None = None
    summary: str = ""
    columns: tuple[ColumnReading, ...] = ()
    dropped: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reading:
    """What `read` made of its input. A problem that was built in memory has an empty one.

    Attributes
    ----------
    sheets
        A `SheetReading` for each sheet and each file.
    settings
        The options that a sheet or a file of settings gave, as pairs of a name and a value.
    hours
        Each line's shifts, as they were understood.
    ignored
        Each sheet, row and column that was not taken into account, although it might bear on the plan.
    warnings
        What goes against common sense, with the column that is the likely cause.
    """

    sheets: tuple[SheetReading, ...] = ()
    settings: tuple[tuple[str, str], ...] = ()
    hours: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def as_json(self) -> dict[str, Any]:
        return asdict(self)
