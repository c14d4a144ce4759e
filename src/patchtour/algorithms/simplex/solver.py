"""Running the dual simplex method: its memory, when the basis is factorised, and trial branches."""

import enum
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from patchtour.algorithms.simplex import factorisation, iterations
from patchtour.algorithms.simplex.basis import Basis, Lines
from patchtour.algorithms.simplex.factorisation import Elimination
from patchtour.algorithms.simplex.iterations import BASIC, SIDE, WEIGHT, Vectors
from patchtour.algorithms.simplex.program import Entries, LinearProgram
from patchtour.model.numbers import Array

MOST_UPDATES = 50
"""After so many pivots the basis is factorised again, or a trial ends."""


class LpStatus(enum.Enum):
    SOLVED = iterations.SOLVED
    CUT_OFF = iterations.CUT_OFF
    INFEASIBLE = iterations.INFEASIBLE
    UNFINISHED = iterations.UNFINISHED
    FAILED = iterations.UNSTABLE


_STATUSES = list(LpStatus)


class DualSimplex:
    """Solves one program after another, in place. Each thread needs its own.

    `work` is seconds by a rough model. It is counted and not timed, so that a run repeats.
    """

    def __init__(self) -> None:
        self.work = self.objective = 0.0
        self.pivots = 0
        self._entries: Entries | None = None
        self._table: Array | None = None
        self._variables = self._rows = self._room = 0
        self._tolerance = self._pivot_work = 0.0
        self._in_trial = False

    @property
    def ray(self) -> Array:
        """Where the LP is infeasible: the direction in which its reduced costs can go without end."""
        return self._vectors.tableau_row

    def solve(self, program: LinearProgram, cutoff: float, most_pivots: int) -> LpStatus:
        """Go on from the program's basis until it is optimal, or `objective` has reached the cutoff."""
        table, failed = program.table, False
        if table is not self._table:
            self._factorise(program)
        while True:
            basis, vectors, before = self._basis, self._vectors, self._basis.counts.item(0)
            updates = min(before + most_pivots, MOST_UPDATES)
            outcome, self.objective = iterations.iterate(
                basis, table, vectors, self._tolerance, cutoff, updates
            )
            made = basis.counts.item(0) - before
            self.pivots, most_pivots = self.pivots + made, most_pivots - made
            self.work += 2e-5 + (made + 1) * self._pivot_work
            stuck = outcome == iterations.UNSTABLE and failed and not made
            if outcome < iterations.UNFINISHED or not most_pivots or self._in_trial or stuck:
                return _STATUSES[outcome]
            failed = True
            self._factorise(program)

    def prepare_trials(self, program: LinearProgram) -> None:
        """Fresh factors make each pivot of a trial cheaper, and leave room for more of them."""
        if program.table is not self._table or self._basis.counts[0] > 10:
            self._factorise(program)

    @contextmanager
    def trial(self, program: LinearProgram) -> Iterator[None]:
        """Take back the bounds that are set and the pivots that are made within. Nothing else may change."""
        basis = self._basis
        saved = program.table.copy(), basis.variable.copy(), basis.counts[0], self.objective
        self._in_trial = True
        try:
            yield
        finally:
            program.table[:], basis.variable[:], basis.counts[0], self.objective = saved
            self._in_trial = False

    def _factorise(self, program: LinearProgram) -> None:
        table, entries, rows, room = program.table, len(program.entries.value), program.rows, 0
        while True:
            self._load(program, max(room, entries + 8 * rows))
            basis, work = self._basis, self._elimination
            basis.variable[:] = table[BASIC].nonzero()[0]
            outcome = factorisation.eliminate(basis, work, program.columns)
            if outcome == factorisation.FACTORED:
                break
            if outcome == factorisation.NO_ROOM:
                room = 2 * self._room
            else:  # The rows without a pivot take the places of the columns without one.
                table[BASIC, basis.variable[work.table[factorisation.PIVOT_ROW, :rows] < 0]] = 0
                added = program.columns + (work.table[factorisation.STEP, :rows] < 0).nonzero()[0]
                table[BASIC, added], table[SIDE, added], table[WEIGHT] = 1, 0, 1
        factorisation.store_factors(basis, work, 2 * entries)
        iterations.price(basis, table, self._vectors)
        self._tolerance = 1e-9 + 5e-16 * program.largest_cost
        self._table, filled = table, sum(work.used[2:].tolist())
        self._pivot_work = 1e-9 * (3.5 * filled + 9 * rows + 2 * program.columns)
        self.work += 6e-5 + 1e-9 * (60 * filled + 3 * entries + 70 * rows)

    def _load(self, program: LinearProgram, room: int) -> None:
        variables, rows = program.table.shape[1], program.rows
        if variables > self._variables or rows > self._rows or room > self._room:
            self._allocate(*map(_ample, (variables, rows, room), (self._variables, self._rows, self._room)))
        if program.entries is self._entries:
            return
        whole, vectors = self._whole_basis, self._whole_vectors
        self._basis = Basis(*whole[:3], whole.variable[:rows], *whole[4:])
        self._vectors = Vectors(vectors[0][:rows], vectors[1][:rows], vectors[2][:variables], vectors[3])
        self._entries = program.entries
        factorisation.store_matrix(whole.lines, rows, program.columns, *program.entries)

    def _allocate(self, variables: int, rows: int, room: int) -> None:
        self._variables, self._rows, self._room, self._entries = variables, rows, room, None
        # Each of the six matrices has at most `room` entries.
        lines = Lines(
            np.empty((6, variables + 1), np.uint32), np.empty(6 * room, np.uint32), np.empty(6 * room)
        )
        order, variable = np.empty((6, rows + 1), np.uint32), np.empty(rows, np.uint32)
        updates = np.empty((MOST_UPDATES, rows)), np.empty(MOST_UPDATES, np.uint32)
        self._whole_basis = Basis(lines, order, np.zeros(6, np.int64), variable, np.empty(rows), *updates)
        candidates = np.empty(variables + MOST_UPDATES + 2, np.uint32)
        self._whole_vectors = Vectors(np.empty(rows), np.empty(rows), np.empty(variables), candidates)
        self._elimination = Elimination.empty(rows, room)


def _ample(needed: int, present: int) -> int:
    """A small program has room to double, and a large one to grow by a sixth."""
    return present if needed <= present else needed + max(needed // 6, min(needed, 2_000))
