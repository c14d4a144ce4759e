"""Output files are written whole or not at all, and never over an input."""

import contextlib
import hashlib
import itertools
import os
import re
import stat
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from patchtour.model import InputError

_DEVICE = re.compile(r"(?:CON|PRN|AUX|NUL|(?:COM|LPT)[0-9¹²³]|CON(?:IN|OUT)\$) *(?:\.|$)", re.IGNORECASE)
"""On Windows a file of such a name, with any extension, is a device. Plans travel, so none is named so."""
_LONGEST_NAME = 255
_IN_USE = "it is open in another program, such as Excel"


def identities(paths: Iterable[str | Path | None]) -> set[tuple[int, int]]:
    """What tells these files from all others, under whatever name or link; - is standard input."""
    found = set()
    for path in filter(None, paths):
        with contextlib.suppress(OSError, ValueError):
            status = os.stat(0 if path == "-" else path)
            found.add((status.st_dev, status.st_ino))
    return found


def safe_stem(name: str) -> str:
    """A problem's name as a file's, which cannot lead out of its folder.

    >>> safe_stem("../week 12/Grün")
    '_._week 12_Grün'
    """
    stem = re.sub(r"^\.|[^\w .,+=~()#&-]", "_", name) or "_"
    stem = f"_{stem}" if _DEVICE.match(stem) else stem
    if len(stem.encode()) <= 200:
        return stem
    return f"{stem[:40]}-{hashlib.sha256(stem.encode()).hexdigest()[:12]}"


def make_folder(folder: Path) -> None:
    with _reported(folder):
        folder.mkdir(parents=True, exist_ok=True)
        _try_writing(folder / "plan")


def check_output(path: Path, suffixes: Collection[str], inputs: set[tuple[int, int]]) -> None:
    """Refuse, before any work is done, a path that could not or should not be written."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}.")
    if os.name == "nt" and _DEVICE.match(path.name):
        raise InputError(f"{path}: Windows keeps this name for a device. Choose another.")
    if len(path.name) > _LONGEST_NAME:
        raise InputError(f"{path}: cannot be written. A name may have {_LONGEST_NAME} characters at most.")
    with _reported(path):
        with contextlib.suppress(FileNotFoundError):
            if not stat.S_ISREG(path.stat().st_mode):
                raise InputError(f"{path}: this is a folder or a device, and not a file.")
            if identities([path]) & inputs:
                raise InputError(f"{path}: this is one of the inputs, and is never overwritten.")
            if not os.access(path, os.W_OK):
                raise InputError(f"{path}: this file is read-only.")
            try:
                path.open("r+b").close()
            except PermissionError:
                raise InputError(f"{path}: cannot be written, since {_IN_USE}. Close it there.") from None
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}.")
        _try_writing(path)


def _try_writing(path: Path) -> None:
    trial = _draft(path)
    trial.touch(exist_ok=False)
    trial.unlink()


@contextlib.contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` only once it is complete."""
    draft = _draft(path)
    with _reported(path):
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                draft.chmod(path.stat().st_mode)
            try:
                draft.replace(os.path.realpath(path))
            except PermissionError:  # It has been opened since it was checked.
                names = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
                other = draft.replace(next(name for name in names if not name.exists()))
                raise InputError(
                    f"{path}: cannot be replaced, since {_IN_USE}. Wrote {other} instead."
                ) from None
        finally:
            draft.unlink(missing_ok=True)


def _draft(path: Path) -> Path:
    return Path(os.path.realpath(path)).with_name(f".patchtour-{os.urandom(6).hex()}.part")


@contextlib.contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written. {error.strerror or error}.") from error
