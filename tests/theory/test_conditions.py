"""The fast condition tests against the paper's literal loops."""

from collections import Counter

import numpy as np
import pytest
from paper import Literal

from benchmarks.densities import near_the_boundary, with_density
from patchtour import theory
from patchtour.algorithms.monge.demidenko import is_demidenko
from patchtour.runtime.clock import Clock
from patchtour.theory.conditions import Conditions
from patchtour.theory.exhaustive.windows import Window
from patchtour.theory.relative_costs import RelativeCosts


def conditions(density):
    return Conditions(RelativeCosts.of(with_density(density), 0, Clock())).report()


def test_polynomial_conditions_and_their_witnesses_match_the_literal_loops():
    random, seen = np.random.default_rng(0), Counter()
    for case in range(350):
        size = 2 + case % 7
        density = near_the_boundary(size, random) if case % 5 else random.integers(-2, 6, (size - 1,) * 2)
        found = conditions(density)
        for name, inequalities in Literal(density).polynomial().items():
            assert found[name].holds == all(inequalities.values()), (name, density)
            assert found[name].holds or not inequalities[found[name].witness], (name, density)
            seen[name, found[name].holds] += 1
    assert len(seen) == 28
    assert min(seen.values()) > 5


def test_exponential_conditions_match_the_literal_loops():
    random, seen = np.random.default_rng(1), Counter()
    for case in range(250):
        density = near_the_boundary(2 + case % 5, random)
        found = conditions(density)
        for name, holds in Literal(density).exponential().items():
            assert found[name].holds == holds, (name, density)
            assert holds == (found[name].witness is None)
            seen[name, holds] += 1
    assert len(seen) == 10


def test_cycles_given_as_witnesses_do_break_their_conditions():
    random, checked = np.random.default_rng(2), 0
    for _ in range(60):
        density = near_the_boundary(7, random) - (random.random((6, 6)) < 0.3)
        literal, cycle = Literal(density), conditions(density)["4.viii"].witness
        if cycle:
            assert sorted(cycle) == list(range(min(cycle), max(cycle) + 1))
            assert literal.cycle(cycle) < literal.tree(tuple(range(min(cycle), max(cycle))))
            checked += 1
    assert checked > 10


def test_rectangles_of_a_failure_sum_to_what_broke_it():
    random, checked = np.random.default_rng(3), 0
    for _ in range(100):
        density = near_the_boundary(7, random)
        found = conditions(density)
        for name in "nonnegative 4.i 4.ii 4.iv 8.i 8.ii 8.iv 8.iv-repaired B.hooks B.rectangles".split():
            if not found[name].holds:
                assert sum(density[a : b + 1, c : d + 1].sum() for a, b, c, d in found[name].rectangles) < 0
                checked += 1
    assert checked > 200


def test_the_repaired_theorem_8_implies_theorem_3():
    random, met = np.random.default_rng(4), 0
    for case in range(300):
        found = conditions(near_the_boundary(6 + case % 3, random))
        if all(found[name].holds for name in ("8.i", "8.ii", "8.iii", "8.iv-repaired", "8.v")):
            assert found["3"].holds
            met += 1
    assert met > 20


def test_demidenkos_conditions_make_every_block_pyramidal():
    random, met = np.random.default_rng(5), 0
    for _ in range(300):
        costs = with_density(near_the_boundary(8, random))
        if is_demidenko(costs, Clock()):
            assert Window(RelativeCosts.of(costs, 0, Clock()), 0, 8).pyramidal_blocks() is None
            met += 1
    assert met > 10


def test_the_first_four_conditions_of_theorem_8_do_not_imply_the_fifth():
    found = conditions([[2, -1, 2], [1, 1, -1], [-2, 1, 2]])
    assert [found[f"8.{part}"].holds for part in ("i", "ii", "iii", "iv", "v")] == [True] * 4 + [False]


@pytest.mark.parametrize(
    ("size", "undecided"), [(8, set()), (14, set()), (15, {"3", "4.vii", "4.viii", "8.v"})]
)
def test_conditions_beyond_their_stated_size_are_undecided(size, undecided):
    density = np.ones((size - 1, size - 1), dtype=np.int64)
    density[1, -1] = -size  # Too far from the diagonal for a small window to see.
    density[1, size - 3] = -(size**2)
    found = theory.analyze(with_density(density)).conditions
    assert {name for name, condition in found.items() if condition.holds is None} == undecided


def test_theorem_3_is_undecided_beyond_eight_jobs_if_nothing_implies_or_refutes_it():
    density = np.full((8, 8), 50)
    density[:3, :3] = [[4, 2, 3], [3, 2, 0], [-1, 2, -2]]
    assert [name for name, condition in conditions(density).items() if condition.holds is None] == ["3"]
