"""The plan as a workbook: a sheet to hand to the line, the campaigns, and a summary."""

import math
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from patchtour import __version__
from patchtour.model import Solution, Source
from patchtour.report.own_columns import own_columns
from patchtour.report.plan_table import PlanTable, campaign_columns, cost_columns
from patchtour.report.sheets.workbook import new_workbook
from patchtour.report.summary import Summary


def write_plan(file: BinaryIO, summary: Summary, folder: Path) -> None:
    order, campaigns = summary.order, summary.campaigns
    plan = PlanTable(order, own_columns(summary.problem, typed=True), cost_columns(summary))
    with new_workbook(file, folder) as book:
        book.add_table("Plan", plan.header, plan.parts())
        book.add_facts("Summary", _facts(summary))
        if campaigns is not None and len(campaigns) < len(order):
            book.add_columns("Campaigns", campaign_columns(summary, np.arange(len(campaigns))))


def _facts(summary: Summary) -> list[tuple[str, Any]]:
    problem, solution, changes = summary.problem, summary.solution, summary.changes
    return [
        ("Problem", problem.source.name),
        ("Jobs", summary.subject),
        (summary.measure, solution.cost),
        ("As listed", "cannot be run" if summary.saving is None else summary.listed_cost),
        ("Saving", summary.saving),
        ("In words", summary.comparison),
        *([("Unit", problem.source.unit)] if problem.source.unit else []),
        *((f"Cost of {name}", cost) for name, _, cost in (changes.totals() if changes else ())),
        ("Status", str(solution.status)),
        ("How sure", f"{summary.certainty}. {summary.reason}"),
        ("Lower bound", solution.lower_bound if math.isfinite(solution.lower_bound) else "none"),
        *origin_facts(problem.source, solution),
    ]


def origin_facts(source: Source, solution: Solution) -> list[tuple[str, Any]]:
    return [
        ("Method", solution.method),
        ("Seconds", round(solution.seconds, 3)),
        *(("Input", name) for name in source.files),
        *(("Note", notice) for notice in source.notices),
        ("Made with", f"patchtour {__version__}"),
    ]
