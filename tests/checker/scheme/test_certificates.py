"""Whatever is done to a scheme certificate, the checker's bound stays at or below the true optimum."""

import contextlib
import json
from dataclasses import fields, replace

import numpy as np
import paper
import pytest
from slow import held_karp

import patchtour as pt
from benchmarks.densities import near_the_boundary
from benchmarks.monge import hidden
from patchtour.checker.rejected import Rejected
from patchtour.checker.scheme.bounds import scheme_bound
from patchtour.checker.scheme.spanning_trees import cheapest_tree
from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.scheme import Pyramidal


@pytest.fixture(scope="module")
def solved():
    costs = hidden("squared jump", "ends near its start", 30, 1)
    solution = pt.solve(costs)
    assert len(solution.certificate.cell_weights)
    return costs, solution


def mutated(certificate, random):
    name = random.choice([field.name for field in fields(certificate)][1:])
    values = getattr(certificate, name).copy()
    one, other = random.integers(0, max(len(values), 1), 2)
    match random.integers(5) if len(values) else 4:
        case 0:
            values[[one, other]] = values[[other, one]]
        case 1:
            values[one] += random.choice([-1, 1, 1000, -1000, 2**59])
        case 2:
            values = np.delete(values, one)
        case 3:
            values = values * 2
        case 4:
            values = np.append(values, random.integers(0, 9))
    return replace(certificate, **{name: values})


def test_no_mutation_proves_too_much():
    random, accepted = np.random.default_rng(0), 0
    for seed in range(12):
        family = ("squared jump", "product", "furnace with offsets")[seed % 3]
        costs = hidden(family, ("random", "ends near its start")[seed % 2], 10, seed)
        cycle, honest = AtspInstance(pt.Changeovers(costs)), pt.solve(costs).certificate
        optimum = held_karp(costs.tolist())
        assert scheme_bound(cycle, honest) == optimum
        for count in range(120):
            forged = mutated(mutated(honest, random) if count % 2 else honest, random)
            with contextlib.suppress(Rejected):
                assert scheme_bound(cycle, forged) <= optimum
                accepted += 1
    assert accepted > 200


def test_the_tree_bound_is_the_minimum_over_all_trees_or_refused():
    random, accepted = np.random.default_rng(1), 0
    for case in range(300):
        start = random.permutation(7)
        subtour = [next(k for k, cycle in enumerate(paper.cycles(start)) if job in cycle) for job in range(7)]
        # Half the cases offer every patch in any order. The rest leave some out, and call some bridges.
        swept = [patch for patch in random.permutation(6).tolist() if case % 2 or random.random() < 0.7]
        bridges = {patch for patch in swept if not case % 2 and random.random() < 0.15}
        density = random.integers(0, 9, (6, 6))
        cells = [
            (row, column, int(density[row, column]))
            for row, column in np.ndindex(6, 6)
            if row != column and set(range(min(row, column), max(row, column) + 1)) <= set(swept)
        ]
        kept = np.diag(density.diagonal())
        for row, column, weight in cells:
            kept[row, column] = weight
        costs = paper.with_density(kept, start)
        try:
            found = cheapest_tree(subtour, density.diagonal().tolist(), cells, swept, bridges)
        except Rejected:
            assert case % 2 == 0
            continue
        assert found == held_karp(costs.tolist()) - paper.weight(costs, start)
        accepted += 1
    assert accepted > 170


def test_a_certificate_survives_json(solved):
    costs, solution = solved
    copy = Certificate.from_json(json.loads(json.dumps(solution.certificate.to_json())))
    assert pt.verify(costs, replace(solution, certificate=copy))


def test_a_worse_order_is_rejected(solved):
    costs, solution = solved
    order = np.arange(len(costs))
    cost = pt.Changeovers(costs).cost(order)
    assert (
        "leaves room" in pt.verify(costs, replace(solution, order=order, cost=cost, lower_bound=cost)).reason
    )


def test_a_table_with_a_cheaper_unused_arc_is_rejected(solved):
    costs, solution = solved
    cheaper = costs.copy()
    cheaper[solution.order[0], solution.order[15]] = -(10**7)
    assert "leaves room" in pt.verify(cheaper, solution).reason


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("rows", lambda rows: rows // 2, "repeat a node"),
        ("columns", lambda columns: columns[1:], "there are 29 columns"),
        ("prices", lambda prices: -prices - 1, "out of range"),
        ("prices", lambda prices: prices + 2**59, "too large"),
        ("cell_weights", lambda weights: -weights, "out of range"),
        ("sweep", lambda sweep: np.append(sweep, sweep[0]), "swept twice"),
        ("entering", lambda prices: prices / 2, "not whole numbers"),
    ],
)
def test_malformed_certificates_are_rejected(solved, name, change, reason):
    costs, solution = solved
    forged = replace(solution.certificate, **{name: change(getattr(solution.certificate, name))})
    verdict = pt.verify(costs, replace(solution, certificate=forged))
    assert not verdict
    assert reason in verdict.reason


def test_the_pyramidal_bound_is_the_optimum_or_refused():
    random, accepted = np.random.default_rng(2), 0
    for _ in range(150):
        costs = paper.with_density(near_the_boundary(7, random))
        with contextlib.suppress(Rejected):
            assert scheme_bound(AtspInstance(pt.Changeovers(costs)), Pyramidal(0)) == held_karp(
                costs.tolist()
            )
            accepted += 1
    assert 20 < accepted < 130
