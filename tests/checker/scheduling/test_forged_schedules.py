"""No certificate, true or damaged, gets a false claim about a workload accepted."""

from collections import Counter
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from forgeries import called_optimal, damaged
from workloads import aims, clustered, few_products, plans, tiny, use_every_bound

import patchtour as pt
from patchtour.model.certificates.scheduling import ChangeoversAlone, Conflict, Overload
from patchtour.solver.workloads import changeovers_alone

MAKERS = {
    "one line": lambda random: tiny(random, 1, 5),
    "two lines": lambda random: tiny(random, 2, 4),
    "three lines": lambda random: tiny(random, 3, 4),
    "chains": lambda random: few_products(random, 5),
    "cuts": lambda random: clustered(random, 6),
}


def called_infeasible(certificate):
    return pt.Solution(None, None, inf, pt.Status.INFEASIBLE, "", 0, certificate)


@pytest.mark.parametrize("kind", MAKERS)
def test_the_next_best_plan_is_never_optimal(kind, monkeypatch):
    use_every_bound(monkeypatch)
    reasons = Counter()
    for seed in range(60):
        monkeypatch.setattr(changeovers_alone, "_FEW_PRODUCTS", 14 * (seed % 2))
        workload, plain = MAKERS[kind](random := np.random.default_rng(seed))
        ranked = sorted(
            (found, plan) for plan in plans(len(workload), len(plain.costs)) if (found := aims(plain, plan))
        )
        if worse := [plan for found, plan in ranked if found > ranked[0][0]]:
            solution = pt.solve(workload)
            assert pt.verify(workload, called_optimal(workload, solution, ranked[0][1]))
            claim, certificate = called_optimal(workload, solution, worse[0]), solution.certificate
            for turn in range(12):
                verdict = pt.verify(workload, replace(claim, certificate=certificate))
                assert not verdict, seed
                reasons[verdict.reason] += 1
                certificate = damaged(random, certificate if turn % 3 else solution.certificate)
    assert reasons["there is a plan that the certificate says there is not"] > 100


@pytest.mark.parametrize("kind", MAKERS)
def test_a_workload_with_a_plan_is_never_infeasible(kind):
    tried = 0
    for seed in range(60):
        workload, _ = MAKERS[kind](random := np.random.default_rng(seed))
        if (solution := pt.solve(workload)).order is not None:
            inner, tried = getattr(solution.certificate, "cheaper", solution.certificate), tried + 1
            jobs, speeds = np.arange(len(workload)), np.ones(len(workload.changeovers), dtype=int)
            for forged in (
                Conflict(jobs, 0, inner),
                Conflict(jobs, 1, inner),
                Overload(jobs, speeds),
                ChangeoversAlone(inner),
            ):
                for certificate in forged, damaged(random, forged), damaged(random, forged):
                    assert not pt.verify(workload, called_infeasible(certificate)), seed
    assert tried > 20


@pytest.mark.parametrize("name", ["lateness", "makespan", "changeover", "bound", "start", "finish"])
def test_each_stated_figure_is_checked(name):
    workload = pt.Workload([[0, 5], [60, 0]], [100, 100], due=[90, 100])
    solution = pt.solve(workload)
    for change in -1, 1:
        schedule = replace(solution.schedule, **{name: getattr(solution.schedule, name) + change})
        assert not pt.verify(workload, replace(solution, schedule=schedule))
