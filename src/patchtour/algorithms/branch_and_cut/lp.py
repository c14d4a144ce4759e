"""The linear program on HiGHS: some of the arcs as columns, the degree equations, and some rows.

Nothing that it returns is trusted. Its solutions suggest cuts and branchings, and its duals suggest bounds.
"""

import enum
import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from patchtour.algorithms.branch_and_cut.families import FamilyTable
from patchtour.algorithms.branch_and_cut.rows import Row, entries, packed
from patchtour.algorithms.branch_and_cut.tree import Limits
from patchtour.model.numbers import Array, Ints

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}
_SLICE = 0.1
"""The work that the simplex method does between two looks at the clock."""
_COST_BITS = 22
"""HiGHS's tolerances are absolute, so costs are scaled down to this size."""


class LpFailure(Exception):
    """The LP has failed, or its answers do not hold up in exact arithmetic."""


class LpStatus(enum.Enum):
    SOLVED = enum.auto()
    CUT_OFF = enum.auto()
    INFEASIBLE = enum.auto()
    UNFINISHED = enum.auto()
    FAILED = enum.auto()


_OUTCOMES = {
    highspy.HighsModelStatus.kOptimal: LpStatus.SOLVED,
    highspy.HighsModelStatus.kObjectiveBound: LpStatus.CUT_OFF,
    highspy.HighsModelStatus.kInfeasible: LpStatus.INFEASIBLE,
    highspy.HighsModelStatus.kIterationLimit: LpStatus.UNFINISHED,
}


class LpRelaxation:
    """Column k is the arc from `tails[k]` to `heads[k]`, or both ways where the network is symmetric.

    `rows` follow the degree equations. A branching on one column is a bound on it, and needs no row.
    """

    def __init__(self, network: FamilyTable) -> None:
        self.network, self.unit, self.work = network, 1, 0.0
        self.tails, self.heads, self.costs = np.zeros((3, 0), dtype=np.int64)
        self.rows: list[Row] = []
        self.limits: Limits = {}
        self.columns: dict[tuple[int, int], int] = {}
        self._places: dict[Row, int] = {}
        self._solution: Any = None
        self.highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self.highs.setOptionValue(option, value)
        degrees = (2 * network.sizes if network.symmetric else np.tile(network.sizes, 2)).astype(float)
        self.degrees = len(degrees)
        self.highs.addRows(self.degrees, degrees, degrees, *_sparse(self.degrees, *np.zeros((3, 0), int)))

    def add_arcs(self, tails: Ints, heads: Ints) -> int:
        """Make columns of those that are none yet, and count them."""
        network, known = self.network, len(self.columns)
        if network.symmetric:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        arcs = zip(tails.tolist(), heads.tolist(), strict=True)
        fresh = dict.fromkeys(arc for arc in arcs if arc not in self.columns)
        if not fresh:
            return 0
        self.columns.update(zip(fresh, range(known, known + len(fresh)), strict=True))
        tails, heads = np.array(list(fresh), dtype=np.int64).T.copy()
        costs, each = network.costs(tails, heads), np.arange(len(fresh))
        cuts = entries(packed(self.rows), tails, heads, len(network))
        entered = heads + self.degrees - len(network)
        apart = entered != tails
        column = np.concatenate([each, each[apart], cuts.arc])
        row = np.concatenate([tails, entered[apart], cuts.row + self.degrees])
        value = np.concatenate([2 - apart, apart[apart], cuts.coefficient])
        order = column.argsort(kind="stable")
        matrix = _sparse(len(fresh), column[order], row[order], value[order])
        self.highs.addCols(len(fresh), costs / self.unit, 0.0 * each, self.most(tails, heads), *matrix)
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        self.costs = np.append(self.costs, costs)
        self.work += 1e-4 + 2e-6 * len(fresh)
        return len(fresh)

    def most(self, tails: Any, heads: Any) -> Any:
        """Upper bounds on columns. With all of them bounded, the dual simplex needs no first phase."""
        sizes = self.network.sizes
        if self.network.symmetric:
            return np.where(sizes[tails] + sizes[heads] == 2, 1.0, 2.0 * (sizes[tails] + sizes[heads]))
        return 1.0 * sizes[tails]

    def add_rows(self, rows: Sequence[Row]) -> int:
        rows = [row for row in dict.fromkeys(rows) if row not in self._places]
        if rows:
            matrix = _sparse(len(rows), *entries(packed(rows), self.tails, self.heads, len(self.network)))
            most = np.array([row.limit for row in rows], dtype=float)
            self.highs.addRows(len(rows), most - math.inf, most, *matrix)
            self._places.update(zip(rows, range(len(self.rows), len(self.rows) + len(rows)), strict=True))
            self.rows += rows
            self.work += 1e-4 + 4e-9 * len(rows) * len(self.tails)
        return len(rows)

    def keep_arcs(self, kept: Array) -> None:
        """Drop the other columns, except those that a branching in force rests on."""
        kept[[self.columns[row.arc] for row in self.limits if row.arc is not None]] = True
        if kept.all() or not kept.any():
            return
        gone = np.flatnonzero(~kept).astype(np.int32)
        self.highs.deleteCols(len(gone), gone)
        self.tails, self.heads, self.costs = self.tails[kept], self.heads[kept], self.costs[kept]
        arcs = zip(self.tails.tolist(), self.heads.tolist(), strict=True)
        self.columns = {arc: column for column, arc in enumerate(arcs)}

    def keep_rows(self, kept: Array) -> None:
        gone = (np.flatnonzero(~kept) + self.degrees).astype(np.int32)
        self.highs.deleteRows(len(gone), gone)
        self.rows = [row for row, keep in zip(self.rows, kept.tolist(), strict=True) if keep]
        self._places = {row: place for place, row in enumerate(self.rows)}

    def restrict(self, limits: Limits) -> None:
        """Put these branchings in force, and no others."""
        changed = [row for row in self.limits | limits if self.limits.get(row) != limits.get(row)]
        self.add_rows([row for row in changed if row.arc is None])
        for row in changed:
            least, most = limits.get(row, (-math.inf, row.limit))
            if row.arc is None:
                self.highs.changeRowBounds(self.degrees + self._places[row], least, most)
                continue
            if row.arc not in self.columns:
                self.add_arcs(*np.array(row.arc)[:, None])
            upper = most if most < row.limit else float(self.most(*row.arc))
            self.highs.changeColBounds(self.columns[row.arc], max(least, 0), upper)
        self.limits = limits

    def rescale(self, largest: int) -> None:
        """Choose the unit for costs up to this size."""
        unit = 1 << max(largest.bit_length() - _COST_BITS, 0)
        if unit != self.unit:
            self.unit, count = unit, len(self.costs)
            self.highs.changeColsCost(count, np.arange(count, dtype=np.int32), self.costs / unit)

    def solve(self, cutoff: float, iterations: int | None = None) -> LpStatus:
        """Run the dual simplex until it ends or passes the cutoff, for some iterations or a slice of work."""
        # Work is seconds by a rough model. It is counted and not timed, so that a run repeats.
        rows, nonzeros = self.degrees + len(self.rows), self.highs.getNumNz()
        each = 6e-6 + 2e-8 * rows + 1e-9 * nonzeros
        self.highs.setOptionValue("objective_bound", cutoff / self.unit)
        self.highs.setOptionValue("simplex_iteration_limit", iterations or int(_SLICE / each) + 20)
        self.highs.run()
        self.work += 1e-4 + 3e-7 * rows + 5e-7 * len(self.costs) + 8e-8 * nonzeros
        self.work += each * max(self.highs.getInfoValue("simplex_iteration_count")[1], 0)
        self._solution = None
        return _OUTCOMES.get(self.highs.getModelStatus(), LpStatus.FAILED)

    @property
    def solution(self) -> Any:
        """That of the last solve. Each of its vectors is copied whenever it is read."""
        if self._solution is None:
            self._solution = self.highs.getSolution()
        return self._solution

    @property
    def value(self) -> float:
        return float(self.highs.getObjectiveValue()) * self.unit


def _sparse(lines: int, line: Ints, index: Ints, value: Ints) -> tuple[int, Array, Array, Array]:
    """Entries in order of their line, as HiGHS takes them."""
    starts = line.searchsorted(np.arange(lines))
    return len(line), starts.astype(np.int32), index.astype(np.int32), value.astype(float)
