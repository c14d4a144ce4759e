"""The layouts of flow-shop benchmarks: Taillard's, the OR-Library's, and sizes followed by times."""

import re
from collections.abc import Iterator

import numpy as np

from patchtour.io.cells.tokens import numbers_in
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.options import Options
from patchtour.model import InputError
from patchtour.model.numbers import Array

_FLAGS = re.MULTILINE | re.IGNORECASE
_TAILLARD = re.compile(r"^[ \t]*(?:number|nb) of jobs, *(?:number|nb) of machines.*", _FLAGS)
_TIMES = re.compile(r"^[ \t]*(?:processing )?times[ \t]*:?", _FLAGS)
_INSTANCE = re.compile(r"^[ \t]*instance[ \t]+([\w.-]+)[ \t]*$", _FLAGS)
_PAIR = re.compile(r"^[ \t]*(\d{1,18})[ \t]+(\d{1,18})[ \t]*$", _FLAGS)
_RULE = re.compile(r"^[ \t]*(?:\+\+\+|EOF)", _FLAGS)
_COMMENT = re.compile(r"^[ \t]*#.*", _FLAGS)
_SIZES = re.compile(r"\s*([1-9]\d{0,17})\s+([1-9]\d{0,17})((?:[ \t]+\d+){3})?[ \t]*\n")
_HEAD = 1 << 16


def problems(text: str, where: str, options: Options) -> list[LocatedTable]:
    """The file's instances, or none if it is in none of these layouts."""
    text = text.replace("\xa0", " ")
    if first := _TAILLARD.search(text, 0, _HEAD):
        if re.search(r"^[ \t]*\d+(?:[ \t]+\d+){4}", text[: first.start()], _FLAGS):
            raise InputError(
                f'{where}: the first instance lacks its line "number of jobs, number of machines".'
            )
        return [_taillard(body, where, line, options) for _, body, line in _parts(_TAILLARD, text)]
    if _INSTANCE.search(text, 0, _HEAD) and _PAIR.search(text, 0, _HEAD):
        return [_named(head[1], body, where, line, options) for head, body, line in _parts(_INSTANCE, text)]
    if options.expected_kind() not in (None, "flowshop") or options.columns is not None:
        return []
    return _bare(_COMMENT.sub("", text) if "#" in text[:_HEAD] else text, where, options)


def _parts(heading: re.Pattern[str], text: str) -> Iterator[tuple[re.Match[str], str, int]]:
    """Each heading, the text up to the next, and the line on which that begins."""
    heads = list(heading.finditer(text))
    line = 1 + text.count("\n", 0, heads[0].start())
    for head, end in zip(heads, [*(head.start() for head in heads[1:]), len(text)], strict=True):
        body = text[head.end() : end]
        yield head, body, line
        line += body.count("\n")


def _taillard(body: str, where: str, line: int, options: Options) -> LocatedTable:
    body = _TIMES.sub("", _RULE.split(body, maxsplit=1)[0])
    sizes = re.match(r"\s*(\d{1,18})[ \t]+(\d{1,18})\b.*", body)
    if not sizes:
        raise InputError(f"{where}, line {line + 1}: expected the numbers of jobs and of machines.")
    return _instance(sizes, body, where, line, options.rows or "machines")


def _named(name: str, body: str, where: str, line: int, options: Options) -> LocatedTable:
    sizes = _PAIR.search(body)
    if not sizes:
        raise InputError(f"{where}, line {line}: instance {name} gives no numbers of jobs and of machines.")
    end = _RULE.search(body, sizes.end())
    located = _instance(sizes, body[: end.start()] if end else body, where, line, options.rows)
    located.source["name"] = name
    return located


def _bare(text: str, where: str, options: Options) -> list[LocatedTable]:
    """Sizes and then times, once or several times over."""
    sizes = _SIZES.match(text)
    if not sizes or not re.fullmatch(r"[\d\s.]*", text[:_HEAD]):
        return []
    rest = text[sizes.end() :]
    lines = [line for line in rest.split("\n") if line.strip()]
    jobs, machines = int(sizes[1]), int(sizes[2])
    widths = {len(line.split()) for line in lines[:50]}
    # Where all lines are alike, this is a plain table unless the first happens to count the others.
    alike = widths <= {len(sizes[0].split())} and "\n" not in sizes[0].strip()
    if alike and (sizes[3] or len(lines) == 1 or (len(lines), 2) not in ((jobs, machines), (machines, jobs))):
        return []
    if len(lines) + 1 == max(widths, default=0) and not widths & {jobs, machines, 2 * machines}:
        return []  # A square table whose first row is short.
    if len(sizes[0].strip().split("\n")[-1].split()) == 5 and "\n" in sizes[0].strip():
        return []
    located_tables, line = [], 1
    heads = [sizes, *([] if widths <= {2} or 2 in (jobs, machines) or machines == 1 else _later(text, sizes))]
    for head, end in zip(heads, [*(head.start() for head in heads[1:]), len(text)], strict=True):
        body = text[head.start() : end]
        found = _SIZES.match(body + "\n") or head
        rows = options.rows or ("machines" if found[3] else None)
        located_tables.append(_instance(found, body, where, line, rows))
        line += body.count("\n")
    if alike:
        located_tables[0].notices.append(
            f"{where}: the first line was read as the numbers of jobs and of machines."
        )
    return located_tables


def _later(text: str, first: re.Match[str]) -> Iterator[re.Match[str]]:
    """The sizes of further instances: lines that follow a whole instance's worth of numbers."""
    sizes: re.Match[str] | None = first
    while sizes:
        wanted, at, count = int(sizes[1]) * int(sizes[2]), sizes.end(), 0
        sizes = None
        while not sizes and count < 2 * wanted and (end := text.find("\n", at)) >= 0:
            count, at = count + len(text[at:end].split()), end + 1
            if count in (wanted, 2 * wanted) and text[at - 2 : at] != "\n\n":
                sizes = _SIZES.match(text, at)
        if sizes:
            yield sizes


def _instance(sizes: re.Match[str], body: str, where: str, line: int, rows: str | None) -> LocatedTable:
    jobs, machines = int(sizes[1]), int(sizes[2])
    refuse_too_many(jobs, where, matrix=machines > 2)
    place = f"{where}, line {line + body.count(chr(10), 0, sizes.start(1))}"
    text = body[sizes.end() :]
    values = numbers_in(text, where, line + body.count("\n", 0, sizes.end()))
    located = LocatedTable("flowshop", where, values)
    if len(values) and len(values) == 2 * jobs * machines:
        located.values = _paired(values.reshape(jobs, machines, 2), place)
    elif len(values) and len(values) == jobs * machines:
        width = len(text.lstrip().split("\n", 1)[0].split())
        by_machine = rows == "machines" if rows else width == jobs != machines
        if (
            rows
            and width == (machines if by_machine else jobs)
            and len(text.strip().split("\n")) == len(values) // width
        ):
            jobs, machines = (
                machines,
                jobs,
            )  # Each line is what --rows says, so the sizes stand the other way round.
        elif rows is None and jobs < machines:
            other = "jobs" if by_machine else "machines"
            located.notices.append(
                f"{place}: read as {jobs} jobs on {machines} machines, which is unusual. If the sizes are "
                f"the other way round, give --rows {other}."
            )
        elif rows is None and (jobs == machines or width not in (jobs, machines)):
            located.notices.append(f"{place}: the times were read job by job. If not, give --rows machines.")
        located.values = values.reshape(machines, jobs).T if by_machine else values.reshape(jobs, machines)
    else:
        raise InputError(
            f"{place}: {jobs:,} jobs on {machines:,} machines need {jobs * machines:,} times, "
            f"but {len(values):,} numbers follow."
        )
    return located


def _paired(steps: Array, place: str) -> Array:
    """The times from pairs of a machine and a time."""
    route = steps[0, :, 0]
    if not any(sorted(route.tolist()) == list(range(base, base + len(route))) for base in (0, 1)):
        raise InputError(f"{place}: job 1 does not visit each of the {len(route)} machines once.")
    if (other := np.asarray(steps[:, :, 0] != route).any(axis=1)).any():
        raise InputError(
            f"{place}: job {other.argmax() + 1} visits the machines in another order than job 1, "
            "so this is not a flow shop."
        )
    return steps[:, :, 1]
