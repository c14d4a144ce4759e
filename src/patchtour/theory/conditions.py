"""All of the paper's conditions on one density, and those of Theorem B, by name."""

import contextlib
from collections.abc import Callable

from patchtour.algorithms.monge.demidenko import is_demidenko
from patchtour.model.caching import cached_property
from patchtour.runtime.clock import OutOfTime
from patchtour.theory import necessary, step_backs, sufficient
from patchtour.theory.exhaustive.windows import MOST_FOR_CYCLES, MOST_FOR_STARTS, Window, suspect_windows
from patchtour.theory.relative_costs import Breach, RelativeCosts
from patchtour.theory.results import Condition

_TRIANGLE = "The squares from i to j and from j+1 to k, with the lesser rectangle between them,"
_PAIRS = "Patches i and i+1 together cost 0 or more, in either order.", "i"
_PYRAMIDAL = "On every block of consecutive positions, some pyramidal tour is optimal.", ""
_STATEMENTS = {
    "nonnegative": ("No cell (i, j) of the density is negative.", "ij"),
    "3": ("No permutation costs less than a set of patches that Theorem 2 may trade it for.", ""),
    "4.i": ("Patches i and j that are not neighbours cost 0 or more together.", "ij"),
    "4.ii": _PAIRS,
    "4.iii": ("The square from i to j sums to at least the cost of any patch u in it.", "iju"),
    "4.iv": ("The square from i to a later j sums to 0 or more.", "ij"),
    "4.v": (f"{_TRIANGLE} sum to at least the cost of patches j and j+1, which is 0 or more.", "ijk"),
    "4.vi": (
        f"{_TRIANGLE} sum to at least the cost of patches u and v, one from each square and not neighbours, "
        "which is 0 or more.",
        "ijkuv",
    ),
    "4.vii": (
        "A cycle through a block of positions and one more on each side costs at least the patches that "
        "touch the block, which cost 0 or more.",
        "",
    ),
    "4.viii": _PYRAMIDAL,
    "4.ix": (
        "Only one patch or two neighbours cost less than 0, and the start is an optimal assignment once the "
        "cheapest of those is made.",
        "",
    ),
    "8.i": ("Every upper L-shape F_U(i, q, u, j, q, v) sums to 0 or more.", "iqujv"),
    "8.ii": ("Every lower L-shape F_L(i, q, u, j, q, v) sums to 0 or more.", "iqujv"),
    "8.iii": _PAIRS,
    "8.iv": ("Row or column u from i to j, plus any patch k outside that range, is 0 or more.", "iujk"),
    "8.iv-repaired": (
        "Rows a to b of columns c to d, if they meet the diagonal, plus any patch k before or after them "
        "all, is 0 or more.",
        "abcdk",
    ),
    "8.v": _PYRAMIDAL,
    "B.hooks": (
        "Every upper L-shape with i and j before q, and every lower one with u and v after q, sums to 0 or "
        "more.",
        "iqujv",
    ),
    "B.rectangles": (
        "If rows a to b of columns c to d hold several cells, meet the diagonal and sum to less than 0, then "
        "a = c, and rows e to f of columns g to h make up for it, if they meet the diagonal and start at "
        "another cell.",
        "abcdefgh",
    ),
}
_POLYNOMIAL: dict[str, Callable[[RelativeCosts], Breach | None]] = {
    "4.i": necessary.distant_patches,
    "4.ii": necessary.neighbouring_patches,
    "4.iii": necessary.squares_against_patches,
    "4.iv": necessary.squares,
    "4.v": necessary.triangles_against_neighbours,
    "4.vi": necessary.triangles_against_distant,
    "4.ix": necessary.nearly_optimal_start,
    "8.i": sufficient.upper_shapes,
    "8.ii": sufficient.lower_shapes,
    "8.iii": necessary.neighbouring_patches,
    "8.iv": sufficient.lines,
    "8.iv-repaired": sufficient.rectangles,
    "B.hooks": sufficient.hooks,
    "B.rectangles": sufficient.paired_blocks,
}
REPAIRED_THEOREM = "8.i", "8.ii", "8.iii", "8.iv-repaired", "8.v"
THEOREM_B = "B.hooks", "B.rectangles", "8.iv-repaired", "8.v"


class Conditions:
    """`outcomes` has None for a condition that holds, a breach for one that fails, and no undecided ones."""

    def __init__(self, relative: RelativeCosts) -> None:
        self.relative = relative
        self.outcomes = {"nonnegative": sufficient.nonnegative(relative)}
        if self.hold("nonnegative"):
            self.outcomes = dict.fromkeys(_STATEMENTS)
            return
        with contextlib.suppress(OutOfTime):
            for name, test in _POLYNOMIAL.items():
                implied = name.startswith("B.") and self.hold("8.i", "8.ii")
                self.outcomes[name] = None if implied else test(relative)
            self._decide_pyramidal()
            self._decide_exponential()

    def hold(self, *names: str) -> bool:
        return all(name in self.outcomes and self.outcomes[name] is None for name in names)

    def report(self) -> dict[str, Condition]:
        report = {}
        for name, (statement, symbols) in _STATEMENTS.items():
            if breach := self.outcomes.get(name):
                report[name] = Condition(statement, False, breach.witness, symbols, breach.rectangles)
            else:
                report[name] = Condition(statement, self.hold(name) or None)
        return report

    @cached_property
    def whole(self) -> Window:
        return Window(self.relative, 0, len(self.relative.weights))

    @cached_property
    def suspects(self) -> list[Window]:
        return suspect_windows(self.relative)

    def _decide_pyramidal(self) -> None:
        """8 (v), which is also 4 (viii), by the quickest test that applies."""
        weights, noise, clock = self.relative
        if is_demidenko(weights, clock, noise):
            self.outcomes["8.v"] = None
        elif self.hold("B.rectangles") or step_backs.theorem_d_applies(self.relative):
            self.outcomes["8.v"] = step_backs.shorter_than_pyramidal(self.relative)
        else:
            self._decide("8.v", Window.pyramidal_blocks, MOST_FOR_CYCLES)
        if "8.v" in self.outcomes:
            self.outcomes["4.viii"] = self.outcomes["8.v"]

    def _decide_exponential(self) -> None:
        """4 (vii) and Theorem 3."""
        if self.hold(*THEOREM_B) and len(self.relative.weights) > MOST_FOR_STARTS:
            self.outcomes |= {"3": None, "4.vii": None}  # Theorem B's proof shows Theorem 3's condition.
            return
        if breach := self.outcomes.get("8.v"):
            # Both include (v), so its tour breaks them too, even where it is too long for a window.
            self.outcomes |= {"4.vii": breach, "3": breach}
        self._decide("4.vii", Window.stretched_cycles, MOST_FOR_CYCLES)
        self._decide("3", Window.theorem_3, MOST_FOR_STARTS)

    def _decide(self, name: str, test: Callable[[Window], Breach | None], most: int) -> None:
        if len(self.relative.weights) <= most:
            self.outcomes[name] = test(self.whole)
        elif breach := next(filter(None, map(test, self.suspects)), None):
            self.outcomes[name] = breach
