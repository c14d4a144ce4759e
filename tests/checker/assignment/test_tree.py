"""The checker of assignment trees accepts real proofs, and no forgery."""

from dataclasses import replace

import numpy as np
import pytest
from forgeries import mutated
from slow import held_karp
from tables import KINDS

import patchtour as pt
from benchmarks.instances import uniform
from patchtour.checker.assignment.tree import assignment_tree_bound
from patchtour.checker.rejected import Rejected
from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates.matrix import AssignmentTree


@pytest.fixture(scope="module")
def proof():
    """A table whose tree is a few levels deep."""
    for seed in range(50):
        solution = pt.solve(costs := uniform(25, seed, 1000))
        if isinstance(solution.certificate, AssignmentTree) and solution.certificate.depths.max() >= 2:
            assert pt.verify(costs, solution)
            return costs, solution
    raise AssertionError("no proof branched")


def without(tree, gone):
    kept = np.repeat(~gone, tree.drop_lengths)
    nodes = {name: getattr(tree, name)[~gone] for name in ("depths", "tails", "heads", "drop_lengths")}
    return replace(tree, **nodes, drop_nodes=tree.drop_nodes[kept], drops=tree.drops[kept])


def on_a_closing_subtour(tree):
    """The branches whose arcs make up a subtour that ends a list of children. Others only keep an arc."""
    depths, needed = tree.depths.tolist(), set()
    for last, depth in enumerate(depths):
        if next((later for later in depths[last + 1 :] if later <= depth), -1) < depth:
            elders = [at for at in range(last) if depths[at] <= min(depths[at : last + 1])]
            kept = {tree.tails[at]: at for at in [*elders, last]}
            node = tree.heads[last]
            while node != tree.tails[last]:
                needed.add(kept[node])
                node = tree.heads[kept[node]]
            needed.add(last)
    return needed


def test_any_missing_branch(proof):
    costs, solution = proof
    tree, count = solution.certificate, len(solution.certificate.depths)
    needed = on_a_closing_subtour(tree)
    assert len(needed) > count / 2
    for root in needed:
        end = next((at for at in range(root + 1, count) if tree.depths[at] <= tree.depths[root]), count)
        forged = without(tree, (np.arange(count) >= root) & (np.arange(count) < end))
        assert not pt.verify(costs, replace(solution, certificate=forged)), root


def test_a_tree_without_its_drops_or_without_nodes(proof):
    costs, solution = proof
    tree = solution.certificate
    for forged, reason in (
        (replace(tree, drops=0 * tree.drops), "leaves room"),
        (replace(tree, drops=-tree.drops), "out of range"),
        (without(tree, tree.depths >= 0), "missing"),
    ):
        assert reason in pt.verify(costs, replace(solution, certificate=forged)).reason


def test_a_cycle_through_every_job_is_no_subtour():
    """Banning each arc of the best tour in turn covers every tour but that one."""
    cycle = AtspInstance(pt.Changeovers(np.where(np.roll(np.eye(4), 1, axis=1), 0, 5)))
    zeros, nothing = np.zeros(4, dtype=np.int64), np.zeros(0, dtype=np.int64)
    tree = AssignmentTree(
        0, 1, zeros, zeros, zeros, np.arange(4), np.array([1, 2, 3, 0]), zeros, nothing, nothing
    )
    with pytest.raises(Rejected, match="missing"):
        assignment_tree_bound(cycle, tree)


def test_arcs_that_have_become_cheaper(proof):
    costs, solution = proof
    tree, changed, far = solution.certificate, costs.copy(), costs > 700
    changed[far] = (tree.leaving[:, None] + tree.entering)[far]
    assert "leaves room" in pt.verify(changed, solution).reason


@pytest.mark.parametrize("kind", ["whole", "symmetric", "forbidden", "huge"])
def test_no_mutation_proves_more_than_the_truth(kind):
    tried = 0
    for seed in range(12):
        random = np.random.default_rng(seed)
        costs = KINDS[kind](random, 8)
        solution, cycle = pt.solve(costs), AtspInstance(pt.Changeovers(costs))
        if isinstance(solution.certificate, AssignmentTree) and solution.cost is not None:
            false = replace(solution.certificate, cutoff=int(held_karp(costs.tolist())) + 1)
            for _ in range(100):
                with pytest.raises(Rejected):
                    assignment_tree_bound(cycle, mutated(random, mutated(random, false)))
                tried += 1
    assert tried
