"""An order in TSPLIB's tour format."""

from patchtour.model import Problem, Solution, Workload
from patchtour.report.wording import plain


def tour_text(problem: Problem | Workload, solution: Solution) -> str:
    assert solution.order is not None
    lines = [
        f"NAME : {plain(problem.source.name)}",
        f"COMMENT : Length = {solution.cost} ({solution.status})",
        "TYPE : TOUR",
        f"DIMENSION : {len(problem)}",
        "TOUR_SECTION",
        *map(str, (solution.order + 1).tolist()),
        "-1",
        "EOF\n",
    ]
    return "\n".join(lines)
