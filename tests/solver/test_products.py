"""Jobs of a few products, against the table of all jobs and against enumeration."""

import tracemalloc
from dataclasses import fields, replace
from math import inf

import numpy as np
import pytest
from forgeries import mutated
from slow import held_karp

import patchtour as pt
from patchtour.model.certificates.matrix import ByProducts


def tiny(random):
    """Shortcuts, forbidden changeovers, a charged diagonal, floats and every kind of route."""
    size, count = random.integers(1, 5), int(random.integers(2, 8))
    table = random.integers(0, 30, (size, size)) * random.choice([1, 1, 0.25, np.pi])
    table[random.random((size, size)) < random.choice([0, 0.3])] = inf
    diagonal = str(random.choice(["ignore", "charge"]))
    products = random.integers(0, size, count)
    pins = [int(job) if random.random() < 0.3 else None for job in random.permutation(count)[:2]]
    route = {"cyclic": bool(random.random() < 0.5), "first": pins[0], "last": pins[1]}
    expanded = np.where(np.eye(size) * (diagonal == "ignore"), 0, table)[np.ix_(products, products)]
    return pt.Changeovers(table, products=products, diagonal=diagonal, **route), expanded, route


@pytest.mark.parametrize("seed", range(4))
def test_products_equal_the_expanded_table_and_enumeration(seed):
    random = np.random.default_rng(seed)
    for _ in range(500):
        problem, expanded, route = tiny(random)
        least = held_karp(expanded.tolist(), **route)
        for each in problem, pt.Changeovers(expanded, **route):
            solution = pt.solve(each)
            assert solution.status == ("optimal" if least < inf else "infeasible")
            assert solution.lower_bound == pytest.approx(least)
            assert pt.verify(each, solution)


def test_no_mutation_proves_a_worse_order():
    random = np.random.default_rng(7)
    tried = 0
    while tried < 3000:
        problem, _, route = tiny(random)
        solution, order = pt.solve(problem), random.permutation(len(problem))
        if (
            route["first"] is not None
            or route["last"] is not None
            or not isinstance(solution.certificate, ByProducts)
        ):
            continue
        cost, proof = problem.cost(order), solution.certificate
        if solution.cost is None or not solution.cost + 1e-6 < cost < inf:
            continue
        worse = replace(solution, order=order, cost=cost, lower_bound=cost)
        none = replace(solution, order=None, cost=None, lower_bound=inf, status=pt.Status.INFEASIBLE)
        forged = [proof, proof.inner, replace(proof, campaigns=1 - proof.campaigns)]
        if (
            all(isinstance(getattr(proof.inner, each.name), np.ndarray) for each in fields(proof.inner)[2:])
            and fields(proof.inner)[2:]
        ):
            forged += [replace(proof, inner=mutated(random, proof.inner)) for _ in range(20)]
        for certificate in forged:
            tried += 1
            assert not pt.verify(problem, replace(worse, certificate=certificate))
            assert not pt.verify(problem, replace(none, certificate=certificate))


def test_a_proof_for_whole_campaigns_is_rejected_where_splitting_pays():
    table = [[0, 1, 50, 50], [1, 0, 1, 1], [50, 1, 0, 50], [50, 1, 50, 0]]
    problem = pt.Changeovers(table, products=[0, 1, 1, 1, 2, 3])
    plain = pt.solve(table)
    order = np.concatenate([np.flatnonzero(problem.products == product) for product in plain.order])
    assert (problem.cost(order), pt.solve(problem).cost) == (102, 6)
    assert not pt.verify(problem, replace(plain, order=order, certificate=ByProducts(1, plain.certificate)))


def test_many_orders_need_no_table_between_them():
    random = np.random.default_rng(0)
    table, products = random.integers(1, 1000, (40, 40)), random.integers(0, 40, 100_000)
    pt.solve(pt.Changeovers(table, products=products[:999]))
    tracemalloc.start()
    problem = pt.Changeovers(table, products=products)
    solution = pt.solve(problem)
    verdict, peak = pt.verify(problem, solution), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (solution.status, bool(verdict)) == ("optimal", True)
    assert peak < 30e6


def test_initial_is_by_product_and_products_may_be_labels():
    table = {("White", "Black"): 5, ("Black", "White"): 60}
    problem = pt.Changeovers(table, products=["Black", "White", "Black"], initial={"White": 70, "Black": 0})
    assert pt.solve(problem).cost == 60
    with pytest.raises(pt.InputError, match="Red"):
        pt.Changeovers(table, products=["Black", "Red"])
