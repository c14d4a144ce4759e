"""Square tables whose rows and columns share no names: the shape alone must say which cells are costs."""

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.grid import Grid
from patchtour.io.layout import corner_search, labels, vocabulary
from patchtour.io.layout.corner_search import Corner
from patchtour.io.layout.table import LocatedTable
from patchtour.io.matrix import square_table
from patchtour.io.messages import quoted
from patchtour.io.options import Options
from patchtour.model import InputError


class UnlabelledSquare:
    """The rows and columns that hold numbers, with the text just above and before them."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        kinds = grid.scanned.kinds
        texts, filled = kinds == cells.TEXT, kinds != cells.BLANK
        costs = filled & ~texts
        wordy = texts.sum(axis=1)
        rows = np.flatnonzero(costs.sum(axis=1) >= np.maximum(wordy, 1) - (wordy == 2))
        # A title with a number in it is short, and no row of a table that has no other text.
        while (
            len(rows) > 2
            and wordy[rows[0]]
            and not wordy[rows[1]]
            and filled[rows[0]].sum() < filled[rows[1]].sum()
        ):
            rows = rows[1:]
        # Benchmark files begin with the number of jobs.
        counted = (
            len(rows) > 2 and filled[rows[0]].sum() <= 2 and filled[rows[1]].sum() >= max(len(rows) - 2, 3)
        )
        if counted and set(filter(None, grid.row(rows[0]))) == {str(len(rows) - 1)}:
            rows = rows[1:]
        self.rows: list[int] = list(range(rows[0], rows[-1] + 1)) if len(rows) else []
        body = slice(rows[0], rows[-1] + 1) if len(rows) else slice(0)
        numeric = costs[body].sum(axis=0) >= np.maximum(texts[body].sum(axis=0), 1)
        self.columns: list[int] = np.flatnonzero(numeric).tolist()
        self.header: int | None = None
        self.stub: int | None = None
        if self.columns:
            above = [row for row in range(self.rows[0]) if filled[row, self.columns].all()]
            before = [column for column in range(self.columns[0]) if filled[body, column].all()]
            self.header, self.stub = next(iter(above), None), next(iter(before), None)

    def table(self, options: Options) -> LocatedTable | None:
        if not self.columns:
            return None
        if options.labels:
            self._take(options.labels in ("both", "columns"), options.labels in ("both", "rows"))
        else:
            self._find_numbered_margins(options)
        if len(self.rows) != len(self.columns) or not self.rows:
            return None
        if len(self.rows) == 1 and (self.header is None) != (self.stub is None):
            return None  # A note such as "Revision, 3".
        grid, scan = self.grid, square_table.part(self.grid, self.rows, self.columns)
        idle = corner_search.has_idle_diagonal(scan)
        if self.header is not None and self.stub is not None:
            sure = idle or options.expected_kind() == "changeovers"
            return square_table.named(grid, Corner(self.header, self.stub), options) if sure else None
        names = self._names()
        if names is None and not idle and square_table.is_half(scan):
            grid.notice(f"read as a triangle without its diagonal, of {len(self.rows) + 1} jobs.")
            return square_table.half(grid, self.rows, self.columns, None, options)
        if (
            names
            and not idle
            and (square_table.is_half(scan) or vocabulary.is_only(names[0], vocabulary.JOB | vocabulary.NAME))
        ):
            return None
        if names and not idle and options.expected_kind() is None:
            grid.notice("read as a changeover table, since it is square. If it is not one, give --kind.")
        grid.notice_skipped(range(self.rows[-1] + 1, grid.height))
        table = square_table.square(grid, self.rows, self.columns, names, options)
        counts_from_zero = names == list(map(str, range(len(self.rows))))
        table.has_bare_positions = counts_from_zero and self.stub is None and not options.labels
        return table

    def _take(self, header: bool, stub: bool) -> None:
        """Make the first row or column of numbers the names, where there are none in words."""
        if header and self.header is None:
            self.header = self.rows.pop(0)
        if stub and self.stub is None:
            self.stub = self.columns.pop(0)

    def _find_numbered_margins(self, options: Options) -> None:
        grid, rows, columns = self.grid, self.rows, self.columns
        extra, values = len(rows) - len(columns), grid.scanned.values
        if abs(extra) > 1 or min(len(rows), len(columns)) < 2:
            return
        header, stub = extra >= 0, extra <= 0
        if (header and self.header is not None) or (stub and self.stub is not None):
            return
        across, down = values[rows[0], columns[stub:]], values[rows[header:], columns[0]]
        costs = values[np.ix_(rows[1:50], columns[1:50])]
        margin = [line for line, used in ((across, header), (down, stub)) if used]
        if not all(len(np.unique(line)) == len(line) > 1 and np.isfinite(line).all() for line in margin):
            return
        plausible = all(corner_search.looks_like_names(line, costs) for line in margin)
        what, option = {0: ("row and column", "both"), 1: ("row", "columns"), -1: ("column", "rows")}[extra]
        if extra == 0 and self._has_caption():
            plausible = True
        if extra == 0 and (grid.scanned.numbers[rows[0], columns[0]] or not plausible):
            if plausible and len(rows) > 3:
                grid.notice(
                    f"the first {what} were read as costs. If they are names, give --labels {option}."
                )
            return
        idle = corner_search.has_idle_diagonal(square_table.part(grid, rows[header:], columns[stub:]))
        if (plausible and (idle or options.expected_kind())) or (
            idle and len(rows) > 3 and self._has_corner()
        ):
            self._take(header, stub)
            grid.notice(f"the numbers in the first {what} were read as the jobs' names.")

    def _has_caption(self) -> bool:
        """Whether the first cell is text or empty, unlike the rest of the diagonal."""
        first, *rest = self.grid.scanned.kinds[self.rows, self.columns].tolist()
        return first in (cells.TEXT, cells.BLANK) and first not in rest

    def _has_corner(self) -> bool:
        """Whether the first row or column of numbers has a heading of its own, or lies beside words."""
        return self.header is not None or self.stub is not None

    def _names(self) -> list[str] | None:
        if self.header is not None:
            titles = self.grid.row(self.header)
            names = [titles[column] for column in self.columns]
        elif self.stub is not None:
            names = [self.grid.cell(row, self.stub) for row in self.rows]
        else:
            return None
        if twice := labels.repeated(names):
            raise InputError(
                f"{self.grid.where}: {quoted(names[twice[0]])} names both job {twice[0] + 1} and job "
                f"{twice[1] + 1}. Each job needs a name of its own."
            )
        return names
