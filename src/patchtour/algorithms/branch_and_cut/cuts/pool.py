"""The cuts that have been found anywhere in the tree. Testing one again is cheaper than finding it again."""

import numpy as np

from patchtour.algorithms.branch_and_cut.rows import PackedRows, Row, packed

_MOST_CUTS = 600


class CutPool:
    """Holds the cuts that were of use most lately."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.packed = packed([])
        self._last_used: dict[Row, int] = {}
        self._time = 0

    def add(self, rows: list[Row]) -> None:
        """Note that these have been of use."""
        fresh = [row for row in dict.fromkeys(rows) if row not in self._last_used]
        self._time += 1
        self._last_used.update(dict.fromkeys(rows, self._time))
        if len(self._last_used) > _MOST_CUTS:
            self.rows = sorted(self._last_used, key=self._last_used.__getitem__)[-_MOST_CUTS * 2 // 3 :]
            self._last_used = {row: self._last_used[row] for row in self.rows}
            self.packed = packed(self.rows)
        elif fresh:
            (words, begin, limits), added = self.packed, packed(fresh)
            more = added.words, added.begin[1:] + len(words), added.limits
            self.packed = PackedRows(*map(np.concatenate, zip((words, begin, limits), more, strict=True)))
            self.rows += fresh
