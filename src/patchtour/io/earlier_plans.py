"""The order of an earlier plan, from any file that a plan is written as, to start today's search from."""

import re
from collections.abc import Sequence
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from patchtour.io.cells.grid import Grid
from patchtour.io.documents import Document
from patchtour.io.layout import header_row
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import Unrecognised
from patchtour.io.options import Options
from patchtour.io.standard import tsplib
from patchtour.io.standard.saved_plans import BadPlan, SavedPlan
from patchtour.model import InputError, Workload
from patchtour.model.problem import Problem, job_names

_PLAN = frozenset(["plan"])


def read_earlier(path: Path) -> "EarlierPlan":
    if path.suffix.lower() == ".json":
        try:
            plan = SavedPlan.load(path)
            lines = [name for name, jobs in plan.lines for _ in jobs]
        except BadPlan as error:
            raise InputError(f"--from-plan {path}: {error}") from None
        return EarlierPlan([list(map(str, plan.fields["order"] or ()))], lines=lines)
    document = Document(path, Options())
    if not document.is_workbook and tsplib.recognises(document.text):
        return EarlierPlan(
            [[str(job + 1) for job in tsplib.tour(document.text, document.where).tolist()]], by_position=True
        )
    return document.read(_in_sheet, None, "a file of its own", "a plan", prefer=_PLAN)


class EarlierPlan(NamedTuple):
    """A sheet does not say which of its columns names the jobs, so each is kept until the jobs are known."""

    columns: list[list[str]]
    by_position: bool = False
    lines: Sequence[str] = ()
    """Each job's line, if the plan is a schedule."""

    def by_line(self, jobs: list[str], names: list[str]) -> list[str] | list[list[str]]:
        """The jobs of each of these lines. A plan without lines stays one list."""
        if len(names) == 1 or len(self.lines) != len(jobs) or not set(self.lines).intersection(names):
            return jobs
        return [[job for job, line in zip(jobs, self.lines, strict=True) if line == name] for name in names]

    def jobs(self, problem: Problem | Workload) -> list[str]:
        """The names, in the plan's order, from the column that names most of this problem's jobs."""
        names = job_names(problem, np.arange(len(problem)))
        if self.by_position:
            return [names[int(job) - 1] for job in self.columns[0] if int(job) <= len(names)]
        known = set(names)
        # Several rows of one order go by the order and the product together.
        joined = (
            [[f"{a} {b}" for a, b in zip(*pair, strict=True)] for pair in permutations(self.columns[:6], 2)]
            if len(names) < 50_000
            else []
        )
        return max([*self.columns, *joined], key=lambda column: len(known.intersection(column)))


def _in_sheet(grid: Grid) -> EarlierPlan:
    row = next(
        (at for at, row in enumerate(grid.head) if any(title.lower().endswith("position") for title in row)),
        None,
    )
    listing = Listing(grid, header_row.likeliest_among_text(grid) if row is None else row)
    ours = [c for c in listing.used if re.fullmatch("(new )*position", listing.headings[c].lower())][:1]
    if row is None:  # Someone's own list, which may have no header.
        listing = Listing(grid, None)
    elif ours and (places := grid.scan_column(ours[0]).at(listing.rows)).numbers.all():
        listing.rows = listing.rows[places.values.argsort(kind="stable")]
    # A CSV guards a cell that looks like a formula with an apostrophe.
    columns = [
        [
            re.sub("^'(?=[-+=@])", "", cell) if cell[:1] == "'" else cell
            for cell in grid.displayed(c, listing.rows)
        ]
        for c in listing.used
        if c not in ours
    ]
    if not columns or not len(listing.rows):
        raise Unrecognised(f"{grid.where} lists no jobs.")
    headings = [listing.headings[c].lower() for c in listing.used if c not in ours]
    lines = [
        column for column, title in zip(columns, headings, strict=True) if re.fullmatch("(new )*line", title)
    ]
    return EarlierPlan(columns, lines=lines[-1] if lines else ())
