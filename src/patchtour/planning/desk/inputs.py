"""Uploaded files with their options. An option can name a file only by that file's role, never by a path."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import islice, permutations
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

import numpy as np

from patchtour.io.options import DECLARED, Options, flag
from patchtour.io.week.data import Week
from patchtour.model import InputError, Problem, Workload
from patchtour.planning.desk.store import Store
from patchtour.planning.opening import opened

MOST_FILES = 5
MOST_BYTES, MOST_UNPACKED = 30_000_000, 200_000_000
MOST_ORDERS = 20_000

MAIN = "main"
FILE_ROLES = {
    MAIN: ("The orders, or the whole problem", "order job week"),
    "changeovers": ("The changeovers", "changeover setup matrix"),
    "lines": ("The lines", "line machine resource"),
    "catalogue": ("The products", "product catalog article"),
    "rules": ("Rules for changeovers", "rule"),
    "rates": ("A furnace's rates", "rate"),
    "settings": ("Settings", "setting"),
    "jobs": ("Orders without run times", ""),
}
"""Each has its words for the user, and the words that suggest it in a file's name."""
_MOST_TRIALS = 12

Texts = Mapping[str, Sequence[str]]
"""Options as they would be typed. One that is repeatable may have several texts."""


class InputFile(NamedTuple):
    name: str
    digest: str
    role: str

    def opened(self, store: Store) -> io.BytesIO:
        return named_stream(self.name, store.get(self.digest))


@dataclass(frozen=True)
class Inputs:
    files: tuple[InputFile, ...]
    options: Texts = field(default_factory=dict)
    is_remembered: bool = False
    """Whether the options came from an earlier file with the same headings."""
    is_start_suggested: bool = False

    def read(self, store: Store) -> Problem | Workload | Week:
        streams = {file.role: file.opened(store) for file in self.files}
        if len(streams) < len(self.files) or MAIN not in streams:
            raise InputError(
                "One file must hold the orders or the whole problem, and no two may have one role."
            )
        main = streams.pop(MAIN)
        options = replace(Options.of(parsed(self.options)), keeps_spares=True, **streams)  # type: ignore[arg-type]
        stated = opened(main, options)
        refuse_too_many_orders(stated)
        return stated


def refuse_too_many_orders(stated: Problem | Workload | Week) -> None:
    if not isinstance(stated, Problem) and len(stated) > MOST_ORDERS:
        raise InputError(
            f"There are {len(stated):,} orders, and the board takes up to {MOST_ORDERS:,}. "
            "`patchtour schedule` takes more."
        )


def named_stream(name: str, data: bytes) -> io.BytesIO:
    stream = io.BytesIO(data)
    stream.name = name
    return stream


def parsed(texts: Texts) -> dict[str, Any]:
    found = {}
    for name, own in texts.items():
        if name not in DECLARED:
            raise InputError(f'There is no option "{name}".')
        taken = DECLARED[name].values
        try:
            values = [taken.parse(text) for text in own]
        except ValueError as error:
            raise InputError(f"{flag(name)}: {str(error).rstrip('.')}.") from None
        if taken.is_file and not all(isinstance(value, int) for value in values):
            raise InputError(
                f"{flag(name)} cannot name a file here. Open that file together with the others."
            )
        if values:
            found[name] = values if taken.is_repeatable else values[-1]
    return found


def stored(uploads: Sequence[tuple[str, bytes]], store: Store) -> tuple[InputFile, ...]:
    """The files, with the roles that their names suggest."""
    if not 0 < len(uploads) <= MOST_FILES:
        raise InputError(f"Open from 1 to {MOST_FILES} files at once.")
    if sum(len(data) for _, data in uploads) > MOST_BYTES:
        raise InputError(f"The files hold more than {MOST_BYTES // 10**6} MB, which is the board's limit.")
    for name, data in uploads:
        if _unpacked_size(data) > MOST_UNPACKED:
            raise InputError(
                f"{name} unpacks to more than {MOST_UNPACKED // 10**6} MB, which is the board's limit."
            )
    files = [InputFile(PureWindowsPath(name).name or "file", store.put(data), MAIN) for name, data in uploads]
    return next(_with_roles(files))


def _unpacked_size(data: bytes) -> int:
    """A damaged file counts as small. Its reader will say what is wrong with it."""
    with suppress(OSError, EOFError, ValueError, NotImplementedError, zlib.error, zipfile.BadZipFile):
        if data.startswith(b"\x1f\x8b"):
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
                size = stream.seek(MOST_UNPACKED + 1)
                stream.seek(0)
                return (
                    size
                    if size > MOST_UNPACKED or stream.peek(2)[:2] != b"PK"
                    else _unpacked_size(stream.read())
                )
        if data.startswith(b"PK"):
            return sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
    return len(data)


def _with_roles(files: Sequence[InputFile]) -> Iterator[tuple[InputFile, ...]]:
    """Each way of giving them roles, with the likeliest first."""

    def unlikeliness(roles: tuple[str, ...]) -> tuple[int, int]:
        pairs = zip(files, roles, strict=True)
        suggested = sum(
            any(word in file.name.lower() for word in FILE_ROLES[role][1].split()) for file, role in pairs
        )
        return -suggested, sum(map(list(FILE_ROLES).index, roles))

    for roles in sorted(
        (each for each in permutations(FILE_ROLES, len(files)) if MAIN in each), key=unlikeliness
    ):
        yield tuple(file._replace(role=role) for file, role in zip(files, roles, strict=True))


def readable(inputs: Inputs, store: Store) -> Inputs:
    """With other roles, or with a start, if only that lets them be read.

    The user sees both, and can change them.
    """
    for files in islice(_with_roles(inputs.files), _MOST_TRIALS):
        with suppress(InputError):
            trial = with_a_start(replace(inputs, files=files), store)
            trial.read(store)
            return trial
    return with_a_start(inputs, store)


def with_a_start(inputs: Inputs, store: Store, now: datetime | None = None) -> Inputs:
    """Dates need a start.

    It is 06:00 on the Monday before the first due date, or now if that week is running.
    """
    try:
        inputs.read(store)
    except InputError as error:
        if "--start" in str(error) and "start" not in inputs.options:
            now = (now or datetime.now()).replace(minute=0, second=0, microsecond=0)
            with suppress(InputError):
                now = _likely_start(_starting(inputs, now).read(store), now)
            return _starting(inputs, now)
    return inputs


def _starting(inputs: Inputs, start: datetime) -> Inputs:
    return replace(
        inputs, options={**inputs.options, "start": [f"{start:%Y-%m-%d %H:%M}"]}, is_start_suggested=True
    )


def _likely_start(stated: Problem | Workload | Week, now: datetime) -> datetime:
    columns = (stated.due, stated.deadline) if isinstance(stated, Week) else ()
    dates = [each.values[~np.isnat(each.values)] for each in columns if each is not None and each.are_dates]
    if not sum(map(len, dates)):
        return now
    moments = np.concatenate(dates) - np.timedelta64(1, "s")
    first, last = moments.min().item(), moments.max().item()
    monday = (first - timedelta(days=first.weekday())).replace(hour=6, minute=0, second=0)
    return now if monday < now < last else monday
