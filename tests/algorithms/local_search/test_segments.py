"""Jumps between clusters, the smaller problem that they cut out, and the candidates that they add."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from searching import as_weights, graph_of, random_weights, search_of, successors, total, until_stalled

from patchtour.algorithms.local_search.segments import cut, find_jumps, with_exits

CLUSTER = np.arange(120) // 20


def clustered(seed):
    """Six clusters, and a tour that visits each once."""
    random = np.random.default_rng(seed)
    weights = as_weights(1000 * (CLUSTER[:, None] != CLUSTER) + random.integers(0, 9, (120, 120)))
    return weights, np.roll((CLUSTER + random.random(120)).argsort(), seed)


@given(st.integers(0, 999))
def test_an_order_of_stretches_weighs_what_its_tour_does_but_for_a_constant(seed):
    random, weights = np.random.default_rng(seed), random_weights("negative", 40, seed)
    tour, jumps = random.permutation(40), np.sort(random.choice(40, 4 + seed % 16, replace=False))
    segments = cut(tour, jumps, random)
    table = segments.table(weights)
    own, other = np.arange(len(table)), random.permutation(len(table))
    assert set(jumps) <= set(segments.lasts)
    assert len(table) <= 20
    assert np.array_equal(successors(segments.joined(own)), successors(tour))
    rise = total(weights, segments.joined(other)) - total(weights, tour)
    assert total(table, other) - total(table, own) == rise


@settings(max_examples=20)
@given(st.integers(0, 999))
def test_each_node_gains_its_cheapest_arc_into_the_next_cluster(seed):
    weights, tour = clustered(seed)
    graph = graph_of(weights)
    # Within a cluster, let no arc count as a jump.
    graph = graph._replace(prices=np.full_like(graph.prices, 500))
    assert set(find_jumps(graph, tour)) == set(np.flatnonzero(np.diff(CLUSTER[np.r_[tour, tour[0]]])))
    wider = with_exits(graph, tour)
    for node, row in enumerate(graph.costs):
        assert set(graph.candidates[node]) < set(wider.candidates[node])
        assert (
            wider.prices[node].tolist() == row[wider.candidates[node]].tolist() == sorted(wider.prices[node])
        )
        assert wider.prices[node, -1] == row[(CLUSTER[node] + 1) % 6 == CLUSTER].min()


def test_a_good_tour_without_clusters_has_no_jumps():
    weights = random_weights("uniform", 100, 0)
    graph, tour = graph_of(weights), until_stalled(search_of(weights)).tour
    assert find_jumps(graph, tour) is None
    assert with_exits(graph, tour) is graph
