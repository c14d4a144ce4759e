"""Small weeks, and the methods that price whole lines, run with no other search beside them."""

from itertools import islice

import numpy as np

import patchtour as pt
from patchtour.algorithms.scheduling import construction
from patchtour.algorithms.scheduling.campaign_bound.ascent import CampaignAscent
from patchtour.algorithms.scheduling.column_generation.relaxed_lines import relaxed_lines
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.workload.timeline import Choices
from patchtour.runtime.clock import Clock
from patchtour.solver.workloads.incumbent import PlanIncumbent
from patchtour.solver.workloads.whole_lines import WholeLines


def small_week(seed, *, load=None, has_price=None):
    """With many twins. It may have shortcuts, releases, identical lines, a break and a frozen job."""
    random = np.random.default_rng([28, seed])

    def maybe(chance):
        return random.random() < chance

    size, count, width = int(random.integers(8, 12)), int(random.integers(2, 6)), int(random.integers(2, 4))
    table = random.integers(1, 30, (count, count))
    np.fill_diagonal(table, 2 * maybe(0.2))
    for middle in range(0 if maybe(0.4) else count):
        table = np.minimum(table, table[:, middle, None] + table[middle])
    changeovers = pt.Changeovers(table, products=random.integers(count, size=size), diagonal="charge")
    run = random.integers(5, 40, (size, 1)) + random.integers(0, 9, (size, width)) * maybe(0.6)
    end = int(run[:, 0].sum() / width / (load or random.choice([0.55, 0.7, 1])))
    lines = [pt.Line() for _ in range(width)]
    if maybe(0.3):
        lines[0] = pt.Line(start=5, breaks=[(end // 3, end // 3 + 11)], frozen=[0] * maybe(0.5))
    return pt.Workload(
        changeovers,
        run,
        due=random.integers(1, 4, size) * end // 3 + 30,
        release=random.integers(0, end // 3, size) * (random.random(size) < 0.4 * maybe(0.3)),
        weight=random.integers(1, 4, size),
        price=1 if maybe(0.15) and has_price is not False else None,
        lines=lines,
        run_cost=random.integers(0, 6, (size, width)) if maybe(0.2) else None,
    )


def priced_alone(workload, most_steps=20_000):
    """From the first plans. It is None if there is none, or if the method does not suit the workload."""
    incumbent = PlanIncumbent(workload, Clock(None), "auto", None, 0)
    for sequences in construction.first_plans(incumbent.scaled):
        incumbent.offer(Choices(sequences), "local-search")
    if incumbent.best is None or not WholeLines.suits(incumbent.scaled):
        return None
    search = WholeLines(incumbent)
    for _ in range(most_steps):
        search.learn(incumbent, 1)
        if incumbent.is_finished or not search.share:
            break
        next(search.steps)
        search.report(incumbent)
    return incumbent.solution()


def campaign_ascent(workload, lateness, cost):
    """After its first exact round."""
    ascent = CampaignAscent(relaxed_lines(Tabulated(workload._scaled), lateness), lateness, cost)
    list(islice(ascent.steps(), 510))
    return ascent
