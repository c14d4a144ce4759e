"""TSPLIB problems and tours."""

import re
from dataclasses import dataclass

import numpy as np

from patchtour.io.cells.tokens import numbers_in
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.standard import tsplib_distances
from patchtour.model import InputError
from patchtour.model.numbers import Array, Ints

_SIGN = re.compile(
    r"^[ \t]*(?:(?:DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*[: \t][ \t]*[\w-]+"
    r"|(?:NODE_COORD|EDGE_WEIGHT|TOUR)_SECTION[ \t:]*)[ \t]*$",
    re.MULTILINE | re.IGNORECASE,
)
_KEYWORD = re.compile(r"\n[ \t]*(?!(?:inf|nan)\b)([A-Z][A-Z_]+|#)[ \t]*:?", re.IGNORECASE)
_TRIANGLES = {
    # Whether the numbers fill the lower triangle row by row, or else the upper; and the diagonal too.
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}
_HARMLESS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "TOUR_SECTION")
_MAX_COORDINATE = 1e15


def recognises(text: str) -> bool:
    signs = _SIGN.findall(text, 0, 1 << 14)
    return len(signs) > 1 or any("_" in sign for sign in signs)


@dataclass
class _TsplibFile:
    where: str
    parts: dict[str, tuple[str, int]]
    """Each keyword's text, and the line on which it begins."""

    @staticmethod
    def of(text: str, where: str) -> "_TsplibFile":
        pieces = _KEYWORD.split("\n" + text)
        parts: dict[str, tuple[str, int]] = {}
        line = pieces[0].count("\n")
        for keyword, body in zip(map(str.upper, pieces[1::2]), pieces[2::2], strict=True):
            line += 1
            if keyword in parts and (keyword == "DIMENSION" or keyword.endswith("_SECTION")):
                raise InputError(f"{where}, line {line}: {keyword} appears a second time.")
            parts[keyword] = body, line
            line += body.count("\n")
        return _TsplibFile(where, parts)

    def word(self, keyword: str, default: str | None = None) -> str:
        words = self.parts.get(keyword, ("", 0))[0].upper().split(maxsplit=1)
        if words:
            return words[0][:40]
        if default is None:
            raise InputError(f"{self.where} has no {keyword}.")
        return default

    def numbers(self, section: str, count: int | None = None, why: str = "") -> Array:
        if section not in self.parts:
            raise InputError(f"{self.where} has no {section}.")
        body, line = self.parts[section]
        values = numbers_in(body, self.where, line)
        if count not in (None, len(values)):
            raise InputError(
                f"{self.where}: {section} has {len(values):,} numbers, but {why} needs {count:,}."
            )
        return values

    def dimension(self) -> int:
        word = self.word("DIMENSION")
        if not word.isdecimal() or not int(word):
            raise InputError(f'{self.where}: DIMENSION must be a whole number from 1; found "{word}".')
        return int(word)


def problem(text: str, where: str) -> LocatedTable:
    file = _TsplibFile.of(text, where)
    kind = file.word("TYPE", "TSP")
    if kind not in ("TSP", "ATSP"):
        raise InputError(
            f"{where} is of TYPE {kind}; only TSP, ATSP and SOP are problems that can be solved."
        )
    count = _size(file)
    rule = file.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if "EDGE_WEIGHT_SECTION" in file.parts else None)
    if rule == "EXPLICIT":
        return LocatedTable("changeovers", where, _explicit(file, count))
    if rule not in tsplib_distances.DISTANCES:
        known = ", ".join(tsplib_distances.DISTANCES)
        raise InputError(f"{where}: EDGE_WEIGHT_TYPE {rule} is not one of EXPLICIT, {known}.")
    axes, distance = tsplib_distances.DISTANCES[rule]
    nodes = file.numbers("NODE_COORD_SECTION", count * (axes + 1), f"{rule} with DIMENSION {count}")
    nodes = nodes.reshape(count, axes + 1)
    points = nodes[np.argsort(_nodes(nodes[:, 0], f"{where}, NODE_COORD_SECTION")), 1:]
    if (far := (abs(points) > _MAX_COORDINATE).any(axis=1)).any():
        raise InputError(f"{where}, node {far.argmax() + 1}: a coordinate is beyond {_MAX_COORDINATE:g}.")
    located = LocatedTable("changeovers", where, tsplib_distances.table(points, distance), is_plain=True)
    zeros = np.count_nonzero(located.values == 0)
    coinciding = int((np.unique(points.astype(float), axis=0, return_counts=True)[1] ** 2).sum())
    if zeros > coinciding or (0 < located.values.max() < 10 and points.dtype.kind == "f"):
        located.notices.append(
            f"{where}: TSPLIB rounds distances to whole numbers, and these points are so close that "
            f"{'some round to 0' if zeros > coinciding else 'little is left of them'}. Multiply the "
            "coordinates by 1000, or give them as a CSV with columns x and y."
        )
    return located


def ordering_matrix(text: str, where: str) -> Array:
    """That of a sequential ordering problem, whose section may repeat the dimension first."""
    file = _TsplibFile.of(text, where)
    count, values = _size(file), file.numbers("EDGE_WEIGHT_SECTION")
    if len(values) == count * count + 1 and values[0] == count:
        return values[1:].reshape(count, count)
    return _explicit(file, count)


def _size(file: _TsplibFile) -> int:
    for keyword in file.parts:
        if keyword.endswith("_SECTION") and keyword not in _HARMLESS:
            raise InputError(
                f"{file.where} has a {keyword}, which is not supported. Ignoring it would solve another "
                "problem."
            )
    refuse_too_many(file.dimension(), f"{file.where}: DIMENSION", matrix=True)
    return file.dimension()


def _explicit(file: _TsplibFile, count: int) -> Array:
    layout = file.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    why = f"{layout} with DIMENSION {count}"
    if layout == "FULL_MATRIX":
        return file.numbers("EDGE_WEIGHT_SECTION", count * count, why).reshape(count, count)
    if layout not in _TRIANGLES:
        known = ", ".join(_TRIANGLES)
        raise InputError(f"{file.where}: EDGE_WEIGHT_FORMAT {layout} is not one of FULL_MATRIX, {known}.")
    lower, diagonal = _TRIANGLES[layout]
    values = file.numbers("EDGE_WEIGHT_SECTION", count * (count - 1) // 2 + count * diagonal, why)
    filled = np.tri(count, k=diagonal - 1, dtype=bool)
    filled = filled if lower else filled.T
    costs = np.zeros((count, count), dtype=values.dtype)
    costs[filled] = costs.T[filled] = values
    return costs


def tour(text: str, where: str) -> Ints:
    """The first tour of a TOUR_SECTION, or a bare list of nodes."""
    file = _TsplibFile.of(text, where)
    nodes = file.numbers("TOUR_SECTION") if recognises(text) else numbers_in(text.replace(",", " "), where)
    nodes = nodes[: np.r_[nodes == -1, True].argmax()]
    if len(nodes) > 1 and nodes[0] == nodes[-1]:
        nodes = nodes[:-1]
    if not len(nodes):
        raise InputError(f"{where} holds no tour.")
    if "DIMENSION" in file.parts and len(nodes) != file.dimension():
        raise InputError(
            f"{where}: the tour has {len(nodes):,} nodes, but DIMENSION is {file.dimension():,}."
        )
    return _nodes(nodes, where)


def _nodes(numbers: Array, where: str) -> Ints:
    """Node numbers, each once and counted from 1 or from 0, as indices."""
    base = 0 if (numbers == 0).any() and not (numbers == len(numbers)).any() else 1
    known = np.isin(numbers.astype(np.float64), np.arange(base, base + len(numbers)))
    if not known.all():
        raise InputError(f"{where}: {numbers[known.argmin()]} is not a node from 1 to {len(numbers)}.")
    nodes = numbers.astype(np.int64) - base
    if (counts := np.bincount(nodes)).max() > 1:
        raise InputError(f"{where}: node {counts.argmax() + base} appears more than once.")
    return nodes
