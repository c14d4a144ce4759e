"""Giving freed memory back to the system."""

import ctypes
import sys


def return_free_memory() -> None:
    """glibc keeps what each thread has freed for that thread, which can double what a long search holds."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))
