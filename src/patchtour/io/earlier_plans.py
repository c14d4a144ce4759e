"""The order of an earlier plan, from any file that a plan is written as."""

import re
from collections.abc import Sequence
from itertools import permutations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.documents import Document
from patchtour.io.layout import labels, planning_words
from patchtour.io.layout.listing import Listing
from patchtour.io.messages import Unrecognised
from patchtour.io.options import Options
from patchtour.io.standard import tsplib
from patchtour.io.standard.saved_plans import BadPlan, SavedPlan
from patchtour.model import InputError

_PLAN = frozenset(["plan"])


class EarlierPlan(NamedTuple):
    """A sheet does not say which of its columns names the jobs, so each is kept until the jobs are known."""

    where: str
    columns: list[list[str]]
    by_position: bool = False
    lines: Sequence[str] = ()
    """Each job's line, if the plan is a schedule."""
    cleaned: Sequence[bool] = ()
    turns: Sequence[Any] = ()
    """If it says so: whether the line is cleaned before each job, and when its stop begins."""
    notices: Sequence[str] = ()

    def jobs(self, names: Sequence[str]) -> list[str]:
        """The plan's names in its order, from the column that has most of these."""
        if self.by_position:
            return [names[int(job) - 1] for job in self.columns[0] if int(job) <= len(names)]
        known, columns = set(names), list(self.columns)
        if len(names) < 50_000:
            # Several rows of one order go by the order and the product together.
            columns += [list(map("{} {}".format, *pair)) for pair in permutations(self.columns[:6], 2)]
        found = max(columns, key=lambda column: len(known.intersection(column)))
        index = None if known.issuperset(found) else labels.LabelIndex(names)
        return [names[at] if index and (at := index.find(name)) is not None else name for name in found]

    def line_numbers(self, names: Sequence[str]) -> list[int | None] | None:
        """For each job, which of these lines it is on. It is None if the plan says nothing of them."""
        count = len(self.columns[0])
        if len(names) == 1:
            return [0] * count
        found = list(map(labels.LabelIndex(names).find, self.lines))
        return found if len(found) == count and set(found) != {None} else None


def read_earlier(path: Path) -> EarlierPlan:
    if path.suffix.lower() == ".json":
        try:
            return _saved(SavedPlan.load(path), str(path))
        except BadPlan as error:
            raise InputError(f"{path}: {error}") from None
    document = Document(path, Options())
    if document.is_text and tsplib.recognises(document.text):
        jobs = tsplib.tour(document.text, document.where).tolist()
        return EarlierPlan(str(path), [[str(job + 1) for job in jobs]], by_position=True)
    return document.read(_in_sheet, None, "a file of its own", "a plan", prefer=_PLAN)._replace(
        where=str(path)
    )


def _saved(plan: SavedPlan, where: str) -> EarlierPlan:
    if not plan.lines:
        return EarlierPlan(where, [list(map(str, plan.fields["order"] or ()))])
    jobs = [str(job) for _, own in plan.lines for job in own]
    lines = [name for name, own in plan.lines for _ in own]
    cleaned, turns = set(map(str, plan.of_lines("cleaned"))), plan.of_lines("changeover_start")
    has_turns = len(turns) == len(jobs) and set(map(type, turns)) <= {int, float}
    return EarlierPlan(
        where,
        [jobs],
        False,
        lines,
        [job in cleaned for job in jobs] if cleaned else (),
        turns if has_turns else (),
    )


def _ours(listing: Listing, title: str) -> int | None:
    """The column that a plan adds under this title. Beside one of the user's own it is headed "New ..."."""
    found = [c for c in listing.used if re.fullmatch(f"(new )*{title}", listing.headings[c].lower())]
    return max(found, key=lambda column: len(listing.headings[column]), default=None)


def _in_sheet(grid: Grid) -> EarlierPlan:
    def is_header(row: list[str]) -> bool:
        return any(
            title.lower().endswith("position") or planning_words.line(title) == 2
            for title in row
            if not title[-1:].isdigit()
        )

    # Someone's own list may have no header.
    listing = Listing(grid, next((at for at, row in enumerate(grid.head) if is_header(row)), None))
    position, line = _ours(listing, "position"), _ours(listing, "line")
    if line is None:
        line = next((c for c in listing.used if planning_words.line(listing.headings[c]) == 2), None)
    notices = []
    if position is not None and (places := grid.scan_column(position).at(listing.rows)).numbers.all():
        rows = listing.rows[places.values.argsort(kind="stable")]
        by_line = (
            np.zeros(grid.height) if line is None else np.unique(grid.column(line), return_inverse=True)[1]
        )
        if (
            rows[by_line[rows].argsort(kind="stable")]
            != listing.rows[by_line[listing.rows].argsort(kind="stable")]
        ).any():
            notices.append(
                f"{grid.where}: the orders are taken in the order of column {listing.title(position)}, which "
                "is not that of the rows. To go by the rows, empty that column."
            )
        listing.rows = rows

    def texts(column: int | None) -> list[str]:
        """A CSV guards a cell that looks like a formula with an apostrophe."""
        cells = [] if column is None else grid.displayed(column, listing.rows)
        return [re.sub("^'(?=[-+=@])", "", cell) if cell[:1] == "'" else cell for cell in cells]

    columns = [texts(column) for column in listing.used if column not in (position, line)] or [texts(line)]
    if not any(columns):
        raise Unrecognised(f"{grid.where} lists no jobs.")
    cleaned = [cells.answer(text) == 1 for text in texts(_ours(listing, "cleaned"))]
    turns: list[Any] = texts(_ours(listing, "changeover start"))
    if turns and all(map(cells.is_number, turns)):
        turns = [cells.parse(text)[0] for text in turns]
    return EarlierPlan(grid.where, columns, False, texts(line), cleaned, turns, notices)
