"""Quick workloads that have the background process compile what a solve will need next.

They are apart from `solver.samples`, whose imports would keep the solve and that process waiting.
"""

import numpy as np

from patchtour.model import Changeovers, Workload
from patchtour.solver import solve
from patchtour.solver.workloads.incumbent import EXACT, HEURISTIC


def _week(size: int, lines: int) -> Workload:
    jobs, table = np.arange(size), np.random.default_rng(0).integers(10, 99, (9, 9))
    return Workload(
        Changeovers(table, products=jobs % 9), np.column_stack([20 + jobs] * lines), due=50 * jobs
    )


def proof() -> None:
    """The dynamic program. On two lines it comes straight to the kernel that takes longest to compile."""
    for lines in 2, 1:
        solve(_week(6, lines), method=EXACT)


def plan_search() -> None:
    """Local search, from the kernel that a solve needs last, so that both compile at once."""
    # Imported late, so that `proof` begins sooner.
    from patchtour.algorithms.scheduling.memetic.annealing import Annealer, Outcome
    from patchtour.algorithms.scheduling.memetic.neighbours import plant_of

    workload, jobs = _week(40, 1), np.arange(40)
    annealer = Annealer(workload._scaled, plant_of(workload._scaled), np.random.default_rng(0))
    annealer.learn(Outcome((0, 0, 0), 0 * jobs, jobs))
    annealer.recreate(0)
    solve(workload, method=HEURISTIC, time_limit=0.1)
