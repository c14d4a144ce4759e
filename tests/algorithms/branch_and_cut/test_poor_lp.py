"""An LP that fails or lies may cost time, and never a wrong status."""

from types import SimpleNamespace

import highspy
import numpy as np
import pytest
from slow import held_karp
from tables import KINDS

import patchtour as pt
from patchtour.solver.searches import Searches

STATUS = highspy.HighsModelStatus
VECTORS = "col_value", "col_dual", "row_value", "row_dual"


def spoiling(*names, by):
    def getSolution(highs, random):
        solution = highspy._Highs.getSolution(highs)
        vectors = {name: np.array(getattr(solution, name)) for name in VECTORS}
        return SimpleNamespace(**vectors | {name: by(vectors[name], random) for name in names})

    return {"getSolution": getSolution}


def sometimes(status):
    return {
        "getModelStatus": lambda highs, random: (
            status if random.random() < 0.4 else highspy._Highs.getModelStatus(highs)
        )
    }


FAULTS = {
    "always fails": {"getModelStatus": lambda highs, random: STATUS.kSolveError},
    "sometimes fails": sometimes(STATUS.kUnknown),
    "falsely infeasible": sometimes(STATUS.kInfeasible),
    "falsely cut off": sometimes(STATUS.kObjectiveBound),
    "falsely solved": sometimes(STATUS.kOptimal),
    "value too high": {"getObjectiveValue": lambda highs, random: 1e12},
    "value too low": {"getObjectiveValue": lambda highs, random: -1e12},
    "no ray": {"getDualRay": lambda highs, random: (None, False, np.zeros(0))},
    "wrong ray": {"getDualRay": lambda highs, random: (None, True, random.normal(size=highs.getNumRow()))},
    "noisy duals": spoiling(
        "row_dual", "col_dual", by=lambda duals, random: duals + random.normal(size=len(duals))
    ),
    "opposite duals": spoiling("row_dual", "col_dual", by=lambda duals, random: -duals),
    "vast duals": spoiling("row_dual", by=lambda duals, random: duals * 10.0 ** random.integers(8, 20)),
    "NaN duals": spoiling("row_dual", "col_dual", by=lambda duals, random: duals * np.nan),
    "no duals": spoiling("row_dual", "col_dual", by=lambda duals, random: duals[:0]),
    "shuffled solution": spoiling("col_value", by=lambda flow, random: random.permutation(flow)),
    "halved solution": spoiling("col_value", by=lambda flow, random: flow / 2),
    "no solution": spoiling("col_value", "row_value", by=lambda flow, random: flow[:0]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_proof_survives(monkeypatch, fault):
    random = np.random.default_rng(0)
    for name, faulty in FAULTS[fault].items():
        monkeypatch.setattr(highspy.Highs, name, lambda highs, faulty=faulty: faulty(highs, random))
    # Without local search, the exact search has to find the best tour as well as prove it.
    monkeypatch.setattr(Searches, "_improve_for", lambda searches, work: work)
    for seed, kind in enumerate(["symmetric", "planar", "sparse", "symmetric families", "forbidden"] * 5):
        costs = KINDS[kind](np.random.default_rng(seed), 9)
        solution, optimum = pt.solve(costs, method="branch-and-cut"), held_karp(costs.tolist())
        assert (solution.status, solution.cost) == (
            ("optimal", optimum) if optimum < np.inf else ("infeasible", None)
        )
        assert pt.verify(costs, solution), seed
