"""Results as lines of text."""

import math
import textwrap
from collections.abc import Sequence

from patchtour.model import Progress, Solution, Source
from patchtour.model.problem import job_names
from patchtour.report.excerpt import LONG, Excerpt, by_campaign, by_job
from patchtour.report.summary import Summary
from patchtour.report.wording import at_most, duration, number, rounded, sentence

_OWN_WIDTH = 44
"""The characters that the user's other columns may take."""
_MOST_NAMES = 12
_WIDTH = 88


def plan(summary: Summary) -> list[str]:
    """The order, and then what matters most, which stays in view when the order scrolls."""
    solution = summary.solution
    lines = [f"{summary.problem.source.name}: {summary.subject}", ""]
    if solution.cost is not None:
        lines += excerpt_lines(by_campaign(summary, LONG) or by_job(summary, LONG, _OWN_WIDTH))
        lines += ["", f"{summary.measure}: {summary.amount(solution.cost)}", summary.comparison]
    return [
        *lines,
        *wrapped(f"{summary.certainty}. {summary.reason}"),
        *origin(summary.problem.source, solution),
    ]


def origin(source: Source, solution: Solution) -> list[str]:
    """The files, unless the plan is named after the only one; and the method."""
    is_named = [name.partition(".")[0] for name in source.files] in ([], [source.name.partition(".")[0]])
    files = [] if is_named else [f"Input: {', '.join(source.files)}"]
    return [*files, f"Method: {solution.method}, {duration(solution.seconds)}"]


def excerpt_lines(excerpt: Excerpt) -> list[str]:
    rows = table([excerpt.header, *excerpt.rows], excerpt.numeric)
    if excerpt.left_out:
        rows.insert(
            excerpt.gap + 1, f"... {excerpt.left_out:,} more {excerpt.noun}; -o plan.csv lists them all ..."
        )
    return rows


def brief(summary: Summary, *, kept: bool) -> list[str]:
    """One result among many."""
    solution, order = summary.solution, summary.solution.order
    parts = [str(solution.status)]
    parts += [] if solution.cost is None else [f"{summary.measure.lower()} {number(solution.cost)}"]
    parts += [f"gap {at_most(solution.gap)}"] if 0 < solution.gap < math.inf else []
    parts += [f"saves {summary.share}"] if summary.share else []
    how = "skipped: the saved plan verifies" if kept else f"{solution.method}, {duration(solution.seconds)}"
    lines = [f"{summary.problem.source.name}: {', '.join(parts)} ({how})"]
    if order is not None:
        more = f" and {len(order) - _MOST_NAMES:,} more" * (len(order) > _MOST_NAMES)
        lines.append(f"  {', '.join(job_names(summary.problem, order[:_MOST_NAMES]))}{more}")
    return lines


def accepted(summary: Summary, reason: str) -> list[str]:
    """The plan chose the options, so the reader is shown which problem it is that was checked."""
    cost = summary.solution.cost
    return [
        f"{summary.problem.source.name}: {summary.subject}",
        *([] if cost is None else [f"{summary.measure}: {summary.amount(cost)}"]),
        *wrapped(f"Accepted as {summary.solution.status}. {sentence(reason)}"),
    ]


def progress(state: Progress) -> str:
    parts = ["no order yet" if state.cost is None else f"best {number(state.cost)}"]
    parts = [f"first aim {number(rounded(state.first_aim))}", *parts] if state.first_aim else parts
    parts += [f"bound {number(state.lower_bound)}"] if math.isfinite(state.lower_bound) else []
    parts += [f"gap {at_most(state.gap)}"] if math.isfinite(state.gap) else []
    return f"{', '.join(parts)} ({state.method})"


def wrapped(text: str, lead: str = "") -> list[str]:
    indent = " " * len(lead)
    return textwrap.wrap(text, _WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False)


def table(rows: Sequence[Sequence[str]], numeric: Sequence[bool]) -> list[str]:
    """Rows in columns, with numbers to the right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(_padded, row, widths, numeric)).rstrip() for row in rows]


def _padded(text: str, width: int, to_the_right: bool) -> str:
    spaces = " " * (width - _width(text))
    return spaces + text if to_the_right else text + spaces


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
