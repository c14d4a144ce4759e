"""A matrix under a line that gives its size, with its rows wrapped in any way."""

import re

import numpy as np

from patchtour.io.cells.scanning import Scan
from patchtour.io.cells.tokens import numbers_in
from patchtour.io.layout.corner_search import has_idle_diagonal
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.options import Options

_SIZES = re.compile(r"\s*([1-9]\d{0,8})(?:[ \t]+(\1))?[ \t]*\n")
_NUMBERS = re.compile(r"[-+\d\s.eE]*")


def table(text: str, where: str, options: Options) -> LocatedTable | None:
    """None unless the diagonal is that of a changeover table. With two sizes it could be a flow shop."""
    sizes = _SIZES.match(text)
    if (
        not sizes
        or options.expected_kind() not in (None, "changeovers")
        or options.given("columns", "labels", "decimal")
    ):
        return None
    count, body = int(sizes[1]), text[sizes.end() :]
    if (
        count < 3
        or 2 * count * count > len(body) + 1
        or not _NUMBERS.fullmatch(body)
        or options.rows in ("jobs", "machines")
    ):
        return None
    refuse_too_many(count, where, matrix=True)
    values = numbers_in(body, where, 1 + sizes[0].count("\n"))
    if len(values) != count * count:
        return None
    costs = values.reshape(count, count)
    marks = np.ptp(costs.diagonal()) == 0 and costs[0, 0] < 0
    if sizes[2] and not (
        options.expected_kind() or marks or has_idle_diagonal(Scan(costs.astype(float), costs))
    ):
        return None
    notice = (
        f"{where}: the first line was read as the size of a changeover table. If it is a flow shop, give "
        "--kind flowshop."
    )
    return LocatedTable("changeovers", where, costs, notices=[notice] if sizes[2] else [])
