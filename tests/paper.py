"""The paper's definitions and conditions as literal loops, counting from 0, and densities to try them on."""

import functools
from itertools import combinations, pairwise, permutations, product

import numpy as np

from benchmarks.densities import with_density

EXAMPLE_2 = np.array(
    [[3, 0, 15, 9, 11], [0, 2, 17, 11, 13], [4, 1, 6, 0, 2], [17, 9, 4, 3, 0], [33, 20, 0, 9, 1]]
)
THEOREM_8_DENSITY = np.array(
    [[2, 0, -1, 0, 0], [0, 1, 1, -1, 0], [-1, 0, 2, 0, 0], [0, 0, -1, 2, 1], [0, 0, 0, 1, -1]]
)


def cycles(successor):
    found, seen = [], set()
    for node in range(len(successor)):
        if node not in seen:
            found.append([node])
            while successor[found[-1][-1]] != node:
                found[-1].append(successor[found[-1][-1]])
            seen.update(found[-1])
    return found


def patch(successor, patches):
    successor = list(successor)
    for i in patches:
        successor[i], successor[i + 1] = successor[i + 1], successor[i]
    return successor


def weight(costs, successor):
    return sum(costs[job][following] for job, following in enumerate(successor))


def with_arcs(change, arcs):
    return tuple(arcs.get(node, to) for node, to in enumerate(change))


@functools.cache
def cells(change):
    """How often the permutation pays each cell."""
    patches = range(len(change) - 1)
    paid = [[min(r, c) + 1 - sum(to <= c for to in change[: r + 1]) for c in patches] for r in patches]
    return np.array(paid)


def region(size, top, bottom, left, right):
    marked = np.zeros((size - 1, size - 1), dtype=int)
    marked[top : bottom + 1, left : right + 1] = 1
    return marked


def candidates(assignment):
    """Every tour that the scheme chooses from: all spanning trees, in all orders."""
    count = len(cycles(assignment)) - 1
    for tree in combinations(range(len(assignment) - 1), count):
        if len(cycles(patch(assignment, tree))) == 1:
            yield from (patch(assignment, order) for order in permutations(tree))


def scheme_cost(costs, assignment):
    return min(weight(costs, tour) for tour in candidates(assignment))


@functools.cache
def _changes(size):
    """Every permutation; and for each start, which of them make a tour, and which the scheme tries."""
    every = list(permutations(range(size)))
    number = {change: place for place, change in enumerate(every)}
    tours = np.array([tour for tour in every if len(cycles(tour)) == 1])
    possible, tried = np.zeros((2, len(every), len(every)), dtype=bool)
    for place, start in enumerate(every):
        for marks, reached in (possible, tours), (tried, list(candidates(start))):
            marks[place, [number[tuple(change)] for change in np.argsort(start)[reached].tolist()]] = True
    return np.array(every), possible, tried


def exact_from_every_start(density):
    costs = with_density(density)
    every, possible, tried = _changes(len(costs))
    weights = costs[np.arange(len(costs)), every].sum(axis=1)
    by_weight = np.argsort(weights)
    optimum, scheme = (weights[by_weight][marks[:, by_weight].argmax(axis=1)] for marks in (possible, tried))
    return bool((optimum == scheme).all())


def components(change):
    """The nodes of each component of the intersection graph, and how many subtours it has."""
    found = []
    for cycle in (cycle for cycle in cycles(change) if len(cycle) > 1):
        meeting = [part for part in found if min(part[0]) < max(cycle) and min(cycle) < max(part[0])]
        nodes = sorted(cycle + [node for part in meeting for node in part[0]])
        found = [part for part in found if part not in meeting] + [(nodes, 1 + sum(p[1] for p in meeting))]
    return found


def fits_theorem_2(parts, tree):
    inside = [[i for i in tree if nodes[0] <= i < nodes[-1]] for nodes, _ in parts]
    return (
        sum(map(len, inside)) == len(tree)
        and all(len(own) <= len(nodes) - count for own, (nodes, count) in zip(inside, parts, strict=True))
        and all(sum(a <= i < b for i in tree) <= 1 for nodes, _ in parts for a, b in pairwise(nodes))
        and (len(tree) - sum(len(nodes) - count for nodes, count in parts)) % 2 == 0
    )


class Literal:
    """Each condition as a mapping from its indices to whether its inequality holds there."""

    def __init__(self, density):
        self.d, self.m = np.asarray(density).tolist(), len(density)
        self.costs = with_density(density).tolist()
        self.patches = range(self.m)
        self.spans = [(i, j) for i in self.patches for j in self.patches if i <= j]
        self.block = functools.cache(self._block)
        self.tree = functools.cache(self._tree)

    def _block(self, i, j, u, v):
        return sum(self.d[x][y] for x in range(i, j + 1) for y in range(u, v + 1))

    def _tree(self, patches):
        return min(self.added(patch(range(self.m + 1), order)) for order in permutations(patches))

    def added(self, change):
        return weight(self.costs, change) - weight(self.costs, range(self.m + 1))

    def cycle(self, nodes):
        return sum(self.costs[a][b] - self.costs[a][a] for a, b in pairwise([*nodes, nodes[0]]))

    def polynomial(self):
        d, block, every = self.d, self.block, self.patches
        triples = [(i, j, k) for i, j in self.spans for k in every[j + 1 :]]
        shapes = [
            (i, q, u, j, v)
            for q in every
            for i, j in product(every[: q + 1], repeat=2)
            for u, v in product(every[q:], repeat=2)
            if len({i, j, q, u, v}) >= 2
        ]

        def three(i, j, k):
            across = min(block(i, j, j + 1, k), block(j + 1, k, i, j))
            return block(i, j, i, j) + block(j + 1, k, j + 1, k) + across

        pairs = {(i,): self.tree((i, i + 1)) >= 0 for i in every[:-1]}
        return self.theorem_b() | {
            "nonnegative": {(i, j): d[i][j] >= 0 for i in every for j in every},
            "4.i": {(i, j): d[i][i] + d[j][j] >= 0 for i, j in self.spans if j - i > 1},
            "4.ii": pairs,
            "4.iii": {
                (i, j, u): block(i, j, i, j) >= d[u][u]
                for i, j in self.spans
                for u in every[i : j + 1]
                if i < j
            },
            "4.iv": {(i, j): block(i, j, i, j) >= 0 for i, j in self.spans if i < j},
            "4.v": {(i, j, k): three(i, j, k) >= three(j, j, j + 1) >= 0 for i, j, k in triples},
            "4.vi": {
                (i, j, k, u, v): three(i, j, k) >= d[u][u] + d[v][v] >= 0
                for i, j, k in triples
                for u, v in product(every[i : j + 1], every[j + 1 : k + 1])
                if u + 1 < v
            },
            "8.i": {
                (i, q, u, j, v): block(i, u, q, v) + block(q, u, j, q - 1) >= 0
                for i, q, u, j, v in shapes
                if not (u == v == q and i == j != q - 1)
            },
            "8.ii": {
                (i, q, u, j, v): block(i, u, j, q) + block(i, q, q + 1, v) >= 0
                for i, q, u, j, v in shapes
                if not (i == j == q and u == v != q + 1)
            },
            "8.iii": pairs,
            "8.iv": {
                (i, u, j, k): min(block(i, j, u, u), block(u, u, i, j)) + d[k][k] >= 0
                for i, j in self.spans
                for u, k in product(every[i : j + 1], every)
                if k < i or j < k
            },
            "8.iv-repaired": {
                (a, b, c, e, k): block(a, b, c, e) + d[k][k] >= 0
                for (a, b), (c, e), k in product(self.spans, self.spans, every)
                if max(a, c) <= min(b, e) and (k < min(a, c) or k > max(b, e))
            },
        }

    def theorem_b(self):
        every, block, hooks = self.patches, self.block, {}
        for q in every:
            for (i, j), (u, v) in product(product(every[: q + 1], repeat=2), product(every[q:], repeat=2)):
                corners = []
                if i < q and j < q and not (u == v == q and i == j != q - 1):
                    corners.append(block(i, q - 1, j, q - 1))
                if u > q and v > q and not (i == j == q and u == v != q + 1):
                    corners.append(block(q + 1, u, q + 1, v))
                hooks[i, q, u, j, v] = all(block(i, u, j, v) >= corner for corner in corners)
        blocks = [(a, b, c, e) for (a, b), (c, e) in product(self.spans, repeat=2) if max(a, c) <= min(b, e)]
        negative = [one for one in blocks if one[::2] != one[1::2] and block(*one) < 0]
        rectangles = {one: one[0] == one[2] for one in negative}
        for one, other in product(negative, blocks):
            rectangles[one + other] = one[::2] == other[::2] or block(*one) + block(*other) >= 0
        return {"B.hooks": hooks, "B.rectangles": rectangles}

    def exponential(self):
        nodes = range(self.m + 1)
        changes = {change: self.added(change) for change in permutations(nodes)}
        negative = [i for i in self.patches if self.d[i][i] < 0]
        trees = [tree for count in nodes for tree in combinations(self.patches, count)]
        pyramidal = all(
            self.cycle([i, *rest]) >= self.tree(tuple(range(i, j + 1)))
            for i, j in self.spans
            for rest in permutations(range(i + 1, j + 2))
        )
        return {
            "3": all(
                added >= self.tree(tree)
                for change, added in changes.items()
                for tree in trees
                if added < self.tree(tree) and fits_theorem_2(components(change), tree)
            ),
            "4.vii": all(
                self.cycle([i, *rest]) >= self.tree(tuple(range(u - 1, v + 1))) >= 0
                for u, v in self.spans
                for i, j in product(nodes[:u], nodes[v + 1 :])
                for rest in permutations([*range(u, v + 1), j])
            ),
            "4.viii": pyramidal,
            "4.ix": all(j - i == 1 for i, j in combinations(negative, 2))
            and min(changes.values()) == min([0] + [self.d[i][i] for i in negative]),
            "8.v": pyramidal,
        }
