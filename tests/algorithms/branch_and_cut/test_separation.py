"""Cuts against enumeration: none that is violated is missed, and none that is found cuts off a tour."""

from itertools import combinations, permutations

import numpy as np
import pytest
from tables import KINDS

import patchtour as pt
from patchtour.algorithms.assignment.shortest_paths import assign
from patchtour.algorithms.branch_and_cut.clusters import Clusters
from patchtour.algorithms.branch_and_cut.cuts.cycle_space import CycleSpace
from patchtour.algorithms.branch_and_cut.cuts.subtours import laminar_family
from patchtour.algorithms.branch_and_cut.cuts.tight_sets import MOST_SLACK, Sets, tight_sets
from patchtour.algorithms.branch_and_cut.cuts.zero_half import zero_half_cuts
from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.rounding import rounded_tour
from patchtour.algorithms.branch_and_cut.rows import (
    FAMILY,
    UNDECIDED,
    SupportGraph,
    between,
    counts,
    entries,
    packed,
    within,
)
from patchtour.algorithms.common.twins import twin_families
from patchtour.model.atsp import AtspInstance
from patchtour.runtime.clock import Clock


def blend(random, families, parts):
    """A mixture of random permutations of the nodes, as flow between their families."""
    flow = np.zeros((families.max() + 1,) * 2)
    for share in random.dirichlet(np.ones(parts) * 50):
        np.add.at(flow, (families, random.permutation(families)), share)
    return flow


def support_of(flow, symmetric=False):
    flow = np.triu(flow) + np.tril(flow, -1).T if symmetric else flow
    tails, heads = (ends.copy() for ends in flow.nonzero())
    return SupportGraph(tails, heads, flow[tails, heads])


def network_of(families, symmetric):
    count = families.max() + 1
    weights = np.random.default_rng(0).integers(50, size=(count, count))
    return FamilyTable(families, np.bincount(families), weights, *np.zeros((2, count), np.int64), symmetric)


def half_sums(network, support, rows, most, margin):
    space = CycleSpace.of(network, support, (-support.flow).argsort(kind="stable"))
    sets = Sets(rows.words & FAMILY, rows.begin[:-1], rows.begin[1:])
    return zero_half_cuts(space, network.sizes, sets, most, margin)


def test_the_least_cut_is_among_the_nested_sets():
    for seed in range(300):
        random = np.random.default_rng(seed)
        count = int(random.integers(3, 9))
        flow = blend(random, np.arange(count), int(random.integers(1, 5)))
        sets = [list(nodes) for size in range(1, count) for nodes in combinations(range(count), size)]
        least = min(len(nodes) - flow[np.ix_(nodes, nodes)].sum() for nodes in sets)
        laminar = laminar_family(support := support_of(flow), count)
        rows = laminar.rows(laminar.violated(1e-3), np.ones(count, dtype=np.int64))
        excess = counts(rows, support, count) - rows.limits
        assert excess.max(initial=0) == pytest.approx(1 - least, abs=1e-3), seed
        assert (excess > 0).all(), seed


def test_tight_sets_are_nearly_tight_and_hold_the_heavy_arcs_and_the_given_rows():
    for seed in range(100):
        random, ones = np.random.default_rng(seed), np.ones(9, dtype=np.int64)
        support = support_of(flow := blend(random, np.arange(9), int(random.integers(1, 5))))
        sets = tight_sets(support, laminar_family(support, 9), packed([within([1, 4, 5], ones)]), ones)
        *found, given = (
            sets.members[begin:end].tolist() for begin, end in zip(sets.begin, sets.end, strict=True)
        )
        assert given == [1, 4, 5]
        assert all([i, j] in found for i, j in np.argwhere(flow > 0.51).tolist() if i != j), seed
        for nodes in found:
            assert 0 < len(set(nodes)) == len(nodes) <= 4, seed
            assert len(nodes) - 1 - flow[np.ix_(nodes, nodes)].sum() < MOST_SLACK + 1e-9, seed


def two_triangles(random, families):
    """Half of each of two triangles, joined by three whole paths. A blend of random covers is seldom so."""
    flow, nodes = np.zeros((families.max() + 1,) * 2), random.permutation(families)
    for triangle in nodes[:3], nodes[3:6]:
        np.add.at(flow, (triangle, np.roll(triangle, 1)), 0.5)
    np.add.at(flow, (nodes[[0, 1, 2, 6]], nodes[[3, 4, 6, 5]]), 1)
    return flow


@pytest.mark.parametrize(
    ("families", "symmetric"),
    [(range(7), False), ([0, 1, 1, 2, 3, 3, 4], False), (range(7), True), ([0, 1, 1, 2, 3, 4, 5], True)],
    ids=["plain", "twins", "symmetric", "symmetric twins"],
)
def test_half_sums_cut_off_the_point_and_no_tour(families, symmetric):
    network, found = network_of(families := np.array(families), symmetric), set()
    count = len(network)
    sets = packed(
        [within(nodes, network.sizes) for size in (1, 2, 3) for nodes in combinations(range(count), size)]
    )
    for seed in range(300):
        random = np.random.default_rng(seed)
        flow = two_triangles(random, families) if symmetric else blend(random, families, 2)
        support = support_of(flow, symmetric)
        if (counts(sets, support, count) <= sets.limits + 1e-9).all():
            rows = half_sums(network, support, sets, 5, 0.05)
            assert all(counts(packed(rows), support, count) > packed(rows).limits + 0.04), seed
            found.update(rows)
    assert found
    cuts = packed(list(found))
    for rest in permutations(families[1:]):
        tails = np.array([0, *rest])
        assert (counts(cuts, SupportGraph(tails, np.roll(tails, -1), np.ones(7)), count) <= cuts.limits).all()


def test_the_comb_of_two_triangles_is_found():
    flow = np.kron(np.eye(2), np.triu(np.full((3, 3), 0.5), 1)) + np.eye(6, k=3)
    network, support = network_of(np.arange(6), symmetric=True), support_of(flow)
    teeth = packed([within([node, node + 3], network.sizes) for node in range(3)])
    combs = packed(half_sums(network, support, teeth, 1, 0.05))
    assert (counts(combs, support, 6).tolist(), combs.limits.tolist()) == ([4.5], [4])


@pytest.mark.parametrize("symmetric", [False, True])
def test_clusters_report_the_true_count_of_each_row(symmetric):
    network = network_of(families := np.arange(20), symmetric)
    clusters = Clusters(network, *np.triu_indices(20, 1))
    support = support_of(blend(np.random.default_rng(1), families, 3), symmetric)
    rows, flows = zip(*clusters.fractional(support, 30), strict=True)
    assert counts(packed(rows), support, 20) == pytest.approx(flows)


@pytest.mark.parametrize("kind", ["families", "symmetric families", "forbidden families", "tied"])
def test_twins_are_exactly_the_nodes_that_can_be_swapped(kind):
    for seed in range(40):
        weights = AtspInstance(pt.Changeovers(KINDS[kind](np.random.default_rng(seed), 8))).weights
        duals = assign(weights, Clock())
        network = FamilyTable.merged(weights, twin_families(weights), duals.leaving, duals.entering)
        for one, other in combinations(range(8), 2):
            swap = np.arange(8)
            swap[[one, other]] = other, one
            twins = (weights[np.ix_(swap, swap)] == weights).all()
            assert twins == (network.families[one] == network.families[other]), seed


@pytest.mark.parametrize("symmetric", [False, True])
def test_the_sparser_form_of_a_row_differs_by_its_shift_wherever_the_degrees_hold(symmetric):
    random, forms = np.random.default_rng(2), set()
    network = network_of(families := np.append(np.arange(14), [0, 0, 5]), symmetric)
    for _ in range(60):
        support, order = support_of(blend(random, families, 3), symmetric), random.permutation(14).tolist()
        sets = [within(order[:size], network.sizes) for size in range(2, 14)]
        apart = between(order[:3], order[3:7], network.sizes, symmetric)
        rows = packed([*sets, apart, *half_sums(network, support, packed(sets), 9, 0.01)])
        shifts = np.full(len(rows.limits), UNDECIDED)
        found = entries(rows, support.tails, support.heads, network.sizes, symmetric, shifts)
        totals = np.bincount(found.row, found.value * support.flow[found.column], len(shifts))
        assert totals + shifts == pytest.approx(counts(rows, support, 14))
        forms.update((shifts > 0).tolist())
    assert forms == {False, True}


@pytest.mark.parametrize("symmetric", [False, True])
def test_rounding_gives_a_tour_and_keeps_one_that_is_whole(symmetric):
    random = np.random.default_rng(3)
    for parts in [1, 2, 3] * 20:
        families = np.append(np.arange(9), random.integers(9, size=parts - 1))
        tour = rounded_tour(
            network_of(families, symmetric), support_of(blend(random, families, parts), symmetric)
        )
        assert sorted(tour) == list(range(len(families)))
        flow, order = np.zeros((9, 9)), random.permutation(9)
        flow[order, np.roll(order, -1)] = 1
        tour = rounded_tour(network_of(np.arange(9), symmetric), support_of(flow, symmetric))
        assert (flow + flow.T * symmetric)[tour, np.roll(tour, -1)].all()
