"""The order of one line without times, as tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from patchtour.model import Furnace, NoWaitFlowShop, Problem, Workload
from patchtour.model.numbers import Ints
from patchtour.model.problem import job_names
from patchtour.model.reading import Use
from patchtour.report.excerpt import Excerpt, shown_rows
from patchtour.report.own_columns import machine_names, own_columns
from patchtour.report.plan_table import CHANGES, Column, running_totals, scaled_totals, unscaled
from patchtour.report.wording import plain, shortened

if TYPE_CHECKING:
    from patchtour.report.plans.sequence import SequencePlan

_LONG = 60
"""A plan of more jobs than this is shown by campaign."""


def cost_columns(plan: "SequencePlan") -> list[Column]:
    """What the plan adds beside each job. A closing changeover counts in the last job's running total."""
    problem, order = plan.problem, plan.order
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
    if changes := plan.changes:
        texts = changes.texts()
        columns.append((CHANGES, texts[:-1]))
        if texts[-1]:
            columns.append(("What changes on closing", [None] * (len(order) - 1) + [texts[-1]]))
    return columns


def campaign_columns(plan: "SequencePlan", which: Ints) -> list[Column]:
    """These campaigns of the order. A changeover includes any that are charged within the campaign."""
    problem, order, products, campaigns = plan.problem, plan.order, plan.products, plan.campaigns
    assert products is not None
    assert campaigns is not None
    begins, ends = campaigns.begins[which], campaigns.ends[which]
    totals = np.append(0, scaled_totals(problem, order))
    return [
        ("Campaign", which + 1),
        ("Product", products[order[begins]]),
        ("Orders", ends - begins),
        ("First order", job_names(problem, order[begins])),
        ("Last order", job_names(problem, order[ends - 1])),
        ("Changeover", unscaled(problem, totals[ends] - totals[begins])),
        ("Total", unscaled(problem, totals[ends])),
        *([(CHANGES, plan.changes.texts()[begins])] if plan.changes else []),
    ]


def by_job(plan: "SequencePlan", most: int, room: int) -> Excerpt:
    """Up to `most` jobs, with as many of the user's other columns as fit in `room` characters."""
    problem, order, closing = plan.problem, plan.order, plan.closing
    count = len(order)
    places = shown_rows(count, most)
    jobs = order[places]
    texts = {"Job": job_names(problem, jobs)}
    if problem.source.products is not None:
        texts = {"Order": texts["Job"], "Product": [problem.source.products[job] for job in jobs]}
    others = other_columns(problem, jobs, list(texts.values()), room)
    if closing:
        next(iter(texts.values())).append(closing)
    if isinstance(problem, NoWaitFlowShop):
        times = problem._timetable(order)[places]
        numbers = {"Start": times[:, 0], "Finish": times[:, -1]}
    else:
        legs = np.r_[places, count] if closing else places
        numbers = (
            {"Start": problem.start[jobs], "End": problem.end[jobs]} if isinstance(problem, Furnace) else {}
        )
        numbers |= {"Changeover": problem._steps(order)[legs], "Total": running_totals(problem, order)[legs]}
        if changes := plan.changes:
            numbers[CHANGES] = changes.texts()[legs]
    return Excerpt.of(
        "The order to run",
        [("#", places + 1), *texts.items(), *others, *numbers.items()],
        count - len(places),
    )


def other_columns(
    problem: Problem | Workload, jobs: Ints, shown: Sequence[list[str]], room: int
) -> list[tuple[str, list[str]]]:
    """The user's columns that say something new, from the left until they fill `room` characters."""
    source, columns = problem.source, []
    # A schedule shows what it read of the orders in its own columns.
    sheets = source.reading.sheets if isinstance(problem, Workload) else ()
    read = {
        each.heading
        for sheet in sheets
        if sheet.role == "orders"
        for each in sheet.columns
        if each.use is Use.READ
    }
    for position, column in enumerate(
        own_columns(problem)[problem.names is None :] if source.columns else ()
    ):
        texts = column.texts(jobs)
        is_shown = [text.strip() for text in texts] in shown or (
            position in source.numeric and problem.kind != "changeovers"
        )
        if any(texts) and not is_shown and column.heading not in read:
            texts = [shortened(plain(text), 30) for text in texts]
            room -= min(max(map(len, [column.heading, *texts])), 30) + 2
            if room < 0:
                break
            columns.append((column.heading, texts))
    return columns


def by_campaign(plan: "SequencePlan", most: int) -> Excerpt | None:
    """None unless the plan is long, and has far fewer campaigns than jobs."""
    problem, order = plan.problem, plan.order
    if len(order) <= _LONG or plan.campaigns is None or (count := len(plan.campaigns)) > 0.8 * len(order):
        return None
    which = shown_rows(count, most)
    columns = dict(campaign_columns(plan, which))
    if problem.cyclic:
        columns["Product"] = [*columns["Product"], f"back to {columns['Product'][0]}"]
        columns["Changeover"] = np.append(columns["Changeover"], problem._steps(order)[-1])
        columns["Total"] = np.append(columns["Total"], running_totals(problem, order)[-1])
        if changes := plan.changes:
            columns[CHANGES] = np.append(columns[CHANGES], changes.texts()[-1:])
    return Excerpt.of("Campaigns", list(columns.items()), count - len(which), "campaigns")
