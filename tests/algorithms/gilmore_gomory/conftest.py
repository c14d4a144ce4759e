import pytest

from patchtour.algorithms.gilmore_gomory import free_end_bounds, free_ends, sorting, subtours
from patchtour.runtime import clock


@pytest.fixture
def small_steps(monkeypatch):
    """The radix sort throughout, with every slice and batch so short that small problems need many."""
    monkeypatch.setattr(sorting, "_FEW", 0)
    for module in clock, subtours, free_end_bounds:
        monkeypatch.setattr(module, "CHUNK", 7)
    monkeypatch.setattr(free_ends, "_BATCH", 12)
