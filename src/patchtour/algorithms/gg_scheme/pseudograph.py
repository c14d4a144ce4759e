"""The patching pseudograph: a vertex for each subtour, and an edge for each patch."""

from collections.abc import Iterable

import numpy as np

from patchtour.algorithms.common.disjoint_sets import DisjointSets
from patchtour.algorithms.common.permutations import subtour_numbers
from patchtour.model.numbers import Array, Ints


class Pseudograph:
    """Patch i is an edge from `subtour[i]` to `subtour[i + 1]`. Sets of patches are boolean masks."""

    def __init__(self, assignment: Ints) -> None:
        self.subtour = subtour_numbers(assignment)
        self.vertices = int(self.subtour.max()) + 1
        self.joining: Array = self.subtour[1:] != self.subtour[:-1]
        self._ends: list[int] = self.subtour.tolist()

    def ends(self, patch: int) -> tuple[int, int]:
        return self._ends[patch], self._ends[patch + 1]

    def grow(self, forest: DisjointSets, patches: Iterable[int]) -> Array:
        """Add these patches to the forest in turn, and return the ones that closed no cycle."""
        kept, ends, join = np.zeros(len(self.joining), dtype=bool), self._ends, forest.join
        for patch in patches:
            if join(ends[patch], ends[patch + 1]):
                kept[patch] = True
                if forest.trees == 1:
                    break
        return kept

    def minimum_tree(self, prices: Array, rank: Array | None = None) -> Array:
        """Ties go to the lower `rank`, or else to even patches, since no two of those are neighbours."""
        patches = np.flatnonzero(self.joining)
        patches = patches[np.argsort(patches % 2 if rank is None else rank[patches], kind="stable")]
        patches = patches[np.argsort(prices[patches], kind="stable")]
        return self.grow(DisjointSets(self.vertices), patches.tolist())

    def bridges(self, among: Array) -> Array:
        """Those of these patches that lie in every spanning tree made of them."""
        tree = self.grow(DisjointSets(self.vertices), np.flatnonzero(among).tolist())
        chords = np.flatnonzero(among & ~tree).tolist()
        if not chords:
            return tree
        depth, upward = self._rooted(tree)
        # Each chord puts the tree's path between its ends on a cycle, which is then shrunk to its top.
        shrunk = DisjointSets(self.vertices)
        for chord in chords:
            one, other = self.ends(chord)
            while (one := shrunk.root(one)) != (other := shrunk.root(other)):
                lower = one if depth[one] > depth[other] else other
                tree[upward[lower]] = False
                shrunk.join(sum(self.ends(upward[lower])) - lower, lower)
        return tree

    def _rooted(self, tree: Array) -> tuple[list[int], list[int]]:
        """Each vertex's depth below vertex 0, and the patch that leads up from it."""
        incident: list[list[int]] = [[] for _ in range(self.vertices)]
        for patch in np.flatnonzero(tree).tolist():
            incident[self._ends[patch]].append(patch)
            incident[self._ends[patch + 1]].append(patch)
        depth, upward, queue = [0] * self.vertices, [-1] * self.vertices, [0]
        for vertex in queue:
            for patch in incident[vertex]:
                if patch != upward[vertex]:
                    child = self._ends[patch] + self._ends[patch + 1] - vertex
                    depth[child], upward[child] = depth[vertex] + 1, patch
                    queue.append(child)
        return depth, upward

    def longest_runs(self, among: Array) -> Ints:
        """For each patch, the length of the longest run of these that starts with it and closes no cycle."""
        patches, order = np.arange(len(among)), self.subtour.argsort(kind="stable")
        again = np.full(len(order), len(order))  # The next position in the same subtour.
        again[order[:-1]] = np.where(np.diff(self.subtour[order]) == 0, order[1:], len(order))
        # A run stops at a patch that is not among these, or where it comes back to a subtour.
        return np.minimum.accumulate(np.where(among, again[:-1] - 1, patches)[::-1])[::-1] - patches
