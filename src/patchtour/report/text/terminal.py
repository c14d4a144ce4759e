"""Results as lines of text."""

import math
import textwrap
from collections.abc import Sequence

from patchtour.model import Progress, Solution, Source
from patchtour.model.problem import job_names
from patchtour.report.excerpt import Excerpt
from patchtour.report.plans.base import Plan, Room
from patchtour.report.wording import at_most, duration, number, rounded, sentence

_ROOM = Room(rows=60, own_width=44, is_page=False)
_MOST_NAMES = 12
_WIDTH = 88


def plan_lines(plan: Plan) -> list[str]:
    """What a planner asks first comes first.

    For a single order, the figures follow it, and so stay in view.
    """
    lines = [f"{plan.source.name}: {plan.subject}", ""]
    has_order = plan.solution.order is not None
    leading = plan.leading_tables(_ROOM) if has_order else []
    if plan.lead is not None:
        lines += [f"{plan.lead}{':' if leading else '.'}"]
    for excerpt in leading:
        lines += [*excerpt_lines(excerpt), ""]
    lines += [line for caution in plan.cautions for line in wrapped(caution)]
    lines += [f"{name}: {text}" for name, text in plan.totals]
    lines += [line for text in (*plan.remarks, f"{plan.certainty}. {plan.reason}") for line in wrapped(text)]
    for title, paragraphs in plan.paragraphs:
        lines += ["", f"{title}:", *(line for text in paragraphs for line in wrapped(text, "- "))]
    further = plan.further_tables(_ROOM) if has_order else []
    for excerpt in further:
        is_one_of_several = len(further) > 1 and excerpt.noun == "orders"
        lines += ["", *([excerpt.title] if is_one_of_several else []), *excerpt_lines(excerpt)]
    return [*lines, *([""] if further else []), *origin(plan.source, plan.solution)]


def brief(plan: Plan, *, kept: bool) -> list[str]:
    """One result among many."""
    solution, order = plan.solution, plan.solution.order
    parts = [str(solution.status), *plan.brief]
    if 0 < solution.gap < math.inf:
        parts.append(f"gap {at_most(solution.gap)}")
    if plan.share:
        parts.append(f"saves {plan.share}")
    how = "skipped: the saved plan verifies" if kept else f"{solution.method}, {duration(solution.seconds)}"
    lines = [
        f"{plan.source.name}: {', '.join(parts)} ({how})",
        *(f"  {caution}" for caution in plan.cautions),
    ]
    if order is not None and solution.schedule is None:
        more = f" and {len(order) - _MOST_NAMES:,} more" if len(order) > _MOST_NAMES else ""
        lines.append(f"  {', '.join(job_names(plan.problem, order[:_MOST_NAMES]))}{more}")
    return lines


def accepted(plan: Plan, reason: str) -> list[str]:
    """The plan chose the options, so the reader is shown which problem it is that was checked."""
    return [
        f"{plan.source.name}: {plan.subject}",
        *([] if plan.lead is None else [f"{plan.lead}."]),
        *(line for caution in plan.cautions for line in wrapped(caution)),
        *(f"{name}: {text}" for name, text in plan.totals),
        *wrapped(f"Accepted as {plan.solution.status}. {sentence(reason)}"),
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


def progress(state: Progress) -> str:
    parts = ["no order yet" if state.cost is None else f"best {number(state.cost)}"]
    parts = [f"first aim {number(rounded(state.first_aim))}", *parts] if state.first_aim else parts
    parts += [f"bound {number(state.lower_bound)}"] if math.isfinite(state.lower_bound) else []
    parts += [f"gap {at_most(state.gap)}"] if math.isfinite(state.gap) else []
    return f"{', '.join(parts)} ({state.method})"


def wrapped(text: str, lead: str = "") -> list[str]:
    """Further lines of the text are not wrapped, since they hold options that the user may copy."""
    indent = " " * len(lead)
    first, *further = text.split("\n")
    lines = textwrap.wrap(
        first, _WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )
    return [*lines, *(indent + line for line in further)]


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
