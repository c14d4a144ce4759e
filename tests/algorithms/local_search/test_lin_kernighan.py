"""Paths of pieces against plain lists, and descents and walks against recomputed costs."""

from itertools import combinations, pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from searching import KINDS, graph_of, random_weights, total

from patchtour.algorithms.common.random_numbers import streams
from patchtour.algorithms.local_search.greedy import greedy_tours
from patchtour.algorithms.local_search.iterated import IteratedSearchMemory, iterated_local_search
from patchtour.algorithms.local_search.lin_kernighan import REVERSAL, move
from patchtour.algorithms.local_search.tour import OpenPath, close, load, locate, open_after

kinds, seeds = st.sampled_from(KINDS), st.integers(0, 999)


def rearrange(graph, path, nodes, end, moves, located):
    load(graph, path, nodes)
    open_after(path, end)
    for row in range(len(moves)):
        move(graph, path, moves[row, 0], moves[row, 1])
    for node in range(len(nodes)):
        located[node, 0], located[node, 1], located[node, 2], located[node, 3] = locate(path, node)
    close(graph, path)


def skews(costs, nodes):
    return np.cumsum([0, *(costs[j, i] - costs[i, j] for i, j in pairwise(nodes))]).tolist()


@given(st.integers(4, 30), st.integers(0, 6), seeds)
def test_moves_on_pieces_equal_moves_on_a_list(size, count, seed):
    random = np.random.default_rng(seed)
    graph = graph_of(random_weights("uniform", size, seed))._replace(reversible=True)
    tour, at = random.permutation(size).astype(np.int32), random.integers(size)
    nodes, moves = np.roll(tour, -at - 1).tolist(), np.zeros((count, 2), np.int64)
    for row in moves:
        target, entry = sorted(random.choice(np.arange(1, size), 2, replace=False))
        if random.integers(2):
            row[:], nodes = (target, entry), nodes[:target] + nodes[entry:] + nodes[target:entry]
        else:
            row[:], nodes = (target, REVERSAL), nodes[: target + 1] + nodes[:target:-1]
    path, located = OpenPath.empty(size), np.zeros((size, 4), np.int64)
    rearrange(graph, path, tour, int(tour[at]), moves, located)
    ranks, befores, afters, running = located[nodes].T.tolist()
    assert ranks == list(range(size))
    assert all(found in (-1, node) for found, node in zip(befores, [-1, *nodes[:-1]], strict=True))
    assert all(found in (-1, node) for found, node in zip(afters, [*nodes[1:], -1], strict=True))
    assert afters.count(-1) <= 2 * count + 1
    assert running == skews(graph.costs, nodes)
    assert path.tour.order.tolist() == nodes * 2
    assert path.tour.position[nodes].tolist() == ranks
    assert path.tour.skew.tolist() == skews(graph.costs, nodes * 2)


def walked(graph, tour, budget, depth, seed=0):
    tours = np.array([tour], np.int32)
    iterated_local_search(
        graph,
        IteratedSearchMemory.empty(len(tour)),
        tours,
        streams(np.random.default_rng(seed), 1),
        budget,
        depth,
    )
    return tours[0]


@given(kinds, st.integers(4, 12), seeds)
def test_no_swap_of_stretches_improves_a_tour_that_a_descent_leaves_alone(kind, size, seed):
    graph = graph_of(random_weights(kind, size, seed))
    tour, last = np.random.default_rng(seed).permutation(size), None
    while last != (last := total(graph.costs, tour)):
        tour = walked(graph, tour, 0, 1)
    for a, b, c in combinations(range(size), 3):
        assert total(graph.costs, np.r_[tour[:a], tour[b:c], tour[a:b], tour[c:]]) >= last


@given(kinds, st.integers(4, 60), st.booleans(), seeds)
def test_a_longer_walk_never_ends_dearer(kind, size, reversible, seed):
    graph = graph_of(random_weights(kind, size, seed))._replace(reversible=reversible)
    tour = np.random.default_rng(seed).permutation(size)
    costs = [total(graph.costs, walked(graph, tour, 2**power - 1, 6, seed)) for power in (0, 16, 17, 18, 19)]
    assert [total(graph.costs, tour), *costs] == sorted([total(graph.costs, tour), *costs], reverse=True)


def test_deep_chains_and_then_kicks_each_gain():
    graph, tour = graph_of(random_weights("uniform", 300, 0)), np.arange(300)
    shallow, deep, kicked = (
        total(graph.costs, walked(graph, tour, *how)) for how in ((0, 1), (0, 6), (10**7, 6))
    )
    assert shallow > deep > kicked


def test_a_reversal_undoes_what_no_swap_can():
    ring = np.exp(2j * np.pi * np.arange(200) / 200) * 1e6
    weights = np.abs(ring - ring[:, None]).astype(np.int64) + np.diag([2**62] * 200)
    crossed = np.r_[:100, 199:99:-1]
    assert total(weights, walked(graph_of(weights), crossed, 0, 1)) == total(weights, np.arange(200))


@given(kinds, st.integers(30, 60), seeds)
def test_greedy_tours_differ_and_beat_random_ones(kind, size, seed):
    graph, random = graph_of(random_weights(kind, size, seed)), np.random.default_rng(seed)
    tours = np.full((8, size), 2**30, np.int32)
    greedy_tours(graph, tours, streams(random, 8), np.empty(size, np.int32), np.empty(0, np.int32), 1)
    assert len(np.unique(tours, axis=0)) == 8
    at_random = sum(total(graph.costs, random.permutation(size)) for _ in tours)
    assert sum(total(graph.costs, tour) for tour in tours) < at_random / 2
