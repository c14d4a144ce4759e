"""The share of valid densities that each condition certifies, and how often (v) takes Theorem D."""

from collections import Counter

import numpy as np

from benchmarks import densities
from benchmarks.generated import SEED
from benchmarks.harness import Table
from patchtour.algorithms.monge.demidenko import is_demidenko
from patchtour.runtime.clock import Clock
from patchtour.theory.conditions import REPAIRED_THEOREM, THEOREM_B, Conditions
from patchtour.theory.relative_costs import RelativeCosts

KINDS = densities.uniform, densities.one_negative_patch, densities.near_the_boundary
SUFFICIENT = {
    "Nonnegative": ("nonnegative",),
    "Theorem A": REPAIRED_THEOREM,
    "Theorem B": THEOREM_B,
    "Theorem 3": ("3",),
}


def run(options):
    drawn = 50 if options.quick else 2_000
    _certified(drawn, (4, 5) if options.quick else (4, 5, 6, 7))
    _condition_v(drawn, 20)


def _certified(drawn, sizes):
    table = Table("Valid densities that are certified", "Density", "Jobs", "Drawn", "Valid", *SUFFICIENT)
    for kind in KINDS:
        for size in sizes:
            random = np.random.default_rng([SEED, size])
            met = Counter(name for _ in range(drawn) for name in _met_by(kind(size, random)))
            shares = (f"{met[name] / max(met['valid'], 1):.1%}" for name in SUFFICIENT)
            table.row(kind.__name__.replace("_", " "), size, drawn, met["valid"], *shares)
    table.note("Validity is by trying every start. Theorem 3 takes exponential time to test.")


def _met_by(density):
    conditions = _conditions(density)
    met = [name for name, parts in SUFFICIENT.items() if conditions.hold(*parts)]
    if conditions.whole.failing_start() is None:
        return ["valid", *met]
    if met:
        raise AssertionError(f"{met[0]} certifies a density that is not valid: {density.tolist()}")
    return []


def _condition_v(drawn, size):
    outcomes = "Holds by Demidenko", "Holds by Theorem D", "Fails by Theorem D", "Undecided"
    title = f"Condition (v) on {size} jobs, where the rest of Theorem B holds"
    table = Table(title, "Density", "Drawn", "The rest holds", *outcomes)
    for kind in *KINDS, densities.low_above_the_diagonal:
        random = np.random.default_rng([SEED, size])
        seen = Counter()
        for _ in range(drawn):
            conditions = _conditions(kind(size, random))
            if conditions.hold("B.hooks", "B.rectangles", "8.iv-repaired"):
                seen[_outcome_of_v(conditions)] += 1
        table.row(kind.__name__.replace("_", " "), drawn, seen.total(), *(seen[each] for each in outcomes))


def _outcome_of_v(conditions):
    if is_demidenko(conditions.relative.weights, Clock()):
        return "Holds by Demidenko"
    if "8.v" not in conditions.outcomes:
        return "Undecided"
    return "Holds by Theorem D" if conditions.hold("8.v") else "Fails by Theorem D"


def _conditions(density):
    return Conditions(RelativeCosts.of(densities.with_density(density), 0, Clock()))
