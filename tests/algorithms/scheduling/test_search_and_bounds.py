"""The local search's prices against a replay, and the uncertified bounds against enumeration."""

import numpy as np
import pytest
from workloads import few_products, optimum, tiny

import patchtour as pt
from benchmarks.weeks import made_week
from patchtour.algorithms.scheduling import construction, period_flows, relaxations
from patchtour.algorithms.scheduling.decision import deadlines_within
from patchtour.algorithms.scheduling.least_cuts import FlowNetwork
from patchtour.algorithms.scheduling.memetic.annealing import Annealer
from patchtour.algorithms.scheduling.memetic.neighbours import plant_of
from patchtour.algorithms.scheduling.memetic.population import PlanPopulation
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.workload.timeline import Choices, Timeline


def solved(seeds):
    """Tiny workloads that have a plan, with their least aims in whole numbers."""
    for seed in seeds:
        random, lines = np.random.default_rng(seed), 1 + seed % 3
        workload, plain = few_products(random, 6) if seed % 5 == 0 else tiny(random, lines, 7 - lines)
        if (best := optimum(plain)) is not None:
            aims = workload._timeline(pt.solve(workload).schedule.orders).aims
            assert workload._scaled.values(aims) == pytest.approx(best)
            yield Tabulated(workload._scaled), aims


def test_no_bound_is_above_the_optimum(monkeypatch):
    tight = np.zeros(3, dtype=int)
    for case, (scaled, (first, second)) in enumerate(solved(range(500))):
        capacity = relaxations.Capacity(scaled)
        late = capacity.least_makespan() if scaled.by_makespan else capacity.least_lateness()
        extra, late = (late, 0) if scaled.is_priced else (0, late)
        flows, simple = None, relaxations.least_changeover(scaled) + extra
        if scaled.tables.cost.min() >= 0 and scaled.product.any() and np.isfinite(simple):
            monkeypatch.setattr(period_flows, "_MOST_ARCS", 6000 * (case % 2))
            list((flows := period_flows.PeriodFlows(scaled, deadlines_within(scaled, first))).steps())
        assert late <= first
        assert max(simple, flows.bound + extra if flows else simple) <= second
        tight += (
            0 < late == first,
            0 < simple == second,
            bool(flows) and simple < flows.bound + extra == second,
        )
    assert tight.min() > 10


def test_the_first_changeover_of_a_line_is_not_counted_in_the_makespan():
    workload = pt.Workload([[0, 10, 11], [10, 0, 10], [10, 10, 0]], 1, objective="makespan")
    assert relaxations.Capacity(Tabulated(workload._scaled)).least_makespan() == 23


def test_local_search_alone_finds_tiny_optima():
    cases, found = list(solved(range(200))), 0
    for scaled, best in cases:
        population = PlanPopulation(scaled, plant_of(scaled), next(construction.first_plans(scaled)), 0, 0)
        for _ in range(150):
            next(population.steps)
            if (plan := population.plan_better_than(None)) is not None and (
                aims := Timeline(scaled, plan).aims
            ) == best:
                found += 1
                break
            assert plan is None or aims > best
    assert found >= 0.97 * len(cases)


@pytest.mark.parametrize(("products", "lines"), [(500, 1), (8, 1), (8, 3)])
def test_at_no_temperature_no_move_adds_energy(products, lines):
    """A move that was priced too low would. The energy is recomputed from the plan each time."""
    scaled = Tabulated(made_week(50, products, 0, lines=lines, load=0.9, messy=True).workload()._scaled)
    annealer, start = (
        Annealer(scaled, plant_of(scaled), np.random.default_rng(0)),
        next(construction.first_plans(scaled)),
    )
    annealer._load(start)
    table, energies = annealer._table, []
    table.settings["temperature"] = 1e-9
    annealer._set_rates(1)
    for _ in range(1500):
        annealer._move(5)
        orders = [table.order["job"][line, 1:end].astype(np.int64) for line, end in enumerate(table.ends)]
        lateness, changeover = Timeline(scaled, Choices(orders)).aims
        energies.append(changeover + annealer._per_weight(1) * lateness)
        at_the_ends = table.sums[range(lines), table.ends]
        held = at_the_ends["cost"].sum() + at_the_ends["penalty"].sum()
        assert held == pytest.approx(energies[-1])
    assert np.diff(energies).max() < 1e-6
    assert energies[-1] < 0.8 * energies[0]


def test_least_cuts_equal_enumeration():
    random = np.random.default_rng(0)
    sides = np.array([[1, *map(int, f"{bits:04b}"), 0] for bits in range(16)], dtype=bool)
    for _ in range(200):
        capacity = random.random((6, 6)) * (random.random((6, 6)) < 0.4)
        least, network = ((sides @ capacity) * ~sides).sum(axis=1).min(), FlowNetwork(capacity)
        side = network.cut(0, 5, least + 0.01)
        assert capacity[side][:, ~side].sum() == pytest.approx(least)
        assert network.cut(0, 5, least - 0.01) is None
