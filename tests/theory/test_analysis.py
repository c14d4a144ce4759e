"""Verdicts, counterexamples and reorderings."""

from collections import Counter

import numpy as np
import pytest
from paper import EXAMPLE_2, THEOREM_8_DENSITY, exact_from_every_start
from slow import route_cost

import patchtour as pt
from benchmarks.densities import near_the_boundary, with_density
from benchmarks.monge import FAMILIES, hidden
from patchtour import theory
from patchtour.runtime.clock import Clock
from patchtour.theory.exhaustive.windows import Window
from patchtour.theory.relative_costs import RelativeCosts

THEOREM_8 = "8.i", "8.ii", "8.iii", "8.iv", "8.v"


def assert_refutes(analysis):
    example = analysis.counterexample
    assert analysis.verdict == "invalid"
    assert np.allclose(theory.density(example.costs, example.assignment), analysis.density)
    assert sorted(example.order) == list(range(len(example.costs)))
    assert route_cost(example.costs, example.order) == pytest.approx(example.cost)
    assert example.cost < example.scheme.cost == theory.gg_scheme(example.costs, example.assignment).cost


def test_example_1_meets_the_repaired_theorem():
    analysis = theory.analyze(with_density([[-1, 5], [5, 5]]))
    assert analysis.verdict == "valid"
    assert [name for name, each in analysis.conditions.items() if not each.holds] == ["nonnegative"]


def test_example_2_is_valid_though_it_breaks_theorem_8():
    analysis = theory.analyze(EXAMPLE_2, [0, 1, 3, 4, 2])
    assert analysis.verdict == "valid"
    assert "Theorem B" in analysis.reason
    assert analysis.conditions["8.i"].witness == (0, 0, 0, 0, 1)
    assert analysis.scheme.cost == 10


def test_theorem_8_is_false_as_printed(cases):
    problem = pt.read(cases / "theorem8.csv")
    analysis = theory.analyze(problem, [0, 4, 5, 3, 2, 1])
    assert np.array_equal(analysis.density, THEOREM_8_DENSITY)
    assert all(analysis.conditions[name].holds for name in THEOREM_8)
    assert analysis.conditions["8.iv-repaired"].holds is False
    assert_refutes(analysis)
    assert (analysis.scheme.cost, analysis.counterexample.cost) == (5, 4)
    assert analysis.counterexample.assignment.tolist() == [0, 4, 5, 3, 2, 1]


def test_the_verdict_equals_trying_every_start():
    random, seen = np.random.default_rng(0), Counter()
    for case in range(400):
        size = (2, 3, 4, 5, 5, 6, 6, 6)[case % 8]
        density, start = near_the_boundary(size, random), random.permutation(size)
        analysis = theory.analyze(with_density(density, start), start)
        assert analysis.verdict == ("valid" if exact_from_every_start(density) else "invalid"), density
        if analysis.verdict == "invalid":
            assert_refutes(analysis)
        seen[analysis.reason] += 1
    assert len(seen) >= 3


def test_the_search_of_every_start_agrees_with_the_slow_one():
    random = np.random.default_rng(1)
    for case in range(150):
        size = 3 + case % 4
        density = near_the_boundary(size, random)
        window = Window(RelativeCosts.of(with_density(density), 0, Clock()), 0, size)
        assert (window.failing_start() is None) == exact_from_every_start(density)


@pytest.mark.parametrize("size", [7, 8])
def test_up_to_eight_jobs_nothing_is_undecided(size):
    random = np.random.default_rng(size)
    analyses = [theory.analyze(with_density(near_the_boundary(size, random))) for _ in range(15)]
    assert {analysis.verdict for analysis in analyses} == {"valid", "invalid"}
    assert all(each.holds is not None for analysis in analyses for each in analysis.conditions.values())


def test_a_failed_necessary_condition_always_yields_a_counterexample():
    random, seen = np.random.default_rng(2), Counter()
    for case in range(120):
        size = 15 + case % 10
        density = random.integers(0, 3, (size - 1, size - 1))
        row = random.integers(size - 1)
        density[row, np.clip(row + random.integers(-4, 5), 0, size - 2)] = -random.integers(1, 20)
        analysis = theory.analyze(with_density(density), np.arange(size))
        failed = [
            name for name, each in analysis.conditions.items() if name[0] == "4" and each.holds is False
        ]
        seen.update(failed)
        if failed:
            assert_refutes(analysis)
    assert len(seen) == 9


@pytest.mark.parametrize("before", [0, 9, 25])
def test_a_small_counterexample_is_found_inside_a_large_density(before):
    density = np.full((30, 30), 50)
    density[before : before + 5, before : before + 5] = THEOREM_8_DENSITY
    analysis = theory.analyze(with_density(density))
    assert all(analysis.conditions[name].holds for name in THEOREM_8[:4])
    assert analysis.conditions["3"].holds is False
    assert_refutes(analysis)


def test_a_large_density_with_a_negative_cell_can_be_valid():
    density = np.full((39, 39), 5)
    density[20, 20] = -1
    analysis = theory.analyze(with_density(density))
    assert analysis.verdict == "valid"
    assert "repaired" in analysis.reason


def test_what_is_neither_proved_nor_refuted_is_undecided():
    density = np.full((19, 19), 50)
    density[:3, :3] = [[4, 2, 3], [3, 2, 0], [-1, 2, -2]]  # This much is valid, but only by Theorem 3.
    analysis = theory.analyze(with_density(density))
    assert (analysis.verdict, analysis.counterexample) == ("undecided", None)


@pytest.mark.parametrize("unit", [0.1, np.pi, np.pi * 1e-200, np.pi * 1e200, 2**53 + 1])
def test_the_unit_changes_nothing(unit):
    for density in THEOREM_8_DENSITY, [[-1, 5], [5, 5]], [[0, 1, 0], [0, 0, 2], [1, 0, 0]]:
        costs = with_density(density)
        plain, scaled = theory.analyze(costs), theory.analyze(costs * unit)
        assert scaled.verdict == plain.verdict
        assert [each.holds for each in scaled.conditions.values()] == [
            each.holds for each in plain.conditions.values()
        ]


@pytest.mark.parametrize(("unit", "big"), [(1, -(2**63) + 1), (np.pi, -1e30)])
def test_a_huge_diagonal_entry_hides_no_small_failure(unit, big):
    density = np.ones((5, 5), dtype=np.int64)
    density[4, 2] = -1
    costs = with_density(density) * unit
    costs[0, 0] = big
    assert theory.analyze(costs).conditions["nonnegative"].witness == (4, 2)


@pytest.mark.parametrize("floats", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("size", [2, 3, 4, 20])
def test_a_reordering_makes_a_shuffled_table_valid(family, size, floats):
    costs = hidden(family, "random", size, floats=floats, diagonal=10**8)
    reordering = theory.analyze(costs).reordering
    listed = costs[np.ix_(reordering.jobs, reordering.jobs)]
    if reordering.diagonal is not None:
        np.fill_diagonal(listed, reordering.diagonal)
    assert theory.analyze(listed, reordering.assignment).conditions["nonnegative"].holds


def test_a_reordering_keeps_the_diagonal_if_it_can():
    jobs = np.array([3, 9, 1, 7, 4])
    assert theory.analyze(np.subtract.outer(jobs, jobs) ** 2).reordering.diagonal is None
    assert theory.analyze(np.random.default_rng(0).integers(0, 99, (12, 12))).reordering is None


def test_without_time_nothing_is_claimed(monkeypatch):
    monkeypatch.setattr("patchtour.runtime.clock.Clock.expired", lambda *_: True)
    analysis = theory.analyze(with_density(THEOREM_8_DENSITY), time_limit=0)
    assert analysis.verdict == "undecided"
    assert analysis.conditions["8.i"].holds is None
    assert not analysis.scheme.finished


def test_one_job_is_valid():
    analysis = theory.analyze([[5]])
    assert (analysis.verdict, analysis.density.shape, analysis.scheme.cost) == ("valid", (0, 0), 0)
