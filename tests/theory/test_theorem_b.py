"""Theorem B: its fast tests, and attempts to break it and Theorem A on the boundary of their conditions."""

from collections import Counter

import numpy as np
import pytest
from paper import Literal, exact_from_every_start

from benchmarks.densities import example_2_density, near_the_boundary, one_negative_patch, with_density
from patchtour import theory
from patchtour.algorithms.monge.demidenko import is_demidenko
from patchtour.runtime.clock import Clock
from patchtour.theory import sufficient
from patchtour.theory.conditions import THEOREM_B, Conditions
from patchtour.theory.exhaustive.windows import Window
from patchtour.theory.relative_costs import RelativeCosts

FAST = {"B.hooks": sufficient.hooks, "B.rectangles": sufficient.paired_blocks}
THEOREM_A_TESTS = sufficient.rectangles, sufficient.upper_shapes, sufficient.lower_shapes
THEOREM_B_TESTS = sufficient.rectangles, *FAST.values()


def relative(density):
    return RelativeCosts.of(with_density(density), 0, Clock())


def meets(density, tests):
    costs = relative(density)
    if any(test(costs) for test in tests):
        return False
    return is_demidenko(costs.weights, Clock()) or not Window(costs, 0, len(density) + 1).pyramidal_blocks()


def test_the_fast_tests_equal_the_literal_conditions_and_accept_only_valid_densities():
    random, seen = np.random.default_rng(0), Counter()
    for case in range(2_500):
        density = (near_the_boundary, one_negative_patch)[case % 2](2 + case // 2 % 6, random)
        for name, inequalities in Literal(density).theorem_b().items():
            breach = FAST[name](relative(density))
            assert (breach is None) == all(inequalities.values()), (name, density)
            assert breach is None or not inequalities[breach.witness], (name, density)
            seen[name, breach and len(breach.witness)] += 1
        if len(density) < 6 and meets(density, THEOREM_B_TESTS):
            assert exact_from_every_start(density), density
            seen["A" if meets(density, THEOREM_A_TESTS) else "B alone"] += 1
    assert len(seen) == 7
    assert min(seen.values()) > 15


def on_the_boundary(size, tests, random):
    """Lower the cells in a random order, each until one step more would break the conditions."""
    density = random.integers(1, 5, (size - 1, size - 1))
    start = random.integers(size - 1)
    for cell in start * size, *random.permutation(density.size):
        while meets(density, tests) and density.flat[cell] > -6:
            density.flat[cell] -= 1
        density.flat[cell] += 1
    return density


@pytest.mark.parametrize("tests", [THEOREM_A_TESTS, THEOREM_B_TESTS], ids="AB")
def test_densities_on_the_boundary_are_valid_and_meet_theorem_3(tests):
    random, beyond_a = np.random.default_rng(1), 0
    for case in range(60):
        density = on_the_boundary(4 + case % 3, tests, random)
        assert exact_from_every_start(density), density
        assert Conditions(relative(density)).hold(*THEOREM_B, "3", "4.vii")
        assert not meets(density, THEOREM_A_TESTS) or Conditions(relative(density)).hold("8.iii")
        beyond_a += not meets(density, THEOREM_A_TESTS)
    assert (beyond_a > 5) == (tests is THEOREM_B_TESTS)


@pytest.mark.parametrize("size", [5, 9, 12, 500])
def test_the_pattern_of_example_2_is_valid_at_any_size(size):
    analysis = theory.analyze(with_density(example_2_density(size)), np.arange(size))
    assert (analysis.verdict, analysis.conditions["8.i"].holds) == ("valid", False)
    assert "Theorem B" in analysis.reason
    assert all(analysis.conditions[name].holds for name in THEOREM_B)
