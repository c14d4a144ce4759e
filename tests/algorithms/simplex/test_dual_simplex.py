"""The dual simplex method against HiGHS, through every kind of edit."""

import math

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from patchtour.algorithms.simplex import DualSimplex, Entries, LinearProgram, LpStatus
from patchtour.algorithms.simplex.iterations import BASIC, COST, LOWER, UPPER


def sparse(random, rows, columns, share):
    matrix = random.integers(-1, 3, (rows, columns)) * (random.random((rows, columns)) < share)
    return Entries.of(*matrix.nonzero(), matrix[matrix.nonzero()]), matrix


def dense(program):
    matrix = np.zeros((program.rows, program.columns))
    matrix[program.entries[:2]] = program.entries.value
    return np.hstack([matrix, -np.eye(program.rows)])


def optimum(program):
    costs, lower, upper = program.table[[COST, LOWER, UPPER]]
    result = milp(costs, constraints=LinearConstraint(dense(program), 0, 0), bounds=Bounds(lower, upper))
    return result.fun if result.success else math.inf


def add_rows(program, random, count, share):
    entries, matrix = sparse(random, count, program.columns, share)
    middle = matrix.sum(axis=1) / 2
    program.add_rows(middle - random.integers(0, 3, count), middle + random.integers(0, 2, count), entries)


def add_columns(program, random, count, share):
    entries, _ = sparse(random, program.rows, count, share)
    program.add_columns(random.integers(-5, 20, count), np.ones(count), entries)


def some_program(random, size, share):
    program = LinearProgram()
    add_columns(program, random, 2 * size, share)
    add_rows(program, random, size, share)
    return program


def assert_solves(simplex, program):
    status, best = simplex.solve(program, math.inf, 10_000), optimum(program)
    lower, upper = program.table[[LOWER, UPPER]]
    if best == math.inf:
        assert status is LpStatus.INFEASIBLE
        # The ray is a sum of rows that no values within the bounds can bring to 0.
        assert simplex.ray == pytest.approx(-simplex.ray[program.columns :] @ dense(program), abs=1e-7)
        assert np.minimum(simplex.ray * lower, simplex.ray * upper).sum() > 0
    else:
        assert (status, simplex.objective) == (LpStatus.SOLVED, pytest.approx(best, abs=1e-6))
        assert dense(program) @ program.values == pytest.approx(0, abs=1e-6)
        assert program.values == pytest.approx(program.values.clip(lower, upper), abs=1e-6)
        reduced = program.reduced_costs
        assert np.minimum(reduced * lower, reduced * upper).sum() == pytest.approx(best, abs=1e-5)
    return status


@pytest.mark.parametrize(("size", "share"), [(1, 1), (4, 0.6), (15, 0.3), (70, 0.08), (60, 0.7)])
def test_it_stays_optimal_as_rows_columns_and_bounds_change(size, share):
    simplex, seen = DualSimplex(), set()
    for seed in range(8):
        random = np.random.default_rng(seed)
        program = some_program(random, size, share)
        for _ in range(3):
            seen.add(assert_solves(simplex, program))
            add_rows(program, random, 1 + size // 4, share)
            seen.add(assert_solves(simplex, program))
            spare = np.append(~program.basic[: program.columns], program.basic[program.columns :])
            spare[[0, -1]] = False
            program.keep(~spare | (random.random(len(spare)) < 0.7))
            add_columns(program, random, 1 + size // 3, share)
            seen.add(assert_solves(simplex, program))
            program.set_bounds(random.integers(program.columns, size=1 + size // 8), 1, 1)
    assert seen == {LpStatus.SOLVED, LpStatus.INFEASIBLE}


def test_a_trial_gives_a_lower_bound_and_leaves_no_trace():
    random, simplex = np.random.default_rng(0), DualSimplex()
    program = some_program(random, 40, 0.15)
    assert_solves(simplex, program)
    simplex.prepare_trials(program)
    before, value = program.table.copy(), simplex.objective
    for column in program.basic[: program.columns].nonzero()[0]:
        with simplex.trial(program):
            program.set_bounds(column, 1, 1)
            simplex.solve(program, math.inf, 2)
            assert value - 1e-9 <= simplex.objective <= optimum(program) + 1e-9
        assert np.array_equal(program.table, before)
    pivots = simplex.pivots
    assert_solves(simplex, program)
    assert simplex.pivots == pivots


def test_it_stops_at_a_cutoff():
    program, simplex = some_program(np.random.default_rng(1), 30, 0.2), DualSimplex()
    best = optimum(program)
    assert simplex.solve(program, best - 5, 1000) is LpStatus.CUT_OFF
    assert best - 5 <= simplex.objective <= best + 1e-9


def test_a_singular_basis_is_repaired():
    program = LinearProgram()
    program.add_columns(np.array([1, 2, 3]), np.ones(3), Entries.of())
    program.add_rows(np.ones(2), np.full(2, 2), Entries.of([0, 0, 1, 1, 1], [0, 1, 0, 1, 2], np.ones(5)))
    program.table[BASIC] = 1, 1, 0, 0, 0
    assert assert_solves(DualSimplex(), program) is LpStatus.SOLVED
