"""A production line: when it can work, what is already settled on it, and how often it must be cleaned."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from patchtour.model import containers, numbers
from patchtour.model.errors import InputError
from patchtour.model.numbers import Array, Number
from patchtour.model.workload import periods


class Line:
    """One line of a `Workload`. All times are on the workload's one axis, and timedeltas count in seconds.

    Parameters
    ----------
    name
        What plans call the line.
    start
        The line does nothing before this time, not even a changeover.
    breaks
        Pairs `(from, to)` in which the line does nothing. A changeover or a run pauses over a break and
        resumes after it. Work that ends at `from` is finished then, and work of no length never waits.
    frozen
        Jobs that run first on this line, in this order, by name or by index. An order that is running is a
        frozen job with what is left of its run.
    clean_every
        The most running time between two cleans. A job that is longer cannot run on this line.
    clean_time
        How long a clean takes. It comes before a job, together with its changeover. That stop lasts the
        longer of the two, and costs the dearer.
    clean_cost
        What a clean costs. It is `clean_time` unless given, and must be given if the workload has `times`.
    since_clean
        The running time since the last clean.

    Raises
    ------
    InputError
        If a time is not a number, or a break ends before it begins.

    Examples
    --------
    >>> Line("Mixer", start=60, breaks=[(480, 540)])
    Line('Mixer', start=60, breaks=((480, 540),))
    """

    def __init__(
        self,
        name: str | None = None,
        *,
        start: Any = 0,
        breaks: Any = (),
        frozen: Iterable[int | str] = (),
        clean_every: Any = None,
        clean_time: Any = 0,
        clean_cost: Any = None,
        since_clean: Any = 0,
    ) -> None:
        self.name = None if name is None else str(name)
        where = "Line" if name is None else f'Line "{name}"'
        self.start = _amount(start, f"{where}: start", may_be_negative=True)
        self._breaks = numbers.frozen(periods.joined(_pairs(breaks, f"{where}: breaks")))
        if isinstance(frozen, str | Set | Mapping) or not isinstance(frozen, Iterable):
            raise InputError(f"{where}: frozen must be a list of jobs, in the order that they run.")
        self.frozen = tuple(job.item() if isinstance(job, np.generic) else job for job in frozen)
        is_never_cleaned = clean_every is None or (isinstance(clean_every, float) and clean_every == np.inf)
        self.clean_every = None if is_never_cleaned else _amount(clean_every, f"{where}: clean_every")
        self.clean_time = _amount(clean_time, f"{where}: clean_time")
        self.clean_cost = None if clean_cost is None else _amount(clean_cost, f"{where}: clean_cost")
        self.since_clean = _amount(since_clean, f"{where}: since_clean")
        given = start, breaks, clean_every, clean_time, since_clean
        self._has_timedeltas = any(map(containers.holds_timedelta, given))

    @property
    def breaks(self) -> tuple[tuple[Number, Number], ...]:
        """In order of time. Breaks that overlap or touch are joined."""
        return tuple(map(tuple, self._breaks.tolist()))

    def replace(self, **changes: Any) -> "Line":
        """The same line, but for these arguments."""
        arguments: dict[str, Any] = {"name": self.name, **self._arguments(), "breaks": self._breaks}
        return Line(**arguments | changes)

    def _arguments(self) -> dict[str, Any]:
        names = "start", "breaks", "frozen", "clean_every", "clean_time", "clean_cost", "since_clean"
        return {name: getattr(self, name) for name in names}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Line) and (self.name, self._arguments()) == (other.name, other._arguments())

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        parts = [] if self.name is None else [repr(self.name)]
        for name, value in self._arguments().items():
            if name == "breaks" and len(value) > 4:
                parts.append(f"breaks=<{len(value):,} pairs>")
            elif value:
                parts.append(f"{name}={value!r}")
        return f"Line({', '.join(parts)})"


def _amount(value: Any, what: str, *, may_be_negative: bool = False) -> Number:
    number = numbers.finite_scalar(containers.in_seconds(value, what), what)
    if number < 0 and not may_be_negative:
        raise InputError(f"{what} must be a number from 0 up; found {number}.")
    return number


def _pairs(breaks: Any, what: str) -> Array:
    """A row for each break."""
    if isinstance(breaks, str | Mapping) or not isinstance(breaks, Iterable):
        raise InputError(f"{what} must be a list of pairs (from, to).")
    breaks = breaks if hasattr(breaks, "shape") else list(breaks)
    if not len(breaks):
        return np.zeros((0, 2), dtype=np.int64)
    if np.shape(np.array(breaks[:1] if isinstance(breaks, list) else breaks, ndmin=1))[1:] != (2,):
        raise InputError(f"{what} must be a list of pairs (from, to).")

    def place(entry: int, _: int = 0) -> str:
        return f"{what}, entry {entry}"

    pairs = numbers.numeric(numbers.shaped(containers.in_seconds(breaks, what), what, 2), place)
    numbers.refuse(~np.isfinite(pairs), pairs, place, "is not a time.")
    for entry in np.flatnonzero(pairs[:, 1] < pairs[:, 0]).tolist():
        begin, end = pairs[entry].tolist()
        raise InputError(f"{place(entry)}: the break ends at {end}, before it begins at {begin}.")
    return pairs
