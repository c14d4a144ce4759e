"""Branching on the assignment, stopped at every point, never claims more than it has shown."""

import math

import numpy as np
import pytest
from slow import held_karp
from tables import KINDS

import patchtour as pt
from patchtour.algorithms.assignment import branch_and_bound
from patchtour.algorithms.assignment.shortest_paths import assign
from patchtour.algorithms.common.permutations import subtours
from patchtour.checker.assignment.tree import assignment_tree_bound
from patchtour.model.atsp import AtspInstance
from patchtour.model.numbers import CEILING
from patchtour.runtime.clock import Clock


class Incumbent:
    def __init__(self, weights):
        self.weights, self.tour, self.cutoff = weights, None, CEILING + 1

    def offer(self, tour, method):
        assert sorted(tour) == list(range(len(self.weights)))
        self.tour, self.cutoff = tour, int(self.weights[tour, np.roll(tour, -1)].sum())


def started(costs):
    atsp = AtspInstance(pt.Changeovers(costs))
    assignment = assign(atsp.weights, Clock())
    incumbent = Incumbent(atsp.weights)
    return atsp, incumbent, branch_and_bound.AssignmentBranchAndBound(atsp.weights, assignment, incumbent)


@pytest.mark.parametrize("kind", ["symmetric", "planar", "symmetric families", "huge"])
def test_bound_and_certificate_hold_after_every_node(monkeypatch, kind):
    monkeypatch.setattr(branch_and_bound, "_SLICE", 1e-9)
    for seed in range(15):
        costs = KINDS[kind](np.random.default_rng(seed), 8)
        optimum, (atsp, incumbent, search) = held_karp(costs.tolist()), started(costs)
        if len(subtours(assign(atsp.weights, Clock()).successor)) == 1:
            continue
        for _ in search.steps():
            assert search.bound <= optimum <= incumbent.cutoff
            if (tree := search.certificate(0, math.inf)) is not None:
                assert assignment_tree_bound(atsp, tree) == optimum
        assert incumbent.cutoff == optimum
        assert search.bound == optimum


def test_a_tree_deeper_than_the_first_stack(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_FIRST_DEPTH", 2)
    costs = KINDS["symmetric"](np.random.default_rng(1), 11)
    atsp, _, search = started(costs)
    list(search.steps())
    tree = search.certificate(0, math.inf)
    assert tree.depths.max() > 2
    assert assignment_tree_bound(atsp, tree) == held_karp(costs.tolist())


def test_a_log_that_is_too_long_gives_no_certificate(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_MOST_LOGGED", 3)
    costs = KINDS["symmetric"](np.random.default_rng(1), 9)
    _, incumbent, search = started(costs)
    list(search.steps())
    assert incumbent.cutoff == held_karp(costs.tolist())
    assert search.certificate(0, math.inf) is None
