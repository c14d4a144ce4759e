"""No change to a certificate of prices makes the checker confirm a bound above the optimum."""

from dataclasses import fields, replace
from itertools import permutations

import numpy as np
import pytest
from plants import aims_of
from priced import campaign_ascent, priced_alone, small_week

import patchtour as pt
from benchmarks.weeks import made_week
from patchtour.checker.rejected import Rejected
from patchtour.checker.scheduling import lines
from patchtour.checker.scheduling.lines.alone import lines_alone
from patchtour.checker.scheduling.lines.walks import LineWalks, WalkTerms
from patchtour.model.certificates.lines import LEAF, WORD, LeastLateness
from patchtour.model.numbers import FORBIDDEN


def mutated(certificate, random):
    field = random.choice(fields(certificate)).name
    value = np.array(getattr(certificate, field), ndmin=1)
    if len(value):
        at = random.integers(len(value)) if random.random() < 0.7 else slice(None)
        changes = (
            1,
            -1,
            value[at] // 3,
            -value[at],
            2**30,
            2**58,
            -(2**62),
            random.permutation(value)[at] - value[at],
        )
        value[at] += changes[random.integers(len(changes))]
    if np.ndim(getattr(certificate, field)) == 0:
        return replace(certificate, **{field: int(value[0])})
    return replace(certificate, **{field: value[: len(value) - (random.random() < 0.1)]})


def bound_or_none(check, *arguments):
    try:
        return check(*arguments)
    except Rejected:
        return None


@pytest.mark.parametrize("seed", range(14))
def test_mutated_trees(seed):
    workload, random = small_week(seed, has_price=False), np.random.default_rng(seed)
    solution, scaled = priced_alone(workload), workload._scaled
    (lateness, cost), certificate = aims_of(workload, solution), solution.certificate
    claims = [(lambda tree: lines.least_cost(scaled, lateness, tree), certificate, cost)]
    if isinstance(certificate, LeastLateness):
        claims = [
            (claims[0][0], certificate.cheaper, cost),
            (lambda tree: lines.least_lateness(scaled, tree), certificate.less_late, lateness),
        ]
    for check, tree, optimum in claims:
        assert check(tree) == optimum
        bounds = [bound_or_none(check, mutated(tree, random)) for _ in range(25)]
        assert None in bounds
        assert max(filter(None, bounds), default=0) <= optimum
        raised = replace(
            tree, least_values=tree.least_values + max(tree.cost_rates.max(), tree.lateness_rates.max())
        )
        assert bound_or_none(check, raised) is None


@pytest.mark.parametrize("seed", range(5))
def test_mutated_campaign_prices(seed):
    workload = made_week(14, 8, seed, lines=2, load=0.7).workload()
    random = np.random.default_rng(seed)
    lateness, cost = aims_of(workload, pt.solve(workload))
    certificate = campaign_ascent(workload, lateness, cost).certificate
    forged = (mutated(certificate, random) for _ in range(60))
    bounds = [bound_or_none(lines.least_cost, workload._scaled, lateness, each) for each in forged]
    assert None in bounds
    assert max(filter(None, bounds)) <= cost


def branched():
    for seed in range(100):
        solution = priced_alone(workload := small_week(seed, load=0.7, has_price=False))
        if not solution.schedule.lateness and len(solution.certificate.jobs) > 1:
            return workload, solution
    raise AssertionError("No week needed branching.")


def test_a_tree_must_be_whole_and_must_meet_the_plan():
    workload, solution = branched()
    tree = solution.certificate
    by_leaf = "cost_rates", "lateness_rates", "prices", "least_values", "memory_numbers"
    leaves = len(tree.cost_rates)
    fewer = {name: getattr(tree, name).reshape(leaves, -1)[:-1].ravel() for name in by_leaf}
    without_a_leaf = replace(tree, jobs=tree.jobs[:-1], **fewer)
    assert "has no leaf" in pt.verify(workload, replace(solution, certificate=without_a_leaf)).reason
    unbranched = replace(tree, jobs=tree.jobs[tree.jobs == LEAF], lines=tree.lines[:0])
    assert not pt.verify(workload, replace(solution, certificate=unbranched))

    schedule = workload.schedule([order[::-1] for order in solution.schedule.orders])
    order = np.concatenate(schedule.orders)
    schedule = replace(schedule, bound=schedule.lateness)
    worse = replace(
        solution, order=order, schedule=schedule, cost=schedule.changeover, lower_bound=schedule.changeover
    )
    assert schedule.lateness > 0
    assert not pt.verify(workload, worse)


def value_of(line, jobs, terms):
    """The week is timed one job after another, with no rule for twins."""
    value = terms.cost_rate * line.frozen_cost + terms.lateness_rate * line.frozen_lateness
    time, before = line.free_from, -1
    for job in jobs:
        product = line.product[job]
        time = max(time + line.setup[before, product], line.release[job]) + line.run[job]
        if time > line.deadline[job]:
            return np.inf
        value += terms.cost_rate * (line.cost[before, product] + line.run_cost[job]) - terms.prices[job]
        value += terms.lateness_rate * line.lateness(job, time)
        before = product
    return value + terms.cost_rate * line.cost[before, -1]


@pytest.mark.parametrize("seed", range(60))
def test_with_a_full_memory_the_cheapest_walk_is_the_cheapest_week(seed):
    random = np.random.default_rng(seed)
    line = lines_alone(small_week(seed)._scaled, int(random.choice([0, 0, 90])))[0]
    size = len(line.run)
    jobs = random.permutation(np.flatnonzero(line.run != FORBIDDEN))[:6].tolist()
    terms = WalkTerms(2, 1, random.integers(-5, 90, size), np.isin(range(size), jobs))
    weeks = (week for count in range(len(jobs) + 1) for week in permutations(jobs, count))
    least, memory = int(min(value_of(line, week, terms) for week in weeks)), np.full((size, 2), 2**WORD - 1)
    LineWalks(line).confirm_none_below(least, terms, memory)
    with pytest.raises(Rejected, match="cheaper week"):
        LineWalks(line).confirm_none_below(least + 1, terms, memory)
