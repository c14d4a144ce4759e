"""The arguments of `Workload`, checked and matched to its jobs."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from patchtour.model import containers, labels, numbers
from patchtour.model.changeovers import Changeovers
from patchtour.model.errors import InputError
from patchtour.model.furnace import Furnace
from patchtour.model.numbers import Array, Ints, Number

Costs = Changeovers | Furnace
MAX_LINES = 1000


def changeovers(given: Any) -> list[Costs]:
    """One for each line, or one for all."""
    is_list = isinstance(given, list | tuple) and any(isinstance(each, Costs) for each in given)
    if hasattr(given, "kind") and not isinstance(given, Costs) and isinstance(given.kind, str):
        raise InputError(f"changeovers must be a Changeovers or a Furnace; found a {type(given).__name__}.")
    lines = [
        each if isinstance(each, Costs) else Changeovers(each) for each in (given if is_list else [given])
    ]
    names = next((each.names for each in lines if each.names is not None), None)
    for line, each in enumerate(lines):
        if len(each) != len(lines[0]) or each.names not in (None, names):
            raise InputError(f"changeovers, line {line}: each line needs the same jobs, in the same order.")
    return lines


def runs(given: Any, jobs: Costs, lines: int) -> Array:
    """Jobs by lines."""
    cells = given if isinstance(given, list | tuple) else ()
    if len(getattr(given, "shape", ())) == 2 or any(np.ndim(row) for row in cells[:1]):
        table = numbers.shaped(containers.in_seconds(_matched(given, jobs, "run"), "run"), "run", 2)
        if len(table) != len(jobs) or lines not in (1, table.shape[1]):
            raise InputError(
                f"run needs a row for each of {len(jobs)} jobs and a column for each line; "
                f"found {len(table)} rows and {table.shape[1]} columns."
            )

        def place(job: int, line: int) -> str:
            return f"run, job {jobs._label(job)}, line {line}"

        table = numbers.numeric(table, place)
        numbers.refuse(~(table >= 0), table, place, "is not a run time. Use inf if the line cannot make it.")
    else:
        table = np.repeat(by_job(given, "run", jobs, None)[:, None], lines, axis=1)
    if table.shape[1] > MAX_LINES:
        raise InputError(f"There are {table.shape[1]:,} lines; the limit is {MAX_LINES:,}.")
    if (unmade := table.min(axis=1) == np.inf).any():
        raise InputError(f"run, job {jobs._label(int(unmade.argmax()))}: no line can make it.")
    return numbers.frozen(table)


def by_job(given: Any, what: str, jobs: Costs, default: Number | None) -> Array:
    """A number for each job. One number serves all, and a mapping may leave out those with the default."""
    given = default if given is None else given
    if isinstance(given, Mapping) and default is not None:
        given = dict.fromkeys(jobs.names or map(str, range(len(jobs))), default) | {
            str(key): value for key, value in given.items()
        }
    values = containers.in_seconds(_matched(given, jobs, what), what)
    if isinstance(values, str) or not isinstance(values, Iterable):
        values = np.full(len(jobs), numbers.scalar(values, lambda: what))
    values = numbers.shaped(values, what, 1)
    if len(values) != len(jobs):
        raise InputError(f"{what} has {len(values)} entries, but there are {len(jobs)} jobs.")

    def place(job: int) -> str:
        return f"{what}, job {jobs._label(job)}"

    values = numbers.numeric(values, place)
    if what in ("due", "deadline"):
        numbers.refuse(~(values > -np.inf), values, place, "is not a time. Use inf for none.")
    elif what in ("release", "changeover_start"):
        numbers.refuse(~np.isfinite(values), values, place, "is not a time. Use 0 for none.")
    else:
        numbers.refuse(
            ~(values >= 0) | ((values == np.inf) & (what == "weight")),
            values,
            place,
            "must be a number from 0 up.",
        )
    return numbers.frozen(values)


def flags(given: Any, what: str, jobs: Costs) -> Array:
    """True or False for each job. One value serves all."""
    if isinstance(given, Mapping):
        default = what == "pausable"
        names = jobs.names or map(str, range(len(jobs)))
        given = dict.fromkeys(names, default) | {str(key): value for key, value in given.items()}
    values = np.asarray(_matched(given, jobs, what))
    if values.shape not in ((), (len(jobs),)) or not ((values == 0) | (values == 1)).all():
        raise InputError(f"{what} must be True or False, or one of those for each of the {len(jobs)} jobs.")
    return numbers.frozen(np.broadcast_to(values, len(jobs)).astype(bool))


def run_costs(given: Any, jobs: Costs, run: Array) -> Array:
    """Jobs by lines. Where the line cannot make the job, what was given is replaced by 0."""
    given = _matched(given, jobs, "run_cost")
    table = numbers.shaped(given, "run_cost", 1 if run.shape[1] == 1 and np.ndim(given) == 1 else 2)
    table = table.reshape(len(table), -1)
    if table.shape != run.shape:
        raise InputError(
            f"run_cost needs a row for each of {len(run)} jobs and a column for each of {run.shape[1]} "
            "lines; "
            f"found {len(table)} rows and {table.shape[1]} columns."
        )

    def place(job: int, line: int) -> str:
        return f"run_cost, job {jobs._label(job)}, line {line}"

    table = numbers.numeric(np.where(run == np.inf, 0, table), place)
    rule = "must be a number from 0 up. To keep a job off a line, give it a run time of inf there."
    numbers.refuse(~(table >= 0) | (table == np.inf), table, place, rule)
    return numbers.frozen(table)


def _matched(given: Any, jobs: Costs, what: str) -> Any:
    if hasattr(given, "iloc") and len(given) != len(jobs):
        return given
    return labels.matched_list(given, jobs.names, what)


def precedences(given: Any, jobs: Costs) -> Ints:
    """A row for each pair."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError("precedences must be a list of pairs (before, after).")
    pairs = np.asarray(given) if isinstance(given, np.ndarray) or hasattr(given, "iloc") else list(given)
    if not (
        isinstance(pairs, np.ndarray)
        and pairs.dtype.kind == "i"
        and pairs.shape[1:] == (2,)
        and ((pairs >= 0) & (pairs < len(jobs))).all()
    ):
        index = {name: job for job, name in enumerate(jobs.names or ())} if len(pairs) else {}
        found = []
        for number, pair in enumerate(pairs):
            if (
                isinstance(pair, str)
                or not hasattr(pair, "__len__")
                or len(pair) != 2
                or any(job is None for job in pair)
            ):
                raise InputError(f"precedences, entry {number}: {pair!r} is not a pair (before, after).")
            found.append(
                [
                    index[job]
                    if isinstance(job, str) and job in index
                    else jobs._job(job, f"precedences, entry {number}")
                    for job in pair
                ]
            )
        pairs = np.array(found, dtype=np.int64).reshape(-1, 2)
    if loop := loop_in(pairs):
        raise InputError(f"precedences form a loop: {' before '.join(map(jobs._label, loop))}.")
    return numbers.frozen(pairs.astype(np.int64))


def loop_in(pairs: Ints) -> list[int]:
    """Jobs that must each come before the next, of which the last is the first again; or nothing."""
    earlier: dict[int, list[int]] = {}
    for before, after in pairs.tolist():
        earlier.setdefault(after, []).append(before)
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def for_each_line(times: Any, lines: int) -> list[Any]:
    def is_table(each: Any) -> bool:
        rows = each if isinstance(each, list | tuple) else ()
        return (
            each is None
            or isinstance(each, Costs | Mapping)
            or len(getattr(each, "shape", ())) == 2
            or any(map(np.ndim, rows[:1]))
        )

    if not (
        (isinstance(times, list | tuple) and any(map(is_table, times[:1])))
        or len(getattr(times, "shape", ())) == 3
    ):
        return [times] * lines
    if len(times) != lines:
        raise InputError(f"times has {len(times)} tables, but there are {lines} lines.")
    return list(times)


def durations(times: Any, costs: Costs) -> Costs:
    """How long the changeovers take, as a problem of its own."""
    if times is None or isinstance(times, Costs):
        found = costs if times is None else times
        if len(found) != len(costs) or (costs.names is not None and found.names not in (None, costs.names)):
            raise InputError("times must be for the same jobs as the changeovers, in the same order.")
    else:
        try:
            found = _shaped_like(times, costs)
        except InputError as error:
            raise InputError(str(error).replace("costs", "times")) from None
    if isinstance(found, Furnace):
        is_negative = not found._tariff.nonnegative
    else:
        is_negative = found._matrix.min() < 0 or (found.initial is not None and found.initial.min() < 0)
    if is_negative:
        raise InputError(
            "A changeover cannot take a negative time."
            + " It takes as long as it costs, unless times says otherwise." * (times is None)
        )
    return found


def _shaped_like(times: Any, costs: Costs) -> Changeovers:
    route: dict[str, Any]
    table, names = containers.square(times)
    table = numbers.shaped(table, "times", 2)
    products = costs.products if isinstance(costs, Changeovers) else None
    if isinstance(costs, Changeovers) and products is not None and len(table) == len(costs._matrix):
        wanted, route = (
            costs.product_names,
            {
                "products": products,
                "initial": costs._initial,
                "diagonal": "charge" if costs._charged else "ignore",
            },
        )
    elif len(table) == len(costs):
        opening = costs._opening(np.arange(len(costs)))
        opening = (
            np.where(opening == numbers.FORBIDDEN, np.inf, opening / 10**costs._decimals)
            if costs._decimals is not None
            else opening
        )
        wanted, route = costs.names, {"initial": opening}
    else:
        raise InputError(f"times has {len(table)} rows, but must be shaped like the changeovers.")
    if names is not None and wanted is not None:
        order = labels.matched_list(dict(zip(names, range(len(names)), strict=True)), wanted, "times")
        table = table[np.ix_(order, order)]
    return Changeovers(table, **route)
