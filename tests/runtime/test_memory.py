"""Freed memory leaves the process."""

import platform
import subprocess
import sys

import pytest

HOLES = """
from patchtour.runtime.memory import return_free_memory

def resident():
    return int(open("/proc/self/statm").read().split()[1])

start, blocks = resident(), [b"x" * (50_000 + size) for size in range(2_000)]
full, blocks = resident(), blocks[19::20]
held = resident()
return_free_memory()
print((held - start) / (full - start), (resident() - start) / (full - start))
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc is asked")
def test_the_holes_in_the_heap_go_back_to_the_system():
    before, after = map(float, subprocess.check_output([sys.executable, "-c", HOLES]).split())
    assert after < 0.2 < 0.8 < before
