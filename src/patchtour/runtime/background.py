"""A process of low priority that fills the compile cache, and ends when it has done so.

It may outlive the process that started it, or a short script would never have its kernels compiled. Only one
runs for each cache, and its marker file lists the kernels that it has begun, so that no other process
starts on those. `PATCHTOUR_BACKGROUND=0` turns it off.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from patchtour.runtime import cache_files

Job = Callable[[], object]
SWITCH = "PATCHTOUR_BACKGROUND"
_MARKER = "compiling"
_HEARTBEAT = 1
_LONGEST_SILENCE = 20
"""Seconds after which a process that has not touched its marker is taken to have died."""
_LONGEST_WAIT = 8
"""Seconds for one kernel. On a busy machine, a process of low priority may hardly get on."""
_own_markers: list[Path] = []
"""Empty, but for the background process."""


def is_allowed() -> bool:
    """A frozen or embedded Python has no interpreter to start."""
    is_python = Path(sys.executable or "").name.lower().startswith("python") and not hasattr(sys, "frozen")
    return is_python and os.environ.get(SWITCH) != "0"


def start(jobs: Sequence[Job]) -> subprocess.Popen[bytes] | None:
    """None if there is nothing to do, or another process is at it, or the cache cannot be written."""
    if not (jobs and is_allowed() and cache_files.folders()):
        return None
    marker = cache_files.folders()[-1] / _MARKER
    with contextlib.suppress(OSError):
        if time.time() - marker.stat().st_mtime > _LONGEST_SILENCE:
            marker.unlink()
    try:
        marker.touch(exist_ok=False)
    except OSError:
        return None
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", marker],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Closing the terminal would end it, and leave its marker behind.
            cwd=marker.anchor,  # It must keep no folder of the user's in use.
            env=os.environ
            | {SWITCH: "0", "PATCHTOUR_CACHE_DIR": str(marker.parent), "PYTHONPATH": _search_path()},
        )
        assert process.stdin is not None
        with process.stdin:
            pickle.dump(jobs, process.stdin)
    except OSError:
        marker.unlink(missing_ok=True)
        return None
    threading.Thread(target=process.wait, name="patchtour-background", daemon=True).start()
    return process


def has_begun(name: str) -> bool:
    """Whether a live background process has begun to compile this kernel."""
    for folder in cache_files.folders()[-1:]:
        with contextlib.suppress(OSError):
            is_alive = abs(time.time() - (folder / _MARKER).stat().st_mtime) < 3 * _HEARTBEAT
            return is_alive and name.encode() in (folder / _MARKER).read_bytes().split()
    return False


def wait_for(name: str) -> bytes | None:
    """A kernel's code once it is saved, or None if the background process gets no further with it."""
    until = time.monotonic() + _LONGEST_WAIT
    while has_begun(name) and time.monotonic() < until:
        if data := cache_files.load(name):
            return data
        time.sleep(0.02)
    return cache_files.load(name)


def announce(name: str) -> None:
    """Say that this kernel is about to be compiled, if this is the background process."""
    for marker in _own_markers:
        with contextlib.suppress(OSError), marker.open("r+") as file:  # A deleted marker must stay deleted.
            file.seek(0, os.SEEK_END)
            file.write(f"{name}\n")


def _search_path() -> str:
    return os.pathsep.join(os.path.abspath(folder) for folder in sys.path if folder)


def _keep_fresh(marker: Path) -> None:
    with contextlib.suppress(OSError):
        while True:
            os.utime(marker)
            time.sleep(_HEARTBEAT)


def serve() -> None:
    """What the background process runs."""
    marker = Path(sys.argv[1])
    _own_markers.append(marker)
    threading.Thread(target=_keep_fresh, args=[marker], daemon=True).start()
    try:
        jobs = sys.stdin.buffer.read()  # At once, since the parent waits until they are read.
        if hasattr(os, "nice"):
            os.nice(10)
        for job in pickle.loads(jobs):
            if not marker.exists():  # The cache has been deleted.
                return
            job()
    finally:
        marker.unlink(missing_ok=True)
