"""The plan as tables for a sheet: the user's own rows in the new order, and the campaigns."""

from collections.abc import Iterator, Sequence

import numpy as np

from patchtour.model import Furnace, NoWaitFlowShop, Problem
from patchtour.model.numbers import Array, Ints, blocks
from patchtour.model.problem import job_names
from patchtour.report.own_columns import Cells, OwnColumn, machine_names, picked
from patchtour.report.summary import Summary

Column = tuple[str, Cells]
CHANGES = "What changes"


def running_totals(problem: Problem, order: Ints) -> Array:
    """The cost up to each job's start, and then of the whole order. Decimals are summed exactly."""
    return _unscaled(problem, _scaled_totals(problem, order))


def _scaled_totals(problem: Problem, order: Ints) -> Array:
    return np.concatenate(list(problem._legs(order))).cumsum()


def _unscaled(problem: Problem, costs: Array) -> Array:
    return np.asarray(costs / 10**problem._decimals if problem._decimals else costs)


def cost_columns(summary: Summary) -> list[Column]:
    """What the plan adds beside each job. A closing changeover counts in the last job's running total."""
    problem, order = summary.problem, summary.order
    if isinstance(problem, NoWaitFlowShop):
        times = problem._timetable(order)
        added = np.diff(times[:, -1], prepend=0)
        columns: list[Column] = [
            ("Added time", added.round(problem._decimals) if problem._decimals else added),
            ("Running total", times[:, -1]),
        ]
        for k, machine in enumerate(machine_names(problem)):
            columns += [(f"{machine} start", times[:, k]), (f"{machine} finish", times[:, k + 1])]
        return columns
    steps, totals = problem._steps(order), running_totals(problem, order)
    columns = [("Changeover", steps[:-1]), ("Running total", np.delete(totals, -2))]
    if problem.cyclic or (isinstance(problem, Furnace) and problem.final is not None):
        columns.insert(1, ("Closing changeover", [None] * (len(order) - 1) + [steps[-1].item()]))
    if changes := summary.changes:
        texts = changes.texts()
        columns.append((CHANGES, texts[:-1]))
        if texts[-1]:
            columns.append(("What changes on closing", [None] * (len(order) - 1) + [texts[-1]]))
    return columns


def campaign_columns(summary: Summary, which: Ints) -> list[Column]:
    """These campaigns of the order. A changeover includes any that are charged within the campaign."""
    problem, order, products, campaigns = summary.problem, summary.order, summary.products, summary.campaigns
    assert products is not None
    assert campaigns is not None
    begins, ends = campaigns.begins[which], campaigns.ends[which]
    totals = np.append(0, _scaled_totals(problem, order))
    return [
        ("Campaign", which + 1),
        ("Product", products[order[begins]]),
        ("Orders", ends - begins),
        ("First order", job_names(problem, order[begins])),
        ("Last order", job_names(problem, order[ends - 1])),
        ("Changeover", _unscaled(problem, totals[ends] - totals[begins])),
        ("Total", _unscaled(problem, totals[ends])),
        *([(CHANGES, summary.changes.texts()[begins])] if summary.changes else []),
    ]


class PlanTable:
    """A row for each job of `order`. The user's `own` columns are by job, and the `added` ones by row."""

    def __init__(self, order: Ints, own: Sequence[OwnColumn], added: Sequence[Column]) -> None:
        self.order, self.own = order, own
        self.added = [cells for _, cells in added]
        taken = [column.heading for column in own]
        ours = [_unlike(heading, taken) for heading in ("Position", *(heading for heading, _ in added))]
        self.header = [ours[0], *taken, *ours[1:]]

    def parts(self) -> Iterator[list[tuple[Cells, Cells | None]]]:
        """The columns with their display formats, some thousands of rows at a time."""
        for rows in blocks(len(self.order)):
            jobs = self.order[rows]
            yield [
                (np.arange(rows.start + 1, rows.stop + 1), None),
                *((picked(c.cells, jobs), c.formats and picked(c.formats, jobs)) for c in self.own),
                *((cells[rows], None) for cells in self.added),
            ]


def _unlike(heading: str, taken: list[str]) -> str:
    while heading.casefold() in map(str.casefold, taken):
        heading = f"New {heading[0].lower()}{heading[1:]}"
    return heading
