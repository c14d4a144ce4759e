"""An LP solver that fails or lies may cost time, and never a wrong status."""

import numpy as np
import pytest
from slow import held_karp
from tables import KINDS

import patchtour as pt
from patchtour.algorithms.simplex import DualSimplex, LpStatus
from patchtour.solver.searches import Searches


def spoiling(name, by):
    def spoil(simplex, program, random):
        vector = simplex.ray if name == "ray" else getattr(program, name)
        vector[:] = by(vector, random)

    return spoil


def saying(status, share=0.4):
    return lambda simplex, program, random: status if random.random() < share else None


def with_objective(value):
    return lambda simplex, program, random: setattr(simplex, "objective", value)


def noise(vector, random):
    return random.normal(size=len(vector))


FAULTS = {
    "always fails": saying(LpStatus.FAILED, 1),
    "sometimes fails": saying(LpStatus.FAILED),
    "never ends": saying(LpStatus.UNFINISHED, 1),
    "falsely infeasible": saying(LpStatus.INFEASIBLE),
    "falsely cut off": saying(LpStatus.CUT_OFF),
    "falsely solved": saying(LpStatus.SOLVED),
    "value too high": with_objective(1e12),
    "value too low": with_objective(-1e12),
    "no ray": spoiling("ray", lambda ray, random: 0),
    "wrong ray": spoiling("ray", noise),
    "noisy duals": spoiling("reduced_costs", lambda duals, random: duals + noise(duals, random)),
    "opposite duals": spoiling("reduced_costs", lambda duals, random: -duals),
    "vast duals": spoiling("reduced_costs", lambda duals, random: duals * 10.0 ** random.integers(8, 20)),
    "NaN duals": spoiling("reduced_costs", lambda duals, random: np.nan),
    "shuffled solution": spoiling("values", lambda values, random: random.permutation(values)),
    "halved solution": spoiling("values", lambda values, random: values / 2),
    "NaN solution": spoiling("values", lambda values, random: np.nan),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_proof_survives(monkeypatch, fault):
    random, honest = np.random.default_rng(0), DualSimplex.solve

    def solve(simplex, program, *limits):
        status = honest(simplex, program, *limits)
        return FAULTS[fault](simplex, program, random) or status

    monkeypatch.setattr(DualSimplex, "solve", solve)
    # Without local search, the exact search has to find the best tour as well as prove it.
    monkeypatch.setattr(Searches, "_improve_for", lambda searches, work: work)
    for seed, kind in enumerate(["symmetric", "planar", "sparse", "symmetric families", "forbidden"] * 5):
        costs = KINDS[kind](np.random.default_rng(seed), 9)
        solution, optimum = pt.solve(costs, method="branch-and-cut"), held_karp(costs.tolist())
        assert (solution.status, solution.cost) == (
            ("optimal", optimum) if optimum < np.inf else ("infeasible", None)
        )
        assert pt.verify(costs, solution), seed
