"""Where changeovers come from rules: which attributes each one changes, and what each costs."""

import math

import numpy as np

from patchtour.model import Changeovers, Problem
from patchtour.model.numbers import Array, Ints, Number
from patchtour.report.wording import number


class AttributeChanges:
    """The steps of an order: the changeover before each job, and then the one that closes a cycle."""

    def __init__(self, problem: Changeovers, order: Ints, now: int | None) -> None:
        """`now` is the row of the product that is on the line."""
        assert problem.products is not None
        self._attributes = problem.attributes
        rows = problem.products[order]
        before = np.append(rows[0] if now is None else now, rows)
        after = np.append(rows, rows[0] if problem.cyclic else rows[-1])
        size = len(problem._matrix)
        is_made = (before != after) | (problem._steps(order) != 0)
        is_made[0] &= now is not None
        # A long plan makes the same few changeovers again and again, so each is worked out once.
        pairs, self._pair_of_step, self._counts = np.unique(
            np.where(is_made, before * size + after, -1), return_inverse=True, return_counts=True
        )
        self._pairs = [None if pair < 0 else divmod(pair, size) for pair in pairs.tolist()]

    @classmethod
    def of(cls, problem: Problem, order: Ints) -> "AttributeChanges | None":
        if isinstance(problem, Changeovers) and problem.attributes:
            return cls(problem, order, problem.source.on_line_row)
        return None

    def texts(self) -> Array:
        """For each step, words such as "Allergen: Nuts to None (90); Pack: Box to Bag (15)"."""
        texts = ["" if pair is None else "; ".join(self._described(*pair)) for pair in self._pairs]
        return np.asarray(np.array(texts, dtype=object)[self._pair_of_step])

    def _described(self, before: int, after: int) -> list[str]:
        parts = []
        for each in self._attributes:
            old, new = each.codes[before], each.codes[after]
            if old != new or each.costs[old, new]:
                change = " to ".join(each.values[code] or "blank" for code in (old, new))
                parts.append(f"{each.name}: {change} ({number(float(each.costs[old, new]))})")
        return parts

    def totals(self) -> list[tuple[str, int, Number]]:
        """Each attribute, how often it changes and what that costs. The dearest comes first."""
        made = [(pair, int(count)) for pair, count in zip(self._pairs, self._counts, strict=True) if pair]
        totals = []
        for each in self._attributes:
            changes = [(each.codes[before], each.codes[after], count) for (before, after), count in made]
            cost = math.fsum(count * each.costs[old, new] for old, new, count in changes)
            times = sum(count for old, new, count in changes if old != new)
            totals.append((each.name, times, float(f"{cost:.13g}")))
        return sorted(totals, key=lambda total: -total[2])
