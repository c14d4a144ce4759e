"""A short table of text, for the terminal and the page."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from patchtour.model.numbers import Ints
from patchtour.report.plan_table import CHANGES, Column
from patchtour.report.wording import aligned, plain, shortened

_HEAD, _TAIL = 20, 4
WORDY = CHANGES, "Note"
"""Only these columns may be broken across lines on a page."""


@dataclass(frozen=True)
class Excerpt:
    title: str
    header: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    left_out: int = 0
    """How many rows are missing between `rows[:gap]` and `rows[gap:]`."""
    noun: str = "jobs"
    """What a row stands for."""
    gap: int = _HEAD

    @classmethod
    def of(
        cls,
        title: str,
        columns: Sequence[Column],
        left_out: int = 0,
        noun: str = "jobs",
        *,
        gap: int = _HEAD,
        right: Sequence[str] = (),
    ) -> "Excerpt":
        """Arrays of numbers, and the columns headed as in `right`, align right. A short one is padded."""
        texts, numeric = [], []
        for heading, cells in columns:
            if isinstance(cells, np.ndarray) and cells.dtype.kind != "O":
                texts.append(aligned(cells.tolist()))
                numeric.append(True)
            else:
                texts.append([shortened(plain(cell), 200 if heading in WORDY else 68) for cell in cells])
                numeric.append(heading in right)
        height = max(map(len, texts))
        rows = list(zip(*([*cells, ""][:height] for cells in texts), strict=True))
        header = [shortened(plain(heading), 30) for heading, _ in columns]
        return cls(title, header, numeric, rows, left_out, noun, gap)


def shown_rows(count: int, most: int) -> Ints:
    """All of up to `most` rows, and the two ends of more."""
    return np.arange(count) if count <= most else np.r_[:_HEAD, count - _TAIL : count]
