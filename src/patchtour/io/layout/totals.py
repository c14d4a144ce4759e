"""Rows and columns that sum up the others, and are no jobs or machines."""

import re

import numpy as np

from patchtour.io.cells.grid import Grid
from patchtour.io.cells.scanning import encoded
from patchtour.io.layout import vocabulary
from patchtour.io.sources.sheet import GAP
from patchtour.model.numbers import Array

_HINT = re.compile("|".join(sorted(vocabulary.TOTAL)))
_STEMS = [word for word in vocabulary.TOTAL if not any(word.count(o) for o in vocabulary.TOTAL - {word})]
_NOT_LETTERS = bytes(byte for byte in range(256) if not bytes([byte]).islower())
_STEP = 4096


def labelled(grid: Grid) -> list[int]:
    """The rows whose first cell says that they sum up others."""
    found = []
    for low in range(0, grid.height, _STEP):
        lines = grid.lines[low : low + _STEP]
        text = encoded(GAP.join(lines)).lower().translate(None, _NOT_LETTERS).decode()
        if any(stem in text for stem in _STEMS):
            hinted = (low + at for at, line in enumerate(lines) if _HINT.search(line.lower()))
            found += [row for row in hinted if vocabulary.is_total(grid.first_cell(row))]
    return found


def is_sum(line: Array, others: Array) -> bool:
    """Whether a row holds the sum of each column of the others."""
    with np.errstate(all="ignore"):
        return len(others) > 1 and bool(np.allclose(line, others.sum(axis=0), rtol=1e-9, atol=0))


def is_summary(line: Array, others: Array) -> bool:
    """The same for any of sum, mean, least and greatest, rounded or not, and with or without the zeros."""
    others = np.where(np.isfinite(others), others, 0)
    with np.errstate(all="ignore"):
        total = others.sum(axis=0)
        means = (total / count for count in (len(others), np.count_nonzero(others, axis=0)))
        least = others.min(axis=0), np.where(others == 0, np.inf, others).min(axis=0)
        summaries = total, *means, *least, others.max(axis=0)
        return any(np.allclose(line, summary, rtol=0.05, atol=0) for summary in summaries)
