"""Theorem C of docs/open-questions.md: each lemma as a program, and the reduction against exact solvers.

The gadget's arcs and the tours of Lemma 3 are read from that page, so that what it prints is what is checked.
"""

from itertools import combinations, pairwise, permutations, product
from pathlib import Path

import numpy as np
import pytest
from paper import cycles, patch, scheme_cost, weight
from scipy.optimize import LinearConstraint, milp
from slow import held_karp

import patchtour as pt
from benchmarks.densities import with_density
from patchtour import theory

PAGE = (Path(__file__).parents[2] / "docs" / "open-questions.md").read_text("utf-8")
INNER = "12345678"
CHAIN = f"L{INNER}R"


def printed_table(heading):
    """The rows of the page's table that has this first heading, as lists of cells."""
    lines = PAGE[PAGE.index(f"| {heading} |") :].partition("\n\n")[0].splitlines()[2:]
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]


GADGET = {(tail, head) for tail, heads in printed_table("From") for head in heads.split()}


class Reduction:
    """The matrix K for a digraph on the vertices 0 to m. Nodes count from 0, so the root is node 0."""

    def __init__(self, m, digraph, gadget=GADGET):
        self.m, self.size = m, 10 * m + 2
        self.cores = range(1, m + 1)
        self.g = [0] + [m * 3**j for j in self.cores]
        self.tolls = {j: 2 * self.g[j] + 1 for j in self.cores}
        self.forbidden = 1 + sum(self.tolls.values())
        self.arcs = {}
        for j in range(m + 1):
            self._add(self.zone(j), self.zone(j), 0)
        for j in self.cores:
            self._add(self.zone(j - 1), self.zone(j), self.tolls[j])
            for tail, head in gadget | set(zip(INNER, INNER, strict=True)):
                if "X" not in (tail, head):
                    self._add(self.nodes(j, tail), self.nodes(j, head), 0)
        for i, j in digraph:
            fee = 0 if i else m - 1
            self._add(self.nodes(i, "7"), self.nodes(j, "4"), self.g[i] + self.g[j] + fee)
        self.costs = np.full((self.size, self.size), self.forbidden)
        for arc, cost in self.arcs.items():
            self.costs[arc] = cost

    def _add(self, tails, heads, cost):
        for arc in product(tails, heads):
            assert arc not in self.arcs
            self.arcs[arc] = cost

    def zone(self, j):
        return [10 * j, 10 * j + 1]

    def nodes(self, j, name):
        """The nodes that play this part in core j. The root stands in for the core of vertex 0."""
        if j == 0:
            return [0]
        if name in "LR":
            return self.zone(j - 1 if name == "L" else j)
        return [10 * (j - 1) + 1 + int(name)]

    def patches(self, j):
        return range(10 * j - 9, 10 * j)

    @property
    def zones_swapped(self):
        """The start of part 4."""
        return patch(range(self.size), [self.zone(j)[0] for j in range(self.m + 1)])

    def table(self, start):
        """The problem that has this start and this K."""
        return self.costs[:, np.argsort(start)]


def subsets(items):
    return [set(chosen) for count in range(len(items) + 1) for chosen in combinations(items, count)]


def all_arcs(m):
    return list(permutations(range(m + 1), 2))


def is_hamiltonian(m, digraph):
    return any(set(pairwise([0, *rest, 0])) <= digraph for rest in permutations(range(1, m + 1)))


def maximal_without_a_cycle(m):
    """Every other digraph without a Hamiltonian cycle lies within one of these."""
    without = [digraph for digraph in subsets(all_arcs(m)) if not is_hamiltonian(m, digraph)]
    return [digraph for digraph in without if not any(digraph < other for other in without)]


def components(size, edges):
    """A label for each node, the same within a component."""
    labels = list(range(size))
    for a, b in edges:
        old, new = labels[a], labels[b]
        labels = [new if label == old else label for label in labels]
    return labels


def gamma(change, tree):
    """The components of the graph Γ(P, S)."""
    unused = [(i, i + 1) for i in range(len(change) - 1) if i not in tree]
    return components(len(change), [*enumerate(change), *unused])


@pytest.mark.parametrize("size", range(2, 7))
def test_lemma_2_every_tour_has_a_tree_that_keeps_gamma_connected(size):
    every, sets = list(permutations(range(size))), subsets(range(size - 1))
    connected = {
        change: {k for k, s in enumerate(sets) if len(set(gamma(change, s))) == 1} for change in every
    }
    tours = np.array([tour for tour in every if len(cycles(tour)) == 1])
    for start in every:
        count = len(cycles(start)) - 1
        trees = {k for k, s in enumerate(sets) if len(s) == count and len(cycles(patch(start, s))) == 1}
        for change in np.argsort(start)[tours].tolist():
            assert trees & connected[tuple(change)], (start, change)


def test_lemma_3_every_interval_but_the_whole_has_a_pyramidal_tour():
    printed = [tour for _, row in printed_table("Least node") for tour in row.split(", ")]
    covered = set()
    for tour in printed + [a + b for a, b in pairwise(CHAIN)]:
        assert set(pairwise(tour + tour[0])) <= GADGET, tour
        places = [CHAIN.index(node) for node in tour]
        peak = places.index(max(places))
        assert places == sorted(places[:peak]) + sorted(places[peak:], reverse=True), tour
        assert sorted(places) == list(range(places[0], max(places) + 1)), tour
        covered.add((places[0], max(places)))
    assert covered == set(combinations(range(len(CHAIN)), 2)) - {(0, len(CHAIN) - 1)}


def paths_from(path):
    """Every way to continue this path through inner nodes to a hub."""
    for head in (head for tail, head in GADGET if tail == path[-1]):
        if head not in INNER:
            yield path + head
        elif head not in path:
            yield from paths_from(path + head)


def systems(paths, left):
    """Every set of these paths that holds each of the inner nodes that are left once."""
    if not left:
        yield set()
        return
    for path in paths:
        inner = set(path[1:-1])
        if min(left) in inner and inner <= left:
            yield from ({path} | rest for rest in systems(paths, left - inner))


def test_lemma_4_only_one_system_of_paths_joins_r_to_another_hub():
    every = list(systems([path for hub in "LRX" for path in paths_from(hub)], set(INNER)))
    joining = []
    for system in every:
        leaving = [path for path in system if path[0] == "R" != path[-1]]
        entering = [path for path in system if path[0] != "R" == path[-1]]
        if len(leaving) == len(entering) > 0:
            joining.append(system)
    assert len(every) == 583
    assert joining == [{"L12L", "X4538R", "R67X"}]


@pytest.mark.parametrize("m", [1, 2, 3])
def test_lemma_5_a_run_costs_at_most_the_tolls_of_the_cores_that_it_cuts(m):
    reduction = Reduction(m, set())  # Links could only make a run cheaper.
    for first, last in combinations(range(reduction.size), 2):
        run = range(first, last)
        tolls = sum(toll for j, toll in reduction.tolls.items() if set(reduction.patches(j)) <= set(run))
        assert theory.patch_cost(reduction.costs, run) <= tolls, run
    complete = Reduction(m, all_arcs(m))
    for j, toll in complete.tolls.items():
        assert theory.patch_cost(complete.costs, complete.patches(j)) == toll


@pytest.mark.parametrize("m", [1, 2, 3, 7, 20])
def test_part_4_the_tour_along_a_hamiltonian_cycle_beats_the_scheme_by_1(m):
    random = np.random.default_rng(m)
    visits = (1 + random.permutation(m)).tolist()
    digraph = {arc for arc in all_arcs(m) if random.random() < 0.3} | set(pairwise([0, *visits, 0]))
    reduction = Reduction(m, digraph)
    long = [0] + [reduction.nodes(j, name)[0] for j in visits for name in "4538R67"]
    short = [[reduction.nodes(j, name)[-1] for name in "L12"] for j in visits]
    change = np.arange(reduction.size)
    for cycle in long, *short:
        change[cycle] = np.roll(cycle, -1)
    start = reduction.zones_swapped
    table, tour = reduction.table(start), np.take(start, change)
    assert len(cycles(tour)) == 1
    assert weight(table, tour) + 1 == theory.gg_scheme(table, start).cost == sum(reduction.tolls.values())


def test_part_5_a_core_with_a_positive_balance_outweighs_all_the_others():
    for m in range(1, 30):
        reduction = Reduction(m, set())
        for j in reduction.cores:
            below = sum(reduction.tolls[i] for i in range(1, j))
            assert reduction.g[j] - (m - j) - below == 2 * m + 1


def least_connected(reduction, cut):
    """The least w(P) for which Γ is connected if these cores are cut, by integer programming."""
    tree = {i for j in cut for i in reduction.patches(j)}
    tails, heads = np.array(list(reduction.arcs)).T
    nodes = np.arange(reduction.size)[:, None]
    rows = [LinearConstraint(np.vstack([tails == nodes, heads == nodes]), 1, 1)]
    while True:
        found = milp(
            list(reduction.arcs.values()), integrality=1, constraints=rows, options={"mip_rel_gap": 0}
        )
        assert found.success
        used = found.x > 0.5
        change = heads[used][np.argsort(tails[used])]
        labels = np.array(gamma(change, tree))
        if len(set(labels)) == 1:
            return weight(reduction.costs, change)
        for label in set(labels):
            rows.append(LinearConstraint((labels[tails] == label) & (labels[heads] != label), 1))


def least_margin(reduction):
    """The least w(P) - Φ(S). If it is 0, then by Lemmas 2 and 5 the scheme is exact from every start."""
    return min(
        least_connected(reduction, cut) - sum(reduction.tolls[j] for j in cut)
        for cut in subsets(reduction.cores)
    )


@pytest.mark.parametrize("m", [1, 2])
def test_part_5_only_a_hamiltonian_cycle_saves_anything(m):
    for digraph in maximal_without_a_cycle(m)[::4]:
        assert least_margin(Reduction(m, digraph)) == 0, digraph
    assert least_margin(Reduction(m, pairwise([*range(m + 1), 0]))) == -1


def test_part_5_notices_a_faulty_gadget():
    assert least_margin(Reduction(1, set(), GADGET | {("2", "5")})) < 0


def optimum(table):
    solution = pt.solve(table)
    assert solution.status == "optimal"
    assert pt.verify(table, solution)
    return solution.cost


def borderline_digraphs(m):
    """Hamiltonian cycles with no other arc, and dense digraphs that have no such cycle."""
    bare_cycles = [set(pairwise([0, *rest, 0])) for rest in permutations(range(1, m + 1))]
    if m <= 2:
        return bare_cycles + maximal_without_a_cycle(m)
    # Vertex m has no arc into it, or only vertex 1 for a neighbour.
    unreachable = {(i, j) for i, j in all_arcs(m) if j != m}
    hinged = {(i, j) for i, j in all_arcs(m) if m not in (i, j) or 1 in (i, j)}
    return [bare_cycles[-1], unreachable, hinged]


@pytest.mark.parametrize("m", [1, 2, 3])
def test_the_exact_solver_beats_the_scheme_just_where_there_is_a_hamiltonian_cycle(m):
    gains = set()
    for digraph in borderline_digraphs(m):
        reduction = Reduction(m, digraph)
        start = reduction.zones_swapped
        table = reduction.table(start)
        gain = theory.gg_scheme(table, start).cost - optimum(table)
        assert gain == is_hamiltonian(m, digraph), digraph
        gains.add(gain)
    assert gains == {0, 1}


def start_with_few_joins(size, random):
    """A start of many subtours, from which the scheme often has to cut a core."""
    start = np.arange(size)
    for _ in range(random.integers(6)):
        pair = random.choice(size, 2, replace=False)
        start[pair] = start[pair[::-1]]
    return start


def test_without_a_hamiltonian_cycle_the_scheme_is_exact_from_other_starts_too():
    random, paid = np.random.default_rng(0), set()
    for digraph in maximal_without_a_cycle(2):
        reduction = Reduction(2, digraph)
        for _ in range(2):
            start = start_with_few_joins(reduction.size, random)
            table = reduction.table(start)
            cost = theory.gg_scheme(table, start).cost
            assert cost == optimum(table), (digraph, start)
            paid.add(cost)
    assert len(paid) > 2


@pytest.mark.parametrize("m", [1, 2])
def test_analyze_is_not_misled_by_the_reduction(m):
    assert theory.analyze(Reduction(m, all_arcs(m)).costs).verdict != "valid"
    assert theory.analyze(Reduction(m, maximal_without_a_cycle(m)[0]).costs).verdict != "invalid"


def test_a_density_can_fail_only_from_starts_whose_subtours_are_not_intervals():
    density = [[1, 8, 1, 6], [7, 9, 9, 1], [2, 0, 7, 8], [5, 4, -1, -1]]
    tables = {start: with_density(density, start) for start in permutations(range(5))}
    failing = [start for start, table in tables.items() if held_karp(table) < scheme_cost(table, start)]
    assert failing
    for start in failing:
        assert any(max(subtour) - min(subtour) >= len(subtour) for subtour in cycles(start))
