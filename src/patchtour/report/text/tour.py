"""An order in TSPLIB's tour format."""

from patchtour.report.summary import Summary
from patchtour.report.wording import plain


def tour_text(summary: Summary) -> str:
    problem, solution = summary.problem, summary.solution
    lines = [
        f"NAME : {plain(problem.source.name)}",
        f"COMMENT : Length = {solution.cost} ({solution.status})",
        "TYPE : TOUR",
        f"DIMENSION : {len(problem)}",
        "TOUR_SECTION",
        *map(str, (summary.order + 1).tolist()),
        "-1",
        "EOF\n",
    ]
    return "\n".join(lines)
