"""Making a fork safe while another thread solves.

A child process has only the thread that forked it. If another thread was importing a module or compiling a
kernel at that moment, the child would wait for ever for that thread's lock. So a fork waits until no thread
is doing either for patchtour.
"""

import _imp
import os
import sys
import time
from _thread import get_ident
from types import FrameType

_LONGEST_WAIT = 60
"""Seconds. The other thread might itself be waiting for the one that forks."""


def guard_forks() -> None:
    if hasattr(os, "register_at_fork"):
        # The hook that is registered last runs first. That of `logging` takes a lock which imports need.
        import logging  # noqa: F401

        release = _imp.release_lock
        os.register_at_fork(before=_wait_for_loading, after_in_parent=release, after_in_child=release)


def _wait_for_loading() -> None:
    """Returns with Python's import lock held, so that no import can begin before the fork."""
    give_up = time.monotonic() + _LONGEST_WAIT
    _imp.acquire_lock()
    while _another_thread_is_loading() and time.monotonic() < give_up:
        _imp.release_lock()
        time.sleep(0.002)
        _imp.acquire_lock()


def _another_thread_is_loading() -> bool:
    frames = sys._current_frames()
    del frames[get_ident()]
    return any(map(_is_loading, frames.values()))


def _is_loading(frame: FrameType | None) -> bool:
    """Whether patchtour's code has called the importer or the compiler, going outwards from this frame."""
    is_in_loader = False
    while frame is not None:
        module = str(frame.f_globals.get("__name__"))
        if is_in_loader and module.partition(".")[0] == "patchtour":
            return True
        if "importlib" in module or module == "patchtour.runtime.kernels.just_in_time":
            is_in_loader = True
        frame = frame.f_back
    return False
