"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that breaks a rule. The message names the place, the value and the rule."""


def suggestion(name: str, known: Iterable[str], likeness: float = 0.55) -> str:
    """A sentence offering the known name nearest to a mistyped one, or nothing."""
    by_key = {other.casefold(): other for other in known}
    nearest = get_close_matches(name.casefold(), by_key, n=1, cutoff=likeness)
    return f' Did you mean "{by_key[nearest[0]]}"?' if nearest else ""
