"""The checker of branch trees accepts real proofs, and no forgery."""

from dataclasses import replace

import numpy as np
import pytest
from forgeries import mutated
from slow import held_karp
from tables import KINDS

import patchtour as pt
from benchmarks.instances import noisy_planar
from patchtour.checker.branch_and_cut.tree import tree_bound
from patchtour.checker.rejected import Rejected
from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates.matrix import LEAF, NARROW, BranchTree


@pytest.fixture(scope="module")
def proof():
    """A table whose proof branches."""
    for seed in range(50):
        costs = noisy_planar(45, seed, noise=0.02)
        solution = pt.solve(costs, method="branch-and-cut")
        if (solution.certificate.steps >= 0).sum() >= 2:
            assert pt.verify(costs, solution)
            return costs, solution
    raise AssertionError("no proof branched")


def reason(costs, solution, **changes):
    verdict = pt.verify(costs, replace(solution, certificate=replace(solution.certificate, **changes)))
    assert not verdict
    return verdict.reason


def test_a_missing_branch(proof):
    costs, solution = proof
    tree = solution.certificate
    terms = len(tree.multipliers) - tree.multiplier_lengths[-1]
    shorter = {name: getattr(tree, name)[:-1] for name in ("steps", "scales", "multiplier_lengths")}
    shorter |= {name: getattr(tree, name)[:terms] for name in ("multiplier_rows", "multipliers")}
    assert "missing" in reason(costs, solution, prices=tree.prices[: -len(costs)], **shorter)


def test_a_narrowing_passed_off_as_a_leaf(proof):
    costs, solution = proof
    steps = solution.certificate.steps
    assert "leaves room" in reason(costs, solution, steps=np.where(steps == NARROW, LEAF, steps))


def test_multipliers_of_the_wrong_sign(proof):
    costs, solution = proof
    assert "wrong sign" in reason(costs, solution, multipliers=-solution.certificate.multipliers)


def test_a_worse_order_under_a_raised_cutoff(proof):
    costs, solution = proof
    worse = solution.order[[0, 2, 1, *range(3, len(costs))]]
    cost = pt.Changeovers(costs).cost(worse)
    forged = replace(solution, order=worse, cost=cost, lower_bound=cost)
    assert "leaves room" in reason(costs, forged)
    assert "leaves room" in reason(costs, forged, cutoff=cost)


def test_an_arc_outside_the_lp_that_has_become_cheaper(proof):
    costs, solution = proof
    problem, order, reasons = pt.Changeovers(costs), solution.order.tolist(), []
    for cut in range(2, len(order) - 2, 3):
        # Exchange the two stretches that best suit a long arc, and make that arc just cheap enough.
        tours = (
            [order[0], *order[cut:end], *order[1:cut], *order[end:]] for end in range(cut + 1, len(order))
        )
        tour, changed = min(tours, key=problem.cost), costs.copy()
        changed[tour[0], tour[1]] -= problem.cost(tour) - solution.cost + 1
        reasons.append(reason(changed, solution))
    assert any("costs less than the prices" in text for text in reasons)
    # An arc that is level with the prices at its ends passes that test, and only the bounds can notice it.
    tree, changed = solution.certificate, costs.copy()
    far = costs > np.median(costs)
    changed[far] = (tree.leaving[:, None] + tree.entering)[far]
    assert "leaves room" in reason(changed, solution)


def one_leaf(size, cutoff, members, leaves, enters):
    """A tree for a table of zeros, with a multiplier of 1 on one row."""
    zeros, nothing = np.zeros(size, dtype=np.int64), np.zeros(0, dtype=np.int64)
    lists = [len(members)], members, leaves, enters, [LEAF], nothing, [1], zeros, [1], [0], [1]
    return BranchTree(0, cutoff, zeros, zeros, np.arange(size), *map(np.array, lists))


@pytest.mark.parametrize(
    ("members", "leaves", "enters"),
    [
        pytest.param([0, 1, 2, 3], [3] * 4, [3] * 4, id="a subtour constraint on all the jobs"),
        pytest.param([0, 1, 2, 3], [7] * 4, [7] * 4, id="a half-sum of those"),
        pytest.param([0, 1, 2, 3, 3], [3] * 5, [3] * 5, id="a job listed twice"),
        pytest.param([0, 1, 2, 3], [3] * 4, [3, 3, 3, 0], id="ends that differ"),
    ],
)
def test_an_invalid_cut(members, leaves, enters):
    cycle = AtspInstance(pt.Changeovers(np.zeros((4, 4), dtype=int)))
    assert tree_bound(cycle, one_leaf(4, 0, [0, 1], [3, 3], [3, 3])) == 0
    with pytest.raises(Rejected):
        tree_bound(cycle, one_leaf(4, 1, members, leaves, enters))


@pytest.mark.parametrize("kind", ["symmetric", "planar", "symmetric families", "sparse"])
def test_no_mutation_proves_more_than_the_truth(kind):
    tried = 0
    for seed in range(12):
        random = np.random.default_rng(seed)
        costs = KINDS[kind](random, 9)
        solution, cycle = pt.solve(costs, method="branch-and-cut"), AtspInstance(pt.Changeovers(costs))
        if isinstance(solution.certificate, BranchTree) and solution.cost is not None:
            false = replace(solution.certificate, cutoff=int(held_karp(costs.tolist())) + 1)
            for _ in range(60):
                with pytest.raises(Rejected):
                    tree_bound(cycle, mutated(random, mutated(random, false)))
                tried += 1
    assert tried
