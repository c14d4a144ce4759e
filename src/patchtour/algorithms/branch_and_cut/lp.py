"""The linear program: some of the arcs as columns, the degree equations, and some rows.

Nothing that comes of solving it is trusted. Its solutions suggest cuts and branchings, and its duals suggest
bounds.
"""

import copy
from collections.abc import Sequence

import numpy as np

from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.rows import UNDECIDED, Row, entries, packed
from patchtour.algorithms.branch_and_cut.tree import Limits
from patchtour.algorithms.simplex import Entries, LinearProgram
from patchtour.model.numbers import Array, Ints

_PERTURBATION = 0.1
"""Costs are lowered at random, by at most this much along a whole tour, so that the simplex meets no ties."""


class LpFailure(Exception):
    """The LP has failed, or its answers do not hold up in exact arithmetic."""


class LpRelaxation:
    """Column k is the arc from `tails[k]` to `heads[k]`, or both ways where the network is symmetric.

    `rows` follow the degree equations. A branching on one column is a bound on it, and needs no row. Edits
    replace the lists and arrays here and never change them, so that copies can share them.
    """

    def __init__(self, network: FamilyTable) -> None:
        self.network, self.program = network, LinearProgram()
        self.tails, self.heads, self.shifts, self.idle = np.zeros((4, 0), dtype=np.int64)
        """For each row: what its form in the LP takes off it, and for how many rounds it has been slack."""
        self.rows: list[Row] = []
        self.limits: Limits = {}
        degrees = 2 * network.sizes if network.symmetric else np.tile(network.sizes, 2)
        self.degrees = len(degrees)
        self.program.add_rows(degrees, degrees, Entries.of())

    def copy(self) -> "LpRelaxation":
        twin = copy.copy(self)
        twin.program = self.program.copy()
        return twin

    @property
    def size(self) -> int:
        """Roughly the bytes that it holds."""
        return int(self.program.table.nbytes * 1.3) + 16 * len(self.program.entries.value) + 2000

    @property
    def first_cut(self) -> int:
        """The variable of the first of `rows`."""
        return len(self.tails) + self.degrees

    def add_arcs(self, tails: Ints, heads: Ints) -> int:
        """Make columns of those that are none yet, and count them."""
        network, count = self.network, len(self.network)
        if network.symmetric:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        fresh = set((tails * count + heads).tolist()).difference((self.tails * count + self.heads).tolist())
        if not fresh:
            return 0
        keys = np.array(sorted(fresh))
        tails, heads, each = keys // count, keys % count, np.arange(len(keys))
        entered = heads + self.degrees - count
        apart = entered != tails
        matrix = Entries.of(
            *map(np.append, (tails, each, 2 - apart), (entered[apart], each[apart], apart[apart]))
        )
        if self.rows:
            cuts = entries(packed(self.rows), tails, heads, network.sizes, network.symmetric, self.shifts)
            matrix = matrix.joined(cuts._replace(row=cuts.row + self.degrees))
        noise = (1 + keys * 0x9E3779B1 % 1021 / 1021) * (_PERTURBATION / 2 / network.visits)
        self.program.add_columns(
            network.costs(tails, heads) - noise, network.arc_limits(tails, heads), matrix
        )
        self.tails, self.heads = np.concatenate([self.tails, tails]), np.concatenate([self.heads, heads])
        return len(keys)

    def add_rows(self, rows: Sequence[Row]) -> int:
        held, network = set(self.rows if rows else ()), self.network
        if rows := [row for row in dict.fromkeys(rows) if row not in held]:
            added, shifts = packed(rows), np.full(len(rows), UNDECIDED)
            matrix = entries(added, self.tails, self.heads, network.sizes, network.symmetric, shifts)
            self.program.add_rows(-1 - shifts, added.limits - shifts, matrix)
            self.rows = self.rows + rows
            self.shifts, self.idle = (
                np.concatenate([self.shifts, shifts]),
                np.concatenate([self.idle, 0 * shifts]),
            )
        return len(rows)

    def drop(self, variables: Array) -> None:
        """Drop these columns and rows, but for those that the basis or a branching in force rests on."""
        columns, first, kept = len(self.tails), self.first_cut, ~variables
        basic = self.program.basic
        kept[:columns] |= basic[:columns]
        kept[columns:] |= ~basic[columns:]
        kept[[self._variable(row) for row in self.limits]] = True
        if kept.all():
            return
        self.program.keep(kept)
        self.tails, self.heads = self.tails[kept[:columns]], self.heads[kept[:columns]]
        self.rows = [row for row, keep in zip(self.rows, kept[first:].tolist(), strict=True) if keep]
        self.shifts, self.idle = self.shifts[kept[first:]], self.idle[kept[first:]]

    def restrict(self, limits: Limits) -> None:
        """Put these branchings in force, and no others."""
        changed = [row for row in self.limits | limits if self.limits.get(row) != limits.get(row)]
        self.add_rows([row for row in changed if row.arc is None])
        for row in changed:
            self.bound(row, *limits.get(row, (-1, row.limit)))
        self.limits = limits

    def bound(self, row: Row, least: int, most: int) -> None:
        variable = self._variable(row)
        if row.arc is None:
            shift = self.shifts[variable - self.first_cut]
            self.program.set_bounds(variable, least - shift, most - shift)
        else:
            self.program.set_bounds(variable, max(least, 0), most)

    def _variable(self, row: Row) -> int:
        if row.arc is None:
            return self.first_cut + self.rows.index(row)
        found = ((self.tails == row.arc[0]) & (self.heads == row.arc[1])).nonzero()[0]
        if not len(found):
            self.add_arcs(*np.array(row.arc)[:, None])
        return int(found[0]) if len(found) else len(self.tails) - 1
