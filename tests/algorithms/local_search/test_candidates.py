"""The guiding costs rank tours as the weights do, and the candidates are the cheapest arcs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from searching import KINDS, as_weights, finish, forbid, graph_of, random_weights, total

from patchtour.algorithms.assignment.shortest_paths import assign
from patchtour.algorithms.local_search import candidates as module
from patchtour.algorithms.local_search.candidates import CANDIDATES, feasibility_graph
from patchtour.model.numbers import CEILING, FORBIDDEN
from patchtour.runtime.clock import Clock


@given(st.sampled_from(KINDS), st.integers(4, 40), st.integers(0, 999))
def test_candidates_are_the_cheapest_other_nodes(kind, size, seed):
    weights = random_weights(kind, size, seed)
    graph = graph_of(weights)
    assert graph.costs.min() >= 0
    assert graph.costs.max() * size < FORBIDDEN
    assert np.array_equal(graph.costs == graph.penalty, weights == FORBIDDEN)
    for node, row in enumerate(graph.costs):
        assert len({node, *graph.candidates[node]}) == min(CANDIDATES + 1, size)
        assert row[graph.candidates[node]].tolist() == graph.prices[node].tolist()
        assert graph.prices[node].tolist() == sorted(np.delete(row, node))[:CANDIDATES]


@pytest.mark.parametrize("kind", ["uniform", "negative", "tied", "symmetric"])
def test_every_tour_costs_its_weight_less_the_bound(kind):
    weights = random_weights(kind, 30, 0)
    costs, bound = graph_of(weights).costs, assign(weights, Clock()).bound
    for seed in range(20):
        tour = np.random.default_rng(seed).permutation(30)
        assert total(costs, tour) == total(weights, tour) - bound


def test_one_forbidden_arc_costs_more_than_any_tour_of_huge_ones():
    graph = graph_of(random_weights("huge forbidden", 60, 0))
    assert 60 * int(graph.costs[graph.costs < graph.penalty].max()) < graph.penalty


def test_a_huge_cost_does_not_wipe_out_small_ones():
    random = np.random.default_rng(0)
    weights = as_weights(forbid(random.integers(0, 9, (60, 60)), random.random((60, 60)) < 0.9, random))
    before = graph_of(weights).costs
    dearest = np.unravel_index((before % before.max()).argmax(), before.shape)
    weights[dearest] = CEILING // 60
    assert np.count_nonzero(graph_of(weights).costs != before) == 1


def test_blocks_of_rows_give_the_same_graph(monkeypatch):
    weights = random_weights("huge forbidden", 25, 0)
    whole = graph_of(weights)
    monkeypatch.setattr(module, "_ENTRIES_PER_SLICE", 60)
    assert all(map(np.array_equal, whole, graph_of(weights)))


def test_a_plateau_spreads_its_candidates():
    assert np.bincount(graph_of(as_weights(np.ones((200, 200)))).candidates.ravel()).max() <= 2 * CANDIDATES


@pytest.mark.parametrize("kind", ["uniform", "symmetric", "nearly symmetric"])
def test_only_tables_near_symmetry_are_reversible(kind):
    assert graph_of(random_weights(kind, 100, 0)).reversible == ("symmetric" in kind)


def test_the_feasibility_graph_charges_for_forbidden_arcs_alone():
    weights = random_weights("huge forbidden", 20, 0)
    duals = assign(weights, Clock())
    graph = finish(feasibility_graph(weights, duals.leaving, duals.entering))
    assert np.array_equal(graph.costs, (weights == FORBIDDEN) * graph.penalty)
