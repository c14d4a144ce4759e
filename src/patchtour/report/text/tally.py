"""The score of a batch. It holds a row of text for each problem, and not the problem."""

import math
import time
from collections import Counter
from collections.abc import Iterable

from patchtour.model import Status
from patchtour.report.plans import Plan
from patchtour.report.text import terminal
from patchtour.report.wording import at_most, counted, duration, number, plain, shortened

_HEADER = ("Problem", "Status", "Jobs", "Cost", "Gap", "Saving", "Time", "Method")
_NUMERIC = (False, False, True, True, True, True, True, False)
_UNFINISHED = "unfinished"
_BAR = 10


class Tally:
    def __init__(self, files: int) -> None:
        self._unread = files
        self._rows: dict[str, tuple[str, ...]] = {}
        self._done = 0
        self._kept: Counter[Status] = Counter()
        self._began = time.monotonic()

    def expect(self, names: Iterable[str]) -> None:
        """Enter one file's problems, which fixes their places in the table."""
        self._unread -= 1
        self._rows |= dict.fromkeys(names, (_UNFINISHED,))

    def add(self, plan: Plan, *, kept: bool) -> None:
        solution = plan.solution
        self._done += 1
        self._kept[solution.status] += kept
        self._rows[plan.problem.source.name] = (
            str(solution.status),
            number(len(plan.problem)),
            "" if solution.cost is None else number(solution.cost),
            at_most(solution.gap) if math.isfinite(solution.gap) else "",
            plan.share or "",
            "skipped" if kept else duration(solution.seconds),
            plain(solution.method),
        )

    def add_failure(self, name: str) -> None:
        self._done += 1
        self._rows[name] = ("failed",)

    def progress(self) -> str:
        """A file that has not been read yet counts as one problem."""
        total = len(self._rows) + self._unread
        return f"[{'#' * (_BAR * self._done // total):-<{_BAR}}] {self._done:,} of {total:,}"

    def table(self) -> list[str]:
        blank = ("",) * len(_HEADER)
        rows = [(shortened(plain(name), 48), *row, *blank)[: len(blank)] for name, row in self._rows.items()]
        return terminal.table([_HEADER, *rows], _NUMERIC)

    def totals(self) -> str:
        statuses = Counter(row[0] for row in self._rows.values())
        counts = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
        text = f"{counted(len(self._rows), 'problem')} in {duration(time.monotonic() - self._began)}"
        text += f": {counts}." if counts else "."
        if kept := self._kept.total():
            unproven = self._kept[Status.FEASIBLE]
            text += f" Skipped {kept:,} with a saved plan"
            text += f", {unproven:,} of them not proven optimal." if unproven else "."
        return text + (f" {counted(self._unread, 'file')} not read." if self._unread else "")
