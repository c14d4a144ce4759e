"""Whether a column that was not read might bear on the plan, and how it could be taken into account."""

import re
from collections.abc import Sequence

from patchtour.io import cells
from patchtour.io.cells import dates
from patchtour.io.layout import planning_words, standard_headings, vocabulary
from patchtour.io.messages import quoted, some

_MARKS = frozenset("x ✓ ✔ ✗ ok".split())
_AMOUNT = re.compile(r"[<>~+-]? ?\d[\d.,' ]* ?(%|[^\W\d]{1,7}[23]?(/\w+)?\.?)")
_DAY_AND_MONTH = re.compile(r"\d\d?[./-] ?(\d\d?\.?|[^\W\d]{3,9})|(cw|kw|wk?|week) ?\d\d?", re.IGNORECASE)


def might_bind(heading: str, sample: Sequence[str]) -> bool:
    """Numbers, dates and flags might. Text is taken to describe the row, unless its heading says more."""
    telling = sum(map(_is_more_than_text, sample))
    return 2 * telling >= len(sample) or planning_words.may_limit(heading) or _states_a_status(sample)


def _is_more_than_text(cell: str) -> bool:
    if cells.is_number(cell) or cells.answer(cell) is not None or cell.lower() in _MARKS:
        return True
    return bool(_AMOUNT.fullmatch(cell) or _DAY_AND_MONTH.fullmatch(cell)) or dates.looks_like_one(cell)


def _states_a_status(sample: Sequence[str]) -> bool:
    return 2 * sum(planning_words.status(cell) is not None for cell in sample) > len(sample)


def advice(heading: str, sample: Sequence[str], *, is_schedule: bool) -> str:
    title = quoted(heading)
    values = list(dict.fromkeys(sample))
    if not is_schedule and planning_words.due(heading):
        return f"the due dates in column {title} are ignored. `patchtour schedule` heeds them."
    if vocabulary.is_only(heading, vocabulary.GROUP) and len(values) > 1:
        return f"every row was read, whatever column {title} says: {some(list(map(quoted, values)), most=4)}."
    if not is_schedule:
        return ""
    if planning_words.priority(heading):
        example = ",".join(f"{value}=1" for value in sorted(values)[:3])
        return f'to count column {title}, give each class its weight, as in --priority "{example}".'
    if standard_headings.RATE.matches(heading):
        return f"to plan for the least money, give --line-cost {title}."
    if any(map(dates.looks_like_one, sample)):
        return (
            f"if column {title} holds due dates, give --due {title}. "
            f"If no order can start before them, give --release {title}."
        )
    return ""
