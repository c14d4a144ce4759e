"""Solving a many-visits TSP whose table has shortcuts.

The transportation problem gives a bound and a flow, most of which is kept as it is. The rest is the *core*: a
few visits to each node, which patching and local search connect. Branch-and-cut works on the whole.
"""

from collections import Counter
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from patchtour.algorithms.assignment import assign, closed_set, contract_or_patch, patch, transport
from patchtour.algorithms.common.circulations import Cycles, cycles_of, euler_circuit, with_cycles
from patchtour.algorithms.local_search import LocalSearch
from patchtour.model.certificates.matrix import AssignmentDuals
from patchtour.model.numbers import FORBIDDEN, Ints
from patchtour.runtime.clock import Clock
from patchtour.runtime.log import logged
from patchtour.solver.general import CONSTRUCTIONS, refute
from patchtour.solver.incumbent import TourIncumbent
from patchtour.solver.searches import Searches

if TYPE_CHECKING:
    from patchtour.algorithms.branch_and_cut import FamilyTable

_CORE_VISITS = 3
"""To one node. A best tour seldom passes through one product more often."""


def solve_many_visits(tours: TourIncumbent, method: str, seed: int, threads: int) -> None:
    atsp, clock = tours.atsp, tours.orders.clock
    with logged("transportation", tours.orders.describe):
        flow, violator = transport(atsp.weights, atsp.visits, clock)
        refute(tours, violator)
        refute(tours, closed_set(atsp.weights))
        bound = sum(map(int.__mul__, atsp.visits.tolist(), (flow.leaving + flow.entering).tolist()))
        tours.bound(bound, AssignmentDuals(atsp.exponent, flow.leaving, flow.entering), "patch")
    if tours.settled or flow.supply.any():  # If time has run out, one campaign of each is still a fair order.
        return tours.offer(np.repeat(np.arange(atsp.size), atsp.visits), "patch")
    with logged("COP" if method == "cop" else "Patch", tours.orders.describe):
        heads, tails = np.nonzero(flow.inflow)
        arcs = tails, heads, flow.inflow[heads, tails].astype(np.int64)
        if (connected := euler_circuit(*arcs, symmetric=False)) is not None:
            return tours.offer(connected, "patch")
        core = _Core(atsp.weights, cycles_of(*arcs) or [])
        assignment = assign(core.weights, clock)
        if not assignment.complete:
            return tours.offer(core.whole(np.arange(len(core.weights))), "patch")
        start = (contract_or_patch if method == "cop" else patch)(core.weights, assignment.successor, clock)
        tours.offer(core.whole(start), "patch")
    if tours.settled or method in CONSTRUCTIONS:
        return

    def new_table() -> "FamilyTable":
        from patchtour.algorithms.branch_and_cut import FamilyTable

        return FamilyTable.of_visits(atsp.weights, atsp.visits, flow.leaving, flow.entering)

    settings = core.weights, assignment.leaving, assignment.entering, [start], seed, threads
    searches = Searches(tours, lambda: _CoreSearch(core, LocalSearch(*settings)), new_table, threads)
    searches.run(*([] if method == "local-search" else [searches.branch_and_cut]), searches.improve)


class _Core:
    """An ordinary table with a node for each visit that is not kept as the flow has it."""

    def __init__(self, weights: Ints, cycles: Cycles) -> None:
        self._kept: Cycles = []
        nodes, visits = list[int](), np.zeros(len(weights), dtype=np.int64)
        # Long cycles come first, and only while they reach new nodes, which keeps the core small.
        for members, times in sorted(cycles, key=lambda cycle: -len(cycle[0])):
            wanted = _CORE_VISITS if len(members) <= 2 else 1
            taken = min(max(wanted - int(visits[members].min()), 0), times)
            visits[members] += taken
            nodes += members * taken
            self._kept += [(members, times - taken)] * (times > taken)
        self._nodes = np.sort(nodes)
        self._all_weights, self.weights = weights, weights[np.ix_(self._nodes, self._nodes)]
        np.fill_diagonal(self.weights, FORBIDDEN)

    def whole(self, tour: Ints) -> Ints:
        """The tour of all visits that a tour of the core stands for."""
        return with_cycles(self._gathered(self._nodes[tour].tolist()), self._kept)

    def _gathered(self, walk: list[int]) -> Ints:
        """Join the campaigns of one product wherever that costs nothing, so that no tie splits them."""
        weight = self._all_weights.item
        campaigns = [[node, len(list(run))] for node, run in groupby(walk)]
        count = Counter(node for node, _ in campaigns)
        for at in reversed(range(len(campaigns))):
            (before, _), (node, length), (after, _) = (
                campaigns[(at + step) % len(campaigns)] for step in (-1, 0, 1)
            )
            added = weight(before, after), weight(node, node)
            if (
                count[node] > 1
                and FORBIDDEN not in added
                and sum(added) <= weight(before, node) + weight(node, after)
            ):
                del campaigns[at]
                count[node] -= 1
                next(campaign for campaign in campaigns if campaign[0] == node)[1] += length
        return np.repeat(*np.array(campaigns, dtype=np.int64).T)


class _CoreSearch:
    """Local search on the core, which answers in tours of all visits."""

    def __init__(self, core: _Core, search: LocalSearch) -> None:
        self._core, self._search = core, search
        self.tour, self.work, self.stalled = core.whole(search.tour), 0.0, False

    def offer(self, tour: Ints) -> None:
        """Another method's tour need not keep the flow that the core leaves out, so it is of no use here."""

    def improve_on(self, tour: Ints) -> None:
        """Likewise."""

    def step(self, clock: Clock) -> None:
        before = self._search.weight
        self._search.step(clock)
        self.work, self.stalled = self._search.work, self._search.stalled
        if self._search.weight != before:
            self.tour = self._core.whole(self._search.tour)
