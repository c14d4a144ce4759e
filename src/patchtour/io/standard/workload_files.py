"""The layouts of scheduling benchmarks: sequential ordering, time windows, tardiness, and unrelated lines."""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from patchtour.io.cells.tokens import numbers_in
from patchtour.io.limits import refuse_too_many
from patchtour.io.standard import tsplib
from patchtour.model import Changeovers, InputError
from patchtour.model.numbers import Array

_HEAD = 1 << 14
_SOP = re.compile(r"^[ \t]*TYPE[ \t]*:?[ \t]*SOP\b", re.MULTILINE | re.IGNORECASE)
_SIZE = re.compile(r"\s*([1-9]\d{0,8})[ \t]*\n")
_NUMBERS = re.compile(r"[-+\d\s.eE]*")
_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_SECTION = re.compile(
    r"^(Process Times|Weights|Duedates|Setup Times):|^End Problem Specification", re.MULTILINE
)
_LINES = re.compile(
    r"\s*(\d{1,6})[ \t]+(\d{1,3})\b.*\n(?:[ \t]*\d+[ \t]*\n)?([\d\s]*)^[ \t]*SSD\b", re.MULTILINE
)


def workload(text: str, where: str) -> dict[str, Any] | None:
    """The arguments of a `Workload`, or None if the text is in none of these layouts."""
    if _SOP.search(text, 0, _HEAD):
        return _sequential_ordering(tsplib.ordering_matrix(text, where), where)
    if "Begin Problem Specification" in text[:_HEAD]:
        return _tardiness(text, where)
    if "SSD" in text and (sizes := _LINES.match(text)):
        return _unrelated_lines(sizes, text, where)
    return _time_windows(text, where)


def _sequential_ordering(costs: Array, where: str) -> dict[str, Any]:
    """-1 in row i and column j puts j before i. The path runs from the first node to the last."""
    barred = (costs == -1) & ~np.eye(len(costs), dtype=bool)
    if ((costs < 0) & (costs != -1)).any():
        raise InputError(f"{where} has a negative weight other than -1, which marks a precedence.")
    names = list(map(str, range(1, len(costs) + 1)))
    changeovers = Changeovers(
        np.where(barred, np.inf, costs), names=names, first=names[0], last=names[-1], cyclic=False
    )
    return {"changeovers": changeovers, "run": 0, "precedences": np.argwhere(barred.T)}


def _time_windows(text: str, where: str) -> dict[str, Any] | None:
    """A size, a matrix that includes the service times, and a window for each node. Node 0 is the depot."""
    size = _SIZE.match(text)
    if not size or (count := int(size[1])) < 2 or 2 * count * count > len(text):
        return None
    body = _COMMENT.sub("", text[size.end() :]) if "#" in text else text[size.end() :]
    # The windows have a line each, which tells the file from a bare matrix without reading its numbers.
    if any(
        len(line.split()) != 2 for line in body.rstrip().rsplit("\n", 2)[-2:] if line.strip()
    ) or not _NUMBERS.fullmatch(body):
        return None
    refuse_too_many(count, where, matrix=True)
    values = numbers_in(body, where, 1 + size[0].count("\n"))
    if len(values) != count * (count + 2):
        return None
    times, nodes = values[: count * count].reshape(count, count), np.roll(np.arange(count), -1)
    opens, closes = (values[count * count :].reshape(count, 2)[nodes] - values[count * count]).T
    names = [*map(str, range(1, count)), "return"]
    changeovers = Changeovers(
        times[np.ix_(nodes, nodes)], names=names, initial=np.append(times[0, 1:], 0), last="return"
    )
    return {"changeovers": changeovers, "run": 0, "release": opens, "deadline": closes}


def _tardiness(text: str, where: str) -> dict[str, Any]:
    """Cicirello's named sections. A setup from job -1 is that of the first job."""
    marks = list(_SECTION.finditer(text))
    parts = {
        mark[1]: numbers_in(text[mark.end() : end.start()], where, 1 + text.count("\n", 0, mark.end()))
        for mark, end in pairwise(marks)
    }
    for name in "Process Times", "Weights", "Duedates", "Setup Times":
        if name not in parts:
            raise InputError(f'{where} has no whole section "{name}".')
    count, setups = len(parts["Process Times"]), parts["Setup Times"]
    refuse_too_many(count, where, matrix=True)
    jobs = setups[: len(setups) // 3 * 3].reshape(-1, 3)[:, :2]
    if (
        len(setups) != 3 * count * count
        or not np.isin(jobs + np.array([1, 0]), np.arange(count + 1)).all()
        or (jobs[:, 1] == count).any()
    ):
        raise InputError(
            f'{where}: "Setup Times" needs two jobs and a time for each of {count * count:,} pairs.'
        )
    table = np.full((count + 1, count), np.nan)
    table[*jobs.astype(np.int64).T] = setups[2::3]
    changeovers = Changeovers(table[:-1], initial=table[-1], names=range(count))
    return {
        "changeovers": changeovers,
        "run": parts["Process Times"],
        "due": parts["Duedates"],
        "weight": parts["Weights"],
    }


def _unrelated_lines(sizes: re.Match[str], text: str, where: str) -> dict[str, Any]:
    """Vallada and Ruiz's: pairs of a line and a time for each job, and then a matrix for each line."""
    count, lines = int(sizes[1]), int(sizes[2])
    refuse_too_many(count, where, matrix=True)
    pairs = numbers_in(sizes[3], where, 1 + text.count("\n", 0, sizes.start(3)))
    tables = numbers_in(re.sub(r"(?m)^[ \t]*M\d+", "", text[sizes.end() :]), where, 1 + sizes[0].count("\n"))
    if (
        not len(pairs)
        or len(pairs) != 2 * count * lines
        or (pairs[::2].reshape(count, lines) != np.arange(lines)).any()
    ):
        raise InputError(
            f"{where}: each of {count} jobs needs a line's number and a time for each of {lines} lines."
        )
    if len(tables) != lines * count * count:
        raise InputError(f"{where} has {len(tables):,} setup times, but needs {lines * count * count:,}.")
    changeovers = list(map(Changeovers, tables.reshape(lines, count, count)))
    return {"changeovers": changeovers, "run": pairs[1::2].reshape(count, lines), "objective": "makespan"}
