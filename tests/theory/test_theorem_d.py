"""Theorem D of docs/open-questions.md: its proof as a program, and its test against all tours."""

import functools
from collections import Counter
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from paper import cells, cycles, exact_from_every_start, region, with_arcs
from slow import route_cost

from benchmarks.densities import (
    beyond_demidenko,
    blocks_off_the_diagonal,
    long_step_back,
    near_the_boundary,
    tight_blocks,
    with_density,
)
from patchtour import theory
from patchtour.algorithms.monge.demidenko import is_demidenko
from patchtour.runtime.clock import Clock, OutOfTime
from patchtour.theory import step_backs, sufficient
from patchtour.theory.conditions import THEOREM_B, Conditions
from patchtour.theory.relative_costs import RelativeCosts


def relative(density):
    return RelativeCosts.of(with_density(density), 0, Clock())


def is_pyramidal(order):
    peak = order.index(max(order))
    return list(order) == sorted(order[:peak]) + sorted(order[peak:], reverse=True)


def has_only_step_backs(order):
    """Whether both paths from the first node to the last rise, except where they step back."""
    peak = order.index(max(order))
    for path in order[:peak], order[:peak:-1]:
        falls = [(node, following) for node, following in pairwise(path) if following < node]
        other_place = {a: b for fall in falls for a, b in (fall, fall[::-1]) if abs(a - b) == 1}
        if [other_place.get(node, node) for node in path] != sorted(path):
            return False
    return True


@functools.cache
def tours(size, wanted=None):
    """The successors in every tour, or in those of the wanted kind."""
    orders = np.array(list(filter(wanted, ((0, *rest) for rest in permutations(range(1, size))))))
    successors = np.empty_like(orders)
    np.put_along_axis(successors, orders, np.roll(orders, -1, axis=1), axis=1)
    return successors


def least(costs, first, last, wanted=None):
    nodes = np.arange(last - first + 1)
    return costs[first : last + 1, first : last + 1][nodes, tours(len(nodes), wanted)].sum(axis=1).min()


def swapped(change, a, c):
    """Swap the arcs that leave a and c, and check that this saves a block that starts off the diagonal."""
    b, d = change[a], change[c]
    after = with_arcs(change, {a: d, c: b})
    assert a != d
    assert max(a, d) < min(b, c)
    assert np.array_equal(cells(change) - cells(after), region(len(change), a, c - 1, d, b - 1))
    return after


def low_path(tour, q):
    """The longest path of the tour that holds q and has no node above it."""
    path = [q]
    while tour[path[-1]] <= q:
        path.append(tour[path[-1]])
    while tour.index(path[0]) <= q:
        path.insert(0, tour.index(path[0]))
    return path


def improved(tour, path):
    """The proof's two swaps: close up the path, and join the two cycles again."""
    split = swapped(tour, path[-1], tour.index(path[0]))
    lower, upper = cycles(split)
    r = min(upper)
    a = next(node for node in lower if node < r < split[node])
    return swapped(split, a, split.index(r))


def squares(change):
    return sum((node - following) ** 2 for node, following in enumerate(change))


@pytest.mark.parametrize("size", range(2, 9))
def test_the_proof_improves_exactly_the_tours_that_need_more_than_step_backs(size):
    for tour in map(tuple, tours(size).tolist()):
        crossings = [sum(following > q for following in tour[: q + 1]) for q in range(size)]
        crossed_twice = [q for q in range(size) if crossings[q] >= 2]
        paths = [path for q in crossed_twice if len(path := low_path(tour, q)) > 1]
        assert has_only_step_backs(cycles(tour)[0]) == (not paths)
        for path in paths:
            better = improved(tour, path)
            assert len(cycles(better)) == 1
            assert squares(better) < squares(tour)
        if not paths:
            for q in crossed_twice:
                assert crossings[q - 1 : q + 2] == [1, 2, 1]
                assert tour[q] == q + 1 or tour[q + 1] == q


def test_the_dynamic_program_finds_the_shortest_tour_with_step_backs_on_any_table(monkeypatch):
    monkeypatch.setattr(step_backs, "_BATCH", 3)
    random, falls = np.random.default_rng(0), Counter()
    for case in range(320):
        size = 2 + case % 8
        costs = random.integers(-20, 20, (size, size))
        found = step_backs.step_back_weights(costs, Clock())
        for first, last in combinations(range(size), 2):
            assert found[first, last] == least(costs, first, last, has_only_step_backs), costs
        order = step_backs.step_back_tour(costs, Clock())
        assert sorted(order) == list(range(size))
        assert has_only_step_backs(order)
        assert route_cost(costs, order) == found[0, -1]
        peak = order.index(size - 1)
        falls[tuple(sum(np.diff(path) < 0) for path in (order[:peak], order[:peak:-1]))] += 1
    assert {(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2)} <= set(falls)


def test_the_supposition_is_tested_as_it_is_stated_and_follows_from_either_theorem():
    random, seen = np.random.default_rng(1), Counter()
    for case in range(400):
        size = 2 + case % 7
        density = near_the_boundary(size, random)
        costs, blocks = relative(density), blocks_off_the_diagonal(size)
        starting = (blocks @ density.ravel() >= 0).all()
        ending = (blocks @ density.ravel()[::-1] >= 0).all()
        assert step_backs.theorem_d_applies(costs) == (starting or ending), density
        if sufficient.upper_shapes(costs) is None or sufficient.paired_blocks(costs) is None:
            assert starting, density
        if sufficient.lower_shapes(costs) is None:
            assert ending, density
        seen[starting, ending] += 1
    assert len(seen) == 4


def compare_with_all_tours(density):
    """Check the test and its witness on a density to which Theorem D applies, and say how (v) fared."""
    costs, size = with_density(density), len(density) + 1
    intervals = combinations(range(size), 2)
    failing = [ends for ends in intervals if least(costs, *ends) < least(costs, *ends, is_pyramidal)]
    assert step_backs.theorem_d_applies(relative(density))
    breach = step_backs.shorter_than_pyramidal(relative(density))
    assert (breach is None) == (not failing), density
    if breach is None:
        return "Demidenko" if is_demidenko(costs, Clock()) else "holds"
    first, last = min(breach.witness), max(breach.witness)
    assert sorted(breach.witness) == list(range(first, last + 1))
    assert last - first == min(high - low for low, high in failing)
    assert route_cost(costs, breach.witness) == least(costs, first, last)
    assert (first, last) in failing
    return "fails"


def test_the_test_equals_trying_all_tours():
    random, seen = np.random.default_rng(2), Counter()
    for case in range(2_400):
        size = 4 + case % 6
        density = tight_blocks(size, random)
        turned = random.random() < 0.25
        seen[size, compare_with_all_tours(density[::-1, ::-1] if turned else density)] += 1
    assert len(seen) == 6 * 3
    assert min(seen.values()) >= 3


def test_densities_that_need_theorem_d_to_be_called_valid_are_exact_from_every_start():
    random, checked = np.random.default_rng(3), 0
    for case in range(1_200):
        density = tight_blocks(4 + case % 3, random)
        costs = relative(density)
        if not is_demidenko(costs.weights, Clock()) and Conditions(costs).hold(*THEOREM_B):
            assert exact_from_every_start(density), density
            checked += 1
    assert checked > 10


def test_step_backs_prove_nothing_where_the_theorem_does_not_apply():
    order = [0, 10, *range(1, 10), *range(11, 20)]
    costs = np.ones((20, 20), dtype=np.int64)
    costs[order, np.roll(order, -1)] = 0
    assert route_cost(costs, order) < theory.pyramidal_tour(costs).cost
    assert step_backs.shorter_than_pyramidal(RelativeCosts.of(costs, 0, Clock())) is None
    assert theory.analyze(costs).conditions["8.v"].holds is None


@pytest.mark.parametrize("size", [15, 100])
def test_a_density_beyond_demidenkos_conditions_is_valid(size):
    costs = with_density(beyond_demidenko(size))
    assert not is_demidenko(costs, Clock())
    analysis = theory.analyze(costs)
    assert analysis.verdict == "valid"
    assert [name for name, each in analysis.conditions.items() if not each.holds] == ["nonnegative"]


@pytest.mark.parametrize("size", [9, 15, 100])
def test_a_failure_on_a_long_interval_has_a_tour_and_a_counterexample(size):
    density = np.full((size + 2, size + 2), 9)
    density[2:-1, 2:-1] = long_step_back(size)
    costs = with_density(density)
    analysis = theory.analyze(costs)
    failed = [name for name, each in analysis.conditions.items() if not each.holds]
    assert failed == ["nonnegative", "3", "4.vii", "4.viii", "8.v"]
    assert all(analysis.conditions[name].holds is False for name in failed)
    tour = analysis.conditions["8.v"].witness
    assert sorted(tour) == list(range(2, size + 2))
    assert route_cost(costs, tour) < theory.pyramidal_tour(costs[2:-1, 2:-1]).cost
    example = analysis.counterexample
    assert np.array_equal(theory.density(example.costs, example.assignment), density)
    assert route_cost(example.costs, example.order) < theory.gg_scheme(example.costs, example.assignment).cost


@pytest.mark.parametrize("unit", [0.1, np.pi, np.pi * 1e-200, 2**40 + 1])
@pytest.mark.parametrize(("kind", "verdict"), [(beyond_demidenko, "valid"), (long_step_back, "invalid")])
def test_the_unit_changes_nothing(unit, kind, verdict):
    assert theory.analyze(with_density(kind(20)) * unit).verdict == verdict


@pytest.mark.parametrize(
    ("offset", "kind"), [(2**26 - 10**4, np.int32), (2**62 // 616 - 10**4, np.int64), (2**62, object)]
)
def test_the_largest_weights_of_each_type_do_not_overflow(offset, kind):
    size = 150
    costs = with_density(long_step_back(size))
    expected = step_backs.shorter_than_pyramidal(RelativeCosts.of(costs, 0, Clock()))
    # Every arc is dearer by the same amount, so each tour of an interval is too.
    dearer = costs.astype(object) + offset
    np.fill_diagonal(dearer, costs.diagonal())
    table = RelativeCosts.of(dearer if kind is object else dearer.astype(np.int64), 0, Clock())
    assert table.weights.dtype == kind
    assert step_backs.shorter_than_pyramidal(table) == expected
    assert len(expected.witness) == size


def test_a_test_that_runs_out_of_time_decides_nothing(monkeypatch):
    def out_of_time(*_):
        raise OutOfTime

    monkeypatch.setattr(step_backs, "_extend", out_of_time)
    report = Conditions(relative(beyond_demidenko(20))).report()
    assert report["8.i"].holds
    assert report["8.v"].holds is None
