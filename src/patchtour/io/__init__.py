"""Files to problems, in stages: bytes, typed cells, a located table, a problem.

docs/input-files.md describes what is read.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

from patchtour.io.options import File, Options, Path
from patchtour.io.reader import read_all, read_one, read_tour
from patchtour.model.furnace import Rate

__all__ = ["Options", "read", "read_all", "read_one", "read_tour"]


def read(
    path: File,
    *,
    kind: str | None = None,
    heating: Rate | None = None,
    cooling: Rate | None = None,
    rates: Path | None = None,
    initial: float | None = None,
    final: float | None = None,
    open: bool | None = None,
    cyclic: bool | None = None,
    first: str | int | None = None,
    last: str | int | None = None,
    sheet: str | int | None = None,
    columns: str | Sequence[str | int] | None = None,
    instance: int | None = None,
    jobs: Any = None,
    jobs_sheet: str | int | None = None,
    by: str | int | None = None,
    now: str | None = None,
    rules: Path | None = None,
    attributes: str | Sequence[str] | None = None,
    catalogue: Path | None = None,
    combine: str | None = None,
    blank_attribute: str | None = None,
    diagonal: str | None = None,
    blank: str | None = None,
    forbidden: str | float | None = None,
    measure: str | None = None,
    labels: str | None = None,
    rows: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    changeovers: Path | None = None,
    changeovers_sheet: str | int | None = None,
    lines: Path | int | None = None,
    lines_sheet: str | int | None = None,
    run: str | int | Sequence[str | int] | None = None,
    due: str | int | None = None,
    deadline: str | int | None = None,
    weight: str | int | None = None,
    release: str | int | None = None,
    after: str | int | None = None,
    line: str | int | None = None,
    objective: str | None = None,
    price: float | None = None,
    crew: int | None = None,
    start: str | date | None = None,
    shifts: str | Sequence[str] | None = None,
    closed: str | Sequence[str | date] | None = None,
    dates: str | None = None,
    unit: str | None = None,
    **options: Any,
) -> Any:
    """The problem in a file. The keywords are the command's options, with underscores for hyphens.

    Parameters
    ----------
    path
        A file's name, an open file, or "-" for standard input.
    kind
        What the file holds, where that cannot be detected. "workload" reads it as `patchtour schedule`
        does, and so does any option from `changeovers` on.
    heating
        The cost per degree of heating.
    cooling
        The cost per degree of cooling.
    rates
        A file of temperature bands with their heating and cooling rates.
    initial
        The furnace's temperature now.
    final
        The temperature to leave the furnace at.
    open
        Charge no changeover from the last job back to the first.
    cyclic
        `cyclic=False` is another way to say `open=True`.
    first
        The job to run first, by name or else 1-based position; with `jobs`, also the product on the
        line.
    last
        The job to run last, by name or else 1-based position.
    sheet
        The workbook's sheet, by name or else 1-based position.
    columns
        The columns to read: [JOB,]START,END or FROM,TO,COST or the machines; by heading, number or
        letter.
    instance
        Which problem of a file that holds several, from 1.
    jobs
        Orders to run against the changeover table: a file, a list of products, a dict or a DataFrame.
    jobs_sheet
        The sheet that holds the orders.
    by
        The orders' column that names each one's product.
    now
        The product that is on the line now.
    rules
        A file of rules that give the changeovers. The file that is read is then the list of jobs.
    attributes
        Columns of the list of jobs or of the catalogue. Each that changes costs 1.
    catalogue
        A file that gives each product its attributes, or its family.
    combine
        Whether a changeover costs the sum of what its attributes cost, or the most that any does.
    blank_attribute
        Whether an empty attribute is a value of its own, or matches any.
    diagonal
        Whether the table's diagonal is charged between two orders of one product.
    blank
        What an empty cell means: no cost, a forbidden changeover, or the same as the opposite
        direction.
    forbidden
        The number or word that marks a forbidden changeover, or "none" for no mark but X.
    measure
        Whether to read the durations or the distances of a JSON file that holds both.
    labels
        Whether a square table's rows, columns, both or none start with a name, where names are
        numbers.
    rows
        What a row stands for: the job changed from or to in a square table; a job or a machine in a
        shop.
    decimal
        The decimal mark, where a number such as 1.250 could be read two ways.
    separator
        The character between cells, or "tab" or "space".
    encoding
        The text's encoding, such as cp1250.
    changeovers, changeovers_sheet
        The file and the sheet that hold a workload's changeovers. `path` is then its orders.
    lines, lines_sheet
        The number of lines; or the file and the sheet that describe them.
    run
        The column of run times or of quantities, or a list with a column for each line.
    due, deadline, weight, release, after, line
        The orders' column for each of these, or "none". A due time is soft, and a deadline hard.
    objective, price, crew
        As for `Workload`.
    start
        When the plan begins. Dates need it.
    shifts
        The working hours, such as "Mon-Fri 06:00-22:00", or a list of such.
    closed
        Dates on which nothing runs.
    dates
        "dmy" or "mdy", where a date could have its day or its month first.
    unit
        That of every time that names none, and of the result: "s", "min", "h" or "d".
    **options
        Any other keyword is refused, with the nearest one that exists.

    Returns
    -------
    Changeovers, Furnace, NoWaitFlowShop or Workload
        Any guess that could change the answer is in its `notices`.

    Raises
    ------
    InputError
        If the file cannot be read, or could mean two things. The message names the place, and any
        option that settles it.

    Examples
    --------
    >>> read("paint-changeovers.csv", jobs="paint-orders.csv", open=True)
    <Changeovers: 18 jobs, path>
    """
    given = {name: value for name, value in locals().items() if name not in ("path", "options")}
    return read_one(path, Options.of(given | options))
