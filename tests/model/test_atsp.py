"""Every route becomes a cycle whose weights are its costs, or never above them."""

import math
import tracemalloc
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
import slow
from hypothesis import given
from hypothesis import strategies as st

from patchtour import Changeovers, Furnace, InputError
from patchtour.model.atsp import EXPONENTS, AtspInstance
from patchtour.model.numbers import FORBIDDEN, TOLERANCE


@st.composite
def problems(draw, cell):
    count = draw(st.integers(1, 5))
    row = st.lists(cell | st.just(math.inf), min_size=count, max_size=count)
    first, last = draw(st.permutations([None, None, *range(count)]))[:2]
    costs = draw(st.lists(row, min_size=count, max_size=count))
    return Changeovers(
        costs, cyclic=draw(st.booleans()), first=first, last=last, initial=draw(st.none() | row)
    )


def tours(cycle):
    """The order that each tour stands for, and its weight."""
    for rest in permutations(range(1, cycle.size)):
        tour = np.array([0, *rest])
        arcs = cycle.weights[tour, np.roll(tour, -1)].tolist()
        yield cycle.order(tour), math.inf if FORBIDDEN in arcs else sum(arcs)


@given(problems(st.integers(-9, 9) | st.integers(-999, 999).map(lambda cents: cents / 100)))
def test_tours_stand_for_the_allowed_orders_at_their_exact_costs(problem):
    cycle = AtspInstance(problem)
    found = {tuple(order): cycle.value(weight) for order, weight in tours(cycle)}
    first = 0 if problem.cyclic and problem.first is problem.last is None else problem.first
    assert found == {order: problem.cost(order) for order in slow.orders(len(problem), first, problem.last)}


@given(problems(st.floats(-1e6, 1e6)), st.sampled_from([1e-300, 1e-12, 1, 1e12, 1e290]))
def test_rounding_floats_loses_a_little_and_never_gains(problem, unit):
    problem = Changeovers(problem.costs * unit, cyclic=problem.cyclic, first=problem.first, last=problem.last)
    cycle = AtspInstance(problem)
    largest = abs(problem.costs[np.isfinite(problem.costs)]).max()
    for order, weight in tours(cycle):
        cost = problem.cost(order)
        assert (weight == math.inf) == (cost == math.inf)
        if cost < math.inf:
            assert cost - 1e-13 * largest - 1e-320 <= cycle.value(weight) <= cost + 1e-15 * largest


@pytest.mark.parametrize("exponent", [EXPONENTS[0], -200, 0, 200, EXPONENTS[-1]])
@pytest.mark.parametrize("unit", [1e-300, -1e-300, 1, 1e290])
def test_no_exponent_lets_a_true_bound_prove_a_worse_order(exponent, unit):
    problem = Changeovers(np.array([[0, 1, 5], [5, 0, 1], [1, 5, 0]]) * math.pi * unit)
    if unit < 0 and exponent == EXPONENTS[-1]:
        with pytest.raises(InputError, match="do not fit"):
            AtspInstance(problem, exponent)
        return
    cycle = AtspInstance(problem, exponent)
    (best, _), (worse, _) = sorted(tours(cycle), key=lambda tour: problem.cost(tour[0]))
    bound = min(weight for _, weight in tours(cycle))
    assert bound < cycle.target(worse)
    assert bound <= Fraction(problem.cost(best)) * Fraction(2) ** exponent * (
        1 + Fraction(int(unit > 0), 10**15)
    )
    assert math.isfinite(cycle.value(FORBIDDEN))


@pytest.mark.parametrize("exponent", [EXPONENTS.start - 1, EXPONENTS.stop, -(2**62)])
def test_an_exponent_out_of_range_is_refused(exponent):
    with pytest.raises(InputError, match="out of range"):
        AtspInstance(Changeovers([[0, math.pi], [1, 0]]), exponent)


def test_a_finer_cycle_sees_small_costs_beside_a_huge_one():
    problem = Changeovers(np.array([[0, 1, 1e30], [2, 0, 1], [1, 2, 0]]) * math.pi)
    coarse, order = AtspInstance(problem), np.arange(3)
    assert min(weight for _, weight in tours(coarse)) < coarse.target(order)
    fine = coarse.finer(order)
    assert min(weight for _, weight in tours(fine)) >= fine.target(order)
    assert fine.value(fine.target(order)) == pytest.approx(3 * math.pi * (1 - TOLERANCE), rel=1e-12)
    assert fine.finer(order) is None


def test_a_furnace_too_large_for_a_table_is_refused():
    with pytest.raises(InputError, match="20,000 jobs"):
        AtspInstance(Furnace(np.zeros(20_001), np.zeros(20_001)))


@pytest.mark.parametrize(
    ("unit", "cyclic", "copies"), [(1, True, 1), (0.25, True, 1), (math.pi, True, 2), (math.pi, False, 2)]
)
def test_a_problem_and_its_cycle_hold_few_copies_of_the_table(unit, cyclic, copies):
    costs = np.random.default_rng(0).integers(100, size=(1000, 1000)) * unit
    tracemalloc.start()
    try:
        AtspInstance(Changeovers(costs, cyclic=cyclic))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < (copies + 0.2) * costs.nbytes


def test_a_forged_bound_of_any_size_has_a_value():
    cycle = AtspInstance(Changeovers([[0, math.pi], [1, 0]]), EXPONENTS[0])
    assert -math.inf < cycle.value(-(2**80)) < 0 < cycle.value(2**80) < math.inf


def test_a_pinned_saving_is_not_lost_beside_huge_costs_that_cancel():
    huge = math.pi * 1e20
    problem = Changeovers([[0, huge, 0], [0, 0, -huge], [0, 0, 0]], initial=[-math.pi, 0, 0], first=0)
    cycle = AtspInstance(problem)
    for order, weight in tours(cycle):
        cost = sum(map(Fraction, problem._steps(order)))
        assert weight <= cost * Fraction(2) ** cycle.exponent
