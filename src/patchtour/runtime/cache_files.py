"""Files of compiled code, which any number of processes may read and write at once."""

import contextlib
import functools
import hashlib
import os
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_DAY = 86_400
_KEPT_DAYS = 30
_KEPT_VERSIONS = 16
"""Of one kernel: enough for several signatures, processors and environments to share a folder."""
_OURS = re.compile(r"[\w.]+\.[0-9a-f]{20}(\.[0-9a-f]{16}\.part)?")


def _candidates() -> Iterator[Path]:
    for variable in "PATCHTOUR_CACHE_DIR", "NUMBA_CACHE_DIR":
        if os.environ.get(variable):
            yield Path(os.environ[variable]).absolute()
    base = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME", "")
    with contextlib.suppress(RuntimeError):  # No home at all.
        yield Path(base if os.path.isabs(base) else Path.home() / ".cache") / "patchtour"
    with contextlib.suppress(OSError, AttributeError):
        # Cached code is run, so a folder that others can write to must not be used.
        private = Path(tempfile.gettempdir()) / f"patchtour-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private


@functools.cache
def folders() -> tuple[Path, ...]:
    """The places to read, up to the first that can be written. So an image can ship a read-only cache."""
    found = []
    for folder in _candidates():
        found.append(folder)
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                break
    return tuple(found)


def load(name: str) -> bytes | None:
    """What was saved under this name, unless it is missing or damaged."""
    for folder in folders():
        with contextlib.suppress(OSError):
            stored = (folder / name).read_bytes()
            checksum, data = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(data).digest() == checksum:
                _mark_used(folder / name)
                return data
    return None


def save(name: str, data: bytes) -> None:
    """Save whole or not at all. Where nothing can be written, each process compiles for itself."""
    for folder in folders()[-1:]:
        _prune(folder, name.rpartition(".")[0])
        draft = folder / f"{name}.{os.urandom(8).hex()}.part"
        with contextlib.suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(data).digest() + data)
                draft.replace(folder / name)
            finally:
                draft.unlink(missing_ok=True)


def _mark_used(path: Path) -> None:
    with contextlib.suppress(OSError):
        if time.time() - path.stat().st_mtime > _DAY:
            os.utime(path)


def _prune(folder: Path, kernel: str) -> None:
    """Delete our files that have long been unused, and the least recently used versions of this kernel."""
    ages = {}
    with contextlib.suppress(OSError):
        for entry in os.scandir(folder):
            with contextlib.suppress(OSError):
                if _OURS.fullmatch(entry.name):
                    ages[entry.name] = time.time() - entry.stat().st_mtime
    versions = sorted((name for name in ages if name.rpartition(".")[0] == kernel), key=ages.__getitem__)
    for name, age in ages.items():
        if (
            age > _DAY * (1 if name.endswith(".part") else _KEPT_DAYS)
            or name in versions[_KEPT_VERSIONS - 1 :]
        ):
            with contextlib.suppress(OSError):
                (folder / name).unlink()
