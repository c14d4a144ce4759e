"""The plan as a short table of text, for the terminal and the page."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from patchtour.model import Furnace, NoWaitFlowShop, Problem
from patchtour.model.numbers import Ints
from patchtour.model.problem import job_names
from patchtour.report.own_columns import Cells, own_columns
from patchtour.report.plan_table import CHANGES, campaign_columns, running_totals
from patchtour.report.summary import Summary
from patchtour.report.wording import aligned, plain, shortened

LONG = 60
"""A plan of more jobs than this is shown by campaign."""
_HEAD, _TAIL = 20, 4


@dataclass(frozen=True)
class Excerpt:
    header: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    left_out: int
    """How many rows are missing between `rows[:gap]` and `rows[gap:]`."""
    noun: str = "jobs"
    """What a row stands for."""
    gap: int = _HEAD

    @classmethod
    def of(
        cls,
        columns: Sequence[tuple[str, Cells]],
        left_out: int,
        noun: str = "jobs",
        *,
        gap: int = _HEAD,
        right: Sequence[str] = (),
    ) -> "Excerpt":
        """Arrays of numbers, and the columns headed as in `right`, align right. A short one is padded."""
        texts, numeric = [], []
        for heading, cells in columns:
            numeric.append(isinstance(cells, np.ndarray) and cells.dtype.kind != "O")
            most = 200 if heading == CHANGES else 68
            texts.append(
                aligned(np.asarray(cells).tolist())
                if numeric[-1]
                else [shortened(plain(cell), most) for cell in cells]
            )
        height = max(map(len, texts))
        rows = list(zip(*([*cells, ""][:height] for cells in texts), strict=True))
        numeric = [each or heading in right for each, (heading, _) in zip(numeric, columns, strict=True)]
        return cls(
            [shortened(plain(heading), 30) for heading, _ in columns], numeric, rows, left_out, noun, gap
        )


def shown_rows(count: int, most: int) -> Ints:
    """All of up to `most` rows, and the two ends of more."""
    return np.arange(count) if count <= most else np.r_[:_HEAD, count - _TAIL : count]


def by_job(summary: Summary, most: int, room: int) -> Excerpt:
    """Up to `most` jobs, with as many of the user's other columns as fit in `room` characters."""
    problem, order, closing = summary.problem, summary.order, summary.closing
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
        if changes := summary.changes:
            numbers[CHANGES] = changes.texts()[legs]
    return Excerpt.of([("#", places + 1), *texts.items(), *others, *numbers.items()], count - len(places))


def other_columns(
    problem: Problem, jobs: Ints, shown: Sequence[list[str]], room: int
) -> list[tuple[str, list[str]]]:
    """The user's columns that say something new, from the left until they fill `room` characters."""
    source, columns = problem.source, []
    for position, column in enumerate(
        own_columns(problem)[problem.names is None :] if source.columns else ()
    ):
        texts = column.texts(jobs)
        is_shown = [text.strip() for text in texts] in shown or (
            position in source.numeric and problem.kind != "changeovers"
        )
        if any(texts) and not is_shown:
            texts = [shortened(plain(text), 30) for text in texts]
            room -= min(max(map(len, [column.heading, *texts])), 30) + 2
            if room < 0:
                break
            columns.append((column.heading, texts))
    return columns


def by_campaign(summary: Summary, most: int) -> Excerpt | None:
    """None unless the plan is long, and has far fewer campaigns than jobs."""
    problem, order = summary.problem, summary.order
    if (
        len(order) <= LONG
        or summary.campaigns is None
        or (count := len(summary.campaigns)) > 0.8 * len(order)
    ):
        return None
    which = shown_rows(count, most)
    columns = dict(campaign_columns(summary, which))
    if problem.cyclic:
        columns["Product"] = [*columns["Product"], f"back to {columns['Product'][0]}"]
        columns["Changeover"] = np.append(columns["Changeover"], problem._steps(order)[-1])
        columns["Total"] = np.append(columns["Total"], running_totals(problem, order)[-1])
        if changes := summary.changes:
            columns[CHANGES] = np.append(columns[CHANGES], changes.texts()[-1:])
    return Excerpt.of(list(columns.items()), count - len(which), "campaigns")
