"""Workloads against enumeration."""

import numpy as np
import pytest
from workloads import optimum, tiny, use_every_bound

import patchtour as pt
from patchtour.solver import time_sharing


def check(seeds, lines):
    for seed in seeds:
        workload, plain = tiny(np.random.default_rng(seed), lines, 7 - lines)
        solution, best = pt.solve(workload), optimum(plain)
        assert solution.status == ("infeasible" if best is None else "optimal"), seed
        assert best is None or [solution.schedule.bound, solution.cost] == pytest.approx(best), seed
        assert pt.verify(workload, solution), seed


@pytest.mark.parametrize(("lines", "count"), [(1, 1200), (2, 300), (3, 300)])
def test_tiny_workloads_equal_enumeration(lines, count):
    check(range(count), lines)


@pytest.mark.parametrize("lines", [1, 2, 3])
def test_so_they_do_with_every_bound_and_annealing_from_the_start(lines, monkeypatch):
    use_every_bound(monkeypatch)
    monkeypatch.setattr(time_sharing, "PROOF_ALONE", 0)
    monkeypatch.setattr(time_sharing, "FIRST_ROUND", 1e-4)
    check(range(5000, 5250), lines)
