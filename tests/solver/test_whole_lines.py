"""Branch-and-price and the campaign bound, against enumeration and against the dynamic program."""

from dataclasses import replace

import numpy as np
import pytest
from plants import aims_of, optimum, plant
from priced import campaign_ascent, priced_alone, small_week

import patchtour as pt
from benchmarks.weeks import made_week
from patchtour.checker.scheduling import lines
from patchtour.model.certificates.lines import CampaignPrices, LeastLateness, LineTree


@pytest.mark.parametrize("block", range(6))
def test_tiny_plants_get_true_bounds_and_proofs_that_the_checker_confirms(block):
    proven = 0
    for seed in range(block * 70, (block + 1) * 70):
        random = np.random.default_rng([27, seed])
        workload, plain = plant(random, most=4, unit=random.choice([1, 1, 0.25]))
        if (solution := priced_alone(workload)) is None:
            continue
        verdict = pt.verify(workload, solution)
        assert verdict, (seed, verdict)
        unit = workload.run[np.isfinite(workload.run)].max() / max(
            r for row in plain.run for r in row if r < np.inf
        )
        first, second = np.multiply(optimum(plain), unit)
        assert solution.schedule.bound <= first, seed
        assert solution.lower_bound <= second, seed
        if solution.status == "optimal":
            assert aims_of(workload, solution) == (first, second), seed
            proven += 1
    assert proven >= 5


@pytest.mark.parametrize("seed", range(40))
def test_small_weeks_have_the_optimum_of_the_dynamic_program(seed):
    workload = small_week(seed)
    solution = priced_alone(workload)
    assert pt.verify(workload, solution).bound_checked
    assert solution.status == "optimal"
    assert aims_of(workload, solution) == aims_of(workload, pt.solve(workload, method="dynamic-programming"))


@pytest.mark.parametrize("seed", range(16))
def test_the_campaign_bound_is_confirmed_and_never_exceeds_the_optimum(seed):
    workload = small_week(seed, load=0.5, has_price=False)
    if seed % 2:
        workload = made_week(14, 8, seed, lines=2, load=0.7, messy=seed % 3 == 0).workload()
    best = pt.solve(workload, method="dynamic-programming")
    lateness, cost = aims_of(workload, best)
    ascent = campaign_ascent(workload, lateness, cost)
    assert ascent.bound <= cost
    if seed % 2 or ascent.certificate is not None:
        assert lines.least_cost(workload._scaled, lateness, ascent.certificate) == ascent.bound


def week_of(orders, seed, load):
    return made_week(orders, 6, seed, lines=3, load=load).workload()


@pytest.mark.parametrize(("load", "kind"), [(0.75, LineTree), (1.0, LeastLateness)])
def test_a_week_on_three_lines_is_proven_alike_on_any_number_of_threads(load, kind):
    workload = week_of(32, 1, load)
    one, two = (pt.solve(workload, time_limit=120, threads=threads) for threads in (1, 2))
    assert (one.status, one.method, type(one.certificate)) == ("optimal", "branch-and-price", kind)
    assert one.order.tolist() == two.order.tolist()
    assert one.certificate == two.certificate == type(one.certificate).from_json(one.certificate.to_json())
    assert pt.verify(workload, one)


def test_a_large_week_has_a_certificate_for_its_bound():
    workload = week_of(150, 1, 0.8)
    solution = pt.solve(workload, time_limit=120, gap=0.3)
    assert isinstance(solution.certificate, CampaignPrices)
    assert pt.verify(workload, solution).bound_checked
    verdict = pt.verify(workload, replace(solution, lower_bound=solution.lower_bound + 1))
    assert "does not prove the lower bound" in verdict.reason
