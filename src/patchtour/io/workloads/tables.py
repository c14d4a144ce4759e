"""A workload's changeover tables: one for all lines, or one for each, by a column or by a sheet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from patchtour.io import cells, detection
from patchtour.io.cells.grid import Grid, carried
from patchtour.io.documents import Document
from patchtour.io.jobs.orders import Products
from patchtour.io.layout import labels, planning_words, units, vocabulary
from patchtour.io.layout.table import LocatedTable
from patchtour.io.locating import locate, settle_table
from patchtour.io.matrix import blanks
from patchtour.io.messages import Unrecognised, quoted
from patchtour.io.options import Options, as_list
from patchtour.io.sources.npy import MAGIC
from patchtour.io.workloads.lines import ANY, LineList
from patchtour.io.workloads.runs import could_name_line, line_name
from patchtour.model import InputError, containers
from patchtour.model.numbers import Array

_MONEY = frozenset("cost costs price kosten cout costo coste".split())
_WASTE = frozenset("waste scrap".split())


class LineTable(NamedTuple):
    """A table, and the line that it is for. `times` is there if the list has both costs and times."""

    line: str | None
    place: str
    costs: LocatedTable
    times: LocatedTable | None = None


def in_document(document: Document, sheets: Mapping[Any, bool], options: Options) -> list[LineTable]:
    """Each sheet goes with whether it is for the line in its name."""
    reading = replace(options, kind="changeovers", sheet=None, lines=None)
    if document.data.startswith(MAGIC) or (document.is_text and document.text.lstrip()[:1] in "[{"):
        return [LineTable(None, document.where, _settled(locate(document, reading)[0], options))]
    parts = []
    for sheet in sheets:
        found = document.read(
            lambda grid: _in_grid(grid, reading),
            sheet,
            "--changeovers-sheet",
            "changeovers",
            planning_words.CHANGEOVERS,
        )
        parts += [part._replace(line=part.line or (str(sheet) if sheets[sheet] else None)) for part in found]
    return parts


def _in_grid(grid: Grid, options: Options) -> list[LineTable]:
    header, column = next(
        (
            (at, column)
            for at, row in enumerate(grid.head[:12])
            for column, title in enumerate(row)
            if planning_words.line(title)
            and not vocabulary.direction(title)
            and sum(map(bool, row)) > 3
            and _tells_lines(grid, at, column)
        ),
        (0, None),
    )
    if column is None:
        return _in_columns(grid, options) or [LineTable(None, grid.where, *_costs_and_times(grid, options))]
    rows = np.arange(header + 1, grid.height)
    names = grid.column(column, rows)
    if names[0] and "" in names and not labels.repeated(list(filter(None, names))) and len(set(names)) > 2:
        grid.notice(
            f"an empty cell in column {quoted(grid.cell(header, column))} was read as the line above it."
        )
        names = carried(names)
    rows_of: dict[str, list[int]] = {}
    spelling: dict[str, str] = {}
    for row, name in zip(rows.tolist(), names, strict=True):
        if sum(map(bool, grid.row(row))) > 1 and grid.row(row) != grid.row(header):
            rows_of.setdefault(
                "" if name.lower() in ANY else spelling.setdefault(labels.key(name), name), []
            ).append(row)
    others = [other for other in range(grid.width) if other != column]
    return [
        LineTable(
            name or None,
            grid.place(own[0], column),
            *_costs_and_times(grid.part([*range(header + 1), *own], others), options),
        )
        for name, own in rows_of.items()
    ]


def _in_columns(grid: Grid, options: Options) -> list[LineTable]:
    """A list of from and to, with a column of costs for each line."""
    for at, titles in enumerate(grid.head[:12] if options.columns is None else ()):
        sides = list(map(vocabulary.direction, titles))
        lines = [
            c for c, title in enumerate(titles) if sides[c] is None and could_name_line(line_name(title))
        ]
        if sides.count("from") == sides.count("to") == 1 < len(lines):
            ends, rows = [sides.index("from"), sides.index("to")], range(at, grid.height)
            parts = ((c, grid.part([row for row in rows if grid.cell(row, c)], [*ends, c])) for c in lines)
            return [
                LineTable(line_name(titles[c]), grid.place(at, c), _located(part, options))
                for c, part in parts
            ]
    return []


def _tells_lines(grid: Grid, header: int, column: int) -> bool:
    """The corner of a square table may say "Line" too, but the names below it all differ."""
    is_list = {"from", "to"} <= set(map(vocabulary.direction, grid.head[header]))
    return header + 1 < grid.height and (is_list or bool(labels.repeated(grid.column(column)[header + 1 :])))


def _costs_and_times(grid: Grid, options: Options) -> tuple[LocatedTable, LocatedTable | None]:
    for titles in grid.head[:12] if options.columns is None else ():
        sides = list(map(vocabulary.direction, titles))
        free = [title for title, side in zip(titles, sides, strict=True) if title and side is None]
        money = [title for title in free if _is_money(title)]
        timed = [
            title
            for title in free
            if title not in money
            and (
                planning_words.time_unit(title)
                or vocabulary.mentions(title, frozenset(["time", "duration", "zeit", "dauer"]))
            )
        ]
        if sides.count("from") == sides.count("to") == len(money) == len(timed) == 1:
            ends = [titles[sides.index(side)] for side in ("from", "to")]
            costs, times = (
                _located(grid, replace(options, columns=[*ends, title])) for title in (*money, *timed)
            )
            grid.notice(
                f"column {quoted(money[0])} is what a changeover costs, and {quoted(timed[0])} how long it "
                "takes."
            )
            return costs, times
    return _located(grid, options), None


def _is_money(title: str) -> bool:
    unit = units.stated_in(title)
    return unit not in cells.SECONDS and (unit is not None or vocabulary.mentions(title, _MONEY))


def _located(grid: Grid, options: Options) -> LocatedTable:
    try:
        located = detection.locate(grid, options)
    except Unrecognised:
        raise Unrecognised(
            f"{grid.where} holds no changeovers. They are a square table between products, or a list of "
            "From, To and Minutes, in which * stands for any product. For other headings, give --columns "
            "FROM,TO,COST."
        ) from None
    if located.kind != "changeovers":
        raise Unrecognised(f"{grid.where} holds no changeovers.")
    located.source["unit"] = located.source.get("unit") or _stated_unit(grid, located, options)
    return _settled(located, options)


def _stated_unit(grid: Grid, located: LocatedTable, options: Options) -> str | None:
    """That in a heading, a title or a note; or else in the name of the sheet or the file."""
    rows = [*grid.head[:6], *map(grid.row, range(max(grid.height - 4, 0), grid.height))]
    names = set(located.names or ())
    texts = [cell for row in rows for cell in row if cell not in names and cells.is_text(cell)]
    texts = [text for text in texts if options.columns is None or text in as_list(options.columns)]
    title = re.sub(r"\.\w+$", "", grid.where.rpartition(", sheet ")[2].rpartition("/")[2]).strip('"')
    for text in *texts, title:
        if unit := planning_words.time_unit(text) or units.stated_in(text):
            return unit
        found = planning_words.measure(text)
        if (found and found.kind in ("mass", "volume") and found.size and "(" in text) or vocabulary.mentions(
            text, _WASTE
        ):
            return (
                None
                if vocabulary.mentions(text, frozenset(["time", "times"]))
                else f"units of {quoted(text)}"
            )
    return None


def _settled(located: LocatedTable, options: Options) -> LocatedTable:
    settle_table(located, options)
    return located


@dataclass(eq=False)
class LineTables:
    parts: list[LineTable]

    @property
    def by_line(self) -> list[LineTable]:
        return [part for part in self.parts if part.line is not None]

    def products(self) -> Products:
        if not self.by_line:
            return Products.of(self.parts[0].costs)
        where = self.parts[0].costs.where
        known = Products(where, [], covers_others=any(part.costs.wildcards for part in self.parts))
        for part in self.parts:
            known.include([name for name in Products.of(part.costs).names if known.find(name) is None])
        return known

    def of_lines(self, lines: LineList) -> list[list[LineTable]]:
        """For each line its own table, and then the one for all lines, as far as there are such."""
        own: dict[int, LineTable] = {}
        for part in self.by_line:
            assert part.line is not None
            line = (
                lines.within(part.line)
                if lines.find(part.line) is None and part.place == part.costs.where
                else None
            )
            line = lines.required(part.line, part.place) if line is None else line
            if own.setdefault(line, part) is not part:
                raise InputError(
                    f"{part.place}: {quoted(lines.names[line])} already has changeovers in {own[line].place}."
                )
        shared = [part for part in self.parts if part.line is None]
        for line, name in enumerate(lines.names):
            if line not in own and not shared:
                raise InputError(
                    f"{self.parts[0].costs.where} has no changeovers for {quoted(name)}, which is a line of "
                    f"{lines.where}."
                )
        return [[*([own[line]] if line in own else []), *shared] for line in range(len(lines.names))]


def aligned(
    tables: list[LocatedTable], known: Products, needed: Array, options: Options
) -> tuple[LocatedTable, Array]:
    """One table between all the known products, in which earlier tables win; and which products it has."""
    size = len(known.names)
    values, has, first = np.full((size, size), np.nan), np.zeros(size, dtype=bool), tables[0]
    initial = None
    for table in reversed(tables):
        places = np.array([known.find(name) for name in Products.of(table).names], dtype=np.int64)
        own = np.full((size, size), np.nan)
        if table.wildcards is None:
            own[np.ix_(places, places)], has[places] = table.values, True
        else:
            before, after, costs = table.wildcards
            places = np.append(places, -1)
            own, has[:] = (
                containers.from_list(size, places[before], places[after], costs, np.nan).astype(float),
                True,
            )
        if table.initial is not None:
            initial = np.zeros(size)
            initial[places] = table.initial
        values = np.where(np.isnan(own), values, own)
    names = np.array(known.names, dtype=object)
    part = replace(
        first,
        values=values[np.ix_(has, has)],
        names=names[has].tolist(),
        wildcards=tables[-1].wildcards or first.wildcards,
    )
    values[~has], values[:, ~has] = np.inf, np.inf
    values[np.ix_(has, has)] = blanks.filled(part, options.blank, np.outer(needed, needed)[np.ix_(has, has)])
    faults = {
        known.find(first.names[row]) or 0: fault
        for row, fault in first.faulty_diagonal.items()
        if first.names
    }
    return replace(
        first, values=values, names=known.names, wildcards=None, initial=initial, faulty_diagonal=faults
    ), has
