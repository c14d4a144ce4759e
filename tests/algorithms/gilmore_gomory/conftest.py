import pytest

from patchtour.algorithms.gilmore_gomory import free_end_bounds, free_ends, subtours
from patchtour.runtime import lazy_kernel


@pytest.fixture
def small_steps(monkeypatch):
    """Compiled kernels throughout, with every slice and batch so short that small problems need many."""
    monkeypatch.setattr(lazy_kernel, "INTERPRETED", 0)
    for module in lazy_kernel, subtours, free_end_bounds:
        monkeypatch.setattr(module, "CHUNK", 7)
    monkeypatch.setattr(free_ends, "_BATCH", 12)
