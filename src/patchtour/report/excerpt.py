"""The order as a short table of text, for the terminal and the page."""

from dataclasses import dataclass

import numpy as np

from patchtour.model import Furnace, NoWaitFlowShop
from patchtour.model.problem import job_names
from patchtour.report.plan_table import running_totals
from patchtour.report.summary import Summary
from patchtour.report.wording import aligned, plain, shortened

_HEAD, _TAIL = 20, 4


@dataclass(frozen=True)
class Excerpt:
    header: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    left_out: int
    """How many jobs are missing between `rows[:gap]` and `rows[gap:]`."""
    gap: int


def excerpt(summary: Summary, most: int) -> Excerpt:
    """All of an order of up to `most` jobs, and the two ends of a longer one."""
    problem, order, closing = summary.problem, summary.order, summary.closing
    count = len(order)
    places = np.arange(count) if count <= most else np.r_[:_HEAD, count - _TAIL : count]
    jobs = order[places]
    texts = {"Job": job_names(problem, jobs)}
    if problem.source.products is not None:
        texts = {"Order": texts["Job"], "Product": [problem.source.products[job] for job in jobs]}
    if isinstance(problem, NoWaitFlowShop):
        times = problem._timetable(order)[places]
        numbers = {"Start": times[:, 0], "Finish": times[:, -1]}
    else:
        legs = np.r_[places, count] if closing else places
        numbers = (
            {"Start": problem.start[jobs], "End": problem.end[jobs]} if isinstance(problem, Furnace) else {}
        )
        numbers |= {"Changeover": problem._steps(order)[legs], "Total": running_totals(problem, order)[legs]}
    columns = {
        "#": aligned((places + 1).tolist()),
        **{heading: [shortened(plain(text), 60) for text in cells] for heading, cells in texts.items()},
        **{heading: aligned(values.tolist()) for heading, values in numbers.items()},
    }
    if closing:
        columns[next(iter(texts))].append(shortened(plain(closing), 68))
    height = len(places) + bool(closing)
    rows = list(zip(*([*cells, ""][:height] for cells in columns.values()), strict=True))
    return Excerpt(
        list(columns), [heading not in texts for heading in columns], rows, count - len(places), _HEAD
    )
