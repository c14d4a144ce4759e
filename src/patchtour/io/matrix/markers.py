"""Cells of a changeover table that stand for something else: a mark for "forbidden", or yes and no."""

import numpy as np

from patchtour.io import cells
from patchtour.io.cells.quantities import Block
from patchtour.io.layout.table import LocatedTable
from patchtour.io.matrix.blanks import is_triangle
from patchtour.io.options import Options
from patchtour.model.numbers import Array, blocks

_NOT_A_COST = "is not a number. Use X to forbid a changeover, or name your own mark with --forbidden."


def read_words(block: Block, options: Options) -> None:
    """Give the block's cells of text their values, or refuse the first that has none."""
    values, kinds = block.scan
    word = options.forbidden if isinstance(options.forbidden, str) and _number(options) is None else "none"
    if word.lower() != "none":
        marked = (kinds == cells.TEXT) | (kinds == cells.DASH)
        marked[marked] = [text.casefold() == word.strip().casefold() for text in block.texts(marked)]
        values[marked], kinds[marked] = np.inf, cells.BARRED
    wordy = kinds == cells.TEXT
    if wordy.any() and not np.nan_to_num(values, posinf=0).any():
        answers = list(map(cells.answer, block.texts(wordy)))
        if None not in answers:
            values[wordy], kinds[wordy] = answers, cells.PLAIN
            block.grid.notice(
                "Yes was read as a changeover that costs 1, and No as none. If the table says which "
                "changeovers are allowed, give --forbidden No."
            )
            return
    block.refuse(wordy, _NOT_A_COST)


def forbid_marked(located: LocatedTable, options: Options, *, guess: bool = True) -> None:
    """Forbid the changeovers that hold the number of --forbidden, or one that is plainly such a mark."""
    mark = _number(options)
    if options.forbidden is None and guess and len(located.values):
        mark = _negative_mark(located)
        _notice_zeros(located)
    if mark is not None and (marked := np.asarray(located.values == mark)).any():
        exact = located.values.dtype.kind != "f" and abs(located.values).max() > 2**53
        located.values = np.where(marked, np.inf, located.values.astype(object) if exact else located.values)
        np.fill_diagonal(located.values, np.where(marked.diagonal(), 0, located.values.diagonal()))
    if mark is not None and located.wildcards is not None:
        before, after, values = located.wildcards
        located.wildcards = before, after, np.where(values == mark, np.inf, values)
    if mark is not None and located.initial is not None:
        located.initial = np.where(located.initial == mark, np.inf, located.initial)


def _number(options: Options) -> float | None:
    if not isinstance(options.forbidden, str):
        return options.forbidden
    return cells.parse(options.forbidden)[0] if cells.is_number(options.forbidden) else None


def _negative_mark(located: LocatedTable) -> float | None:
    """The only negative number in the table, if it fills the diagonal, which no order uses."""
    with np.errstate(invalid="ignore"):
        negative = np.asarray(located.values < 0)
    on_diagonal = np.count_nonzero(negative.diagonal())
    if np.count_nonzero(negative) == on_diagonal or np.ptp(found := located.values[negative]):
        return None
    mark = float(found[0])
    if on_diagonal == len(negative):
        located.notices.append(
            f"{located.where}: {mark:g} fills the diagonal, so it was read as a forbidden changeover "
            "wherever it stands. If it is a gain, give --forbidden none."
        )
        return mark
    located.notices.append(
        f"{located.where}: {mark:g} was read as a gain. To forbid a changeover, write X or give --forbidden "
        f"{mark:g}."
    )
    return None


def _notice_zeros(located: LocatedTable) -> None:
    """In a table of roads, 0 often means that there is none. Between products of one family it does not."""
    costs = located.values
    zero = np.asarray(costs == 0)
    np.fill_diagonal(zero, False)
    if np.count_nonzero(zero) * 10 < len(costs) * (len(costs) - 1) or not zero.any() or is_triangle(zero):
        return
    ways = ~zero & ~np.eye(len(zero), dtype=bool)
    if not (ways.any(axis=0) & ways.any(axis=1)).all():
        return
    others = costs[~zero & (costs == costs)]
    if len(np.unique(others[others != 0][:10_000])) > 1 and not _form_families(zero):
        located.notices.append(
            f"{located.where}: zeros were read as free changeovers. If they mean that there is no way, give "
            "--forbidden 0."
        )


def _form_families(zero: Array) -> bool:
    """Whether the zeros divide the jobs into families, within which every changeover is free."""
    same = zero | np.eye(len(zero), dtype=bool)
    family = same.argmax(axis=1)
    return all(np.array_equal(same[rows], family[rows, None] == family) for rows in blocks(*zero.shape))
