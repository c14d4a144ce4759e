"""When two spellings are the same name."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from patchtour.io.messages import quoted, some
from patchtour.model import InputError
from patchtour.model.errors import suggestion

_WHOLE = re.compile(r"0*(\d{1,30}?)(?:[.,]0)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[., ']\d{3})+")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff\xad"))


@functools.lru_cache(maxsize=4096)
def key(label: str) -> str:
    """A label without its case and spacing, nor the zeros and marks that a spreadsheet gives a number."""
    if not label.isascii():
        label = unicodedata.normalize("NFKC", label).translate(_INVISIBLE)
    label = " ".join(label.casefold().split())
    if _GROUPED.fullmatch(label):
        return "".join(filter(str.isdigit, label))
    whole = _WHOLE.fullmatch(label)
    return whole[1] if whole else label


class LabelIndex:
    """Finds a name as it is written, or else by its key where only one name has that."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact: dict[str, int | None] = {}
        self._loose: dict[str, int | None] = {}
        for at, name in enumerate(names):
            if name:
                for known, spelling in (self._exact, name), (self._loose, key(name)):
                    known[spelling] = None if spelling in known else at

    def find(self, name: str) -> int | None:
        return self._exact[name] if name in self._exact else self._loose.get(key(name))


def position(wanted: str | int, count: int) -> int | None:
    """The index that a 1-based position stands for, if it is one."""
    text = str(wanted).strip()
    return int(text) - 1 if text.isdecimal() and len(text) < 20 and 1 <= int(text) <= count else None


def choose(wanted: str | int, names: Sequence[str], missing: str) -> int:
    """The name that an option asks for, by spelling or else by position. `missing` begins the refusal."""
    found = LabelIndex(names).find(wanted) if isinstance(wanted, str) else None
    found = position(wanted, len(names)) if found is None else found
    if found is None:
        known = [name for name in names if name]
        hint = suggestion(str(wanted), known) or f" There are {some(list(map(quoted, known)))}." * bool(known)
        raise InputError(f"{missing} {quoted(str(wanted))}.{hint}")
    return found


def repeated(names: Sequence[str]) -> tuple[int, int] | None:
    """The positions of the first name that comes twice."""
    # Sorting a million hashes is several times faster than filling a set.
    hashes = np.sort(np.fromiter(map(hash, names), np.int64, len(names)))
    if (hashes[1:] != hashes[:-1]).all():
        return None
    seen: dict[str, int] = {}
    return next(((seen[name], at) for at, name in enumerate(names) if seen.setdefault(name, at) != at), None)
