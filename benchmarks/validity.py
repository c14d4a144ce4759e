"""Of random small densities on which the scheme is valid, the share that each condition certifies."""

from collections import Counter

import numpy as np

from benchmarks import densities
from benchmarks.generated import SEED
from benchmarks.harness import Table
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
    table = Table("Valid densities that are certified", "Density", "Jobs", "Drawn", "Valid", *SUFFICIENT)
    drawn = 50 if options.quick else 2_000
    for kind in KINDS:
        for size in (4, 5) if options.quick else (4, 5, 6, 7):
            random = np.random.default_rng([SEED, size])
            met = Counter(name for _ in range(drawn) for name in _met_by(kind(size, random)))
            shares = (f"{met[name] / max(met['valid'], 1):.1%}" for name in SUFFICIENT)
            table.row(kind.__name__.replace("_", " "), size, drawn, met["valid"], *shares)
    table.note("Validity is by trying every start. Theorem 3 takes exponential time to test.")


def _met_by(density):
    conditions = Conditions(RelativeCosts.of(densities.with_density(density), 0, Clock()))
    met = [name for name, parts in SUFFICIENT.items() if conditions.hold(*parts)]
    if conditions.whole.failing_start() is None:
        return ["valid", *met]
    if met:
        raise AssertionError(f"{met[0]} certifies a density that is not valid: {density.tolist()}")
    return []
